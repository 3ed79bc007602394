"""A radix sort. NumPy's own sort is five times slower on some processors, and would trip the runtime gate."""

import numpy as np

from fiberbench.model import Ints
from fiberbench.runtime.jit import kernel

_WIDEST_DIGIT = 11


def sorted_by_bits(values: Ints, lowest: int, bits: int) -> Ints:
    """Sort stably by so many bits from the lowest one up. ``values`` is used as scratch."""
    digits = max(1, -(-bits // _WIDEST_DIGIT))
    width = -(-bits // digits)
    spare = np.empty_like(values)
    for digit in range(digits):
        _sort_by_digit(values, spare, lowest + digit * width, np.zeros(1 << width, dtype=np.int64))
        values, spare = spare, values
    return values


@kernel
def _sort_by_digit(values: Ints, result: Ints, shift: int, place: Ints) -> None:
    mask = len(place) - 1
    for value in values:
        place[value >> shift & mask] += 1
    total = 0
    for digit in range(len(place)):
        place[digit], total = total, total + place[digit]
    for value in values:
        digit = value >> shift & mask
        result[place[digit]] = value
        place[digit] += 1
