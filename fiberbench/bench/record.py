"""All that is kept of a run: in memory, in a folder, or put together from several folders."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from fiberbench.bench.cases import instance_again
from fiberbench.bench.contenders import short_name
from fiberbench.bench.journal import Journal, read_journal
from fiberbench.bench.manifest import RUN_FORMAT, read_manifest
from fiberbench.bench.row_files import read_rows
from fiberbench.bench.rows import Row, grouped, reconciled
from fiberbench.bench.tasks import plan_label
from fiberbench.errors import InputError, InputWarning, unknown_name
from fiberbench.model import AnyInstance, AnyPlan


class Record(NamedTuple):
    rows: list[Row]
    manifest: dict[str, Any]
    instance_of: Callable[[Row], AnyInstance | None]
    plan_of: Callable[[Row], AnyPlan | None]
    """Either may be gone."""


def plan_in(journal: Journal, row: Row) -> AnyPlan | None:
    return journal.plan(plan_label(row.digest, row.algorithm, row.seed, row.value))


def read_record(folder: Path) -> Record:
    rows = read_rows(folder / "ratios.csv")
    manifest = read_manifest(folder) if (folder / "run.json").exists() else {}
    if manifest.get("finished") is False:
        warnings.warn(f"{folder}: the run is not finished", InputWarning, stacklevel=2)
    origins = {case["digest"]: case["origin"] for case in manifest.get("cases", ())}
    journal = read_journal(folder)
    return Record(
        rows,
        {"format": RUN_FORMAT, "own_algorithms": {}, "cases": []} | manifest,
        lambda row: instance_again(origins.get(row.digest, {}), row.problem, row.digest),
        lambda row: plan_in(journal, row),
    )


def merged(records: dict[str, Record]) -> Record:
    """A run that several have counts once. Two algorithms of one name are told apart by their folders."""
    if len(records) == 1:
        return next(iter(records.values()))
    ambiguous = set(_ambiguous_names(list(records.values())))
    sources: dict[tuple[object, ...], tuple[Row, Record, Row]] = {}
    contents: dict[tuple[str, ...], tuple[str, ...]] = {}
    for label, record in records.items():
        for row in record.rows:
            names = (row.instance if number == 1 else f"{row.instance} ({number})" for number in count(1))
            instance = next(
                name
                for name in names
                if contents.setdefault((row.family, name, row.problem), row.content) == row.content
            )
            name = f"{row.algorithm} ({label})" if row.algorithm in ambiguous else row.algorithm
            new = row._replace(instance=instance, algorithm=name)
            earlier = sources.get((new.key, row.seed or 0))
            if earlier is None or (earlier[0].status != "ok" and row.status == "ok"):
                sources[new.key, row.seed or 0] = new, record, row
    # What a dropped row knew of the optimum still counts.
    everything = [new for new, _, _ in sources.values()] + [
        row for each in records.values() for row in each.rows
    ]
    parts = [
        {key: value for key, value in each.manifest.items() if key != "cases"} for each in records.values()
    ]
    cases = {case["digest"]: case for each in records.values() for case in each.manifest["cases"]}
    manifest = {
        "format": RUN_FORMAT,
        "finished": all(part.get("finished", True) for part in parts),
        "merged": [run for part in parts for run in part.get("merged", [part | {"own_algorithms": {}}])],
        "faults": [fault for part in parts for fault in part.get("faults", ())],
        "cases": list(cases.values()),
    }

    def source(row: Row) -> tuple[Record, Row]:
        return sources[row.key, row.seed or 0][1:]

    return Record(
        reconciled(everything)[: len(sources)],
        manifest,
        lambda row: source(row)[0].instance_of(source(row)[1]),
        lambda row: source(row)[0].plan_of(source(row)[1]),
    )


def _ambiguous_names(records: Sequence[Record]) -> Iterator[str]:
    """Those with other source code in another run, or with another value on the same instance and seed."""
    codes = [pair for each in records for pair in each.manifest["own_algorithms"].items()]
    for name, group in grouped(codes, lambda pair: pair[0]).items():
        if len({(saved.get("digest"), saved.get("function")) for _, saved in group if "place" in saved}) > 1:
            yield name
    answers = (row for each in records for row in each.rows if row.repeatable and row.status == "ok")
    for (key, _, _), rows in grouped(answers, lambda row: (row.key, row.content, row.seed or 0)).items():
        if len({row.value for row in rows}) > 1:
            yield key[3]


def filtered(record: Record, algorithms: Sequence[str], families: Sequence[str]) -> Record:
    """Nothing listed keeps everything."""
    names = {full_name(record.rows, name) for name in algorithms}
    known = dict.fromkeys(row.family for row in record.rows)
    for family in families:
        if family not in known:
            raise unknown_name("family", family, known)
    rows = [
        row
        for row in record.rows
        if row.algorithm in (names or [row.algorithm]) and row.family in (families or known)
    ]
    if not rows:
        raise InputError("no row is left to report")
    return record._replace(rows=rows)


def full_name(rows: Sequence[Row], name: str) -> str:
    """One from a file also answers to ``mine.py:solve``, ``mine`` and ``solve``, if no other does."""
    known = dict.fromkeys(row.algorithm for row in rows)
    if name in known:
        return name
    matches = [each for each in known if short_name(str(name)) in _aliases(each)]
    if len(matches) != 1:
        raise unknown_name("algorithm", str(name), matches or known)
    return matches[0]


def _aliases(name: str) -> list[str]:
    return [short_name(name), *short_name(name).split(".py:")]
