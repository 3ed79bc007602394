"""The plan of a mesh as tables for people: its lightpaths, and what to lay on each link."""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise

import numpy as np

from fiberbench.formats.plans.span_tables import Columns, named
from fiberbench.model import Ints, Mesh, MeshPlan, Routes

_BAR = " | "


def sheets(mesh: Mesh, plan: MeshPlan, is_flat: bool) -> dict[str, Columns]:
    """If it ``is_flat``, there is one table, and each lightpath also tells how many fibers its links have."""
    demand, wavelength = plan.assignments.T
    lightpaths = {
        "demand": demand.tolist(),
        "id": named(mesh.ids, demand - 1),
        **route_columns(mesh, plan),
        "wavelength": wavelength.tolist(),
        "fibers": _listed(plan.routes, fiber_on_each_link(plan)),
    }
    if is_flat:
        counts = _listed(plan.routes, plan.fibers[plan.routes.links - 1])
        return {"Lightpaths": lightpaths | {"link_fibers": counts}}
    return {"Links": link_columns(mesh, plan), "Lightpaths": lightpaths}


def route_columns(mesh: Mesh, plan: MeshPlan) -> Columns:
    source, destination, _ = mesh.demands[plan.assignments[:, 0] - 1].T
    both_ends = [0, *mesh.links.sum(axis=1).tolist()]

    @cache
    def by_name(begin: int, links: Sequence[int]) -> str:
        nodes = accumulate(links, lambda node, link: both_ends[link] - node, initial=begin)
        return _BAR.join(mesh.nodes[node - 1] for node in nodes)

    routes = (tuple(route or ()) for route in plan.routes)
    return {
        "source": named(mesh.nodes, source - 1),
        "destination": named(mesh.nodes, destination - 1),
        "route": list(map(by_name, source.tolist(), routes)),
        "links": _listed(plan.routes, plan.routes.links),
        "length": list(map(mesh.to_length, plan.routes.total(np.append(0, mesh.link_units)).tolist())),
    }


def link_columns(mesh: Mesh, plan: MeshPlan) -> Columns:
    """``use`` is the share of the wavelengths of all a link's fibers that is lit."""
    laid, units = mesh.laid_for(plan.problem), mesh.link_units.tolist()
    new = (plan.fibers - laid).tolist()
    load = np.bincount(plan.routes.links - 1, minlength=mesh.link_count)
    return {
        "link": list(range(1, mesh.link_count + 1)),
        "source": named(mesh.nodes, mesh.links[:, 0] - 1),
        "destination": named(mesh.nodes, mesh.links[:, 1] - 1),
        "length": list(map(mesh.to_length, units)),
        "laid": laid.tolist(),
        "new": new,
        "fibers": plan.fibers.tolist(),
        "new length": [mesh.to_length(fibers * each) for fibers, each in zip(new, units, strict=True)],
        "lightpaths": load.tolist(),
        "use": np.round(load / np.maximum(plan.fibers, 1) / wavelengths_of(mesh, plan), 4).tolist(),
    }


def wavelengths_of(mesh: Mesh, plan: MeshPlan) -> int:
    """On one fiber."""
    stated = plan.wavelengths if plan.problem == "pack" else mesh.wavelengths or plan.wavelengths
    return stated or int(plan.assignments[:, 1].max(initial=1))


def fiber_on_each_link(plan: MeshPlan) -> Ints:
    """Beside ``plan.routes.links``. The lightpaths of a wavelength take a link's fibers in turn."""
    cells = np.stack((plan.assignments[plan.routes.owner, 1], plan.routes.links))
    order = np.lexsort(cells)
    place = np.arange(len(order))
    is_first = np.diff(cells[:, order], prepend=0).any(axis=0)
    fiber = np.empty_like(order)
    fiber[order] = place - np.maximum.accumulate(place * is_first) + 1
    return fiber


def _listed(routes: Routes, numbers: Ints) -> list[str]:
    texts = list(map(cache(str), numbers.tolist()))
    return [_BAR.join(texts[begin:end]) for begin, end in pairwise(routes.begins.tolist())]
