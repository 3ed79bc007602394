"""The LP relaxation on HiGHS, with cutting planes, and a bound that does not rest on its tolerances."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fiberbench.engines.findings import Task, whole_bound
from fiberbench.engines.program import UNBOUNDED, Program
from fiberbench.model import Floats, Ints

Separator = Callable[[Floats], list[tuple[Ints, int]]]
"""From a fractional solution to valid rows that it breaks: their columns add up to at most the number."""

_MOST_ROUNDS = 12


class Relaxed(NamedTuple):
    program: Program
    """With the cuts as further rows."""
    values: Floats
    duals: Floats

    @property
    def is_fractional(self) -> NDArray[np.bool_]:
        return np.greater(np.abs(self.values - np.rint(self.values)), 1e-6)

    @property
    def bound(self) -> int | None:
        """The Lagrangian bound of the duals. It holds for any duals, however far from optimal."""
        program, duals = self.program, self.duals
        limit = np.where(duals > 0, program.row_lower, program.row_upper)
        duals = np.where(np.abs(limit) == UNBOUNDED, 0, duals)
        charged = np.bincount(
            program.column, program.coefficient * duals[program.entry_row], len(program.cost)
        )
        reduced = program.cost - charged
        return whole_bound(
            float(duals @ limit + reduced @ np.where(reduced > 0, program.lower, program.upper))
        )


def relaxation_of(task: Task) -> Any:
    """HiGHS, loaded with the program and without its integrality."""
    import highspy

    program, highs = task.program, highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("random_seed", task.seed % 2**31)
    highs.setOptionValue("time_limit", task.seconds_left)
    highs.addCols(len(program.cost), program.cost, program.lower, program.upper, 0, [], [], [])
    lower = np.where(program.row_lower == -UNBOUNDED, -np.inf, program.row_lower)
    upper = np.where(program.row_upper == UNBOUNDED, np.inf, program.row_upper)
    highs.addRows(
        len(lower),
        lower,
        upper,
        len(program.column),
        program.row_begins[:-1],
        program.column,
        program.coefficient,
    )
    return highs


def is_solved(highs: Any) -> bool:
    highs.run()
    return bool(highs.getModelStatus().name == "kOptimal")


def run(request: tuple[Task, Separator | None], report: Callable[[Relaxed], None]) -> None:
    task, separate = request
    program, highs = task.program, relaxation_of(task)
    for _ in range(_MOST_ROUNDS):
        if not is_solved(highs):
            return
        solution = highs.getSolution()
        relaxed = Relaxed(program, np.array(solution.col_value), np.array(solution.row_dual))
        report(relaxed)
        if not (cuts := separate(relaxed.values) if separate else []):
            return
        for columns, most in cuts:
            highs.addRow(-np.inf, most, len(columns), columns, np.ones(len(columns)))
        program = _with_cuts(program, cuts)


def _with_cuts(program: Program, cuts: list[tuple[Ints, int]]) -> Program:
    columns, limits = zip(*cuts, strict=True)
    ends = np.cumsum([len(cut) for cut in columns])
    return replace(
        program,
        row_lower=np.append(program.row_lower, [-UNBOUNDED] * len(cuts)),
        row_upper=np.append(program.row_upper, limits),
        row_begins=np.append(program.row_begins, len(program.column) + ends),
        column=np.concatenate((program.column, *columns)),
        coefficient=np.append(program.coefficient, np.ones(ends[-1], dtype=np.int64)),
    )
