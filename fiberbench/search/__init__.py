"""Improving a plan by local search."""
