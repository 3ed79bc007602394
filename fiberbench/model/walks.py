"""Whether routes are simple paths between their demands' ends, within reach. No solver uses this."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fiberbench.model.checks import Ints
from fiberbench.model.routes import Routes

if TYPE_CHECKING:
    from fiberbench.model.mesh import Mesh


class Fault(NamedTuple):
    row: int
    rule: str
    detail: str
    """To follow "its route"."""


def first_fault(mesh: "Mesh", routes: Routes, demand: Ints) -> Fault | None:
    """``demand`` is the row of each route's demand."""
    if len(empty := np.flatnonzero(routes.hops == 0)):
        return Fault(int(empty[0]), "route", "has no link")
    owner, links = routes.owner, routes.links
    for hop in np.flatnonzero((links < 1) | (links > mesh.link_count))[:1]:
        return Fault(
            int(owner[hop]), "unknown link", f"has link {links[hop]}, not one of 1 to {mesh.link_count}"
        )
    source, destination = mesh.demands[demand, 0], mesh.demands[demand, 1]
    one, other = mesh.links[links - 1, 0], mesh.links[links - 1, 1]
    # XOR with both ends of a link turns one end into the other, so a running XOR follows every route.
    running = np.concatenate(([0], np.bitwise_xor.accumulate(one ^ other)))
    after = running[1:] ^ (source ^ running[routes.begins[:-1]])[owner]
    before = after ^ one ^ other
    for hop in np.flatnonzero((before != one) & (mesh.directed | (before != other)))[:1]:
        link, node = mesh.describe_link(int(links[hop])), mesh.nodes[before[hop] - 1]
        if before[hop] == other[hop]:
            return Fault(int(owner[hop]), "direction", f"runs against {link}")
        return Fault(int(owner[hop]), "route", f"is at {node}, where {link} does not begin")
    last = after[routes.begins[1:] - 1]
    for row in np.flatnonzero(last != destination)[:1]:
        return Fault(int(row), "route", f"ends at {mesh.nodes[last[row] - 1]}")
    stride = len(mesh.nodes) + 1
    visits = np.append(owner * stride + before, np.arange(len(routes)) * stride + last)
    visits.sort(kind="stable")
    for visit in visits[1:][visits[1:] == visits[:-1]][:1]:
        return Fault(int(visit // stride), "loop", f"passes {mesh.nodes[visit % stride - 1]} twice")
    if mesh.reach is not None:
        length = routes.total(np.append(0, mesh.link_units))
        for row in np.flatnonzero(length > mesh.reach_units)[:1]:
            detail = f"is {mesh.to_length(length[row])} long, beyond the reach of {mesh.reach:.15g}"
            return Fault(int(row), "reach", detail)
    return None
