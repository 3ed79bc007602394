"""Compiling, timing and child processes: how code runs, with nothing about fibers."""
