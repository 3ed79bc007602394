"""Divide a race: into its independent parts, or into windows whose optima add up to a bound."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from fiberbench.intervals.bounds import load_bound
from fiberbench.intervals.layout import Channels, trim
from fiberbench.intervals.spans import Spans, arrange, load_of
from fiberbench.model import Bound
from fiberbench.race import LengthRace
from fiberbench.runtime.deadline import Deadline

Method = Callable[[LengthRace, Deadline], None]


def in_each_part(race: LengthRace, deadline: Deadline, method: Method) -> None:
    """Run the method on every part that is above its bound, the smallest first, and then once more."""
    spans = race.spans
    if not deadline.remaining:
        return
    if len(spans.part_starts) == 1:
        method(race, deadline)
        return
    bounds = spans.sum_by_part(spans.fibers_needed)
    begins = np.append(np.searchsorted(spans.start, spans.part_starts), len(spans))

    def pass_on(inner: LengthRace, part: int, offer_plan: Callable[[], None]) -> None:
        offer_plan()
        if inner.bound.value > bounds[part]:
            bounds[part] = inner.bound.value
            race.prove(Bound(int(bounds.sum()), inner.bound.reason))

    for is_second_try in (False, True):
        open_parts = np.flatnonzero(race.length_by_part(race.best) > bounds)
        open_parts = open_parts[np.argsort(np.diff(begins)[open_parts], kind="stable")]
        for done, part in enumerate(open_parts.tolist()):
            if not deadline.remaining:
                return
            share = min(1, (1 if is_second_try else 2) / (len(open_parts) - done))
            inner = race.among(
                np.arange(begins[part], begins[part + 1]), deadline.within(share * deadline.remaining)
            )
            inner.prove(Bound(int(bounds[part]), race.bound.reason))
            inner.on_change = partial(pass_on, inner, part, inner.on_change)
            method(inner, inner.share(1))


def bound_by_windows(race: LengthRace, deadline: Deadline, method: Method, width: int) -> None:
    """Cut everything off at the edges of windows of so many links: a plan then falls into a plan for each.

    Only a window where the best plan is above the load bound can add anything; the furthest go first.
    """
    spans, layout = race.spans, race.best
    edges = np.append(np.arange(0, spans.links, width), spans.links)
    excess = (load_of(layout.start, layout.end, spans.links) - spans.fibers_needed) * spans.link_length
    windows = sorted(pairwise(edges.tolist()), key=lambda window: -excess[window[0] : window[1]].sum())
    bound = load_bound(spans)
    for done, (left, right) in enumerate(windows):
        if not deadline.remaining or not excess[left:right].any():
            return
        share = max(1 / (len(windows) - done), 0.1)
        clipped, channels = _clip(spans, layout.channels, left, right)
        inner = LengthRace(clipped, trim(clipped, channels), deadline.within(share * deadline.remaining))
        in_each_part(inner, inner.share(1), method)
        bound += inner.bound.value - load_bound(clipped)
        race.prove(Bound(bound, "the optima of disjoint windows, added up"))


def _clip(spans: Spans, channels: Channels, left: int, right: int) -> tuple[Spans, Channels]:
    # On a ring a lightpath may enter the window in both laps, and then leaves two pieces.
    start = np.maximum(np.concatenate((spans.start, spans.start - spans.links)), left)
    end = np.minimum(np.concatenate((spans.end, spans.end - spans.links)), right)
    pieces = np.flatnonzero(start < end)
    clipped = arrange(start[pieces], end[pieces], spans.wavelengths, spans.position.take)
    owner = pieces[clipped.source] % len(spans)
    return clipped, Channels(channels.group[owner], channels.wavelength[owner])
