"""What every race does, whatever its plans look like."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

from fiberbench.model import Bound
from fiberbench.runtime.deadline import Deadline

Answer = TypeVar("Answer")


class Race(Generic[Answer]):
    """Ends when the plan meets the bound, or at the deadline. Safe to share between threads.

    Given ``enough``, it ends as soon as it is known whether a plan of that value exists.
    """

    def __init__(self, best: Answer, bound: Bound, deadline: Deadline, enough: int | None = None) -> None:
        self.best = best
        self.value = self.value_of(best)
        self.bound = bound
        self.deadline = deadline
        self.enough = enough
        self.pace = 0.0
        """The seconds that the first plan took: the yardstick for steps that cannot be interrupted."""
        self.on_change: Callable[[], None] = lambda: None
        self._lock = threading.RLock()

    def value_of(self, answer: Answer) -> int:
        raise NotImplementedError

    @property
    def is_settled(self) -> bool:
        if self.enough is None:
            return self.value <= self.bound.value
        return self.value <= self.enough or self.bound.value > self.enough

    @property
    def remaining(self) -> float:
        return 0.0 if self.is_settled else self.deadline.remaining

    def share(self, fraction: float, at_most: float = math.inf) -> Deadline:
        """A deadline for one step: this much of the time left, and no longer than the race lasts."""
        return self.deadline.within(min(fraction * self.remaining, at_most), lambda: self.is_settled)

    def offer(self, answer: Answer) -> None:
        value = self.value_of(answer)
        with self._lock:
            if value < self.value:
                self.best, self.value = answer, value
                self.on_change()

    def prove(self, bound: Bound) -> None:
        """Of two equal bounds, one with a certificate is kept."""
        with self._lock:
            if (bound.value, bool(bound.certificate)) > (self.bound.value, bool(self.bound.certificate)):
                self.bound = bound
                self.on_change()

    def together(self, jobs: Sequence[Callable[[], None]], threads: int) -> None:
        """Run the jobs on threads, which the kernels let run at once. If one fails, all stop."""

        def guarded(job: Callable[[], None]) -> None:
            try:
                job()
            except BaseException:
                self.deadline.cancel()
                raise

        if self.remaining:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(guarded, jobs))
