"""Greedy tracking. A track is a set of disjoint lightpaths."""

import numpy as np
from numpy.typing import NDArray

from fiberbench.intervals.layout import Channels, plan_of
from fiberbench.intervals.ring import lay_out
from fiberbench.intervals.sorting import runs, stable_order
from fiberbench.intervals.spans import Spans, spans_of
from fiberbench.model import Instance, Ints, Plan
from fiberbench.runtime.jit import kernel, step

_SPENT = -1


def greedy_tracking(instance: Instance) -> Plan:
    """Plan a line with at most three times the optimum. A ring is cut as in ``simple_ring``.

    Remove the longest track again and again; each μ tracks in a row make a fiber. O(m) time
    for each track. Chang, Khuller and Mukherjee, *LP Rounding and
    Combinatorial Algorithms for Minimizing Active and Busy Time*.

    >>> greedy_tracking(Instance.line([[1, 2], [3, 5], [2, 4], [4, 4]], wavelengths=2)).fibers.tolist()
    [[1, 5], [4, 4]]
    """
    spans = spans_of(instance)
    return plan_of(instance, spans, lay_out(spans, greedy_tracking_line))


def greedy_tracking_line(spans: Spans) -> Channels:
    return Channels(*np.divmod(tracks_of(spans), spans.wavelengths))


def tracks_of(spans: Spans) -> Ints:
    """The track of each lightpath on a line, the longest track first."""
    demands = spans.demands
    left, copies = np.arange(len(demands)), demands.count.copy()
    track_of = np.empty_like(spans.start)
    tracks = 0
    while len(left):
        start, end, first = demands.start[left], demands.end[left], demands.first[left]
        length = spans.length[first]
        if start[-1] < end.min():  # all share a link, so each is a track by itself
            by_length = stable_order(length.max() - length)
            demand, copy = runs(copies[by_length])
            track_of[first[by_length][demand] + copy] = tracks + np.arange(len(demand))
            break
        successor = np.searchsorted(start, end).astype(np.uint32)
        tracks = _remove_tracks(length, successor, first, copies, track_of, tracks)
        left, copies = left[copies > 0], copies[copies > 0]
    return track_of


@kernel
def _remove_tracks(
    length: Ints, successor: NDArray[np.uint32], first_copy: Ints, copies: Ints, track_of: Ints, track: int
) -> int:
    """Weighted interval scheduling, again and again, until enough demands are spent to be worth dropping."""
    count = len(length)
    longest_from = np.zeros(count + 1, dtype=np.int64)
    stale, spent = count, 0
    while 16 * spent < count:
        longest = longest_from[stale]
        for demand in range(stale - 1, -1, -1):
            index = np.uint64(demand)  # unsigned, so that Numba tests for no negative index
            longest = max(longest, length[index] + longest_from[successor[index]])
            longest_from[index] = longest
        stale = demand = 0
        while longest_from[demand]:
            demand = _last_equal(longest_from, demand)
            copies[demand] -= 1
            track_of[first_copy[demand] + copies[demand]] = track
            if not copies[demand]:
                length[demand], stale, spent = _SPENT, demand + 1, spent + 1
            demand = np.int64(successor[demand])
        track += 1
    return track


@step
def _last_equal(falling: Ints, index: int) -> int:
    """The last place with the same value, which is where the demand that gives this length stands."""
    value, beyond = falling[index], len(falling) - 1
    while beyond - index > 1:
        middle = (index + beyond) // 2
        index, beyond = (middle, beyond) if falling[middle] == value else (index, middle)
    return index
