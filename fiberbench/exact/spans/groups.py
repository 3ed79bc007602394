"""Lightpaths shared out among groups of fibers with a common start: the core of the start-grouped models.

Fibers with a common start are nested, and carry any lightpaths whose load they cover. So a model need
not tell them apart, and its size depends on the links, not on the number of lightpaths.
"""

from functools import cached_property

import numpy as np

from fiberbench.arrays.sorting import runs, stable_order
from fiberbench.engines.program import Builder, Terms
from fiberbench.intervals.coloring import color
from fiberbench.intervals.spans import Spans
from fiberbench.model import Ints


class Groups:
    """Group g starts at node ``origin[g]`` and has a cell for each of its next ``depth[g]`` links.

    A share is a demand and a group that can hold it; its variable counts the copies placed there.
    """

    def __init__(self, spans: Spans, origin: Ints, depth: Ints) -> None:
        self.spans, self.origin, self.depth = spans, origin, depth
        self.first_cell = np.cumsum(depth) - depth
        self.cells = int(depth.sum())

    @cached_property
    def candidates(self) -> tuple[Ints, Ints]:
        """For each demand, the first group that starts early enough, and how many do."""
        demands, origin, links = self.spans.demands, self.origin, self.spans.links
        if not self.spans.is_ring:
            return np.zeros_like(demands.start), np.searchsorted(origin, demands.start, side="right")
        two_laps = np.concatenate((origin - links, origin))
        first = np.searchsorted(two_laps, demands.end - links)
        return first, np.searchsorted(two_laps, demands.start, side="right") - first

    @property
    def size(self) -> float:
        demands = self.spans.demands
        return float(self.candidates[1] @ (demands.end - demands.start + 3.0)) + 4 * self.cells

    @cached_property
    def cell_group(self) -> Ints:
        return runs(self.depth)[0]

    @cached_property
    def cell_link(self) -> Ints:
        group, offset = runs(self.depth)
        return (self.origin[group] + offset) % self.spans.links

    def add_shares(self, builder: Builder) -> Terms:
        """Add the shares, with every copy placed once. Return the load of each cell."""
        demands = self.spans.demands
        first, count = self.candidates
        demand, place = runs(count)
        group = (first[demand] + place) % len(self.origin)
        begin = self.first_cell[group] + (demands.start[demand] - self.origin[group]) % self.spans.links
        stop = begin + (demands.end - demands.start)[demand]
        fits = stop <= (self.first_cell + self.depth)[group]
        self.demand, self.group, self.begin, self.stop = demand[fits], group[fits], begin[fits], stop[fits]
        self.shares = builder.variables("x", len(self.demand), demands.copies[self.demand])
        builder.rows(len(count), Terms(self.demand, self.shares), lower=demands.copies, upper=demands.copies)
        share, offset = runs(self.stop - self.begin)
        return Terms(self.begin[share] + offset, self.shares[share])

    def encode(self, origin_of_lightpath: Ints) -> Ints:
        """The shares, given the node at which each lightpath's group starts."""
        groups = len(self.origin)
        keys = self.demand * groups + self.group
        order = stable_order(keys)
        wanted = runs(self.spans.demands.copies)[0] * groups + np.searchsorted(
            self.origin, origin_of_lightpath
        )
        return np.bincount(order[np.searchsorted(keys[order], wanted)], minlength=len(keys))

    def decode(self, values: Ints) -> tuple[Ints, Ints]:
        """Each lightpath's group and color. Coloring from the far end gives low colors the reach."""
        share = runs(values[self.shares])[0]
        start, end = self.cells - self.stop[share], self.cells - self.begin[share]
        order = stable_order(start)
        colors = np.empty_like(share)
        colors[order] = color(start[order], end[order], self.group[share][order])
        return self.group[share], colors
