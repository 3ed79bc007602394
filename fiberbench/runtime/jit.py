"""The one way in which hot loops are compiled."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

from fiberbench.runtime.clock import PausableClock, limit_clock, work_clock
from fiberbench.runtime.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

unsigned = cast(Callable[[Any], int], np.uint32)
"""An index of this type spares a kernel the test for negative ones."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the interpreter lock."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy")(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function into the kernels that call it. It allocates no array. From Python it runs as it is.

    Without reference counting, passing a tuple of arrays costs nothing.
    """
    options = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, register_jitable(**options)(function))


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
