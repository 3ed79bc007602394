"""Exact solving: formulations, each written once as arrays, and the engines that run them."""
