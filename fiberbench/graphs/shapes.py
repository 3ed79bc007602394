"""Recognize the meshes on which more can be promised. Nodes without a link do not count."""

from typing import Literal, NamedTuple

import numpy as np

from fiberbench.model import Ints, Mesh
from fiberbench.runtime.sharing import shared

Outline = Literal["line", "ring", "tree", "mesh"]


class Walk(NamedTuple):
    """A depth-first walk over the links, in either direction. It begins at a leaf, if there is one."""

    order: Ints
    """The nodes that have a link, each after its parent."""
    parent: Ints
    """By node; -1 at a root."""
    outline: Outline


@shared
def walk_of(mesh: Mesh) -> Walk:
    neighbors: list[list[int]] = [[] for _ in mesh.nodes]
    for one, other in (mesh.links - 1).tolist():
        neighbors[one].append(other)
        neighbors[other].append(one)
    parents: dict[int, int] = {}
    for root in sorted(range(len(neighbors)), key=lambda node: len(neighbors[node])):
        waiting = [(root, -1)] if neighbors[root] else []
        while waiting:
            node, above = waiting.pop()
            if node not in parents:
                parents[node] = above
                waiting += [(other, node) for other in neighbors[node]]
    order, parent = np.array(list(parents)), np.full(len(neighbors), -1)
    parent[order] = list(parents.values())
    roots = int(np.sum(parent[order] < 0))
    has_cycle = mesh.link_count > len(order) - roots
    if roots == 1 and max(map(len, neighbors)) <= 2:
        return Walk(order, parent, "ring" if has_cycle else "line")
    return Walk(order, parent, "mesh" if has_cycle else "tree")
