"""Time limits."""

import math
import threading
from collections.abc import Callable
from copy import copy

from fiberbench.runtime.clock import limit_clock


class OutOfTime(Exception):
    """Leaves a long step whose result is no longer wanted."""


class Deadline:
    """A time limit that can also be cut short. Shorter deadlines made from it end with it."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._at = limit_clock() + seconds
        self._conditions: tuple[Callable[[], bool], ...] = ()
        self._event = threading.Event()

    @property
    def remaining(self) -> float:
        return 0.0 if self.is_cancelled() else max(0.0, self._at - limit_clock())

    def is_cancelled(self) -> bool:
        return self._event.is_set() or any(condition() for condition in self._conditions)

    def cancel(self) -> None:
        self._event.set()

    def check(self) -> None:
        if not self.remaining:
            raise OutOfTime

    def bring_forward(self, seconds: float) -> None:
        self._at -= seconds

    def within(self, seconds: float, unless: Callable[[], bool] = lambda: False) -> "Deadline":
        shorter = copy(self)
        shorter._at = min(self._at, limit_clock() + seconds)
        shorter._conditions = (*self._conditions, unless)
        return shorter
