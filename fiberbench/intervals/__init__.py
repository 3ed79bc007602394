"""What solvers share. Inside, everything counts from 0 and a span is the nodes [start, end)."""
