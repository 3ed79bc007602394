"""The report's tables. Only a proven instance counts toward a true ratio."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean

from fiberbench.bench.contenders import short_name
from fiberbench.bench.rows import Row, grouped
from fiberbench.errors import counted
from fiberbench.report.comparison import against_the_best
from fiberbench.report.statistics import Estimate, Summary, by_links, by_size, summary_of, worst_run
from fiberbench.report.table import COUNT, LEFT_OUT, Table
from fiberbench.report.trials import Section, Trial, by_shape, described, field_of

ON, SIZE, LINKS = "on", "lightpaths", "links"
_BY_SIZE = ON, SIZE, LINKS
_MOST_WORST_ROWS = 2  # in a table of more shapes, one row stands for all, so that a run fits a screen
MEANS = (
    "Mean true ratio ± its 95% interval, over the n proven instances that all algorithms in the row answered."
)
RANGES = "Where none is proven, a range: from value / best known to value / lower bound."
WORST = "The worst found includes hand-picked instances, which no mean does."

Cells = dict[str, str]


def headers_for(names: Sequence[str]) -> dict[str, str]:
    """An algorithm's column is headed without its folders, unless that is ambiguous."""
    alike = grouped(names, short_name)
    short = {name: short_name(name) if len(alike[short_name(name)]) == 1 else name for name in names}
    return {
        name: f"{text} " if text in (*_BY_SIZE, LEFT_OUT, COUNT, "family") else text
        for name, text in short.items()
    }


def headline(sections: Sequence[Section]) -> str:
    trials = [trial for section in sections for trial in (*section.trials, *section.hand_picked)]
    proven, picked = sum(each.facts.proven for each in trials), sum(each.facts.hand_picked for each in trials)
    counts = f"{counted(len(trials), 'instance')}: {proven:,} proven, {len(trials) - proven:,} unproven"
    return counts + f"; {picked:,} of them hand-picked" * bool(picked) + "."


def ratios_by_size(section: Section) -> Table:
    columns, rows, sized = headers_for(section.algorithms), [], _sized(section, _ratio_cells)
    shapes = by_shape([*section.trials, *section.hand_picked])
    for shape, trials in shapes.items():
        rows += [row for row in sized if row[ON] == shape]
        if len(shapes) <= _MOST_WORST_ROWS:
            rows += _worst_row(shape, trials, columns)
    if len(shapes) > _MOST_WORST_ROWS:
        rows += _worst_row("all", [*section.trials, *section.hand_picked], columns)
    compared = [trial for trials in section.shapes().values() for trial in trials]
    note = f"{MEANS} {RANGES} {WORST} Before what is left out: {described(compared)}."
    return _wide(section, "ratios", "True ratios by size", note, rows, _BY_SIZE)


def _worst_row(shape: str, trials: Sequence[Trial], columns: Cells) -> list[Cells]:
    worst = {columns[name]: f"{row.ratio_low:.3f}" for name in columns if (row := worst_run(trials, name))}
    return [{ON: shape, SIZE: "worst found"} | worst] if worst else []


def ratios_by_family(section: Section) -> Table:
    columns = headers_for(section.algorithms)
    rows = [
        {ON: shape, "family": family, LINKS: links}
        | _ratio_cells(summary_of(members, section.algorithms), columns)
        for shape, trials in section.shapes().items()
        for family, alike in grouped(trials, lambda trial: trial.facts.family).items()
        for links, members in by_links(section, alike).items()
    ]
    labels = ON, "family", LINKS
    return _wide(section, "families", "True ratios by family", f"{MEANS} {RANGES}", rows, labels)


def unproven_by_size(section: Section) -> Table:
    def cells(summary: Summary, columns: Cells) -> Cells:
        return _range_cells(summary, columns) if summary.ranges else {}

    note = "Means of value / best known and of value / lower bound. The true ratio lies between them."
    return _wide(section, "unproven", "Unproven instances", note, _sized(section, cells), _BY_SIZE)


def times_by_size(section: Section) -> Table:
    def cells(summary: Summary, columns: Cells) -> Cells:
        times = {columns[name]: f"{1000 * seconds:,.1f}" for name, seconds in summary.seconds.items()}
        return times | {
            COUNT: f"{len(summary.field.answered):,}",
            LEFT_OUT: summary.field.left_out(keeps_unproven=True),
        }

    note = (
        "Median milliseconds from the instance to a plan, over the n instances that all in the row answered."
    )
    return _wide(section, "times", "Times", note, _sized(section, cells), _BY_SIZE)


def worst_cases(section: Section) -> Table:
    rows = []
    for shape, trials in by_shape([*section.trials, *section.hand_picked]).items():
        kinds = grouped(trials, lambda trial: "hand-picked" if trial.facts.hand_picked else "in the means")
        for name, header in headers_for(section.algorithms).items():
            if worst := worst_run(trials, name):
                found = {
                    kind: f"{row.ratio_low:.3f}" for kind in kinds if (row := worst_run(kinds[kind], name))
                }
                facts = {"guarantee": worst.guarantee or "none", "worst instance": worst.instance}
                rows.append({ON: shape, "algorithm": header} | found | facts)
    note = "The highest true ratio. LB is the load bound, OPT the optimum, W the network's length."
    title = f"Worst cases: {section.title}"
    figures, remarks = ("in the means", "hand-picked"), ("guarantee", "worst instance")
    return Table(f"{section.name}-worst", title, note, rows, (ON, "algorithm"), figures, remarks)


def exact_algorithms(section: Section) -> Table:
    """Those that are not in the other tables."""
    rows = []
    for shape, trials in by_shape(section.trials).items():
        for name in dict.fromkeys(name for trial in trials for name in trial.runs):
            if name not in section.algorithms:
                field = field_of([trial for trial in trials if name in trial.runs], [name])
                times = [1000 * trial.seconds(name) for trial in field.answered]
                cells = {
                    COUNT: f"{len(field.answered) + field.unanswered:,}",
                    "optimal": f"{sum(trial.ratio(name) == 1 for trial in field.proven):,}",
                    "mean ms": f"{fmean(times):,.1f}" if times else "",
                }
                rows.append({ON: shape, "algorithm": name} | cells)
    note = "Each on its own n instances, so the rows do not compare. Optimal: its plan met a proven optimum."
    title = f"Exact algorithms: {section.title}"
    return Table(f"{section.name}-exact", title, note, rows, (ON, "algorithm"), (COUNT, "optimal", "mean ms"))


def paired(section: Section) -> Table:
    rows = [
        {
            "algorithm": short_name(each.algorithm),
            "against": each.other,
            "wins": f"{each.wins:,}",
            "ties": f"{each.ties:,}",
            "losses": f"{each.losses:,}",
            "difference": f"{each.mean_difference:+.4f}",
            "95% interval": "{:+.4f} to {:+.4f}".format(*each.interval) if each.instances > 1 else "",
            "verdict": each.verdict + f" ({each.unanswered:,} unanswered)" * bool(each.unanswered),
        }
        for each in against_the_best(section)
    ]
    note = "Against the run's best built-in approximation. A mean difference in ratio below 0 is a gain."
    figures = "wins", "ties", "losses", "difference", "95% interval"
    title = f"Paired: {section.title}"
    return Table(f"{section.name}-paired", title, note, rows, ("algorithm", "against"), figures, ("verdict",))


def boxing_by_load(section: Section) -> Table:
    """Whether the approximation scheme gains on Simple as the load rises."""
    pair, rows = ("simple", "boxing"), []
    proven = (trial for trial in section.shapes().get("lines", ()) if trial.facts.proven)
    lines = [trial for trial in proven if all(map(trial.is_answered_by, pair))]
    levels = grouped(lines, lambda trial: (int(trial.facts.peak_fibers).bit_length() - 1) // 2)
    for level, trials in sorted((level, trials) for level, trials in levels.items() if level >= 0):
        means = {name: f"{fmean(trial.ratio(name) for trial in trials):.3f}" for name in pair}
        shorter = sum(trial.value("boxing") < trial.value("simple") for trial in trials)
        counts = {COUNT: f"{len(trials):,}", "boxing shorter": f"{shorter:,}"}
        rows.append({"fibers at the peak": f"{4**level:,} to {4 ** (level + 1) - 1:,}"} | means | counts)
    note = "Mean true ratio on the proven lines that both answered, by ⌈load/μ⌉ on the busiest link."
    title, figures = "Boxing against simple, by load", (COUNT, *pair, "boxing shorter")
    return Table("boxing-by-load", title, note, rows, ("fibers at the peak",), figures)


def without_answer(rows: Sequence[Row]) -> Table:
    groups = grouped((row for row in rows if row.status != "ok"), lambda row: (row.algorithm, row.status))
    lines = [
        {"algorithm": short_name(name), "status": status, "runs": f"{len(group):,}"}
        | {"instance": group[0].instance, "reason": group[0].detail[:200]}
        for (name, status), group in groups.items()
    ]
    note = "These count toward no ratio. The first of each kind is shown; ratios.csv has them all."
    title = "Runs without a valid plan"
    return Table("no-answer", title, note, lines, ("algorithm", "status"), ("runs",), ("instance", "reason"))


def main_tables(sections: Sequence[Section], rows: Sequence[Row]) -> list[Table]:
    """What a run prints."""
    tables = [*map(ratios_by_size, sections), *map(paired, sections), without_answer(rows)]
    return [table for table in tables if table.rows]


def further_tables(sections: Sequence[Section]) -> list[Table]:
    makers = worst_cases, ratios_by_family, unproven_by_size, times_by_size, exact_algorithms, boxing_by_load
    return [table for make in makers for table in map(make, sections) if table.rows]


def _wide(
    section: Section, name: str, title: str, note: str, rows: list[Cells], labels: Sequence[str]
) -> Table:
    """With a column for each algorithm."""
    figures = COUNT, *headers_for(section.algorithms).values()
    return Table(
        f"{section.name}-{name}", f"{title}: {section.title}", note, rows, labels, figures, (LEFT_OUT,)
    )


def _sized(section: Section, cells_of: Callable[[Summary, Cells], Cells]) -> list[Cells]:
    return [
        {ON: shape, SIZE: size, LINKS: links} | cells
        for shape, trials in section.shapes().items()
        for size, alike in by_size(trials).items()
        for links, members in by_links(section, alike).items()
        if (cells := cells_of(summary_of(members, section.algorithms), headers_for(section.algorithms)))
    ]


def _ratio_cells(summary: Summary, columns: Cells) -> Cells:
    field = summary.field
    cells = {columns[name]: "no answer" for name in field.silent}
    if summary.ranges and not summary.true_ratios:
        remark = ", ".join(filter(None, ("none is proven", field.left_out(keeps_unproven=True))))
        return cells | _range_cells(summary, columns) | {LEFT_OUT: remark}
    cells |= {columns[name]: _estimate(each) for name, each in summary.true_ratios.items()}
    return cells | {COUNT: f"{len(field.proven):,}", LEFT_OUT: field.left_out()}


def _range_cells(summary: Summary, columns: Cells) -> Cells:
    cells = {columns[name]: f"{low:.3f}–{high:.3f}" for name, (low, high) in summary.ranges.items()}
    return cells | {COUNT: f"{len(summary.field.unproven):,}"}


def _estimate(estimate: Estimate) -> str:
    return f"{estimate.mean:.3f}" + f" ±{estimate.margin:.3f}" * math.isfinite(estimate.margin)
