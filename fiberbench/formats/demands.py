"""Demands between the nodes of a network, whatever file they come from. Everything counts from 0."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from math import ceil
from typing import NamedTuple

import numpy as np

from fiberbench.errors import InputError
from fiberbench.formats.drafts import DemandDraft, NetworkDraft
from fiberbench.formats.files import placed, warn
from fiberbench.formats.networks import demands_on
from fiberbench.formats.nodes import Nodes
from fiberbench.formats.tables.cells import name_key
from fiberbench.model import Ints, limits
from fiberbench.model.checks import shown


class Wish(NamedTuple):
    """What a demand asks of its route."""

    via: Sequence[int] = ()
    is_loose: bool = False
    is_protected: bool = False
    apart_from: Sequence[int] = ()
    """Rows with which it may share no link."""


@dataclass(frozen=True)
class Demands:
    source: Ints
    destination: Ints
    count: Ints
    ids: Sequence[str] | None
    file: str
    place: Callable[[int], str]
    """Where a row stands in the file, such as "row 7"."""
    wishes: Mapping[int, Wish] = field(default_factory=dict)
    """By row, for those that have any."""

    def name(self, row: int) -> str:
        has_id = self.ids and self.ids[row] and self.ids[row] not in self.place(row)
        return self.place(row) + (f" ({shown(self.ids[row])})" if self.ids and has_id else "")

    def with_wishes(
        self, drafts: Mapping[int, DemandDraft], network: NetworkDraft, nodes: Nodes
    ) -> "Demands":
        """The drafts, by row, already call nodes as the network does."""
        rows_by_id = defaultdict(list)
        if any(draft.disjoint_from for draft in drafts.values()):
            for row, name in enumerate(self.ids or ()):
                rows_by_id[name_key(name)].append(row)
        wishes, unknown = {}, []
        for row, draft in drafts.items():
            with placed(f"{self.file}, {draft.place}: in its route"):
                via = list(map(nodes.number, draft.via))
            if (
                via
                and not network.directed
                and (via[-1], via[0]) == (self.source[row], self.destination[row])
            ):
                via.reverse()
            rivals = [rows_by_id.get(name_key(name), []) for name in draft.disjoint_from]
            unknown += [
                (draft.place, n) for n, rows in zip(draft.disjoint_from, rivals, strict=True) if not rows
            ]
            apart = [other for rows in rivals for other in rows if other != row]
            if via or apart or draft.is_protected:
                wishes[row] = Wish(via, draft.is_loose, draft.is_protected, apart)
        if unknown:
            place, name = unknown[0]
            more = f" (and {len(unknown) - 1:,} more)" * (len(unknown) > 1)
            doubt = f"it is not kept disjoint from {shown(name)}, since no demand has that id{more}"
            warn(f"{self.file}, {place}: {doubt}")
        return replace(self, wishes=wishes)


def lightpaths_for(rate: Decimal | float, line_rate: float) -> int:
    """In decimal, so that 0.9 at 0.3 is 3. What is far over the limit is just over it."""
    return ceil(min(Decimal(str(rate)) / Decimal(str(line_rate)), Decimal(limits.MAX_LIGHTPATHS + 1)))


def demands_from(
    drafts: Sequence[DemandDraft], network: NetworkDraft, file: str, line_rate: float | None
) -> Demands:
    drafts, nodes = demands_on(network, drafts), Nodes(network.nodes)
    if line_rate is not None and all(draft.rate is None for draft in drafts):
        warn(f"{file}: --line-rate is ignored: no demand has a rate")
    rows = []
    for draft in drafts:
        with placed(f"{file}, {draft.place}"):
            source, destination = nodes.number(draft.source), nodes.number(draft.destination)
            if source == destination:
                raise InputError(f"both ends are the same node, {nodes.names[source]!r}")
            count = lightpaths_for(draft.rate, line_rate) if draft.rate and line_rate else draft.count or 1
            if count > limits.MAX_LIGHTPATHS:
                raise InputError(f"it takes more lightpaths than the limit of {limits.MAX_LIGHTPATHS:,}")
        rows.append((source, destination, count))
    sources, destinations, counts = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    ids = [draft.id for draft in drafts]
    demands = Demands(
        sources, destinations, counts, ids if any(ids) else None, file, lambda row: drafts[row].place
    )
    asking = {
        row: each for row, each in enumerate(drafts) if each.via or each.is_protected or each.disjoint_from
    }
    return demands.with_wishes(asking, network, nodes)
