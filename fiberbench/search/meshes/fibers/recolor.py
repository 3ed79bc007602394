"""Fit the lightpaths into a number of fibers on each link, by moving them between wavelengths and routes.

This is the method of multipliers on single lightpaths. A cell, which is a link on a wavelength, costs its
price, and a penalty if it is full. Each lightpath in turn goes where it costs least. Then the cells that are
over get dearer, and those with room cheaper. All is in whole numbers, so a seed decides the result.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fiberbench.graphs.choices import Choices, choices_with
from fiberbench.graphs.lighting import Lighting
from fiberbench.graphs.traffic import Traffic
from fiberbench.model import Ints
from fiberbench.runtime.jit import kernel, step
from fiberbench.search.chance import Random, random_bits
from fiberbench.search.meshes.fibers.swaps import Swaps, no_swaps

Table = NDArray[np.int32]
Snapshot = tuple[Choices, Ints, Ints, Table]

_DEAREST = 1 << 17  # so that a route's cost fits 32 bits
_DARK = 1 << 14  # the least price of a link without fibers


class Rules(NamedTuple):
    """Amounts are in 1024ths of the least penalty, and shares in 1024ths."""

    floor: int
    """The least price; more keeps routes short."""
    rise: int
    """Of a cell's price in a sweep, for each lightpath over; more settles sooner, but wanders."""
    link_rise: int
    """The same for all cells of a link, by their mean, so that routes avoid a crowded link."""
    pull: int
    """The share of the way to its link's mean that a price goes in a sweep."""
    stiffness: int
    """The share of its link's mean price that is added to the penalty."""
    unrest: int
    """The share of short lightpaths in no clash that move in a sweep, to make room."""


_FIXED = Rules(floor=0, rise=60, link_rise=0, pull=40, stiffness=100, unrest=64)
_FREE = Rules(floor=350, rise=300, link_rise=70, pull=16, stiffness=400, unrest=40)


class Cells(NamedTuple):
    """The tables are by link and wavelength."""

    usage: Table
    price: Table
    cost: Table
    """For one more lightpath."""
    fibers: Ints
    penalty: Ints
    """By link."""
    crowded: Ints
    """By wavelength: bit l mod 64 is set if link l may be over."""
    rules: Rules


class Coloring:
    """A route among its choices, and a wavelength, for each lightpath."""

    def __init__(self, traffic: Traffic, choices: Choices, route: Ints, wavelength: Ints) -> None:
        self.traffic, self.choices = traffic, choices
        self.route, self.wavelength = route.copy(), wavelength.copy()
        self.usage = self.lighting.usage(traffic.links, traffic.width).astype(np.int32)
        self.price = np.zeros_like(self.usage)
        self.swaps = no_swaps()
        """Only for fixed routes."""

    @property
    def lighting(self) -> Lighting:
        return Lighting(self.wavelength.copy(), self.choices.routes.take(self.route))

    @property
    def fibers(self) -> Ints:
        """What each link needs now, laid fibers included."""
        needed: Ints = np.maximum(self.usage.max(axis=1), self.traffic.laid)
        return needed

    @property
    def strain(self) -> Ints:
        """By link: how dear it has become by being over."""
        prices: Ints = self.price.sum(axis=1)
        return prices

    def forget(self) -> None:
        self.price[:] = 0

    def snapshot(self) -> Snapshot:
        return self.choices, self.route.copy(), self.wavelength.copy(), self.usage.copy()

    def restore(self, snapshot: Snapshot) -> None:
        self.choices, self.route[:], self.wavelength[:], self.usage[:] = snapshot

    def renew_choices(self, fibers: Ints) -> None:
        """The routes in use, and the cheapest ones by what has been learned of the links."""
        cost = np.maximum(self.strain // self.traffic.width, np.where(fibers > 0, _FREE.floor, _DARK))
        self.choices, self.route = choices_with(self.traffic, self.choices.routes.take(self.route), cost)

    def settle(self, fibers: Ints, sweeps: int, random: Random) -> tuple[int, int]:
        """Sweep until all fits into these fibers, at most so often. Return what is over, and the sweeps."""
        rules = _FREE if self.traffic.has_free_routes else _FIXED
        paths = self.traffic.demand_of, self.route, self.wavelength
        over = int(np.maximum(self.usage - fibers[:, None], 0).sum())
        penalty, crowded = np.empty_like(fibers), np.empty(self.traffic.width, np.int64)
        cells = Cells(self.usage, self.price, np.empty_like(self.price), fibers, penalty, crowded, rules)
        return _sweep(self.choices, self.swaps, paths, cells, over, sweeps, random)


@kernel
def _sweep(
    choices: Choices,
    swaps: Swaps,
    paths: tuple[Ints, Ints, Ints],
    cells: Cells,
    over: int,
    sweeps: int,
    random: Random,
) -> tuple[int, int]:
    demand_of, route, wavelength = paths
    total, sketches, unrest = np.empty(cells.cost.shape[1], np.int32), np.full(len(route), 0), route.copy()
    for path in range(len(route)):
        sketches[path], unrest[path] = _sketch(choices, route[path], cells.rules)
    for sweep in range(sweeps):
        _reprice(cells)
        for path in range(len(route)):
            bits, own = random_bits(random), wavelength[path]
            may_clash = sketches[path] & cells.crowded[np.uint32(own)]
            if bits & 1023 < unrest[path] or (may_clash and _clashes(choices, cells, route[path], own)):
                if not over:
                    return 0, sweep + 1
                over += _shift(choices, cells, route[path], own, -1)
                route[path], wavelength[path] = _cheapest(
                    choices, cells.cost, demand_of[path], bits >> 10, total
                )
                over += _shift(choices, cells, route[path], wavelength[path], 1)
                sketches[path], unrest[path] = _sketch(choices, route[path], cells.rules)
        over += _trade(swaps, cells, wavelength, random)
        if not over:
            return 0, sweep + 1
    return over, sweeps


@step
def _sketch(choices: Choices, route: int, rules: Rules) -> tuple[int, int]:
    """Its links as bits, as in ``Cells.crowded``, and its unrest: a long one seldom finds another place."""
    begin, end, bits = choices.begins[route], choices.begins[route + 1], 0
    for hop in range(np.uint32(begin), np.uint32(end)):
        bits |= 1 << (choices.links[hop] & 63)
    return bits, 1 + 64 * rules.unrest // (64 + (end - begin) ** 2)


@step
def _clashes(choices: Choices, cells: Cells, route: int, wavelength: int) -> bool:
    clashes = False
    for hop in range(np.uint32(choices.begins[route]), np.uint32(choices.begins[route + 1])):
        link = np.uint32(choices.links[hop])
        clashes |= cells.usage[link, np.uint32(wavelength)] > cells.fibers[link]
    return clashes


@step
def _shift(choices: Choices, cells: Cells, route: int, wavelength: int, change: int) -> int:
    """Add or remove a lightpath, and return the change in how many are over."""
    over = 0
    for hop in range(np.uint32(choices.begins[route]), np.uint32(choices.begins[route + 1])):
        over += _shift_cell(cells, np.uint32(choices.links[hop]), np.uint32(wavelength), change)
    return over


@step
def _shift_cell(cells: Cells, link: int, wavelength: int, change: int) -> int:
    before = cells.usage[link, wavelength]
    cells.usage[link, wavelength] = before + change
    cells.cost[link, wavelength] = _cost_at(cells, link, wavelength, before + change)
    cells.crowded[wavelength] |= int(before + change > cells.fibers[link]) << (link & 63)
    return int(change * (max(before, before + change) > cells.fibers[link]))


@step
def _trade(swaps: Swaps, cells: Cells, wavelength: Ints, random: Random) -> int:
    """Let a lightpath of each pair's classes trade wavelengths, if that costs nothing."""
    pairs, first, members = swaps
    begin = over = 0
    while begin < len(pairs):
        bits, own, theirs = random_bits(random), pairs[begin], pairs[begin + 1]
        one = members[first[own] + ((bits & 0xFFFFFF) * (first[own + 1] - first[own]) >> 24)]
        other = members[first[theirs] + ((bits >> 39) * (first[theirs + 1] - first[theirs]) >> 24)]
        links = pairs[begin + 3 : begin + 3 + pairs[begin + 2]]
        begin += 3 + len(links)
        a, b, change = wavelength[one], wavelength[other], 0
        for entry in links:
            link, old, new = (entry, a, b) if entry >= 0 else (~entry, b, a)
            change += cells.cost[link, new] - _cost_at(cells, link, old, cells.usage[link, old] - 1)
        if change <= 0 and a != b:
            wavelength[one], wavelength[other] = b, a
            for entry in links:
                link, old, new = (entry, a, b) if entry >= 0 else (~entry, b, a)
                over += _shift_cell(cells, link, old, -1) + _shift_cell(cells, link, new, 1)
    return over


@step
def _cheapest(choices: Choices, cost: Table, demand: int, bits: int, total: Table) -> tuple[int, int]:
    """The route and the wavelength. Of equal wavelengths, the first after a random one."""
    width, least, best = len(total), 1 << 40, (0, 0)
    for route in range(choices.first[demand], choices.first[demand + 1]):
        for each in range(width):
            total[each] = 0
        for hop in range(np.uint32(choices.begins[route]), np.uint32(choices.begins[route + 1])):
            link = np.uint32(choices.links[hop])
            for each in range(width):
                total[each] += cost[link, each]
        lowest = total[0]
        for each in range(width):
            lowest = min(lowest, total[each])
        if lowest < least:
            wavelength = bits % width
            while total[wavelength] != lowest:
                wavelength = wavelength + 1 if wavelength + 1 < width else 0
            least, best = lowest, (route, wavelength)
    return best


@step
def _cost_at(cells: Cells, link: int, wavelength: int, usage: int) -> int:
    in_the_way = min(max(usage + 1 - cells.fibers[link], 0), 4)
    return int(cells.price[link, wavelength] + cells.penalty[link] * in_the_way)


@step
def _reprice(cells: Cells) -> None:
    rules, width = cells.rules, len(cells.crowded)
    for each in range(width):
        cells.crowded[each] = 0
    for link in range(len(cells.fibers)):
        fibers, prices, load = cells.fibers[link], 0, 0
        for each in range(width):
            prices, load = prices + cells.price[link, each], load + cells.usage[link, each]
        mean, floor = prices // width, rules.floor if fibers else _DARK
        shared = rules.link_rise * (load - fibers * width) // width
        cells.penalty[link] = 1024 + (mean * rules.stiffness >> 10)
        for each in range(width):
            price, usage = cells.price[link, each], cells.usage[link, each]
            price += shared + rules.rise * (usage - fibers) + ((mean - price) * rules.pull + 512 >> 10)
            cells.price[link, each] = min(max(price, floor), _DEAREST)
            cells.cost[link, each] = _cost_at(cells, link, each, usage)
            cells.crowded[each] |= int(usage > fibers) << (link & 63)
