"""What the annealing minimizes: a cost that is concave in each lane's load.

It then pays to move load from an emptier fiber to a fuller one, long before the emptier one can go.
On many links the cost is sampled in cells, so that a move's price does not depend on their number.
"""

from typing import NamedTuple

import numpy as np

from fiberbench.intervals.spans import Spans
from fiberbench.model import Ints
from fiberbench.runtime.jit import step
from fiberbench.search.spans.tracks import MEAN_LENGTH, Small, Stretch

FULL_FIBER = 1 << 20
"""The cost of one unit of length of a full fiber."""

_OPENING_SHARE = 0.1  # of a full fiber's cost; the rest grows with the square root of the load
_CELLS_PER_LIGHTPATH = 256
_MOST_LOADS_KEPT = 4_000_000


class Cells(NamedTuple):
    before: Small
    """For each node of two laps, the cells before it."""
    weight: Ints


class Costs(NamedTuple):
    cells: Cells
    load: Small
    """By lane and cell."""
    rise: Ints
    """What one more lightpath costs at each load."""


def cells_of(spans: Spans) -> Cells:
    position = spans.position[: spans.links + 1]
    mean, total = float(spans.length.mean()), int(position[-1])
    most = 1 + int(min(_MOST_LOADS_KEPT / spans.fibers_needed.max(), _CELLS_PER_LIGHTPATH * total / mean))
    edges = position
    if spans.links > most:
        edges = np.union1d(position[np.searchsorted(position, np.arange(most) * (total // most))], total)
    before = np.searchsorted((edges[:-1] + edges[1:]) // 2, position)
    weight = np.ceil(np.diff(edges) / mean * MEAN_LENGTH).astype(np.int64)
    return Cells(np.concatenate((before, before[1:] + len(weight))).astype(np.int32), weight)


def costs_of(spans: Spans, cells: Cells, lane: Ints, lanes: int, width: int) -> Costs:
    laps = lanes, 2, len(cells.weight)
    origin, size = lane * 2 * len(cells.weight), int(np.prod(laps)) + 1
    steps = np.bincount(origin + cells.before[spans.start], minlength=size)
    steps -= np.bincount(origin + cells.before[spans.end], minlength=size)
    load = np.cumsum(steps[:-1], dtype=np.int32).reshape(laps).sum(axis=1, dtype=np.int32)
    share = np.arange(width + 1) / width
    cost = _OPENING_SHARE * (share > 0) + (1 - _OPENING_SHARE) * np.sqrt(share)
    return Costs(cells, load, np.rint(np.diff(cost) * FULL_FIBER).astype(np.int64))


@step
def price(costs: Costs, stretch: Stretch, rows: int, own: int, other: int) -> int:
    """What exchanging the stretch between these lanes would add to the cost."""
    (before, weight), load, rise = costs
    change = 0
    for row in range(rows):
        giver, taker = (other, own) if stretch.alone[row, 2] else (own, other)
        for place in range(before[stretch.alone[row, 0]], before[stretch.alone[row, 1]]):
            # Unsigned indices spare Numba's test for negative ones.
            cell = np.uint64(place if place < len(weight) else place - len(weight))
            change += weight[cell] * (
                rise[np.uint32(load[taker, cell])] - rise[np.uint32(load[giver, cell] - 1)]
            )
    return change


@step
def shift_load(costs: Costs, stretch: Stretch, rows: int, own: int, other: int) -> int:
    """Record the exchange, and return how much fiber it adds."""
    (before, weight), load, _ = costs
    longer = 0
    for row in range(rows):
        giver, taker = (other, own) if stretch.alone[row, 2] else (own, other)
        for place in range(before[stretch.alone[row, 0]], before[stretch.alone[row, 1]]):
            cell = np.uint64(place if place < len(weight) else place - len(weight))
            longer += weight[cell] * (int(load[taker, cell] == 0) - int(load[giver, cell] == 1))
            load[giver, cell] -= 1
            load[taker, cell] += 1
    return longer
