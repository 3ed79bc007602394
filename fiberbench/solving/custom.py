"""A user's own algorithm: find it, and call it."""

import importlib
import os
import sys
import traceback
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fiberbench.errors import InputError
from fiberbench.model import AnyInstance
from fiberbench.solving.options import Options

Heuristic = Callable[..., Any]


class AlgorithmFailed(InputError):
    """The user's function raised an exception."""


def is_reference(name: str) -> bool:
    return ":" in name or name.endswith(".py")


def split_reference(reference: str) -> tuple[str, str]:
    place, _, function = reference.rpartition(":")
    if not place or not function.isidentifier():
        raise InputError(f"{reference}: name the function too, as in mine.py:solve or package.module:solve")
    return place, function


def resolve(algorithm: str | Heuristic) -> tuple[str, Heuristic]:
    """The algorithm's name and its function."""
    if callable(algorithm):
        return getattr(algorithm, "__name__", "custom"), algorithm
    if not isinstance(algorithm, str):
        raise InputError(f"the algorithm must be a name or a function, not {algorithm!r}")
    place, name = split_reference(algorithm)
    if place.endswith(".py") and not Path(place).is_file():
        raise InputError(f"{place}: no such file")
    try:
        module = _run_file(Path(place)) if place.endswith(".py") else _import(place)
    except (Exception, SystemExit) as error:
        raise InputError(f"{place} cannot be loaded: {_describe(error)}") from error
    function = getattr(module, name, None)
    if not callable(function):
        raise InputError(f"{place} has no function {name!r}")
    return algorithm, function


def call(name: str, function: Heuristic, instance: AnyInstance, options: Options) -> Any:
    try:
        return finished(function(instance))
    except (Exception, SystemExit) as error:
        raise AlgorithmFailed(f"{name} raised {_describe(error)}") from error


def finished(answer: Any) -> Any:
    """A generator has yet to do its work."""
    return list(answer) if isinstance(answer, types.GeneratorType) else answer


def _run_file(path: Path) -> types.ModuleType:
    """Compiled from the source each time: cached bytecode can miss an edit made within the second."""
    module = types.ModuleType(f"_fiberbench_user_{path.stem}")
    module.__file__ = str(path.resolve())
    sys.modules[module.__name__] = module
    add_to_path(path.resolve().parent)
    exec(compile(path.read_bytes(), module.__file__, "exec"), vars(module))
    return module


def _import(name: str) -> types.ModuleType:
    add_to_path(Path.cwd())
    return importlib.import_module(name)


def add_to_path(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def _describe(error: BaseException) -> str:
    """The exception, and the last place in the user's own file where it was raised."""
    ours = str(Path(__file__).parent.parent) + os.sep
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(ours)
    ]
    frames = [frame for frame in frames if "importlib" not in frame.filename]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    where = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{where}"
