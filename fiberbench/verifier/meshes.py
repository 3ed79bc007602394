"""The referee for meshes."""

import numpy as np

from fiberbench.errors import InvalidPlan, counted
from fiberbench.model import Mesh, MeshPlan
from fiberbench.model.walks import first_fault
from fiberbench.verifier.common import check_counts, check_numbers, check_wavelengths, first_true


def value_of_mesh(mesh: Mesh, plan: MeshPlan) -> int:
    _check_fibers(mesh, plan)
    check_numbers(plan.assignments[:, 0], "demand", len(mesh.demands))
    check_counts(mesh, plan)
    check_wavelengths(mesh, plan)
    _check_routes(mesh, plan)
    _check_capacity(mesh, plan)
    if plan.problem == "pack":
        return int(plan.assignments[:, 1].max(initial=0))
    new = (plan.fibers - mesh.laid_for(plan.problem)).tolist()
    return sum(fibers * length for fibers, length in zip(new, mesh.link_units.tolist(), strict=True))


def _check_fibers(mesh: Mesh, plan: MeshPlan) -> None:
    if len(plan.fibers) != mesh.link_count:
        detail = f"the plan gives fibers for {counted(len(plan.fibers), 'link')}, not for {mesh.link_count}"
        raise InvalidPlan("links", detail)
    laid = mesh.laid_for(plan.problem)
    if (
        link := first_true(plan.fibers != laid if plan.problem == "pack" else plan.fibers < laid)
    ) is not None:
        detail = f"has {counted(plan.fibers[link], 'fiber')} in the plan, but {laid[link]} laid"
        raise InvalidPlan("laid fibers", f"{mesh.describe_link(link + 1)} {detail}")


def _check_routes(mesh: Mesh, plan: MeshPlan) -> None:
    demand = plan.assignments[:, 0] - 1
    if fault := first_fault(mesh, plan.routes, demand):
        whose = f"lightpath {fault.row + 1}, of {mesh.describe_demand(demand[fault.row] + 1)}"
        raise InvalidPlan(fault.rule, f"{whose}: its route {fault.detail}")
    bound = np.flatnonzero(mesh.routes.hops[demand])
    stated, taken = mesh.routes.take(demand[bound]), plan.routes.take(bound)
    row = first_true(stated.hops != taken.hops)
    if row is None and (hop := first_true(stated.links != taken.links)) is not None:
        row = int(stated.owner[hop])
    if row is not None:
        number = int(demand[bound[row]]) + 1
        wanted, found = (" | ".join(mesh.nodes_along(number, each[row] or [])) for each in (stated, taken))
        detail = f"must run {wanted} on links {stated[row]}, but runs {found} on links {taken[row]}"
        raise InvalidPlan("fixed route", f"{mesh.describe_demand(number)} {detail}")


def _check_capacity(mesh: Mesh, plan: MeshPlan) -> None:
    """On a link, a wavelength serves one lightpath for each fiber."""
    used, rank = np.unique(plan.assignments[:, 1], return_inverse=True)
    cells = (plan.routes.links - 1) * len(used) + rank[plan.routes.owner]
    cells.sort(kind="stable")
    firsts = np.flatnonzero(np.diff(cells, prepend=-1))
    sharing = np.diff(firsts, append=len(cells))
    link, wavelength = np.divmod(cells[firsts], max(len(used), 1))
    if (cell := first_true(sharing > plan.fibers[link])) is not None:
        load = f"{counted(sharing[cell], 'lightpath')} on wavelength {used[wavelength[cell]]}"
        detail = f"has {load}, but {counted(plan.fibers[link[cell]], 'fiber')}"
        raise InvalidPlan("clash", f"{mesh.describe_link(link[cell] + 1)} {detail}")
