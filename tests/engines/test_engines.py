import highspy
import pulp
import pytest

from fiberbench import InputError, generate, solve
from fiberbench.engines.engine import Engine
from fiberbench.engines.findings import INFEASIBLE, whole_bound
from fiberbench.engines.program import Builder, Terms
from fiberbench.formats.models import write_model
from fiberbench.runtime.deadline import Deadline
from tests import support


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("model", [None, "start-grouped", "textbook"])
def test_a_solver_that_reads_the_export_finds_the_optimum(tmp_path, suffix, model):
    instances = [
        support.random_instance(seed, each, most_demands=5) for seed in range(9) for each in ("line", "ring")
    ]
    cases = [(instance, "minimize", support.least_fiber(instance)) for instance in instances]
    if model != "textbook":
        cases += [
            (*case[:1], kind, case[1])
            for kind in ("minimize", "pack")
            for case in support.known_cases(kind)[::12]
        ]
    for instance, problem, optimum in cases:
        write_model(instance, problem, model, tmp_path / f"model{suffix}")
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0)
        highs.readModel(str(tmp_path / f"model{suffix}"))
        highs.run()
        assert highs.getInfo().objective_function_value == pytest.approx(optimum)


@pytest.mark.parametrize("algorithm", ["cpsat", "milp", "textbook"])
def test_a_model_too_large_for_memory_points_to_auto(algorithm):
    with pytest.raises(InputError, match=r"memory.*`auto`"):
        solve(generate("uniform", links=10**6, demands=20_000), algorithm)


@pytest.mark.parametrize("algorithm", ["cpsat", "milp", "textbook"])
def test_when_time_runs_out_the_plan_is_not_called_optimal(algorithm):
    result = solve(generate("uniform", links=50, demands=200), algorithm, time_limit=1)
    assert not result.optimal
    assert result.lower_bound < result.value <= 2 * result.lower_bound


def test_another_solver_of_pulp():
    with pytest.raises(InputError, match="HiGHS"):
        solve(generate("gap"), "milp", solver="nothing")
    other = "PULP_CBC_CMD" if "PULP_CBC_CMD" in pulp.listSolvers(onlyAvailable=True) else "highs"
    for instance, optimum in support.known_cases("minimize")[::10]:
        result = solve(instance, "milp", solver=other, time_limit=60)
        assert (result.value, result.optimal) == (optimum, True)


def test_a_bound_a_hair_above_a_whole_number_is_not_rounded_up():
    assert [whole_bound(bound) for bound in (7.0000001, 7.1, 6.9999, float("-inf"))] == [7, 8, 7, None]


@pytest.mark.parametrize(("is_whole", "optimum"), [(True, INFEASIBLE), (False, 3)])
def test_a_flow_fits_only_if_it_may_split(is_whole, optimum):
    builder = Builder()
    flows = builder.variables("flow", 2, 1, is_whole=is_whole)
    fibers = builder.variables("fibers", 2, 2, cost=1)
    builder.rows(1, Terms(0, flows), lower=1, upper=1)
    builder.rows(2, Terms(flows, flows, 3), Terms(flows, fibers, -1), upper=0)
    program, findings = builder.build(), []
    Engine("pulp").run(program, None, Deadline(60), findings.append)
    assert max(bound for _, bound in findings if bound is not None) == optimum
    assert any(values is not None and values[fibers].sum() == 3 for values, _ in findings) != is_whole
