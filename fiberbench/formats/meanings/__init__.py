"""What the tables of planners mean: their links, demands and fibers, and what is doubtful in them."""
