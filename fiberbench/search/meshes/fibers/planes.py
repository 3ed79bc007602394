"""A cheap guess at the overflow of any numbers of fibers: the highest of the planes found below it so far."""

from typing import NamedTuple

import numpy as np

from fiberbench.graphs.cuts import small_cuts
from fiberbench.graphs.traffic import Traffic
from fiberbench.model import Ints
from fiberbench.runtime.jit import kernel, step
from fiberbench.search.chance import Random, allowance, random_bits
from fiberbench.search.meshes.fibers.cells import Table

ONE = 1024  # a mean link length, in the whole numbers in which costs are kept here

_CUTS_PER_NODE = 12
_CUT_COST = 4 * ONE  # for each fiber that a cut lacks
_KEPT = 2048  # planes; more guess better, and slow down every step
_BLOCK = 128
_MOST_CHANGED = 5  # links in a step


class Ground(NamedTuple):
    """What a walk needs of the network."""

    length: Ints
    floor: Ints
    ceiling: Ints
    ends: Ints
    begins: Ints
    """The links at node v, whichever way they run, are ``touching[begins[v] : begins[v + 1]]``."""
    touching: Ints


class Planes:
    """It begins with the small cuts, which are kept for good. Of the others, the least used make room."""

    def __init__(self, traffic: Traffic) -> None:
        crosses, fibers = small_cuts(traffic, _CUTS_PER_NODE * traffic.nodes)
        self.count = len(fibers)
        self.slope = np.zeros((traffic.links, self.count + _KEPT), np.int32)
        self.height = np.zeros(self.count + _KEPT, np.int64)
        self.slope[:, : self.count], self.height[: self.count] = crosses.T * _CUT_COST, fibers * _CUT_COST
        self.used = np.where(np.arange(len(self.height)) < self.count, 2**62, -1)
        self._at = np.zeros(traffic.links, np.int64)
        self._values = self.height.copy()
        self._clock = 0

    def add(self, slope: Ints, value: int, fibers: Ints) -> None:
        """A plane that has this value at these fibers."""
        place = int(np.argmin(self.used))
        self.count, self.used[place] = max(self.count, place + 1), self._clock
        self.slope[:, place], self.height[place] = slope, value + slope @ fibers
        self._values[place] = self.height[place] - slope @ self._at

    def values_at(self, fibers: Ints) -> Table:
        changed = np.flatnonzero(fibers != self._at)
        self._values -= (fibers - self._at)[changed] @ self.slope[changed]
        self._at, self._clock = fibers.copy(), self._clock + 1
        values = self._values[: self.count]
        highest = np.argmax(values)
        self.used[highest] = max(self.used[highest], self._clock)
        return np.clip(values, -(2**30), 2**30).astype(np.int32)


@kernel
def wander(
    ground: Ground,
    slope: Table,
    values: Table,
    fibers: Ints,
    heat: int,
    goal: int,
    limits: tuple[int, int],
    random: Random,
) -> tuple[int, int]:
    """Anneal the fibers on their length plus the guess, until that is below ``goal``.

    ``limits`` are the most steps to try and to take. Returns the cost reached, and the steps tried.
    """
    links, signs, trial = np.full(_MOST_CHANGED, 0), np.full(_MOST_CHANGED, 0), values.copy()
    length, guess, taken = 0, 0, 0
    for link, count in enumerate(fibers):
        length += count * ground.length[link]
    for value in values:
        guess = max(guess, value)
    for tried in range(limits[0]):
        changed, longer = _propose(ground, fibers, links, signs, random)
        allowed = guess - longer + allowance(heat, random_bits(random))
        if changed and allowed >= 0:
            highest = _highest(slope, values, links[:changed], signs, trial, allowed)
            if highest <= allowed:
                values, trial = trial, values
                for place in range(changed):
                    fibers[links[place]] += signs[place]
                length, guess, taken = length + longer, highest, taken + 1
                if length + guess < goal or taken == limits[1]:
                    return length + guess, tried + 1
    return length + guess, limits[0]


@step
def _propose(ground: Ground, fibers: Ints, links: Ints, signs: Ints, random: Random) -> tuple[int, int]:
    """A fiber more or less on each link of a short random walk. Returns how many, and the added length."""
    bits = random_bits(random)
    link, count = (bits >> 31) * len(fibers) >> 32, 1 + (bits & 3) + (bits & 7 == 7)
    node, longer = ground.ends[link, bits >> 3 & 1], 0
    bits = random_bits(random)
    for place in range(count):
        links[place], signs[place] = link, 1 if bits & 1 else -1
        for earlier in range(place):
            if links[earlier] == link:
                return place, longer
        if not ground.floor[link] <= fibers[link] + signs[place] <= ground.ceiling[link]:
            return 0, 0
        longer += signs[place] * ground.length[link]
        link = ground.touching[
            ground.begins[node] + ((bits >> 1 & 511) * (ground.begins[node + 1] - ground.begins[node]) >> 9)
        ]
        if bits >> 10 & 3:
            node = ground.ends[link, 0] + ground.ends[link, 1] - node
        bits >>= 12
    return count, longer


@step
def _highest(slope: Table, values: Table, links: Ints, signs: Ints, trial: Table, allowed: int) -> int:
    """Write the planes' values after the step, block by block, until one is too high."""
    highest = np.int32(0)
    for begin in range(0, len(values), _BLOCK):
        old, new = values[begin : begin + _BLOCK], trial[begin : begin + _BLOCK]
        for plane in range(len(old)):
            new[plane] = old[plane]
        for place, link in enumerate(links):
            row, sign = slope[link][begin : begin + _BLOCK], np.int32(signs[place])
            for plane in range(len(old)):
                new[plane] -= sign * row[plane]
        for plane in range(len(old)):
            highest = max(highest, new[plane])
        if highest > allowed:
            break
    return int(highest)
