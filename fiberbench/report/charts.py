"""The report's charts. Panels share their axes, and all curves of a panel rest on the same instances."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from matplotlib.figure import Figure

from fiberbench.report.canvas import label
from fiberbench.report.curves import Panel, Styles, in_panels, ratio_along, scaling, shares, spread, tradeoff
from fiberbench.report.statistics import by_links
from fiberbench.report.sweeps import BY_SIZE, BY_WAVELENGTHS, Sweep
from fiberbench.report.tables import headers_for
from fiberbench.report.trials import Field, Section, described, field_of, span_of

_COLORS = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #6a3d9a #555555 #8c510a #99a800".split()  # noqa: SIM905
_MARKERS = "osD^vP*X<>h"


class Chart(NamedTuple):
    name: str
    title: str
    caption: str
    figure: Figure


def styles_for(sections: Sequence[Section]) -> Styles:
    names = list(dict.fromkeys(name for section in sections for name in section.algorithms))
    return {
        name: {
            "color": _COLORS[index % len(_COLORS)],
            "marker": _MARKERS[index % len(_MARKERS)],
            "label": label(text),
        }
        for index, (name, text) in enumerate(headers_for(names).items())
    }


def charts_of(section: Section, styles: Styles) -> Iterator[Chart]:
    """Call it within ``styled``."""
    fields = {
        shape + f", {links} links" * bool(links): field_of(members, section.algorithms)
        for shape, trials in section.shapes().items()
        for links, members in by_links(section, trials).items()
    }
    for name, kind in _KINDS.items():
        panels = [_panel(title, field, kind) for title, field in fields.items()]
        if drawn := [panel for panel in panels if panel.trials]:
            caption = " ".join([kind.caption, *(_which(panel, kind) for panel in panels)])
            figure = kind.draw(drawn, styles)
            yield Chart(f"{section.name}-{name}", f"{kind.title}: {section.title}", caption, figure)


class _Kind(NamedTuple):
    title: str
    caption: str
    draw: Callable[[Sequence[Panel], Styles], Figure]
    sweep: Sweep | None = None
    keeps_unproven: bool = False


def _panel(title: str, field: Field, kind: _Kind) -> Panel:
    trials = field.answered if kind.keeps_unproven else field.proven
    if kind.sweep is None:
        return Panel(title, field, trials)
    trials = list(filter(kind.sweep.along.of, trials))  # a packing has no μ
    if grid := kind.sweep.matched(trials):
        return Panel(title, field, grid, unmatched=len(trials) - len(grid))
    return Panel(title, field, trials, is_joined=False)


def _which(panel: Panel, kind: _Kind) -> str:
    omissions = [
        panel.field.left_out(keeps_unproven=kind.keeps_unproven),
        f"{panel.unmatched:,} unmatched" * bool(panel.unmatched),
        *(f"{name}, which answered none" for name in panel.field.silent),
    ]
    text = f"{panel.title.capitalize()}: {described(panel.trials)}"
    if without := "; ".join(filter(None, omissions)):
        text += f" (left out: {without})"
    if mu := span_of(filter(None, (trial.facts.wavelengths for trial in panel.trials))):
        text += f"; μ is {mu}"
    if (sweep := kind.sweep) and not panel.is_joined and len(set(map(sweep.along.step, panel.trials))) > 1:
        text += f"; the points are not joined, since they differ in more than {sweep.along.name}"
    return f"{text}."


_JOINED = "Joined points have the same mix of families at about the same"
_AT_ONE_MU = f"{_JOINED} μ, or in packing a line the same optimum."
_KINDS = {
    "size": _Kind(
        "Ratio against size",
        f"The mean true ratio at about one size, with its 95% interval. {_AT_ONE_MU}",
        partial(in_panels, "lightpaths", "true ratio", partial(ratio_along, BY_SIZE)),
        BY_SIZE,
    ),
    "wavelengths": _Kind(
        "Ratio against μ",
        f"The mean true ratio at about one μ, with its 95% interval. {_JOINED} sizes.",
        partial(in_panels, "wavelengths on a fiber, μ", "true ratio", partial(ratio_along, BY_WAVELENGTHS)),
        BY_WAVELENGTHS,
    ),
    "spread": _Kind(
        "Ratios by family",
        "A dot is one instance's true ratio. A bar is the guarantee on the family's worst, if it is in view.",
        spread,
    ),
    "profile": _Kind(
        "Performance profile",
        "The share of the instances on which an algorithm is within a factor of the best known value.",
        partial(in_panels, "value / best known", "share of instances", shares),
        keeps_unproven=True,
    ),
    "scaling": _Kind(
        "Time against size",
        f"The geometric mean of the times at about one size. {_AT_ONE_MU}",
        partial(in_panels, "lightpaths", "seconds", scaling),
        BY_SIZE,
        keeps_unproven=True,
    ),
    "tradeoff": _Kind(
        "Quality against time",
        "Means; lower left is better.",
        partial(in_panels, "seconds", "value / best known", tradeoff),
        keeps_unproven=True,
    ),
}
