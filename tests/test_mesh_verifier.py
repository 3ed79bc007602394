import random

import pytest

from fiberbench import Instance, InvalidPlan, Mesh, MeshPlan, Plan, approx, verify
from tests import mesh_support as support

MESH = Mesh(
    ["A", "B", "C", "D"],
    [[1, 2], [2, 3], [2, 4], [1, 3]],
    [[1, 4, 2], [3, 4]],
    2,
    lengths=[150, 250.5, 260, 255],
    laid=[1, 0, 0, 0],
    routes=[[1, 3], None],
)
FIBERS, FIRST = [1, 1, 2, 0], [[1, 1, [1, 3]], [1, 2, [1, 3]]]


def test_only_new_fibers_count():
    assert verify(MESH, MeshPlan(FIBERS, [*FIRST, [2, 2, [2, 3]]])) == 250.5 + 2 * 260
    assert verify(MESH.replace(laid=FIBERS), MeshPlan(FIBERS, [*FIRST, [2, 7, [2, 3]]], "pack")) == 7


@pytest.mark.parametrize(
    ("change", "fibers", "last", "rule", "detail"),
    [
        ({}, [1, 1, 2], [2, 2, [2, 3]], "links", "for 3 links, not for 4"),
        (
            {},
            [0, 1, 2, 0],
            [2, 2, [2, 3]],
            "laid fibers",
            "link 1 (A - B) has 0 fibers in the plan, but 1 laid",
        ),
        ({}, FIBERS, [3, 2, [2, 3]], "unknown demand", "names demand 3"),
        ({}, FIBERS, [1, 2, [1, 3]], "count", "has count 2, but the plan assigns 3"),
        ({}, FIBERS, [2, 3, [2, 3]], "wavelength range", "has wavelength 3"),
        ({}, FIBERS, [2, 0, [2, 3]], "wavelength range", "has wavelength 0"),
        ({}, FIBERS, [2, 2, []], "route", "has no link"),
        ({}, FIBERS, [2, 2, [2, 0]], "unknown link", "has link 0"),
        ({}, FIBERS, [2, 2, [2, 5]], "unknown link", "has link 5"),
        ({}, FIBERS, [2, 2, [3, 2]], "route", "is at C, where link 3"),
        ({}, FIBERS, [2, 2, [2, 1]], "route", "ends at A"),
        ({}, [9] * 4, [2, 2, [4, 4, 2, 3]], "loop", "passes C twice"),
        ({}, [9] * 4, [2, 2, [2, 3, 3, 3]], "loop", "passes B twice"),
        ({"directed": True}, FIBERS, [2, 2, [2, 3]], "direction", "against link 2"),
        ({"reach": 510.499}, FIBERS, [2, 2, [2, 3]], "reach", "is 510.5 long"),
        ({"routes": [None, [4, 1, 3]]}, FIBERS, [2, 2, [2, 3]], "fixed route", "must run C | A | B | D"),
        (
            {},
            [1, 1, 1, 0],
            [2, 2, [2, 3]],
            "clash",
            "link 3 (B - D) has 2 lightpaths on wavelength 2, but 1 fiber",
        ),
        ({}, [2, 1, 2, 0], [2, 2, [4, 1, 3]], "clash", "link 4 (A - C) has 1 lightpath"),
    ],
)
def test_the_broken_rule_is_named(change, fibers, last, rule, detail):
    with pytest.raises(InvalidPlan) as broken:
        verify(MESH.replace(**change), MeshPlan(fibers, [*FIRST, last]))
    assert (broken.value.rule, detail in broken.value.detail) == (rule, True), broken.value


def test_a_packing_may_add_no_fiber_and_a_fixed_route_no_parallel_link():
    pair = Mesh(["A", "B"], [[1, 2], [1, 2]], [[1, 2]], routes=[[1]])
    with pytest.raises(InvalidPlan, match="laid fibers"):
        verify(pair, MeshPlan([2, 1], [[1, 1, [1]]], "pack"))
    with pytest.raises(InvalidPlan, match="fixed route"):
        verify(pair, MeshPlan([1, 1], [[1, 1, [2]]], "pack"))


def test_a_plan_of_the_other_kind_is_invalid():
    with pytest.raises(InvalidPlan, match="not for a mesh"):
        verify(MESH, Plan([[1, 1]], [[1, 1, 1]]))
    with pytest.raises(InvalidPlan, match="--switching"):
        verify(Instance.line([[1, 1]], 1), MeshPlan([1], [[1, 1, [1]]]))


def test_the_referee_agrees_with_the_plain_rules_on_damaged_plans():
    verdicts = []
    for seed in range(1500):
        draw, mesh = random.Random(seed), support.random_mesh(seed // 5)
        plan = approx.first_fit(mesh)
        fibers, rows = plan.fibers.tolist(), plan.lightpaths
        row = draw.choice(rows)
        if seed % 5 == 0:
            row[2] = draw.choice(
                support.all_routes(mesh.replace(routes=None, reach=None, directed=False), row[0])
            )
        else:
            numbers = [fibers, row, row, row[2]][seed % 5 - 1]
            numbers[draw.randrange(len(numbers) - (numbers is row))] += draw.choice([-1, 1])
        damaged = MeshPlan(fibers, rows)
        try:
            verdicts.append(verify(mesh, damaged) >= 0)
        except InvalidPlan:
            verdicts.append(False)
        assert verdicts[-1] == support.is_valid(mesh, damaged), seed
    assert 200 < sum(verdicts) < 1300


def test_a_route_may_not_pass_its_destination():
    with pytest.raises(InvalidPlan, match="passes B twice"):
        verify(
            Mesh(["A", "B", "C"], [[1, 2], [2, 3], [3, 2]], [[1, 2]]),
            MeshPlan([1] * 3, [[1, 1, [1, 2, 3]]], "pack"),
        )
