"""Sorting and grouping arrays of integers."""
