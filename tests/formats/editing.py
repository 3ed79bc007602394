"""Read and change a written plan as a planner would, in CSV or in a workbook."""

import csv

import openpyxl


def rows_of(path, sheet):
    if path.suffix == ".csv":
        return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    header, *rows = openpyxl.load_workbook(path)[sheet].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def edit(path, sheet, row, **cells):
    """The header is row 1."""
    if path.suffix == ".csv":
        rows = rows_of(path, sheet)
        rows[row - 2] |= cells
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([list(rows[0]), *(each.values() for each in rows)])
        return
    book = openpyxl.load_workbook(path)
    header = [cell.value for cell in book[sheet][1]]
    for heading, value in cells.items():
        book[sheet].cell(row, header.index(heading) + 1).value = value
    book.save(path)
