"""An opened file, and the tables in it."""

import warnings
from collections.abc import Callable
from pathlib import Path

from fiberbench.errors import InputError, InputWarning
from fiberbench.formats.files import decode, placed, read_bytes
from fiberbench.formats.tables.cells import header_key
from fiberbench.formats.tables.sheets import Cells, Sheet, is_workbook, open_workbook, text_sheet
from fiberbench.formats.tables.table import Schema, Table


class Source:
    """The content decides what a file is, since programs save tables under all kinds of names."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        data = read_bytes(path)
        with placed(path):
            self._workbook = open_workbook(data) if is_workbook(data) else None
            self.text, self._encoding = ("", "") if self.is_workbook else decode(data, encoding)

    @property
    def is_workbook(self) -> bool:
        return self._workbook is not None

    @property
    def is_json(self) -> bool:
        looks_like_it = self.text[:1000].lstrip().startswith("{")
        return looks_like_it or (self.path.suffix.lower() == ".json" and not self.is_workbook)

    def text_sheet(self, is_header: Callable[[Cells], bool]) -> Sheet:
        with placed(self.path):
            return text_sheet(self.text, is_header)

    def text_table(self, sheet: Sheet, schema: Schema) -> Table:
        is_plain = (self._encoding, sheet.delimiter) == ("utf-8", ",")
        return Table(
            sheet, schema, str(self.path), "" if is_plain else f"{self._encoding}, {sheet.separation}"
        )

    def named_table(self, schema: Schema, *names: str, may_be_other: bool = False) -> Table | None:
        """The workbook's sheet with the first of these names. It ``may_be_other`` than it sounds."""
        titles = {header_key(title): title for title in self._workbook or {}}
        for title in (titles[name] for name in names if name in titles):
            if not any(map(any, (sheet := self._sheet(title)).rows)):
                continue
            if not may_be_other or schema.header_row(sheet) is not None:
                return Table(sheet, schema, self._place(title))
            warnings.warn(f"{self._place(title)} is ignored: {schema.wanted}", InputWarning, stacklevel=2)
        return None

    def table(self, schema: Schema, *names: str, unless: tuple[str, ...] = ()) -> Table:
        """The text's table; or the sheet of that name, or else the only one with such a header."""
        if self._workbook is None:
            return self.text_table(self.text_sheet(schema.is_header), schema)
        if (named := self.named_table(schema, *names)) is not None:
            return named
        sheets = {title: self._sheet(title) for title in self._workbook if header_key(title) not in unless}
        fitting = [title for title, sheet in sheets.items() if schema.header_row(sheet) is not None]
        if len(fitting) > 1:
            cause = f"the sheets {fitting[0]!r} and {fitting[1]!r} could both hold the {schema.what}"
            raise InputError(f"{self.path}: {cause}; name one of them {names[0].title()!r}")
        if not fitting and len(sheets) != 1:
            raise InputError(f"{self.path}: no sheet is named {names[0].title()!r} or fits: {schema.wanted}")
        title = (fitting or list(sheets))[0]
        return Table(sheets[title], schema, self._place(title))

    def _sheet(self, title: str) -> Sheet:
        assert self._workbook is not None
        with placed(self._place(title)):
            return self._workbook[title]()

    def _place(self, title: str) -> str:
        return f"{self.path}, sheet {title!r}"
