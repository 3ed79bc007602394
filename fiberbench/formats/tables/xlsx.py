"""Excel's workbooks. openpyxl's quick mode tells only the values, so the rest is read here."""

import io
import re
import zipfile
from functools import partial
from itertools import islice
from typing import Any

from fiberbench.formats.tables.cells import Uncalculated
from fiberbench.formats.tables.sheets import (
    MAX_SHEET_ROWS,
    MOST_COLUMNS,
    Merged,
    Sheet,
    Workbook,
    check_height,
    put,
)

# A sheet with none of these is spared a second pass. A zero byte means UTF-16, which hides them.
_WORTH_A_LOOK = re.compile(rb"""[<:]f[\s/>]|mergeCell|hidden\s*=\s*["'](?:1|true)|\0""")
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](?:1|true)""")


def open_xlsx(data: bytes, archive: zipfile.ZipFile) -> Workbook:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    settings = (archive.read(part) for part in archive.namelist() if part.endswith("workbook.xml"))
    is_stale = any(map(_TO_BE_CALCULATED.search, settings))

    def sheet(worksheet: Any) -> Sheet:
        worksheet.reset_dimensions()  # other programs often state them wrongly
        rows = [row[:MOST_COLUMNS] for row in islice(worksheet.values, MAX_SHEET_ROWS + 1)]
        check_height(len(rows))
        xml = archive.read(worksheet._worksheet_path)
        return _with_markup(Sheet(rows), xml, is_stale) if _WORTH_A_LOOK.search(xml) else Sheet(rows)

    return {each.title: partial(sheet, each) for each in book.worksheets}


def _with_markup(sheet: Sheet, xml: bytes, is_stale: bool) -> Sheet:
    """Add hidden rows, merged cells, and the formulas that would pass for an empty cell or for 0."""
    from defusedxml.ElementTree import iterparse
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    hidden, merged, zeros, has_results, row = [], [], [], False, 0
    for _, element in iterparse(io.BytesIO(xml)):
        tag = element.tag.rpartition("}")[2]
        if tag == "mergeCell":
            left, top, right, bottom = (int(each or 1) - 1 for each in range_boundaries(element.get("ref")))
            merged.append(Merged(top, bottom, left, right))
        elif tag == "row":
            row, column = int(float(element.get("r", row + 1))), 0
            if element.get("hidden") in ("1", "true"):
                hidden.append(row - 1)
            for cell in element:
                column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
                parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
                if "f" not in parts:
                    continue
                formula = row - 1, column - 1, Uncalculated(f"={parts['f'] or '…'}")
                if parts.get("v") == "0":
                    zeros.append(formula)
                elif parts.get("v") or "is" in parts or ("v" in parts and cell.get("t") == "str"):
                    has_results = True
                else:
                    put(sheet.rows, *formula)
            element.clear()
    # Some libraries save 0 for every formula, and ask the next program to calculate them.
    for formula in zeros if is_stale and not has_results else ():
        put(sheet.rows, *formula)
    return sheet._replace(hidden=hidden, merged=merged)
