"""Compare a run's times with a baseline's, in calibration units, and measure again before failing."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from fiberbench.bench.calibration import unit_seconds
from fiberbench.bench.gate.values import Change

SLOWDOWN = 2.0
"""Halfway between noise and the threefold slowdown that must be caught."""
EXTRA_GROWTH = 3.0
"""Quadratic time grows ten times more than linear time from one size to the next."""
GROWTH_FLOOR = 0.03
"""In units. Growth from a shorter time than this is mostly noise."""
MEASUREMENTS = 3


class Timing(NamedTuple):
    algorithm: str
    series: str
    size: int
    baseline: float
    now: float
    seconds_again: Callable[[], float] | None
    noise: float = 0.0


def compare_times(timings: Sequence[Timing], on_retry: Callable[[Timing], None]) -> list[Change]:
    """Noise only ever adds time, so the best time counts, over the best unit: a slow unit clears nobody."""
    stored, timings = timings, list(timings)
    unit, seconds = math.inf, defaultdict[int, float](lambda: math.inf)
    for measurement in range(MEASUREMENTS):
        for index in sorted({index for index, _ in _suspects(timings)}):
            if (again := timings[index].seconds_again) or not measurement:
                on_retry(timings[index])
            if again:
                unit = min(unit, unit_seconds())
                seconds[index] = min(seconds[index], again())
                unit = min(unit, unit_seconds())
        for index, best in seconds.items():
            timings[index] = stored[index]._replace(now=min(stored[index].now, best / unit))
    return [change for _, change in _suspects(timings)]


def _suspects(timings: Sequence[Timing]) -> Iterator[tuple[int, Change]]:
    for index, (algorithm, series, size, baseline, now, _, noise) in enumerate(timings):
        if now > SLOWDOWN * baseline + noise:
            yield (
                index,
                Change(
                    "slower", algorithm, f"{series}, {size:,}", f"{baseline:.3f} units", f"{now:.3f} units"
                ),
            )
    for (_, small), (index, large) in pairwise(sorted(enumerate(timings), key=lambda pair: pair[1][:3])):
        if (
            small[:2] == large[:2]
            and min(small.now, small.baseline) > GROWTH_FLOOR
            and large.now > large.baseline + large.noise
        ):
            before, now = large.baseline / small.baseline, large.now / small.now
            if large.now / (small.now + small.noise) > EXTRA_GROWTH * before:
                where = f"{large.series}, {small.size:,} to {large.size:,}"
                yield index, Change("grows faster", large.algorithm, where, f"×{before:.1f}", f"×{now:.1f}")
