"""The start-grouped model for packing: the fibers are given, and the wavelengths are the variable."""

import numpy as np

from fiberbench.arrays.sorting import ranks, stable_order
from fiberbench.engines.program import Builder, Program, Terms
from fiberbench.exact.spans.groups import Groups
from fiberbench.intervals.layout import Channels
from fiberbench.intervals.packing import Packing, wavelengths_used
from fiberbench.intervals.spans import load_of
from fiberbench.model import Ints


class GivenFibers:
    """The fewest wavelengths ``w`` from ``least`` to ``most``."""

    name = "start-grouped"
    unit = 1

    def __init__(self, packing: Packing, least: int, most: int) -> None:
        self.packing, self.least, self.most = packing, least, most
        start, end, links = packing.fiber_start, packing.fiber_end, packing.spans.links
        usable = np.flatnonzero(start < end)
        self.fibers = usable[stable_order((start * (links + 1) + links - end)[usable])]
        origin, self.group_of_fiber = ranks(start[self.fibers])
        self.first_fiber = np.searchsorted(start[self.fibers], origin)
        self.groups = Groups(packing.spans, origin, end[self.fibers[self.first_fiber]] - origin)

    @property
    def size(self) -> float:
        return self.groups.size

    def build(self) -> Program:
        packing, groups, builder = self.packing, self.groups, Builder()
        load = groups.add_shares(builder)
        self.wavelengths = builder.variables("w", 1, self.most, cost=1, lower=self.least)
        begin = groups.first_cell[self.group_of_fiber]
        reaching = load_of(
            begin, begin + (packing.fiber_end - packing.fiber_start)[self.fibers], groups.cells
        )
        builder.rows(groups.cells, load, Terms(np.arange(groups.cells), self.wavelengths, -reaching), upper=0)
        return builder.build()

    def encode(self, channels: Channels) -> Ints | None:
        if not self.least <= wavelengths_used(channels) <= self.most:
            return None
        return np.append(
            self.groups.encode(self.packing.fiber_start[channels.group]), wavelengths_used(channels)
        )

    def decode(self, values: Ints) -> Channels:
        group, colors = self.groups.decode(values)
        place, wavelength = np.divmod(colors, values[self.wavelengths])
        return Channels(self.fibers[self.first_fiber[group] + place], wavelength)
