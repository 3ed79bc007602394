"""A solver's answer on merged links, and the step from there to a plan."""

from typing import NamedTuple

import numpy as np

from fiberbench.arrays.sorting import ranks
from fiberbench.intervals.coloring import color
from fiberbench.intervals.spans import Spans
from fiberbench.model import Instance, Ints, Plan
from fiberbench.runtime.jit import kernel


class Channels(NamedTuple):
    """For each lightpath, its group and its wavelength there. A group is one fiber, gaps and all."""

    group: Ints
    wavelength: Ints


class Layout(NamedTuple):
    """For each lightpath its fiber and wavelength; for each fiber its span and length."""

    fiber: Ints
    wavelength: Ints
    start: Ints
    end: Ints
    fiber_length: Ints

    @property
    def length(self) -> int:
        return int(self.fiber_length.sum())

    @property
    def channels(self) -> Channels:
        return Channels(self.fiber, self.wavelength)


def colored(spans: Spans, group: Ints) -> Channels:
    """Wavelengths for groups on a line."""
    return Channels(group, color(spans.start, spans.end, group))


def trim(spans: Spans, channels: Channels) -> Layout:
    """Cut each group's fiber down to what is used, and split it at gaps."""
    groups = int(channels.group.max(initial=0)) + 1
    fiber, start, end = _trim(spans.start, spans.end, channels.group, groups, spans.links * spans.is_ring)
    return Layout(fiber, channels.wavelength, start, end, spans.position[end] - spans.position[start])


def graft(channels: Channels, members: Ints, replacement: Channels) -> Channels:
    """Move some lightpaths to fibers of their own, leaving the others where they are."""
    group, wavelength = channels.group.copy(), channels.wavelength.copy()
    group[members] = replacement.group + channels.group.max(initial=-1) + 1
    wavelength[members] = replacement.wavelength
    return Channels(group, wavelength)


def restrict(channels: Channels, members: Ints) -> Channels:
    return Channels(ranks(channels.group[members])[1], channels.wavelength[members])


def assignments_of(instance: Instance, spans: Spans, channels: Channels) -> Ints:
    table = np.empty((len(spans), 3), dtype=np.int64)
    table[:, 0] = np.repeat(np.arange(1, len(instance.demands) + 1), instance.demands[:, 2])
    table[spans.source, 1] = channels.group + 1
    table[spans.source, 2] = channels.wavelength + 1
    return table


def plan_of(instance: Instance, spans: Spans, layout: Layout) -> Plan:
    links = instance.links
    fibers = np.column_stack((spans.node[layout.start] % links + 1, (spans.node[layout.end] - 1) % links + 1))
    fibers[layout.fiber_length == instance.total_units] = 1, links
    return Plan(fibers, assignments_of(instance, spans, layout.channels), "minimize", spans.wavelengths)


@kernel
def _trim(start: Ints, end: Ints, group: Ints, groups: int, around: int) -> tuple[Ints, Ints, Ints]:
    piece = np.empty_like(start)
    opener = np.empty_like(start)
    reach = np.empty_like(start)
    latest = np.full(groups, -1)
    pieces = 0
    for index in range(len(start)):
        current = latest[group[index]]
        if current < 0 or reach[current] < start[index]:
            current = latest[group[index]] = pieces
            opener[current], reach[current] = index, 0
            pieces += 1
        reach[current] = max(reach[current], end[index])
        piece[index] = current

    # On a ring, a group's last piece may run on into its first ones and absorb them.
    fiber = np.empty(pieces, dtype=np.int64)
    fiber_start, fiber_end = np.empty_like(fiber), np.empty_like(fiber)
    fibers = 0
    for current in range(pieces):
        begin, last = start[opener[current]], latest[group[opener[current]]]
        if around and current != last and begin + around <= reach[last]:
            reach[last] = max(reach[last], reach[current] + around)
            fiber[current] = -1
        else:
            fiber[current] = fibers
            is_closed = around and reach[current] - begin >= around
            fiber_start[fibers], fiber_end[fibers] = (0, around) if is_closed else (begin, reach[current])
            fibers += 1
    for index in range(len(start)):
        own = fiber[piece[index]]
        piece[index] = own if own >= 0 else fiber[latest[group[index]]]
    return piece, fiber_start[:fibers].copy(), fiber_end[:fibers].copy()
