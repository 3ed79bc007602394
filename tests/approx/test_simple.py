import random

import pytest

from fiberbench import InputError, Instance, approx, generate, read, solve, verify
from fiberbench.approx._simple import place_in_rows, simple_line
from fiberbench.intervals.layout import plan_of
from fiberbench.intervals.ring import _cut_at
from fiberbench.intervals.spans import spans_of
from tests import support
from tests.matrix_simple import GREEN, RED, matrix_simple

LINES = [support.random_instance(seed, most_links=12, most_demands=25, most_count=2) for seed in range(200)]


def test_lemmas_1_to_7_hold_whichever_lightpath_is_taken():
    for seed, instance in enumerate(LINES):
        run, paths = matrix_simple(instance, random.Random(seed).choice), support.paths_of(instance)
        for link, column in enumerate(zip(*run.matrix, strict=True)):
            for row, color in enumerate(column):
                assert color != GREEN or set(column[:row]) <= {GREEN, RED}, "Lemma 1"
                assert color != RED or set(column[:row]) <= {RED}, "Lemma 2"
                assert sum(link + 1 in paths[path] for path, at in run.row_of.items() if at == row) <= 2, (
                    "Lemma 5"
                )
            assert len(column) - column.count(RED) == run.allotted[link], "Lemma 3"
        assert not run.unplaced, "Lemma 4"
        assert verify(instance, run.plan) == 2 * support.load_bound(instance), "Lemmas 6 and 7"


def test_the_rows_are_those_of_the_matrix():
    for instance in LINES:
        spans, paths = spans_of(instance), instance.lightpaths.tolist()
        fast = sorted(
            zip(place_in_rows(spans).tolist(), instance.lightpaths[spans.source].tolist(), strict=True)
        )
        assert fast == sorted((row, paths[path]) for path, row in matrix_simple(instance).row_of.items())


def test_a_line_has_at_most_twice_the_fibers_needed_on_every_link():
    for instance in LINES:
        plan = approx.simple(instance)
        assert support.is_valid(instance, plan.fibers.tolist(), plan.assignments.tolist())
        load = support.loads(instance.lightpaths.tolist(), instance.links)
        for link, laid in support.loads(plan.fibers.tolist(), instance.links).items():
            assert laid <= 2 * -(-load[link] // instance.wavelengths)


def test_whatever_the_cut_a_ring_has_at_most_two_fibers_more_on_every_link():
    """And at most one more if one fiber could carry the load of the cut link."""
    for seed in range(200):
        ring = support.random_instance(seed, "ring", most_links=12, most_demands=5 + seed % 40, most_count=3)
        spans, load = spans_of(ring), support.loads(ring.lightpaths.tolist(), ring.links)
        plans = [(approx.simple_ring(ring), min(spans.load))] + [
            (plan_of(ring, spans, _cut_at(spans, cut, simple_line)), spans.load[cut])
            for cut in range(spans.links * spans.is_ring)
        ]
        for number, (plan, cut_load) in enumerate(plans):
            more = 1 if number and cut_load <= ring.wavelengths else 2
            for link, laid in support.loads(plan.fibers.tolist(), ring.links).items():
                assert laid <= 2 * -(-load[link] // ring.wavelengths) + more
        more = 1 if min(spans.load) <= ring.wavelengths else 2
        limit = 2 * support.load_bound(ring) + more * ring.to_length(ring.total_units)
        assert verify(ring, plans[0][0]) <= limit


def test_a_ring_can_take_three_times_the_optimum_which_is_all_that_theorem_4_allows():
    ring = read(support.ROOT / "instances/worst/simple-ring-3x.json")
    value, good = solve(ring, "simple").value, solve(ring, "search", iterations=10).value
    assert value > 2.999 * good
    assert value > 0.999 * (2 * good + ring.to_length(ring.total_units))


def test_fibers_merge_across_the_cut():
    # Whichever link is cut, the lightpath that avoids it fits the free wavelength of the others' fiber.
    assert solve(Instance.ring([[1, 2], [2, 3], [3, 1]], 3, links=3), "simple").plan.fibers.tolist() == [
        [1, 3]
    ]
    with pytest.raises(InputError, match="needs a ring"):
        approx.simple_ring(LINES[0])


def test_a_billion_links_cost_nothing():
    result = solve(generate("ring-uniform", links=10**9, demands=20_000, wavelengths=80), "simple")
    assert result.lower_bound < result.value <= 2 * result.lower_bound + 2 * 10**9
