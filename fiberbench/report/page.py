"""Everything that a finished run leaves for people to read."""

import base64
import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from fiberbench.bench.record import Record
from fiberbench.errors import InputError
from fiberbench.formats.files import replacing, write_text
from fiberbench.report import markup, tables
from fiberbench.report.canvas import rendered, styled
from fiberbench.report.charts import charts_of, styles_for
from fiberbench.report.examples import KINDS, Picture, worst_pictures
from fiberbench.report.latex import escaped, latex_files
from fiberbench.report.table import Table
from fiberbench.report.trials import Section, sections_of

_OUR_NAMES = r"worst-\d+-.*|(mesh-)?(minimize|pack)-[a-z]+(-\d+)?|(boxing-by-load|no-answer)(-\d+)?"


def write_report(folder: Path, record: Record, failures: Sequence[str]) -> None:
    sections = sections_of(record.rows)
    main, further = tables.main_tables(sections, record.rows), tables.further_tables(sections)
    headline = tables.headline(sections)
    clear_report(folder)
    write_text(folder / "ratios.md", markup.markdown([*main, *further], headline))
    files = dict(file for table in (*main, *further) for file in latex_files(table))
    write_text(folder / "ratios.tex", next(iter(files.values()), ""))
    for name, text in files.items():
        _save(folder / "tables" / f"{name}.tex", text.encode())
    charts, worst = list(_chart_pictures(sections)), list(worst_pictures(record, sections))
    for picture in (*charts, *worst):
        caption = escaped(f"{picture.title}. {picture.caption}") + "\n"
        for kind, data in (picture.files | {"tex": caption.encode()}).items():
            _save(folder / "figures" / f"{picture.name}.{kind}", data)
    page = (
        _templates()
        .get_template("report.html")
        .render(
            headline=headline,
            failures=failures,
            main=main,
            further=further,
            charts=charts,
            worst=worst,
            runs=record.manifest.get("merged", [record.manifest]),
        )
    )
    write_text(folder / "report.html", page)


def clear_report(folder: Path) -> None:
    """An earlier run's must not pass for this one's. Files of other names are the user's."""
    inner = [*folder.glob("figures/*"), *folder.glob("tables/*")]
    ours = [path for path in inner if re.fullmatch(rf"({_OUR_NAMES})\.(svg|pdf|tex)", path.name)]
    for path in (*ours, *(folder / name for name in ("report.html", "ratios.md", "ratios.tex"))):
        path.unlink(missing_ok=True)


def html_fragment(headline: str, main: Sequence[Table], failures: Sequence[str]) -> str:
    """For a notebook."""
    return _templates().get_template("summary.html").render(headline=headline, main=main, failures=failures)


@cache
def _templates() -> Environment:
    loader = PackageLoader("fiberbench.report", "")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    return environment


def _chart_pictures(sections: Sequence[Section]) -> Iterator[Picture]:
    families = {trial.facts.family for section in sections for trial in section.trials}
    with styled([*families, *(name for section in sections for name in section.algorithms)]):
        for section in sections:
            for name, title, caption, figure in charts_of(section, styles_for(sections)):
                files = {}
                for kind in KINDS:
                    files[kind] = rendered(figure, kind)
                    figure.set_layout_engine("none")  # it is laid out now, which takes half the time
                yield Picture(name, title, caption, files)


def _save(path: Path, data: bytes) -> None:
    try:
        path.parent.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{path.parent}: cannot be made: {error.strerror}") from None
    with replacing(path) as temporary:
        temporary.write_bytes(data)
