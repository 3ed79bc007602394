"""The search that ``auto`` must not lose to."""

from fiberbench.race import LengthRace
from fiberbench.runtime.deadline import Deadline
from fiberbench.search.spans.anneal import anneal

# Ten times as long a search seldom more than halves its distance from the optimum. A larger lead is safer
# for the plan, and leaves more proofs with a core less.
_SAFE_LEAD = 3


class Rival:
    """Anneals a plan of its own, as ``search`` would, and offers what it finds to the race."""

    def __init__(self, race: LengthRace, can_yield: bool) -> None:
        self._race, self._can_yield, self._has_yielded = race, can_yield, False
        self._own = LengthRace(race.spans, race.best, race.deadline)
        self._own.on_change = lambda: race.offer(self._own.best)

    def search(self, deadline: Deadline, seed: int) -> None:
        anneal(self._own, deadline.within(deadline.remaining, lambda: self._has_yielded), seed)

    def yields(self) -> bool:
        """Stop, and so free a core, if the race's plan is too far ahead to be caught up with."""
        value, bound = self._race.value, self._race.bound.value
        self._has_yielded |= self._can_yield and _SAFE_LEAD * (value - bound) <= self._own.value - bound
        return self._has_yielded
