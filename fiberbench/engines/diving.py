"""Round the LP: raise one leading variable at a time and solve again, then let HiGHS finish the rest."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from fiberbench.engines.findings import Task
from fiberbench.engines.relaxation import is_solved, relaxation_of
from fiberbench.model import Floats, Ints

_MOST_DIVES = 6
_TOLERANCE = 1e-6


def run(request: tuple[Task, Ints], report: Callable[[Ints], None]) -> None:
    """A dive that goes wrong rarely recovers by backtracking, so it starts again with another seed."""
    task, leading = request
    for dive in range(_MOST_DIVES):
        began = time.monotonic()
        highs = relaxation_of(task._replace(seed=task.seed + dive))
        if not is_solved(highs):
            return
        if (values := _dive(highs, task, leading)) is None:
            continue
        columns, fixed = np.arange(len(values)), np.rint(values[leading])
        highs.changeColsBounds(len(leading), leading, fixed, fixed)
        highs.changeColsIntegrality(len(columns), columns, task.program.is_whole.astype(np.uint8))
        highs.setOptionValue("time_limit", min(task.seconds_left, 1 + 2 * (time.monotonic() - began)))
        if is_solved(highs):
            report(np.rint(highs.getSolution().col_value).astype(np.int64))
            return


def _dive(highs: Any, task: Task, leading: Ints) -> Floats | None:
    lower, upper = task.program.lower.copy(), task.program.upper.copy()
    while True:
        values = np.array(highs.getSolution().col_value)
        fraction = values[leading] - np.floor(values[leading] + _TOLERANCE)
        if fraction.max() < _TOLERANCE:
            return values
        column = int(leading[np.argmax(fraction)])
        below = int(values[column])
        for limits in ((below + 1, upper[column]), (lower[column], below)):
            highs.changeColBounds(column, *limits)
            if is_solved(highs):
                lower[column], upper[column] = limits
                break
        else:
            return None
