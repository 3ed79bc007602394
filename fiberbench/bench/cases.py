"""The instances of a run: how to get each again, and the facts that its rows need."""

import hashlib
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from fiberbench.errors import InputError, InputWarning
from fiberbench.families import generate_with_optimum
from fiberbench.formats.files import placed
from fiberbench.formats.instances import Flags, read_explained
from fiberbench.model import Instance, Number, Problem
from fiberbench.runtime.sharing import sharing
from fiberbench.solving.posing import pose, problems_of
from fiberbench.solving.question import Shape

_SUFFIXES = (".json", ".csv", ".tsv", ".txt", ".xlsx", ".xls")
_PATH_FLAGS = ("network", "fibers")


class Generated(NamedTuple):
    family: str
    links: int
    demands: int
    wavelengths: int
    seed: int

    def load(self) -> tuple[Instance, int | None]:
        return generate_with_optimum(*self)

    def saved(self, folder: Path) -> dict[str, Any]:
        return self._asdict()


class Stored(NamedTuple):
    path: Path
    flags: Flags

    def load(self) -> tuple[Instance, int | None]:
        return read_explained(self.path, self.flags)[0], None

    def saved(self, folder: Path) -> dict[str, Any]:
        """Paths are relative to the results' folder, so that the two can move together."""
        given = {key: value for key, value in self.flags._asdict().items() if value != getattr(Flags(), key)}
        paths = {"file": self.path} | {key: given[key] for key in _PATH_FLAGS if key in given}
        return given | {
            key: os.path.relpath(Path(path).resolve(), folder.resolve()) for key, path in paths.items()
        }


Origin = Generated | Stored


def origin_from(saved: dict[str, Any], folder: Path) -> Origin:
    if "file" not in saved:
        return Generated(**saved)
    flags = {
        key: folder / value if key in _PATH_FLAGS else value for key, value in saved.items() if key != "file"
    }
    return Stored(folder / saved["file"], Flags(**flags))


class Case(NamedTuple):
    """One problem on one instance. The instance itself is not kept, since a suite may be large."""

    origin: Origin
    family: str
    name: str
    problem: Problem
    shape: Shape
    digest: str
    lightpaths: int
    peak_fibers: int
    """⌈load/μ⌉ on the busiest link; 0 for packing."""
    network_length: Number
    simple_bound: Number
    """The load bound, or for packing the span bound."""
    built_optimum: int | None

    def instance(self) -> Instance:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # given at the first reading
            instance = self.origin.load()[0]
        if digest_of(instance, self.problem) != self.digest:
            raise InputError(f"the instance {self.name!r} has changed since the run began")
        return instance


def cases_from(origin: Origin, family: str) -> list[Case]:
    """An instance with given fibers is packed, and one with wavelengths is minimized; it may be both."""
    instance, optimum = origin.load()
    cases = []
    with placed(origin.path if isinstance(origin, Stored) else instance.name), sharing():
        for problem in problems_of(instance):
            question = pose(instance, problem)
            case = Case(
                origin,
                family,
                instance.name,
                problem,
                question.shape,
                digest_of(instance, problem),
                instance.lightpath_count,
                question.peak_fibers,
                instance.to_length(instance.total_units),
                question.shown(question.bound().value),
                optimum,
            )
            cases.append(case)
    return cases


def cases_at(path: Path, flags: Flags, family: str | None = None) -> Iterator[Case]:
    """A file's cases, or those of all instance files below a folder. The family is the folder's name."""
    if not path.is_dir():
        yield from cases_from(Stored(path, flags), family or path.resolve().parent.name)
        return
    for file in sorted(path.rglob("*")):
        is_hidden = any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
        is_result = (file.parent / "run.json").exists()
        if file.suffix.lower() in _SUFFIXES and file.is_file() and not is_hidden and not is_result:
            try:
                yield from cases_at(file, flags, family)
            except InputError as error:
                warnings.warn(f"skipped {error}", InputWarning, stacklevel=2)


def digest_of(instance: Instance, problem: Problem) -> str:
    """Of the content that decides the answer, so not of any name."""
    values, tables = pose(instance, problem).content()
    digest = hashlib.sha256(repr(values).encode())
    for table in tables:
        data = b"" if table is None else table.astype(table.dtype.newbyteorder("<")).tobytes()
        digest.update(len(data).to_bytes(8) + data)
    return digest.hexdigest()[:16]
