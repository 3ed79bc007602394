"""A range-minimum tree in one array, sixteen children to a node so that a level costs one cache miss.

The roots come first and the leaves last. The children of node k begin at 16(k+1).
"""

import numpy as np
from numpy.typing import NDArray

from fiberbench.model import Ints
from fiberbench.runtime.jit import step

Tree = NDArray[np.int32]
ABSENT = 2**31 - 1
_WIDTH = 16


def min_tree(values: Ints) -> Tree:
    """At least one absent leaf follows the values, so a search may begin just past them."""
    first, room = 0, _WIDTH
    while room <= len(values):
        first, room = first + room, room * _WIDTH
    tree = np.full(first + len(values) // _WIDTH * _WIDTH + _WIDTH, ABSENT, dtype=np.int32)
    tree[first : first + len(values)] = values
    stop = len(tree)
    while first:
        least = tree[first:stop].reshape(-1, _WIDTH).min(axis=1)
        first, stop = first // _WIDTH - 1, first
        tree[first : first + len(least)] = least
    return tree


@step
def assign(tree: Tree, index: int, value: int) -> None:
    node = _first_leaf(tree) + index
    previous, tree[node] = tree[node], value
    if value < previous:
        while node >= _WIDTH:
            node = _parent(node)
            tree[node] = min(tree[node], value)
    else:
        while node >= _WIDTH and tree[_parent(node)] == previous:
            tree[_parent(node)] = _least_sibling(tree, node, 0, _WIDTH)
            node = _parent(node)


@step
def first_at_most(tree: Tree, index: int, most: int) -> int:
    """The first leaf from ``index`` on whose value is at most ``most``, or -1."""
    first_leaf = _first_leaf(tree)
    node = first_leaf + index
    place = _first_sibling(tree, node, node % _WIDTH, most)
    while place == _WIDTH:
        if node < _WIDTH:
            return -1
        node = _parent(node)
        place = _first_sibling(tree, node, node % _WIDTH + 1, most)
    node += place - node % _WIDTH
    while node < first_leaf:
        node = _WIDTH * (node + 1)
        node += _first_sibling(tree, node, 0, most)
    return node - first_leaf


@step
def minimum(tree: Tree, begin: int, stop: int) -> int:
    """The least of the leaves [begin, stop)."""
    least = ABSENT
    begin += _first_leaf(tree)
    stop += _first_leaf(tree)
    while _parent(begin) < _parent(stop):
        least = min(least, _least_sibling(tree, begin, begin % _WIDTH, _WIDTH))
        least = min(least, _least_sibling(tree, stop, 0, stop % _WIDTH))
        begin, stop = _parent(begin) + 1, _parent(stop)
    return min(least, _least_sibling(tree, begin, begin % _WIDTH, stop % _WIDTH))


@step
def _parent(node: int) -> int:
    return node // _WIDTH - 1


@step
def _first_leaf(tree: Tree) -> int:
    first = 0
    while _WIDTH * (first + 1) < len(tree):
        first = _WIDTH * (first + 1)
    return first


# These two read all sixteen siblings, which is quicker than a branch that cannot be predicted.
@step
def _least_sibling(tree: Tree, node: int, begin: int, stop: int) -> int:
    least = ABSENT
    for place in range(_WIDTH):
        value = tree[np.uint64(node - node % _WIDTH + place)]
        least = min(least, value if (place >= begin) & (place < stop) else ABSENT)
    return least


@step
def _first_sibling(tree: Tree, node: int, begin: int, most: int) -> int:
    found = _WIDTH
    for place in range(_WIDTH - 1, -1, -1):
        if (tree[np.uint64(node - node % _WIDTH + place)] <= most) & (place >= begin):
            found = place
    return found
