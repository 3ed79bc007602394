"""The best plan and the best bound so far, shared by everything that works on one instance."""

import math
import threading
from collections.abc import Callable
from copy import copy
from typing import Generic, TypeVar

import numpy as np

from fiberbench.bounds import LOAD_BOUND, Bound, load_bound
from fiberbench.intervals.layout import Channels, Layout, graft, restrict, trim
from fiberbench.intervals.packing import Packing, wavelengths_used
from fiberbench.intervals.spans import Spans, load_of
from fiberbench.model import Ints
from fiberbench.runtime.clock import limit_clock

Answer = TypeVar("Answer", Layout, Channels)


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


class Race(Generic[Answer]):
    """Ends when the plan meets the bound, or at the deadline. Safe to share between threads."""

    def __init__(self, best: Answer, bound: Bound, deadline: Deadline) -> None:
        self.best: Answer = best
        self.bound = bound
        self.deadline = deadline
        self.pace = 0.0
        """The seconds that the first plan took: the yardstick for steps that cannot be interrupted."""
        self.on_change: Callable[[], None] = lambda: None
        self._lock = threading.RLock()

    @property
    def value(self) -> int:
        raise NotImplementedError

    @property
    def is_settled(self) -> bool:
        return self.value <= self.bound.value

    @property
    def remaining(self) -> float:
        return 0.0 if self.is_settled else self.deadline.remaining

    def share(self, fraction: float, at_most: float = math.inf) -> Deadline:
        """A deadline for one step: this much of the time left, and no longer than the race lasts."""
        return self.deadline.within(min(fraction * self.remaining, at_most), lambda: self.is_settled)

    def prove(self, bound: Bound) -> None:
        with self._lock:
            if bound.value > self.bound.value:
                self.bound = bound
                self.on_change()


class LengthRace(Race[Layout]):
    """For the least fiber, in exact units."""

    def __init__(self, spans: Spans, start: Layout, deadline: Deadline) -> None:
        super().__init__(start, Bound(load_bound(spans), LOAD_BOUND), deadline)
        self.spans = spans
        self._value = start.length

    @property
    def value(self) -> int:
        return self._value

    def length_by_part(self, layout: Layout) -> Ints:
        return self.spans.sum_by_part(load_of(layout.start, layout.end, self.spans.links))

    def offer(self, layout: Layout) -> None:
        """Keep whichever plan is shorter, in each independent part."""
        spans = self.spans
        with self._lock:
            if len(spans.part_starts) > 1:
                is_better = self.length_by_part(layout) < self.length_by_part(self.best)
                if not is_better.any():
                    return
                copies = np.diff(np.searchsorted(spans.start, spans.part_starts), append=len(spans))
                members = np.flatnonzero(np.repeat(is_better, copies))
                layout = trim(spans, graft(self.best.channels, members, restrict(layout.channels, members)))
            if layout.length < self._value:
                self.best, self._value = layout, layout.length
                self.on_change()

    def among(self, members: Ints, deadline: Deadline) -> "LengthRace":
        """A race for some lightpaths alone, from where they stand now. What it gains is offered here."""
        spans = self.spans.subset(members)
        members = members[spans.source]
        inner = LengthRace(spans, trim(spans, restrict(self.best.channels, members)), deadline)
        inner.on_change = lambda: self.offer(
            trim(self.spans, graft(self.best.channels, members, inner.best.channels))
        )
        return inner


class PackingRace(Race[Channels]):
    """For the fewest wavelengths; or, given ``enough``, only until it is known whether so many suffice."""

    def __init__(
        self, packing: Packing, start: Channels, bound: Bound, deadline: Deadline, enough: int | None
    ) -> None:
        super().__init__(start, bound, deadline)
        self.packing = packing
        self.enough = enough
        self._value = wavelengths_used(start)

    @property
    def value(self) -> int:
        return self._value

    @property
    def is_settled(self) -> bool:
        if self.enough is None:
            return super().is_settled
        return self.value <= self.enough or self.bound.value > self.enough

    def offer(self, channels: Channels) -> None:
        with self._lock:
            if wavelengths_used(channels) < self._value:
                self.best, self._value = channels, wavelengths_used(channels)
                self.on_change()
