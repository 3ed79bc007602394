"""Let an algorithm and its bound prepare an instance once, without a cache that would outlive the call."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar

Question = TypeVar("Question")
Answer = TypeVar("Answer")

_latest: ContextVar[dict[object, tuple[object, Any]] | None] = ContextVar("latest", default=None)


@contextmanager
def sharing() -> Iterator[None]:
    token = _latest.set({})
    try:
        yield
    finally:
        _latest.reset(token)


def shared(function: Callable[[Question], Answer]) -> Callable[[Question], Answer]:
    """Within ``sharing``, a second call with the very same object returns the first call's answer."""

    @wraps(function)
    def recall(question: Question) -> Answer:
        if (latest := _latest.get()) is None:
            return function(question)
        if function not in latest or latest[function][0] is not question:
            latest[function] = question, function(question)
        answer: Answer = latest[function][1]
        return answer

    return recall
