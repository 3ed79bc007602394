"""Small files in each format, made up for these tests."""

import json
import warnings
from itertools import pairwise

from fiberbench.formats.files import decode
from fiberbench.formats.networks import network_file


def parsed(content):
    """The file, and its warnings as one text."""
    data = (
        content
        if isinstance(content, bytes)
        else (content if isinstance(content, str) else json.dumps(content)).encode()
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = network_file(decode(data)[0], data)
    return found, "\n".join(str(each.message) for each in caught)


# One degree of a great circle is 111.195 km, and A to C is a quarter of one.
LENGTHS = [111.195, 10007.543, 10007.543]

NATIVE = """?SNDlib native format; type: network; version: 1.0
# network three
NODES (
  A ( 0.00 0.00 )
  B ( 1.00 0.00 )
  C (0 90)  # the pole
)
LINKS (
  L1 ( A B ) 0.00 0.00 0.00 7.00 ( 40.00 9.00 160.00 27.00 )
  L2 ( B C ) 0.00 0.00 0.00 7.00 ( )
  L3 ( A C ) 0.00 0.00 0.00 7.00 ( 40.00 9.00 )
)
DEMANDS (
  D1 ( A B ) 1 2.50 UNLIMITED
  D2 ( C A ) 1 3.00 UNLIMITED
  D3 ( B C ) 1 0.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 )
    P_1 ( L3 L2 )
  )
)
"""

SNDLIB_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="A"><coordinates><x>0.0</x><y>0.0</y></coordinates></node>
   <node id="B"><coordinates><x>1.0</x><y>0.0</y></coordinates></node>
   <node id="C"><coordinates><x>0.0</x><y>90.0</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1"><source>A</source><target>B</target><setupCost>7.0</setupCost></link>
   <link id="L2"><source>B</source><target>C</target></link>
   <link id="L3"><source>A</source><target>C</target></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>A</source><target>B</target><demandValue>2.5</demandValue>
   <admissiblePaths><admissiblePath id="P_0"><linkId>L1</linkId></admissiblePath></admissiblePaths>
  </demand>
  <demand id="D2"><source>C</source><target>A</target><demandValue>3.0</demandValue></demand>
  <demand id="D3"><source>B</source><target>C</target><demandValue>0.0</demandValue></demand>
 </demands>
</network>
"""

# As the Topology Zoo has them: a repeated label, an undeclared parallel edge, a loop, a node without a place.
GML = """graph [
  Note "a ] and a # in
text"
  node [ id 0 label "A &amp; Co" Longitude 0 Internal 1 Latitude 0 ]
  node [ id 1 label "Twin" Longitude 1.0 Latitude 0 ]
  node [ id 2 label "Twin" Longitude 3.0 Latitude 0 ]
  node [ id 7 label "Peer" Internal 0 ]
  edge [ source 0 target 1 id "e0" LinkSpeedRaw 10000000000.0 ]
  edge [ source 1 target 0 ]
  edge [ source 1 target 1 ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 7 ]
]
"""

GRAPHML = """<?xml version="1.0" encoding="utf-8"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
 <key attr.name="label" attr.type="string" for="node" id="d0"/>
 <key attr.name="Longitude" attr.type="double" for="node" id="d1"/>
 <key attr.name="Latitude" attr.type="double" for="node" id="d2"><default>0</default></key>
 <key attr.name="key" attr.type="int" for="edge" id="d3"/>
 <graph edgedefault="undirected">
  <node id="0"><data key="d0">A &amp; Co</data><data key="d1">0</data></node>
  <node id="1"><data key="d0">Twin</data><data key="d1">1.0</data></node>
  <node id="2"><data key="d0">Twin</data><data key="d1">3.0</data></node>
  <node id="7"><data key="d0">Peer</data></node>
  <edge source="0" target="1"><data key="d3">0</data></edge>
  <edge source="1" target="0"><data key="d3">1</data></edge>
  <edge source="1" target="1"/><edge source="1" target="2"/><edge source="2" target="7"/>
 </graph>
</graphml>
"""


def node_link():
    return {
        "directed": False,
        "graph": {"demands": {"0": {"2": 1.5}}},
        "nodes": [{"id": row, "name": name, "pos": [row + 0.5, 0]} for row, name in enumerate("ABC")],
        "links": [{"source": 0, "target": 1, "dist": 5, "laid": 2}, {"source": 1, "target": 2, "dist": 7.5}],
    }


def add_line(topology, source, target, *spans, tag=""):
    """One direction: each span of fiber is followed by an amplifier and a splice."""
    chain = [source]
    for span, km in enumerate(spans):
        for kind, details in (
            ("Fiber", {"params": {"length": km, "length_units": "km"}}),
            ("Edfa", {}),
            ("Fused", {}),
        ):
            chain.append(f"{kind} {source[-1]}{target[-1]}{span}{tag}")
            topology["elements"].append({"uid": chain[-1], "type": kind} | details)
    topology["connections"] += [
        {"from_node": one, "to_node": other} for one, other in pairwise([*chain, target])
    ]


def gnpy_topology():
    """A triangle: A - B is 50 km, B - C 40 and A - C 100."""
    topology = {"elements": [], "connections": []}
    for east, city in enumerate("ABC"):
        place = {"metadata": {"location": {"city": city, "latitude": 1.0, "longitude": east}}}
        topology["elements"] += [
            {"uid": f"trx {city}", "type": "Transceiver"} | place,
            {"uid": f"roadm {city}", "type": "Roadm"} | place,
        ]
        add_line(topology, f"trx {city}", f"roadm {city}")
        add_line(topology, f"roadm {city}", f"trx {city}")
    for one, other, *spans in (("A", "B", 20, 30), ("B", "C", 40), ("A", "C", 100)):
        add_line(topology, f"roadm {one}", f"roadm {other}", *spans)
        add_line(topology, f"roadm {other}", f"roadm {one}", *spans[::-1])
    return topology


def gnpy_request(key, source, destination, *via, hop_type="STRICT"):
    hops = [
        {
            "index": index,
            "explicit-route-usage": "route-include-ero",
            "num-unnum-hop": {"node-id": node, "hop-type": hop_type},
        }
        for index, node in enumerate(via)
    ]
    return {
        "request-id": key,
        "source": f"trx {source}",
        "destination": f"trx {destination}",
        "path-constraints": {
            "te-bandwidth": {"path_bandwidth": 150e9, "effective-freq-slot": [{"N": None, "M": None}]}
        },
        "explicit-route-objects": {"route-object-include-exclude": hops[::-1]},
    }


def gnpy_requests():
    return {
        "path-request": [gnpy_request("a", "A", "C", "roadm A", "roadm B"), gnpy_request("b", "C", "A")],
        "synchronization": [
            {"svec": {"relaxable": False, "disjointness": "node link", "request-id-number": ["a", "b"]}}
        ],
    }
