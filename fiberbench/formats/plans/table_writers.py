"""Columns to CSV and xlsx, with text kept as text."""

import csv
from pathlib import Path
from typing import Any

from fiberbench.errors import InputError
from fiberbench.formats.files import replacing
from fiberbench.formats.plans.span_tables import Columns
from fiberbench.formats.tables.cells import inert

_WIDEST_COLUMN = 60
_LONGEST_TEXT = 32_767  # in a cell; openpyxl would cut the rest off silently
_MOST_DIGITS = 15  # a spreadsheet keeps no more, so longer numbers are written as text


def write_csv(path: Path, columns: Columns) -> None:
    """Excel takes a file for UTF-8 only if it has a byte-order mark, so names beyond ASCII get one."""
    texts = {text for column in columns.values() if column and isinstance(column[0], str) for text in column}
    unsafe = {text: inert(text) for text in texts if inert(text) != text}
    safe = [[unsafe.get(cell, cell) for cell in column] if unsafe else column for column in columns.values()]
    encoding = "utf-8" if all(text.isascii() for text in texts) else "utf-8-sig"
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding=encoding, errors="replace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(zip(*safe, strict=True))


def write_workbook(path: Path, sheets: dict[str, Columns], unit: str = "") -> None:
    """Lengths stay numbers, and show their unit."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    formats = {"use": "0%"}
    if unit.isalpha():
        formats |= dict.fromkeys(("length", "new length"), f'General" {unit}"')

    def cell(sheet: Any, value: Any, heading: str = "") -> Any:
        if isinstance(value, int | float) and len(repr(value).strip("-.0").replace(".", "")) > _MOST_DIGITS:
            value = repr(value)
        if isinstance(value, str):
            text = ILLEGAL_CHARACTERS_RE.sub("\ufffd", value).translate({0xFFFE: "\ufffd", 0xFFFF: "\ufffd"})
            value = WriteOnlyCell(sheet, text)
            value.data_type = "s"  # else a leading = makes it a formula
        elif heading in formats:
            value = WriteOnlyCell(sheet, value)
            value.number_format = formats[heading]
        return value

    for heading, column in (pair for columns in sheets.values() for pair in columns.items()):
        if any(type(value) is str and len(value) > _LONGEST_TEXT for value in column):
            raise InputError(f"{path}: a cell of {heading!r} is too long for a workbook; use .json")
    book = Workbook(write_only=True)
    for title, columns in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for number, (heading, column) in enumerate(columns.items(), start=1):
            widest = max(len(str(value)) for value in (heading, *column[:1000]))
            sheet.column_dimensions[get_column_letter(number)].width = min(widest + 3, _WIDEST_COLUMN)
        header = [cell(sheet, heading) for heading in columns]
        for each in header:
            each.font = Font(bold=True)
        sheet.append(header)
        for row in zip(*columns.values(), strict=True):
            sheet.append([cell(sheet, *pair) for pair in zip(row, columns, strict=True)])
    with replacing(path) as temporary:
        book.save(temporary)
