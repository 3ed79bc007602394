"""Routes for the demands that state one, are protected, or must keep apart from others."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fiberbench.formats.assembly.network import Network
from fiberbench.formats.assembly.switching import DISJOINT, STATED, THROUGH
from fiberbench.formats.demands import Demands, Wish
from fiberbench.formats.files import placed, warn

Bound = dict[int, list[int]]
"""The links of a route, by its demand's row. Both count from 0."""


class Granted(NamedTuple):
    demands: Demands
    bound: Bound
    routing: str = ""
    """Where the bound routes come from, to end the sentence "optimal holds on ..."."""


def granted(demands: Demands, network: Network, reach: float | None) -> Granted:
    """Each protected demand is followed by a second one, with the same ends and count."""
    if not (wishes := demands.wishes):
        return Granted(demands, {})
    from fiberbench.graphs.disjoint import Request, routes_for

    copies = np.ones(len(demands.count), dtype=np.int64)
    copies[[row for row, wish in wishes.items() if wish.is_protected]] = 2
    origin, moved = np.repeat(np.arange(len(copies)), copies), (np.cumsum(copies) - copies).tolist()
    requests: dict[int, Request] = {}
    apart = []
    for row in sorted({*wishes, *(other for wish in wishes.values() for other in wish.apart_from)}):
        plain = Request(int(demands.source[row]), int(demands.destination[row]), demands.name(row))
        requests[moved[row]] = plain
        if wish := wishes.get(row):
            requests[moved[row]] = plain._replace(via=wish.via, is_loose=wish.is_loose)
            apart += [(moved[row], moved[other]) for other in wish.apart_from]
            if wish.is_protected:
                requests[moved[row] + 1] = plain._replace(name="its protection")
                apart.append((moved[row], moved[row] + 1))
    place = {row: number for number, row in enumerate(requests)}
    with placed(demands.file):
        with warnings.catch_warnings(action="ignore"):  # the instance itself tells of rounding
            mesh = network.whole(reach)
        routes = routes_for(
            mesh, list(requests.values()), [(place[one], place[other]) for one, other in apart]
        )
    rivals, bound, kinds = {row for pair in apart for row in pair}, {}, set()
    for (row, request), route in zip(requests.items(), routes, strict=True):
        nodes = network.nodes_on(request.source, route)
        if request.via and request.stops == nodes:
            kinds.add(STATED)
        elif row in rivals:
            kinds.add(DISJOINT)
        elif _passes(nodes, request.stops):
            kinds.add(THROUGH)
        else:
            continue  # its loose route was given up, so it runs like a demand without one
        bound[row] = route
    routing = " and ".join(kind for kind in (STATED, THROUGH, DISJOINT) if kind in kinds)
    return Granted(_with_twins(demands, origin.tolist()), bound, routing)


def _passes(nodes: Sequence[int], stops: Sequence[int]) -> bool:
    return [node for node in nodes if node in stops] == list(stops)


def granted_on_a_line(demands: Demands, line: Network, reach: float | None) -> Granted:
    """A line has no second route to give. Its sheet may still mark what is protected by other means."""
    if not any(wish.is_protected or wish.apart_from for wish in demands.wishes.values()):
        return granted(demands, line, reach)
    from fiberbench.graphs.disjoint import NoSuchRoute

    try:
        return granted(demands, line, reach)
    except NoSuchRoute as error:
        wishes = {row: Wish(wish.via, wish.is_loose) for row, wish in demands.wishes.items() if wish.via}
        plain = granted(replace(demands, wishes=wishes), line, reach)
        warn(f"{error}. This is a line, so no demand is protected or kept disjoint")
        return plain


def _with_twins(demands: Demands, origin: list[int]) -> Demands:
    if len(origin) == len(demands.count):
        return demands
    ids = [(demands.ids[row] if demands.ids else "") or demands.place(row) for row in origin]
    for row in np.flatnonzero(np.diff(origin) == 0) + 1:
        ids[row] += " (protection)"
    return replace(
        demands,
        source=demands.source[origin],
        destination=demands.destination[origin],
        count=demands.count[origin],
        ids=ids,
        place=lambda row: demands.place(origin[row]),
        wishes={},
    )
