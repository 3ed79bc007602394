"""GraphML, from the Topology Zoo, NetworkX, Gephi, igraph or yEd."""

from xml.etree.ElementTree import Element

from fiberbench.errors import InputError, counted
from fiberbench.formats.drafts import NetworkFile
from fiberbench.formats.files import warn
from fiberbench.formats.networks.attributed import Item, network_of


def parse(root: Element) -> NetworkFile:
    if not (graphs := root.findall("graph")):
        raise InputError("the GraphML has no <graph>")
    if graphs[1:]:
        warn(f"only the first of {len(graphs)} graphs is read")
    graph = graphs[0]
    if graph.find(".//hyperedge") is not None:
        raise InputError("the graph has a <hyperedge>, but a link joins two nodes")
    edge_elements = list(graph.iter("edge"))
    ends = {edge.get(end) for edge in edge_elements for end in ("source", "target")}
    # A node that holds a graph is a frame round a group, unless an edge ends there.
    node_elements = [
        node for node in graph.iter("node") if node.find("graph") is None or node.get("id") in ends
    ]
    nodes = _items(root, node_elements, "node", "id")
    edges = _items(root, edge_elements, "edge", "source", "target")
    default = str(graph.get("edgedefault") == "directed").lower()
    two_way = [
        edge
        for edge, element in zip(edges, edge_elements, strict=True)
        if element.get("directed", default) not in ("true", "1")
    ]
    if (directed := len(two_way) < len(edges)) and two_way:
        warn(f"among directed edges, a link each way is made of {counted(len(two_way), 'undirected edge')}")
        edges += [edge._replace(ids=edge.ids[::-1]) for edge in two_way]
    return NetworkFile("a GraphML graph", network_of(nodes, edges, directed))


def _items(root: Element, elements: list[Element], kind: str, *id_names: str) -> list[Item]:
    keys = [key for key in root.findall("key") if key.get("for", "all") in (kind, "all")]
    names = {key.get("id", ""): key.get("attr.name") or key.get("id", "") for key in keys}
    defaults = {names[key.get("id", "")]: text for key in keys if (text := key.findtext("default"))}
    items = []
    for row, element in enumerate(elements, start=1):
        attributes = dict(defaults)
        for data in element.findall("data"):
            if len(data):
                attributes = _drawn(data) | attributes
            else:
                attributes[names.get(key := data.get("key", ""), key)] = data.text or ""
        items.append(Item(tuple(map(element.get, id_names)), attributes, f"{kind} {row}"))
    return items


def _drawn(data: Element) -> dict[str, str]:
    """yEd keeps a node's label and place in its picture."""
    geometry = data.find("*/Geometry")
    place = {} if geometry is None else {key: geometry.get(key, "") for key in "xy"}
    return place | {"label": data.findtext("*/NodeLabel", "")}
