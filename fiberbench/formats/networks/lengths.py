"""The lengths of links, from what a file offers: stated values, a map, a drawing, or nothing."""

import math
from collections.abc import Sequence
from statistics import median_high

from fiberbench.errors import counted
from fiberbench.formats.drafts import NetworkDraft
from fiberbench.formats.files import warn
from fiberbench.formats.networks.values import some_of

Point = tuple[float, float]

EARTH_RADIUS_KM = 6371.0
LEAST_LENGTH = 0.001


def great_circle(one: Point, other: Point) -> float:
    """In km, between two points given as longitude and latitude.

    >>> round(great_circle((179.5, 0), (-179.5, 0)), 1)
    111.2
    """
    east, north, other_east, other_north = map(math.radians, (*one, *other))
    across = math.cos(north) * math.cos(other_north) * math.sin((other_east - east) / 2) ** 2
    haversine = math.sin((other_north - north) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1)))


def _fit_the_globe(points: Sequence[Point | None]) -> bool:
    return all(abs(east) <= 180 and abs(north) <= 90 for east, north in filter(None, points))


def measured(network: NetworkDraft, is_geographic: bool) -> NetworkDraft:
    """With lengths from its coordinates, which count as a drawing unless they also fit the globe."""
    points = network.coordinates or [None] * len(network.nodes)
    is_geographic = is_geographic and _fit_the_globe(points)
    lengths = _distances(network, is_geographic)
    if not any(lengths):
        warn("the file gives no lengths, nor coordinates that yield any, so every link has length 1")
        return network._replace(notes=[*network.notes, "each link with length 1"])
    if is_geographic:
        how = "lengths as great-circle km between the nodes' longitudes and latitudes"
    else:
        how = "lengths as straight-line distances between the coordinates, in their own unit"
        warn(
            "the coordinates are not geographic, so lengths are straight-line distances in a drawing, not km"
        )
    linked = {node for ends in network.links for node in ends}
    unplaced = [name for node, name in enumerate(network.nodes) if node in linked and points[node] is None]
    network = network._replace(unit="km" * is_geographic, notes=[*network.notes, how])
    return completed(network, lengths, f"there are no coordinates for {some_of(unplaced)}")


def _distances(network: NetworkDraft, is_geographic: bool) -> list[float | None]:
    """By link; ``None`` where an end has no coordinates."""
    points = network.coordinates or [None] * len(network.nodes)
    distance = great_circle if is_geographic else math.dist
    ends = ((points[one], points[other]) for one, other in network.links)
    return [round(distance(one, other), 3) if one and other else None for one, other in ends]


def completed(network: NetworkDraft, lengths: Sequence[float | None], why_unknown: str = "") -> NetworkDraft:
    """With these lengths. An unknown one becomes the median, and one of 0 the least that there is."""
    usual = median_high([length for length in lengths if length] or [1.0])
    if unknown := lengths.count(None):
        median = f"{usual:.15g} {network.unit}".strip()
        warn(f"{why_unknown}, so the median length, {median}, stands in for {counted(unknown, 'link')}")
    known = [usual if length is None else length for length in lengths]
    if empty := [link for link, length in enumerate(known) if length < LEAST_LENGTH]:
        links = some_of([link_name(network, link) for link in empty])
        warn(f"a length of 0 is taken as {LEAST_LENGTH} on {counted(len(empty), 'link')}: {links}")
    return network._replace(lengths=[max(length, LEAST_LENGTH) for length in known])


def link_name(network: NetworkDraft, link: int) -> str:
    return " - ".join(network.nodes[node] for node in network.links[link])
