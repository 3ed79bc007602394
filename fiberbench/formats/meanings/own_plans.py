"""The fibers of a plan that fiberbench has written."""

import re
from typing import NamedTuple

import numpy as np

from fiberbench.errors import InputError
from fiberbench.formats.files import placed
from fiberbench.formats.json_files import load_object
from fiberbench.formats.tables.cells import name_key
from fiberbench.formats.tables.sources import Source
from fiberbench.formats.tables.table import Schema, Table
from fiberbench.model import AnyInstance, Instance, Ints, Mesh, checks, limits

_FORMAT = re.compile(r'"format"\s*:\s*"fiberbench-(mesh-)?plan/')
_ENDS = ["source", "destination"]
_SPANS = Schema("fibers", [("fiber", "first", "last", "lightpaths")], _ENDS)
_FLAT_SPANS = Schema(
    "lightpaths", [("fiber", "fiberfirst", "fiberlast")], ["first", "last", "problem", *_ENDS]
)
_LINKS = Schema("links", [("link", "fibers", "laid", "new")], _ENDS)
_FLAT_LINKS = Schema("lightpaths", [("links", "linkfibers")])


class GivenFibers(NamedTuple):
    spans: Ints | None = None
    """On a line or ring: rows of [first, last, count]."""
    by_link: Ints | None = None
    """Where nodes switch."""

    @property
    def total(self) -> int:
        counts = self.by_link if self.spans is None else self.spans[:, 2]
        return 0 if counts is None else int(counts.sum())


def plan_fibers(source: Source, instance: AnyInstance) -> GivenFibers | None:
    """``None`` if the file is no plan."""
    if source.is_json:
        with placed(source.path):
            return _from_json(source.text, instance)
    if (table := _table(source, _SPANS, "fibers")) is not None:
        return GivenFibers(_with_count(_checked_spans(table, instance)))
    if (table := _table(source, _FLAT_SPANS, "lightpaths")) is not None:
        if "first" in table and "last" in table:
            _checked_spans(table, instance)
        if "problem" in table and "pack" in table.texts("problem"):
            table.warn("a packing in CSV lists no idle fibers, so only those in use are read")
        fibers = np.unique(np.column_stack([table.whole_numbers(each) for each in table.form]), axis=0)
        return GivenFibers(_with_count(fibers[:, 1:]))
    if (table := _table(source, _LINKS, "links")) is not None:
        links = table.whole_numbers("link")
        laid = _by_link(table, np.arange(len(table)), links, table.whole_numbers("fibers"), instance)
        if isinstance(instance, Mesh):
            _check_ends(table, instance, instance.links[links - 1] - 1)
        elif instance.nodes:
            _check_ends(table, instance, np.column_stack((links - 1, links % len(instance.nodes))))
        return GivenFibers(by_link=laid)
    if (table := _table(source, _FLAT_LINKS, "lightpaths")) is not None:
        table.warn("a plan in CSV lists no idle links, so only the fibers of those in use are read")
        return GivenFibers(by_link=_by_link(table, *_hops(table), instance))
    return None


def _from_json(text: str, instance: AnyInstance) -> GivenFibers | None:
    if (found := _FORMAT.search(text)) is None:
        return None
    content = load_object(
        text, f"fiberbench-{found[1] or ''}plan/1", limits.MAX_LIGHTPATHS + limits.MAX_FIBERS
    )
    if not found[1]:
        return GivenFibers(
            _with_count(checks.integer_table(content.get("fibers"), "fiber", ("first", "last")))
        )
    laid = checks.integer_list(content.get("fibers"), "the fibers on link {}", limits.MAX_FIBERS, least=0)
    if len(laid) != instance.link_count:
        raise InputError(f"the plan is for {len(laid):,} links, but the network has {instance.link_count:,}")
    return GivenFibers(by_link=laid)


def _table(source: Source, schema: Schema, name: str) -> Table | None:
    if source.is_workbook:
        title = source.titled(name)
        return source.named_table(schema, name) if title and schema.header_in(source.sheet(title)) else None
    is_hinted = schema.forms[0][-1] in re.sub(r"[\W_]", "", source.text[:100_000].casefold())
    if is_hinted and schema.header_in(sheet := source.text_sheet(schema.is_header)):
        return source.text_table(sheet, schema)
    return None


def _with_count(spans: Ints) -> Ints:
    return np.column_stack((spans, np.ones(len(spans), dtype=np.int64)))


def _checked_spans(table: Table, instance: AnyInstance) -> Ints:
    first, last = table.whole_numbers("first"), table.whole_numbers("last")
    if isinstance(instance, Instance) and instance.nodes:
        is_outside = (np.minimum(first, last) < 1) | (np.maximum(first, last) > instance.links)
        table.refuse(
            is_outside, f"the span [{{}}, {{}}] is outside links 1 to {instance.links:,}", first, last
        )
        _check_ends(table, instance, np.column_stack((first - 1, last % len(instance.nodes))))
    return np.column_stack((first, last))


def _check_ends(table: Table, instance: AnyInstance, ends: Ints) -> None:
    """A plan's link numbers hold only where the links are in the same order."""
    if instance.nodes is None or not all(end in table for end in _ENDS):
        return
    stated = list(zip(*map(table.texts, _ENDS), strict=True))
    for row, (names, nodes) in enumerate(zip(stated, ends.tolist(), strict=True)):
        here = [instance.nodes[node] for node in nodes]
        is_numbered = sorted(names) == sorted(str(node + 1) for node in nodes)
        if {*names} != {*here} and not is_numbered and _keys(names) != _keys(here):
            there = (
                f"from {names[0]!r} to {names[1]!r}, but here its links run from {here[0]!r} to {here[1]!r}"
            )
            raise table.error(
                row, f"the plan is for another network, or another order of links: it runs {there}"
            )


def _keys(names: tuple[str, ...] | list[str]) -> set[str]:
    return {name_key(name.removeprefix("'")) for name in names}


def _hops(table: Table) -> tuple[Ints, Ints, Ints]:
    """For each link of each lightpath: the row, the link and its fibers."""
    hops = []
    for row, texts in enumerate(zip(*map(table.texts, table.form), strict=True)):
        links, fibers = (re.findall(r"\d{1,18}", text, re.ASCII) for text in texts)
        if len(links) != len(fibers):
            raise table.error(row, "there must be a number of fibers for each link")
        hops += [(row, int(link), int(count)) for link, count in zip(links, fibers, strict=True)]
    rows, numbers, counts = np.array(hops, dtype=np.int64).reshape(-1, 3).T
    return rows, numbers, counts


def _by_link(table: Table, rows: Ints, links: Ints, fibers: Ints, instance: AnyInstance) -> Ints:
    size = min(instance.link_count, limits.MAX_MESH_LINKS)
    for hop in np.flatnonzero((links < 1) | (links > size))[:1]:
        raise table.error(rows[hop], f"the network has no link {links[hop]}")
    laid = np.zeros(size, dtype=np.int64)
    laid[links - 1] = fibers
    return laid
