"""The columns that say how a demand must run: its route, its protection, and what it is disjoint from."""

import re
from functools import cache

from fiberbench.formats.drafts import DemandDraft, NetworkDraft
from fiberbench.formats.meanings.qualifiers import warn_of_avoided_route
from fiberbench.formats.networks import demands_on
from fiberbench.formats.networks.gnpy_topology import site_of
from fiberbench.formats.nodes import Nodes
from fiberbench.formats.tables.cells import name_key
from fiberbench.formats.tables.schema import CHOSEN
from fiberbench.formats.tables.table import Table
from fiberbench.model.checks import shown

ROUTE_MEANINGS = ("route", "protected", "disjoint")

# A name may hold any of these, so the first that leaves the most known nodes is taken.
_SEPARATORS = (r"\|", "<?[-=]{0,3}>|[→↔]", ";", ",", r"\s[-–—]+\s", "[-–—]+", "/", r"\s+")
_YES = re.compile(r"y|yes|true|1|x|✓|✔|ja|oui|1 ?[+:] ?1\b.*|protected|dedicated")
_NO = re.compile(r"|n|no|false|0|[-–—]|none|n/a|nein|non|1 ?\+ ?0|(?:un|not |non-)protected")
_NO_ROUTE = re.compile(r"|[-–—]|n/a|none|any|auto|free|shortest")


def asking_rows(table: Table, network: NetworkDraft, nodes: Nodes) -> dict[int, DemandDraft]:
    """The rows that ask something of their route, with the network's own names for nodes."""
    if not any(meaning in table for meaning in ROUTE_MEANINGS):
        return {}
    table.refuse_formulas(*(meaning for meaning in ROUTE_MEANINGS if meaning in table))
    nothing = [""] * len(table)
    loose, rivals, ids = (
        table.texts(each) if each in table else nothing for each in ("loose", "disjoint", "id")
    )
    known_ids = set(ids)
    columns = zip(_routes(table, network, nodes), _protection(table), rivals, strict=True)
    drafts = {
        row: DemandDraft(
            "",
            "",
            f"row {table.row_numbers[row]}",
            via=via,
            is_protected=is_protected,
            disjoint_from=[apart] if apart and apart in known_ids else _parts(apart, "[|,;]"),
            # As in GNPy, a route is loose unless this column says no.
            is_loose="loose" in table and not (loose[row] and _NO.fullmatch(name_key(loose[row]))),
        )
        for row, (via, is_protected, apart) in enumerate(columns)
        if via or is_protected or apart
    }
    return dict(zip(drafts, demands_on(network, list(drafts.values())), strict=True))


def lists_nodes(text: str, nodes: Nodes) -> bool:
    """Three or more, since two may only name a demand after its ends. Bare numbers may be a date."""
    splits = (_parts(text, separator) for separator in _SEPARATORS)
    return bool(re.search(r"[^\W\d]|[|>]", text)) and any(
        len(parts) > 2 and all(part in nodes for part in parts) for parts in splits
    )


def _parts(text: str, separator: str) -> list[str]:
    return [part.strip() for part in re.split(separator, text) if part.strip(" -–—")]


def _routes(table: Table, network: NetworkDraft, nodes: Nodes) -> list[list[str]]:
    if "route" not in table:
        return [[]] * len(table)
    aliases = set(map(name_key, network.aliases or ()))

    @cache
    def is_known(name: str) -> bool:
        return name in nodes or name_key(name) in aliases or site_of(name) in nodes

    @cache
    def stops(text: str) -> list[str]:
        if text in nodes:
            return [text]
        if _NO_ROUTE.fullmatch(text.casefold()):
            return []
        best = [text]
        for separator in _SEPARATORS[: 1 if "|" in text else None]:
            parts = _parts(text, separator)
            if all(map(is_known, parts)):
                return parts
            best = max(best, parts, key=lambda each: sum(map(is_known, each)))
        return best

    texts = table.texts("route")
    routes = list(map(stops, texts))
    # A column called Route may as well hold labels, such as "north" or "Alder ring".
    has_routes = any(
        route and ("|" in text or all(map(is_known, route)))
        for text, route in zip(texts, routes, strict=True)
    )
    if any(routes) and not has_routes and table.columns.ranks["route"] != CHOSEN:
        example = next(text for text, route in zip(texts, routes, strict=True) if route)
        cause = f'{shown(example)} is no list of nodes, like "A | B | C"'
        table.warn(f"the column {table.heading('route')!r} is not applied: {cause}")
        return [[]] * len(table)
    if any(routes):
        warn_of_avoided_route(table)
    return routes


def _protection(table: Table) -> list[bool]:
    if "protected" not in table:
        return [False] * len(table)
    words = list(map(cache(name_key), table.texts("protected")))
    unclear = [row for row, word in enumerate(words) if not (_YES.fullmatch(word) or _NO.fullmatch(word))]
    if unclear:
        cause = f"{shown(words[unclear[0]])} in {table.heading('protected')!r} is neither yes nor no"
        table.warn(f"planned without protection: {cause}", unclear)
    return [bool(_YES.fullmatch(word)) for word in words]
