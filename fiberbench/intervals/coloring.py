"""Wavelengths for lightpaths that are already grouped into fibers."""

import heapq

import numpy as np

from fiberbench.arrays.sorting import stable_order
from fiberbench.model import Ints
from fiberbench.runtime.jit import kernel


def color(start: Ints, end: Ints, group: Ints) -> Ints:
    """Color each group on a line from left to right. ``start`` must be rising.

    Each span takes the lowest free color, which is below its group's load on its first link.
    """
    order = stable_order(group)
    colors = np.empty_like(order)
    colors[order] = _color_sorted(start[order], end[order], group[order])
    return colors


@kernel
def _color_sorted(start: Ints, end: Ints, group: Ints) -> Ints:
    colors = np.empty_like(start)
    busy = [0][:0]  # end << 32 | color
    free = [0][:0]
    for index in range(len(start)):
        if index and group[index] != group[index - 1]:
            busy.clear()
            free.clear()
        while busy and busy[0] >> 32 <= start[index]:
            heapq.heappush(free, heapq.heappop(busy) & 0xFFFFFFFF)
        colors[index] = heapq.heappop(free) if free else len(busy)
        heapq.heappush(busy, end[index] << 32 | colors[index])
    return colors
