"""The question on a network of any shape, whose nodes switch lightpaths between fibers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fiberbench.errors import InputError, counted
from fiberbench.model import checks, limits
from fiberbench.model.base import BaseInstance, check_rows
from fiberbench.model.checks import Ints, Rows
from fiberbench.model.provenance import Provenance
from fiberbench.model.routes import Routes
from fiberbench.model.walks import first_fault

_UNLIMITED_REACH = 2**62


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Mesh(BaseInstance):
    """Demands on a network in which a lightpath keeps its wavelength, but may change fiber at any node.

    The keywords are the fields of the mesh file. Nodes and links count from 1. ``demands`` has the columns
    source, destination and count, and ``routes`` a list of links for each demand, or ``None`` if it is free.

    >>> mesh = Mesh(nodes=["A", "B", "C"], links=[[1, 2], [2, 3]], demands=[[3, 1, 2]], routes=[[2, 1]])
    >>> mesh.lightpaths.tolist(), mesh.nodes_along(1, [2, 1])
    ([[3, 1], [3, 1]], ['C', 'B', 'A'])
    """

    nodes: tuple[str, ...]
    links: Ints
    laid: Ints | None
    directed: bool
    reach: float | None
    routes: Routes
    coordinates: NDArray[np.float64] | None
    """Longitude and latitude; NaN for a node without them."""

    topology = "mesh"

    def __init__(
        self,
        nodes: Sequence[str],
        links: Rows,
        demands: Rows,
        wavelengths: int | None = None,
        *,
        lengths: Sequence[float] | NDArray[Any] | None = None,
        laid: Sequence[int] | NDArray[Any] | None = None,
        directed: bool = False,
        reach: float | None = None,
        routes: Sequence[Sequence[int] | None] | Routes | None = None,
        coordinates: Sequence[Sequence[float] | None] | NDArray[Any] | None = None,
        ids: Sequence[str] | None = None,
        name: str = "",
        provenance: Provenance | None = None,
    ) -> None:
        _check_size(nodes, "nodes", limits.MAX_MESH_NODES)
        _check_size(links, "links", limits.MAX_MESH_LINKS)
        _check_size(demands, "demands", limits.MAX_MESH_LIGHTPATHS)
        if not isinstance(directed, bool | np.bool_):
            raise InputError(f"directed must be true or false, not {checks.shown(directed)}")
        self._set_common(wavelengths, lengths, ids, name, provenance)
        if laid is not None:
            laid = checks.integer_list(laid, "the fibers laid on link {}", limits.MAX_FIBERS, least=0)
        table = checks.integer_table(demands, "demand", ("source", "destination", "count"), counted=True)
        vars(self).update(
            nodes=checks.names(nodes, "node"),
            links=checks.integer_table(links, "link", ("first node", "second node")),
            demands=table,
            laid=laid,
            directed=bool(directed),
            reach=None if reach is None else checks.positive_number(reach, "the reach", 10**15),
            routes=Routes.of([None] * len(table) if routes is None else routes, "demand"),
            coordinates=None if coordinates is None else _points(coordinates),
        )
        self._check_counts()
        self._check_ends()
        self._check_names(self.nodes)
        self._check_total()
        self._check_routes()

    @classmethod
    def from_networkx(
        cls, graph: Any, demands: Iterable[Sequence[Any]], wavelengths: int | None = None, **details: Any
    ) -> "Mesh":
        """A demand is two of the graph's nodes and perhaps a count; links are numbered as in ``graph.edges``.

        Lengths come from the edge attribute named by ``length=``, or else "length", "distance", "dist" or
        "weight"; laid fibers from "laid"; coordinates from the nodes' "pos". Other details go to ``Mesh``.
        """
        from fiberbench.model.from_graph import fields_of_graph

        fields = fields_of_graph(graph, demands, details.pop("length", None))
        return cls(wavelengths=wavelengths, **fields | details)

    @property
    def link_count(self) -> int:
        return len(self.links)

    @cached_property
    def link_units(self) -> Ints:
        """The exact length of each link."""
        lengths = np.ones(self.link_count) if self.lengths is None else self.lengths
        units: Ints = np.rint(lengths * self.scale).astype(np.int64)
        units.flags.writeable = False
        return units

    @property
    def total_units(self) -> int:
        return int(self.link_units.sum())

    @property
    def reach_units(self) -> int:
        return _UNLIMITED_REACH if self.reach is None else int(round(self.reach * self.scale, 6))

    def laid_for(self, problem: str) -> Ints:
        """Where the mesh does not say, there is nothing to build on, and one fiber to pack into."""
        return np.full(self.link_count, int(problem == "pack")) if self.laid is None else self.laid

    def nodes_along(self, demand: int, route: Sequence[int]) -> list[str]:
        """The names of the nodes on a valid route of this demand."""
        nodes = [int(self.demands[demand - 1, 0])]
        for link in route:
            nodes.append(int(self.links[link - 1].sum()) - nodes[-1])
        return [self.nodes[node - 1] for node in nodes]

    def describe_demand(self, number: int) -> str:
        source, destination = (self.nodes[node - 1] for node in self.demands[number - 1, :2])
        return f"{self._demand_label(number)} from {source} to {destination}"

    def describe_link(self, number: int) -> str:
        one, other = (self.nodes[node - 1] for node in self.links[number - 1])
        return f"link {number} ({one} {'to' if self.directed else '-'} {other})"

    def __repr__(self) -> str:
        return (
            f"<Mesh {self.name!r}: {len(self.nodes)} nodes, {self.link_count} links, "
            f"{self.lightpath_count} lightpaths, wavelengths={self.wavelengths}>"
        )

    def _check_counts(self) -> None:
        if not self.link_count:
            raise InputError("a mesh needs at least one link")
        for values, what, count, noun in [
            (self.lengths, "lengths", self.link_count, "link"),
            (self.laid, "laid", self.link_count, "link"),
            (self.coordinates, "coordinates", len(self.nodes), "node"),
            (self.routes, "routes", len(self.demands), "demand"),
        ]:
            if values is not None and len(values) != count:
                raise InputError(f"`{what}` lists {len(values):,}, but the mesh has {counted(count, noun)}")

    def _check_ends(self) -> None:
        counted_links = np.column_stack((self.links, np.ones(self.link_count, dtype=np.int64)))
        for table, what in ((counted_links, "link"), (self.demands, "demand")):
            ends = table[:, :2]
            rules = [
                (
                    ((ends < 1) | (ends > len(self.nodes))).any(axis=1),
                    f"nodes go from 1 to {len(self.nodes)}",
                ),
                (ends[:, 0] == ends[:, 1], "its two ends are the same node"),
            ]
            check_rows(table, what, rules, "lightpaths on a mesh", limits.MAX_MESH_LIGHTPATHS)

    def _check_routes(self) -> None:
        stated = np.flatnonzero(self.routes.hops)
        if fault := first_fault(self, self.routes.take(stated), stated):
            raise InputError(f"{self.describe_demand(int(stated[fault.row]) + 1)}: its route {fault.detail}")


def _check_size(values: Any, what: str, most: int) -> None:
    if checks.is_list(values) and len(values) > most:
        raise InputError(f"there are {len(values):,} {what}, over the limit of {most:,} on a mesh")


def _points(values: Any) -> NDArray[np.float64]:
    if not checks.is_list(values):
        raise InputError(f"coordinates must be a list of [longitude, latitude], not {checks.shown(values)}")
    points = np.full((len(values), 2), np.nan)
    for row, point in enumerate(values):
        if point is None:
            continue
        is_pair = checks.is_list(point) and len(point) == 2 and all(map(checks.is_number, point))
        if not is_pair or any(abs(number) > 1e15 for number in point):
            raise InputError(
                f"the coordinates of node {row + 1} must be two numbers, not {checks.shown(point)}"
            )
        points[row] = point
    points.flags.writeable = False
    return points
