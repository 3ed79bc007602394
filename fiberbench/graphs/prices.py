"""The flow bound on a packing: what is needed even if lightpaths could split, and change wavelength.

Column generation. A round finds each demand's cheapest route at whole-number prices, which proves a bound,
and then balances the flows, whose fullest link shows how much more could be proven.
"""

import math
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fiberbench.arrays.sorting import stable_order
from fiberbench.errors import counted
from fiberbench.graphs.flows import Columns, Floats, Market, balance, with_routes
from fiberbench.graphs.traffic import Traffic
from fiberbench.graphs.within_reach import cheapest_within_reach
from fiberbench.model import Bound, Ints, Routes
from fiberbench.runtime.deadline import Deadline, OutOfTime

_STIFFNESS = 100  # the price of a mean link's load; more finds a bottleneck sooner, and evens out loads later
_PASSES = 30  # over the known routes in a round, to take about as long as finding new ones
_HOPS_AT_ONCE = 5_000_000  # between two looks at the clock
_TOP_PRICE = 2**30  # sums over all routes still fit 64 bits
_TOLERANCE = 1e-5  # an LP that is less than this above a whole number may be rounded down; less takes longer
_CLOSE = 0.003  # prices that prove this near the LP's value are good enough to guide a search
_MOST_ROUNDS = 300
_MOST_NAMED = 4  # links in a reason


class Flow(NamedTuple):
    bound: Bound
    price: Floats
    """By link, with a mean of 1 over the fibers."""


class _Proof(NamedTuple):
    prices: Ints
    routes: Routes
    """The cheapest of each free demand."""
    cost: int
    """Of all lightpaths, on their cheapest routes."""
    offer: int
    """Of one wavelength, on all fibers."""

    @property
    def value(self) -> Fraction:
        return Fraction(self.cost, self.offer)


def flow_bound(traffic: Traffic, deadline: Deadline, rounds: int = _MOST_ROUNDS) -> Flow | None:
    """The LP's value rounded up, or the best bound by the deadline, if any. Some demand must be free."""
    free = np.flatnonzero(traffic.is_free)
    free = free[stable_order(traffic.source[free])]
    routes = traffic.routes.take(free)
    columns = Columns(
        np.arange(len(free) + 1), routes.begins, routes.links, traffic.copies[free].astype(float)
    )
    market = _market(traffic)
    best, guide, possible = None, np.ones(traffic.links), math.inf
    with suppress(OutOfTime):
        for _ in range(rounds):
            price = np.maximum(market.price, 0) * (traffic.laid > 0)
            proof = _prove(traffic, free, price, _TOP_PRICE, deadline)
            if best is None or proof.value > best.value:
                best, guide = proof, price
            if possible <= min(math.ceil(best.value) + _TOLERANCE, best.value * (1 + _CLOSE)):
                break
            columns = with_routes(columns, proof.routes)
            _balance(columns, market, deadline)
            possible = min(possible, (market.load / np.maximum(traffic.laid, 1)).max())
    if best is None:
        return None
    with suppress(OutOfTime):  # small numbers are easier to check, and often show a plain cut
        plainer = (_prove(traffic, free, guide, top, deadline) for top in (1, 10, 100, 10_000))
        best = next((proof for proof in plainer if proof.value > math.ceil(best.value) - 1), best)
    return Flow(Bound(math.ceil(best.value), _reason(traffic, best), {"prices": best.prices.tolist()}), guide)


def _market(traffic: Traffic) -> Market:
    fibers, load = traffic.laid.astype(float), traffic.load_of(traffic.copies).astype(float)
    slope = _STIFFNESS * fibers.sum() / load.sum() / np.maximum(fibers, 1)
    return Market(fibers, load, np.sign(fibers), np.sign(fibers), slope)


def _prove(traffic: Traffic, free: Ints, price: Floats, top: int, deadline: Deadline) -> _Proof:
    """What the prices prove, when they are scaled to whole numbers up to ``top``."""
    prices = np.rint(price / price.max() * top).astype(np.int64)
    routes = cheapest_within_reach(traffic, prices * traffic.nodes + 1, free, deadline)  # ties: fewest links
    cost = int(routes.total(prices) @ traffic.copies[free]) + int(prices @ traffic.fixed_load)
    return _Proof(prices, routes, cost, sum((prices * traffic.laid).tolist()))


def _balance(columns: Columns, market: Market, deadline: Deadline) -> None:
    split, marks = np.flatnonzero(np.diff(columns.first) > 1), np.zeros(len(market.load), np.int64)
    at_once = _HOPS_AT_ONCE // (len(columns.links) + len(marks)) + 1
    for done in range(0, _PASSES, at_once):
        deadline.check()
        balance(columns, market, split, min(at_once, _PASSES - done), marks)


def _reason(traffic: Traffic, proof: _Proof) -> str:
    dear = np.flatnonzero(proof.prices).tolist()
    links = counted(len(dear), "link")
    if len(dear) <= _MOST_NAMED:
        links = " and ".join(traffic.mesh.describe_link(link + 1) for link in dear)
    if proof.prices.max() == 1:
        crossings = f"at least {counted(proof.cost, 'time')}, in {counted(proof.offer, 'fiber')}"
        return f"lightpaths must cross a bottleneck of {links} {crossings}"
    return f"no choice of routes keeps the load on each fiber lower, at a bottleneck of {links}"
