"""Tracks, and the one move of the search: exchanging a stretch between two of them.

A track is one wavelength of one fiber: a circular list of disjoint lightpaths. The search sweeps the
lightpaths by rising start, round and round, so it always knows where each track stands. A stretch runs
between two nodes at which both tracks are free (a Kempe chain), so exchanging it keeps the plan valid.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fiberbench.arrays.sorting import first_of_each, stable_order
from fiberbench.intervals.spans import Spans
from fiberbench.model import Ints
from fiberbench.runtime.jit import step

Small = NDArray[np.int32]

EMPTY = -1
MEAN_LENGTH = 1 << 16
"""Costs are whole numbers, on a scale where this is the mean length of a lightpath."""
START, END, TRACK, NEXT, PREVIOUS, ENDED_BEFORE = range(6)


class Tracks(NamedTuple):
    paths: Small
    """A row for each lightpath, with the columns named above; one row is one cache miss."""
    upcoming: Small
    """For each track, its first lightpath that the sweep has not passed."""
    by_end: Small
    links: int
    reach_bits: int
    """Partners are sought up to 2 to this power places away."""


class Stretch(NamedTuple):
    """A stretch of two tracks; side 0 is the track of the lightpath at hand."""

    ends: Ints
    """For each side: its first and last lightpath in the stretch, or EMPTY."""
    alone: Ints
    """Rows of [from node, to node, side] over which only one side is busy."""


def tracks_of(spans: Spans, track: Ints, tracks: int) -> Tracks:
    order = stable_order(track)
    begins = first_of_each(track, tracks)
    used = np.flatnonzero(np.diff(begins))
    following = np.roll(order, -1)
    following[begins[used + 1] - 1] = order[begins[used]]
    upcoming = np.full(tracks, EMPTY, dtype=np.int32)
    upcoming[used] = order[begins[used]]
    folded_end = spans.end % spans.links
    paths = np.empty((len(spans), 6), dtype=np.int32)
    paths[:, START], paths[:, END], paths[:, TRACK] = spans.start, spans.end, track
    paths[order, NEXT], paths[following, PREVIOUS] = following, order
    paths[:, ENDED_BEFORE] = first_of_each(folded_end, spans.links)[spans.start + 1]
    by_end = stable_order(folded_end).astype(np.int32)
    return Tracks(paths, upcoming, by_end, spans.links, min(int(spans.load.max()).bit_length(), 16))


def empty_stretch(spans: Spans) -> Stretch:
    longest = min(len(spans), 2 * spans.links) + 1
    return Stretch(np.empty((2, 2), dtype=np.int64), np.empty((longest, 3), dtype=np.int64))


@step
def pick_partner(tracks: Tracks, path: int, bits: int) -> int:
    """A track likely to be free where ``path`` starts: one that starts or ends nearby, or any.

    It uses the low 39 of the random bits.
    """
    kind, scale, draw = bits & 7, bits >> 3 & 255, bits >> 11 & 0xFFFFFFF
    count = len(tracks.paths)
    if kind < 2:
        return draw * len(tracks.upcoming) >> 28
    distance = 1 + (draw & (2 << (scale * tracks.reach_bits >> 8)) - 1)
    if kind < 5:
        near = path + distance
        return int(tracks.paths[near if near < count else near % count, TRACK])
    near = tracks.paths[path, ENDED_BEFORE] - distance
    return int(tracks.paths[tracks.by_end[near if near >= 0 else near % count], TRACK])


@step
def find_stretch(tracks: Tracks, path: int, partner: int, stretch: Stretch) -> int:
    """Fill in the stretch that begins with ``path``, and return its number of ``alone`` rows, or 0."""
    paths, lap = tracks.paths, tracks.links
    begin, reach = paths[path, START], paths[path, END]
    waiting = tracks.upcoming[partner]
    if partner == paths[path, TRACK]:
        return 0
    if waiting != EMPTY:
        before = paths[waiting, PREVIOUS]
        if paths[before, END] - (lap if before > path else 0) > begin:
            return 0
    ends, alone = stretch
    ends[0, 0], ends[0, 1], ends[1, 0], ends[1, 1] = path, path, EMPTY, EMPTY
    side = rows = 0
    # `side` reaches furthest; `waiting` is the other side's next lightpath, and `behind` its own.
    behind = paths[path, NEXT]
    while waiting != EMPTY and waiting != ends[1 - side, 0]:
        shift = lap if waiting < path else 0
        start, end = paths[waiting, START] + shift, paths[waiting, END] + shift
        if start >= reach:
            break
        alone[rows, 0], alone[rows, 1], alone[rows, 2] = begin, start, side
        rows += 1
        if ends[1 - side, 0] == EMPTY:
            ends[1 - side, 0] = waiting
        ends[1 - side, 1] = waiting
        waiting, begin = paths[waiting, NEXT], min(end, reach)
        if end > reach:
            side, reach, waiting, behind = 1 - side, end, behind, waiting
    alone[rows, 0], alone[rows, 1], alone[rows, 2] = begin, reach, side
    return rows + 1


@step
def exchange(tracks: Tracks, partner: int, stretch: Stretch) -> None:
    ends = stretch.ends
    own = tracks.paths[ends[0, 0], TRACK]
    _unlink(tracks, own, ends[0, 0], ends[0, 1])
    if ends[1, 0] != EMPTY:
        _unlink(tracks, partner, ends[1, 0], ends[1, 1])
        _link(tracks, own, ends[1, 0], ends[1, 1])
    _link(tracks, partner, ends[0, 0], ends[0, 1])


@step
def advance(tracks: Tracks, path: int) -> None:
    tracks.upcoming[tracks.paths[path, TRACK]] = tracks.paths[path, NEXT]


@step
def _unlink(tracks: Tracks, track: int, first: int, last: int) -> None:
    paths = tracks.paths
    before, after = paths[first, PREVIOUS], paths[last, NEXT]
    paths[before, NEXT], paths[after, PREVIOUS] = after, before
    tracks.upcoming[track] = EMPTY if after == first else after


@step
def _link(tracks: Tracks, track: int, first: int, last: int) -> None:
    paths = tracks.paths
    path = first
    paths[path, TRACK] = track
    while path != last:
        path = paths[path, NEXT]
        paths[path, TRACK] = track
    after = tracks.upcoming[track]
    before, after = (last, first) if after == EMPTY else (paths[after, PREVIOUS], after)
    paths[before, NEXT], paths[first, PREVIOUS] = first, before
    paths[last, NEXT], paths[after, PREVIOUS] = after, last
    tracks.upcoming[track] = first
