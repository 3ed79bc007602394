"""Columns that are not applied, names that are not known, and encodings that are guessed."""

import json

import pytest

from fiberbench import InputError
from fiberbench.formats.instances import Flags, read_explained
from fiberbench.formats.nodes import Nodes
from tests.formats.saving import warned

pytestmark = pytest.mark.filterwarnings("ignore::fiberbench.InputWarning")

LINKS = ["from,to,km", "A,B,10", "B,C,20", "C,D,30", "B,D,45"]
DEMANDS = ["from,to,count", "A,C,4", "B,D,3"]


def table(rows, *column):
    """With one more column, which is filled at its top and its bottom."""
    cells = [*column[:2], *[""] * (len(rows) - 3), *column[2:]] if column else [""] * len(rows)
    return "\n".join(f"{row},{cell}" for row, cell in zip(rows, cells, strict=True))


@pytest.mark.parametrize(
    ("column", "advice"),
    [
        (("1+1", "x", ""), "--column protected="),
        (("Protection path", "A | B | D | C", ""), "a second route needs a row"),
        (("Weg", "", "B-C-D"), "--column route="),
        (("Max length (km)", "20", "20"), "--reach"),
        (("Direction", "east", "west"), "the network decides"),
        (("ITU channel", "C21", ""), "the solver chooses"),
        (("Status", "live", "Cancelled"), "every row is read"),
        (("Include?", "yes", "no"), "every row is read"),
        (("Status", "live", "ordered"), None),
        (("Label", "A-C", "B-D"), None),
        (("Reach", "", ""), None),
    ],
)
def test_columns_of_demands(load, column, advice):
    mesh = load(table(DEMANDS, *column), network=table(LINKS))
    assert warned(mesh, *[f"is not applied; {advice}"] * bool(advice)).lightpath_count == 7


@pytest.mark.parametrize(
    ("column", "advice"),
    [
        (("Fibre", "2", "1"), "--column laid="),
        (("Qty", "2", "1"), "--column laid="),
        (("Free channels", "40", "8"), "all fibers are empty and alike"),
        (("State", "up", "decommissioned"), "every row is read"),
        (("State", "Oregon", "Delaware"), None),
        (("Fiber", "SSMF", "G.652"), None),
    ],
)
def test_columns_of_links(load, column, advice):
    mesh = load(table(DEMANDS), network=table(LINKS, *column))
    assert warned(mesh, *[f"is not applied; {advice}"] * bool(advice)).laid is None


def test_a_date_is_no_route_through_numbered_nodes(load):
    warned(load("from,to,count,Due\n1,3,2,1/2/3\n", network="from,to,km\n1,2,5\n2,3,5\n"))


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("GEANT", "did you mean 'GEANT (3)' or 'GEANT (52)'?"),
        ("frankfurt", "did you mean 'Frankfurt am Main'?"),
        ("Cogant", "the nearest is 'Cogent'"),
        ("Paris", "no name is like it among 'Cogent', 'GEANT (3)', 'GEANT (52)', 'Frankfurt am Main'"),
    ],
)
def test_the_hint_for_an_unknown_node(name, hint):
    with pytest.raises(InputError) as raised:
        Nodes(["Cogent", "GEANT (3)", "GEANT (52)", "Frankfurt am Main"]).number(name)
    assert str(raised.value).endswith(hint)


MESH_FILE = json.dumps(
    {"format": "fiberbench-mesh/1", "nodes": ["Köln", "Bonn"], "links": [[1, 2]], "demands": [[1, 2]]},
    ensure_ascii=False,
)
GML = 'graph [ node [ id 0 label "Köln" ] node [ id 1 label "Bonn" ] edge [ source 0 target 1 ] ]'


@pytest.mark.parametrize("encoding", ["utf-8", "windows-1252"])
@pytest.mark.parametrize(("text", "is_network"), [(MESH_FILE, False), (MESH_FILE, True), (GML, True)])
def test_a_guessed_encoding_is_told(tmp_path, text, is_network, encoding):
    (file := tmp_path / "file").write_bytes(text.encode(encoding))
    (demands := tmp_path / "d.csv").write_bytes("from,to\nKöln,Bonn\n".encode())
    instance, notes = (
        read_explained(demands, Flags(network=file)) if is_network else read_explained(file, Flags())
    )
    assert instance.nodes == ("Köln", "Bonn")
    assert ("windows-1252" in " ".join(notes)) == (encoding != "utf-8")


def test_a_header_that_repeats_cannot_be_chosen_by_name(load):
    mesh = load("from,to,Lambdas,Lambdas\nA,C,4,9\n", network=table(LINKS))
    assert warned(mesh, "several columns are headed 'Lambdas', and only the first").lightpath_count == 4
