"""The axes of a line or ring, with the names of its nodes."""

import math
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from fiberbench.model import Instance, Ints
from fiberbench.report.canvas import FAINT, INK, Floats, label
from fiberbench.report.plans.labels import sizes_of, spaced, spaced_round

SAMPLES = 720

_MOST_NAMED, _MOST_NUMBERED = 160, 32
_LONGEST_NAME = 28
_FONT_SIZE = 8.5
_PITCH = 10.5  # points from one name to the next
_SLANTED = 1.3  # slanted names need so much more room along a line
_LEADER = 13  # points from a node to its name
_HOLE = 0.55  # the radius of a ring's hole, against the width of its band


def shown_nodes(instance: Instance) -> tuple[Ints, list[str]]:
    """Every node, or where they are too many, every second, third and so on."""
    count = instance.links + (not instance.is_ring)
    nodes = np.arange(0, count, math.ceil(count / (_MOST_NAMED if instance.nodes else _MOST_NUMBERED)))
    if instance.nodes:
        return nodes, [label(instance.nodes[node], _LONGEST_NAME) for node in nodes]
    return nodes, [f"{node + (not instance.provenance.has_times):,}" for node in nodes]


def room_for_names(instance: Instance) -> tuple[float, float]:
    """In points: how long the row of names is at least, and how far it stands out."""
    names = shown_nodes(instance)[1]
    widest = float(sizes_of(names, _FONT_SIZE)[:, 0].max())
    return len(names) * _PITCH * (1.1 if instance.is_ring else _SLANTED), widest + _LEADER + 4


class Stage:
    """Axes on which x is the distance along a line, or the angle round a ring."""

    def __init__(self, axes: Any, instance: Instance) -> None:
        self.axes, self.instance = axes, instance
        self.per_unit = 2 * math.pi / instance.total_units if instance.is_ring else 1 / instance.scale
        self.width = instance.total_units * self.per_unit

    def node(self, links_passed: Ints) -> Floats:
        return self.instance.position(links_passed).astype(np.float64) * self.per_unit

    def extent(self, spans: Ints) -> tuple[Floats, Floats]:
        left = self.node(spans[:, 0] - 1)
        return left, left + self.instance.span_units(spans) * self.per_unit

    def sampled_links(self) -> tuple[Ints, Floats]:
        """Evenly spaced links, and the edges of the stretches that they stand for."""
        instance = self.instance
        middles: Floats = (np.arange(SAMPLES) + 0.5) / SAMPLES * instance.total_units
        if instance.lengths is not None:
            middles = np.searchsorted(instance.position(np.arange(1, instance.links + 1)), middles) + 0.5
        return middles.astype(np.int64) + 1, np.linspace(0, self.width, SAMPLES + 1)

    def bands(self, left: Floats, right: Floats, bottom: Floats, height: float, **style: Any) -> None:
        shapes = []
        for begin, stop, low in zip(left, right, bottom, strict=True):
            x = np.linspace(begin, stop, 2 + int(20 * (stop - begin) * self.instance.is_ring))
            shapes.append(np.column_stack((np.append(x, x[::-1]), np.repeat([low, low + height], len(x)))))
        self.axes.add_collection(PolyCollection(shapes, **style))

    def frame(self, top: float) -> None:
        axes, instance = self.axes, self.instance
        axes.set(xlim=(0, self.width), ylim=(0, top))
        if instance.is_ring:
            axes.set(theta_zero_location="N", theta_direction=-1, rorigin=-_HOLE * top)
            axes.set_axisbelow(False)
            axes.grid(color=FAINT, alpha=0.55, linewidth=0.6)
            axes.spines[:].set_color(FAINT)
        if instance.is_ring or self._names_nodes:
            axes.set_xticks(self.node(shown_nodes(instance)[0]), [])
            axes.tick_params(axis="x", length=0)
            axes.grid(True, axis="x")
        else:
            axes.tick_params(labelbottom=False)

    def name_round(self) -> None:
        """Level if they fit so, and else like spokes, which need only their height of the rim."""
        nodes, names = shown_nodes(self.instance)
        radius, angles = self._points_wide / 2, self.node(nodes)
        moved = spaced_round(angles, _PITCH / (radius + _LEADER))

        def at(angle: Floats, beyond: float) -> Floats:
            reach = (1 + beyond / radius) / 2
            return np.column_stack((0.5 + reach * np.sin(angle), 0.5 + reach * np.cos(angle)))

        sizes = sizes_of(names, _FONT_SIZE)
        side = np.clip(3 * np.column_stack((np.sin(angles), np.cos(angles))), -1, 1)
        level = at(angles, 7) * 2 * radius + side * sizes / 2
        is_covering = (np.abs(level[:, None] - level) < (sizes[:, None] + sizes) / 2 + 1).all(axis=2)
        if is_covering.sum() == len(names):  # each covers only itself
            self._draw_leaders(at(angles, 0), at(angles, 4))
            for name, place in zip(names, level / 2 / radius, strict=True):
                self._write(place, name, ha="center")
            return
        self._draw_leaders(at(angles, 0), at(angles, 3), at(moved, _LEADER - 4), at(moved, _LEADER - 2))
        for name, place, angle in zip(names, at(moved, _LEADER), np.degrees(moved) % 360, strict=True):
            turn, end = (90 - angle, "left") if angle < 180 else (270 - angle, "right")
            self._write(place, name, rotation=turn, ha=end)

    def name_below(self) -> None:
        axes, instance = self.axes, self.instance
        if not self._names_nodes:
            axes.tick_params(labelbottom=True)
            axes.ticklabel_format(axis="x", style="plain")
            axes.set_xlabel(self._measure)
            return
        nodes, names = shown_nodes(instance)
        wide, places = self._points_wide, self.node(nodes) / self.width
        level = float(sizes_of(names, _FONT_SIZE)[:, 0].max()) + 5
        is_level = level * len(names) < wide
        moved = spaced(places, (level if is_level else _PITCH * _SLANTED) / wide, -0.02, 1.02)

        def at(x: Floats, below: float) -> Floats:
            return np.column_stack((x, np.full(len(x), -below * axes.figure.dpi / 72 / axes.bbox.height)))

        self._draw_leaders(at(places, 0), at(places, 3), at(moved, _LEADER - 4), at(moved, _LEADER - 2))
        style = {"ha": "center", "va": "top"} if is_level else {"rotation": 50, "ha": "right"}
        for name, place in zip(names, at(moved, _LEADER), strict=True):
            self._write(place, name, **style)
        if not instance.nodes:
            axes.set_xlabel("time" if instance.provenance.has_times else "node", labelpad=_LEADER + 8)

    def measure_above(self) -> None:
        """Where the names have taken the place of the scale."""
        if self._names_nodes and self.instance.lengths is not None:
            self.axes.secondary_xaxis("top").set_xlabel(self._measure)

    @property
    def _names_nodes(self) -> bool:
        return bool(self.instance.nodes) or self.instance.links < _MOST_NUMBERED

    @property
    def _measure(self) -> str:
        provenance = self.instance.provenance
        if self.instance.lengths is None:
            return "time" if provenance.has_times else "links"
        return f"distance ({provenance.unit})" if provenance.unit else "distance"

    @property
    def _points_wide(self) -> float:
        return float(self.axes.bbox.width * 72 / self.axes.figure.dpi)

    def _draw_leaders(self, *corners: Floats) -> None:
        lines = LineCollection(list(np.stack(corners, axis=1)), colors=INK, linewidths=0.5, clip_on=False)
        lines.set_transform(self.axes.transAxes)
        self.axes.add_collection(lines, autolim=False)

    def _write(self, place: Floats, name: str, **style: Any) -> None:
        style = {"va": "center", "rotation_mode": "anchor", "size": _FONT_SIZE} | style
        self.axes.text(*place, name, transform=self.axes.transAxes, **style)
