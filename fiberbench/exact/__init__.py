"""Exact methods: the problems as integer programs."""
