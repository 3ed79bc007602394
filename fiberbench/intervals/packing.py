"""Lightpaths and given fibers on the same merged links."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fiberbench.arrays.sorting import stable_order
from fiberbench.errors import CannotPack
from fiberbench.intervals.layout import Channels, assignments_of
from fiberbench.intervals.spans import Spans, arrange, require_spans
from fiberbench.model import Instance, Ints, Plan
from fiberbench.runtime.sharing import shared


@dataclass(frozen=True, eq=False)
class Packing:
    """The lightpaths, and the given fibers in their order, each cut down to the lightpaths' nodes."""

    spans: Spans
    fiber_start: Ints
    fiber_end: Ints

    @cached_property
    def is_crossing(self) -> bool:
        return any_cross(self.fiber_start, self.fiber_end)


@shared
def packing_of(instance: Instance) -> Packing:
    """Raises ``CannotPack`` for a demand that lies inside no fiber."""
    require_spans(instance)
    fibers = instance.given_fibers
    first, last = instance.lightpaths.T
    spans = arrange(first - 1, last, 1, lambda node: node)
    start = np.minimum(np.searchsorted(spans.node, fibers[:, 0] - 1), spans.links)
    end = np.maximum(np.searchsorted(spans.node, fibers[:, 1], side="right") - 1, start)
    reach = np.zeros(spans.links + 1, dtype=np.int64)
    np.maximum.at(reach, start, end)
    homeless = spans.source[np.maximum.accumulate(reach)[spans.start] < spans.end]
    if len(homeless):
        demand = int(np.searchsorted(np.cumsum(instance.demands[:, 2]), homeless.min(), side="right"))
        raise CannotPack(f"{instance.describe_demand(demand + 1)} lies inside none of the given fibers")
    return Packing(spans, start, end)


def any_cross(start: Ints, end: Ints) -> bool:
    """Whether two spans overlap with neither inside the other."""
    order = stable_order(end.max(initial=0) - end)
    order = order[stable_order(start[order])]
    enclosing: list[int] = []
    for begin, stop in zip(start[order].tolist(), end[order].tolist(), strict=True):
        while enclosing and enclosing[-1] <= begin:
            enclosing.pop()
        if enclosing and enclosing[-1] < stop:
            return True
        enclosing.append(stop)
    return False


def wavelengths_used(channels: Channels) -> int:
    return int(channels.wavelength.max(initial=-1)) + 1


def packed_plan(instance: Instance, packing: Packing, channels: Channels) -> Plan:
    assignments = assignments_of(instance, packing.spans, channels)
    return Plan(instance.given_fibers, assignments, "pack", wavelengths_used(channels))
