"""PuLP's solvers other than HiGHS: how to start each, and which of them may give a bound.

PuLP's own status proves nothing. PuLP 3 calls a stopped run optimal or infeasible, depending on the solver,
and drops a gap of 0 for some. So a solver gives a bound only if it has a reader here, tried on PuLP 3 and 4.
"""

import math
from collections.abc import Callable
from importlib import import_module
from inspect import signature
from typing import Any, NamedTuple

import pulp

from fiberbench.engines.findings import INFEASIBLE, Task, whole_bound
from fiberbench.errors import InputError, unknown_name

_WITHOUT_INTEGERS = ("GLOP", "CLARABEL")
_WHOLE_SECONDS = ("GLPK_CMD", "PYGLPK")
_WRITTEN_EXACTLY = 10**12  # in the files through which PuLP talks to CBC

# The file gurobi.env may set limits, but nothing that would bend a proof.
_GUROBI_SETTINGS = {"MIPGap": 0, "MIPGapAbs": 0, "Cutoff": math.inf, "OptimalityTol": 1e-6, "manageEnv": True}


class Run(NamedTuple):
    task: Task
    problem: Any
    outcome: Any
    """What PuLP returned: a number from PuLP 3, and an object from PuLP 4."""
    objective: int | None
    """Of the solution, if there is one and it passed the check."""
    is_in_time: bool
    """It ended well before its time limit."""


def solver_named(name: str) -> str:
    """PuLP's spelling of a solver that it can run here."""
    known = {each.lower(): each for each in pulp.listSolvers()}.get(name.lower())
    if known in _WITHOUT_INTEGERS:
        raise InputError(f"{known} solves only linear programs, and the models need whole numbers")
    if known is None or not _is_usable(known):
        raise unknown_name("or unavailable PuLP solver", name, filter(_is_usable, pulp.listSolvers()))
    return str(known)


def gives_bounds(name: str) -> bool:
    return name == "HiGHS" or name in _READERS


def bound_of(run: Run) -> int | None:
    return _READERS[run.task.solver](run) if run.task.solver in _READERS else None


def solver_for(task: Task, seconds: float) -> Any:
    kind = type(pulp.getSolver(task.solver, msg=False))
    settings: dict[str, Any] = {
        "timeLimit": max(1, int(seconds)) if task.solver in _WHOLE_SECONDS else seconds
    }
    settings |= {gap: 0 for gap in ("gapRel", "gapAbs") if gap in signature(kind).parameters}
    if task.solver == "GUROBI":
        settings |= _GUROBI_SETTINGS
    solver = kind(msg=False, **settings)
    solver.tmpDir = task.folder
    return solver


def _is_usable(name: str) -> bool:
    return name not in _WITHOUT_INTEGERS and bool(pulp.getSolver(name, msg=False).available())


def _gurobi(run: Run) -> int | None:
    model, status = run.problem.solverModel, import_module("gurobipy").GRB
    if model.Status in (status.INFEASIBLE, status.INF_OR_UNBD):  # no program is unbounded
        return INFEASIBLE
    is_sound = model.Status in (status.OPTIMAL, status.TIME_LIMIT, status.WORK_LIMIT, status.NODE_LIMIT)
    return _dual_bound(run, model.ObjBound, model.SolCount) if is_sound else None


def _scip(run: Run) -> int | None:
    model = run.problem.solverModel
    if model.getStatus() == "infeasible":
        return INFEASIBLE
    is_sound = model.getStatus() in ("optimal", "timelimit")
    return _dual_bound(run, model.getDualbound(), model.getNSols()) if is_sound else None


def _dual_bound(run: Run, bound: float, solutions: int) -> int | None:
    """A run whose solution failed the check is not believed."""
    return None if solutions and run.objective is None else whole_bound(bound)


def _cbc(run: Run) -> int | None:
    """CBC tells only a verdict, and says "infeasible" also when time stops its preprocessing."""
    program = run.task.program
    largest = max(int(abs(numbers).max(initial=0)) for numbers in (program.cost, program.coefficient))
    if not run.is_in_time or largest >= _WRITTEN_EXACTLY:
        return None
    if isinstance(run.outcome, int):
        is_optimal = run.problem.sol_status == pulp.LpSolutionOptimal
        is_infeasible = run.outcome == pulp.LpStatusInfeasible
    else:
        is_optimal, is_infeasible = (run.outcome.status.name == name for name in ("Optimal", "Infeasible"))
    if is_optimal and run.objective is not None:
        return whole_bound(run.objective)
    return INFEASIBLE if is_infeasible and run.objective is None else None


_READERS: dict[str, Callable[[Run], int | None]] = {
    "GUROBI": _gurobi,
    "SCIP_PY": _scip,
    "COIN_CMD": _cbc,
    "PULP_CBC_CMD": _cbc,
}
