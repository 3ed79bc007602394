"""The gate as a whole."""

import logging
from pathlib import Path
from typing import NamedTuple

from fiberbench.bench.contenders import short_name
from fiberbench.bench.gate import speed, timings
from fiberbench.bench.gate.values import Change, compare_values
from fiberbench.bench.row_files import read_rows
from fiberbench.bench.rows import Row, grouped
from fiberbench.bench.workloads import code_of_timings
from fiberbench.errors import InputError
from fiberbench.formats.files import FilePath, as_path

_log = logging.getLogger("fiberbench")


class Findings(NamedTuple):
    worse: list[Change]
    better: list[Change]
    rows: int
    timings: int
    """How many were compared."""

    @property
    def passed(self) -> bool:
        return not self.worse


def check_run(folder: FilePath, baseline: FilePath) -> Findings:
    """Compare the values and the times of a stored run with those of an earlier one."""
    folder, baseline = as_path(folder), as_path(baseline)
    rows, earlier = read_rows(folder / "ratios.csv"), read_rows(baseline / "ratios.csv")
    if not earlier:
        raise InputError(f"{baseline / 'ratios.csv'}: there are no rows to compare with")
    earlier = named_as_in(rows, earlier)
    worse, better = compare_values(rows, earlier)
    with timings.Stopwatch(folder) as stopwatch:
        compared, missing = _workloads(folder / "timings.csv", baseline / "timings.csv", stopwatch.code)
        compared = timings.of_rows(stopwatch, rows, earlier) + compared
        worse += missing + speed.compare_times(compared, _announce)
    return Findings(worse, better, len(earlier), len(compared))


def named_as_in(rows: list[Row], baseline: list[Row]) -> list[Row]:
    """The baseline, in which a file that was named by another path takes today's name."""
    now, before = {row.algorithm for row in rows}, {row.algorithm for row in baseline}
    new, gone = grouped(now - before, short_name), grouped(before - now, short_name)
    renamed = {gone[key][0]: new[key][0] for key in new.keys() & gone if len(new[key]) == len(gone[key]) == 1}
    return [row._replace(algorithm=renamed.get(row.algorithm, row.algorithm)) for row in baseline]


def _workloads(path: Path, baseline: Path, code: str | None) -> tuple[list[speed.Timing], list[Change]]:
    if baseline.exists() and not path.exists():
        _log.warning(f"There is no {path}, so the baseline's pytest-benchmark timings are not compared.")
    if not (path.exists() and baseline.exists()):
        return [], []
    if code and code_of_timings(path) - {code}:
        return [], [Change("stale timings", "", str(path), now="made by other code than the rows")]
    return timings.of_workloads(path, baseline)


def _announce(timing: speed.Timing) -> None:
    subject = f"{timing.algorithm}, {timing.series}, {timing.size:,}"
    if timing.seconds_again:
        _log.info(f"Measuring again: {subject}")
    else:
        _log.info(f"Not measured again, since the code that ran is not at hand unchanged: {subject}")
