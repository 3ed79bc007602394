"""A mesh's links, by the node that they leave."""

from typing import NamedTuple

import numpy as np

from fiberbench.arrays.sorting import first_of_each
from fiberbench.model import Ints, Mesh


class Graph(NamedTuple):
    """An undirected link is two arcs. The arcs that leave node v are ``begins[v]`` to ``begins[v + 1]``."""

    begins: Ints
    tail: Ints
    head: Ints
    link: Ints
    rank: Ints
    """Each node's place by name. It settles ties, so that the order of a file's rows does not."""


def graph_of(mesh: Mesh, usable: Ints, *, backward: bool = False) -> Graph:
    """Of these links only."""
    link, ends = usable, mesh.links[usable] - 1
    if not mesh.directed:
        link, ends = np.tile(link, 2), np.concatenate((ends, ends[:, ::-1]))
    tail, head = ends.T[::-1] if backward else ends.T
    order = np.lexsort((link, tail))
    rank = np.argsort(sorted(range(len(mesh.nodes)), key=mesh.nodes.__getitem__))
    return Graph(first_of_each(tail, len(mesh.nodes)), tail[order], head[order], link[order], rank)
