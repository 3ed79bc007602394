import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt

from fiberbench import InputError, read, solve
from tests.formats.saving import DEMANDS, LINE, RING, SPANS, grid, save_workbook, warned

pytestmark = pytest.mark.filterwarnings("ignore::fiberbench.InputWarning")

SHEETS = Path(__file__).parents[1] / "data" / "sheets"


def edited(path, part, old, new):
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(packed := io.BytesIO(), "w") as target:
        assert old in source.read(part).decode()
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, content.decode().replace(old, new) if name == part else content)
    return packed.getvalue()


@pytest.mark.parametrize(
    "name", ["merged-count.xlsx", "merged-distance.xlsx", "sheet-names.xlsx", "book.ods"]
)
def test_workbooks_as_planners_keep_them(name):
    assert solve(warned(read(SHEETS / name, 4)), "simple").value == 300


def test_a_service_and_its_protection_keep_their_routes():
    ring = warned(read(SHEETS / "service.xlsx", 4, line_rate=100))
    assert (ring.demands.tolist(), solve(ring, "first-fit").value) == ([[1, 1, 4], [2, 4, 4]], 270)
    warned(read(SHEETS / "service.xlsx"), "--line-rate")


def test_hidden_rows_are_named(load, tmp_path):
    assert warned(read(SHEETS / "hidden-row.xlsx"), "row 4: hidden").lightpath_count == 28
    row = '<table:table-row><table:table-cell office:value-type="string"><text:p>Birch'
    hidden = row.replace("-row>", '-row table:visibility="filter">')
    warned(
        load(edited(SHEETS / "book.ods", "content.xml", row, hidden)), "Demands', row 3: hid", "Links', row 3"
    )
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for place, cell in enumerate(["first", "last", None, 2, None, 3]):
        if cell:
            sheet.write(*divmod(place, 2), cell)
    sheet.write_merge(1, 2, 0, 0, 1)
    sheet.row(2).hidden = True
    book.save(tmp_path / "d.xls")
    assert warned(read(tmp_path / "d.xls"), "row 3: hidden").lightpaths.tolist() == [[1, 2], [1, 3]]


def merged(content, *areas):
    book = openpyxl.Workbook()
    for row in grid(content):
        book.active.append(row)
    for area in areas:
        book.active.merge_cells(area)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def test_cells_that_are_merged_down(load):
    book = merged("Count,,\n,from,to\n5,Alder,Cedar\n3,,Birch", "A1:A2", "B3:B4")
    assert warned(load(book, network=LINE)).demands.tolist() == [[1, 2, 5], [1, 1, 3]]


def test_protection_that_is_merged_down_holds_for_each_row_and_a_count_does_not(load):
    rows = "from,to,count,protected\nAlder,Birch,5,yes\nBirch,Cedar,,\nCedar,Dunmore,2,"
    ring = warned(load(merged(rows, "C2:C3", "D2:D3"), network=RING), "row 3: 'count' is empty")
    assert ring.demands[:, 2].tolist() == [5, 5, 1, 1, 2]


@pytest.mark.parametrize("name", ["libreoffice.ods", "libreoffice.xls"])
def test_what_libreoffice_saves(name):
    """It has a title, a header in two rows, a merged node, and formulas that gave numbers and empty text."""
    mesh = warned(read(SHEETS / name), "row 8: skipped as a total", "row 7: hidden", "row 6: .* is empty")
    assert mesh.demands.tolist() == [[1, 3, 5], [1, 4, 1], [2, 4, 1], [2, 3, 2]]
    assert mesh.lengths.tolist() == [10, 20, 30, 45, 40]


def test_a_formula_that_was_never_calculated_is_refused(load):
    blank, part = SHEETS / "formula-blank.xlsx", "xl/worksheets/sheet1.xml"
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    formula = '<table:table-cell table:formula="of:=4*10"/>'
    for content in [
        SHEETS / "formula-prefixed.xlsx",
        SHEETS / "formula.xls",
        edited(blank, part, ' t="str"', ""),
        edited(blank, part, "<v />", ""),
        edited(blank, part, "<v />", "<v>0</v>"),
        edited(SHEETS / "book.ods", "content.xml", cell.format(5), formula),
        edited(SHEETS / "book.ods", "content.xml", cell.format("Dunmore"), formula),
    ]:
        with pytest.raises(InputError, match=r"row \d.*never calculated"):
            load(content)


def test_a_calculated_formula_is_its_value(load):
    blank = SHEETS / "formula-blank.xlsx"
    assert warned(read(blank), "row 3: 'count' is empty").lightpath_count == 3
    assert load(edited(blank, "xl/worksheets/sheet1.xml", "<v />", "<v>7</v>")).lightpath_count == 9
    # The record of a program that calculates takes the place of one as long, on the window's protection.
    signed = (SHEETS / "formula.xls").read_bytes().replace(b"\x19\0\2\0\0\0", b"\xc1\1\2\0\0\0", 1)
    assert warned(load(signed), "row 2: 'count' is empty").lightpath_count == 6


def test_repeats_in_an_ods_file_are_bounded(load):
    def with_row(cell):
        row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row></table:table>'
        return edited(SHEETS / "book.ods", "content.xml", "</table:table>", row)

    empty = '<table:table-cell table:number-columns-repeated="16384"/>'
    assert load(with_row(empty)).demands.tolist() == SPANS
    with pytest.raises(InputError, match="more cells than the limit"):
        load(with_row(empty.replace("/>", "><text:p>x</text:p></table:table-cell>")))


def test_sheets_are_found_by_their_headers(tmp_path):
    def book(**sheets):
        return read(save_workbook(tmp_path / "d.xlsx", **{name: grid(rows) for name, rows in sheets.items()}))

    nodes = "City,Latitude,Longitude\nalder,50,8\nBirch,,\nElm,1,1"
    fibers, pairs = "Site A,Site B,Fiber pairs\nAlder,Dunmore,4", "Node A,Node Z\nAlder,Cedar"
    line = warned(book(One=LINE, Two=fibers, Three=DEMANDS, Eqpt=pairs, Notes="x"))
    assert (line.demands.tolist(), line.fibers.tolist(), line.lengths.tolist()) == (
        SPANS,
        [[1, 3, 4]],
        [80, 40, 60],
    )
    assert warned(book(One=pairs, Two=LINE)).demands.tolist() == [[1, 2, 1]]
    assert warned(book(Grid=",Birch,Cedar\nAlder,1,2\nBirch,,3", Spans=LINE)).lightpath_count == 6
    warned(book(Demands=DEMANDS, Links=LINE, Later=DEMANDS), "'Later' is not read")
    assert warned(book(Jobs="first,last\n1,9", Spans=LINE), "'Spans' is not read").links == 9
    mesh = warned(book(Demands=DEMANDS, Links=LINE + "Birch,Fir,5", Sites=nodes))
    assert str(mesh.coordinates[:2].tolist()) == "[[8.0, 50.0], [nan, nan]]"
    for content in (
        lambda: read(SHEETS / "no-demands.xlsx"),
        lambda: book(Links=LINE),
        lambda: book(Spans=LINE, X="x"),
    ):
        with pytest.raises(InputError, match="the workbook has no demands"):
            content()


def test_other_archives_say_what_they_are(load):
    for part, message in [("xl/workbook.bin", "save it as xlsx"), ("demands.csv", "unpack it")]:
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr(part, "")
        with pytest.raises(InputError, match=message):
            load(packed.getvalue())


def test_a_formula_gave_0_if_others_have_results(load):
    second = '<v>0</v></c><c r="D3"><f>1+1</f><v>2</v>'
    content = edited(SHEETS / "formula-blank.xlsx", "xl/worksheets/sheet1.xml", "<v />", second)
    assert warned(load(content), "row 3: skipped").lightpath_count == 2
