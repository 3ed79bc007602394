"""Delimited text and workbooks as plain grids of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from fiberbench.errors import InputError
from fiberbench.model import limits

Cells = Sequence[Any]

MAX_UNPACKED_BYTES = 300_000_000
MAX_SHEET_ROWS = 1_048_576
HEADER_WITHIN_ROWS = 200

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_MOST_COLUMNS = 1_000
_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FORMULA_WITHOUT_VALUE = re.compile(rb"(?:</f>|<f [^<>]*/>)(?:<v ?/>|<v></v>|</c>)")


class Sheet(NamedTuple):
    rows: list[Cells]
    delimiter: str = ""
    first_row: int = 1

    @property
    def separation(self) -> str:
        return f"separated by {_DELIMITERS.get(self.delimiter, repr(self.delimiter))}"


Workbook = dict[str, Callable[[], Sheet]]
"""Sheets by name, each read on demand."""


def text_sheet(text: str, is_header: Callable[[Cells], bool]) -> Sheet:
    """Split at the delimiter that a ``sep=`` line names, or else at the first that reveals a header."""
    if max(text.count("\n", 0, -1), text.count("\r", 0, -2)) > limits.MAX_LIGHTPATHS:
        raise InputError(f"the table has more rows than the limit of {limits.MAX_LIGHTPATHS:,}")
    if declared := re.match(r'\s*"?sep=([^\r\n"])"?[,; \t]*(?:\r\n?|\n)', text, re.IGNORECASE):
        return Sheet(_split(text[declared.end() :], declared[1]), declared[1], 2)
    head = text[:1_000_000].splitlines()[:HEADER_WITHIN_ROWS]
    revealing = (
        each for line in head for each in _DELIMITERS if each in line and is_header(line.split(each))
    )
    delimiter = next(revealing, None) or max(_DELIMITERS, key="".join(head).count)
    return Sheet(_split(text, delimiter), delimiter)


def _split(text: str, delimiter: str) -> list[Cells]:
    # The extra line comes back as a row of its own, unless a quote was left open and swallowed it.
    lines = io.StringIO(text + "\n\0", newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    rows: list[Cells] = []
    try:
        rows.extend(reader)
    except csv.Error:
        raise InputError(f"row {len(rows) + 1}: a cell is too long, or a quote is never closed") from None
    if rows.pop() != ["\0"]:
        raise InputError(f"row {len(rows) + 1}: a quote is never closed")
    return rows


def is_workbook(data: bytes) -> bool:
    return data.startswith((_XLSX, _XLS))


def open_workbook(data: bytes) -> Workbook:
    with _damage_reported():
        return _open_xlsx(data) if data.startswith(_XLSX) else _open_xls(data)


@contextmanager
def _damage_reported() -> Iterator[None]:
    """The workbook libraries raise nearly any exception on a damaged file, and warn about styles."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error)[:100]}"
        raise InputError(
            f"not a readable xlsx or xls workbook; is it damaged or encrypted? ({cause})"
        ) from None


def _open_xlsx(data: bytes) -> Workbook:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"unpacked, the workbook is over the limit of {MAX_UNPACKED_BYTES // 10**6} MB")
    books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)]
    # A formula that was never calculated would pass for an empty cell, and an empty count for 1.
    parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    if any(_FORMULA_WITHOUT_VALUE.search(part) for part in parts):
        books.append(openpyxl.load_workbook(io.BytesIO(data), read_only=True))

    def sheet(title: str) -> Sheet:
        with _damage_reported():
            values, *formulas = (_xlsx_rows(book[title]) for book in books)
            if formulas:
                values = [
                    [formula if value is None else value for value, formula in zip(*pair, strict=True)]
                    for pair in zip(values, *formulas, strict=True)
                ]
        return Sheet(values)

    return {each.title: partial(sheet, each.title) for each in books[0].worksheets}


def _xlsx_rows(worksheet: Any) -> list[Cells]:
    worksheet.reset_dimensions()  # other programs often state them wrongly
    rows = [row[:_MOST_COLUMNS] for row in islice(worksheet.values, MAX_SHEET_ROWS + 1)]
    if len(rows) > MAX_SHEET_ROWS:
        raise InputError(f"the sheet has more rows than the limit of {MAX_SHEET_ROWS:,}")
    return rows


def _open_xls(data: bytes) -> Workbook:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True, on_demand=True)

    def content(cell: Any) -> Any:
        """Errors, truth values and dates are stored as numbers, and must not pass for them."""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def sheet(name: str) -> Sheet:
        with _damage_reported():
            return Sheet([[content(cell) for cell in row] for row in book.sheet_by_name(name).get_rows()])

    return {name: partial(sheet, name) for name in book.sheet_names()}
