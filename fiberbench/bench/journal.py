"""Finished jobs, on disk from the moment they end, so that a run can be resumed."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from filelock import FileLock, Timeout

from fiberbench.bench.jobs import Outcome
from fiberbench.errors import InputError
from fiberbench.model import Plan

MOST_LIGHTPATHS_KEPT = 1_000
"""Plans up to this size are kept, for the report's pictures."""


class Journal:
    """One JSON line for each outcome. Lines are only ever added, and a torn one is passed over."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._outcomes: dict[str, Outcome] = {}
        self._offsets: dict[str, int] = {}
        file.seek(0)
        offset, line = 0, b"\n"
        for line in file:
            with suppress(ValueError, TypeError, KeyError, AttributeError):
                record = json.loads(line)
                key = record.pop("key")
                self._outcomes[key], self._offsets[key] = Outcome(**record)._replace(plan=None), offset
            offset += len(line)
        # An error's cause may have been mended where no digest sees it, so it is tried again.
        self._outcomes = {key: each for key, each in self._outcomes.items() if each.status != "error"}
        if not line.endswith(b"\n"):
            file.write(b"\n")

    def get(self, key: str) -> Outcome | None:
        return self._outcomes.get(key)

    def plan(self, key: str) -> Plan | None:
        self._file.seek(self._offsets[key])
        tables = json.loads(self._file.readline())["plan"]
        return Plan(*tables) if tables else None

    def add(self, key: str, outcome: Outcome) -> None:
        plan, tables = outcome.plan, None
        if plan is not None and len(plan.assignments) + len(plan.fibers) <= 2 * MOST_LIGHTPATHS_KEPT:
            tables = [plan.fibers.tolist(), plan.assignments.tolist(), plan.problem, plan.wavelengths]
        record = {"key": key} | outcome._asdict() | {"plan": tables}
        self._outcomes[key], self._offsets[key] = outcome._replace(plan=None), self._file.seek(0, os.SEEK_END)
        self._file.write(json.dumps(record, separators=(",", ":")).encode() + b"\n")
        self._file.flush()
        os.fsync(self._file.fileno())


@contextmanager
def open_journal(folder: Path, fresh: bool) -> Iterator[Journal]:
    """Holds the folder's lock, which the system releases however the process ends."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
        file = (folder / "journal.jsonl").open("a+b")
    except Timeout:
        raise InputError(
            f"{folder}: another run is writing here; wait for it, or choose another --out"
        ) from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be used for results: {error.strerror}") from None
    try:
        with file:
            if fresh:
                file.truncate(0)
            yield Journal(file)
    finally:
        lock.release()
