import pytest

from fiberbench import pack, solve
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
