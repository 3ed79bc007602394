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
        (("Remark", "", "Cancelled"), "every row is read"),
        (("Class", "1+1", "bronze"), "--column protected="),
        (("Way", "CW", "ccw"), "the network decides"),
        (("Kind", "", "one-way"), "the network decides"),
        (("Width (GHz)", "50", "100"), "every lightpath takes one wavelength"),
        (("Line rate", "100", "400"), "--line-rate GBPS is the same"),
        (("Avoid", "B", ""), "a column 'route' names"),
        (("Spare lambdas", "1", "2"), "only one column counts"),
        (("System: nb of channels", "80", "80"), None),
        (("Status", "live", "ordered"), None),
        (("Remark", "not cancelled", "unprotected"), None),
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
        (("Available", "yes", "no"), "every row is read"),
        (("Used", "0", "2"), "all fibers are empty and alike"),
        (("Used", "0", "0"), None),
        *(
            (column, "every link of a table carries both ways")
            for column in [
                ("One-way", "yes", ""),
                ("Two way?", "yes", "no"),
                ("Simplex", "", "x"),
                ("Dir.", "A>Z", "both"),
                ("Type", "", "one-way"),
                ("Mode", "Unidirectional", "bidirectional"),
            ]
        ),
        (("Type", "buried", "aerial"), None),
        (("State", "Oregon", "Delaware"), None),
        (("Fiber", "SSMF", "G.652"), None),
    ],
)
def test_columns_of_links(load, column, advice):
    mesh = load(table(DEMANDS), network=table(LINKS, *column))
    assert warned(mesh, *[f"is not applied; {advice}"] * bool(advice)).laid is None


@pytest.mark.parametrize("network", [LINKS, LINKS[:-1]], ids=["mesh", "line"])
@pytest.mark.parametrize(
    ("fibers", "doubt"),
    [
        ("from,to,Fibers,Status\nA,B,2,retired", "'Status' is not applied; every row is read"),
        ("from,to,Fibers,Lit\nA,B,2,1", "'Lit' is not applied; all fibers are empty"),
        ("from,to,Fibers (in use)\nA,B,2", "is read as fibers that are there and empty"),
        ("from,to,Fibers,Owner\nA,B,2,us", None),
    ],
)
def test_columns_of_fibers(load, network, fibers, doubt):
    warned(load(table(DEMANDS), network=table(network), fibers=fibers), *filter(None, [doubt]))


@pytest.mark.parametrize(
    ("demands", "lightpaths", "doubt"),
    [
        ("from,to,Traffic (kbps)\nA,C,250000000", 3, None),
        ("from,to,Traffic [bit/s]\nA,C,2.5e11", 3, None),
        ("from,to,Traffic,Unit\nA,C,250,Gbps", 3, None),
        ("from,to,Traffic,Type\nA,C,250,T", 3, None),
        (
            "from,to,Traffic,Unit\nA,C,250,Gbps\nB,D,2,Tbps",
            4,
            "in Gbit/s, though the column 'Unit' says Tbit/s",
        ),
        ("In Tb/s\n\nfrom,to,Traffic\nA,C,2", 1, "in Gbit/s, though the title 'In Tb/s' says Tbit/s"),
        ("In Tb/s\n\nfrom,to,Traffic (Gb/s)\nA,C,2", 1, None),
        ("The 1.6 Tb/s upgrade\n\nfrom,to,Traffic\nA,C,250", 3, None),
        ("from,to,Traffic (x100G)\nA,C,3", 1, "are read as they stand"),
        ("from,to,Demand (in 100G)\nA,C,3", 1, "are read as they stand"),
        ("from,to,Gbps,Route (avoid)\nA,C,100,D", 1, "is read as nodes to pass"),
    ],
)
def test_what_qualifies_a_column_of_demands(load, demands, lightpaths, doubt):
    mesh = load(demands, network=table(LINKS), line_rate=100)
    assert warned(mesh, *filter(None, [doubt])).lightpath_count == lightpaths


@pytest.mark.parametrize(
    ("links", "doubt"),
    [
        ("from,to,Length,Unit\nA,B,10,km\nB,C,900,m", "in km, though the column 'Unit' says m"),
        ("from,to,Length,Unit\nA,B,10,km\nB,C,9,km", None),
        ("from,to,Length (mi),Unit\nA,B,10,miles\nB,C,9,mi", None),
        ("from,to,Length (x100 km)\nA,B,10\nB,C,9", "are read as they stand"),
        ("from,to,km,Fibers needed\nA,B,10,1\nB,C,9,1", "is read as fibers that are there"),
        ("from,to,km,Fibers (new)\nA,B,10,1\nB,C,9,1", "is read as fibers that are there"),
        ("from,to,km,Fibers (unused)\nA,B,10,1\nB,C,9,1", None),
    ],
)
def test_what_qualifies_a_column_of_links(load, links, doubt):
    warned(load("from,to\nA,C", network=links, switching=True), *filter(None, [doubt]))


@pytest.mark.parametrize("there", ["Fibers", "Existing fibers"])
def test_fibers_that_are_needed_give_way_to_those_that_are_there(load, there):
    both = f"from,to,Fibers needed,{there}\nA,C,5,2"
    for files in ({"network": both}, {"network": "from,to\nA,C", "fibers": both}):
        mesh = warned(load("from,to\nA,C", switching=True, **files), "and not 'Fibers needed'")
        assert mesh.laid.tolist() == [2]


def test_a_factor_in_the_header_of_a_count(load):
    warned(load("from,to,Count (thousands)\nA,C,3", network=table(LINKS)), "factor is not applied")
    warned(load("from,to,Qty (x100G)\nA,C,3", network=table(LINKS)))


def test_a_column_that_the_user_names_is_not_doubted(load):
    links = "from,to,km,Fibers (new)\nA,C,10,1"
    warned(load("from,to\nA,C", network=links, switching=True, columns={"laid": "Fibers (new)"}))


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
