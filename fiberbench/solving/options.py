"""The settings of one run, checked."""

import math
from typing import NamedTuple

from fiberbench.errors import InputError
from fiberbench.model import limits
from fiberbench.model.checks import positive_number, whole_number
from fiberbench.runtime.clock import available_cores

DEFAULT_TIME_LIMIT = 10.0
MOVES_PER_ITERATION = 1000


class Options(NamedTuple):
    time_limit: float
    seed: int
    threads: int
    iterations: int | None
    epsilon: float | None
    solver: str | None

    @property
    def moves(self) -> int | None:
        return None if self.iterations is None else self.iterations * MOVES_PER_ITERATION


def checked_options(
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    iterations: int | None = None,
    epsilon: float | None = None,
    solver: str | None = None,
) -> Options:
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT
    if solver is not None and not isinstance(solver, str):
        raise InputError(f"the solver must be a name, not {solver!r}")
    return Options(
        0.0 if time_limit == 0 else positive_number(time_limit, "the time limit", math.inf),
        whole_number(seed, "the seed", limits.MAX_SEED, least=0),
        available_cores() if threads is None else whole_number(threads, "threads", 1024),
        None if iterations is None else whole_number(iterations, "iterations", 10**15, least=0),
        None if epsilon is None else positive_number(epsilon, "epsilon", most=1),
        solver,
    )
