"""Benchmarking as users see it: run a suite, compare, report."""

from fiberbench.study.api import benchmark, read_runs
from fiberbench.study.results import BenchmarkRun

__all__ = ["BenchmarkRun", "benchmark", "read_runs"]
