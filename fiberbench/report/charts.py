"""The report's charts. Panels share their axes, and all curves of a panel rest on the same instances."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from matplotlib.figure import Figure

from fiberbench.report.canvas import label
from fiberbench.report.curves import (
    Panel,
    Styles,
    in_panels,
    lightpaths,
    ratio_against,
    scaling,
    shares,
    spread,
    tradeoff,
    wavelengths,
)
from fiberbench.report.statistics import by_links
from fiberbench.report.tables import headers_for
from fiberbench.report.trials import Field, Section, Trial, described, field_of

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
        panels = [Panel(shape, field, kind.choose(field)) for shape, field in fields.items()]
        if any(panel.trials for panel in panels):
            caption = " ".join([kind.caption, *map(_which, panels)])
            figure = kind.draw([panel for panel in panels if panel.trials], styles)
            yield Chart(f"{section.name}-{name}", f"{kind.title}: {section.title}", caption, figure)


def _which(panel: Panel) -> str:
    left_out = panel.field.left_out(keeps_unproven=not all(trial.facts.proven for trial in panel.trials))
    omissions = [left_out, *(f"{name}, which answered none" for name in panel.field.silent)]
    without = "; ".join(filter(None, omissions))
    return (
        f"{panel.title.capitalize()}: {described(panel.trials)}"
        + f" (left out: {without})" * bool(without)
        + "."
    )


class _Kind(NamedTuple):
    title: str
    caption: str
    choose: Callable[[Field], list[Trial]]
    draw: Callable[[Sequence[Panel], Styles], Figure]


_KINDS = {
    "size": _Kind(
        "Ratio against size",
        "The mean true ratio of instances of about one size, with its 95% interval.",
        lambda field: field.proven,
        partial(in_panels, "lightpaths", "true ratio", partial(ratio_against, lightpaths, 2)),
    ),
    "wavelengths": _Kind(
        "Ratio against μ",
        "The mean true ratio of instances of about one μ, with its 95% interval. Their sizes may differ.",
        lambda field: list(filter(wavelengths, field.proven)),
        partial(in_panels, "wavelengths on a fiber, μ", "true ratio", partial(ratio_against, wavelengths, 6)),
    ),
    "spread": _Kind(
        "Ratios by family",
        "A dot is one instance's true ratio. A bar is the guarantee on the family's worst, if it is in view.",
        lambda field: field.proven,
        spread,
    ),
    "profile": _Kind(
        "Performance profile",
        "The share of the instances on which an algorithm is within a factor of the best known value.",
        lambda field: field.answered,
        partial(in_panels, "value / best known", "share of instances", shares),
    ),
    "scaling": _Kind(
        "Time against size",
        "The geometric mean of the times on instances of about one size.",
        lambda field: field.answered,
        partial(in_panels, "lightpaths", "seconds", scaling),
    ),
    "tradeoff": _Kind(
        "Quality against time",
        "Means; lower left is better.",
        lambda field: field.answered,
        partial(in_panels, "seconds", "value / best known", tradeoff),
    ),
}
