"""The flow LP on the routes found so far, solved by the method of multipliers.

A link's price is its multiplier plus a charge for load above a common level, and never negative. Each demand
shifts flow to its cheapest route, and the multipliers follow the prices. There is only plain arithmetic, in a
fixed order, so every machine gets the same prices.
"""

from typing import NamedTuple

import numpy as np

from fiberbench.model import Floats, Ints, Routes
from fiberbench.runtime.jit import kernel, step

_PULL = 0.15  # of the way from a multiplier to its price, in each pass; more is quicker, until it oscillates


class Columns(NamedTuple):
    """Demand d has the routes ``first[d]`` to ``first[d + 1]``, whose links are as in ``Routes``."""

    first: Ints
    begins: Ints
    links: Ints
    flow: Floats


class Market(NamedTuple):
    """By link."""

    fibers: Floats
    load: Floats
    multiplier: Floats
    price: Floats
    """It counts as 0 where it is negative."""
    slope: Floats
    """How much one more lightpath adds to the price."""
    level: float
    """The load that a fiber may have; or 0, to find the least. At a given level, a link costs 1 more."""


def with_routes(old: Columns, routes: Routes) -> Columns:
    """Add one route for each demand, unless it has it already, and drop the others that carry nothing."""
    room = len(old.flow) + len(routes)
    links = np.empty(len(old.links) + len(routes.links), np.int64)
    new = Columns(np.zeros_like(old.first), np.zeros(room + 1, np.int64), links, np.zeros(room))
    count = _merge(old, routes.begins, routes.links, new)
    return Columns(new.first, new.begins[: count + 1], links[: new.begins[count]], new.flow[:count])


@kernel
def _merge(old: Columns, begins: Ints, links: Ints, new: Columns) -> int:
    count = 0
    for demand in range(len(begins) - 1):
        added, hops = count, begins[demand + 1] - begins[demand]
        count += 1
        _append(new, added, links, begins[demand], hops)
        for route in range(old.first[demand], old.first[demand + 1]):
            begin, end = old.begins[route], old.begins[route + 1]
            same = 0
            while end - begin == hops > same and old.links[begin + same] == links[begins[demand] + same]:
                same += 1
            if same == hops:
                new.flow[added] = old.flow[route]
            elif old.flow[route] > 0:
                _append(new, count, old.links, begin, end - begin)
                new.flow[count] = old.flow[route]
                count += 1
        new.first[demand + 1] = count
    return count


@step
def _append(columns: Columns, route: int, links: Ints, begin: int, hops: int) -> None:
    for hop in range(hops):
        columns.links[columns.begins[route] + hop] = links[begin + hop]
    columns.begins[route + 1] = columns.begins[route] + hops


@kernel
def balance(columns: Columns, market: Market, split: Ints, passes: int, marks: Ints) -> None:
    """Go so many times through the demands that have several routes. ``marks`` is scratch, by link."""
    for _ in range(passes):
        _set_prices(market)
        for link in range(len(marks)):
            market.multiplier[link] += _PULL * (max(market.price[link], 0.0) - market.multiplier[link])
            marks[link] = -1
        _set_prices(market)
        for demand in split:
            best, least = 0, np.inf
            for route in range(columns.first[demand], columns.first[demand + 1]):
                cost = _cost(columns, market, route)
                if cost < least:
                    best, least = route, cost
            for route in range(columns.first[demand], columns.first[demand + 1]):
                if route != best and columns.flow[route] > 0:
                    _shift(columns, market, route, best, marks)
    _set_prices(market)


@step
def _set_prices(market: Market) -> None:
    """Unless given, the level makes the mean price of a fiber 1. Newton's method reaches it from below."""
    fibers, load, multiplier, price, slope, level = market
    for _ in range(50):
        excess, fall = 0.0, 0.0
        for link in range(len(price)):
            price[link] = multiplier[link] + slope[link] * (load[link] - level * fibers[link])
            excess -= fibers[link]
            if price[link] >= 0:
                excess += fibers[link] * price[link]
                fall += fibers[link] * fibers[link] * slope[link]
        if market.level or abs(excess) < 1e-11 * fall:
            break
        level += excess / fall


@step
def _cost(columns: Columns, market: Market, route: int) -> float:
    cost = float(columns.begins[route + 1] - columns.begins[route]) if market.level else 0.0
    for hop in range(columns.begins[route], columns.begins[route + 1]):
        cost += max(market.price[columns.links[hop]], 0.0)
    return cost


@step
def _shift(columns: Columns, market: Market, dear: int, cheap: int, marks: Ints) -> None:
    """As much flow as would make the two routes equally dear, if no price were negative."""
    gain = _cost(columns, market, dear) - _cost(columns, market, cheap)
    if gain <= 0:
        return
    slope = 0.0
    for hop in range(columns.begins[cheap], columns.begins[cheap + 1]):
        marks[columns.links[hop]] = cheap
        slope += market.slope[columns.links[hop]]
    for hop in range(columns.begins[dear], columns.begins[dear + 1]):
        link = columns.links[hop]
        slope += -market.slope[link] if marks[link] == cheap else market.slope[link]
    amount = min(columns.flow[dear], gain / slope)
    for route, change in ((dear, -amount), (cheap, amount)):
        columns.flow[route] += change
        for hop in range(columns.begins[route], columns.begins[route + 1]):
            link = columns.links[hop]
            market.load[link] += change
            market.price[link] += change * market.slope[link]
