"""A table of links, and the table of nodes that gives their coordinates."""

import math
from collections import Counter
from contextlib import suppress

import numpy as np

from fiberbench.errors import InputError
from fiberbench.formats.drafts import NetworkDraft
from fiberbench.formats.meanings.doubts import tidy, warn_of_numbers
from fiberbench.formats.meanings.misspellings import lookalikes
from fiberbench.formats.meanings.qualifiers import warn_of_fibers_not_free, warn_of_other_scale
from fiberbench.formats.meanings.unapplied import warn_of_link_columns
from fiberbench.formats.networks.lengths import LEAST_LENGTH
from fiberbench.formats.nodes import Nodes
from fiberbench.formats.tables.cells import header_key, name_key, number_of
from fiberbench.formats.tables.table import Table
from fiberbench.formats.tables.units import LENGTHS
from fiberbench.model import limits

_GNPY_LENGTH = 80


def network_in(table: Table, may_lack_lengths: bool) -> NetworkDraft:
    """Nodes are numbered as they first appear. A length that is lacking is NaN."""
    tidy(table)
    if not len(table):
        raise InputError(f"{table.place}: there are no links under the header")
    table.refuse_formulas(*table.form)
    spelling: dict[str, str] = {}
    for pair in zip(*map(table.texts, table.form), strict=True):
        for name in filter(None, pair):
            spelling.setdefault(name_key(name), " ".join(name.split()))
    nodes = Nodes(list(spelling.values()))
    source, destination = (nodes.column(table, end) for end in table.form)
    table.refuse(source == destination, "the link joins {!r} to itself", table.texts("source"))
    ends = list(zip(source.tolist(), destination.tolist(), strict=True))
    (lengths, unit), laid = _lengths(table, may_lack_lengths), _laid(table)
    warn_of_link_columns(table)
    kept = _distinct_links(table, ends, lengths, laid)
    links = [ends[row] for row in kept]
    for one, other in lookalikes(nodes.names, links):
        table.warn(f"the nodes {one!r} and {other!r} look alike, but are read as two; is one misspelled?")
    return NetworkDraft(
        nodes.names,
        links,
        lengths and [lengths[row] for row in kept],
        laid and [laid[row] for row in kept],
        unit=unit,
    )


def _lengths(table: Table, may_lack: bool) -> tuple[list[float] | None, str]:
    if "distance" not in table:
        warn_of_numbers(table, "distance", "every link has length 1")
        return None, ""
    is_gnpy = "lineicatt" in map(header_key, table.columns.names)
    numbers, unit = table.measures("distance", LENGTHS, blank=_GNPY_LENGTH if may_lack or is_gnpy else None)
    warn_of_other_scale(table, "distance", LENGTHS, unit)
    lengths = np.array(list(map(float, numbers)))
    for row in np.flatnonzero((lengths < 0) | (lengths > limits.MAX_LINK_LENGTH))[:1]:
        raise table.error(row, f"{lengths[row]:g} is not from 0 to {limits.MAX_LINK_LENGTH:,}", "distance")
    zeros = np.flatnonzero(lengths <= LEAST_LENGTH / 2)
    table.warn(f"a length of 0 is read as {LEAST_LENGTH}, the least there is", zeros)
    lengths[zeros] = LEAST_LENGTH
    blanks, empty = table.blanks("distance"), f"{table.heading('distance')!r} is empty"
    if is_gnpy:
        table.warn(f"{empty}, and is taken as {_GNPY_LENGTH}, as in GNPy", blanks)
    else:
        lengths[blanks] = math.nan
        table.warn(f"{empty}, so routes take the link only where they must", blanks)
    return lengths.tolist(), unit


def _laid(table: Table) -> list[int] | None:
    if "laid" not in table:
        return None
    warn_of_fibers_not_free(table, "laid")
    laid = table.whole_numbers("laid", blank=0)
    is_wrong = (laid < 0) | (laid > limits.MAX_FIBERS)
    table.refuse(is_wrong, f"the fibers must number from 0 to {limits.MAX_FIBERS:,}, not {{}}", laid)
    table.warn(f"{table.heading('laid')!r} is empty, and is taken as 0", table.blanks("laid"))
    return list(laid.tolist())


def _distinct_links(
    table: Table, ends: list[tuple[int, int]], lengths: list[float] | None, laid: list[int] | None
) -> list[int]:
    """The rows to keep. One that only repeats another, or gives its way back, is the same link."""
    cables = list(map(name_key, table.texts("cable"))) if "cable" in table else [""] * len(table)
    kept, repeats, unnamed = [], [], []
    listed: Counter[object] = Counter()
    pairs: set[tuple[int, int]] = set()
    for row, (one, other) in enumerate(ends):
        facts = lengths and repr(lengths[row]), laid and laid[row], cables[row]
        there, back = (one, other, facts), (other, one, facts)
        listed[there] += 1
        # Rows that count fibers are an inventory, in which two alike are two cables.
        if listed[there] <= listed[back] or (listed[there] > 1 and (laid is None or cables[row])):
            repeats.append(row)
            continue
        kept.append(row)
        unnamed += [row] * ((one, other) in pairs and not cables[row])
        pairs |= {(one, other), (other, one)}
    table.warn(
        "the link is listed before, and is read once; a column 'Cable id' tells parallel ones apart", repeats
    )
    table.warn(
        "read as a parallel link, since an earlier row joins the same nodes; that makes a mesh", unnamed
    )
    return kept


def with_coordinates(network: NetworkDraft, table: Table) -> NetworkDraft:
    """They only place nodes on a map, so what cannot be read is left out."""
    nodes, points = Nodes(network.nodes), dict[int, tuple[float, float]]()
    for name, *cells in zip(*map(table.texts, ("node", "longitude", "latitude")), strict=True):
        with suppress(InputError):
            longitude, latitude = (
                float(number_of(cell.rstrip("°").replace(",", "."), ".")) for cell in cells
            )
            if name in nodes and max(abs(longitude), abs(latitude)) < limits.MAX_LINK_LENGTH:
                points[nodes.number(name)] = longitude, latitude
    return network._replace(coordinates=list(map(points.get, range(len(nodes.names)))) if points else None)
