"""One fiber's load as spans come and go, with searches for where it passes a level.

The leaves are the steps of the load from link to link. A node has their total and their extreme running sums.
"""

import numpy as np

from fiberbench.intervals.min_tree import ABSENT, Tree
from fiberbench.runtime.jit import step

_TOTAL, _HIGHEST, _NEGATED_LOWEST = range(3)


def load_tree(links: int) -> Tree:
    return np.zeros((2 << links.bit_length(), 3), dtype=np.int32)


@step
def add_load(load: Tree, start: int, end: int, copies: int) -> None:
    for link, change in ((start, copies), (end, -copies)):
        node = len(load) // 2 + link
        total = load[node, _TOTAL] + change
        load[node, _TOTAL], load[node, _HIGHEST], load[node, _NEGATED_LOWEST] = total, total, -total
        while node > 1:
            node //= 2
            low, high = 2 * node, 2 * node + 1
            carry = load[low, _TOTAL]
            load[node, _TOTAL] = carry + load[high, _TOTAL]
            load[node, _HIGHEST] = max(load[low, _HIGHEST], load[high, _HIGHEST] + carry)
            load[node, _NEGATED_LOWEST] = max(load[low, _NEGATED_LOWEST], load[high, _NEGATED_LOWEST] - carry)


@step
def first_reaching(load: Tree, link: int, level: int) -> int:
    """The first link from here on with a load of at least ``level``, or ABSENT."""
    return _first_link(load, link, _HIGHEST, level)


@step
def first_below(load: Tree, link: int, level: int) -> int:
    return _first_link(load, link, _NEGATED_LOWEST, 1 - level)


@step
def _first_link(load: Tree, link: int, extreme: int, least: int) -> int:
    """The first link from here on whose load, or negated load, is at least ``least``."""
    leaves = len(load) // 2
    sign = 1 if extreme == _HIGHEST else -1
    node = above = leaves + link
    before = 0
    while above > 1:
        before += (above & 1) * load[above - 1, _TOTAL]
        above //= 2
    while sign * before + load[node, extreme] < least:
        before += load[node, _TOTAL]
        while node & 1:
            node >>= 1
        if node == 0:
            return ABSENT
        node += 1
    while node < leaves:
        node *= 2
        if sign * before + load[node, extreme] < least:
            before += load[node, _TOTAL]
            node += 1
    return node - leaves
