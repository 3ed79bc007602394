"""Which algorithms run on which cases, under which limits: from suite files, instance files and folders."""

import glob
import tomllib
import warnings
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from fiberbench.bench.cases import Case, Generated, cases_at, cases_from
from fiberbench.errors import InputError, InputWarning, unknown_name
from fiberbench.formats.files import decode, placed, read_bytes
from fiberbench.formats.instances import Flags
from fiberbench.model import limits
from fiberbench.model.checks import positive_number, shown, whole_number
from fiberbench.solving import catalog, custom

_PACKAGE = Path(__file__).parent.parent
SHIPPED = _PACKAGE / "instances" if (_PACKAGE / "instances").is_dir() else _PACKAGE.parent / "instances"
"""Inside the package when installed from a wheel, and beside it in a checkout."""

_SETTINGS = ("algorithms", "time_limit", "iterations", "seed", "epsilon")
_GRID = {"links": 20, "demands": 100, "wavelengths": 4, "seeds": 0}
_FILE_KEYS = ("files", "wavelengths", "unit_size", "network", "fibers", "corridor", "route", "encoding")


class Settings(NamedTuple):
    algorithms: tuple[str, ...] = ("simple", "boxing", "first-fit", "greedy-tracking", "search", "cover")
    time_limit: float = 10.0
    iterations: int = 300
    seed: int = 0
    epsilon: float | None = None


class Entry(NamedTuple):
    case: Case
    settings: Settings
    """Its ``algorithms`` are those that apply to the case."""


def collect(targets: Sequence[Path], flags: Flags, overrides: dict[str, Any]) -> list[Entry]:
    """``overrides`` are the settings from the command line, which beat those of a suite."""
    forced = _settings_in({key: value for key, value in overrides.items() if value is not None}, None)
    found: list[Entry] = []
    for target in targets or [SHIPPED / "default.toml"]:
        if not target.exists() and (shipped := SHIPPED / f"{target}.toml").is_file():
            target = shipped
        if target.suffix.lower() == ".toml":
            if flags != Flags():
                raise InputError(
                    f"{target}: -w and the reading flags go with instance files; a suite sets its own"
                )
            found += read_suite(target)
        else:
            found += [Entry(case, Settings()) for case in cases_at(target, flags)]
    if not found:
        raise InputError(f"no instances in {', '.join(map(str, targets))}")
    only_packing = all(entry.case.problem == "pack" for entry in found)
    entries = []
    for case, settings in found:
        settings = settings._replace(**forced)
        known = catalog.algorithms_for(case.problem)
        takes_custom = case.problem == "minimize" or only_packing
        names = [
            name
            for name in settings.algorithms
            if name in known or (takes_custom and custom.is_reference(name))
        ]
        if names:
            entries.append(Entry(case, settings._replace(algorithms=tuple(dict.fromkeys(names)))))
    if not entries:
        raise InputError(
            f"none of the algorithms can {found[0].case.problem} these instances; see `fiberbench list`"
        )
    for name in set(forced.get("algorithms", ())).difference(
        *(entry.settings.algorithms for entry in entries)
    ):
        warnings.warn(f"{name} applies to none of these instances", InputWarning, stacklevel=2)
    return _with_distinct_names(entries)


def read_suite(path: Path) -> list[Entry]:
    data = read_bytes(path)
    with placed(path):
        try:
            content = tomllib.loads(decode(data)[0])
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}") from None
        _refuse_unknown(content, ("group", *_SETTINGS))
        groups = content.pop("group", None)
        if not (groups and isinstance(groups, list) and all(isinstance(group, dict) for group in groups)):
            raise InputError("a suite needs at least one [[group]], with `families` or `files`")
        common = Settings(**_settings_in(content, path.parent))
        entries = []
        for number, group in enumerate(groups, start=1):
            with placed(f"group {number}"):
                own_keys = _FILE_KEYS if "files" in group else ("families", *_GRID)
                _refuse_unknown(group, (*own_keys, "files", "label", *_SETTINGS))
                settings = common._replace(**_settings_in(group, path.parent))
                cases = _stored(group, path.parent) if "files" in group else _generated(group)
                entries += [Entry(case, settings) for case in cases]
        return entries


def _refuse_unknown(table: dict[str, Any], known: Sequence[str]) -> None:
    for key in table:
        if key not in known:
            raise unknown_name("key", key, dict.fromkeys(known))


def _listed(value: Any, key: str) -> list[Any]:
    if value == []:
        raise InputError(f"`{key}` is empty")
    return value if isinstance(value, list) else [value]


def _text(value: Any, key: str) -> str:
    if not isinstance(value, str) or not value or "\0" in value:
        raise InputError(f"`{key}` must be text, not {shown(value)}")
    return value


def _texts(table: dict[str, Any], key: str) -> list[str]:
    return [_text(value, key) for value in _listed(table[key], key)]


def _settings_in(table: dict[str, Any], folder: Path | None) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    if "algorithms" in table:
        settings["algorithms"] = tuple(_algorithm(name, folder) for name in _texts(table, "algorithms"))
    for key, most in (("time_limit", 10**7), ("epsilon", 1)):
        if key in table:
            settings[key] = positive_number(table[key], key, most)
    for key in {"iterations", "seed"} & table.keys():
        settings[key] = whole_number(table[key], key, limits.MAX_SEED, least=0)
    return settings


def _algorithm(name: str, folder: Path | None) -> str:
    """In a suite, an algorithm's file is found from the suite's folder."""
    if custom.is_reference(name):
        place, function = custom.split_reference(name)
        return f"{folder / place}:{function}" if folder and place.endswith(".py") else name
    if name not in (known := dict.fromkeys(algorithm.name for algorithm in catalog.ALGORITHMS)):
        raise unknown_name("algorithm", name, [*known, "FILE.py:FUNCTION"])
    return name


def _generated(group: dict[str, Any]) -> Iterator[Case]:
    if "families" not in group:
        raise InputError("it needs `families` or `files`")
    grid = [_texts(group, "families"), *(_listed(group.get(key, usual), key) for key, usual in _GRID.items())]
    suffix = f" ({_text(group['label'], 'label')})" if "label" in group else ""
    for point in product(*grid):
        yield from cases_from(Generated(*point), point[0] + suffix)


def _stored(group: dict[str, Any], folder: Path) -> Iterator[Case]:
    flags: dict[str, Any] = {key: group[key] for key in ("corridor", "route", "unit_size") if key in group}
    flags |= {"encoding": _text(group["encoding"], "encoding")} if "encoding" in group else {}
    flags |= {key: folder / _text(group[key], key) for key in ("network", "fibers") if key in group}
    label = _text(group["label"], "label") if "label" in group else None
    for pattern in _texts(group, "files"):
        if not (paths := [folder / pattern] if (folder / pattern).exists() else _matching(folder, pattern)):
            raise InputError(f"no file matches {pattern!r}")
        choices = _listed(group.get("wavelengths"), "wavelengths")
        for path, wavelengths in product(paths, choices):
            for case in cases_at(path, Flags(wavelengths, **flags), label):
                yield case._replace(name=f"{case.name}-w{wavelengths}") if len(choices) > 1 else case


def _matching(folder: Path, pattern: str) -> list[Path]:
    return sorted(folder / match for match in glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207


def _with_distinct_names(entries: list[Entry]) -> list[Entry]:
    """A case named twice runs once, and different cases of one name are numbered."""
    named: dict[tuple[str, str, str], Entry] = {}
    for case, settings in entries:
        name, number = case.name, 1
        while (key := (case.family, name, case.problem)) in named:
            earlier = named[key]
            if earlier.case.digest == case.digest and earlier.settings[1:] == settings[1:]:
                both = dict.fromkeys(earlier.settings.algorithms + settings.algorithms)
                settings = settings._replace(algorithms=tuple(both))
                break
            name, number = f"{case.name} ({number + 1})", number + 1
        named[key] = Entry(case._replace(name=name), settings)
    return list(named.values())
