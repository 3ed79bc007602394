"""The question: a line or ring, its demands, and perhaps given fibers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fiberbench.errors import InputError
from fiberbench.model import checks, limits
from fiberbench.model.base import BaseInstance, check_rows
from fiberbench.model.checks import Ints, Rows
from fiberbench.model.provenance import Provenance

Topology = Literal["line", "ring"]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance(BaseInstance):
    """Demands on a line or ring. Links count from 1 and spans include both ends.

    ``demands`` and ``fibers`` are read-only arrays with the columns first, last and count.

    >>> instance = Instance.line([[1, 3], [2, 5, 2]], wavelengths=2)
    >>> instance.links, instance.lightpaths.tolist()
    (5, [[1, 3], [2, 5], [2, 5]])
    """

    topology: Topology
    links: int
    nodes: tuple[str, ...] | None
    fibers: Ints | None

    def __init__(
        self,
        topology: Topology,
        demands: Rows,
        wavelengths: int | None = None,
        *,
        links: int | None = None,
        lengths: Sequence[float] | NDArray[Any] | None = None,
        nodes: Sequence[str] | None = None,
        fibers: Rows | None = None,
        ids: Sequence[str] | None = None,
        name: str = "",
        provenance: Provenance | None = None,
    ) -> None:
        if topology not in ("line", "ring"):
            raise InputError(f"topology must be 'line' or 'ring', not {checks.shown(topology)}")
        self._set_common(wavelengths, lengths, ids, name, provenance)
        columns = ("first", "last", "count")
        vars(self).update(
            topology=topology,
            demands=checks.integer_table(demands, "demand", columns, counted=True),
            nodes=None if nodes is None else checks.names(nodes, "node"),
            fibers=None if fibers is None else checks.integer_table(fibers, "fiber", columns, counted=True),
        )
        vars(self)["links"] = self._count_links(links)
        self._check_spans(self.demands, "demand", "lightpaths", limits.MAX_LIGHTPATHS)
        if self.fibers is not None:
            self._check_spans(self.fibers, "fiber", "fibers", limits.MAX_FIBERS)
        self._check_names(self.nodes)
        self._check_total()

    @classmethod
    def line(cls, demands: Rows, wavelengths: int | None = None, **details: Any) -> "Instance":
        """A line. The details are the constructor's keywords; ``links`` defaults to the last one used."""
        return cls("line", demands, wavelengths, **details)

    @classmethod
    def ring(cls, demands: Rows, wavelengths: int | None = None, **details: Any) -> "Instance":
        """A ring. Its size comes from ``links``, ``lengths`` or ``nodes``."""
        return cls("ring", demands, wavelengths, **details)

    @property
    def is_ring(self) -> bool:
        return self.topology == "ring"

    @property
    def link_count(self) -> int:
        return self.links

    @property
    def given_fibers(self) -> Ints:
        """One [first, last] row for each given fiber, counts written out."""
        if self.fibers is None:
            raise InputError("packing needs fibers: give the instance `fibers`, or use --fibers")
        if self.is_ring:
            raise InputError("packing works on a line, and this instance is a ring; --switching packs a ring")
        return np.repeat(self.fibers[:, :2], self.fibers[:, 2], axis=0)

    def position(self, passed_links: Ints) -> Ints:
        """The exact distance from the first node to the end of each link; link 0 gives 0."""
        return passed_links if self.lengths is None else self._positions[passed_links]

    @property
    def total_units(self) -> int:
        """The exact length of the whole line or ring."""
        return self.links if self.lengths is None else int(self._positions[-1])

    def span_units(self, spans: Ints) -> Ints:
        """The exact length of each [first, last] row."""
        first, last = spans[:, 0], spans[:, 1]
        units: Ints = self.position(last) - self.position(first - 1) + (first > last) * self.total_units
        return units

    def describe_demand(self, number: int) -> str:
        """A demand as messages name it."""
        first, last = self.demands[number - 1, :2].tolist()
        ends = f" from {self.nodes[first - 1]} to {self.nodes[last % len(self.nodes)]}" if self.nodes else ""
        return f"{self._demand_label(number)} {[first, last]}{ends}"

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {self.topology} of {self.links} links, "
            f"{self.lightpath_count} lightpaths, wavelengths={self.wavelengths}>"
        )

    @cached_property
    def _positions(self) -> Ints:
        assert self.lengths is not None
        return np.concatenate(([0], np.cumsum(np.rint(self.lengths * 1000).astype(np.int64))))

    def _count_links(self, given: int | None) -> int:
        claims: list[tuple[str, int]] = []
        if given is not None:
            claims.append(("`links`", checks.whole_number(given, "links", limits.MAX_LINKS)))
        if self.lengths is not None:
            claims.append((f"{len(self.lengths)} lengths", len(self.lengths)))
        if self.nodes is not None:
            claims.append(
                (f"{len(self.nodes)} nodes on a {self.topology}", len(self.nodes) - (not self.is_ring))
            )
        if not claims:
            if self.is_ring:
                raise InputError("a ring needs `links`, its number of links")
            tables = [table for table in (self.demands, self.fibers) if table is not None]
            return min(max(int(table[:, :2].max(initial=1)) for table in tables), limits.MAX_LINKS)
        source, links = claims[0]
        for other_source, other in claims[1:]:
            if other != links:
                raise InputError(f"there are {links} links by {source}, but {other} by {other_source}")
        if links < 1:
            raise InputError(f"{source} make no link")
        return links

    def _check_spans(self, table: Ints, what: str, copies: str, most: int) -> None:
        first, last, _ = table.T
        bounds = f"1 to {self.links:,}" + (", the limit" if self.links == limits.MAX_LINKS else "")
        rules = [
            ((first < 1) | (last < 1), "links are numbered from 1"),
            ((first > self.links) | (last > self.links), f"the span is outside links {bounds}"),
            (
                (first > last) & (not self.is_ring),
                "the first link is after the last, which only a ring allows",
            ),
        ]
        check_rows(table, what, rules, copies, most)
