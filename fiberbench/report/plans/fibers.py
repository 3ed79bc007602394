"""The fibers of a line or ring, in lanes, with their lightpaths or with how full they are."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap, Normalize
from matplotlib.ticker import PercentFormatter

from fiberbench.formats.plans.span_tables import count_on_links
from fiberbench.intervals.coloring import color
from fiberbench.model import Instance, Ints, Plan
from fiberbench.report.canvas import INK
from fiberbench.report.plans.stage import Stage
from fiberbench.search.chance import seeded
from fiberbench.search.spans.lanes import lanes_of

_MOST_TRACKS = 260  # above this, a lightpath would be thinner than a line
_MOST_LIGHTPATHS = 1_500
_MOST_OUTLINED_LANES = 50
_IMAGE_ROWS = 300
_FIBER_HEIGHT = 0.8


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


def draw_fibers(stage: Stage, plan: Plan) -> tuple[str, dict[str, Any]]:
    """Returns the heading, and the arguments of the color bar."""
    instance, lane = stage.instance, _lanes(stage.instance, plan.fibers)
    lanes, wavelengths = int(lane.max()) + 1, plan.wavelengths or instance.wavelengths or 1
    left, right = stage.extent(plan.fibers)
    if (
        lanes * wavelengths <= _MOST_TRACKS / (1 + instance.is_ring)
        and len(plan.assignments) <= _MOST_LIGHTPATHS
    ):
        stage.bands(left, right, lane + 0.1, _FIBER_HEIGHT, facecolors="#eef1f4", linewidths=0)
        heading = "Fibers and their lightpaths; gray is idle"
        scale = _draw_lightpaths(stage, plan, lane, wavelengths)
    else:
        heading, scale = "Fibers and how full they are", _draw_use(stage, plan, lane, wavelengths)
    if lanes <= _MOST_OUTLINED_LANES and len(lane) <= _MOST_LIGHTPATHS:
        stage.bands(
            left,
            right,
            lane + 0.1,
            _FIBER_HEIGHT,
            facecolors="none",
            edgecolors=INK,
            linewidths=0.6,
            clip_on=False,
        )
    if len(lane) <= _MOST_OUTLINED_LANES and lanes <= 20:
        heading = heading.replace("Fibers", "Fibers, by number,")
        badge = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": INK, "linewidth": 0.4}
        for number, place in enumerate(zip(left + 0.012 * stage.width, lane + 0.5, strict=True), start=1):
            stage.axes.text(*place, str(number), fontsize=7, ha="center", va="center", bbox=badge)
    stage.frame(lanes)
    stage.axes.set_yticks([])
    return heading, scale


def _draw_lightpaths(stage: Stage, plan: Plan, lane: Ints, wavelengths: int) -> dict[str, Any]:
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


def _draw_use(stage: Stage, plan: Plan, lane: Ints, wavelengths: int) -> dict[str, Any]:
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
