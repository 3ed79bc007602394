"""Formulations for lines and rings, and the order in which to try them."""
