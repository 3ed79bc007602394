"""GNPy's service requests, with their route constraints and disjunctions."""

from collections import Counter
from typing import Any

from fiberbench.errors import InputError, counted
from fiberbench.formats.drafts import DemandDraft, NetworkFile
from fiberbench.formats.networks.values import inside, name, number, objects, some_of
from fiberbench.model.checks import shown

_BITS_IN_A_GIGABIT = 1e9


def with_requests(found: NetworkFile, content: dict[str, Any]) -> NetworkFile:
    requests = objects(content["path-request"], "path-request")
    ids = [
        name(each.get("request-id"), f"the request-id of request {row}")
        for row, each in enumerate(requests, 1)
    ]
    for key, times in Counter(ids).most_common(1):
        if times > 1:
            raise InputError(f"{times} requests have the request-id {shown(key)}")
    rivals, doubts = _disjunctions(objects(content.get("synchronization") or [], "synchronization"), ids)
    demands = [_demand(request, key, rivals[key]) for request, key in zip(requests, ids, strict=True)]
    if tuned := [shown(key) for key, request in zip(ids, requests, strict=True) if _has_slot(request)]:
        doubts.append(f"ignored the frequency slots of {counted(len(tuned), 'request')}: {some_of(tuned)}")
    if 0 < len(unrated := [shown(demand.id) for demand in demands if demand.rate is None]) < len(demands):
        doubts.append(f"a request without a path_bandwidth is always one lightpath: {some_of(unrated)}")
    note = "each request as one two-way lightpath, or with --line-rate as many as its path_bandwidth needs"
    return found._replace(demands=demands, notes=[note], doubts=doubts)


def _demand(request: dict[str, Any], key: str, rivals: list[str]) -> DemandDraft:
    place = f"request {shown(key)}"
    source, destination = (name(request.get(end), f"{place}: the {end}") for end in ("source", "destination"))
    bandwidth = inside(request, "path-constraints", "te-bandwidth", "path_bandwidth") or 0
    rate = number(bandwidth, f"{place}: path_bandwidth", least=0) / _BITS_IN_A_GIGABIT
    hops = _hops(request, place)
    via = [name(inside(hop, "node-id"), f"{place}: the node-id of a hop") for hop in hops]
    is_loose = bool(hops) and all(inside(hop, "hop-type") in ("LOOSE", "loose") for hop in hops)
    return DemandDraft(source, destination, place, 1, rate or None, key, via, False, rivals, is_loose)


def _hops(request: dict[str, Any], place: str) -> list[Any]:
    entries = objects(
        inside(request, "explicit-route-objects", "route-object-include-exclude")
        or inside(request, "optimizations", "explicit-route-include-objects")  # GNPy's first layout
        or [],
        "route-object-include-exclude",
    )
    excludes = any("exclude" in str(entry.get("explicit-route-usage")) for entry in entries)
    if excludes or inside(request, "explicit-route-objects", "route-object-exclude-always"):
        raise InputError(f"{place}: a route cannot exclude nodes; list those that it must pass instead")
    entries = sorted(
        entries, key=lambda entry: number(entry.get("index") or 0, f"{place}: the index of a hop")
    )
    hops = [entry.get("num-unnum-hop", entry.get("unnumbered-hop")) for entry in entries]
    if None in hops:
        raise InputError(f"{place}: a route can only list nodes, each as a `num-unnum-hop`")
    return hops


def _has_slot(request: dict[str, Any]) -> bool:
    slots = inside(request, "path-constraints", "te-bandwidth", "effective-freq-slot")
    slots = slots if isinstance(slots, list) else [slots]
    return any(inside(slot, key) not in (None, "null") for slot in slots for key in "NMnm")


def _disjunctions(groups: list[dict[str, Any]], ids: list[str]) -> tuple[dict[str, list[str]], list[str]]:
    """For each request the earlier ones in its groups, and what is not done as asked."""
    rivals: dict[str, list[str]] = {key: [] for key in ids}
    doubts = {}
    for row, group in enumerate(groups, start=1):
        place, members = f"synchronization {row}", inside(group, "svec", "request-id-number")
        if not isinstance(members, list):
            raise InputError(f"{place}: `svec` must list requests under `request-id-number`")
        keys = list(dict.fromkeys(name(member, f"{place}: a request-id") for member in members))
        for position, key in enumerate(keys):
            if key not in rivals:
                raise InputError(f"{place}: no request has the request-id {shown(key)}")
            rivals[key] += keys[:position]
        if inside(group, "svec", "disjointness") not in (None, "link"):
            doubts["kind"] = "disjoint requests get routes that share no link, but they may share a node"
        if inside(group, "svec", "relaxable") in (True, "true", "True"):
            doubts["relaxable"] = "a disjunction binds even if it is marked as relaxable"
    return rivals, list(doubts.values())
