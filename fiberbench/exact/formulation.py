"""What every formulation offers."""

from typing import Protocol, TypeVar

from fiberbench.engines.program import Program
from fiberbench.model import Ints

Answer = TypeVar("Answer")


class Formulation(Protocol[Answer]):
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

    def encode(self, answer: Answer, /) -> Ints | None:
        """After ``build``: a plan as values of the variables, if it can be written so."""

    def decode(self, values: Ints) -> Answer:
        """After ``build``: a solution as a plan that is no worse."""
