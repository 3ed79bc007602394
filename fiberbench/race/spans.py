"""Races on lines and rings."""

import numpy as np

from fiberbench.intervals.bounds import load_bound
from fiberbench.intervals.layout import Channels, Layout, graft, restrict, trim
from fiberbench.intervals.packing import Packing, wavelengths_used
from fiberbench.intervals.spans import Spans, load_of
from fiberbench.model import LOAD_BOUND, Bound, Ints
from fiberbench.race.base import Race
from fiberbench.runtime.deadline import Deadline


class LengthRace(Race[Layout]):
    """For the least fiber, in exact units."""

    def __init__(self, spans: Spans, start: Layout, deadline: Deadline) -> None:
        super().__init__(start, Bound(load_bound(spans), LOAD_BOUND), deadline)
        self.spans = spans

    def value_of(self, answer: Layout) -> int:
        return answer.length

    def length_by_part(self, layout: Layout) -> Ints:
        return self.spans.sum_by_part(load_of(layout.start, layout.end, self.spans.links))

    def offer(self, answer: Layout) -> None:
        """Keep whichever plan is shorter, in each independent part."""
        spans = self.spans
        with self._lock:
            if len(spans.part_starts) > 1:
                is_better = self.length_by_part(answer) < self.length_by_part(self.best)
                if not is_better.any():
                    return
                copies = np.diff(np.searchsorted(spans.start, spans.part_starts), append=len(spans))
                members = np.flatnonzero(np.repeat(is_better, copies))
                answer = trim(spans, graft(self.best.channels, members, restrict(answer.channels, members)))
            super().offer(answer)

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
    """For the fewest wavelengths."""

    def __init__(
        self, packing: Packing, start: Channels, bound: Bound, deadline: Deadline, enough: int | None
    ) -> None:
        super().__init__(start, bound, deadline, enough)
        self.packing = packing

    def value_of(self, answer: Channels) -> int:
        return wavelengths_used(answer)
