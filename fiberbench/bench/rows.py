"""A row for each instance and algorithm, with its ratios; and ``ratios.csv``."""

import csv
import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fiberbench.bench.cases import Case
from fiberbench.bench.jobs import Outcome
from fiberbench.errors import InputError
from fiberbench.formats.files import decode, placed, read_bytes, write_text
from fiberbench.formats.tables.cells import inert
from fiberbench.model import Number
from fiberbench.solving import catalog


class Row(NamedTuple):
    family: str
    instance: str
    problem: str
    algorithm: str
    value: Number | None
    best_known: Number | None
    lower_bound: Number | None
    proven: bool
    ratio_low: float | None
    ratio_high: float | None
    seconds: float | None
    status: str
    detail: str = ""
    shape: str = ""
    lightpaths: int = 0
    peak_fibers: int = 0
    guarantee: str = ""
    guarantee_limit: Number | None = None
    claim_limit: Number | None = None
    repeatable: bool = True
    """The value does not depend on the clock."""
    unit_seconds: float | None = None
    digest: str = ""

    @property
    def key(self) -> tuple[str, str, str, str]:
        return self.family, self.instance, self.problem, self.algorithm.removeprefix("./")

    @property
    def breaks_guarantee(self) -> bool:
        return _exceeds(self.value, self.guarantee_limit)

    @property
    def breaks_claim(self) -> bool:
        return _exceeds(self.value, self.claim_limit)

    @property
    def is_contradictory(self) -> bool:
        """Something proved a bound that a verified plan beats."""
        return _exceeds(self.lower_bound, self.best_known)


_TEXTS = ("family", "instance", "problem", "algorithm", "status", "detail", "shape", "guarantee", "digest")
_TRUTHS = ("proven", "repeatable")


def _exceeds(value: Number | None, limit: Number | None) -> bool:
    return value is not None and limit is not None and value > limit


def ratio(value: Number | None, base: Number | None) -> float | None:
    return None if value is None or base is None else value / base if base else 1.0


def rows_of(case: Case, reference: Outcome | None, outcomes: dict[str, Outcome]) -> Iterator[Row]:
    """The bounds of a user's algorithm are only ever fiberbench's own."""
    everything = [*outcomes.values(), *filter(None, [reference])]
    built = [] if case.built_optimum is None else [case.built_optimum]
    best = min([*(each.value for each in everything if each.value is not None), *built], default=None)
    known = catalog.algorithms_for(case.problem)
    trusted = [*(outcomes[name] for name in outcomes if name in known), *filter(None, [reference])]
    bound = max([case.simple_bound, *(each.lower_bound or 0 for each in trusted), *built])
    for name, outcome in outcomes.items():
        algorithm = known.get(name)
        promises = (
            [algorithm.guarantee(case.shape), algorithm.claim(case.shape)] if algorithm else [None, None]
        )
        limits = [
            promise.limit(case.simple_bound, best, case.network_length)
            if promise and best is not None
            else None
            for promise in promises
        ]
        asymptotic = algorithm.asymptotic if algorithm and case.shape == "line" else ""
        yield Row(
            case.family,
            case.name,
            case.problem,
            name,
            outcome.value,
            best,
            bound,
            proven=best == bound,
            ratio_low=ratio(outcome.value, best),
            ratio_high=ratio(outcome.value, bound),
            seconds=outcome.seconds,
            status=outcome.status,
            detail=outcome.detail,
            shape=case.shape,
            lightpaths=case.lightpaths,
            peak_fibers=case.peak_fibers,
            guarantee=str(promises[0] or asymptotic),
            guarantee_limit=limits[0],
            claim_limit=limits[1],
            repeatable=algorithm is None or algorithm.kind != "exact",
            unit_seconds=outcome.unit_seconds,
            digest=case.digest,
        )


def write_rows(path: Path, rows: Sequence[Row]) -> None:
    def cell(column: str, value: Any) -> Any:
        if isinstance(value, bool):
            return str(value).lower()
        if value is not None and column.startswith(("ratio", "seconds", "unit")):
            return f"{value:.6f}" if "seconds" in column else round(value, 12)
        return inert(value) if isinstance(value, str) else value

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Row._fields)
    writer.writerows(map(cell, Row._fields, row) for row in rows)
    write_text(path, text.getvalue())


def read_records(path: Path, needed: Sequence[str]) -> list[dict[str, str]]:
    data = read_bytes(path)
    with placed(path):
        reader = csv.DictReader(io.StringIO(decode(data)[0], newline=""))
        try:
            records = list(reader)
        except csv.Error as error:
            raise InputError(f"line {reader.line_num}: {error}") from None
        if missing := [column for column in needed if column not in (reader.fieldnames or ())]:
            raise InputError(f"the column {missing[0]!r} is missing")
        for number, record in enumerate(records, start=2):
            if None in record or None in record.values():
                raise InputError(f"row {number} has not one cell for each column")
    return records


def read_number(text: str, place: str) -> Number | None:
    try:
        number = None if not text else int(text) if text.isdigit() else float(text)
        if number is None or 0 <= number < 1e30:
            return number
    except ValueError:
        pass
    raise InputError(f"{place}: {text[:40]!r} is not a number from 0 up")


def read_rows(path: Path) -> list[Row]:
    def value(column: str, text: str, number: int) -> Any:
        if column in _TEXTS:
            return text
        return (
            text.lower() == "true"
            if column in _TRUTHS
            else read_number(text, f"{path}, row {number}, {column}")
        )

    needed = [column for column in Row._fields if column not in Row._field_defaults]
    return [
        Row(
            **{
                column: value(column, text, number)
                for column, text in record.items()
                if column in Row._fields
            }
        )
        for number, record in enumerate(read_records(path, needed), start=2)
    ]
