"""Everything that a finished run leaves for people to read."""

import base64
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from fiberbench.bench.journal import MOST_LIGHTPATHS_KEPT
from fiberbench.bench.rows import Row
from fiberbench.bench.run import Run
from fiberbench.formats.files import replacing, write_text
from fiberbench.report import markup, tables
from fiberbench.report.charts import Chart, charts_of
from fiberbench.report.plan_picture import plan_picture


def write_report(run: Run, rows: Sequence[Row], manifest: dict[str, Any], problems: Sequence[str]) -> None:
    everything, headline = tables.all_tables(rows), tables.headline(rows)
    write_text(run.folder / "ratios.md", markup.markdown(everything, headline))
    write_text(run.folder / "ratios.tex", markup.latex(everything, headline))
    charts, worst = charts_of(rows), list(_worst_instances(run, rows))
    _save_figures(run.folder / "figures", [*charts, *worst])
    environment = Environment(
        loader=PackageLoader("fiberbench.report", ""), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    page = environment.get_template("report.html").render(
        headline=headline,
        problems=problems,
        tables=everything[::-1],
        charts=charts,
        worst=worst,
        run=manifest,
    )
    write_text(run.folder / "report.html", page)


def _worst_instances(run: Run, rows: Sequence[Row]) -> Iterator[Chart]:
    """The highest true ratio, if any instance is proven; the smallest instance on a tie."""
    answered = (row for row in rows if row.status == "ok" and row.lightpaths)
    for number, group in enumerate(
        tables.grouped(answered, lambda row: (row.algorithm, row.problem)).values(), 1
    ):
        ranked = sorted(group, key=lambda row: (not row.proven, -(row.ratio_low or 0), row.lightpaths))
        row = next((row for row in ranked if row.lightpaths <= MOST_LIGHTPATHS_KEPT), ranked[0])
        if not row.repeatable and row.ratio_low == 1:
            continue
        case, plan = run.plan_of(row)
        if row.proven:
            caption = f"Value {row.value}, optimum {row.best_known}: a true ratio of {row.ratio_low:.3f}."
        else:
            caption = (
                f"Value {row.value}; unproven, with a ratio from {row.ratio_low:.3f} to {row.ratio_high:.3f}."
            )
        if row is not ranked[0]:
            caption += (
                f" Its worst of all, {ranked[0].instance} at {ranked[0].ratio_low:.3f}, is too large to show."
            )
        name = f"worst-{number}-{re.sub(r'[^A-Za-z0-9]+', '-', row.algorithm)[-40:]}"
        title = f"{row.algorithm} on {row.instance}"
        yield Chart(name, title, caption, plan_picture(case.instance(), plan, title, "svg"))


def _save_figures(folder: Path, charts: Sequence[Chart]) -> None:
    folder.mkdir(exist_ok=True)
    for chart in charts:
        with replacing(folder / f"{chart.name}.svg") as temporary:
            temporary.write_bytes(chart.svg)
    names = {chart.name for chart in charts}
    for path in folder.glob("*.svg"):
        if re.fullmatch(r"worst-\d+-.*|(minimize|pack)-[a-z]+", path.stem) and path.stem not in names:
            path.unlink()  # an earlier run's
