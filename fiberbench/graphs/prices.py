"""The flow bound on a packing: what is needed even if lightpaths could split, and change wavelength.

Column generation. A round finds each demand's cheapest route at whole-number prices, which proves a bound,
and then balances the flows, whose fullest link shows how much more could be proven.
"""

import math
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fiberbench.errors import counted
from fiberbench.graphs.bounds import exact_dot
from fiberbench.graphs.flows import Columns, Market, balance, with_routes
from fiberbench.graphs.traffic import Traffic
from fiberbench.graphs.within_reach import cheapest_within_reach
from fiberbench.model import Bound, Floats, Ints, Routes
from fiberbench.runtime.deadline import Deadline, OutOfTime

_STIFFNESS = 100  # the price of a mean link's load; more finds a bottleneck sooner, and evens out loads later
_STIFFENING = 1.5  # from 1, in each round; soft prices prove more while the flows are far from balance
_SMOOTHING = 0.3  # the latest prices' share in those tried; early on they swing, and prove little alone
_NEAR = 1.1  # times the bound: a peak below this shows that the flows have settled
_PASSES = 30  # over the known routes in a late round; the early ones need new routes more than balance
_HOPS_AT_ONCE = 5_000_000  # between two looks at the clock
_TOP_PRICE = 2**30  # sums over all routes still fit 64 bits
_TOLERANCE = 1e-5  # an LP that is less than this above a whole number may be rounded down; less takes longer
_MOST_ROUNDS = 300
_CUT_EVERY = 3  # rounds; prices of 0 and 1 often prove the bound long before the flows settle
_MOST_NAMED = 4  # links in a reason

_PLAIN_TOLL = 256  # of a link that has room
_TOLL_ROUNDS = 12  # more barely change the tolls
_TOLL_STIFFNESS = 30  # the toll, in links, for twice the load that fits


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


class Flow:
    """The demands, split among routes. Some must be free."""

    def __init__(self, traffic: Traffic) -> None:
        self.traffic, self.free = traffic, traffic.free_by_source
        routes, flow = traffic.routes.take(self.free), traffic.copies[self.free].astype(float)
        self.columns = Columns(np.arange(len(self.free) + 1), routes.begins, routes.links, flow)
        self.fibers, self.load = traffic.laid.astype(float), traffic.load_of(traffic.copies).astype(float)

    @property
    def peak(self) -> float:
        """The most lightpaths for each fiber of a link."""
        return float((self.load / np.maximum(self.fibers, 1)).max())

    def is_near(self, bound: Bound) -> bool:
        return self.peak <= _NEAR * bound.value

    def bound(self, deadline: Deadline) -> Bound | None:
        """The LP's value rounded up, or the best bound by the deadline, if any."""
        is_usable = np.sign(self.fibers)
        mean_load = int(self.load.sum()) / int(self.traffic.laid.sum())
        slope = 1 / (mean_load * np.maximum(self.fibers, 1))
        market = Market(self.fibers, self.load, is_usable.copy(), is_usable.copy(), slope, 0.0)
        best: _Proof | None = None
        price, possible, stiffness = is_usable.copy(), math.inf, 1.0
        with suppress(OutOfTime):
            for number in range(_MOST_ROUNDS):
                is_early = best is None or best.value * _NEAR < possible
                price += (_SMOOTHING if is_early else 1) * (np.maximum(market.price, 0) * is_usable - price)
                proof = self._prove(price, _TOP_PRICE, deadline)
                best = _better(best, proof)
                if number % _CUT_EVERY == 0:
                    best = _better(best, self._prove(price, 1, deadline))
                if possible <= math.ceil(best.value) + _TOLERANCE:
                    break
                stiffness = min(stiffness * _STIFFENING, _STIFFNESS)
                market = market._replace(slope=slope * stiffness)
                self._balance(proof.routes, market, min(2 + 2 * number, _PASSES), deadline)
                possible = min(possible, self.peak)
        latest = np.maximum(market.price, 0) * is_usable
        return None if best is None else self._plain_bound(best, latest, deadline)

    def tolls(self, deadline: Deadline) -> Ints:
        """Costs by link, at which the cheapest routes are short and still keep to the present peak."""
        slope = _TOLL_STIFFNESS / (self.peak * np.maximum(self.fibers, 1))
        multiplier, price = np.zeros((2, len(slope)))
        market = Market(self.fibers, self.load, multiplier, price, slope, self.peak)
        with suppress(OutOfTime):
            routes = Routes(self.columns.begins, self.columns.links).take(self.columns.first[:-1])
            for _ in range(_TOLL_ROUNDS):
                self._balance(routes, market, _PASSES // 2, deadline)
                routes = self._prove(1 + np.maximum(price, 0), _TOP_PRICE, deadline).routes
        tolls: Ints = np.rint(_PLAIN_TOLL * (1 + multiplier)).astype(np.int64)
        return tolls

    def _prove(self, price: Floats, top: int, deadline: Deadline) -> _Proof:
        """What the prices prove, when they are scaled to whole numbers up to ``top``."""
        traffic, prices = self.traffic, np.rint(price / price.max() * top).astype(np.int64)
        with_ties = prices * traffic.nodes + 1  # settled by the fewest links
        routes = cheapest_within_reach(traffic, with_ties, self.free, deadline)
        cost = int(routes.total(prices) @ traffic.copies[self.free]) + int(prices @ traffic.fixed_load)
        return _Proof(prices, routes, cost, exact_dot(prices, traffic.laid))

    def _balance(self, routes: Routes, market: Market, passes: int, deadline: Deadline) -> None:
        columns = self.columns = with_routes(self.columns, routes)
        split, marks = np.flatnonzero(np.diff(columns.first) > 1), np.zeros(len(self.load), np.int64)
        at_once = _HOPS_AT_ONCE // (len(columns.links) + len(marks)) + 1
        for done in range(0, passes, at_once):
            deadline.check()
            balance(columns, market, split, min(at_once, passes - done), marks)

    def _plain_bound(self, proof: _Proof, latest: Floats, deadline: Deadline) -> Bound:
        """Small prices are easier to check, and often show a plain cut."""
        value, price = math.ceil(proof.value), proof.prices.astype(float)
        tries = [(latest, 1), *((price, top) for top in (1, 10, 100, 10_000))]
        with suppress(OutOfTime):
            plainer = (self._prove(each, top, deadline) for each, top in tries if top < price.max())
            proof = next((each for each in plainer if each.value > value - 1), proof)
        return Bound(math.ceil(proof.value), _reason(self.traffic, proof), {"prices": proof.prices.tolist()})


def _better(known: _Proof | None, new: _Proof) -> _Proof:
    return new if known is None or new.value > known.value else known


def _reason(traffic: Traffic, proof: _Proof) -> str:
    dear = np.flatnonzero(proof.prices).tolist()
    links = counted(len(dear), "link")
    if len(dear) <= _MOST_NAMED:
        links = " and ".join(traffic.mesh.describe_link(link + 1) for link in dear)
    if proof.prices.max() == 1:
        crossings = f"at least {counted(proof.cost, 'time')}, in {counted(proof.offer, 'fiber')}"
        return f"lightpaths must cross a bottleneck of {links} {crossings}"
    load = counted(math.ceil(proof.value), "lightpath")
    return f"the flow bound: on any routes, some link needs room for {load} in each of its fibers"
