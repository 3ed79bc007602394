"""Compare a run's times with a baseline's, in calibration units, and measure again before failing."""

import math
import timeit
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from fiberbench.bench.calibration import unit_seconds
from fiberbench.bench.cases import digest_of, origin_from
from fiberbench.bench.gate import Change
from fiberbench.bench.jobs import attempt
from fiberbench.bench.manifest import read_manifest
from fiberbench.bench.rows import Row
from fiberbench.bench.run import job_for
from fiberbench.bench.suite import Settings
from fiberbench.bench.user_code import UserCode, user_code
from fiberbench.bench.workloads import Workload, read_timings
from fiberbench.errors import InputError
from fiberbench.model import Problem
from fiberbench.solving import custom

SLOWDOWN = 2.0
"""Halfway between noise and the threefold slowdown that must be caught."""
EXTRA_GROWTH = 3.0
"""Quadratic time grows ten times more than linear time from one size to the next."""
NOISE_UNITS = 0.03
MEASUREMENTS = 3


class Timing(NamedTuple):
    algorithm: str
    series: str
    size: int
    baseline: float
    now: float
    seconds_again: Callable[[], float]
    """Infinite if it cannot be measured again."""


def compare_times(timings: Sequence[Timing], on_retry: Callable[[Timing], None]) -> list[Change]:
    """Noise only ever adds time, so the best measurement counts."""
    timings = list(timings)
    for _ in range(MEASUREMENTS):
        for index in sorted({index for index, _ in _suspects(timings)}):
            on_retry(timings[index])
            before, seconds, after = unit_seconds(), timings[index].seconds_again(), unit_seconds()
            timings[index] = timings[index]._replace(
                now=min(timings[index].now, 2 * seconds / (before + after))
            )
    return [change for _, change in _suspects(timings)]


def _suspects(timings: Sequence[Timing]) -> Iterator[tuple[int, Change]]:
    for index, (algorithm, series, size, baseline, now, _) in enumerate(timings):
        if now > SLOWDOWN * baseline + NOISE_UNITS:
            yield (
                index,
                Change(
                    "slower", algorithm, f"{series}, {size:,}", f"{baseline:.2f} units", f"{now:.2f} units"
                ),
            )
    for (_, small), (index, large) in pairwise(sorted(enumerate(timings), key=lambda pair: pair[1][:3])):
        if (
            small[:2] == large[:2]
            and min(small.now, small.baseline) > NOISE_UNITS
            and large.now > large.baseline
        ):
            before, now = large.baseline / small.baseline, large.now / small.now
            if now > EXTRA_GROWTH * before:
                where = f"{large.series}, {small.size:,} to {large.size:,}"
                yield index, Change("grows faster", large.algorithm, where, f"×{before:.1f}", f"×{now:.1f}")


def timings_of_rows(folder: Path, rows: Sequence[Row], baseline: Sequence[Row]) -> list[Timing]:
    """A single row is too short to time, so rows are added up by algorithm, shape and power of ten."""
    earlier = {row.key: row for row in baseline if _units(row) is not None}
    groups: dict[tuple[str, str, int], list[Row]] = defaultdict(list)
    for row in rows:
        if row.repeatable and row.key in earlier and _units(row) is not None:
            size = 10 ** round(math.log10(max(row.lightpaths or 0, 1)))
            groups[row.algorithm, f"{row.shape} rows".strip(), size].append(row)
    return [
        Timing(
            *key,
            baseline=sum(_units(earlier[row.key]) or 0 for row in members),
            now=sum(_units(row) or 0 for row in members),
            seconds_again=partial(_run_again, folder, members),
        )
        for key, members in groups.items()
    ]


def timings_of_workloads(path: Path, baseline_path: Path) -> tuple[list[Timing], list[Change]]:
    """The pytest-benchmark timings that both runs have, and those that are missing now."""
    now, baseline = read_timings(path), read_timings(baseline_path)
    timings = [
        Timing(*each, baseline[each], now[each], partial(_time_again, each))
        for each in now
        if each in baseline
    ]
    missing = [each for each in baseline if each not in now]
    return timings, [Change("missing timing", name, f"{family}, {size:,}") for name, family, size in missing]


def _units(row: Row) -> float | None:
    return None if row.seconds is None or not row.unit_seconds else row.seconds / row.unit_seconds


def _time_again(workload: Workload) -> float:
    return min(timeit.repeat(workload.prepare(), number=1, repeat=4))


def _run_again(folder: Path, rows: Sequence[Row]) -> float:
    """Only the very same code on the very same instances may clear a run."""
    try:
        manifest = read_manifest(folder)
        algorithm: str | UserCode = rows[0].algorithm
        if custom.is_reference(rows[0].algorithm):
            saved = manifest["own_algorithms"][algorithm]
            place = (
                folder / saved["folder"] / saved["place"]
                if saved["place"].endswith(".py")
                else saved["place"]
            )
            algorithm = user_code(f"{place}:{saved['function']}")
            if algorithm.digest != saved["digest"]:
                return math.inf
        cases = {case.pop("digest"): case for case in manifest["cases"]}
        total = 0.0
        for row in rows:
            settings = dict(cases[row.digest])
            instance = origin_from(settings.pop("origin"), folder).load()[0]
            problem: Problem = "pack" if row.problem == "pack" else "minimize"
            if digest_of(instance, problem) != row.digest:
                return math.inf
            seconds = attempt(job_for(instance, problem, algorithm, Settings(**settings))).seconds
            total += math.inf if seconds is None else seconds
    except (InputError, KeyError, TypeError, AttributeError):
        return math.inf
    return total
