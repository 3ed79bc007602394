"""Tables whose ends are link numbers or times."""

import numpy as np

from fiberbench.errors import InputError
from fiberbench.formats.meanings.vocabulary import BY_NAME, BY_TIME
from fiberbench.formats.nodes import Nodes
from fiberbench.formats.tables.cells import header_key, is_numeric
from fiberbench.formats.tables.table import Table
from fiberbench.model import Ints, limits


def names_nodes(table: Table, nodes: Nodes | None) -> bool:
    """Start and End hold nodes if every value is the name of one, or if none is a number."""
    if table.form != BY_TIME or header_key(table.heading("start")) != "start" or not len(table):
        return table.form == BY_NAME
    if nodes is None:
        firsts = (table.rows[0][table.columns.places[end][0]] for end in BY_TIME)
        return all(type(cell) is str and cell.strip()[:1].isalpha() for cell in firsts)
    values = {*table.texts("start"), *table.texts("end")}
    unknown = sorted(value for value in values if value not in nodes)
    if not unknown or not any(map(is_numeric, values)) or not all(map(is_numeric, values - {*unknown})):
        return True
    if len(unknown) < len(values):
        both = " and ".join(repr(table.heading(end)) for end in BY_TIME)
        table.warn(f"{both} are read as times, not as nodes, since no node is called {unknown[0]!r}")
    return False


def names_error(table: Table) -> InputError:
    ends = " and ".join(repr(table.heading(end)) for end in table.form)
    advice = "use --network, or a sheet named Links. Columns of link numbers are called first and last"
    return InputError(f"{table.place}: {ends} hold node names, so the links are needed: {advice}")


def spans_in(table: Table, is_ring: bool, links: int | None) -> tuple[Ints, Ints, str]:
    """The first and the last links, and how the table gives them."""
    first, last = map(table.whole_numbers, table.form)
    if table.form == BY_TIME:
        table.refuse(first < 0, "times count from 0, not from {}", first)
        table.refuse(last <= first, "the end, {}, must be after the start, {}", last, first)
        first, how = first + 1, "times, the end not included"
    else:
        table.refuse((first < 1) | (last < 1), "[{}, {}]: links are numbered from 1", first, last)
        table.refuse(
            (first > last) & (not is_ring), "[{}, {}] runs backward, which only a ring allows", first, last
        )
        how = "link numbers"
    most = links or limits.MAX_LINKS
    beyond = f"links 1 to {most:,}" if links else f"the limit of {most:,} links"
    table.refuse(np.maximum(first, last) > most, "the span [{}, {}] is outside " + beyond, first, last)
    return first, last, how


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
                "takes one wavelength. Use --unit-size to treat every size as 1, with -w for how many "
                "demands may share a fiber",
            )
    return float(sizes[0]) if sizes else 1
