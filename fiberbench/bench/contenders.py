"""The algorithms of a run, from the ways in which users name them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import count, product
from pathlib import Path
from typing import Any, NamedTuple

from fiberbench.bench.user_code import Code, pickled_code, user_code
from fiberbench.errors import InputError, unknown_name
from fiberbench.formats.files import placed
from fiberbench.model.checks import shown
from fiberbench.solving import catalog, custom
from fiberbench.solving.options import checked_options
from fiberbench.solving.parameters import split_parameters, with_parameters

Named = str | custom.Heuristic
Algorithms = Named | Iterable[Named] | Mapping[str, Named]


class Contender(NamedTuple):
    name: str
    """In rows and tables."""
    method: str | custom.Heuristic
    """The name of one of ours, a reference with its parameters, or a function."""
    options: tuple[tuple[str, Any], ...] = ()
    """For one of ours. They beat the settings."""

    @property
    def is_own(self) -> bool:
        return not isinstance(self.method, str) or custom.is_reference(self.method)

    def code(self) -> Code:
        return user_code(self.method) if isinstance(self.method, str) else pickled_code(self.method)


def contenders_of(algorithms: Algorithms, folder: Path | None = None) -> tuple[Contender, ...]:
    """With each sweep written out. A suite's files are found from its ``folder``."""
    if isinstance(algorithms, Mapping):
        pairs: list[tuple[Any, Any]] = list(algorithms.items())
    else:
        is_many = isinstance(algorithms, Iterable) and not isinstance(algorithms, str)
        pairs = [(None, each) for each in (algorithms if is_many else [algorithms])]  # type: ignore[union-attr]
    found: dict[str, Contender] = {}
    for label, algorithm in pairs:
        if label is not None and not (isinstance(label, str) and label.strip()):
            raise InputError(f"an algorithm's name must be text, not {shown(label)}")
        if isinstance(algorithm, str):
            contenders = list(_from_text(label, algorithm, folder))
        elif callable(algorithm):
            contenders = [Contender(label or _free_name(algorithm, found), algorithm)]
        else:
            raise InputError(f"an algorithm must be a name or a function, not {shown(algorithm)}")
        for contender in contenders:
            add_contender(found, contender)
    if not found:
        raise InputError("`algorithms` is empty")
    return tuple(found.values())


def add_contender(found: dict[str, Contender], contender: Contender) -> None:
    if found.setdefault(contender.name, contender) != contender:
        raise InputError(f"two algorithms are named {contender.name!r}; give one another name")


def short_name(name: str) -> str:
    """Without the folders of a file.

    >>> short_name("../work/mine.py:solve[data=a/b]")
    'mine.py:solve[data=a/b]'
    """
    return re.sub(r"^.*?([^/\\]+\.py:\w)", r"\1", name, count=1)


def _free_name(function: custom.Heuristic, found: Mapping[str, Contender]) -> str:
    name = custom.name_of(function)
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return next(name for name in names if name not in found or found[name].method is function)


def _from_text(label: str | None, text: str, folder: Path | None) -> Iterator[Contender]:
    named = re.fullmatch(r"([^=\[\]:]+)=(.+)", text)
    is_path = ":" in text and Path(folder or "", split_parameters(text)[0].rpartition(":")[0]).suffix == ".py"
    if named and not (is_path and _exists(Path(folder or "", custom.split_reference(text)[0]))):
        label, text = label or named[1].strip(), named[2].strip()
    head, parameters = split_parameters(text)
    if custom.is_reference(head):
        place, function = custom.split_reference(head)
        head = f"{folder / place}:{function}" if folder and place.endswith(".py") else head
    elif head not in (known := dict.fromkeys(row.name for row in catalog.ALGORITHMS)):
        raise unknown_name("algorithm", head, [*known, "FILE.py:FUNCTION"])
    for values in product(*parameters.values()):
        chosen = dict(zip(parameters, values, strict=True))
        swept = {key: value for key, value in chosen.items() if len(parameters[key]) > 1}
        name = with_parameters(label, swept) if label else with_parameters(head, chosen)
        if custom.is_reference(head):
            yield Contender(name, with_parameters(head, chosen))
        else:
            yield Contender(name, head, _checked(text, head, chosen))


def _exists(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _checked(text: str, name: str, options: dict[str, Any]) -> tuple[tuple[str, Any], ...]:
    heeded = sorted({option for row in catalog.ALGORITHMS if row.name == name for option in row.options})
    with placed(text):
        for key in options:
            if key not in heeded:
                raise unknown_name("parameter", key, heeded) if heeded else InputError("it has no parameters")
        checked_options(**options)
    return tuple(options.items())
