"""Bounds on a mesh that has a valid plan, in Python's own integers, with shortest paths of their own."""

from collections import defaultdict
from heapq import heappop, heappush

import numpy as np

from fiberbench.model import Mesh, MeshPlan


def least_length(mesh: Mesh, plan: MeshPlan, wavelengths: int) -> int:
    """Each link needs fibers for the load that cannot avoid it, and all links together for all routes."""
    lengths, laid = mesh.link_units.tolist(), mesh.laid_for("minimize").tolist()
    needed = [-(-load // wavelengths) for load in _unavoidable_load(mesh, plan, [1] * mesh.link_count)]
    by_link = sum(length * max(0, a - b) for length, a, b in zip(lengths, needed, laid, strict=True))
    volume = _cheapest_routing(mesh, lengths, [1] * mesh.link_count)
    return max(by_link, -(-volume // wavelengths) - _dot(lengths, laid))


def fewest_wavelengths(mesh: Mesh, plan: MeshPlan) -> int:
    laid = mesh.laid_for("pack").tolist()
    loads = _unavoidable_load(mesh, plan, laid)
    shares = (-(-load // max(each, 1)) for load, each in zip(loads, laid, strict=True))
    return max(*shares, min(1, mesh.lightpath_count))


def by_prices(mesh: Mesh, prices: list[int]) -> int:
    """The lightpaths cost at least their cheapest routes, and one wavelength offers Σ price × fibers."""
    laid = mesh.laid_for("pack").tolist()
    return -(-_cheapest_routing(mesh, prices, laid) // max(_dot(prices, laid), 1))


def _dot(one: list[int], other: list[int]) -> int:
    return sum(a * b for a, b in zip(one, other, strict=True))


def _fixed_load(mesh: Mesh) -> list[int]:
    copies = np.repeat(mesh.demands[:, 2], mesh.routes.hops)
    return list(map(int, np.bincount(mesh.routes.links - 1, copies, mesh.link_count)))


def _unavoidable_load(mesh: Mesh, plan: MeshPlan, is_open: list[int]) -> list[int]:
    """The fixed routes; and on a bridge the plan's load, since all routes of a demand cross the same ones."""
    load = _fixed_load(mesh)
    if not mesh.routes.hops.all():
        import networkx

        graph = networkx.MultiGraph()
        graph.add_edges_from((*ends, link) for link, ends in enumerate(mesh.links.tolist()) if is_open[link])
        planned = np.bincount(plan.routes.links - 1, minlength=mesh.link_count)
        for one, other in networkx.bridges(graph):
            (link,) = graph[one][other]
            load[link] = int(planned[link])
    return load


def _cheapest_routing(mesh: Mesh, prices: list[int], is_open: list[int]) -> int:
    """The sum over lightpaths of the price of the cheapest route that each may take."""
    leaving = defaultdict(list)
    lengths = mesh.link_units.tolist() if mesh.reach is not None else [0] * mesh.link_count
    for link, (one, other) in enumerate(mesh.links.tolist()):
        if is_open[link]:
            leaving[one].append((other, prices[link], lengths[link]))
            if not mesh.directed:
                leaving[other].append((one, prices[link], lengths[link]))
    wanted = defaultdict(list)
    for source, destination, count in mesh.demands[mesh.routes.hops == 0].tolist():
        wanted[source].append((destination, count))
    total = _dot(prices, _fixed_load(mesh))
    for source, demands in wanted.items():
        cheapest = _cheapest_from(source, leaving, mesh.reach_units)
        total += sum(count * cheapest[destination] for destination, count in demands)
    return total


def _cheapest_from(source: int, leaving: dict[int, list[tuple[int, int, int]]], reach: int) -> dict[int, int]:
    """Dijkstra's algorithm. A dearer way to a node goes on only if it is shorter than all cheaper ones."""
    cheapest: dict[int, int] = {}
    shortest: dict[int, int] = {}
    waiting = [(0, 0, source)]
    while waiting:
        price, length, node = heappop(waiting)
        if length < shortest.get(node, reach + 1):
            shortest[node] = length
            cheapest.setdefault(node, price)
            for other, link_price, link_length in leaving[node]:
                if length + link_length < shortest.get(other, reach + 1):
                    heappush(waiting, (price + link_price, length + link_length, other))
    return cheapest
