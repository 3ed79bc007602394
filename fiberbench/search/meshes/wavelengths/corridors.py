"""For each free demand, the arcs on its nearly cheapest routes, in an order that needs just one pass."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fiberbench.graphs.choices import Choices, choices_of
from fiberbench.graphs.graph import Graph
from fiberbench.graphs.shortest import by_node, tree_from
from fiberbench.graphs.traffic import Traffic
from fiberbench.model import Ints
from fiberbench.runtime.deadline import Deadline
from fiberbench.runtime.jit import kernel, step
from fiberbench.search.meshes.wavelengths.vectors import INFINITE, Costs

_SLACK = 1.5  # mean links by which a route may be dearer; more finds detours, and slows each move
_MOST_ARCS = 30_000_000  # of all demands, at 4 bytes each; fewer make corridors narrow in large networks
_STEPS = 1024  # in which arcs are told apart when they are sorted
_SPARES = 8  # routes of a demand; more help when the reach is tight, and slow the moves


class Corridors(NamedTuple):
    """Demand d has ``arcs[begin[d] : end[d]]``. If its route is fixed, it begins at -1."""

    begin: Ints
    end: Ints
    arcs: NDArray[np.uint32]
    spares: Choices
    """Whole routes, for when the cheapest in the corridor is beyond reach."""
    spare_links: NDArray[np.uint32]


def corridors_of(traffic: Traffic, tolls: Ints, deadline: Deadline) -> Corridors:
    """Raises ``OutOfTime``."""
    cost = -(-tolls // (2 * int(traffic.routes.total(tolls).max()) // INFINITE + 1))  # distances fit 16 bits
    slack = int(_SLACK * int(cost.sum()) / len(cost))
    graph, free = traffic.graph, np.flatnonzero(traffic.is_free)
    targets, row = np.unique(traffic.target[free], return_inverse=True)
    onward = np.empty((len(targets), traffic.nodes), np.uint16)
    for place, target in enumerate(targets.tolist()):
        deadline.check()
        onward[place] = np.minimum(tree_from(traffic.backward, cost, target)[0], INFINITE)
    most = min(len(graph.link), _MOST_ARCS // max(len(free), 1))
    begin, end = np.full((2, len(traffic.copies)), -1)
    arcs, count = np.empty(most * len(free), np.uint32), 0
    spares = _spares(traffic, cost)
    corridors = Corridors(begin, end, arcs, spares, spares.links.astype(np.uint32))
    scratch = np.zeros((4, max(len(graph.link), traffic.nodes, _STEPS + 1)), np.int64)
    for source, places in by_node(traffic.source[free]):
        deadline.check()
        so_far = np.minimum(tree_from(graph, cost, source)[0], INFINITE)
        wanted = np.column_stack((free[places], traffic.target[free[places]], row[places]))
        count = _list(
            graph, cost[graph.link], so_far, onward, source, wanted, slack, most, corridors, count, scratch
        )
    return corridors


def _spares(traffic: Traffic, cost: Ints) -> Choices:
    spares = Choices(
        np.zeros(len(traffic.copies) + 1, np.int64), np.zeros(1, np.int64), np.zeros(0, np.int64)
    )
    if traffic.mesh.reach is not None:
        spares = choices_of(traffic, _SPARES, cost)
    return spares


@kernel
def _list(
    graph: Graph,
    cost: Ints,
    so_far: Ints,
    onward: Costs,
    source: int,
    wanted: Ints,
    slack: int,
    most: int,
    corridors: Corridors,
    count: int,
    scratch: Ints,
) -> int:
    near, keys, order, tally = scratch[0], scratch[1], scratch[2], scratch[3]
    for row in range(len(wanted)):
        demand, target, left = wanted[row, 0], wanted[row, 1], onward[wanted[row, 2]]
        found, allowed = most + 1, slack
        while found > most and allowed >= 0:
            found = 0
            for arc in range(len(cost)):
                tail, head = graph.tail[arc], graph.head[arc]
                near[found] = arc
                is_near = so_far[tail] + cost[arc] + left[head] <= so_far[target] + allowed
                found += is_near & (head != source) & (tail != target)
            allowed = allowed * 2 // 3 if allowed else -1
        span = so_far[target] + slack + 1
        for place in range(found):
            progress = so_far[graph.tail[near[place]]] - left[graph.head[near[place]]]
            keys[place] = (progress + span) * _STEPS // (2 * span)
        _sort(near, keys, found, tally, order)
        found = _keep_passable(order, found, graph.tail, graph.head, source, tally, near)
        found = _keep_passable(near, found, graph.head, graph.tail, target, tally, order)
        corridors.begin[demand] = count
        for place in range(found if found <= most else 0):
            corridors.arcs[count] = order[place]
            count += 1
        corridors.end[demand] = count
    return count


@step
def _sort(arcs: Ints, keys: Ints, count: int, tally: Ints, order: Ints) -> None:
    for key in range(_STEPS + 1):
        tally[key] = 0
    for place in range(count):
        tally[keys[place] + 1] += 1
    for key in range(_STEPS):
        tally[key + 1] += tally[key]
    for place in range(count):
        order[tally[keys[place]]] = arcs[place]
        tally[keys[place]] += 1


@step
def _keep_passable(
    arcs: Ints, count: int, tail: Ints, head: Ints, root: int, is_reached: Ints, kept: Ints
) -> int:
    """Those that one pass from the root gets to, in reverse order."""
    for place in range(count):
        is_reached[tail[arcs[place]]] = 0
    is_reached[root] = 1
    passed = 0
    for place in range(count):
        if is_reached[tail[arcs[place]]]:
            is_reached[head[arcs[place]]] = 1
            arcs[passed] = arcs[place]
            passed += 1
    for place in range(passed):
        kept[place] = arcs[passed - 1 - place]
    return passed
