"""When to be how hot: coolings of growing length, the last one fitted to what is left."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from fiberbench.runtime.clock import work_clock
from fiberbench.runtime.deadline import Deadline

_FIRST_COOLING_SWEEPS = 256
_LONGEST_COOLING_SWEEPS = 1 << 20
_GROWTH = 4
_ROUNDS_PER_COOLING = 24
_MOVES_PER_ROUND = 500_000


class Round(NamedTuple):
    """So many sweeps over all lightpaths, at one temperature."""

    sweeps: int
    progress: float
    """From 0 to 1 within the cooling; 0 begins a new one."""
    cooling_sweeps: float


def rounds(lightpaths: int, deadline: Deadline, moves: int | None) -> Iterator[Round]:
    """Given ``moves``, the rounds do not depend on the clock, which can only cut them short."""
    began, done = work_clock(), 0

    def sweeps_left() -> float:
        if moves is not None:
            return moves / lightpaths - done
        seconds_per_sweep = (work_clock() - began) / done if done else lightpaths * 2e-7
        return deadline.remaining / max(seconds_per_sweep, 1e-9)

    planned = _FIRST_COOLING_SWEEPS
    while True:
        is_last = sweeps_left() < planned * (1 + _GROWTH) * 2
        cooled = 0
        while is_last or cooled < planned:
            if sweeps_left() < 1 or not deadline.remaining:
                return
            length = cooled + sweeps_left() if is_last else planned
            sweeps = math.ceil(min(length / _ROUNDS_PER_COOLING, _MOVES_PER_ROUND / lightpaths))
            yield Round(sweeps, cooled and min(1, (cooled + sweeps) / length), length)
            cooled, done = cooled + sweeps, done + sweeps
        planned = min(planned * _GROWTH, _LONGEST_COOLING_SWEEPS)
