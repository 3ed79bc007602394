"""A range-minimum tree in one array: node k has the children 2k and 2k+1, and the leaves come last."""

import numpy as np
from numpy.typing import NDArray

from fiberbench.model import Ints
from fiberbench.runtime.jit import step

Tree = NDArray[np.int32]
ABSENT = 2**31 - 1


def min_tree(values: Ints) -> Tree:
    """At least one absent leaf follows the values, so a search may begin just past them."""
    leaves = 1 << len(values).bit_length()
    tree = np.full(2 * leaves, ABSENT, dtype=np.int32)
    tree[leaves : leaves + len(values)] = values
    while leaves > 1:
        level = tree[leaves : 2 * leaves]
        np.minimum(level[::2], level[1::2], out=tree[leaves // 2 : leaves])
        leaves //= 2
    return tree


@step
def assign(tree: Tree, index: int, value: int) -> None:
    node = len(tree) // 2 + index
    tree[node] = value
    while node > 1:
        value = min(value, tree[node ^ 1])
        node //= 2
        if tree[node] == value:
            return
        tree[node] = value


@step
def first_at_most(tree: Tree, index: int, most: int) -> int:
    """The first leaf from ``index`` on whose value is at most ``most``, or -1."""
    leaves = len(tree) // 2
    node = leaves + index
    while tree[node] > most:
        while node & 1:
            node >>= 1
        if node == 0:
            return -1
        node += 1
    while node < leaves:
        node = 2 * node + (tree[2 * node] > most)
    return node - leaves


@step
def minimum(tree: Tree, begin: int, stop: int) -> int:
    least = ABSENT
    begin += len(tree) // 2
    stop += len(tree) // 2
    while begin < stop:
        if begin & 1:
            least = min(least, tree[begin])
        if stop & 1:
            least = min(least, tree[stop - 1])
        begin, stop = (begin + 1) // 2, stop // 2
    return least
