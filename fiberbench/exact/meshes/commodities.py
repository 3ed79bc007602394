"""The free demands, gathered into flows that share a source."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fiberbench.graphs.shortest import by_node, tree_from
from fiberbench.graphs.traffic import Traffic
from fiberbench.model import Ints


class Commodity(NamedTuple):
    source: int
    demands: Ints
    copies: Ints
    arcs: Ints
    """Those that its routes can use."""


def commodities_of(traffic: Traffic, *, apart: bool) -> Iterator[Commodity]:
    """One for each source; or ``apart``, one for each lightpath, so that its length can be limited."""
    graph, free = traffic.graph, np.flatnonzero(traffic.is_free)
    for source, places in by_node(traffic.source[free]):
        demands = free[places]
        distance = tree_from(graph, traffic.length, source)[0]
        spare = traffic.reach - distance[graph.tail] - traffic.length[graph.link]
        spare[graph.head == source] = -1
        if not apart:
            yield Commodity(source, demands, traffic.copies[demands], np.flatnonzero(spare >= 0))
            continue
        for demand in demands:
            left = tree_from(traffic.backward, traffic.length, int(traffic.target[demand]))[0]
            arcs = np.flatnonzero(spare >= left[graph.head])
            yield from [Commodity(source, np.array([demand]), np.ones(1, np.int64), arcs)] * traffic.copies[
                demand
            ]


def take_route(traffic: Traffic, flow: dict[int, int], source: int, target: int) -> list[int]:
    """Remove one unit from a flow by arc, walking back from the target. Loops on the way are dropped."""
    graph = traffic.graph
    nodes, links = [target], []
    while nodes[-1] != source:
        arc = next(arc for arc, amount in flow.items() if amount and graph.head[arc] == nodes[-1])
        flow[arc] -= 1
        links.append(int(graph.link[arc]))
        if (tail := int(graph.tail[arc])) in nodes:
            kept = nodes.index(tail)
            nodes, links = nodes[: kept + 1], links[:kept]
        else:
            nodes.append(tail)
    return links[::-1]
