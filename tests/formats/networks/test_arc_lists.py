import pytest

from fiberbench.errors import InputError
from fiberbench.formats.networks import network_file


def parsed(text):
    return network_file(text, text.encode())


@pytest.mark.parametrize("text", ["3 3\r\n0\t1\r\n1\t0\r\n1\t2\r\n", "# mine\n3;3\n\n0;1\n1;0\n 1 2 "])
def test_arcs_are_one_way_links_between_nodes_named_from_0(text):
    network = parsed(text).network
    assert (network.nodes, network.links) == (["0", "1", "2"], [(0, 1), (1, 0), (1, 2)])
    assert network.directed


def test_traffic_keeps_its_order_and_is_free():
    found = parsed("3\n0 2\n2 1\n0 2\n")
    assert [(each.source, each.destination, each.count, each.place) for each in found.demands] == [
        ("0", "2", 1, "line 2"),
        ("2", "1", 1, "line 3"),
        ("0", "2", 1, "line 4"),
    ]
    assert found.has_free_routes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 3\n0 1\n1 2\n", "announces 3 arcs, but has 2"),
        ("1\n0 1\n1 2\n", "announces 1 lightpath, but has 2"),
        ("3 2\n0 1\n1 3\n", "line 3: there is no node 3"),
        ("2\n0 1\n1 1\n", "line 3: both ends are node 1"),
        ("2\n0 1\n1\n", "line 3: expected the numbers of two nodes"),
        ("2\n0 1\n1 x\n", "line 3: expected the numbers of two nodes, not '1 x'"),
        ("99999999999 1\n0 1\n", "over the limit"),
    ],
)
def test_faults_are_placed(text, message):
    with pytest.raises(InputError, match=message):
        parsed(text)


@pytest.mark.parametrize("text", ["", "start,end\n1,2\n", "1,5\n2,3\n", "2 2 0 0\n1 0 5 1\n2 1 3 1\n"])
def test_tables_are_left_alone(text):
    assert parsed(text) is None
