"""From pairs of nodes to spans. No tie is broken by the order of the network's rows."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from fiberbench.formats.flags import Route
from fiberbench.formats.network import Graph, Network, Nodes
from fiberbench.formats.tables.cells import name_key
from fiberbench.formats.tables.table import Table
from fiberbench.model import Ints
from fiberbench.model.checks import shown


class Routed(NamedTuple):
    """Spans, the table row that each comes from, and how they were found."""

    first: Ints
    last: Ints
    row: Ints
    how: str


def route_pairs(table: Table, network: Network, route: Route) -> Routed:
    assert network.nodes is not None
    nodes = Nodes(network.nodes) if network.mesh is None else network.mesh.nodes
    source, destination = nodes.column(table, "source"), nodes.column(table, "destination")
    table.refuse(source == destination, "both ends are the same node, {!r}", table.texts("source"))
    if network.mesh is not None:
        return _through_mesh(table, network, network.mesh, source, destination)
    rows = np.arange(len(table))
    if network.topology == "line":
        return Routed(
            np.minimum(source, destination) + 1, np.maximum(source, destination), rows, "node names"
        )
    how = "node names, routed in node order"
    if route != "clockwise":
        goes_back, ties = _is_shorter_backward(network, nodes, source, destination)
        source, destination = np.where(goes_back, (destination, source), (source, destination))
        how = "node names, routed the shorter way" + f"; {ties:,} equally long both ways" * bool(ties)
    return Routed(source + 1, (destination - 1) % len(nodes.names) + 1, rows, how)


def _is_shorter_backward(network: Network, nodes: Nodes, source: Ints, destination: Ints) -> tuple[Ints, int]:
    """On a tie, the way that leaves the alphabetically first end toward its alphabetically first neighbor."""
    size = len(nodes.names)
    lengths = np.rint(np.array(network.lengths or [1] * size) * 1000).astype(np.int64)
    position = np.cumsum(lengths) - lengths
    excess = 2 * ((position[destination] - position[source]) % lengths.sum()) - lengths.sum()
    rank = np.argsort(np.argsort([name_key(name) for name in nodes.names]))
    leaves_backward = np.roll(rank, 1) < np.roll(rank, -1)
    on_a_tie = np.where(
        rank[source] < rank[destination], leaves_backward[source], ~leaves_backward[destination]
    )
    return np.where(excess == 0, on_a_tie, excess > 0), int(np.sum(excess == 0))


def _through_mesh(table: Table, corridor: Network, mesh: Graph, source: Ints, destination: Ints) -> Routed:
    import networkx

    assert corridor.nodes is not None
    keys = [name_key(name) for name in mesh.nodes.names]
    graph = networkx.Graph()
    graph.add_weighted_edges_from(
        sorted(
            (keys[one], keys[other], round(length * 1000)) for (one, other), length in mesh.distance.items()
        )
    )
    stops = [name_key(name) for name in corridor.nodes]
    stops += stops[: corridor.topology == "ring"]
    link_of = {frozenset(ends): link for link, ends in enumerate(pairwise(stops), start=1)}
    paths_from = cache(lambda node: networkx.single_source_dijkstra_path(graph, node))

    def stretches(path: list[str]) -> Iterator[tuple[int, int]]:
        for is_along, steps in groupby(pairwise(path), key=lambda step: frozenset(step) in link_of):
            if is_along:
                run = list(steps)
                ends = link_of[frozenset(run[0])], link_of[frozenset(run[-1])]
                yield ends if run[0][0] == stops[ends[0] - 1] else ends[::-1]

    found: dict[tuple[str, str], list[tuple[int, int]]] = {}
    spans = []
    for row, pair in enumerate(zip(source.tolist(), destination.tolist(), strict=True)):
        one, other = sorted(keys[node] for node in pair)
        if (one, other) not in found:
            if other not in paths_from(one):
                raise table.error(
                    row, "no path joins " + " and ".join(repr(mesh.nodes.names[n]) for n in pair)
                )
            found[one, other] = list(stretches(paths_from(one)[other]))
        spans += [(*span, row) for span in found[one, other]]
    first, last, rows = np.array(spans, dtype=np.int64).reshape(-1, 3).T
    how = "node names, routed on shortest paths"
    if len(away := np.delete(table.row_numbers, rows)):
        how += f"; {len(away):,} of {len(table):,} rows avoid the corridor: {shown(away)}"
    return Routed(first, last, rows, how)
