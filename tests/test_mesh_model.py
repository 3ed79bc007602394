import pickle

import networkx
import numpy as np
import pytest

from fiberbench import CannotPack, InputError, Mesh, MeshPlan, pack, solve
from fiberbench.graphs.choices import choices_of
from fiberbench.graphs.traffic import traffic_of, with_shortest_routes
from fiberbench.model import limits
from tests import mesh_support as support

FIELDS = {
    "nodes": ["A", "B", "C", "D"],
    "links": [[1, 2], [2, 3], [2, 4], [1, 3]],
    "lengths": [150, 250.5, 260, 255],
    "demands": [[1, 4, 3], [3, 4]],
    "wavelengths": 2,
}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"links": [[1, 2], [2, 3], [2, 5], [1, 3]]}, r"link 3, \[2, 5\]: nodes go from 1 to 4"),
        ({"links": [[1, 2], [2, 2], [2, 4], [1, 3]]}, "link 2.*same node"),
        ({"links": [], "lengths": None}, "at least one link"),
        ({"demands": [[0, 4]]}, "demand 1.*nodes go from 1"),
        ({"demands": [[1, 4, 0]]}, "count must be at least 1"),
        ({"demands": [[1, 4, 10**7]]}, "over the limit of 1,000,000"),
        ({"nodes": ["A", "B", "A", "D"]}, "'A' appears 2 times"),
        ({"nodes": range(10**9)}, "over the limit of 10,000"),
        ({"lengths": [1, 2]}, "`lengths` lists 2, but the mesh has 4 links"),
        ({"laid": [0, 1, -1, 0]}, "laid on link 3 must be at least 0"),
        ({"laid": [0, 1, 0.5, 0]}, "laid on link 3 must be a whole number"),
        ({"directed": "yes"}, "true or false"),
        ({"reach": 0}, "reach must be a positive number"),
        ({"coordinates": [[0, 0], [1], None, None]}, "coordinates of node 2"),
        ({"routes": [None]}, "`routes` lists 1"),
        ({"routes": [None, 3]}, "route of demand 2 must be a list"),
        ({"routes": [None, [2, "x"]]}, "route of demand 2: entry 2"),
        ({"routes": [None, [2, 9]]}, "demand 2 from C to D: its route has link 9"),
        ({"routes": [[1, 2], None]}, "its route ends at C"),
        ({"routes": [[3], None]}, r"is at A, where link 3 \(B - D\) does not begin"),
        ({"routes": [[1, 2, 4, 1, 3], None]}, "passes A twice"),
        ({"routes": [None, [2, 3]], "directed": True}, r"runs against link 2 \(B to C\)"),
        ({"routes": [[1, 3], None], "reach": 409.999}, "is 410 long, beyond the reach of 409.999"),
    ],
)
def test_bad_fields_are_named(change, message):
    with pytest.raises(InputError, match=message):
        Mesh(**FIELDS | change)


@pytest.mark.parametrize(
    ("lightpaths", "message"),
    [(3, "must be a list"), ([[1, 1]], "lightpath 1 must be"), ([[1, 1, [1.5]]], "lightpath 1: entry 1")],
)
def test_a_plan_of_the_wrong_shape_is_named(lightpaths, message):
    with pytest.raises(InputError, match=message):
        MeshPlan([1], lightpaths)


def test_a_mesh_cannot_be_changed_even_after_pickling():
    mesh = Mesh(**FIELDS, routes=[[1, 3], None], laid=[0, 1, 0, 0], coordinates=[[0, 1], None, None, None])
    copy = pickle.loads(pickle.dumps(mesh))
    assert copy == mesh != mesh.replace(routes=None)
    assert not any(each.flags.writeable for each in (copy.links, copy.laid, copy.routes.links, copy.demands))


def test_a_demand_without_a_route_is_named():
    with pytest.raises(
        InputError, match=r"demand 2 from C to D has no route within the reach of 500: .* 510\.5"
    ):
        solve(Mesh(**FIELDS, reach=500))
    with pytest.raises(InputError, match="demand 2 from C to D has no route"):
        solve(Mesh(**FIELDS, directed=True))
    with pytest.raises(CannotPack, match="demand 1 from A to D has no route over links that have a fiber"):
        pack(Mesh(**FIELDS, laid=[1, 1, 0, 1]))
    with pytest.raises(CannotPack, match=r"must run on link 1 \(A - B\), which has no fiber"):
        pack(Mesh(**FIELDS, laid=[0, 1, 1, 1], routes=[[1, 3], None]))


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_MESH_HOPS", 3), ("MAX_MESH_HOPS", 7), ("MAX_MESH_CELLS", 7)]
)
def test_work_beyond_the_limits_is_refused(monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"limit.* {value} |over {value} links"):
        solve(Mesh(**FIELDS))


def test_a_billion_wavelengths_cost_nothing():
    assert solve(Mesh(**FIELDS | {"wavelengths": 10**9})).value == 660.5


def test_from_networkx():
    graph = networkx.MultiDiGraph(name="pair")
    graph.add_node((0, 1), pos=(3, 4))
    graph.add_edge((0, 1), "B", km=5, laid=2)
    graph.add_edge((0, 1), "B", km=7)
    mesh = Mesh.from_networkx(graph, [((0, 1), "B", 3)], 2, length="km", reach=9)
    details = {"lengths": [5, 7], "laid": [2, 0], "directed": True, "reach": 9, "name": "pair"}
    assert mesh == Mesh(["(0, 1)", "B"], [[1, 2]] * 2, [[1, 2, 3]], 2, coordinates=[(3, 4), None], **details)
    with pytest.raises(InputError, match="demand 1: 'C' is no node"):
        Mesh.from_networkx(graph, [("B", "C")])
    with pytest.raises(InputError, match="has no 'miles'"):
        Mesh.from_networkx(graph, [], length="miles")


def test_the_choices_are_the_shortest_routes_within_reach():
    for seed in range(150):
        mesh = support.random_mesh(seed, most_nodes=7)
        choices, lengths = choices_of(traffic_of(mesh, "minimize"), 4), np.array(support.lengths_of(mesh))
        found = list(choices.routes.shifted(1))
        for demand in range(len(mesh.demands)):
            every, own = (
                support.all_routes(mesh, demand + 1),
                found[slice(*choices.first[demand : demand + 2])],
            )
            assert len({tuple(route) for route in own if route in every}) == len(own)
            expected = sorted(lengths[np.array(route) - 1].sum() for route in every)[:4]
            assert [lengths[np.array(route) - 1].sum() for route in own] == expected


def test_a_tie_between_shortest_routes_is_settled_by_names_alone():
    for nodes in ("ABCD", "ADCB", "DCBA"):
        place = {name: number for number, name in enumerate(nodes, 1)}
        links = [[place[one], place[other]] for one, other in ("AD", "DC", "CB", "BA")]
        mesh = with_shortest_routes(
            Mesh(list(nodes), links, [[place["A"], place["C"]], [place["C"], place["A"]]])
        )
        assert [mesh.nodes_along(d, mesh.routes[d - 1]) for d in (1, 2)] == [list("ABC"), list("CBA")]


def test_a_users_function_may_return_a_wavelength_for_each_lightpath():
    mesh = Mesh(**FIELDS)
    assert solve(mesh, lambda mesh: ["red", "blue", "red", "blue"]).value == 2 * 150 + 250.5 + 2 * 260
    assert pack(mesh, lambda mesh: range(4)).value == 4
    assert solve(mesh, lambda mesh: solve(mesh, "first-fit")).value == solve(mesh, "first-fit").value
    with pytest.raises(ValueError, match="3 wavelengths, but a fiber has 2"):
        solve(mesh, lambda mesh: [1, 2, 3, 3])
    with pytest.raises(ValueError, match="clash"):
        pack(mesh, lambda mesh: [1, 2, 3, 3])
