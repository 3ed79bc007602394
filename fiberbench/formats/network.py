"""From a table of links to a line or a ring."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fiberbench.errors import InputError
from fiberbench.formats.tables.cells import name_key
from fiberbench.formats.tables.table import Schema, Table
from fiberbench.model import Ints, Topology, limits
from fiberbench.model.checks import shown

LINKS = Schema(
    "links",
    [("nodea", "nodez")],
    optional=["distance", "length"],
    synonyms={"nodeb": "nodez", "km": "length"}
    | dict.fromkeys(("source", "from"), "nodea")
    | dict.fromkeys(("destination", "target", "to"), "nodez"),
    repeatable=["distance", "length"],
    spelling="Node A, Node Z and, for lengths, Distance (km)",
)


class Nodes:
    """Names, found whatever their case and spacing."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)
        self._numbers = {name_key(name): number for number, name in enumerate(names)}
        self._exact = {name: number for number, name in enumerate(names)}

    def number(self, name: str) -> int:
        if (number := self._exact.get(name, self._numbers.get(name_key(name)))) is not None:
            return number
        if not name:
            raise InputError("the node's name is missing")
        nearest = get_close_matches(name_key(name)[:100], self._numbers, n=1, cutoff=0)[0]
        raise InputError(f"unknown node {shown(name)}; the nearest is {self.names[self._numbers[nearest]]!r}")

    def column(self, table: Table, meaning: str) -> Ints:
        names, numbers = table.texts(meaning), {}
        for name in dict.fromkeys(names):
            try:
                numbers[name] = self.number(name)
            except InputError as error:
                raise table.error(names.index(name), error, meaning) from None
        return np.fromiter(map(numbers.__getitem__, names), np.int64, len(names))


class Graph(NamedTuple):
    """The links as listed, each under both of its directions."""

    nodes: Nodes
    distance: dict[tuple[int, int], float]
    has_distances: bool


@dataclass(frozen=True)
class Network:
    """What a table's spans refer to. ``mesh`` is the graph that a corridor was cut from."""

    topology: Topology = "line"
    links: int | None = None
    nodes: Sequence[str] | None = None
    lengths: Sequence[float] | None = None
    mesh: Graph | None = None


def graph_of(table: Table) -> Graph:
    if not len(table):
        raise InputError(f"{table.place}: there are no links under the header")
    spelling: dict[str, str] = {}
    for pair in zip(table.texts("nodea"), table.texts("nodez"), strict=True):
        for name in filter(None, pair):
            spelling.setdefault(name_key(name), " ".join(name.split()))
    nodes = Nodes(list(spelling.values()))
    ends = zip(nodes.column(table, "nodea").tolist(), nodes.column(table, "nodez").tolist(), strict=True)
    column = next((meaning for meaning in LINKS.optional if meaning in table), None)
    if column is None:
        table.warn_of_lookalike("length|dist|km|mile", "Distance", "every link has length 1")
    lengths = map(float, table.numbers(column)) if column else [1.0] * len(table)
    distance: dict[tuple[int, int], float] = {}
    for row, ((one, other), length) in enumerate(zip(ends, lengths, strict=True)):
        if one == other:
            raise table.error(row, f"the link joins {nodes.names[one]!r} to itself")
        if not 0.0005 < length <= limits.MAX_LINK_LENGTH:
            raise table.error(row, f"{length:g} is not from 0.001 to {limits.MAX_LINK_LENGTH:,}", column)
        if distance.setdefault((one, other), length) != length:
            link = f"{nodes.names[one]!r} to {nodes.names[other]!r}"
            raise table.error(row, f"{link} is listed before with another distance, {distance[one, other]:g}")
        distance[other, one] = length
    return Graph(nodes, distance, column is not None)


def line_or_ring(graph: Graph) -> Network:
    """The nodes run in the direction of the first row; a ring starts at that row's Node A."""
    names = graph.nodes.names
    neighbors = defaultdict(list)
    for one, other in graph.distance:
        neighbors[one].append(other)
    if len(neighbors[hub := max(neighbors, key=lambda node: len(neighbors[node]))]) > 2:
        branches = shown([names[node] for node in neighbors[hub]])
        raise InputError(
            f"the network is a mesh, not a line or a ring: it branches at {names[hub]!r}, to {branches}. "
            "Choose a line or ring in it with --corridor A,B,C,..."
        )

    def walk(path: list[int]) -> list[int]:
        while path[-1] != path[0] and len(neighbors[path[-1]]) == 2:
            path.append(sum(neighbors[path[-1]]) - path[-2])
        return path

    path = walk([0, 1])
    if path[-1] != path[0]:
        path = walk(path[::-1])[::-1]
    if stranded := set(neighbors) - set(path):
        raise InputError(
            f"the network is in pieces: no links lead from {names[0]!r} to {names[min(stranded)]!r}"
        )
    return _along(graph, path, None)


def corridor_in(graph: Graph, stops: Sequence[str]) -> Network:
    names, path = graph.nodes.names, [graph.nodes.number(stop) for stop in stops]
    is_ring = len(path) > 3 and path[0] == path[-1]
    if len(path) < 2 or len(set(path)) < len(path) - is_ring:
        raise InputError("name two or more nodes, each once; a ring of three or more ends at its first node")
    for one, other in pairwise(path):
        if (one, other) not in graph.distance:
            raise InputError(f"no link joins {names[one]!r} and {names[other]!r}; name every node on the way")
    return _along(graph, path, graph)


def _along(graph: Graph, path: list[int], mesh: Graph | None) -> Network:
    is_ring = path[0] == path[-1]
    nodes = [graph.nodes.names[node] for node in path[: len(path) - is_ring]]
    lengths = [graph.distance[link] for link in pairwise(path)] if graph.has_distances else None
    return Network("ring" if is_ring else "line", len(path) - 1, nodes, lengths, mesh)
