"""Tables, saved in the ways that people and programs save them."""

import re

import openpyxl
import xlwt

LINKS = [
    ["Node A", "Node Z", "Distance (km)"],
    ["Köln", "Bad Ems", 80.5],
    ["Bad Ems", "C", 40],
    ["C", "D", 7.25],
]
NAMED = [["id", "source", "destination", "count"], ["a", "Köln", "C", 2], ["b", "D", "Bad Ems", 1]]
NUMBERED = [["id", "first", "last", "count"], ["a", 1, 2, 2], ["b", 2, 3, 1]]
TIMED = [["id", "lower", "upper", "count"], ["a", 0, 2, 2], ["b", 1, 3, 1]]


def text(rows, delimiter=",", end="\n", cell=str):
    return "".join(delimiter.join(map(cell, row)) + end for row in rows)


def decimal_comma(cell):
    return str(cell).replace(".", ",")


TEXT_FORMS = {
    "clean": lambda rows: text(rows).encode(),
    "mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda rows: text(rows).encode("utf-16-be"),
    "windows": lambda rows: text(rows, end="\r\n").encode("cp1252"),
    "old mac": lambda rows: text(rows, end="\r").rstrip().encode(),
    "semicolons": lambda rows: text(rows, ";", cell=decimal_comma).encode(),
    "sep line": lambda rows: ("sep=;\r\n" + text(rows, ";")).encode(),
    "title": lambda rows: ("Plan, draft; 2\n\n" + text(rows)).encode(),
    "empty rows": lambda rows: text(rows, end="\n\n,,,\n , ,\n").encode(),
    "quoted": lambda rows: text(rows, cell=lambda cell: f'"{decimal_comma(cell)}"').encode(),
    "floats": lambda rows: text(
        rows, cell=lambda cell: f"{cell}.0" if type(cell) is int else str(cell)
    ).encode(),
    "spaces": lambda rows: text(rows, cell=lambda cell: f" {cell}\xa0").encode(),
    "other columns": lambda rows: text([["note", *row[::-1], ""] for row in rows]).encode(),
    "loud header": lambda rows: text(
        [[cell.upper().replace(" ", "_") for cell in rows[0]], *rows[1:]]
    ).encode(),
}


def save_workbook(path, **sheets):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    sheet.write(row, column, cell)
    else:
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
    book.save(path)
    return path


LINE = "Node A,Node Z,Distance (km)\nAlder,Birch,80\nBirch,Cedar,40\nCedar,Dunmore,60\n"
RING = LINE + "Dunmore,Alder,90\n"
MESH = RING + "Alder,Cedar,100\n"
ROWS = "\nAlder,Cedar,5\nBirch,Dunmore,3\n"
DEMANDS = "source,destination,count" + ROWS
SPANS = [[1, 2, 5], [2, 3, 3]]


def grid(content):
    return [
        [int(cell) if cell.isdigit() else cell or None for cell in row.split(",")]
        for row in content.splitlines()
    ]


def warned(instance, *patterns):
    """The instance has one warning for each pattern, and no other."""
    found = instance.provenance.warnings
    assert len(found) == len(patterns), found
    for pattern in patterns:
        assert any(re.search(pattern, warning) for warning in found), (pattern, found)
    return instance
