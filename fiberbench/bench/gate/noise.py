"""Tell a randomized algorithm that got worse from one that was unlucky."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from scipy.special import stdtr

FALSE_ALARMS = 0.001
"""How often noise alone may pass for a change. Fewer would let more real changes through."""


class Samples(NamedTuple):
    """The ratios of the repeats on one instance."""

    before: Sequence[float]
    now: Sequence[float]

    @property
    def shift(self) -> float:
        return fmean(self.now) - fmean(self.before)

    @property
    def freedom(self) -> int:
        return len(self.before) + len(self.now) - 2

    @property
    def variance(self) -> float:
        """Of the shift."""
        squares = sum((len(side) - 1) * stdev(side) ** 2 for side in self if len(side) > 1)
        return squares / max(self.freedom, 1) * (1 / len(self.before) + 1 / len(self.now))


def overall_shift(instances: Sequence[Samples]) -> int:
    """1 if the mean ratio rose by more than noise explains, -1 if it fell so, and else 0."""
    shift = fmean(each.shift for each in instances)
    if variance := sum(each.variance for each in instances):
        # Welch and Satterthwaite's degrees of freedom.
        freedom = variance**2 / sum(each.variance**2 / each.freedom for each in instances if each.freedom)
        return _sign(shift, math.sqrt(variance) / len(instances), freedom, FALSE_ALARMS)
    if len(instances) == 1:
        return 0
    # Without repeats, only the spread between instances tells of the noise.
    error = stdev(each.shift for each in instances) / math.sqrt(len(instances))
    return _sign(shift, error, len(instances) - 1, FALSE_ALARMS)


def single_shifts(instances: Sequence[Samples]) -> list[int]:
    """The same for each instance, lest many others drown it. A few repeats can agree by chance, so each
    is taken to be as noisy as the noisiest."""
    noisiest = max(instances, key=lambda each: each.variance)
    error, level = math.sqrt(noisiest.variance), FALSE_ALARMS / len(instances)
    return [_sign(each.shift, error, noisiest.freedom, level) if error else 0 for each in instances]


def _sign(shift: float, error: float, freedom: float, level: float) -> int:
    is_real = abs(shift) > 1e-12 and (not error or stdtr(freedom, -abs(shift) / error) < level)
    return int(math.copysign(1, shift)) if is_real else 0
