"""Whether a model fits the memory and the time."""

from typing import Any

from fiberbench.engines.program import Program
from fiberbench.errors import InputError
from fiberbench.exact.formulation import Formulation
from fiberbench.runtime.deadline import Deadline
from fiberbench.runtime.memory import free_memory

_BYTES_PER_NONZERO = 400
_NONZEROS_LOADED_PER_SECOND = 1_000_000


def require_memory(model: Formulation[Any]) -> None:
    needed, free = model.size * _BYTES_PER_NONZERO, free_memory()
    if needed > free:
        raise InputError(
            f"the {model.name} model would need about {needed / 2**30:,.1f} GiB of memory, and "
            f"{free / 2**30:.1f} GiB are free; `auto` gives a plan and a bound at any size"
        )


def built(model: Formulation[Any], deadline: Deadline) -> Program | None:
    """The program, unless an engine could not even load it in time, or into the memory."""
    is_in_time = model.size < deadline.remaining * _NONZEROS_LOADED_PER_SECOND
    return model.build() if is_in_time and model.size * _BYTES_PER_NONZERO <= free_memory() else None
