"""Tables of demands or of given fibers."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fiberbench.errors import InputError
from fiberbench.formats.flags import Route
from fiberbench.formats.network import Network
from fiberbench.formats.routing import Routed, route_pairs
from fiberbench.formats.tables.table import Schema, Table
from fiberbench.model import Ints, limits

DEMANDS = Schema(
    "demands",
    [("first", "last"), ("source", "destination"), ("start", "end")],
    optional=["count", "id", "size"],
    synonyms={"from": "source", "lower": "start", "upper": "end", "routeid": "id"}
    | dict.fromkeys(("target", "to"), "destination"),
)
FIBERS = DEMANDS._replace(
    what="fibers",
    optional=["count"],
    synonyms={**DEMANDS.synonyms, "nodea": "source", "nodez": "destination"},
)

_LIKE_A_COUNT = (
    r"^(qty|quantity|copies|amount|(n|no|num|number)?(of)?(count|lightpath|channel|circuit|fiber)s)$"
)


class SpanRows(NamedTuple):
    spans: Ints
    """Rows of [first, last, count]."""
    ids: list[str] | None
    how: str


def spans_in(table: Table, network: Network, route: Route) -> SpanRows:
    routed = _route(table, network, route)
    count = table.whole_numbers("count", blank=1) if "count" in table else np.ones(len(table), dtype=np.int64)
    if "count" not in table:
        table.warn_of_lookalike(_LIKE_A_COUNT, "count", "every row counts once")
    most = limits.MAX_LIGHTPATHS
    table.refuse(count < 1, "the count must be at least 1, not {}", count)
    table.refuse(np.cumsum(np.minimum(count, most + 1)) > most, f"the counts pass the limit of {most:,}")
    ids = list(map(table.texts("id").__getitem__, routed.row.tolist())) if "id" in table else None
    if ids is None and network.mesh is not None:  # demands and rows no longer go one to one
        ids = [f"row {number}" for number in table.row_numbers[routed.row]]
    return SpanRows(np.column_stack((routed.first, routed.last, count[routed.row])), ids, routed.how)


def fibers_in(table: Table, network: Network) -> SpanRows:
    """A fiber lies along the corridor itself, wherever the shortest path between its ends may run."""
    if network.mesh is not None and table.form == ("source", "destination"):
        nodes = network.mesh.nodes
        stops = [nodes.number(name) for name in network.nodes or ()]
        for end in table.form:
            is_away = ~np.isin(nodes.column(table, end), stops)
            table.refuse(is_away, "{!r} is not on the corridor", table.texts(end))
    return spans_in(table, replace(network, mesh=None), "clockwise")


def _route(table: Table, network: Network, route: Route) -> Routed:
    if table.form == ("source", "destination"):
        if network.nodes is None:
            raise InputError(
                f"{table.place}: {table.heading('source')!r} and {table.heading('destination')!r} hold node "
                "names, so the links are needed: use --network. Columns of link numbers are called "
                "first and last"
            )
        return route_pairs(table, network, route)
    first, last = map(table.whole_numbers, table.form)
    if table.form == ("start", "end"):
        table.refuse(first < 0, "times count from 0, not from {}", first)
        table.refuse(last <= first, "the end, {}, must be after the start, {}", last, first)
        first, how = first + 1, "times, the end not included"
    else:
        table.refuse((first < 1) | (last < 1), "[{}, {}]: links are numbered from 1", first, last)
        if network.topology == "line":
            table.refuse(
                first > last,
                "[{}, {}] runs backward, which only a ring allows",
                first,
                last,
            )
        how = "link numbers"
    most = network.links or limits.MAX_LINKS
    beyond = f"links 1 to {most:,}" if network.links else f"the limit of {most:,} links"
    table.refuse(np.maximum(first, last) > most, "the span [{}, {}] is outside " + beyond, first, last)
    return Routed(first, last, np.arange(len(table)), how)


def common_size(table: Table) -> float:
    """The one size of all demands. Mixed sizes are another problem, and are never dropped silently."""
    sizes = table.numbers("size") if "size" in table and any(table.texts("size")) else []
    for row, size in enumerate(sizes):
        if size <= 0:
            raise table.error(row, f"the size must be positive, not {size}")
        if size != sizes[0]:
            raise table.error(
                row,
                f"the sizes are mixed ({sizes[0]} and {size}), which is another problem: here every demand "
                "takes one wavelength. Use --unit-size to treat every size as 1",
            )
    return float(sizes[0]) if sizes else 1
