import pytest

from fiberbench import InputError, generate, solve
from fiberbench.engines.engine import Engine
from fiberbench.engines.findings import INFEASIBLE, whole_bound
from fiberbench.engines.program import Builder, Terms
from fiberbench.runtime.deadline import Deadline


@pytest.mark.parametrize("algorithm", ["cpsat", "milp", "textbook"])
def test_a_model_too_large_for_memory_points_to_auto(algorithm):
    with pytest.raises(InputError, match=r"memory.*`auto`"):
        solve(generate("uniform", links=10**6, demands=20_000), algorithm)


@pytest.mark.parametrize("algorithm", ["cpsat", "milp", "textbook"])
def test_when_time_runs_out_the_plan_is_not_called_optimal(algorithm):
    result = solve(generate("uniform", links=50, demands=200), algorithm, time_limit=1)
    assert not result.optimal
    assert result.lower_bound < result.value <= 2 * result.lower_bound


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
