"""The numbers of the tables and charts, as named values."""

import math
from collections.abc import Sequence
from statistics import fmean, median
from typing import NamedTuple

from scipy.special import stdtrit

from fiberbench.bench.rows import Row, grouped
from fiberbench.report.trials import Field, Section, Trial, field_of

SIZES = {"under 100": 99, "100 to 999": 999, "1,000 to 10,000": 10_000, "over 10,000": math.inf}
"""The most lightpaths in each class."""
LINKS = {"up to 30": 30, "over 30": math.inf}
"""On few links most lightpaths have twins and fill whole fibers, so the ratios there are far lower."""
_UNKNOWN = "unknown"  # an older run did not record the links


class Estimate(NamedTuple):
    """A mean over instances, with half the width of its 95% interval by Student's t."""

    mean: float
    margin: float
    """Infinite for a single instance."""

    @property
    def interval(self) -> tuple[float, float]:
        return self.mean - self.margin, self.mean + self.margin


def estimate(values: Sequence[float], weights: Sequence[float] | None = None) -> Estimate:
    """Unequal weights make the values count as fewer: Kish's effective sample size.

    >>> [round(end, 2) for end in estimate([1, 2, 3]).interval]
    [-0.48, 4.48]
    """
    mean = fmean(values, weights)
    if len(values) < 2:
        return Estimate(mean, math.inf)
    count = len(values) if weights is None else sum(weights) ** 2 / sum(each**2 for each in weights)
    spread = fmean([(value - mean) ** 2 for value in values], weights)
    return Estimate(mean, float(stdtrit(count - 1, 0.975)) * math.sqrt(spread / (count - 1)))


class Summary(NamedTuple):
    """Of some instances, by algorithm. Every algorithm's number is over the same ones."""

    field: Field
    true_ratios: dict[str, Estimate]
    ranges: dict[str, tuple[float, float]]
    """On the unproven instances: the mean of value / best known, and of value / lower bound."""
    seconds: dict[str, float]
    """The median."""


def summary_of(trials: Sequence[Trial], algorithms: Sequence[str]) -> Summary:
    field = field_of(trials, algorithms)
    names, proven, unproven = field.algorithms, field.proven, field.unproven
    return Summary(
        field,
        {name: estimate([trial.ratio(name) for trial in proven]) for name in names if proven},
        {
            name: (
                fmean(each.ratio(name) for each in unproven),
                fmean(each.ratio_to_bound(name) for each in unproven),
            )
            for name in names
            if unproven
        },
        {name: median(trial.seconds(name) for trial in field.answered) for name in names if field.answered},
    )


def by_size(trials: Sequence[Trial]) -> dict[str, list[Trial]]:
    groups = grouped(
        trials, lambda trial: next(name for name, most in SIZES.items() if trial.facts.lightpaths <= most)
    )
    return {name: groups[name] for name in SIZES if name in groups}


def by_links(section: Section, trials: Sequence[Trial]) -> dict[str, list[Trial]]:
    """One class without a name, unless the section is of lines and rings with few links and with many."""
    is_split = section.name == "minimize" and len(_by_links(section.trials)) > 1
    return _by_links(trials) if is_split else {"": list(trials)}


def _by_links(trials: Sequence[Trial]) -> dict[str, list[Trial]]:
    groups = grouped(
        trials,
        lambda trial: next(
            (name for name, most in LINKS.items() if 0 < (trial.facts.links or 0) <= most), _UNKNOWN
        ),
    )
    return {name: groups[name] for name in (*LINKS, _UNKNOWN) if name in groups}


def worst_run(trials: Sequence[Trial], name: str) -> Row | None:
    """The highest true ratio in any repeat; on a tie, the smallest instance."""
    runs = (row for trial in trials for row in trial.runs.get(name, ()) if row.proven and row.ratio_low)
    return max(runs, key=lambda row: (row.ratio_low, -row.lightpaths), default=None)


def profile(trials: Sequence[Trial], name: str) -> list[tuple[float, float]]:
    """For each ratio that occurs, the share of the instances at or below it."""
    ratios = sorted(trial.ratio(name) for trial in trials)
    return list({ratio: number / len(ratios) for number, ratio in enumerate(ratios, start=1)}.items())
