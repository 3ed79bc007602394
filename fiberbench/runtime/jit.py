"""The one way in which hot loops are compiled."""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from fiberbench.runtime.clock import PausableClock, limit_clock, work_clock

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the interpreter lock."""
    folder = _cache_folder()
    if folder is None:
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))
    # Numba notices edits to a kernel's own file only, so the files that it calls into name the folder.
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder / _fingerprint(function))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = previous


def step(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates no array.

    Without reference counting, passing a tuple of arrays costs nothing.
    """
    options = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, numba.njit(**options)(function))


@cache
def _cache_folder() -> Path | None:
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    choices = [Path(__file__).parent.parent / "__pycache__" / "kernels", Path(user_cache, "fiberbench")]
    if numba.config.CACHE_DIR:
        choices.insert(0, Path(numba.config.CACHE_DIR))
    for folder in choices:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _fingerprint(function: Callable[..., Any]) -> str:
    sources: set[str] = set()
    pending = [function]
    while pending:
        for value in pending.pop().__globals__.values():
            if isinstance(value, numba.core.dispatcher.Dispatcher):
                source = value.py_func.__code__.co_filename
                if source not in sources:
                    sources.add(source)
                    pending.append(value.py_func)
    sources -= {function.__code__.co_filename}
    return hashlib.sha256(b"".join(Path(path).read_bytes() for path in sorted(sources))).hexdigest()[:12]


@cache
def _announce() -> None:
    logging.getLogger("fiberbench").info("Compiling for this machine; later runs start at once.")


class _Pause(event.Listener):  # type: ignore[misc]
    def __init__(self, clock: PausableClock) -> None:
        self.clock = clock

    def on_start(self, happening: Any) -> None:
        if happening.kind == "numba:compile":
            _announce()
        self.clock.pause()

    def on_end(self, happening: Any) -> None:
        self.clock.resume()


event.register("numba:compile", _Pause(limit_clock))
event.register("numba:compiler_lock", _Pause(work_clock))
