"""Local search on lines and rings."""
