"""Run a program on OR-Tools CP-SAT, which works in exact integers."""

from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

from fiberbench.engines.findings import INFEASIBLE, Finding, Task, whole_bound
from fiberbench.engines.program import UNBOUNDED

_LED_BY_THE_LP = """
    linearization_level: 2  add_lp_constraints_lazily: false  root_lp_iterations: 100000
    cp_model_presolve: false  cp_model_probing_level: 0  symmetry_level: 0
"""


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, report: Callable[[Finding], None]) -> None:
        super().__init__()
        self._report = report

    def on_solution_callback(self) -> None:
        self._report(Finding(np.array(self.response_proto.solution, dtype=np.int64)))


def run(task: Task, report: Callable[[Finding], None]) -> None:
    model = _model_of(task)
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = task.seconds_left
    parameters.num_workers = task.threads
    parameters.random_seed = task.seed % 2**31
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0
    if task.trusts_relaxation:
        parameters.merge_text_format(_LED_BY_THE_LP)
    solver.best_bound_callback = lambda bound: report(Finding(bound=whole_bound(bound)))
    status = solver.solve(model, _Reporter(report))
    if status == cp_model.MODEL_INVALID:
        raise OverflowError(solver.solution_info().splitlines()[0])
    if status == cp_model.INFEASIBLE:
        report(Finding(bound=INFEASIBLE))
    elif status == cp_model.OPTIMAL:
        values = np.array(solver.response_proto.solution, dtype=np.int64)
        report(Finding(values, int(task.program.cost @ values)))


def _model_of(task: Task) -> cp_model.CpModel:
    """Fill the model's message directly: expression objects would cost more than solving."""
    program, model = task.program, cp_model.CpModel()
    proto = model.proto
    for domain in zip(program.lower.tolist(), program.upper.tolist(), strict=True):
        proto.variables.add().domain.extend(domain)
    for columns, coefficients, lower, upper in program.rows():
        row = proto.constraints.add().linear
        row.vars.extend(columns)
        row.coeffs.extend(coefficients)
        row.domain.extend(
            (
                cp_model.INT_MIN if lower == -UNBOUNDED else lower,
                cp_model.INT_MAX if upper == UNBOUNDED else upper,
            )
        )
    if len(priced := np.flatnonzero(program.cost)):
        proto.objective.vars.extend(priced.tolist())
        proto.objective.coeffs.extend(program.cost[priced].tolist())
    if task.start is not None:
        proto.solution_hint.vars.extend(range(len(task.start)))
        proto.solution_hint.values.extend(task.start.tolist())
    return model
