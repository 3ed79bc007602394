"""Fit the lightpaths into a number of fibers on each link, by moving them between wavelengths and routes.

A full cell, which is a link on a wavelength, costs its weight. Each lightpath in turn goes where it costs
least, and a cell that is over gets heavier. All is in whole numbers, so a seed decides the result.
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

_BASE_WEIGHT = 64
_HEAVIEST = 1 << 16  # so that a route's cost fits 32 bits
_SWEEPS_PER_DECAY = 16
_DARK_COST = 8  # for choosing routes: how much dearer a link without fibers is


class Rules(NamedTuple):
    """Shares are in 64ths."""

    rise: int
    """What a cell that is over gains for each lightpath in it; more settles sooner, but wanders."""
    idle: int
    """The share of its weight that a cell with room costs."""
    decay: int
    """The share of the way back that a weight goes now and then."""
    memory: int
    """The share of its link's mean gain that it goes back to."""


_FIXED = Rules(rise=8, idle=0, decay=8, memory=0)
_FREE = Rules(
    rise=150, idle=40, decay=32, memory=63
)  # the links' mean weights become prices that steer routes


class Cells(NamedTuple):
    """The tables are by link and wavelength."""

    usage: Table
    weight: Table
    cost: Table
    """For one more lightpath."""
    fibers: Ints
    rules: Rules


class Coloring:
    """A route among its choices, and a wavelength, for each lightpath."""

    def __init__(self, traffic: Traffic, choices: Choices, route: Ints, wavelength: Ints) -> None:
        self.traffic, self.choices = traffic, choices
        self.route, self.wavelength = route.copy(), wavelength.copy()
        self.usage = self.lighting.usage(traffic.links, traffic.width).astype(np.int32)
        self.weight = np.full_like(self.usage, _BASE_WEIGHT)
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
        """By link: how much weight it has gained by being over."""
        gained: Ints = (self.weight - _BASE_WEIGHT).sum(axis=1)
        return gained

    def forget(self) -> None:
        self.weight[:] = _BASE_WEIGHT

    def snapshot(self) -> Snapshot:
        return self.choices, self.route.copy(), self.wavelength.copy(), self.usage.copy()

    def restore(self, snapshot: Snapshot) -> None:
        self.choices, self.route[:], self.wavelength[:], self.usage[:] = snapshot

    def renew_choices(self, fibers: Ints) -> None:
        """The routes in use, and the cheapest ones by what has been learned of the links."""
        cost = self.weight.sum(axis=1) * np.where(fibers > 0, 1, _DARK_COST)
        self.choices, self.route = choices_with(self.traffic, self.choices.routes.take(self.route), cost)

    def settle(self, fibers: Ints, sweeps: int, random: Random) -> tuple[int, int]:
        """Sweep until all fits into these fibers, at most so often. Return what is over, and the sweeps."""
        rules = _FREE if self.traffic.has_free_routes else _FIXED
        cost = np.where(self.usage >= fibers[:, None], self.weight, self.weight * rules.idle >> 6)
        paths = self.traffic.demand_of, self.route, self.wavelength
        over = int(np.maximum(self.usage - fibers[:, None], 0).sum())
        cells = Cells(self.usage, self.weight, cost, fibers, rules)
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
    total = np.empty(cells.cost.shape[1], dtype=np.int32)
    for sweep in range(sweeps):
        for path in range(len(route)):
            if not over:
                return 0, sweep + 1
            bits = random_bits(random)
            hops = choices.begins[route[path] + 1] - choices.begins[route[path]]
            # Those in no clash move now and then, to make room; long ones seldom find another place.
            is_due = (bits & 1023) * (4 + hops * hops // 16) < 1024
            if _press(choices, cells, route[path], wavelength[path]) or is_due:
                over += _shift(choices, cells, route[path], wavelength[path], -1)
                route[path], wavelength[path] = _cheapest(
                    choices, cells.cost, demand_of[path], bits >> 10, total
                )
                over += _shift(choices, cells, route[path], wavelength[path], 1)
        over += _trade(swaps, cells, wavelength, random)
        if not random_bits(random) % _SWEEPS_PER_DECAY:
            _decay(cells)
    return over, sweeps


@step
def _press(choices: Choices, cells: Cells, route: int, wavelength: int) -> bool:
    """Make the lightpath's cells that are over heavier, and say whether there are any."""
    clashes = False
    for link in choices.links[choices.begins[route] : choices.begins[route + 1]]:
        if cells.usage[link, wavelength] > cells.fibers[link]:
            cells.weight[link, wavelength] = min(cells.weight[link, wavelength] + cells.rules.rise, _HEAVIEST)
            clashes = True
    return clashes


@step
def _shift(choices: Choices, cells: Cells, route: int, wavelength: int, change: int) -> int:
    """Add or remove a lightpath, and return the change in how many are over."""
    over = 0
    for link in choices.links[choices.begins[route] : choices.begins[route + 1]]:
        over += _shift_cell(cells, link, wavelength, change)
    return over


@step
def _shift_cell(cells: Cells, link: int, wavelength: int, change: int) -> int:
    before = cells.usage[link, wavelength]
    cells.usage[link, wavelength] = before + change
    cells.cost[link, wavelength] = _cost_at(cells, link, wavelength, before + change)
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
        for link in choices.links[choices.begins[route] : choices.begins[route + 1]]:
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
    weight = cells.weight[link, wavelength]
    return int(weight if usage >= cells.fibers[link] else weight * cells.rules.idle >> 6)


@step
def _decay(cells: Cells) -> None:
    for link, weights in enumerate(cells.weight):
        gained = 0
        for weight in weights:
            gained += weight - _BASE_WEIGHT
        rest = _BASE_WEIGHT + (gained * cells.rules.memory // len(weights) >> 6)
        for each in range(len(weights)):
            weights[each] += (rest - weights[each]) * cells.rules.decay >> 6
            cells.cost[link, each] = _cost_at(cells, link, each, cells.usage[link, each])
