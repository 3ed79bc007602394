"""A picture of a plan: the load against the fibers laid, and each fiber with its lightpaths."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter
from numpy.typing import NDArray

from fiberbench.formats.plan_tables import count_on_links, stretch_starts
from fiberbench.intervals.coloring import color
from fiberbench.model import AnyInstance, AnyPlan, Instance, Ints, Plan
from fiberbench.report.canvas import ACCENT, FAINT, INK, WARM, label, rendered, styled
from fiberbench.search.chance import seeded
from fiberbench.search.spans.lanes import lanes_of

Floats = NDArray[np.floating[Any]]

_MOST_TRACKS = 260  # above this, a lightpath would be thinner than a line
_MOST_LIGHTPATHS = 1_500
_MOST_OUTLINED_LANES = 50
_MOST_NODES_NAMED = 32
_SAMPLES, _IMAGE_ROWS = 720, 300
_FIBER_HEIGHT = 0.8


def plan_picture(instance: AnyInstance, plan: AnyPlan | None, title: str, kind: str) -> bytes:
    """PNG or SVG of a verified plan, or of the load alone."""
    assert isinstance(instance, Instance)
    assert plan is None or isinstance(plan, Plan)
    with styled():
        panels = 1 + (plan is not None and len(plan.fibers) > 0)
        if instance.is_ring:
            figure = Figure((12 if panels > 1 else 7, 6.8))
            axes = figure.subplots(1, panels, subplot_kw={"projection": "polar"}, squeeze=False).ravel()
        else:
            figure = Figure((9, 6.5 if panels > 1 else 3.5))
            axes = figure.subplots(
                panels, sharex=True, height_ratios=[1, 2.4][:panels], squeeze=False
            ).ravel()
        figure.suptitle(label(title, 100), fontweight="bold")
        _draw_load(_Stage(axes[0], instance), plan)
        if plan is not None and panels > 1:
            _draw_fibers(_Stage(axes[1], instance), plan)
        return rendered(figure, kind)


class _Stage:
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
        middles: Floats = (np.arange(_SAMPLES) + 0.5) / _SAMPLES * instance.total_units
        if instance.lengths is not None:
            middles = np.searchsorted(instance.position(np.arange(1, instance.links + 1)), middles) + 0.5
        return middles.astype(np.int64) + 1, np.linspace(0, self.width, _SAMPLES + 1)

    def bands(self, left: Floats, right: Floats, bottom: Floats, height: float, **style: Any) -> None:
        shapes = []
        for begin, stop, low in zip(left, right, bottom, strict=True):
            x = np.linspace(begin, stop, 2 + int(20 * (stop - begin) * self.instance.is_ring))
            shapes.append(np.column_stack((np.append(x, x[::-1]), np.repeat([low, low + height], len(x)))))
        self.axes.add_collection(PolyCollection(shapes, **style))

    def frame(self, top: float, heading: str) -> None:
        axes, instance = self.axes, self.instance
        axes.set_title(
            heading, loc="center" if instance.is_ring else "left", fontsize=9, pad=8 + 22 * instance.is_ring
        )
        axes.set(xlim=(0, self.width), ylim=(0, top))
        if instance.is_ring:
            axes.set(theta_zero_location="N", theta_direction=-1, rorigin=-0.55 * top, rlabel_position=4)
            axes.set_axisbelow(False)
            axes.grid(alpha=0.4)
            axes.spines[:].set_color(FAINT)
        if instance.is_ring or instance.nodes or instance.links <= _MOST_NODES_NAMED:
            self._name_nodes()
        else:
            axes.set_xlabel("links" if instance.lengths is None else "distance")
            axes.ticklabel_format(axis="x", style="plain")
            axes.label_outer()

    def _name_nodes(self) -> None:
        instance, count = self.instance, self.instance.links + (not self.instance.is_ring)
        nodes: list[int] = []
        for node in range(0, count, math.ceil(count / _MOST_NODES_NAMED)):
            if not nodes or np.ptp(self.node(np.array([nodes[-1], node]))) > self.width / 50:
                nodes.append(node)
        names = [label(instance.nodes[node], 16) if instance.nodes else f"{node + 1:,}" for node in nodes]
        slant = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if instance.nodes else {}
        self.axes.set_xticks(self.node(np.array(nodes)), names, **({} if instance.is_ring else slant))
        self.axes.grid(True, axis="x")
        if instance.is_ring:
            for text, angle in zip(self.axes.get_xticklabels(), self.node(np.array(nodes)), strict=True):
                text.set_ha(
                    "left" if math.sin(angle) > 0.2 else "right" if math.sin(angle) < -0.2 else "center"
                )
            self.axes.tick_params(axis="x", pad=-1)
        else:
            self.axes.set_xlabel("" if instance.nodes else "node")
            self.axes.label_outer()


def _draw_load(stage: _Stage, plan: Plan | None) -> None:
    instance = stage.instance
    wavelengths = (plan and plan.wavelengths) or instance.wavelengths
    links = stretch_starts(instance, np.empty((0, 2), dtype=np.int64) if plan is None else plan.fibers)
    edges = stage.node(np.append(links - 1, instance.links))
    if instance.is_ring or len(links) > _SAMPLES:
        links, edges = stage.sampled_links()

    def steps(heights: Any) -> tuple[Any, Any]:
        return np.repeat(edges, 2)[1:-1], np.repeat(heights, 2)

    load = count_on_links(instance.lightpaths, links) / (wavelengths or 1)
    laid = np.zeros_like(links) if plan is None else count_on_links(plan.fibers, links)
    if plan is not None:
        name = "given fibers" if plan.problem == "pack" else "fibers laid"
        stage.axes.fill_between(*steps(laid), color=WARM, alpha=0.45, linewidth=0)
        stage.axes.plot(*steps(laid), color=WARM, linewidth=1.6, label=name)
    if wavelengths:
        stage.axes.fill_between(
            *steps(np.ceil(load)), color=FAINT, linewidth=0, label="needed: load rounded up"
        )
    stage.axes.fill_between(*steps(load), color=ACCENT, linewidth=0, label="load")
    heading = f"Load, in fibers of {wavelengths} wavelengths" if wavelengths else "Load, in lightpaths"
    stage.frame(max(math.ceil(load.max()), int(laid.max()), 1) * 1.05, heading)
    stage.axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    if instance.is_ring:
        stage.axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.07), ncols=3, fontsize=8)
    else:
        stage.axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0, fontsize=8)


def _lanes(instance: Instance, fibers: Ints) -> Ints:
    """Fibers that do not overlap share a lane."""
    start, end = fibers[:, 0] - 1, fibers[:, 1] + instance.links * (fibers[:, 0] > fibers[:, 1])
    if instance.is_ring:
        return lanes_of(start, end, instance.links, seeded(0))
    start, end = np.unique([start, end], return_inverse=True)[1].reshape(2, -1)
    order = np.lexsort((-end, start))
    lane = np.empty_like(order)
    lane[order] = color(start[order], end[order], np.zeros_like(order))
    return lane


def _draw_fibers(stage: _Stage, plan: Plan) -> None:
    instance, lane = stage.instance, _lanes(stage.instance, plan.fibers)
    lanes, wavelengths = int(lane.max()) + 1, plan.wavelengths or instance.wavelengths or 1
    left, right = stage.extent(plan.fibers)
    if (
        lanes * wavelengths <= _MOST_TRACKS / (1 + instance.is_ring)
        and len(plan.assignments) <= _MOST_LIGHTPATHS
    ):
        stage.bands(left, right, lane + 0.1, _FIBER_HEIGHT, facecolors="#eef1f4", linewidths=0)
        heading, scale = "Fibers and their lightpaths", _draw_lightpaths(stage, plan, lane, wavelengths)
    else:
        heading, scale = "Fibers and how full they are", _draw_use(stage, plan, lane, wavelengths)
    if lanes <= _MOST_OUTLINED_LANES and len(lane) <= _MOST_LIGHTPATHS:
        stage.bands(left, right, lane + 0.1, _FIBER_HEIGHT, facecolors="none", edgecolors=INK, linewidths=0.6)
    if len(lane) <= _MOST_OUTLINED_LANES and lanes <= 20:
        badge = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": INK, "linewidth": 0.4}
        for number, place in enumerate(zip(left + 0.012 * stage.width, lane + 0.5, strict=True), start=1):
            stage.axes.text(*place, str(number), fontsize=7, ha="center", va="center", bbox=badge)
    stage.frame(lanes, heading)
    stage.axes.set_yticks([])
    stage.axes.figure.colorbar(ax=stage.axes, shrink=0.6, aspect=25, pad=0.02, **scale)


def _draw_lightpaths(stage: _Stage, plan: Plan, lane: Ints, wavelengths: int) -> dict[str, Any]:
    demand, fiber, wavelength = plan.assignments.T - 1
    colors = colormaps["turbo"](np.linspace(0.08, 0.92, wavelengths))
    left, right = stage.extent(stage.instance.demands[demand])
    inset, pitch = np.minimum(stage.width / 500, (right - left) / 4), _FIBER_HEIGHT / wavelengths
    bottom = lane[fiber] + 0.1 + (wavelength + 0.15) * pitch
    stage.bands(left + inset, right - inset, bottom, 0.7 * pitch, facecolors=colors[wavelength], linewidths=0)
    scale = ScalarMappable(
        BoundaryNorm(np.arange(wavelengths + 1) + 0.5, wavelengths), ListedColormap(colors)
    )
    return {
        "mappable": scale,
        "label": "wavelength",
        "ticks": range(1, wavelengths + 1, math.ceil(wavelengths / 10)),
    }


def _draw_use(stage: _Stage, plan: Plan, lane: Ints, wavelengths: int) -> dict[str, Any]:
    """Where there are more lanes than the picture has rows, neighbors are averaged."""
    links, edges = stage.sampled_links()
    lanes = int(lane.max()) + 1
    rows = min(lanes, _IMAGE_ROWS)
    row = lane * rows // lanes

    def counts(spans: Ints, row_of_span: Ints) -> Any:
        return np.array([count_on_links(spans[row_of_span == each], links) for each in range(rows)])

    demand, fiber, _ = plan.assignments.T - 1
    laid = counts(plan.fibers, row)
    use = np.where(laid > 0, counts(stage.instance.demands[demand], row[fiber]) / np.maximum(laid, 1), np.nan)
    heights = np.linspace(0, lanes, rows + 1)
    if lanes <= _MOST_OUTLINED_LANES:  # with a gap between lanes
        heights = np.add.outer(np.arange(lanes), [0.1, 0.1 + _FIBER_HEIGHT]).ravel()
        use = np.insert(use, np.arange(1, lanes), np.nan, axis=0)
    colors = ListedColormap(colormaps["YlGnBu"](np.linspace(0.15, 0.85, 64)))
    mesh = stage.axes.pcolormesh(
        edges, heights, use / wavelengths, cmap=colors, norm=Normalize(0, 1), rasterized=True
    )
    return {"mappable": mesh, "label": "wavelengths in use", "format": PercentFormatter(1)}
