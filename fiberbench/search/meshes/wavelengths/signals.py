"""Counters by which running kernels tell each other how far they have written."""

from typing import Any

from numba import types

from fiberbench.model import Ints
from fiberbench.runtime.jit import step
from fiberbench.search.meshes.wavelengths.vectors import operation

APART = 16  # counters, so that each has a cache line to itself


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.gep(context.make_array(signature.args[0])(context, builder, values[0]).data, [values[1]])


@operation
def _acquire(_: Any, counters: Any, place: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load_atomic(_address(context, builder, signature, values), "acquire", 8)

    return types.int64(counters, types.int64), emit


@operation
def _release(_: Any, counters: Any, place: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store_atomic(values[2], _address(context, builder, signature, values), "release", 8)

    return types.void(counters, types.int64, types.int64), emit


@step
def announce(counters: Ints, counter: int, value: int) -> None:
    """Whoever reads this value also sees all that was written before it."""
    _release(counters, counter * APART, value)


@step
def announced(counters: Ints, counter: int) -> int:
    return _acquire(counters, counter * APART)  # type: ignore[no-any-return]
