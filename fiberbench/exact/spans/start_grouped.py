"""The start-grouped model for the least fiber, on a line or a ring."""

import numpy as np

from fiberbench.arrays.sorting import ranks, runs
from fiberbench.engines.program import Builder, Program, Terms
from fiberbench.exact.spans.groups import Groups
from fiberbench.intervals.layout import Channels, trim
from fiberbench.intervals.spans import Spans, length_unit, load_of
from fiberbench.model import Ints


class StartGrouped:
    """``u`` counts a group's fibers that reach a cell, and ``x`` the copies of a demand in a group.

    On a ring, ``c`` counts closed fibers, and ``v`` their wavelengths that are opened at a group's start.
    Given ``slack``, it asks for any plan at most so much above the load bound, with no objective.
    """

    def __init__(self, spans: Spans, slack: int | None = None) -> None:
        self.spans, self.slack = spans, slack
        self.name = "start-grouped"
        self.unit = length_unit(spans)
        self.capacity = min(spans.wavelengths, len(spans))
        self.may_open = np.bincount(spans.start, minlength=spans.links)
        if slack is not None and not spans.is_ring:
            # Fibers that meet end to end can be joined, so they need open only where their number rises.
            rise = np.diff(spans.fibers_needed, prepend=0) + slack // spans.link_length
            self.may_open = np.clip(rise, 0, self.may_open)
        origin = np.flatnonzero(self.may_open)
        self.groups = Groups(spans, origin, spans.links - origin * (not spans.is_ring))

    @property
    def size(self) -> float:
        return self.groups.size + self.spans.links**2

    def build(self, reach_cuts: bool = True) -> Program:
        spans, groups, builder = self.spans, self.groups, Builder()
        load = groups.add_shares(builder)
        cells, cell_group = np.arange(groups.cells), groups.cell_group
        most = np.minimum(self.may_open[groups.origin], spans.fibers_needed.max())[cell_group]
        lengths = -(
            -spans.link_length // self.unit
        )  # only an unloaded link is rounded, and it needs no fiber
        costs = lengths * (self.slack is None)
        self.reaching = builder.variables("u", groups.cells, most, costs[groups.cell_link])
        inner = np.flatnonzero(np.diff(cell_group) == 0)
        rows = np.arange(len(inner))
        builder.rows(
            len(inner), Terms(rows, self.reaching[inner]), Terms(rows, self.reaching[inner + 1], -1), lower=0
        )

        room = [Terms(cells, self.reaching, -self.capacity)]
        self.closed = self.opened = np.empty(0, dtype=np.int64)
        if spans.is_ring:
            most_closed = -(-len(spans) // self.capacity)
            self.closed = builder.variables("c", 1, most_closed, int(costs.sum()))
            self.opened = builder.variables("v", len(groups.origin), self.may_open[groups.origin])
            builder.rows(1, Terms(0, self.opened), Terms(0, self.closed, -self.capacity), upper=0)
            room.append(Terms(cells, self.opened[cell_group], -1))
        builder.rows(groups.cells, load, *room, upper=0)

        if reach_cuts:
            self._add_reach_cuts(builder)
        self._add_span_cuts(builder)
        if self.slack is not None:
            self._limit_length(builder, self.slack, lengths)
        return builder.build()

    def _limit_length(self, builder: Builder, slack: int, lengths: Ints) -> None:
        spans, link, needed = self.spans, self.groups.cell_link, self.spans.fibers_needed
        spare = slack // spans.link_length
        laid = Terms(link, self.reaching), Terms(np.arange(spans.links)[:, None], self.closed)
        builder.rows(spans.links, *laid, lower=needed, upper=needed + spare)
        if spare.any():
            # The other links are fixed already, and their lengths could strain a solver's tolerances.
            lengths = lengths * (spare > 0)
            length = Terms(0, self.reaching, lengths[link]), Terms(0, self.closed, int(lengths.sum()))
            builder.rows(1, *length, upper=int(needed @ lengths) + slack // self.unit)

    def _add_reach_cuts(self, builder: Builder) -> None:
        """A demand of fewer than μ copies needs a whole fiber, not just its share of one."""
        groups = self.groups
        copies = self.spans.demands.copies[groups.demand]
        few = np.flatnonzero(copies < self.capacity)
        rows = np.arange(len(few))
        terms = [
            Terms(rows, groups.shares[few]),
            Terms(rows, self.reaching[groups.stop[few] - 1], -copies[few]),
        ]
        if self.spans.is_ring:
            terms.append(Terms(rows, self.opened[groups.group[few]], -1))
        builder.rows(len(few), *terms, upper=0)

    def _add_span_cuts(self, builder: Builder) -> None:
        """The fibers that contain a span number at least ⌈lightpaths that contain it / μ⌉."""
        spans, groups, links = self.spans, self.groups, self.spans.links
        # containing[s, t]: the lightpaths that contain the links s to t, with t up to a lap beyond s.
        containing = np.zeros(
            (2 * links, 3 * links + 1) if spans.is_ring else (links, links + 1), dtype=np.int64
        )
        for lap in range(1 + spans.is_ring):
            np.add.at(containing, (spans.start + lap * links, spans.end + lap * links - 1), 1)
        containing = containing.cumsum(axis=0)[:, ::-1].cumsum(axis=1)[:, ::-1]
        needed = -(-containing // self.capacity)
        # A span that needs no more than a wider one adds nothing.
        binds = np.triu((np.diff(needed, axis=0, prepend=0) > 0) & (np.diff(needed, axis=1, append=0) < 0))
        first, last = np.nonzero(binds[-links:])
        first += links * spans.is_ring
        offset = (first[:, None] - groups.origin) % (links if spans.is_ring else 2 * links) + (last - first)[
            :, None
        ]
        row, group = np.nonzero(offset < groups.depth)
        holding = Terms(row, self.reaching[groups.first_cell[group] + offset[row, group]])
        closed = Terms(np.arange(len(first))[:, None], self.closed)
        builder.rows(len(first), holding, closed, lower=needed[first, last])

    def encode(self, channels: Channels) -> Ints | None:
        if self.slack is not None:
            return None
        spans, groups, layout = self.spans, self.groups, trim(self.spans, channels)
        origin = layout.start[layout.fiber]
        opened = np.zeros_like(groups.origin)
        if spans.is_ring:
            on_closed = np.flatnonzero((layout.end - layout.start == spans.links)[layout.fiber])
            track = (layout.fiber * spans.wavelengths + layout.wavelength)[on_closed]
            _, opener, track = np.unique(track, return_index=True, return_inverse=True)
            opening = spans.start[on_closed[opener]]
            origin[on_closed] = opening[track]
            opened = np.bincount(opening, minlength=spans.links)[groups.origin]
        shares = groups.encode(origin)
        share = runs(shares)[0]
        load = load_of(groups.begin[share], groups.stop[share], groups.cells)
        fibers = np.maximum(0, -(-(load - opened[groups.cell_group]) // self.capacity))
        # A running maximum from each group's far end; the lift keeps the groups apart.
        lift = groups.cell_group * (len(spans) + 1)
        reaching = np.maximum.accumulate((fibers - lift)[::-1])[::-1] + lift
        ring_values = ([-(-opened.sum() // self.capacity)], opened) if spans.is_ring else ()
        return np.concatenate((shares, reaching, *ring_values))

    def decode(self, values: Ints) -> Channels:
        group, colors = self.groups.decode(values)
        opened = values[self.opened] if self.spans.is_ring else np.zeros_like(self.groups.origin)
        # A group's lowest colors are its wavelengths of closed fibers, which reach furthest.
        on_closed = colors < opened[group]
        colors += np.where(on_closed, (np.cumsum(opened) - opened)[group], -opened[group])
        fiber, wavelength = np.divmod(colors, self.capacity)
        return Channels(ranks(fiber * (len(opened) + 1) + np.where(on_closed, 0, group + 1))[1], wavelength)
