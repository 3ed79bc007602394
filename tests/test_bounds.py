import pytest

from fiberbench import Instance, pack, solve
from tests import support


@pytest.mark.parametrize("topology", ["line", "ring"])
def test_the_load_bound_is_its_definition(topology):
    for seed in range(200):
        instance = support.random_instance(seed, topology, most_count=4)
        assert solve(instance, "simple").lower_bound == support.load_bound(instance)


def test_the_span_bound_is_the_most_over_all_spans():
    for seed in range(400):
        instance = support.random_packing(seed, most_demands=20)

        def containing(spans, first, last):
            return sum(a <= first and last <= b for a, b in spans.tolist())

        expected = max(
            -(-containing(instance.lightpaths, *span) // max(1, containing(instance.given_fibers, *span)))
            for span in ((first, last) for last in range(1, 9) for first in range(1, last + 1))
        )
        assert pack(instance, "cover").lower_bound == expected


def test_a_long_span_can_bound_more_than_any_link():
    result = pack(Instance.line([[1, 3, 6], [2, 2]], fibers=[[1, 3], [1, 2, 5], [2, 3, 5]]), "cover")
    assert (result.lower_bound, result.bound_reason[:11]) == (6, "span [1, 3]")


def test_one_above_the_bound_is_not_optimal():
    result = solve(Instance.line([[1, 3], [1, 2], [2, 3]], 2), "simple")
    assert (result.value, result.lower_bound, result.optimal) == (5, 4, False)
