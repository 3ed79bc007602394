"""Run a program through PuLP 3 or 4, on HiGHS or another of its solvers."""

import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
import pulp

from fiberbench.engines.findings import INFEASIBLE, Finding, Task, whole_bound
from fiberbench.engines.program import UNBOUNDED, Program
from fiberbench.errors import unknown_name
from fiberbench.model import Ints

_expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)  # PuLP 4, PuLP 3
_OPTIMAL, _INFEASIBLE = 1, -1  # the same in PuLP 3's solution status and PuLP 4's status


def solver_named(name: str) -> str:
    """PuLP's spelling of a solver that it can run here."""
    available: list[str] = pulp.listSolvers(onlyAvailable=True)
    for known in available:
        if known.lower() == name.lower():
            return known
    raise unknown_name("or unavailable PuLP solver", name, available)


def problem_of(program: Program, unit: float = 1) -> tuple[Any, list[Any]]:
    """The PuLP problem, with its objective multiplied by ``unit``, and its variables."""
    problem = pulp.LpProblem("fiberbench")
    kinds = ["Integer" if is_whole else "Continuous" for is_whole in program.is_whole.tolist()]
    described = zip(program.names(), program.lower.tolist(), program.upper.tolist(), kinds, strict=True)
    variables = [problem.add_variable(*description) for description in described]
    problem += _expression(list(zip(variables, (program.cost * unit).tolist(), strict=True)))
    for columns, coefficients, lower, upper in program.rows():
        row = _expression(
            [(variables[column], factor) for column, factor in zip(columns, coefficients, strict=True)]
        )
        if lower == upper:
            problem += row == lower
        else:
            problem += row <= upper if lower == -UNBOUNDED else row >= lower
    return problem, variables


def run(task: Task, report: Callable[[Finding], None]) -> None:
    problem, variables = problem_of(task.program)
    if task.solver == "HiGHS":
        problem.solve(_ReportingHighs(task, report))
    else:
        _run_other(task, problem, variables, report)


class _ReportingHighs(pulp.HiGHS):  # type: ignore[misc]
    """Reads HiGHS itself, since PuLP 3 calls a run that time stopped optimal, and gives no bound."""

    def __init__(self, task: Task, report: Callable[[Finding], None]) -> None:
        super().__init__(
            msg=False,
            gapRel=0,
            random_seed=task.seed % 2**31,
            threads=1,
            mip_heuristic_run_feasibility_jump=False,
        )
        self._task, self._report = task, report
        self._bound: int | None = None

    def callSolver(self, lp: Any, **_: Any) -> None:
        task, highs = self._task, lp.solverModel
        place = {name: index for index, name in enumerate(task.program.names())}
        self._columns = np.array([place[variable.name] for variable in lp.variables()])
        if task.start is not None:
            indices = np.arange(len(self._columns), dtype=np.int32)
            highs.setSolution(len(indices), indices, task.start[self._columns].astype(np.float64))
        highs.setOptionValue("time_limit", task.seconds_left)
        highs.cbMipImprovingSolution.subscribe(lambda event: self._found(event.data_out.mip_solution))
        highs.cbMipInterrupt.subscribe(lambda event: self._proved(event.data_out.mip_dual_bound))
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            self._found(highs.getSolution().col_value)
        if status == highspy.HighsModelStatus.kInfeasible:
            self._report(Finding(bound=INFEASIBLE))
        elif status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
            self._proved(info.mip_dual_bound)

    def _found(self, by_column: Any) -> None:
        values: Ints = self._task.program.lower.copy()
        values[self._columns] = np.rint(by_column)
        self._report(Finding(values))

    def _proved(self, bound: float) -> None:
        if whole_bound(bound) != self._bound:
            self._bound = whole_bound(bound)
            self._report(Finding(bound=self._bound))


def _run_other(task: Task, problem: Any, variables: list[Any], report: Callable[[Finding], None]) -> None:
    """A solver's verdict counts only when it came well before the time limit."""
    seconds = task.seconds_left
    began = time.monotonic()
    solver = pulp.getSolver(task.solver, msg=False, timeLimit=seconds)
    solver.optionsDict["gapRel"] = 0
    outcome = problem.solve(solver)
    status = problem.sol_status if isinstance(outcome, int) else outcome.status.value
    in_time = time.monotonic() - began < 0.9 * seconds
    values = np.array([variable.varValue or 0 for variable in variables], dtype=np.float64)
    report(Finding(np.rint(values).astype(np.int64)))
    if in_time and status == _OPTIMAL:
        report(Finding(bound=whole_bound(float(task.program.cost @ values))))
    elif in_time and (status == _INFEASIBLE or outcome == _INFEASIBLE):
        report(Finding(bound=INFEASIBLE))
