"""Lower bounds on a mesh that need no solver."""

import numpy as np

from fiberbench.errors import counted
from fiberbench.graphs.shortest import cheapest_costs
from fiberbench.graphs.traffic import Traffic
from fiberbench.model import LOAD_BOUND, Bound, Ints


def length_bound(traffic: Traffic) -> Bound:
    """Each link needs fibers for its unavoidable load, and all links together for all the routes."""
    wavelengths = traffic.mesh.required_wavelengths()
    by_link = traffic.new_length(-(-traffic.least_load // wavelengths))
    volume = int(traffic.routes.total(traffic.length) @ traffic.copies)
    in_all = -(-volume // wavelengths) - exact_dot(traffic.laid, traffic.length)
    if by_link >= in_all:
        return Bound(by_link, LOAD_BOUND)
    return Bound(in_all, "the lightpaths' shortest routes, divided among a fiber's wavelengths")


def wavelength_bound(traffic: Traffic) -> Bound:
    """The best of three kinds of prices: on one link, on the links of one node, and on all links."""
    if not len(traffic.copies):
        return Bound(0, "there are no demands")
    bounds = [_link_bound(traffic)]
    if traffic.has_free_routes:
        reason = "the lightpaths' routes of fewest links, divided among all fibers"
        bounds += [*_node_bounds(traffic), price_bound(traffic, np.ones(traffic.links, np.int64), reason)]
    return max(bounds, key=lambda bound: bound.value)


def price_bound(traffic: Traffic, prices: Ints, reason: str) -> Bound:
    """For any prices from 0 on links: wavelengths ≥ Σ count × cheapest route's price / Σ price × fibers."""
    free = traffic.is_free
    cost = traffic.routes.total(prices)
    cost[free] = cheapest_costs(traffic.graph, prices, traffic.source[free], traffic.target[free])
    value = -(-exact_dot(cost, traffic.copies) // max(exact_dot(prices, traffic.laid), 1))
    return Bound(value, reason, {"prices": prices.tolist()})


def _link_bound(traffic: Traffic) -> Bound:
    load, laid = traffic.least_load, traffic.laid
    shares = -(-load // np.maximum(laid, 1))
    link = int(np.argmax(shares))
    carrying = f"must carry {counted(load[link], 'lightpath')} in {counted(laid[link], 'fiber')}"
    prices = [int(each == link) for each in range(traffic.links)]
    return Bound(int(shares[link]), f"{traffic.mesh.describe_link(link + 1)} {carrying}", {"prices": prices})


def _node_bounds(traffic: Traffic) -> list[Bound]:
    ends = traffic.mesh.links - 1
    sides = [("end at", ends, np.column_stack((traffic.source, traffic.target)))]
    if traffic.mesh.directed:
        sides = [
            ("leave", ends[:, :1], traffic.source[:, None]),
            ("reach", ends[:, 1:], traffic.target[:, None]),
        ]
    bounds = []
    for verb, link_ends, demand_ends in sides:
        fibers, lightpaths = (
            np.bincount(nodes.ravel(), np.repeat(weights, nodes.shape[1]), traffic.nodes).astype(np.int64)
            for nodes, weights in ((link_ends, traffic.laid), (demand_ends, traffic.copies))
        )
        shares = -(-lightpaths // np.maximum(fibers, 1))
        node = int(np.argmax(shares))
        crowd = f"{counted(lightpaths[node], 'lightpath')} must {verb} {traffic.mesh.nodes[node]}"
        prices = (link_ends == node).any(axis=1).astype(np.int64).tolist()
        bounds.append(
            Bound(int(shares[node]), f"{crowd}, in {counted(fibers[node], 'fiber')}", {"prices": prices})
        )
    return bounds


def exact_dot(one: Ints, other: Ints) -> int:
    """In Python's integers, which cannot overflow."""
    return sum(a * b for a, b in zip(one.tolist(), other.tolist(), strict=True))
