"""Rows summed up into tables. Only a proven instance counts toward a true ratio."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from statistics import fmean
from typing import NamedTuple, TypeVar

from fiberbench.bench.rows import Row

Key = TypeVar("Key", bound=Hashable)

SHAPES = {"line": "lines", "ring": "rings", "nested": "nested fibers", "crossing": "crossing fibers"}

_RATIO_HEADERS = (
    "algorithm",
    "instances",
    "proven",
    "mean",
    "worst",
    "unproven mean",
    "guarantee",
    "worst found",
    "ms",
)
_TEXT_HEADERS = (
    "family",
    "on",
    "algorithm",
    "guarantee",
    "instance",
    "status",
    "reason",
    "fibers at the peak",
)


class Table(NamedTuple):
    title: str
    note: str
    headers: Sequence[str]
    rows: list[list[str]]

    @property
    def alignment(self) -> list[str]:
        return ["left" if header in _TEXT_HEADERS else "right" for header in self.headers]


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)


def true_ratios(rows: Iterable[Row]) -> list[float]:
    return [row.ratio_low for row in rows if row.proven and row.ratio_low is not None]


def headline(rows: Sequence[Row]) -> str:
    is_proven = {row.key[:3]: row.proven for row in rows}
    proven = sum(is_proven.values())
    return f"{len(is_proven):,} instances: {proven:,} proven, {len(is_proven) - proven:,} unproven."


def all_tables(rows: Sequence[Row]) -> list[Table]:
    return [
        table
        for table in (by_family(rows), by_load(rows), without_answer(rows), by_shape(rows))
        if table.rows
    ]


def by_family(rows: Sequence[Row]) -> Table:
    worst = {
        key: true_ratios(group)
        for key, group in grouped(rows, lambda row: (row.algorithm, row.shape)).items()
    }
    lines = []
    for family, members in grouped(rows, lambda row: row.family).items():
        for (algorithm, _), group in grouped(members, lambda row: (row.algorithm, row.problem)).items():
            found = [each for shape in {row.shape for row in group} for each in worst[algorithm, shape]]
            lines.append([family, *_summary(group, found)])
    note = (
        "Mean and worst are true ratios, over the proven instances. The others give a range, from "
        "value / best known to value / lower bound. Worst found is over all families of the same shape."
    )
    return Table("Ratios by family", note, ("family", *_RATIO_HEADERS), lines)


def by_shape(rows: Sequence[Row]) -> Table:
    lines = [
        [name, *_summary(group, true_ratios(group))]
        for shape, name in SHAPES.items()
        for group in grouped((row for row in rows if row.shape == shape), lambda row: row.algorithm).values()
    ]
    note = "LB is the load bound, OPT the optimum, W the network's length. Times are means."
    headers = ["on", *_RATIO_HEADERS]
    for line in (*lines, headers):
        del line[-2]  # over a whole shape, the worst found is the worst
    return Table("Ratios over all families", note, headers, lines)


def by_load(rows: Sequence[Row]) -> Table:
    """Where the approximation scheme overtakes Simple."""
    pairs: dict[int, list[tuple[float, float]]] = defaultdict(list)
    for group in grouped((row for row in rows if row.shape == "line"), lambda row: row.key[:3]).values():
        ratios = {row.algorithm: row.ratio_high for row in group if row.ratio_high}
        if {"simple", "boxing"} <= ratios.keys() and group[0].peak_fibers:
            pairs[(group[0].peak_fibers.bit_length() - 1) // 2].append((ratios["simple"], ratios["boxing"]))
    lines = [
        [
            f"{4**level:,} to {4 ** (level + 1) - 1:,}",
            str(len(both)),
            *(f"{fmean(side):.3f}" for side in zip(*both, strict=True)),
            str(sum(boxing < simple for simple, boxing in both)),
        ]
        for level, both in sorted(pairs.items())
    ]
    note = "Mean value / lower bound on lines, by ⌈load/μ⌉ on the busiest link."
    headers = ("fibers at the peak", "instances", "simple", "boxing", "boxing shorter")
    return Table("Boxing against simple, by load", note, headers, lines)


def without_answer(rows: Sequence[Row]) -> Table:
    groups = grouped((row for row in rows if row.status != "ok"), lambda row: (row.algorithm, row.status))
    lines = [
        [*key, str(len(group)), group[0].instance, group[0].detail[:200]] for key, group in groups.items()
    ]
    note = "These count toward no ratio. The first of each kind is shown; ratios.csv has them all."
    return Table(
        "Runs without a valid plan", note, ("algorithm", "status", "runs", "instance", "reason"), lines
    )


def _summary(rows: Sequence[Row], found: Sequence[float]) -> list[str]:
    answered = [row for row in rows if row.status == "ok"]
    ratios, unproven = true_ratios(answered), [row for row in answered if not row.proven]
    low, high = [row.ratio_low or 0 for row in unproven], [row.ratio_high or 0 for row in unproven]
    guarantees = dict.fromkeys(row.guarantee or "none" for row in rows)
    milliseconds = 1000 * fmean(row.seconds or 0 for row in answered) if answered else None
    return [
        rows[0].algorithm,
        str(len(rows)) if len(answered) == len(rows) else f"{len(answered)} of {len(rows)}",
        str(len(ratios)),
        f"{fmean(ratios):.3f}" if ratios else "",
        f"{max(ratios):.3f}" if ratios else "",
        f"{fmean(low):.3f}–{fmean(high):.3f}" if unproven else "",
        " / ".join(guarantees),
        f"{max(found):.3f}" if found else "",
        "" if milliseconds is None else f"{milliseconds:,.1f}",
    ]
