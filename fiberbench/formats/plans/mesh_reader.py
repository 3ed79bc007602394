"""The plan of a mesh, from its tables."""

from functools import partial
from typing import Any

import numpy as np

from fiberbench.errors import InputError, InvalidPlan, counted
from fiberbench.formats.files import placed
from fiberbench.formats.plans.columns import flat_header, number_columns, numbered_rows
from fiberbench.formats.plans.comparing import check_ends, check_ids, check_numbers, differing, mismatch
from fiberbench.formats.plans.mesh_tables import link_columns, route_columns
from fiberbench.formats.plans.route_cells import lists_in, routes_in
from fiberbench.formats.plans.saved import SavedPlan
from fiberbench.formats.tables.sources import Source
from fiberbench.formats.tables.table import Schema, Table
from fiberbench.model import AnyInstance, Ints, Mesh, MeshPlan, Problem, Routes

_LIGHTPATHS = Schema(
    "lightpaths",
    [("demand", "wavelength")],
    [
        "id",
        "source",
        "destination",
        "route",
        "links",
        "length",
        "fibers",
        "linkfibers",
        "problem",
        "wavelengths",
    ],
)
_LINKS = Schema(
    "links", [("link", "fibers")], ["source", "destination", "length", "laid", "new", "newlength"]
)


def plan_in(source: Source, instance: AnyInstance | None, claims: dict[str, Any]) -> SavedPlan:
    if instance is not None and not isinstance(instance, Mesh):
        raise InvalidPlan("network", "the plan switches at nodes; check it on a mesh, or with --switching")
    lightpaths, links = source.table(_LIGHTPATHS, "lightpaths"), source.named_table(_LINKS, "links")
    pairs = number_columns(lightpaths, *lightpaths.form)
    routes = routes_in(lightpaths, instance, pairs[:, 0])
    problem, wavelengths = flat_header(lightpaths, instance)
    problem, wavelengths = claims.get("problem", problem), claims.get("wavelengths", wavelengths)
    if links is not None:
        fibers = links.whole_numbers("fibers")[np.argsort(numbered_rows(links, "link"))]
    elif instance is None:
        raise InputError(f"{lightpaths.place}: it lists no idle links, so the plan's mesh is needed")
    else:
        fibers = _fibers_along(lightpaths, instance, problem, routes, pairs[:, 1])
    with placed(source.path):
        plan = MeshPlan(fibers, pairs, problem, wavelengths, routes=routes)
    return SavedPlan(plan, claims, partial(_check_tables, lightpaths, links, plan))


def _by_hop(table: Table, meaning: str, routes: Routes) -> tuple[Ints, Ints, Ints]:
    """The row, the link and the number, for every link of the rows that fill this column."""
    listed = lists_in(table, meaning)
    for row in np.flatnonzero((listed.hops > 0) & (listed.hops != routes.hops))[:1]:
        detail = f"{table.heading(meaning)!r} has {counted(listed.hops[row], 'number')}"
        raise mismatch(table, row, "fibers", f"{detail}, but the route {counted(routes.hops[row], 'link')}")
    return listed.owner, routes.links[(listed.hops > 0)[routes.owner]], listed.links


def _fibers_along(table: Table, mesh: Mesh, problem: Problem, routes: Routes, wavelength: Ints) -> Ints:
    """As the rows state them; where none does, those that are laid or that the lightpaths need."""
    fibers = np.append(0, mesh.laid_for(problem))

    def known(links: Ints) -> Ints:
        """The verifier names an unknown link; until then it counts as link 0."""
        return np.where((links >= 1) & (links <= mesh.link_count), links, 0)

    row, link, stated = _by_hop(table, "linkfibers", routes)
    if problem != "pack" and len(stated) < len(routes.links):
        used, rank = np.unique(wavelength, return_inverse=True)
        cells, needed = np.unique(known(routes.links) * len(used) + rank[routes.owner], return_counts=True)
        np.maximum.at(fibers, cells // len(used), needed)
        _, taken_link, taken = _by_hop(table, "fibers", routes)
        np.maximum.at(fibers, known(taken_link), taken)
    link = known(link)
    links, first = np.unique(link, return_index=True)
    fibers[links] = stated[first]
    for hop in np.flatnonzero((stated != fibers[link]) & (link > 0))[:1]:
        detail = f"has {counted(stated[hop], 'fiber')}, but {fibers[link[hop]]} in an earlier row"
        raise mismatch(table, row[hop], "stated fibers", f"{mesh.describe_link(link[hop])} {detail}")
    return fibers[1:]


def _check_tables(lightpaths: Table, links: Table | None, plan: MeshPlan, mesh: Mesh) -> None:
    demand, right = plan.assignments[:, 0], route_columns(mesh, plan)
    check_ends(lightpaths, right, lambda row: f"demand {demand[row]}", is_directed=mesh.directed)
    check_ids(lightpaths, mesh.ids, demand)
    for row, text in differing(lightpaths, "route", right["route"]):
        detail = f"the route is {text}, but its links, {right['links'][row]}, run {right['route'][row]}"
        raise mismatch(lightpaths, row, "route names", f"{detail}; empty `links` to go by the names")
    check_numbers(lightpaths, "length", right["length"], "length", lambda row: right["route"][row])
    _check_fibers(lightpaths, plan, mesh)
    if links is not None:
        _check_links(links, plan, mesh)


def _check_fibers(table: Table, plan: MeshPlan, mesh: Mesh) -> None:
    row, link, fiber = _by_hop(table, "fibers", plan.routes)
    for hop in np.flatnonzero((fiber < 1) | (fiber > plan.fibers[link - 1]))[:1]:
        detail = f"has no fiber {fiber[hop]}: it has {counted(plan.fibers[link[hop] - 1], 'fiber')}"
        raise mismatch(table, row[hop], "unknown fiber", f"{mesh.describe_link(link[hop])} {detail}")
    channels = np.stack((link, fiber, plan.assignments[row, 1]))
    order = np.lexsort(channels)
    for place in np.flatnonzero(~np.diff(channels[:, order]).any(axis=0))[:1]:
        earlier, hop = order[place : place + 2]
        channel = f"fiber {fiber[hop]}, wavelength {channels[2, hop]} of {mesh.describe_link(link[hop])}"
        raise mismatch(
            table, row[hop], "clash", f"{channel} is taken by row {table.row_numbers[row[earlier]]}"
        )


def _check_links(table: Table, plan: MeshPlan, mesh: Mesh) -> None:
    link = numbered_rows(table, "link").tolist()
    right = {key: [column[each] for each in link] for key, column in link_columns(mesh, plan).items()}
    check_ends(table, right, lambda row: f"link {link[row] + 1}", is_directed=mesh.directed)
    for heading, rule in {
        "length": "length",
        "laid": "fibers",
        "new": "fibers",
        "new length": "length",
    }.items():
        meaning = heading.replace(" ", "")
        check_numbers(table, meaning, right[heading], rule, lambda row: mesh.describe_link(link[row] + 1))
