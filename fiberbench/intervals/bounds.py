"""Lower bounds that need no solver."""

from typing import NamedTuple

import numpy as np

from fiberbench.arrays.sorting import first_of_each, stable_order
from fiberbench.errors import counted
from fiberbench.intervals.packing import Packing
from fiberbench.intervals.spans import Spans, load_of
from fiberbench.model import Bound, Ints
from fiberbench.runtime.jit import kernel
from fiberbench.runtime.sharing import shared

_MOST_SPANS_EXAMINED = 200_000_000


def load_bound(spans: Spans) -> int:
    """The sum over links of length × ⌈load / μ⌉, in exact units."""
    return int(spans.fibers_needed @ spans.link_length)


@shared
def span_bound(packing: Packing) -> Bound:
    """For packing: the most, over spans, of ⌈lightpaths that contain it / fibers that contain it⌉.

    Shrinking a span adds lightpaths, so only single links matter, and spans that cannot shrink
    without gaining a fiber: from the link before a fiber's start to the link after one's end.
    """
    spans = packing.spans
    if not len(spans):
        return Bound(0, "there are no demands")
    fibers_on_link = load_of(packing.fiber_start, packing.fiber_end, spans.links)
    link = int(np.argmax(-(-spans.load // np.maximum(fibers_on_link, 1))))
    firsts = np.unique(packing.fiber_start[packing.fiber_start > 0] - 1)
    lasts = np.unique(packing.fiber_end[packing.fiber_end < spans.links])
    firsts = np.ascontiguousarray(firsts[:: 1 + len(firsts) * len(lasts) // _MOST_SPANS_EXAMINED])
    lightpaths = _classify(spans.start, spans.end, firsts, lasts)
    fibers = _classify(packing.fiber_start, packing.fiber_end, firsts, lasts)
    candidates = [(link, link), _most_crowded(lightpaths, fibers, firsts, lasts)]
    return max((_bound_of_span(packing, *span) for span in candidates), key=lambda bound: bound.value)


def _bound_of_span(packing: Packing, first: int, last: int) -> Bound:
    spans = packing.spans
    lightpaths = int(np.sum((spans.start <= first) & (spans.end > last)))
    fibers = int(np.sum((packing.fiber_start <= first) & (packing.fiber_end > last)))
    span = [int(spans.node[first]) + 1, int(spans.node[last + 1])]
    using, holding = counted(lightpaths, "lightpath"), counted(fibers, "fiber")
    reason = f"span {span} is used by {using} and lies inside {holding}"
    return Bound(-(-lightpaths // max(fibers, 1)), reason, {"span": span})


class _Classes(NamedTuple):
    """Spans grouped by the earliest candidate first link that they start at or before."""

    begins: Ints
    lasts_covered: Ints


def _classify(start: Ints, end: Ints, firsts: Ints, lasts: Ints) -> _Classes:
    nodes = int(max(end.max(), firsts.max(initial=0), lasts.max(initial=0))) + 1
    group = first_of_each(firsts, nodes)[start]
    covered = first_of_each(lasts, nodes)[end]
    return _Classes(first_of_each(group, len(firsts)), covered[stable_order(group)])


@kernel
def _most_crowded(lightpaths: _Classes, fibers: _Classes, firsts: Ints, lasts: Ints) -> tuple[int, int]:
    ending = np.zeros((len(lasts) + 1, 2), dtype=np.int64)
    most, best, furthest = 0, (0, 0), 0
    for group, first in enumerate(firsts):
        for column, classes in enumerate((lightpaths, fibers)):
            for covered in classes.lasts_covered[classes.begins[group] : classes.begins[group + 1]]:
                ending[covered, column] += 1
                furthest = max(furthest, covered)
        using = holding = 0
        for place in range(furthest, 0, -1):
            if lasts[place - 1] < first:
                break
            using += ending[place, 0]
            holding += ending[place, 1]
            if using > most * holding:
                most, best = (using + holding - 1) // holding, (first, lasts[place - 1])
    return best
