"""The few shortest routes of each demand."""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from fiberbench.arrays.sorting import first_of_each, runs, stable_order
from fiberbench.graphs.graph import Graph
from fiberbench.graphs.shortest import by_node, tree_from
from fiberbench.graphs.traffic import Traffic
from fiberbench.model import Ints, Routes
from fiberbench.runtime.deadline import Deadline
from fiberbench.runtime.jit import kernel

_MOST_STEPS = 2_000  # for one demand; more would find longer detours in dense networks, slowly
_ROUTES_OFFERED = 5  # beside those in use; more make every move slower


class Choices(NamedTuple):
    """Demand d may take the routes ``first[d]`` to ``first[d + 1]``, whose links are as in ``Routes``."""

    first: Ints
    begins: Ints
    links: Ints

    @property
    def routes(self) -> Routes:
        return Routes(self.begins, self.links)


def choices_of(
    traffic: Traffic, most: int, cost: Ints | None = None, deadline: Deadline | None = None
) -> Choices:
    """Up to so many routes within reach, by rising length or ``cost``. Every demand gets at least one."""
    free, nothing = np.flatnonzero(traffic.is_free), np.zeros(0, dtype=np.int64)
    owners, hops, links = [nothing], [nothing], [nothing]
    for target, places in by_node(traffic.target[free]):
        if deadline is not None:
            deadline.check()
        demands = free[places]
        lengths = traffic.length, tree_from(traffic.backward, traffic.length, target)[0]
        costs = lengths if cost is None else (cost, tree_from(traffic.backward, cost, target)[0])
        found = _enumerate(
            traffic.graph, costs, lengths, traffic.reach, traffic.source[demands], target, most
        )
        owners.append(demands[found[0]])
        hops.append(found[1])
        links.append(found[2])
    lacking = np.setdiff1d(np.arange(len(traffic.copies)), np.concatenate(owners))
    owner = np.concatenate((*owners, lacking))
    routes = Routes.from_hops(np.concatenate(hops), np.concatenate(links))
    routes = routes.followed_by(traffic.routes.take(lacking)).take(stable_order(owner))
    return Choices(first_of_each(owner, len(traffic.copies)), routes.begins, routes.links)


def choices_with(traffic: Traffic, taken: Routes, cost: Ints | None = None) -> tuple[Choices, Ints]:
    """A few cheapest routes and those that the lightpaths have ``taken``, and which of them each one has."""
    if not traffic.has_free_routes:
        return choices_of(traffic, 1), traffic.demand_of
    shortest = choices_of(traffic, _ROUTES_OFFERED, cost)
    owner = np.append(runs(np.diff(shortest.first))[0], traffic.demand_of)
    routes = shortest.routes.followed_by(taken)
    marks = fingerprints(routes, traffic.links) + owner
    _, example, place = np.unique(marks, return_index=True, return_inverse=True)
    order = stable_order(owner[example] * len(routes) + example)  # by demand, and then the shortest first
    routes = routes.take(example[order])
    choices = Choices(first_of_each(owner[example], len(traffic.copies)), routes.begins, routes.links)
    return choices, stable_order(order)[place[-len(taken) :]]


def fingerprints(routes: Routes, links: int) -> Ints:
    """Equal for routes with the same links, and almost surely for no others."""
    return routes.total(np.random.PCG64(0).random_raw(links).view(np.int64))


@kernel
def _enumerate(
    graph: Graph,
    costs: tuple[Ints, Ints],
    lengths: tuple[Ints, Ints],
    reach: int,
    sources: Ints,
    target: int,
    most: int,
) -> tuple[Ints, Ints, Ints]:
    """A* over simple paths. Costs and lengths are each by link, and then from each node to the target."""
    (cost, cost_left), (length, length_left) = costs, lengths
    owners, hops, links = [0], [0], [0]
    for place, source in enumerate(sources):
        paths = [(source, -1, -1, 0, 0)]  # the last node and link, the path before them, cost and length
        waiting, found = [(0, 0)], 0
        while waiting and found < most and len(paths) < _MOST_STEPS:
            path = -heappop(waiting)[1]  # the latest first on a tie, or equal routes would all grow at once
            node, _, _, spent, covered = paths[path]
            if node == target:
                begin = len(links)
                while path:
                    links.insert(begin, paths[path][1])
                    path = paths[path][2]
                owners.append(place)
                hops.append(len(links) - begin)
                found += 1
                continue
            for arc in range(graph.begins[node], graph.begins[node + 1]):
                head, link, earlier = graph.head[arc], graph.link[arc], path
                while earlier >= 0 and paths[earlier][0] != head:
                    earlier = paths[earlier][2]
                if earlier < 0 and length_left[head] <= reach - covered - length[link]:
                    heappush(waiting, (spent + cost[link] + cost_left[head], -len(paths)))
                    paths.append((head, link, path, spent + cost[link], covered + length[link]))
    return np.array(owners)[1:], np.array(hops)[1:], np.array(links)[1:]
