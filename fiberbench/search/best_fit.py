"""Pack in one sweep from the left: each lightpath takes the free fiber that ends soonest after it."""

from typing import NamedTuple

import numpy as np

from fiberbench.intervals.layout import colored
from fiberbench.intervals.min_tree import ABSENT, Tree, assign, first_at_most, min_tree
from fiberbench.intervals.sorting import first_of_each, stable_order
from fiberbench.model import Ints
from fiberbench.race import Deadline, PackingRace
from fiberbench.runtime.jit import kernel


class _Lightpaths(NamedTuple):
    start: Ints
    end: Ints
    by_end: Ints


class _Fibers(NamedTuple):
    """By rising end."""

    start: Ints
    first_reaching: Ints
    """For each node, the first fiber that ends there or later."""


def best_fit(race: PackingRace, deadline: Deadline) -> None:
    """Bisect for the fewest wavelengths with which the sweep places everything."""
    packing, spans = race.packing, race.packing.spans
    order = stable_order(packing.fiber_end)
    fibers = _Fibers(packing.fiber_start[order], first_of_each(packing.fiber_end, spans.links + 1))
    lightpaths = _Lightpaths(spans.start, spans.end, stable_order(spans.end))
    too_few = race.bound.value - 1
    while deadline.remaining and race.value - too_few > 1:
        wavelengths = (too_few + race.value) // 2
        if len(fiber := _sweep(lightpaths, fibers, min_tree(fibers.start), wavelengths)):
            race.offer(colored(spans, order[fiber]))
        else:
            too_few = wavelengths


@kernel
def _sweep(lightpaths: _Lightpaths, fibers: _Fibers, with_room: Tree, wavelengths: int) -> Ints:
    """Each lightpath's fiber, or nothing. ``with_room`` holds the starts of the fibers that are not full."""
    start, end, by_end = lightpaths
    fiber_of, load = np.empty_like(start), np.zeros_like(fibers.start)
    ended = 0
    for path in range(len(start)):
        while end[by_end[ended]] <= start[path]:
            freed = fiber_of[by_end[ended]]
            load[freed] -= 1
            assign(with_room, freed, fibers.start[freed])
            ended += 1
        fiber = first_at_most(with_room, fibers.first_reaching[end[path]], start[path])
        if fiber < 0:
            return fiber_of[:0]
        fiber_of[path] = fiber
        load[fiber] += 1
        if load[fiber] == wavelengths:
            assign(with_room, fiber, ABSENT)
    return fiber_of
