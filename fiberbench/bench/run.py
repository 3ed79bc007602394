"""Run a suite into a folder, skipping what is already there."""

import hashlib
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from pathlib import Path
from typing import Any

from fiberbench.bench.cases import Case
from fiberbench.bench.jobs import Job, Outcome, check_loading, warm_up
from fiberbench.bench.journal import Journal
from fiberbench.bench.pools import Pool
from fiberbench.bench.rows import Row, rows_of, write_rows
from fiberbench.bench.suite import Entry, Settings
from fiberbench.bench.user_code import UserCode, user_code
from fiberbench.bench.versions import source_digest, versions
from fiberbench.errors import InputError
from fiberbench.model import Instance, Plan, Problem
from fiberbench.solving import catalog, custom

_REFERENCE = ""  # in place of an algorithm's name: the run of `auto` that looks for the optimum
_SAVE_SECONDS = 1


def load_user_codes(entries: Sequence[Entry]) -> dict[str, UserCode]:
    names = dict.fromkeys(name for entry in entries for name in entry.settings.algorithms)
    codes = {name: user_code(name) for name in names if custom.is_reference(name)}
    for name, code in codes.items():
        check_loading(name, code)
    return codes


def job_for(instance: Instance, problem: Problem, algorithm: str | UserCode, settings: Settings) -> Job:
    return Job(instance, problem, algorithm, settings.time_limit, _keywords(problem, algorithm, settings))


def _keywords(problem: Problem, algorithm: str | UserCode, settings: Settings) -> dict[str, Any]:
    if isinstance(algorithm, UserCode):
        return {}
    heeded = {"seed", *catalog.find(algorithm, problem).options}
    return {key: value for key, value in settings._asdict().items() if key in heeded}


class Run:
    def __init__(
        self, entries: Sequence[Entry], codes: dict[str, UserCode], folder: Path, journal: Journal
    ) -> None:
        self.entries, self.codes, self.folder, self.journal = entries, codes, folder, journal
        self._keys = [{name: self._key(entry, name) for name in self._names(entry)} for entry in entries]
        self.total = sum(map(len, self._keys))
        self.reused = sum(self._outcome(*pair) is not None for pair in self._all_jobs())

    def execute(self, pool: Pool, on_progress: Callable[[int, str], None]) -> None:
        """Only a few jobs are out at a time, so only their instances are in memory."""
        if self.reused < self.total:
            warm_up()
        waiting, done, save_at = self._missing_jobs(), self.reused, 0.0
        running: dict[Future[Outcome], tuple[int, str]] = {}
        while True:
            for number, name, job in islice(waiting, max(0, pool.slots() - len(running))):
                running[pool.submit(job)] = number, name
            if not running:
                break
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                number, name = running.pop(future)
                self._record(number, name, _result_of(future))
                done += 1
                on_progress(done, self.entries[number].case.family)
            if (began := time.monotonic()) >= save_at:
                write_rows(self.folder / "ratios.csv", self.rows())
                save_at = began + max(_SAVE_SECONDS, 50 * (time.monotonic() - began))
        write_rows(self.folder / "ratios.csv", self.rows())

    def rows(self) -> list[Row]:
        rows: list[Row] = []
        for number, (case, settings) in enumerate(self.entries):
            outcomes = {name: found for name in settings.algorithms if (found := self._outcome(number, name))}
            rows += rows_of(case, self._outcome(number, _REFERENCE), outcomes)
        return rows

    def faults(self) -> list[str]:
        """Where fiberbench's own algorithms crashed, or its reference gave an invalid plan."""
        return [
            f"{name or 'the reference'} on {self.entries[number].case.name}: {outcome.detail}"
            for number, name in self._all_jobs()
            if (outcome := self._outcome(number, name))
            and (outcome.is_our_fault or (name == _REFERENCE and outcome.status == "invalid"))
        ]

    def plan_of(self, row: Row) -> tuple[Case, Plan | None]:
        for (case, _), keys in zip(self.entries, self._keys, strict=True):
            if (case.family, case.name, case.problem) == row.key[:3]:
                return case, self.journal.plan(keys[row.algorithm])
        raise KeyError(row.key)

    @staticmethod
    def _names(entry: Entry) -> tuple[str, ...]:
        return _REFERENCE, *entry.settings.algorithms

    def _all_jobs(self) -> Iterator[tuple[int, str]]:
        return ((number, name) for number, keys in enumerate(self._keys) for name in keys)

    def _algorithm(self, name: str) -> str | UserCode:
        return self.codes.get(name, name or "auto")

    def _key(self, entry: Entry, name: str) -> str:
        """Everything that an outcome depends on."""
        case, settings, algorithm = *entry, self._algorithm(name)
        code = algorithm.digest if isinstance(algorithm, UserCode) else name
        keywords = _keywords(case.problem, algorithm, settings)
        facts = (case.digest, code, keywords, settings.time_limit, source_digest(), versions())
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:24]

    def _outcome(self, number: int, name: str) -> Outcome | None:
        """A proven optimum is filed under the instance's content alone."""
        optimum = self.journal.get(self.entries[number].case.digest) if name == _REFERENCE else None
        return optimum or self.journal.get(self._keys[number][name])

    def _record(self, number: int, name: str, outcome: Outcome) -> None:
        is_optimum = name == _REFERENCE and outcome.status == "ok" and outcome.value == outcome.lower_bound
        self.journal.add(
            self.entries[number].case.digest if is_optimum else self._keys[number][name], outcome
        )

    def _missing_jobs(self) -> Iterator[tuple[int, str, Job]]:
        for number, (case, settings) in enumerate(self.entries):
            if names := [name for name in self._keys[number] if self._outcome(number, name) is None]:
                instance = case.instance()
                for name in names:
                    yield number, name, job_for(instance, case.problem, self._algorithm(name), settings)


def _result_of(future: Future[Outcome]) -> Outcome:
    """A job reports its own failures, so an exception here comes from the pool."""
    try:
        return future.result()
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"a job was lost ({cause}); the same command goes on from here") from None
