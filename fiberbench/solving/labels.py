"""The short form of a user's answer: one label for each lightpath."""

from typing import Any

import numpy as np

from fiberbench.errors import InvalidPlan
from fiberbench.model import Ints
from fiberbench.model.checks import shown


def number_labels(answer: Any, lightpaths: int, noun: str = "fiber label") -> tuple[list[Any], Ints]:
    """The distinct labels, and the place of each lightpath's among them."""
    wanted = f"expected a Plan, or one {noun} for each of the {lightpaths} lightpaths"
    numbers: dict[Any, int] = {}
    try:
        if isinstance(answer, str | bytes | dict | set):
            raise TypeError
        values = answer.tolist() if isinstance(answer, np.ndarray) else answer
        group = np.array([numbers.setdefault(label, len(numbers)) for label in values], dtype=np.int64)
    except TypeError:
        raise InvalidPlan("labels", f"{wanted}, but got {shown(answer)}") from None
    if len(group) != lightpaths:
        raise InvalidPlan("labels", f"{wanted}, but got {len(group)} labels")
    return list(numbers), group
