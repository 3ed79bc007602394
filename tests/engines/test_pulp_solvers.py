"""Each solver is tried for real where it is installed: `pip install gurobipy pyscipopt` adds two."""

import tempfile

import pulp
import pytest

from fiberbench import InputError, Instance, generate, solve
from fiberbench.engines import pulp_engine
from fiberbench.engines.engine import Engine
from fiberbench.engines.findings import INFEASIBLE
from fiberbench.engines.program import Builder, Terms
from fiberbench.errors import InputWarning
from fiberbench.runtime.deadline import Deadline
from fiberbench.solving.posing import pose

pytestmark = pytest.mark.filterwarnings("ignore:PULP_CBC_CMD is deprecated")

AVAILABLE = pulp.listSolvers(onlyAvailable=True)
CBC = "PULP_CBC_CMD" if "PULP_CBC_CMD" in AVAILABLE else "COIN_CMD"

# The second best plan is within Gurobi's default gap.
# fmt: off
NEAR_TIE = Instance.line(
    [[2, 6], [6, 8], [1, 10], [3, 10], [6, 6], [5, 6], [5, 10], [8, 10], [4, 7], [2, 10], [8, 9], [3, 7],
     [4, 9], [1, 7], [6, 9], [9, 10], [1, 3]],
    4, lengths=[80.003, 80, 80.002, 80, 80.001, 80.003, 80, 80, 80.003, 80.002],
)
# fmt: on


def installed(*names):
    return [
        pytest.param(each, marks=pytest.mark.skipif(each not in AVAILABLE, reason="absent")) for each in names
    ]


def findings_of(solver, program, folder):
    findings = []
    task = Engine("pulp", solver=solver).task(program, None, Deadline(60))
    pulp_engine.run(task._replace(folder=str(folder)), findings.append)
    return [values for values, _ in findings if values is not None], {bound for _, bound in findings} - {None}


def twice_between(lower, upper):
    builder = Builder()
    builder.rows(1, Terms(0, builder.variables("x", 2, 5, cost=-1), 2), lower=lower, upper=upper)
    return builder.build()


@pytest.mark.parametrize("solver", installed("HiGHS", "GUROBI", "SCIP_PY", CBC))
def test_a_trusted_solver_proves_a_near_tie_and_infeasibility(solver):
    result = solve(NEAR_TIE, "milp", solver=solver.lower(), time_limit=100)
    assert (result.value, result.optimal, solver in result.bound_reason) == (2080.035, True, True)
    for lower, expected in [(3, -3), (7, INFEASIBLE)]:
        findings = []
        Engine("pulp", solver=solver).run(twice_between(lower, 7), None, Deadline(100), findings.append)
        assert max(bound for _, bound in findings if bound is not None) == expected


@pytest.mark.parametrize("solver", installed("GLPK_CMD", "CPSAT"))
def test_any_other_solver_gives_plans_and_says_that_it_gives_no_bound(solver, tmp_path):
    with pytest.warns(InputWarning, match="plans but no bound"):
        result = solve(NEAR_TIE, "milp", solver=solver, time_limit=100.5)
    assert (result.value, result.lower_bound) == (2080.035, solve(NEAR_TIE, "simple").lower_bound)
    plans, bounds = findings_of(solver, twice_between(3, 7), tmp_path)
    assert ([plan.sum() for plan in plans], bounds) == ([3], set())
    assert findings_of(solver, twice_between(7, 7), tmp_path) == ([], set())


@pytest.mark.parametrize("solver", installed("GUROBI"))
@pytest.mark.parametrize("setting", ["WorkLimit 0.001", "Cutoff 40", "MIPGapAbs 9", "BestObjStop 60"])
def test_gurobis_own_settings_make_no_false_proof(solver, setting, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gurobi.env").write_text(setting + "\n")
    instance = generate("uniform", links=10, demands=30, wavelengths=3, seed=1)
    assert (
        max(findings_of(solver, pose(instance, "minimize").model(None).build(), tmp_path)[1], default=0) <= 48
    )


@pytest.mark.parametrize("solver", installed(CBC))
def test_no_bound_comes_from_values_that_fail_the_check_or_from_a_late_verdict(solver, tmp_path, monkeypatch):
    program = twice_between(3, 7)
    with monkeypatch.context() as patch:
        patch.setattr(type(program), "admits", lambda *_: False)
        assert findings_of(solver, program, tmp_path) == ([], set())
    monkeypatch.setattr(pulp_engine, "_IN_TIME", 0)
    assert findings_of(solver, twice_between(7, 7), tmp_path) == ([], set())


@pytest.mark.parametrize("solver", installed("GLPK_CMD"))
def test_a_killed_solver_leaves_no_files(solver, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    program = pose(generate("uniform", links=30, demands=150), "minimize").model(None).build()
    seen = []

    def has_written():
        seen.extend(tmp_path.rglob("*.lp"))
        return bool(seen)

    Engine("pulp", solver=solver).run(program, None, Deadline(100).within(100, has_written), print)
    assert seen
    assert not list(tmp_path.iterdir())


def test_a_solver_that_cannot_work_is_refused(monkeypatch):
    with pytest.raises(InputError, match="HiGHS"):
        solve(generate("gap"), "milp", solver="nothing")
    monkeypatch.setattr(pulp, "listSolvers", lambda: ["GLOP"])
    with pytest.raises(InputError, match="only linear programs"):
        solve(generate("gap"), "milp", solver="glop")
