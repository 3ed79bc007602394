"""Many routes in two arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any

import numpy as np

from fiberbench.errors import InputError
from fiberbench.model import checks
from fiberbench.model.base import ReadOnly
from fiberbench.model.checks import Ints


@dataclass(frozen=True, eq=False, repr=False)
class Routes(ReadOnly):
    """Reads like a list of lists of links, with ``None`` where there is no route.

    >>> list(Routes.of([[1, 3], None, [2]], "route").take(np.array([2, 1, 0])))
    [[2], None, [1, 3]]
    """

    begins: Ints
    """Where each route begins in ``links``, and where the last one ends."""
    links: Ints

    @classmethod
    def of(cls, routes: Any, what: str) -> "Routes":
        """A read-only copy of what a caller gave. ``what`` names an entry in messages."""
        if isinstance(routes, Routes):
            copy = cls(routes.begins.copy(), routes.links.copy())
        elif checks.is_list(routes):
            copy = cls._from_lists([() if route is None else route for route in routes], what)
        else:
            raise InputError(f"routes must be a list, not {checks.shown(routes)}")
        copy.begins.flags.writeable = copy.links.flags.writeable = False
        return copy

    @classmethod
    def _from_lists(cls, routes: list[Any], what: str) -> "Routes":
        try:
            if not all(map(checks.is_list, routes)):
                raise InputError
            links = checks.integer_list(list(chain.from_iterable(routes)), "")
        except InputError:
            for number, route in enumerate(routes, start=1):
                if not checks.is_list(route):
                    cause = f"must be a list of link numbers, not {checks.shown(route)}"
                    raise InputError(f"the route of {what} {number} {cause}") from None
                checks.integer_list(route, f"the route of {what} {number}: entry {{}}")
            raise
        return cls.from_hops(np.fromiter(map(len, routes), np.int64, len(routes)), links)

    @classmethod
    def from_hops(cls, hops: Ints, links: Ints) -> "Routes":
        return cls(np.concatenate(([0], np.cumsum(hops))), links)

    @property
    def hops(self) -> Ints:
        """The number of links on each route."""
        return np.diff(self.begins)

    @property
    def owner(self) -> Ints:
        """For each entry of ``links``, its route."""
        return np.repeat(np.arange(len(self)), self.hops)

    def total(self, by_link: Ints) -> Ints:
        """The sum of ``by_link[link]`` along each route."""
        return np.diff(np.concatenate(([0], np.cumsum(by_link[self.links])))[self.begins])

    def take(self, rows: Ints) -> "Routes":
        hops = self.hops[rows]
        place = np.repeat(self.begins[rows] - (np.cumsum(hops) - hops), hops)
        place += np.arange(len(place))
        return Routes.from_hops(hops, self.links[place])

    def followed_by(self, other: "Routes") -> "Routes":
        return Routes.from_hops(np.append(self.hops, other.hops), np.append(self.links, other.links))

    def replacing(self, rows: Ints, others: "Routes") -> "Routes":
        chosen = np.arange(len(self))
        chosen[rows] = len(self) + np.arange(len(rows))
        return self.followed_by(others).take(chosen)

    def shifted(self, by: int) -> "Routes":
        """Users count links from 1, and solvers from 0."""
        return Routes(self.begins.copy(), self.links + by)

    def __len__(self) -> int:
        return len(self.begins) - 1

    def __getitem__(self, row: int) -> list[int] | None:
        row = range(len(self))[row]
        return self.links[self.begins[row] : self.begins[row + 1]].tolist() or None

    def __iter__(self) -> Iterator[list[int] | None]:
        links = self.links.tolist()
        return (links[begin:end] or None for begin, end in pairwise(self.begins.tolist()))

    def __repr__(self) -> str:
        return f"<Routes: {len(self)}>"
