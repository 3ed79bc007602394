"""Where to draw the nodes of a mesh."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from fiberbench.graphs.shapes import walk_of
from fiberbench.model import Ints, Mesh
from fiberbench.report.canvas import Floats

# A node keeps its distance to its neighbors and to so many others: more is truer, and slower.
_PIVOTS = 120
_MOST_PAIR_STEPS = 20_000_000
_MOST_ROUNDS = 300
_SPREADING_ROUNDS = 60
_LONGEST_STRAIGHT_LINE = 6


def positions_of(mesh: Mesh) -> Floats:
    """Nodes with coordinates stay there. The others lie about as far apart as their routes are long."""
    given = _projected(mesh)
    is_fixed = np.isfinite(given.sum(axis=1))
    if len(np.unique(given[is_fixed], axis=0)) < 2:
        is_fixed[:] = False
    if is_fixed.all():
        return given
    if not is_fixed.any() and (plain := _line_or_ring(mesh)) is not None:
        return plain
    # The root evens lengths out, so that short links stay visible and long ones do not lie on the others.
    length = np.sqrt(mesh.link_units / np.median(mesh.link_units)).clip(0.7, 1.4)
    pivots, distance = _pivot_distances(mesh, length, int(np.argmax(is_fixed)))
    if is_fixed.any():
        points, scale = _between_fixed(given, is_fixed, pivots, distance)
    else:
        points, scale = _principal_axes(distance), 1.0
    nodes = len(points)
    one = np.concatenate((np.tile(np.arange(nodes), len(pivots)), (mesh.links - 1).ravel()))
    other = np.concatenate((np.repeat(pivots, nodes), (mesh.links[:, ::-1] - 1).ravel()))
    wanted = np.concatenate((distance.ravel(), np.repeat(length, 2))) * scale
    is_moved = (one != other) & ~is_fixed[one]
    points = _relaxed(points, one[is_moved], other[is_moved], wanted[is_moved])
    return points if is_fixed.any() else _lying_flat(points)


def spread_out(points: Floats, gap: float) -> Floats:
    """Push nodes apart that would hide each other, as those of one city do."""
    points = points + np.random.default_rng(0).normal(0, gap / 1000, points.shape)
    for _ in range(_SPREADING_ROUNDS):
        distance, nearest = (each[:, 1] for each in KDTree(points).query(points, k=2))
        if distance.min() > 0.95 * gap:
            break
        points += (points - points[nearest]) * (np.maximum(gap - distance, 0) / distance / 2)[:, None]
    return points


def _projected(mesh: Mesh) -> Floats:
    """A degree of longitude is shorter than one of latitude. Beyond their range, coordinates are plain."""
    points = np.full((len(mesh.nodes), 2), np.nan) if mesh.coordinates is None else mesh.coordinates.copy()
    known = points[np.isfinite(points).all(axis=1)]
    if len(known) and (np.abs(known) <= (180, 90)).all():
        if np.ptp(known[:, 0] % 360) < np.ptp(known[:, 0]) - 90:  # across the date line
            points[:, 0] %= 360
        points[:, 0] *= max(math.cos(math.radians(known[:, 1].mean())), 0.3)
    return points


def _line_or_ring(mesh: Mesh) -> Floats | None:
    """A ring is a circle, and a long line winds to and fro."""
    walk, nodes = walk_of(mesh), len(mesh.nodes)
    if walk.outline not in ("line", "ring") or not 2 < len(walk.order) == nodes:
        return None
    place = np.argsort(walk.order)
    if walk.outline == "ring":
        angle = 2 * np.pi * place / nodes
        return np.column_stack((-np.sin(angle), np.cos(angle)))
    in_a_row = nodes if nodes <= _LONGEST_STRAIGHT_LINE else math.ceil(math.sqrt(nodes))
    row, column = np.divmod(place, in_a_row)
    return np.column_stack((np.where(row % 2, in_a_row - 1 - column, column), -0.8 * row))


def _pivot_distances(mesh: Mesh, length: Floats, start: int) -> tuple[Ints, Floats]:
    """From each pivot to every node. The next pivot is the node farthest from all before it."""
    nodes = len(mesh.nodes)
    ends, first = np.unique(np.sort(mesh.links - 1), axis=0, return_index=True)
    graph = coo_array((length[first], tuple(ends.T.astype(np.int32))), shape=(nodes, nodes)).tocsr()
    pivots: list[int] = []
    rows, nearest = [], np.full(nodes, np.inf)
    for _ in range(min(nodes, _PIVOTS)):
        pivots.append(int(np.argmax(nearest)) if pivots else start)
        rows.append(dijkstra(graph, directed=False, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    distance = np.array(rows)
    is_joined = np.isfinite(distance)
    return np.array(pivots), np.where(is_joined, distance, distance[is_joined].max() * 0.7 + 1)


def _principal_axes(distance: Floats) -> Floats:
    """Pivot multidimensional scaling (Brandes and Pich): a start that has no folds."""
    squares = distance**2
    centered = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    _, sizes, axes = np.linalg.svd(centered, full_matrices=False)
    points: Floats = axes[:2].T * np.sqrt(sizes[:2])
    points *= distance.max() / np.ptp(points, axis=0).max()
    return points


def _between_fixed(
    given: Floats, is_fixed: NDArray[np.bool_], pivots: Ints, distance: Floats
) -> tuple[Floats, float]:
    """Each free node starts among its nearest fixed ones. Also the map's distance for a route of length 1."""
    anchors, routes = given[pivots[is_fixed[pivots]]], distance[is_fixed[pivots]]
    weight = (routes + 0.1) ** -4
    points = np.where(is_fixed[:, None], given, weight.T @ anchors / weight.sum(axis=0)[:, None])
    apart = np.linalg.norm(anchors[:, None] - given[is_fixed], axis=2)
    return points, float(apart.sum() / routes[:, is_fixed].sum())


def _relaxed(points: Floats, one: Ints, other: Ints, wanted: Floats) -> Floats:
    """Stress majorization: node ``one`` moves toward its wanted distance from ``other``."""
    weight = wanted**-2
    total = np.bincount(one, weight, len(points))
    moved = np.flatnonzero(total)
    place = points[:, 0] + 1j * points[:, 1]
    shake = np.random.default_rng(0).normal(0, wanted.min() / 20, (2, len(moved)))
    place[moved] += shake[0] + 1j * shake[1]
    for _ in range(min(_MOST_ROUNDS, _MOST_PAIR_STEPS // len(one))):
        away = place[one] - place[other]
        pull = weight * (place[other] + away * (wanted / np.maximum(np.abs(away), wanted / 1e9)))
        goal = np.bincount(one, pull.real, len(place)) + 1j * np.bincount(one, pull.imag, len(place))
        # Short of the goal, or two nodes that move at once would swing past each other.
        place[moved] += 0.8 * (goal[moved] / total[moved] - place[moved])
    return np.column_stack((place.real, place.imag))


def _lying_flat(points: Floats) -> Floats:
    centered = points - points.mean(axis=0)
    turned: Floats = centered @ np.linalg.svd(centered, full_matrices=False)[2].T
    return turned
