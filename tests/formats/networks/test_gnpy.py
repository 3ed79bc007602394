import json

import pytest

from fiberbench import read
from fiberbench.errors import InputError, InputWarning
from fiberbench.formats.drafts import NetworkDraft
from fiberbench.formats.networks import demands_on
from tests.formats.networks.samples import add_line, gnpy_request, gnpy_requests, gnpy_topology, parsed


def links_of(network):
    named = ("".join(network.nodes[node] for node in ends) for ends in network.links)
    return sorted(zip(named, network.lengths, strict=True))


def element(topology, uid):
    return next(each for each in topology["elements"] if each["uid"] == uid)


def test_a_link_runs_from_roadm_to_roadm_and_both_ways():
    topology = gnpy_topology()
    element(topology, "Fiber AB1")["params"] = {"length": "30000.0", "length_units": "m"}
    element(topology, "Fiber AB0")["type"] = "gnpy-network-topology:RamanFiber"
    found, warned = parsed(topology)
    assert (links_of(found.network), warned) == ([("AB", 50), ("AC", 100), ("BC", 40)], "")
    assert (found.network.coordinates[2], found.network.directed) == ((2, 1), False)


def test_parallel_uneven_one_way_and_dead_lines():
    topology = gnpy_topology()
    add_line(topology, "roadm A", "roadm B", 70, tag="'")
    add_line(topology, "roadm B", "roadm A", 72, tag="'")
    add_line(topology, "roadm C", "roadm B", 45, tag="'")
    add_line(topology, "roadm C", "roadm A", 1, tag="'")
    topology["connections"].pop()
    found, warned = parsed(topology)
    assert links_of(found.network) == [("AB", 50), ("AB", 72), ("AC", 100), ("BC", 40), ("BC", 45)]
    for words in (
        "A - B (70 and 72 km)",
        "one way only is taken as a two-way link: B - C",
        "left out 3 elements",
    ):
        assert words in warned


def test_transceivers_without_a_roadm_are_nodes():
    topology = {"elements": [{"uid": uid, "type": "Transceiver"} for uid in "AB"], "connections": []}
    add_line(topology, "A", "B", 80)
    assert links_of(parsed(topology)[0].network) == [("AB", 80)]


def test_two_roadms_in_one_city_keep_their_own_names():
    topology = gnpy_topology()
    for uid, city in (("roadm A", "Oslo"), ("roadm B", "Oslo"), ("roadm C", "Bergen")):
        element(topology, uid)["metadata"]["location"]["city"] = city
    network = parsed(topology)[0].network
    assert network.nodes == ["A", "B", "Bergen"]
    assert demands_on(network, parsed(gnpy_requests())[0].demands)[0].destination == "Bergen"


@pytest.mark.parametrize("network", [parsed(gnpy_topology())[0].network, NetworkDraft("ABC", [])])
def test_requests_on_gnpys_network_or_on_a_table(network):
    found, _ = parsed(gnpy_requests())
    assert [
        (
            each.id,
            each.source,
            each.destination,
            each.count,
            each.rate,
            each.via,
            each.disjoint_from,
            each.is_loose,
        )
        for each in demands_on(network, found.demands)
    ] == [("a", "A", "C", 1, 150, ["A", "B"], [], False), ("b", "C", "A", 1, 150, [], ["a"], False)]
    assert found.doubts == ["disjoint requests get routes that share no link, but they may share a node"]


@pytest.mark.parametrize(
    ("hops", "hop_type", "via", "words"),
    [
        (["Fiber AB0", "Edfa AB1", "Edfa BC0"], "STRICT", ["A", "B", "C"], "the two ends of its link"),
        (["nowhere", "roadm B"], "LOOSE", ["B"], "'nowhere' in request 'a'"),
    ],
)
def test_hops_that_are_no_nodes(hops, hop_type, via, words):
    services = {"path-request": [gnpy_request("a", "A", "C", *hops, hop_type=hop_type)]}
    modules = {"gnpy-network-topology:topology": gnpy_topology(), "gnpy-path-computation:services": services}
    found, _ = parsed({"gnpy-api:api": modules})
    with pytest.warns(InputWarning, match=words):
        [demand] = demands_on(found.network, found.demands)
    assert (demand.via, demand.is_loose) == (via, hop_type == "LOOSE")


def test_a_strict_hop_is_never_dropped():
    found, _ = parsed({"path-request": [gnpy_request("a", "A", "C", "nowhere")]})
    assert demands_on(NetworkDraft("ABC", []), found.demands)[0].via == ["nowhere"]


def test_a_route_in_gnpys_first_layout():
    hops = [{"index": 0, "unnumbered-hop": {"node-id": "roadm B", "hop-type": "loose"}}]
    request = gnpy_request("a", "A", "C") | {"optimizations": {"explicit-route-include-objects": hops}}
    [demand] = parsed({"path-request": [request]})[0].demands
    assert (demand.via, demand.is_loose) == (["roadm B"], True)


@pytest.mark.parametrize(
    ("route", "message"),
    [
        ({"route-object-include-exclude": [{"explicit-route-usage": "route-exclude-ero"}]}, "cannot exclude"),
        ({"route-object-exclude-always": [{"index": 0}]}, "cannot exclude"),
        ({"route-object-include-exclude": [{"label-hop": {"N": 0, "M": 4}}]}, "can only list nodes"),
    ],
)
def test_a_route_that_cannot_be_kept_is_refused(route, message):
    with pytest.raises(InputError, match=f"request 'a': a route {message}"):
        parsed({"path-request": [gnpy_request("a", "A", "C") | {"explicit-route-objects": route}]})


def test_from_the_files_to_routes(tmp_path):
    """On its own, b would take the shorter way through B."""
    requests = gnpy_requests()
    del requests["path-request"][1]["path-constraints"]
    for name, content in (("topology", gnpy_topology()), ("requests", requests)):
        (tmp_path / name).write_text(json.dumps(content))
    with pytest.warns(InputWarning) as caught:
        mesh = read(tmp_path / "requests", network=tmp_path / "topology", line_rate=100, switching=True)
    assert [mesh.nodes_along(row + 1, route) for row, route in enumerate(mesh.routes)] == [[*"ABC"], [*"CA"]]
    assert mesh.demands[:, 2].tolist() == [2, 1]
    assert any(
        "without a path_bandwidth is always one lightpath: 'b'" in str(each.message) for each in caught
    )


def test_fixed_slots_are_reported():
    requests = gnpy_requests()
    requests["path-request"][1]["path-constraints"]["te-bandwidth"]["effective-freq-slot"] = [
        {"N": 0, "M": 4}
    ]
    assert "ignored the frequency slots of 1 request: 'b'" in parsed(requests)[0].doubts


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [
        ("Edfa AB0", "roadm C", "lines part at 'Edfa AB0'"),
        ("roadm C", "Edfa AB0", "lines meet at 'Edfa AB0'"),
        ("trx A", "roadm B", "'trx A' is joined to two ROADMs"),
        ("trx A", "roadm X", "no element has the uid 'roadm X'"),
    ],
)
def test_wrong_connections(source, target, message):
    topology = gnpy_topology()
    add_line(topology, source, target)
    with pytest.raises(InputError, match=message):
        parsed(topology)


def test_wrong_requests():
    requests = gnpy_requests()
    requests["path-request"][1]["request-id"] = "c"
    with pytest.raises(InputError, match="synchronization 1: no request has the request-id 'b'"):
        parsed(requests)
    requests["path-request"][1]["request-id"] = "a"
    with pytest.raises(InputError, match="2 requests have the request-id 'a'"):
        parsed(requests)


def test_one_strict_hop_binds_the_route_and_a_group_parts_every_two():
    requests = [gnpy_request(key, "A", "C", "roadm A", "roadm B", hop_type="LOOSE") for key in "abc"]
    requests[0]["explicit-route-objects"]["route-object-include-exclude"][0]["num-unnum-hop"].pop("hop-type")
    found, _ = parsed(
        {"path-request": requests, "synchronization": [{"svec": {"request-id-number": [*"abc"]}}]}
    )
    assert [(each.is_loose, each.disjoint_from) for each in found.demands] == [
        (False, []),
        (True, ["a"]),
        (True, ["a", "b"]),
    ]


def test_a_distant_transceiver_is_a_node_and_one_place_for_all_is_none():
    topology = gnpy_topology()
    topology["elements"].append({"uid": "trx D", "type": "Transceiver"})
    add_line(topology, "roadm C", "trx D", 9)
    for each in topology["elements"]:
        each["metadata"] = {"location": {"latitude": 0, "longitude": 0}}
    network = parsed(topology)[0].network
    assert (links_of(network)[-1], network.coordinates) == (("CD", 9), None)


def test_a_name_that_fits_two_nodes_is_not_guessed():
    demands = parsed({"path-request": [gnpy_request("a", "fi", "b")]})[0].demands
    assert demands_on(NetworkDraft(["FI", "Fi", "B"], []), demands)[0][:2] == ("trx fi", "B")
