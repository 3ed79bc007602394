"""Lightpaths on merged links, so that no time or memory depends on the number of links."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fiberbench.arrays.sorting import ranks, stable_order
from fiberbench.errors import InputError
from fiberbench.model import Instance, Ints, Mesh
from fiberbench.runtime.sharing import shared


@dataclass(frozen=True, eq=False)
class Spans:
    """Lightpaths by rising start, the longest first on a tie.

    Only nodes where a lightpath starts or ends are kept. On a ring of n links a start is below n and
    an end may lie in the second lap. A ring is opened into a line at a node that nothing runs through.
    """

    start: Ints
    end: Ints
    links: int
    is_ring: bool
    wavelengths: int
    position: Ints
    """The distance of each node from the first; two laps of them on a ring."""
    node: Ints
    """Each node's number in what these spans were made from."""
    source: Ints
    """Each lightpath's number in what these spans were made from."""

    def __len__(self) -> int:
        return len(self.start)

    @cached_property
    def link_length(self) -> Ints:
        return np.diff(self.position[: self.links + 1])

    @cached_property
    def length(self) -> Ints:
        return self.position[self.end] - self.position[self.start]

    @cached_property
    def load(self) -> Ints:
        return load_of(self.start, self.end, self.links)

    @cached_property
    def fibers_needed(self) -> Ints:
        return -(-self.load // self.wavelengths)

    @cached_property
    def demands(self) -> "Demands":
        return merge_equal(self.start, self.end)

    @cached_property
    def part_starts(self) -> Ints:
        """The first nodes of the independent parts: no lightpath runs from one part into the next."""
        if self.is_ring:
            return np.zeros(1, dtype=np.int64)
        return np.flatnonzero((passing_each_node(self.start, self.load) == 0) & (self.load > 0))

    def sum_by_part(self, fibers_on_link: Ints) -> Ints:
        return np.add.reduceat(fibers_on_link * self.link_length, self.part_starts)

    def subset(self, members: Ints) -> "Spans":
        """These lightpaths alone. The result's ``source`` counts within ``members``."""
        around = self.links if self.is_ring else 0
        return arrange(self.start[members], self.end[members], self.wavelengths, self.position.take, around)


class Demands(NamedTuple):
    """Equal lightpaths merged. ``first`` is where each demand's copies begin among the lightpaths."""

    start: Ints
    end: Ints
    copies: Ints
    first: Ints


def merge_equal(start: Ints, end: Ints) -> Demands:
    is_new = np.ones(len(start), dtype=np.bool_)
    is_new[1:] = (np.diff(start) != 0) | (np.diff(end) != 0)
    first = np.flatnonzero(is_new)
    return Demands(start[first], end[first], np.diff(first, append=len(start)), first)


def load_of(start: Ints, end: Ints, links: int) -> Ints:
    """The number of spans on each link, with a second lap folded onto the first."""
    size = links + 1 if end.max(initial=0) <= links else 2 * links + 1
    load: Ints = np.cumsum(np.bincount(start, minlength=size) - np.bincount(end, minlength=size))[:-1]
    return load if size == links + 1 else load[:links] + load[links:]


def passing_each_node(start: Ints, load: Ints) -> Ints:
    """How many spans run through the node before each link."""
    return load - np.bincount(start, minlength=len(load))


def arrange(
    start: Ints, end: Ints, wavelengths: int, position_of: Callable[[Ints], Ints], around: int = 0
) -> Spans:
    """Merge links and sort. ``around`` is the number of links of a ring, and 0 on a line."""
    count = len(start)
    node, rank = ranks(np.concatenate((start, end % around if around else end)))
    if not count:
        node, around = np.zeros(1, dtype=np.int64), 0
    links = len(node) - (not around)
    position = position_of(node)
    wraps = end >= around
    start, end = rank[:count], rank[count:]
    is_ring = False
    if around:
        end += wraps * links
        lap = int(np.diff(position_of(np.array([0, around])))[0])
        position = np.concatenate((position, position + lap, position[:1] + 2 * lap))
        node = np.concatenate((node, node + around, node[:1] + 2 * around))
        passing = passing_each_node(start, load_of(start, end, links))
        is_ring = bool(passing.all())
        if not is_ring:
            first = int(np.argmin(passing))
            shift = np.where(start < first, links - first, -first)
            start, end = start + shift, end + shift
            position, node = position[first : first + links + 1], node[first : first + links + 1]
    laps = 2 * links + 1
    order = stable_order(start * laps + (laps - 1 - end))
    return Spans(start[order], end[order], links, is_ring, wavelengths, position - position[0], node, order)


def require_spans(instance: object) -> None:
    if isinstance(instance, Mesh):
        raise InputError("this algorithm needs a line or ring without switching, not a Mesh")


@shared
def spans_of(instance: Instance) -> Spans:
    require_spans(instance)
    first, last = instance.lightpaths.T
    around = instance.links if instance.is_ring else 0
    end = last + (first > last) * around
    return arrange(first - 1, end, instance.required_wavelengths(), instance.position, around)


def length_unit(spans: Spans) -> int:
    """Every plan's length is a multiple of this."""
    return max(1, int(np.gcd.reduce(spans.link_length[spans.load > 0])))
