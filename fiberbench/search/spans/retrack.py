"""Rebuild a plan in bulk, by greedy tracking with a toll on each lightpath.

Plain greedy tracking spends the short lightpaths first, and is left with long ones and nothing to fill
the gaps between them. A toll makes it take few, long lightpaths for each track instead.
"""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from fiberbench.intervals.layout import Channels, trim
from fiberbench.intervals.scheduling import longest_tracks
from fiberbench.intervals.spans import Spans
from fiberbench.model import Ints
from fiberbench.race import LengthRace
from fiberbench.runtime.deadline import Deadline, OutOfTime

TOLLS = (0.01, 0.0001, 0.04)
"""As shares of the mean length."""

_MOST_STEPS = 6e9
_MOST_CUTS = 300


def retrack(race: LengthRace, deadline: Deadline, toll: float) -> None:
    """Tracking takes quadratic time, so a large plan is rebuilt a batch of fibers at a time."""
    with contextlib.suppress(OutOfTime):
        deadline.check()
        count = min(math.ceil(math.sqrt(tracking_steps(race.spans) / _MOST_STEPS)), len(race.best.start))
        for inner in _batches(race, count, deadline) if count > 1 else [race]:
            inner.offer(trim(inner.spans, _track(inner.spans, toll, deadline)))
            deadline.check()


def tracking_steps(spans: Spans) -> float:
    return float(len(spans.demands.first)) * int(spans.load.max(initial=0))


def _batches(race: LengthRace, count: int, deadline: Deadline) -> Iterator[LengthRace]:
    """Neighbors where fibers are short; where they are long, a sample with every kind of lightpath."""
    spans, layout = race.spans, race.best
    scatter = np.arange(len(layout.start)) * (math.sqrt(5) - 1) / 2 % 1
    order = np.argsort(spans.position[layout.start] + 8 * layout.fiber_length.mean() * scatter, kind="stable")
    batch = np.empty_like(order)
    batch[order] = np.arange(len(order)) * count // len(order)
    batch = batch[layout.fiber]
    for each in range(count):
        yield race.among(np.flatnonzero(batch == each), deadline)


def _track(spans: Spans, toll: float, deadline: Deadline) -> Channels:
    scale = 2**44 / spans.position[-1]
    position = np.rint(spans.position * scale).astype(np.int64)
    length = position[spans.end] - position[spans.start]
    worth = np.maximum(length - math.ceil(toll * length.mean()), length // 8 + 1)
    if spans.is_ring:
        track = _track_ring(spans, worth, deadline)
    else:
        track = longest_tracks(spans.start, spans.end, worth, len(spans), deadline.check)
    return Channels(*np.divmod(track, spans.wavelengths))


def _track_ring(spans: Spans, worth: Ints, deadline: Deadline) -> Ints:
    """Open the ring where the longest lightpath left starts, fill some fibers, and open it elsewhere."""
    per_cut = spans.wavelengths * (1 + int(spans.fibers_needed.max()) // _MOST_CUTS)
    track = np.full(len(spans), -1)
    left, tracks = np.arange(len(spans)), 0
    while len(left):
        cut = spans.start[left[np.argmax(worth[left])]]
        members = np.roll(left, -np.searchsorted(spans.start[left], cut))
        start = (spans.start[members] - cut) % spans.links
        end = start + spans.end[members] - spans.start[members]
        fits = end <= spans.links
        members = members[fits]
        chosen = longest_tracks(start[fits], end[fits], worth[members], per_cut, deadline.check)
        track[members[chosen >= 0]] = tracks + chosen[chosen >= 0]
        left, tracks = left[track[left] < 0], tracks + per_cut
    return track
