"""What an engine is asked and what it reports. Its process loads this module, so it stays free of Numba."""

import math
import time
from importlib import import_module
from typing import NamedTuple

from fiberbench.engines.program import UNBOUNDED, Program
from fiberbench.model import Ints
from fiberbench.runtime.workers import send

INFEASIBLE = UNBOUNDED
"""As a bound: the program has no solution."""


class Task(NamedTuple):
    program: Program
    start: Ints | None
    until: float
    """The deadline on the wall clock, which the engine's process shares."""
    threads: int
    seed: int
    solver: str
    trusts_relaxation: bool
    folder: str = ""
    """For the files of a solver that needs any."""

    @property
    def seconds_left(self) -> float:
        return min(max(self.until - time.time(), 0.001), 1e8)


class Finding(NamedTuple):
    """A solution, a proven bound on the objective, or both."""

    values: Ints | None = None
    bound: int | None = None


def whole_bound(bound: float) -> int | None:
    """Round a floating-point bound up to a whole number, with a margin for the solver's tolerances."""
    return math.ceil(bound - 1e-3 - 1e-9 * abs(bound)) if math.isfinite(bound) else None


def serve(module: str, request: object) -> None:
    import_module(f"fiberbench.engines.{module}").run(request, send)
