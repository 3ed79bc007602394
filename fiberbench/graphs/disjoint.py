"""The shortest routes that pass given nodes, and share no link with given others."""

import warnings
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from fiberbench.errors import InputError, InputWarning
from fiberbench.graphs.route_model import Leg, shortest_apart
from fiberbench.graphs.route_pairs import Arc, shortest_pair, shortest_route
from fiberbench.model import Mesh

_Pairs = Collection[tuple[int, int]]


class NoSuchRoute(InputError):
    """It is proven that the routes asked for do not exist."""


class Request(NamedTuple):
    source: int
    target: int
    name: str
    """For messages, such as "row 3 ('a')"."""
    via: Sequence[int] = ()
    """Nodes to pass, in order, perhaps with the ends. If links join each to the next, that is the route."""
    is_loose: bool = False
    """``via`` is dropped, with a warning, if it cannot be followed."""

    @property
    def stops(self) -> list[int]:
        listed = [self.source, *self.via, self.target]
        return [self.source, *(node for before, node in pairwise(listed) if node != before)]


def routes_for(
    mesh: Mesh, requests: Sequence[Request], apart: Iterable[tuple[int, int]] = ()
) -> list[list[int]]:
    """The links of a simple path for each request, within the mesh's reach, and shortest in all.

    ``apart`` has the pairs of requests that may share no link, so a protected demand is two requests and a
    pair. Of two such twins the first gets the shorter route. The mesh's own demands play no part.
    """
    import networkx

    rivalry = networkx.empty_graph(len(requests))
    rivalry.add_edges_from(apart)
    for request, _ in networkx.selfloop_edges(rivalry):
        raise InputError(f"{requests[request].name} cannot be disjoint from itself")
    router = _Router(mesh)
    routes: dict[int, list[Arc]] = {}
    for group in map(sorted, networkx.connected_components(rivalry)):
        place = {request: number for number, request in enumerate(group)}
        pairs = sorted((place[one], place[other]) for one, other in map(sorted, rivalry.edges(group)))
        routes.update(zip(group, router.settle([requests[each] for each in group], pairs), strict=True))
    return [[arc.link for arc in routes[request]] for request in range(len(requests))]


class _Router:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self.reach = mesh, mesh.reach_units
        ends = zip((mesh.links - 1).tolist(), mesh.link_units.tolist(), strict=True)
        arcs = [Arc(tail, head, link, length) for link, ((tail, head), length) in enumerate(ends)]
        if not mesh.directed:
            arcs += [arc._replace(tail=arc.head, head=arc.tail) for arc in arcs]
        # Ties go by name, so that the order of a file's rows does not settle them.
        self.arcs = sorted(arcs, key=lambda arc: (mesh.nodes[arc.tail], mesh.nodes[arc.head], arc.link))
        self.leaving: list[list[Arc]] = [[] for _ in mesh.nodes]
        for arc in self.arcs:
            self.leaving[arc.tail].append(arc)

    def settle(self, requests: list[Request], apart: _Pairs) -> list[list[Arc]]:
        given_up = []
        while (routes := self.best(requests, apart)) is None:
            cause = self._cause(requests, apart)
            without = {
                row: [*requests[:row], request._replace(via=()), *requests[row + 1 :]]
                for row, request in enumerate(requests)
                if request.is_loose and request.via
            }
            if not without:
                raise NoSuchRoute(cause)
            # Give up a wish that is hopeless even alone, or else one that is enough, or else the first.
            hopeless = (row for row in without if not self.best([requests[row]]))
            enough = (row for row in without if self.best(without[row], apart))
            row = next(chain(hopeless, enough, without))
            given_up.append(f"the loose route of {requests[row].name} is ignored: {cause}")
            requests = without[row]
        for message in given_up:
            warnings.warn(message, InputWarning, stacklevel=2)
        return routes

    def best(
        self, requests: Sequence[Request], apart: _Pairs = (), closed: Collection[int] = ()
    ) -> list[list[Arc]] | None:
        """``None`` only if there are provably no such routes without the ``closed`` links."""
        stated = list(map(self._stated, requests))
        barred = [set(closed) for _ in requests]
        for pair in apart:
            for one, other in (pair, pair[::-1]):
                barred[other].update(arcs[0].link for arcs in stated[one] or () if len(arcs) == 1)
        routes = []
        for each in zip(requests, stated, barred, strict=True):
            if (walk := self._shortest_walk(*each)) is None or _length(walk) > self.reach:
                return None
            routes.append(walk)
        is_simple = all(len({arc.tail for arc in walk} | {walk[-1].head}) > len(walk) for walk in routes)
        if is_simple and not any(_links(routes[one]) & _links(routes[other]) for one, other in apart):
            return routes
        if not closed and self._are_twins(requests):
            pair_of_routes = shortest_pair(self.leaving, requests[0].source, requests[0].target)
            if pair_of_routes is None or _length(pair_of_routes[1]) <= self.reach:
                return pair_of_routes and _facing(pair_of_routes, requests)
        answer = shortest_apart(list(map(self._legs, requests, stated, barred)), apart, self.reach)
        if not answer.is_proven:
            who = _listed([request.name for request in requests])
            if answer.routes is None:
                cause = "the search for routes gave up, though there may be some"
                raise InputError(f"{who}: {cause}; state some of the routes node by node")
            warnings.warn(f"{who}: the routes found may not be the shortest", InputWarning, stacklevel=2)
        if answer.routes and self._are_twins(requests) and requests[0].source == requests[1].source:
            return sorted(answer.routes, key=_length)
        return answer.routes

    def _are_twins(self, requests: Sequence[Request]) -> bool:
        if len(requests) != 2 or any(request.via for request in requests):
            return False
        one, other = (request.stops for request in requests)
        return one == other or (one == other[::-1] and not self.mesh.directed)

    def _stated(self, request: Request) -> list[list[Arc]] | None:
        """If it names every node of its route: the arcs from each to the next."""
        if len(request.stops) == 2 and not {*request.via} >= {*request.stops}:
            return None
        hops = [
            [arc for arc in self.leaving[tail] if arc.head == head] for tail, head in pairwise(request.stops)
        ]
        return hops if all(hops) else None

    def _shortest_walk(
        self, request: Request, stated: list[list[Arc]] | None, barred: set[int]
    ) -> list[Arc] | None:
        """Each leg on its own, so it may come to a node twice. No route is shorter."""
        stops, walk = request.stops, []
        if len(set(stops)) < max(len(stops), 2):
            return None
        for hop, (source, target) in enumerate(pairwise(stops)):
            if stated:
                leg = sorted(
                    (arc for arc in stated[hop] if arc.link not in barred), key=lambda arc: arc.length
                )[:1]
            else:
                leg = shortest_route(self.leaving, source, target, barred) or []
            if not leg:
                return None
            walk += leg
        return walk

    def _legs(self, request: Request, stated: list[list[Arc]] | None, barred: set[int]) -> list[Leg]:
        stops, legs = set(request.stops), []
        for hop, (source, target) in enumerate(pairwise(request.stops)):
            no_tail, no_head = stops - {source}, stops - {target}
            arcs = [
                arc
                for arc in (stated[hop] if stated else self.arcs)
                if arc.tail not in no_tail and arc.head not in no_head and arc.link not in barred
            ]
            legs.append(Leg(source, target, arcs))
        return legs

    def _cause(self, requests: Sequence[Request], apart: _Pairs) -> str:
        """The smallest part of the requests that cannot be met, and why."""
        mesh = self.mesh
        within = "" if mesh.reach is None else f" within the reach of {mesh.reach:.15g}"
        alone = []
        for request in requests:
            if (routes := self.best([request])) is None:
                source, target = mesh.nodes[request.source], mesh.nodes[request.target]
                inner = [mesh.nodes[node] for node in request.stops[1:-1]]
                through = f" that passes {', then '.join(inner)}, and no node twice" if inner else ""
                return f"{request.name} has no route from {source} to {target}{within}{through}"
            alone.append(routes[0])
        for one, other in apart:
            both = [requests[one], requests[other]]
            if len(requests) > 2 and self.best(both, [(0, 1)]):
                continue
            who = f"{_listed([each.name for each in both])} cannot have routes that share no link{within}"
            shared = [arc.link for arc in alone[one] if arc.link in _links(alone[other])]
            for link in shared:
                if not any(self.best([each], closed=[link]) for each in both):
                    return f"{who}: both would need {mesh.describe_link(link + 1)}"
            links = _listed([mesh.describe_link(link + 1) for link in shared])
            return f"{who}: the shortest share {links}, and no way round will do"
        who = _listed([request.name for request in requests])
        return f"{who} cannot all be disjoint as asked{within}, though any two of them can"


def _facing(pair: list[list[Arc]], requests: Sequence[Request]) -> list[list[Arc]]:
    """With the second route turned round, if its request runs the other way."""
    if requests[0].source == requests[1].source:
        return pair
    return [pair[0], [arc._replace(tail=arc.head, head=arc.tail) for arc in reversed(pair[1])]]


def _length(route: Sequence[Arc]) -> int:
    return sum(arc.length for arc in route)


def _links(route: Sequence[Arc]) -> set[int]:
    return {arc.link for arc in route}


def _listed(names: Sequence[str]) -> str:
    if len(names) > 5:
        names = [*names[:4], f"{len(names) - 4:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
