import random

import pytest

from fiberbench import Instance, InvalidPlan, Plan, approx, verify
from tests import support

LINE = Instance.line([[1, 3], [3, 4, 2]], 2, links=5)
FIBERS = [[1, 4], [3, 4]]
GOOD = [[1, 1, 1], [2, 1, 2], [2, 2, 1]]


@pytest.mark.parametrize(
    ("fibers", "assignments", "message"),
    [
        ([[1, 6], [3, 4]], GOOD, "fiber span: fiber 1"),
        ([[0, 4], [3, 4]], GOOD, "fiber span: fiber 1"),
        ([*FIBERS, [4, 3]], GOOD, "fiber span: fiber 3"),
        (FIBERS, [*GOOD, [3, 1, 1]], "unknown demand"),
        (FIBERS, [*GOOD, [0, 1, 1]], "unknown demand"),
        (FIBERS, [*GOOD[:2], [2, 3, 1]], "unknown fiber"),
        (FIBERS, GOOD[:2], "count: demand 2"),
        (FIBERS, [*GOOD, [2, 2, 2]], "count: demand 2"),
        (FIBERS, [*GOOD[:2], [2, 2, 3]], "wavelength range"),
        (FIBERS, [*GOOD[:2], [2, 2, 0]], "wavelength range"),
        ([[2, 4], [3, 4]], GOOD, "containment: demand 1 .* link 1"),
        ([[1, 4], [3, 3]], GOOD, "containment: demand 2 .* link 4"),
        (FIBERS, [[1, 1, 2], *GOOD[1:]], "clash: demand 1 .* demand 2 .* link 3"),
    ],
)
def test_each_rule_is_named(fibers, assignments, message):
    assert verify(LINE, Plan(FIBERS, GOOD)) == 6
    with pytest.raises(InvalidPlan, match=message):
        verify(LINE, Plan(fibers, assignments))


def test_a_plan_cannot_grant_itself_wavelengths():
    with pytest.raises(InvalidPlan, match="wavelength range"):
        verify(LINE, Plan([[1, 4]], [[1, 1, 1], [2, 1, 2], [2, 1, 3]], wavelengths=3))


def test_only_a_closed_fiber_carries_any_span():
    ring = Instance.ring([[4, 1]], 1, links=4, lengths=[1, 2, 4, 8])
    assert verify(ring, Plan([[1, 4]], [[1, 1, 1]])) == verify(ring, Plan([[3, 2]], [[1, 1, 1]])) == 15
    assert verify(ring, Plan([[3, 1]], [[1, 1, 1]])) == 13
    with pytest.raises(InvalidPlan, match="link 4"):
        verify(ring, Plan([[1, 3]], [[1, 1, 1]]))


def test_a_packing_keeps_the_given_fibers():
    instance = Instance.line([[1, 2, 2]], fibers=[[1, 2]], links=3)
    assignments = [[1, 1, 1], [1, 1, 2]]
    assert verify(instance, Plan([[1, 2]], assignments, "pack")) == 2
    for fibers in ([[1, 3]], [[1, 2], [1, 2]]):
        with pytest.raises(InvalidPlan, match="given fibers"):
            verify(instance, Plan(fibers, assignments, "pack"))
    with pytest.raises(InvalidPlan, match="wavelength range"):
        verify(instance, Plan([[1, 2]], assignments, "pack", wavelengths=1))


def test_huge_numbers_do_not_wrap_into_a_clash():
    instance = Instance.line([[1, 10**10, 3]], 10**9)
    assert verify(instance, Plan([[1, 10**10]], [[1, 1, 1], [1, 1, 10**9], [1, 1, 2**29]])) == 10**10


@pytest.mark.parametrize("topology", ["line", "ring"])
def test_agrees_with_a_check_link_by_link(topology):
    verdicts = []
    for seed in range(800):
        draw, instance = random.Random(seed), support.random_instance(seed, topology, most_count=2)
        plan = approx.first_fit(instance)
        fibers, assignments = plan.fibers.tolist(), plan.assignments.tolist()
        if seed % 3:
            draw.choice(assignments)[draw.randrange(3)] = draw.randint(1, 3)
        else:
            fiber = draw.choice(fibers)
            fiber[draw.randrange(2)] = draw.randint(1, instance.links)
            fiber[:] = fiber if topology == "ring" else sorted(fiber)
        verdicts.append(support.is_valid(instance, fibers, assignments))
        if verdicts[-1]:
            length = sum(
                support.length_of(instance, support.links_of(each, instance.links)) for each in fibers
            )
            assert verify(instance, Plan(fibers, assignments)) == length / 1000
        else:
            with pytest.raises(InvalidPlan):
                verify(instance, Plan(fibers, assignments))
    assert 100 < sum(verdicts) < 700
