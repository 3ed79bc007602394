"""Sorting integer keys quickly."""

import numpy as np

from fiberbench.model import Ints

_FEW_KEYS = 2_000


def stable_order(keys: Ints) -> Ints:
    """A stable argsort of non-negative keys."""
    return _order_and_sorted(keys)[0]


def _order_and_sorted(keys: Ints) -> tuple[Ints, Ints]:
    index_bits, key_bits = len(keys).bit_length(), int(keys.max(initial=0)).bit_length()
    if len(keys) <= _FEW_KEYS or key_bits + index_bits > 63:
        order = np.argsort(keys, kind="stable")
        return order, keys[order]
    # Imported late, so that solver processes start without Numba.
    from fiberbench.arrays.radix import sorted_by_bits

    packed = keys << index_bits  # the index rides in the low bits
    packed |= np.arange(len(keys))
    packed = sorted_by_bits(packed, index_bits, key_bits)
    order = packed & ((1 << index_bits) - 1)
    packed >>= index_bits
    return order, packed


def ranks(values: Ints) -> tuple[Ints, Ints]:
    """The distinct non-negative values in order, and the place of each value among them."""
    if values.max(initial=0) <= 4 * len(values):
        present = np.bincount(values) > 0
        return np.flatnonzero(present), (np.cumsum(present) - 1)[values]
    order, ordered = _order_and_sorted(values)
    is_new = np.concatenate(([True], ordered[1:] != ordered[:-1]))
    rank = np.empty_like(values)
    rank[order] = np.cumsum(is_new) - 1
    return ordered[is_new], rank


def first_of_each(keys: Ints, count: int) -> Ints:
    """For each k up to ``count``, where the keys of at least k begin once sorted."""
    return np.concatenate(([0], np.cumsum(np.bincount(keys, minlength=count))))


def runs(lengths: Ints) -> tuple[Ints, Ints]:
    """For consecutive runs of these lengths: each item's run, and its place in that run."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]


def interleaved(*columns: Ints | int) -> list[Ints]:
    """The columns in 32 bits and side by side in memory, so that a random row costs one cache miss.

    A spare row follows, since Numba would take a column of one row for another type and compile again.
    """
    table = np.zeros((np.size(columns[0]) + 1, len(columns)), dtype=np.int32)
    for place, column in enumerate(columns):
        table[:-1, place] = column
    return list(table.T)
