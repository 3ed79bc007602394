"""The unit of time in which runs on different machines are compared."""

import timeit
from collections.abc import Callable

import numpy as np


def unit_workload() -> Callable[[], object]:
    """NumPy's stable argsort of a million random int64 values."""
    values = np.random.default_rng(0).integers(0, 2**63, 1_000_000)
    return lambda: np.argsort(values, kind="stable")


def unit_seconds() -> float:
    return min(timeit.repeat(unit_workload(), number=1, repeat=3))
