"""The cheapest route of a lightpath, on all wavelengths of a group at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fiberbench.graphs.graph import Graph
from fiberbench.graphs.traffic import Traffic
from fiberbench.model import Ints
from fiberbench.runtime.jit import step, unsigned
from fiberbench.search.meshes.wavelengths.vectors import (
    LANES,
    Costs,
    filled,
    is_below,
    least,
    lesser,
    load,
    plus,
    store,
)

Indices = NDArray[np.uint32]

_NOWHERE = 2**62


class Network(NamedTuple):
    """Unsigned, which spares the kernels a test for negative indices."""

    arcs: Indices
    """Rows of tail, head and link."""
    everywhere: Indices
    """All arcs, and then all again backward."""
    entering: Indices
    """The arcs into node v are the rows ``entering[v]`` to ``entering[v + 1]`` of ``inward``."""
    inward: Indices
    length: Ints
    reach: int


class Table(NamedTuple):
    """Rows of ``width`` wavelengths, a multiple of ``LANES``."""

    width: int
    cost: Costs
    """By link."""
    distance: Costs
    """By node, from the source; and a last row that stays infinite."""
    visit: Ints
    """By node: the move for which its distances hold."""


def network_of(traffic: Traffic) -> Network:
    def rows(graph: Graph) -> Indices:
        return np.column_stack((graph.tail, graph.head, graph.link)).astype(np.uint32)

    order = np.arange(len(traffic.graph.link), dtype=np.uint32)
    inward = traffic.backward.begins.astype(np.uint32), rows(traffic.backward)
    everywhere = np.append(order, order[::-1])
    return Network(rows(traffic.graph), everywhere, *inward, traffic.length, traffic.reach)


@step
def cheapest_along(table: Table, links: Indices, begin: int, end: int, turn: int) -> tuple[int, int]:
    """The least cost of one route, and its wavelength. ``turn`` settles ties."""
    best, where = _NOWHERE, 0
    for block in range(0, table.width, LANES):
        total = filled(0)
        for hop in range(begin, end):
            total = plus(total, load(table.cost, links[unsigned(hop)] * table.width + block))
        found = least(total, turn)
        if found < best:
            best, where = found, block
    return best // LANES, where + best % LANES


@step
def start_at(table: Table, source: int, move: int) -> None:
    table.visit[source] = move
    for block in range(0, table.width, LANES):
        store(table.distance, source * table.width + block, filled(0))


@step
def relax(table: Table, network: Network, arcs: Indices, begin: int, end: int, move: int) -> bool:
    """One pass over these arcs. Did any distance fall?"""
    width, cost, distance, visit = table
    has_fallen = False
    for place in range(begin, end):
        arc = arcs[unsigned(place)]
        tail, head, link = network.arcs[arc, 0], network.arcs[arc, 1], network.arcs[arc, 2]
        start = (tail if visit[tail] == move else len(visit)) * width
        known = (head if visit[head] == move else len(visit)) * width
        visit[head] = move
        block = 0
        while True:
            old = load(distance, known + block)
            new = plus(load(distance, start + block), load(cost, link * width + block))
            has_fallen |= is_below(new, old)
            store(distance, head * width + block, lesser(new, old))
            block += LANES
            if block == width:
                break
    return has_fallen


@step
def cheapest_at(table: Table, target: int, move: int, turn: int) -> tuple[int, int]:
    """The least distance, and its wavelength."""
    best, where = _NOWHERE, 0
    for block in range(0, table.width if table.visit[target] == move else 0, LANES):
        found = least(load(table.distance, target * table.width + block), turn)
        if found < best:
            best, where = found, block
    return best // LANES, where + best % LANES


@step
def trace(
    table: Table, network: Network, source: int, target: int, lane: int, move: int, route: Indices
) -> int:
    """Write the route from the target back, and return its hops, or 0 if it is beyond reach.

    The target's distance must be finite. Costs are positive, so distances fall and no node repeats.
    """
    width, cost, distance, visit = table
    node, hops, length = target, 0, 0
    while node != source:
        best = 2**62
        for arc in range(network.entering[unsigned(node)], network.entering[unsigned(node + 1)]):
            tail, link = network.inward[arc, 1], network.inward[arc, 2]
            start = (tail if visit[tail] == move else len(visit)) * width
            total = np.int64(distance[unsigned(start + lane)]) + cost[unsigned(link * width + lane)]
            best = min(best, total << 32 | np.int64(arc))
        node, route[hops] = network.inward[unsigned(best), 1], network.inward[unsigned(best), 2]
        length += network.length[route[hops]]
        hops += 1
    return hops if length <= network.reach else 0
