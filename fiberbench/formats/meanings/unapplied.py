"""Columns that are not read, though their header or their cells say that they could change the answer."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fiberbench.formats.meanings.route_columns import lists_nodes
from fiberbench.formats.nodes import Nodes
from fiberbench.formats.tables.cells import text_of
from fiberbench.formats.tables.table import Table


class Subject(NamedTuple):
    header: str
    """A pattern to search for in the header's words. An empty one leaves it to the cells."""
    advice: str
    cell: str = ".+"
    """Some cell must match this."""


_ROWS_SEARCHED = 20_000  # under a header that says nothing: more than anyone types, and still quick

_READ_ALL = "every row is read, so delete those that are not wanted"
_STATUS = [
    Subject(
        r"\bstat(us|e)\b",
        _READ_ALL,
        r"(cancel|ceas|decom|delet|disabl|disconn|inactiv|obsolet|reject|remov|retir|out of).*|down|off",
    ),
    Subject(r"\b(active|available|usable|enabled?|included?|in (use|service))$", _READ_ALL, "no?|false|0"),
    Subject("", _READ_ALL, "cancell?ed|ceased|decommissioned|deleted|obsolete|out of service"),
]
_DIRECTION = r"\b(uni|bi)?dir(ect(ed|ion|ional|ionality))?\b|\bbidi\b|(one|two) ?way|(sim|du)plex"
_ONE_WAY = r"(one|1)\W?way|uni\W?(dir\w*)?|simplex|directed"
_BOTH_WAYS = "every link of a table carries both ways; a mesh file or a graph may be directed"
_ITS_WAY = "the network decides whether a lightpath is two-way, and a column 'route' which way it runs"
_EMPTY = "all fibers are empty and alike, as -w says"
_AS_PROTECTED = '--column protected="{}" reads a yes as a second, disjoint lightpath'
_AS_LAID = '--column laid="{}" reads it as the fibers already there'
_AS_ROUTE = '--column route="{}" reads the nodes to pass'

_OF_FIBERS = [
    Subject(r"\b(wavelengths|channels|lambdas|capacity)\b", _EMPTY),
    Subject(r"\b(used|in use|lit|occupied|reserved|utili[sz]\w+)\b", _EMPTY, r"yes|x|true|.*[1-9].*"),
    *_STATUS,
]
_OF_LINKS = [
    Subject(_DIRECTION, _BOTH_WAYS),
    Subject("", _BOTH_WAYS, _ONE_WAY),
    Subject(r"\bsrl?g|shared risk", "disjoint routes share no link, but may share a risk"),
    Subject(r"\b(fib(er|re)s|strands|cores|laid)\b", _AS_LAID),
    Subject(r"^(fib(er|re)|fp|count|qty|quantity)$", _AS_LAID, r"\d+"),
    *_OF_FIBERS,
]
_OF_DEMANDS = [
    Subject(r"\b(prot\w*|backup|secondary) (route|path)", "a second route needs a row of its own"),
    Subject(r"prot(ect|\b)|backup|redundan|resilien|restor|surviv|^1 1$", _AS_PROTECTED),
    Subject(r"disjoint|divers|srl?g", '--column disjoint="{}" reads ids of demands to keep apart from'),
    Subject(r"avoid|exclu", "a column 'route' names the nodes to pass, and 'disjoint from' demands to avoid"),
    Subject(r"\bline ?rate", "--line-rate GBPS is the same for all rows"),
    Subject(r"\b(width|slots|slices|spectrum)\b", "every lightpath takes one wavelength", r".*\d.*"),
    Subject(r"\breach\b|\bmax\w* (length|dist|km|latency|delay|hops)", "--reach KM limits all routes alike"),
    Subject(
        r"\b(route|routing|path|via|through|waypoints?|hops)\b(?! (id|no|name|length|km|bandwidth))",
        _AS_ROUTE,
    ),
    Subject(
        r"\b(bit ?)?rates?\b|bandwidth|speed|\b[mgt]b(ps|it)",
        '--column rate="{}" and --line-rate GBPS read it',
    ),
    Subject(_DIRECTION, _ITS_WAY),
    Subject("", _ITS_WAY, rf"{_ONE_WAY}|[ac]?cw|(anti|counter)?\W?clockwise"),
    Subject("", _AS_PROTECTED, r"1 ?\+ ?1\b.*|protected"),
    *_STATUS,
]
# Where the count is missing, such a column is already named as one that might be it.
_BESIDE_A_COUNT = [
    Subject(
        r"^(\w+ )?(wavelength|channel|lambda|λ|frequency)( (no|nm|thz))?$",
        "the solver chooses the wavelengths",
        r".*\d.*",
    ),
    Subject(
        r"^(?!system).*\b(lambdas|wavelengths|waves|channels|lightpaths|count|qty|quantity)\b",
        'only one column counts, and --column count="{}" chooses this one',
        r"\d+",
    ),
]


def warn_of_link_columns(table: Table) -> None:
    for column, name in _ignored(table):
        _warn(table, name, _advice(table, column, _OF_LINKS))


def warn_of_fiber_columns(table: Table) -> None:
    for column, name in _ignored(table):
        _warn(table, name, _advice(table, column, _OF_FIBERS))


def warn_of_demand_columns(table: Table, nodes: Nodes | None) -> None:
    subjects = _OF_DEMANDS + _BESIDE_A_COUNT * ("count" in table)
    for column, name in _ignored(table):
        advice = _advice(table, column, subjects)
        if advice is None and nodes is not None:
            cells = map(text_of, table.columns.sample(column))
            advice = _AS_ROUTE if any(lists_nodes(cell, nodes) for cell in cells) else None
        _warn(table, name, advice)


def _ignored(table: Table) -> Iterator[tuple[int, str]]:
    names = table.columns.names
    return ((column, names[column]) for column in table.columns.ignored() if column < len(names))


def _advice(table: Table, column: int, subjects: Sequence[Subject]) -> str | None:
    words = re.sub(r"[\W_]+", " ", table.columns.names[column].casefold()).strip()
    for header, advice, cell in subjects:
        if re.search(header, words):
            matches = re.compile(cell, re.IGNORECASE | re.DOTALL).fullmatch
            rows = table.rows if header else table.rows[:_ROWS_SEARCHED]
            if any(matches(text_of(row[column])[:100]) for row in rows if len(row) > column):
                return advice
    return None


def _warn(table: Table, name: str, advice: str | None) -> None:
    if advice is not None:
        table.warn(f"the column {name!r} is not applied; {advice.format(name)}")
