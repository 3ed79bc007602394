"""Fit the lightpaths into a number of fibers on each link, by moving them between wavelengths and routes.

A full cell, which is a link on a wavelength, costs its weight. Each lightpath in turn goes where it costs
least, and a cell that is over gets heavier. All is in whole numbers, so a seed decides the result.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fiberbench.graphs.choices import Choices
from fiberbench.graphs.lighting import Lighting
from fiberbench.graphs.traffic import Traffic
from fiberbench.model import Ints
from fiberbench.runtime.jit import kernel, step
from fiberbench.search.chance import Random, random_bits
from fiberbench.search.meshes.swaps import Swaps, no_swaps

Table = NDArray[np.int32]
Snapshot = tuple[Ints, Ints, Table]

_BASE_WEIGHT = 64
_RAISE = 8  # for a cell that is over; more settles sooner, but wanders
_HEAVIEST = 1 << 16  # so that a route's cost fits 32 bits
_SWEEPS_PER_DECAY = 16
_HOP_TOLL = 12  # on each link of a route, since a detour takes room from the others


class Cells(NamedTuple):
    """By link and wavelength."""

    usage: Table
    weight: Table
    cost: Table
    """The weight where the cell is full, and else 0."""


class Coloring:
    """A route among its choices, and a wavelength, for each lightpath."""

    def __init__(self, traffic: Traffic, choices: Choices, route: Ints, wavelength: Ints) -> None:
        self.traffic, self.choices = traffic, choices
        self.route, self.wavelength = route.copy(), wavelength.copy()
        self.usage = self.lighting.usage(traffic.links, traffic.width).astype(np.int32)
        self.weight = np.full_like(self.usage, _BASE_WEIGHT)
        self.swaps = no_swaps()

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
        return self.route.copy(), self.wavelength.copy(), self.usage.copy()

    def restore(self, snapshot: Snapshot) -> None:
        self.route[:], self.wavelength[:], self.usage[:] = snapshot

    def settle(self, fibers: Ints, sweeps: int, random: Random) -> tuple[int, int]:
        """Sweep until all fits into these fibers, at most so often. Return what is over, and the sweeps."""
        cells = Cells(self.usage, self.weight, self.weight * (self.usage >= fibers[:, None]))
        paths = self.traffic.demand_of, self.route, self.wavelength
        over = int(np.maximum(self.usage - fibers[:, None], 0).sum())
        return _sweep(self.choices, self.swaps, paths, cells, fibers, over, sweeps, random)


@kernel
def _sweep(
    choices: Choices,
    swaps: Swaps,
    paths: tuple[Ints, Ints, Ints],
    cells: Cells,
    fibers: Ints,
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
            if _press(choices, cells, fibers, route[path], wavelength[path]) or is_due:
                over += _shift(choices, cells, fibers, route[path], wavelength[path], -1)
                route[path], wavelength[path] = _cheapest(
                    choices, cells.cost, demand_of[path], bits >> 10, total
                )
                over += _shift(choices, cells, fibers, route[path], wavelength[path], 1)
        over += _trade(swaps, cells, fibers, route, wavelength, random)
        if not random_bits(random) % _SWEEPS_PER_DECAY:
            _decay(cells, fibers)
    return over, sweeps


@step
def _press(choices: Choices, cells: Cells, fibers: Ints, route: int, wavelength: int) -> bool:
    """Make the lightpath's cells that are over heavier, and say whether there are any."""
    clashes = False
    for link in choices.links[choices.begins[route] : choices.begins[route + 1]]:
        if cells.usage[link, wavelength] > fibers[link]:
            cells.weight[link, wavelength] = min(cells.weight[link, wavelength] + _RAISE, _HEAVIEST)
            clashes = True
    return clashes


@step
def _shift(choices: Choices, cells: Cells, fibers: Ints, route: int, wavelength: int, change: int) -> int:
    """Add or remove a lightpath, and return the change in how many are over."""
    over = 0
    for link in choices.links[choices.begins[route] : choices.begins[route + 1]]:
        over += _shift_cell(cells, fibers, link, wavelength, change)
    return over


@step
def _shift_cell(cells: Cells, fibers: Ints, link: int, wavelength: int, change: int) -> int:
    before = cells.usage[link, wavelength]
    cells.usage[link, wavelength] = before + change
    cells.cost[link, wavelength] = cells.weight[link, wavelength] * (before + change >= fibers[link])
    return int(change * (max(before, before + change) > fibers[link]))


@step
def _trade(swaps: Swaps, cells: Cells, fibers: Ints, route: Ints, wavelength: Ints, random: Random) -> int:
    """Let a lightpath of each pair's classes trade wavelengths, if that costs nothing."""
    pairs, first, members, _ = swaps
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
            change += cells.cost[link, new] - cells.cost[link, old] * (cells.usage[link, old] > fibers[link])
        if change <= 0 and a != b and route[one] == swaps.route[one] and route[other] == swaps.route[other]:
            wavelength[one], wavelength[other] = b, a
            for entry in links:
                link, old, new = (entry, a, b) if entry >= 0 else (~entry, b, a)
                over += _shift_cell(cells, fibers, link, old, -1) + _shift_cell(cells, fibers, link, new, 1)
    return over


@step
def _cheapest(choices: Choices, cost: Table, demand: int, bits: int, total: Table) -> tuple[int, int]:
    """The route and the wavelength. Of equal wavelengths, the first after a random one."""
    width, least, best = len(total), 1 << 40, (0, 0)
    for route in range(choices.first[demand], choices.first[demand + 1]):
        toll = _HOP_TOLL * (choices.begins[route + 1] - choices.begins[route])
        if toll >= least:
            continue
        for each in range(width):
            total[each] = 0
        for link in choices.links[choices.begins[route] : choices.begins[route + 1]]:
            for each in range(width):
                total[each] += cost[link, each]
        lowest = total[0]
        for each in range(width):
            lowest = min(lowest, total[each])
        if lowest + toll < least:
            wavelength = bits % width
            while total[wavelength] != lowest:
                wavelength = wavelength + 1 if wavelength + 1 < width else 0
            least, best = lowest + toll, (route, wavelength)
    return best


@step
def _decay(cells: Cells, fibers: Ints) -> None:
    for link in range(len(fibers)):
        for each in range(cells.cost.shape[1]):
            cells.weight[link, each] -= (cells.weight[link, each] - _BASE_WEIGHT + 7) >> 3
            cells.cost[link, each] = cells.weight[link, each] * (cells.usage[link, each] >= fibers[link])
