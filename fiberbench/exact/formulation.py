"""What every formulation offers."""

from typing import Protocol

import numpy as np

from fiberbench.exact.program import Program
from fiberbench.intervals.layout import Channels
from fiberbench.intervals.spans import Spans
from fiberbench.model import Ints


class Formulation(Protocol):
    """Making one is cheap, so that its size is known before ``build`` spends the memory."""

    @property
    def name(self) -> str: ...

    @property
    def size(self) -> float:
        """About how many nonzero coefficients the program has."""

    @property
    def unit(self) -> int:
        """The value, in exact units, of one unit of the program's objective."""

    def build(self) -> Program: ...

    def encode(self, channels: Channels) -> Ints | None:
        """After ``build``: a plan as values of the variables, if it can be written so."""

    def decode(self, values: Ints) -> Channels:
        """After ``build``: a solution as a plan that is no worse."""


def length_unit(spans: Spans) -> int:
    """Every plan's length is a multiple of this."""
    return max(1, int(np.gcd.reduce(spans.link_length[spans.load > 0])))
