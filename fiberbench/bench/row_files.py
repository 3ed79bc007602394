"""``ratios.csv``."""

import csv
import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fiberbench.bench.cases import WORST
from fiberbench.bench.rows import OWN, Row
from fiberbench.errors import InputError
from fiberbench.formats.files import decode, placed, read_bytes, write_text
from fiberbench.formats.tables.cells import inert
from fiberbench.model import Number
from fiberbench.solving import catalog

_TEXTS = {column for column, kind in Row.__annotations__.items() if kind is str}
_TRUTHS = {column for column, kind in Row.__annotations__.items() if kind is bool}


def as_written(row: Row) -> dict[str, Any]:
    """With the digits that the file keeps."""
    return {
        column: round(value, 6 if "seconds" in column else 12) if isinstance(value, float) else value
        for column, value in row._asdict().items()
    }


def write_rows(path: Path, rows: Sequence[Row]) -> None:
    def cell(column: str, value: Any) -> Any:
        if isinstance(value, bool):
            return str(value).lower()
        if value is not None and "seconds" in column:
            return f"{value:.6f}"
        return inert(value) if isinstance(value, str) else value

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Row._fields)
    writer.writerows(map(cell, Row._fields, as_written(row).values()) for row in rows)
    write_text(path, text.getvalue())


def read_records(path: Path, needed: Sequence[str]) -> list[dict[str, str]]:
    data = read_bytes(path)
    with placed(path):
        reader = csv.DictReader(io.StringIO(decode(data)[0], newline=""))
        try:
            records = list(reader)
        except csv.Error as error:
            raise InputError(f"line {reader.line_num}: {error}") from None
        if missing := [column for column in needed if column not in (reader.fieldnames or ())]:
            raise InputError(f"the column {missing[0]!r} is missing")
        for number, record in enumerate(records, start=2):
            if None in record or None in record.values():
                raise InputError(f"row {number} has not one cell for each column")
    return records


def read_number(text: str, place: str) -> Number | None:
    try:
        number = None if not text else int(text) if text.isdigit() else float(text)
        if number is None or 0 <= number < 1e30:
            return number
    except ValueError:
        pass
    raise InputError(f"{place}: {text[:40]!r} is not a number from 0 up")


def read_rows(path: Path) -> list[Row]:
    needed = [column for column in Row._fields if column not in Row._field_defaults]
    records = read_records(path, needed)
    return [_row_of(record, f"{path}, row {number}") for number, record in enumerate(records, start=2)]


def _row_of(record: dict[str, str], place: str) -> Row:
    def value(column: str, text: str) -> Any:
        if column in _TEXTS:
            return text[1:] if text and inert(text[1:]) == text else text
        if column in _TRUTHS:
            return text.lower() == "true"
        if column.startswith("ratio") and text == "inf":
            return math.inf
        number = read_number(text, f"{place}, {column}")
        return Row._field_defaults.get(column) if number is None else number

    row = Row(**{column: value(column, text) for column, text in record.items() if column in Row._fields})
    if "kind" not in record:  # written before these columns were
        kind = next((each.kind for each in catalog.ALGORITHMS if each.name == row.algorithm), OWN)
        row = row._replace(kind=kind, hand_picked=row.family == WORST, uses_seed=kind == "search")
    return row
