"""The picture of a line or ring: the load against the fibers, and each fiber with its lightpaths."""

import math
from typing import Any

import numpy as np
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import gaussian_filter1d

from fiberbench.errors import counted
from fiberbench.formats.plans.span_tables import count_on_links, stretch_starts
from fiberbench.model import Instance, Plan
from fiberbench.report.canvas import ACCENT, FAINT, WARM, label
from fiberbench.report.plans.fibers import draw_fibers
from fiberbench.report.plans.page import Page
from fiberbench.report.plans.stage import SAMPLES, Stage, room_for_names
from fiberbench.solving.remarks import with_unit

# In points.
_RING, _LINE = 340, 620
_LOAD_HEIGHT, _FIBERS_HEIGHT = 115, 265
_TOP, _FOR_LEGEND = 72, 62

_BEYOND_NEED = "#f1ca9a"


def span_page(instance: Instance, plan: Plan | None, title: str) -> Page:
    page = (_ring_page if instance.is_ring else _line_page)(instance, plan)
    page.text(page.width / 2, page.height - 22, label(title, 80), 13, ha="center", weight="bold")
    return page


def _ring_page(instance: Instance, plan: Plan | None) -> Page:
    rim, margin = room_for_names(instance)
    diameter, margin = max(_RING, rim / math.pi), max(margin, 40)
    side, has_fibers = diameter + 2 * margin, plan is not None and len(plan.fibers) > 0
    page = Page(max(side * (1 + has_fibers), 500), side + _FOR_LEGEND + _TOP - 16)
    middle = side / 2 if has_fibers else page.width / 2

    def stage_at(x: float) -> Stage:
        return Stage(
            page.axes(x - diameter / 2, _FOR_LEGEND + margin, diameter, diameter, polar=True), instance
        )

    load = stage_at(middle)
    heading, handles = _draw_load(load, plan)
    load.name_round()
    page.text(middle, _FOR_LEGEND + side + 6, heading, ha="center")
    page.legend(middle, 30, handles, "lower center")
    length = with_unit(instance, instance.to_length(instance.total_units))
    words = counted(instance.links, "link") + f"\nlength {length}" * (instance.lengths is not None)
    load.axes.text(0.5, 0.5, words, ha="center", va="center", transform=load.axes.transAxes)
    if plan is not None and has_fibers:
        fibers = stage_at(middle + side)
        heading, scale = draw_fibers(fibers, plan)
        fibers.name_round()
        page.text(middle + side, _FOR_LEGEND + side + 6, heading, ha="center")
        page.figure.colorbar(
            cax=page.axes(middle + side - 110, 38, 220, 9), orientation="horizontal", **scale
        )
    return page


def _line_page(instance: Instance, plan: Plan | None) -> Page:
    row, below = room_for_names(instance)
    width, left = max(_LINE, row), 56.0
    if not instance.nodes:
        below = 52
    elif (below - 12) * len(instance.nodes) < width:  # the names fit side by side
        below, left = 36, max(left, below / 2)
    else:
        below, left = 0.8 * below + 10, max(left, 0.65 * below)
    has_fibers = plan is not None and len(plan.fibers) > 0
    tall = 0 if plan is None else min(_FIBERS_HEIGHT, 70 + 30 * len(plan.fibers))
    load_bottom = below + 6 + (tall + 30) * has_fibers
    top = load_bottom + _LOAD_HEIGHT + 34 * (instance.lengths is not None)
    page = Page(left + width + 76, top + _TOP - 16)
    lowest = load = Stage(page.axes(left, load_bottom, width, _LOAD_HEIGHT), instance)
    heading, handles = _draw_load(load, plan)
    load.measure_above()
    page.text(left, top + 8, heading)
    page.legend(left + width, top + 3, handles, "lower right")
    if plan is not None and has_fibers:
        lowest = Stage(page.axes(left, below + 6, width, tall), instance)
        heading, scale = draw_fibers(lowest, plan)
        page.text(left, below + tall + 13, heading)
        page.figure.colorbar(cax=page.axes(left + width + 14, below + 6 + 0.1 * tall, 9, 0.8 * tall), **scale)
    lowest.name_below()
    return page


def _draw_load(stage: Stage, plan: Plan | None) -> tuple[str, list[Patch]]:
    """Returns the heading and the legend."""
    instance = stage.instance
    wavelengths = (plan and plan.wavelengths) or instance.wavelengths
    links = stretch_starts(instance, np.empty((0, 2), dtype=np.int64) if plan is None else plan.fibers)
    edges = stage.node(np.append(links - 1, instance.links))
    if instance.is_ring or len(links) > SAMPLES:
        links, edges = stage.sampled_links()

    def steps(heights: Any) -> tuple[Any, Any]:
        return np.repeat(edges, 2)[1:-1], np.repeat(heights, 2)

    load = count_on_links(instance.lightpaths, links) / (wavelengths or 1)
    laid = np.zeros_like(links) if plan is None else count_on_links(plan.fibers, links)
    layers: list[tuple[Any, str, str]] = [(load, ACCENT, "load")]
    if wavelengths:
        layers.append((np.ceil(load), FAINT, "needed: load rounded up"))
    if plan is not None:
        layers.append((laid, _BEYOND_NEED, "given fibers" if plan.problem == "pack" else "fibers laid"))
    for heights, color, _ in reversed(layers):
        stage.axes.fill_between(*steps(heights), color=color, linewidth=0)
    handles = [Patch(facecolor=color, label=name) for _, color, name in layers]
    if plan is not None:
        stage.axes.plot(*steps(laid), color=WARM, linewidth=1.6)
        handles[-1].set(edgecolor=WARM, linewidth=1.6)
    stage.frame(max(math.ceil(load.max()), int(laid.max()), 1) * 1.05)
    stage.axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    if instance.is_ring:  # the scale stands where it hides least
        stage.axes.set_rlabel_position(
            np.degrees(edges[np.argmin(gaussian_filter1d(load + laid, 8, mode="wrap"))])
        )
        backing = {"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.85, "linewidth": 0}
        ticks = [tick for tick in stage.axes.get_yticks() if 0 < tick <= stage.axes.get_ylim()[1]]
        stage.axes.set_yticks(
            ticks, [f"{tick:,.0f}" for tick in ticks], ha="center", va="center", bbox=backing, size=8
        )
    unit = f"fibers of {counted(wavelengths, 'wavelength')}" if wavelengths else "lightpaths"
    return f"Load, in {unit}", handles
