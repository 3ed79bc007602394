"""The question: a line or ring, its demands, and perhaps given fibers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fiberbench.errors import InputError
from fiberbench.model import checks, limits
from fiberbench.model.checks import Ints, Rows

Topology = Literal["line", "ring"]
Number = int | float


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance:
    """Demands on a line or ring. Links count from 1 and spans include both ends.

    ``demands`` and ``fibers`` are read-only arrays with the columns first, last and count.

    >>> instance = Instance.line([[1, 3], [2, 5, 2]], wavelengths=2)
    >>> instance.links, instance.lightpaths.tolist()
    (5, [[1, 3], [2, 5], [2, 5]])
    """

    topology: Topology
    demands: Ints
    wavelengths: int | None
    links: int
    lengths: NDArray[np.float64] | None
    nodes: tuple[str, ...] | None
    fibers: Ints | None
    ids: tuple[str, ...] | None
    name: str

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
    ) -> None:
        if topology not in ("line", "ring"):
            raise InputError(f"topology must be 'line' or 'ring', not {checks.shown(topology)}")
        if not isinstance(name, str):
            raise InputError(f"name must be text, not {checks.shown(name)}")
        if wavelengths is not None:
            wavelengths = checks.whole_number(wavelengths, "wavelengths", limits.MAX_WAVELENGTHS)
        columns = ("first", "last", "count")
        vars(self).update(
            topology=topology,
            demands=checks.integer_table(demands, "demand", columns, counted=True),
            wavelengths=wavelengths,
            lengths=None if lengths is None else checks.link_lengths(lengths),
            nodes=None if nodes is None else checks.names(nodes, "node"),
            fibers=None if fibers is None else checks.integer_table(fibers, "fiber", columns, counted=True),
            ids=None if ids is None else checks.names(ids, "id"),
            name=name.encode(errors="replace").decode(),
        )
        vars(self)["links"] = self._count_links(links)
        self._check_spans(self.demands, "demand", "lightpaths", limits.MAX_LIGHTPATHS)
        if self.fibers is not None:
            self._check_spans(self.fibers, "fiber", "fibers", limits.MAX_FIBERS)
        self._check_names()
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

    @cached_property
    def lightpath_count(self) -> int:
        return int(self.demands[:, 2].sum())

    @property
    def lightpaths(self) -> Ints:
        """One [first, last] row for each lightpath: demands in order, counts written out."""
        return np.repeat(self.demands[:, :2], self.demands[:, 2], axis=0)

    @property
    def given_fibers(self) -> Ints:
        """One [first, last] row for each given fiber, counts written out."""
        if self.fibers is None:
            raise InputError("packing needs fibers: give the instance `fibers`, or use --fibers")
        if self.is_ring:
            raise InputError("packing works on a line, and this instance is a ring")
        return np.repeat(self.fibers[:, :2], self.fibers[:, 2], axis=0)

    def required_wavelengths(self) -> int:
        if self.wavelengths is None:
            raise InputError("the number of wavelengths is missing: set `wavelengths`, or use -w")
        return self.wavelengths

    @property
    def scale(self) -> int:
        """Exact units in one unit of length: thousandths when links have lengths."""
        return 1 if self.lengths is None else 1000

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

    def to_length(self, units: int) -> Number:
        """Exact units as users see them: an int when the length is whole."""
        whole, rest = divmod(int(units), self.scale)
        return int(units) / self.scale if rest else whole

    def describe_demand(self, number: int) -> str:
        """A demand as messages name it."""
        label = f" ({self.ids[number - 1]!r})" if self.ids and self.ids[number - 1] else ""
        first, last = self.demands[number - 1, :2].tolist()
        ends = f" from {self.nodes[first - 1]} to {self.nodes[last % len(self.nodes)]}" if self.nodes else ""
        return f"demand {number}{label} {[first, last]}{ends}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and all(
            _same(getattr(self, field.name), getattr(other, field.name)) for field in fields(self)
        )

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {self.topology} of {self.links} links, "
            f"{self.lightpath_count} lightpaths, wavelengths={self.wavelengths}>"
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling makes arrays writable, and an algorithm must not be able to change its question.
        vars(self).update(state)
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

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
        first, last, count = table.T
        bounds = f"1 to {self.links:,}" + (", the limit" if self.links == limits.MAX_LINKS else "")
        rules = [
            ((first < 1) | (last < 1), "links are numbered from 1"),
            ((first > self.links) | (last > self.links), f"the span is outside links {bounds}"),
            (
                (first > last) & (not self.is_ring),
                "the first link is after the last, which only a ring allows",
            ),
            (count < 1, "the count must be at least 1"),
            (count > most, f"the count is over the limit of {most:,} {copies}"),
        ]
        for broken, cause in rules:
            if broken.any():
                row = int(np.argmax(broken))
                numbers = table[row, : 2 if count[row] == 1 else 3].tolist()
                raise InputError(f"{what} {row + 1}, {numbers}: {cause}")
        if count.sum() > most:
            raise InputError(f"the {what}s add up to {count.sum():,} {copies}, over the limit of {most:,}")

    def _check_names(self) -> None:
        if self.ids is not None and len(self.ids) != len(self.demands):
            raise InputError(f"there are {len(self.ids)} ids for {len(self.demands)} demands")
        for node, times in Counter(self.nodes).most_common(1):
            if times > 1:
                raise InputError(f"nodes: {checks.shown(node)} appears {times} times")

    def _check_total(self) -> None:
        units = self.links if self.lengths is None else float(self.lengths.sum()) * self.scale
        has_fractions = self.lengths is not None and bool((self.lengths % 1).any())
        most = limits.MAX_FRACTIONAL_TOTAL if has_fractions else limits.MAX_TOTAL
        if units * max(self.lightpath_count, 4) > most:
            raise InputError(
                f"{self.lightpath_count:,} lightpaths on a network of length {units / self.scale:.4g} "
                "could overflow 64 bits; give the lengths in a larger unit, or as whole numbers"
            )


def _same(one: object, other: object) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return np.array_equal(one, other)
    return type(one) is type(other) and one == other
