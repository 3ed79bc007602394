"""The report's charts, from rows."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean, median
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from fiberbench.bench.rows import Row, ratio
from fiberbench.report.canvas import INK, label, rendered, styled
from fiberbench.report.tables import grouped, true_ratios

_COLORS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#6a3d9a",
    "#555555",
    "#8c510a",
    "#99a800",
)
_MARKERS = "osD^vP*X<>h"
_SIZE = (6.0, 4.0)
_SHORTEST_SECONDS = 1e-6

Styles = dict[str, dict[str, Any]]


class Chart(NamedTuple):
    name: str
    title: str
    caption: str
    svg: bytes


def charts_of(rows: Sequence[Row]) -> list[Chart]:
    """Each problem apart, since their values cannot be compared."""
    styles = {
        name: {
            "color": _COLORS[index % len(_COLORS)],
            "marker": _MARKERS[index % len(_MARKERS)],
            "label": label(name),
        }
        for index, name in enumerate(dict.fromkeys(row.algorithm for row in rows))
    }
    charts = []
    for problem, members in grouped(rows, lambda row: row.problem).items():
        if any(row.status == "ok" for row in members):
            for name, (title, draw) in _CHARTS.items():
                with styled():
                    svg = rendered(draw(members, styles), "svg")
                subject = "least fiber" if problem == "minimize" else "packing"
                charts.append(Chart(f"{problem}-{name}", f"{title} ({subject})", draw.__doc__ or "", svg))
    return charts


def _spread(rows: Sequence[Row], styles: Styles) -> Figure:
    """A dot is one instance's true ratio. A bar is the guarantee, on the family's worst instance."""
    algorithms = grouped(rows, lambda row: row.algorithm)
    inexact = {name: group for name, group in algorithms.items() if group[0].repeatable} or algorithms
    families = list(dict.fromkeys(row.family for row in rows if row.proven))
    columns = min(len(inexact), 6)
    lines = math.ceil(len(inexact) / columns)
    figure = Figure((1.8 + 1.9 * max(columns, 2), lines * (1.1 + 0.22 * len(families))))
    panels = figure.subplots(lines, columns, sharey=True, squeeze=False).ravel()
    for axes, (name, group) in zip(panels, inexact.items(), strict=False):
        widest = max([1.1, *true_ratios(group)])
        for family, members in grouped((row for row in group if row.proven), lambda row: row.family).items():
            ratios, height = true_ratios(members), families.index(family)
            heights = height + np.linspace(-0.3, 0.3, len(ratios) + 2)[1:-1]
            axes.scatter(ratios, heights, 9, styles[name]["color"], alpha=0.6, linewidths=0)
            worst = max(members, key=lambda row: row.ratio_low or 0)
            if limit := ratio(worst.guarantee_limit, worst.best_known):
                axes.vlines(limit, height - 0.5, height + 0.5, INK, linewidth=1.2)
                widest = max(widest, min(limit, 4))
        axes.set(title=label(name, 24), xlabel="true ratio", xlim=(1 - 0.05 * (widest - 1), widest * 1.03))
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.grid()
    for axes in panels[len(inexact) :]:
        axes.set_visible(False)
    panels[0].set_yticks(range(len(families)), map(label, families))
    panels[0].set(ylim=(max(len(families), 1) - 0.4, -0.6))
    return figure


def _profile(rows: Sequence[Row], styles: Styles) -> Figure:
    """The share of its instances on which an algorithm is within a factor of the best known value."""
    figure, axes = _chart("value / best known", "share of instances")
    widest = max(1.05, *(row.ratio_low or 1 for row in rows))
    for name, group in grouped(rows, lambda row: row.algorithm).items():
        ratios = sorted(row.ratio_low for row in group if row.ratio_low is not None)
        shares = np.minimum(np.arange(len(ratios) + 2), len(ratios)) / len(group)
        axes.step([1, *ratios, widest], shares, where="post", markevery=[len(ratios) // 2], **styles[name])
    axes.set_ylim(0, 1.03)
    return _with_legend(figure)


def _scaling(rows: Sequence[Row], styles: Styles) -> Figure:
    """The median time of the instances of about one size."""
    figure, axes = _chart("lightpaths", "seconds")
    for name, group in grouped(
        (row for row in rows if row.status == "ok"), lambda row: row.algorithm
    ).items():
        sizes = sorted(grouped(group, lambda row: round(2 * math.log10(max(row.lightpaths, 1)))).items())
        lightpaths = [median(max(row.lightpaths, 1) for row in members) for _, members in sizes]
        axes.plot(
            lightpaths, [median(map(_seconds, members)) for _, members in sizes], markersize=4, **styles[name]
        )
    axes.set(xscale="log", yscale="log")
    _plain_numbers(axes.xaxis, axes.yaxis)
    return _with_legend(figure)


def _tradeoff(rows: Sequence[Row], styles: Styles) -> Figure:
    """Means over the instances that the most algorithms answered. Lower left is better."""
    figure, axes = _chart("seconds", "value / best known")
    answers = grouped((row for row in rows if row.status == "ok"), lambda row: row.key[:3]).values()
    fullest = max(({row.algorithm for row in group} for group in answers), key=len)
    common = [row for group in answers if {row.algorithm for row in group} == fullest for row in group]
    for name, group in grouped(common, lambda row: row.algorithm).items():
        axes.scatter(
            fmean(map(_seconds, group)), fmean(row.ratio_low or 1 for row in group), 45, **styles[name]
        )
    axes.set_xscale("log")
    _plain_numbers(axes.xaxis)
    return _with_legend(figure)


def _seconds(row: Row) -> float:
    return max(row.seconds or 0, _SHORTEST_SECONDS)


def _chart(across: str, up: str) -> tuple[Figure, Axes]:
    figure = Figure(_SIZE)
    axes = figure.add_subplot(xlabel=across, ylabel=up)
    axes.grid()
    return figure, axes


def _plain_numbers(*axes: Axis) -> None:
    """On log axes, widened to whole powers of ten so that there are always two labels."""
    for axis in axes:
        low, high = np.log10(axis.get_view_interval())
        if high - low < 2:
            axis.set_view_interval(10 ** math.floor(low), 10 ** math.ceil(high))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.7f}".rstrip("0").rstrip(".")))
        axis.set_minor_formatter(NullFormatter())


def _with_legend(figure: Figure) -> Figure:
    figure.legend(loc="outside lower center", ncols=3)
    return figure


_CHARTS: dict[str, tuple[str, Callable[[Sequence[Row], Styles], Figure]]] = {
    "spread": ("Ratios by family", _spread),
    "profile": ("Performance profile", _profile),
    "scaling": ("Time against size", _scaling),
    "tradeoff": ("Quality against time", _tradeoff),
}
