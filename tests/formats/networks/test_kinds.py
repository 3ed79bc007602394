import gzip
import pickle

import pytest

from fiberbench.errors import InputError
from fiberbench.formats.networks import foreign_kind
from tests.formats.networks.samples import GRAPHML, parsed


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("<!DOCTYPE html><html><p>Not found", "a web page"),
        ('<?xml version="1.0"?><gexf/>', "a GEXF graph"),
        ("<shop><item/></shop>", "XML about 'shop'"),
        ("?SNDlib native format; type: model; version: 1.0\n", "an SNDlib model"),
        ("graph G {\n a -- b }", "a Graphviz graph"),
        ("*Vertices 3\n", "a Pajek network"),
        ("c mine\np edge 3 2\n", "a DIMACS file"),
        ('{"type": "FeatureCollection", "features": []}', "GeoJSON"),
        ('{"Edfa": [], "Fiber": []}', "GNPy's equipment library"),
        ('{"nodes": [{"id": 0}], "adjacency": [[]]}', "NetworkX's adjacency JSON"),
        ('{"elements": {"nodes": [{"data": {}}]}}', "a Cytoscape graph"),
    ],
)
def test_foreign_text_is_named(text, kind):
    with pytest.raises(InputError, match=f"this seems to be {kind}"):
        parsed(text)


@pytest.mark.parametrize(
    ("data", "kind"),
    [(gzip.compress(b"x"), "compressed"), (b"%PDF-1.7", "PDF"), (pickle.dumps([1]), "pickle")],
)
def test_foreign_bytes_are_named(data, kind):
    assert kind in foreign_kind(data)


@pytest.mark.parametrize(
    "text",
    [
        "graph,start,end\ng,1,2\n",
        "<draft> of the plan\nstart,end\n1,2\n",
        "NODES (west)\nfrom,to\nA,B\n",
        '{"demands": [[1, 2]], "elements": [], "features": 1}',
        '{"format": "fiberbench-mesh/1", "nodes": [{"id": 1}]}',
    ],
)
def test_tables_and_our_own_json_are_left_alone(text):
    assert (parsed(text)[0], foreign_kind(text.encode())) == (None, None)


@pytest.mark.parametrize(
    ("declared", "actual"),
    [("ISO-8859-2", "iso-8859-2"), ("ISO-8859-2", "utf-8"), ("utf-8", "utf-16"), ("utf-8", "utf-8-sig")],
)
def test_xml_in_any_encoding(declared, actual):
    data = GRAPHML.replace("utf-8", declared).replace("Peer", "Łódź").encode(actual)
    assert parsed(data)[0].network.nodes[-1] == "Łódź"


def with_doctype(doctype):
    return GRAPHML.replace("<graphml", f"<!DOCTYPE graphml {doctype}><graphml")


@pytest.mark.parametrize(
    "definitions",
    [
        '<!ENTITY a "aaaa"><!ENTITY x "&a;&a;&a;">',
        '<!ENTITY x SYSTEM "{file}">',
        '<!ENTITY % outside SYSTEM "{file}">%outside;',
        '<!ATTLIST node x CDATA "aaaa">',
    ],
)
def test_xml_cannot_define_anything(tmp_path, definitions):
    (file := tmp_path / "other.txt").write_text("private")
    with pytest.raises(InputError, match="unsafe"):
        parsed(with_doctype(f"[{definitions.format(file=file.as_uri())}]").replace("Peer", "&x;"))


def test_xml_opens_no_other_file(tmp_path):
    (file := tmp_path / "other.dtd").write_text('<!ENTITY x "private">')
    text = with_doctype(f'SYSTEM "{file.as_uri()}"')
    include = f'<include xmlns="http://www.w3.org/2001/XInclude" href="{file.as_uri()}" parse="text"/>'
    assert parsed(text)[0].network.nodes[-1] == "Peer"
    assert "private" not in str(parsed(text.replace("Peer", include)))
    with pytest.raises(InputError, match="not valid XML"):
        parsed(text.replace("Peer", "&x;"))
