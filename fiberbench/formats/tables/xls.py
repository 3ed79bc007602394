"""Excel's old workbooks. xlrd reads the values, and the file's own records tell the rest."""

import io
import struct
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from fiberbench.formats.tables.cells import Uncalculated
from fiberbench.formats.tables.sheets import Merged, Sheet, Workbook, put

_FORMULA, _END, _SHEET, _MERGED, _CALCULATED_BY, _ROW, _BEGIN = 0x6, 0xA, 0x85, 0xE5, 0x1C1, 0x208, 0x809
_HIDDEN = 0x20


def open_xls(data: bytes) -> Workbook:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True, on_demand=True)
    stream = book.mem[book.base : book.base + book.stream_len]
    common = list(_records(stream, 0))
    starts = [int.from_bytes(body[:4], "little") for kind, body in common if kind == _SHEET and not body[5]]

    @cache
    def was_calculated() -> bool:
        """Libraries give every formula empty text. A spreadsheet program signs, or leaves other results."""
        formulas = (body for start in starts for kind, body in _records(stream, start) if kind == _FORMULA)
        return any(kind == _CALCULATED_BY for kind, _ in common) or not all(map(_gave_empty_text, formulas))

    def content(cell: Any) -> Any:
        """Errors, truth values and dates are stored as numbers, and must not pass for them."""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def sheet(index: int) -> Sheet:
        grid = Sheet([[content(cell) for cell in row] for row in book.sheet_by_index(index).get_rows()])
        hidden, merged = [], list[Merged]()
        for kind, body in _records(stream, starts[index]):
            if kind == _FORMULA and not was_calculated():
                row, column = struct.unpack_from("<HH", body)
                put(grid.rows, row, column, Uncalculated("=…"))
            elif kind == _ROW and body[12] & _HIDDEN:
                hidden.append(int.from_bytes(body[:2], "little"))
            elif kind == _MERGED:
                merged += map(Merged._make, struct.iter_unpack("<4H", body[2:]))
        return grid._replace(hidden=hidden, merged=merged)

    return {name: partial(sheet, index) for index, name in enumerate(book.sheet_names())}


def _gave_empty_text(formula: bytes) -> bool:
    return formula[6] == 3 and formula[12:14] == b"\xff\xff"


def _records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each record in the part that begins here. A chart is a part within it."""
    depth = 0
    while place + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, place)
        if (depth := depth + (kind == _BEGIN) - (kind == _END)) <= 0:
            return
        if depth == 1:
            yield kind, stream[place + 4 : place + 4 + size]
        place += 4 + size
