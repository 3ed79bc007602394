"""Cells that hold something for each link of a route: ``3 | 7``, or ``A | B | C``."""

import re
from collections import defaultdict

import numpy as np

from fiberbench.formats.plans.comparing import key_of, mismatch
from fiberbench.formats.tables.table import Table
from fiberbench.model import Ints, Mesh, Routes
from fiberbench.model.checks import shown
from fiberbench.verifier.common import check_numbers

_NUMBERS = re.compile(r"\d{1,18}(?:\s*\|\s*\d{1,18})*", re.ASCII)


def lists_in(table: Table, meaning: str) -> Routes:
    """The whole numbers in each row. An empty cell, or a missing column, has none."""
    texts = table.texts(meaning) if meaning in table else [""] * len(table)
    known: dict[str, list[int]] = {"": []}
    for row, text in enumerate(texts):
        if text not in known:
            whole = re.sub(r"^(\d+)[.,]0+$", r"\1", text)  # a spreadsheet takes a list of one for a number
            if not _NUMBERS.fullmatch(whole):
                raise table.error(row, f"{shown(text)} is no list of whole numbers, such as 1 | 2", meaning)
            known[text] = list(map(int, whole.split("|")))
    return Routes.of([known[text] for text in texts], "row")


def routes_in(table: Table, mesh: Mesh | None, demand: Ints) -> Routes:
    """By link numbers, and in the rows that have none, by the names of the nodes."""
    routes = lists_in(table, "links")
    if not len(unnumbered := np.flatnonzero(routes.hops == 0)):
        return routes
    texts = table.texts("route") if "route" in table else [""] * len(table)
    table.refuse((routes.hops == 0) & (np.array(texts, dtype=object) == ""), "the lightpath has no route")
    if mesh is None:
        raise table.error(unnumbered[0], "the route has no link numbers, so the plan's mesh is needed")
    check_numbers(demand, "demand", len(mesh.demands))
    follower = _Follower(table, mesh)
    found = [follower.links_of(row, texts[row], int(demand[row])) for row in unnumbered.tolist()]
    return routes.replacing(unnumbered, Routes.of(found, "row"))


class _Follower:
    """Follows names from node to node, since a name may itself hold a bar."""

    def __init__(self, table: Table, mesh: Mesh) -> None:
        self.table, self.mesh = table, mesh
        self.keys = ["", *map(key_of, mesh.nodes)]
        self.leaving: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for link, (one, other) in enumerate(mesh.links.tolist(), start=1):
            self.leaving[one].append((other, link))
            if not mesh.directed:
                self.leaving[other].append((one, link))

    def links_of(self, row: int, text: str, demand: int) -> list[int]:
        mesh, keys = self.mesh, self.keys
        stated = mesh.routes[demand - 1]
        if stated and key_of(text) == key_of(" | ".join(mesh.nodes_along(demand, stated))):
            return stated
        node, rest, links = int(mesh.demands[demand - 1, 0]), f"{key_of(text)} | ", []
        if not rest.startswith(f"{keys[node]} | "):
            detail = f"{mesh.describe_demand(demand)} does not begin where its route does, {shown(text)}"
            raise mismatch(self.table, row, "route", detail)
        while rest := rest.removeprefix(f"{keys[node]} | "):
            name = mesh.nodes[node - 1]
            steps = [step for step in self.leaving[node] if rest.startswith(f"{keys[step[0]]} | ")]
            if not steps:
                detail = f"no link leads from {name} to {shown(rest.partition(' | ')[0])}"
                raise mismatch(self.table, row, "route", detail)
            if len(steps) > 1:
                both = " or ".join(mesh.describe_link(link) for _, link in steps[:2])
                raise self.table.error(row, f"from {name} it could take {both}; fill in `links`", "route")
            node, link = steps[0]
            links.append(link)
        return links
