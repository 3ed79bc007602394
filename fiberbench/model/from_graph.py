"""The fields of a mesh, from a NetworkX graph."""

from collections.abc import Iterable, Sequence
from typing import Any

from fiberbench.errors import InputError
from fiberbench.model.checks import is_list, shown

_LENGTH_NAMES = ("length", "distance", "dist", "weight")


def fields_of_graph(graph: Any, demands: Iterable[Sequence[Any]], length: str | None) -> dict[str, Any]:
    if not hasattr(graph, "is_directed"):
        raise InputError(f"expected a NetworkX graph, not a {type(graph).__name__}")
    numbers = {node: number for number, node in enumerate(graph, start=1)}
    edges = list(graph.edges(data=True))
    attributes = {name for *_, data in edges for name in data}
    length = length or next((name for name in _LENGTH_NAMES if name in attributes), None)
    for one, other, data in edges:
        if length is not None and length not in data:
            raise InputError(f"the edge from {shown(one)} to {shown(other)} has no {length!r}")
    points = [data.get("pos") for _, data in graph.nodes(data=True)]
    if isinstance(demands, dict):
        demands = [(*pair, count) for pair, count in demands.items()]
    return {
        "nodes": list(map(str, graph)),
        "links": [[numbers[one], numbers[other]] for one, other, _ in edges],
        "demands": [_numbered(demand, row, numbers) for row, demand in enumerate(demands, start=1)],
        "lengths": None if length is None else [data[length] for *_, data in edges],
        "laid": [data.get("laid", 0) for *_, data in edges] if "laid" in attributes else None,
        "directed": graph.is_directed(),
        "coordinates": points if any(point is not None for point in points) else None,
        "name": str(graph.name),
    }


def _numbered(demand: Sequence[Any], row: int, numbers: dict[Any, int]) -> list[Any]:
    if not is_list(demand) or len(demand) not in (2, 3):
        raise InputError(f"demand {row} must be two nodes and perhaps a count, not {shown(demand)}")
    for node in demand[:2]:
        if isinstance(node, list) or node not in numbers:
            raise InputError(f"demand {row}: {shown(node)} is no node of the graph")
    return [numbers[demand[0]], numbers[demand[1]], *demand[2:]]
