"""The instance itself: demands put on their network, and then switching, fibers and reach."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fiberbench.errors import InputError
from fiberbench.formats.assembly import switching
from fiberbench.formats.assembly.network import Network
from fiberbench.formats.assembly.routing import spans_of
from fiberbench.formats.assembly.wishes import granted, granted_on_a_line
from fiberbench.formats.demands import Demands
from fiberbench.formats.files import placed, warn
from fiberbench.formats.flags import Flags
from fiberbench.formats.meanings.own_plans import GivenFibers
from fiberbench.model import AnyInstance, Instance, Mesh, Provenance


class Posed(NamedTuple):
    """Demands on their network, before fibers are added or a line or ring is switched."""

    instance: AnyInstance
    how: str = ""
    has_size: bool = True
    """A line whose size was only inferred from the demands may grow to hold the fibers."""
    bound: Sequence[int] = ()
    """On a line or ring: the demands, from 0, that ``--route free`` may not move."""
    bound_to: str = ""
    """Where their routes come from."""
    is_free_by_default: bool = False


def span_fields(network: Network | None, place: object) -> dict[str, Any]:
    """What the network gives to demands by link numbers or times."""
    if network is None:
        return {}
    if network.is_mesh:
        cause = f"link numbers and times need a line or ring, but this is {network}"
        raise InputError(f"{place}: {cause}; name the nodes under source and destination, or use --corridor")
    return network.span_fields() | {"provenance": Provenance(unit=network.draft.unit)}


def on_network(
    demands: Demands, network: Network, flags: Flags, fields: dict[str, Any], is_free_by_default: bool = False
) -> Posed:
    is_line = not (network.is_mesh or network.is_ring or network.is_corridor or flags.switching)
    typed = len(demands.count)
    demands, bound, bound_to = (granted_on_a_line if is_line else granted)(demands, network, flags.reach)
    twins = len(demands.count) - typed
    asked = f"; {len(bound):,} routed as the file asks" * bool(bound)
    asked += f", {twins:,} of them as protection" * bool(twins)
    if network.is_mesh:
        routes: list[list[int] | None] = [None] * len(demands.count)
        for row, route in bound.items():
            routes[row] = [link + 1 for link in route]
        ends = np.column_stack((demands.source + 1, demands.destination + 1, demands.count))
        with placed(demands.file):
            mesh = network.whole(flags.reach).replace(demands=ends, routes=routes, ids=demands.ids, **fields)
            mesh = switching.with_routes(mesh, flags.route, is_free_by_default, bound_to)
        return Posed(mesh, "node names" + asked)
    spans = spans_of(demands, bound, network, flags.route == "clockwise", flags.reach)
    ids = demands.ids
    if network.is_corridor:  # demands and rows no longer go one to one
        ids = [demands.place(row) if ids is None else ids[row] for row in spans.row.tolist()]
    usual = "routes in node order" if flags.route == "clockwise" else switching.SHORTEST
    has_choice = network.is_ring or network.is_corridor
    origin = Provenance(
        unit=network.draft.unit,
        backward=frozenset((np.flatnonzero(spans.is_backward) + 1).tolist()),
        routing=switching.routing_of(bound_to, usual * (len(bound) < len(demands.count))) * has_choice,
    )
    rows = np.column_stack((spans.first, spans.last, demands.count[spans.row]))
    with placed(demands.file):
        instance = Instance(demands=rows, ids=ids, provenance=origin, **fields, **network.span_fields())
    kept = np.flatnonzero(np.isin(spans.row, list(bound))).tolist()
    return Posed(
        instance, spans.how + asked, bound=kept, bound_to=bound_to, is_free_by_default=is_free_by_default
    )


def finished(posed: Posed, fibers: GivenFibers | None, network: Network | None, flags: Flags) -> AnyInstance:
    instance, laid = posed.instance, None if fibers is None else fibers.by_link
    has_own = network is not None and network.draft.laid is not None
    if has_own and fibers is not None:
        warn("the fibers given apart take the place of those listed with the links")
    if isinstance(instance, Mesh):
        if fibers is not None and laid is None:
            raise InputError("--fibers names the plan of a line or ring, but this is a mesh")
        mesh = instance if laid is None else instance.replace(laid=laid)
        if network is not None and mesh.laid is not None and mesh.routes.hops.all():
            _warn_of_idle_parallels(mesh, network)
        return mesh
    if fibers is not None and fibers.spans is not None:
        instance = instance.replace(fibers=fibers.spans, links=instance.links if posed.has_size else None)
    if flags.switching:
        mesh = _switched(instance, posed, network, flags)
        return mesh if laid is None else mesh.replace(laid=laid)
    if laid is not None:
        raise InputError("--fibers names a plan that switches at nodes, so add --switching")
    if flags.route == "free" and instance.is_ring:
        raise InputError("--route free needs --switching on a ring")
    if has_own and fibers is None:
        warn("the fibers listed with the links are ignored: only with --switching are they joined at nodes")
    if flags.reach is not None:
        switching.check_reach(instance, flags.reach)
    return instance


def _warn_of_idle_parallels(mesh: Mesh, network: Network) -> None:
    """Shortest routes all take the same one of parallel links."""
    is_used = np.bincount(mesh.routes.links - 1, minlength=mesh.link_count) > 0
    taken = [network.link_between[ends] for ends in network.draft.links]
    for link in np.flatnonzero((mesh.laid_for("minimize") > 0) & ~is_used & is_used[taken])[:1]:
        idle = f"{mesh.describe_link(link + 1)} has fibers, but no route uses them"
        warn(f"{idle}, since link {taken[link] + 1} is parallel to it; --route free can use both")


def _switched(instance: Instance, posed: Posed, network: Network | None, flags: Flags) -> Mesh:
    mesh = switching.switched(instance)
    if network is not None:
        laid, points = network.draft.laid, network.draft.coordinates
        if laid is not None and mesh.laid is None:
            mesh = mesh.replace(laid=[laid[link] for link in network.along])
        if points is not None:
            mesh = mesh.replace(coordinates=[points[node] for node in network.order])
    if flags.route == "free" or (flags.route is None and posed.is_free_by_default):
        mesh = switching.freed(mesh, np.array(posed.bound, dtype=np.int64)).replace(reach=flags.reach)
        return switching.with_routes(mesh, flags.route, is_free_by_default=True, bound_to=posed.bound_to)
    return mesh.replace(reach=flags.reach)
