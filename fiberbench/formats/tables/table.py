"""A sheet under its header: columns found by meaning, and errors that name the row."""

import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fiberbench.errors import InputError, InputWarning
from fiberbench.formats.tables.cells import doubtful_mark, evident_marks, header_key, number_of, text_of
from fiberbench.formats.tables.sheets import HEADER_WITHIN_ROWS, Cells, Sheet
from fiberbench.model import Ints
from fiberbench.model.checks import shown

_LARGEST = 2**62


class Schema(NamedTuple):
    """What a kind of table looks like. A header has all the meanings of one of the ``forms``."""

    what: str
    forms: Sequence[tuple[str, ...]]
    optional: Collection[str] = ()
    synonyms: Mapping[str, str] = {}
    repeatable: Collection[str] = ()
    """Meanings whose header may go on, as with a unit, and may appear twice."""
    spelling: str = ""

    def meaning(self, cell: Any) -> str:
        key = header_key(cell)
        return next((word for word in self.repeatable if key.startswith(word)), self.synonyms.get(key, key))

    def forms_in(self, row: Cells) -> list[tuple[str, ...]]:
        meanings = set(map(self.meaning, row[:1000]))
        return [form for form in self.forms if meanings.issuperset(form)]

    def is_header(self, row: Cells) -> bool:
        return bool(self.forms_in(row))

    def header_row(self, sheet: Sheet) -> int | None:
        return next(
            (row for row, cells in enumerate(sheet.rows[:HEADER_WITHIN_ROWS]) if self.is_header(cells)), None
        )

    @property
    def wanted(self) -> str:
        columns = self.spelling or "; or ".join(map(", ".join, self.forms))
        return f"a table of {self.what} needs the columns {columns}"


class Table:
    """Rows that are empty in every column that has a meaning are left out."""

    def __init__(self, sheet: Sheet, schema: Schema, place: str, saved_as: str = "") -> None:
        self.place, self._saved_as = place, saved_as
        self._delimiter = sheet.delimiter
        if (top := schema.header_row(sheet)) is None:
            first = next((row for row in sheet.rows if any(map(text_of, row))), None)
            found = f"the first row is {shown([text_of(cell) for cell in first])}" if first else "it is empty"
            raise InputError(f"{place}: no header found: {schema.wanted}, but {found}")
        self._header, rows = sheet.rows[top], sheet.rows[top + 1 :]
        self.form, self._places = self._find_columns(schema, f"{place}, row {top + sheet.first_row}")
        self.row_numbers = np.arange(len(rows)) + top + sheet.first_row + 1
        if sheet.delimiter == ",":
            self._refuse_split_numbers(rows)
        width = max(max(places) for places in self._places.values()) + 1
        if min(map(len, rows), default=width) < width:
            rows = [row if len(row) >= width else [*row, *[""] * width] for row in rows]
        self._rows = rows
        self._drop_empty_rows()

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, meaning: str) -> bool:
        return meaning in self._places

    def heading(self, meaning: str) -> str:
        return text_of(self._header[self._places[meaning][0]])

    @property
    def origin(self) -> str:
        """Where the table is, and which of its columns are read."""
        columns = f"columns {', '.join(map(self.heading, self._places))}"
        return f"{self.place} ({'; '.join(filter(None, (self._saved_as, columns)))})"

    def error(self, row: int, cause: object, meaning: str | None = None) -> InputError:
        column = f", column {self.heading(meaning)!r}" if meaning else ""
        return InputError(f"{self.place}, row {self.row_numbers[row]}{column}: {cause}")

    def warn_of_lookalike(self, pattern: str, wanted: str, consequence: str) -> None:
        """For a table that lacks an optional column, but has one that was probably meant as it."""
        for heading in (text_of(cell) for cell in self._header if re.search(pattern, header_key(cell))):
            advice = f"the column {heading!r} is ignored, so {consequence}; call it {wanted!r} to use it"
            warnings.warn(f"{self.place}: {advice}", InputWarning, stacklevel=2)

    def refuse(self, broken: NDArray[np.bool_], cause: str, *values: Sequence[Any] | Ints) -> None:
        """Raise for the first broken row. Its entries of ``values`` fill the braces in ``cause``."""
        if broken.any():
            row = int(np.argmax(broken))
            raise self.error(row, cause.format(*(column[row] for column in values)))

    def cells(self, meaning: str) -> list[Any]:
        """Where a header appears twice, the second column fills the first one's gaps."""
        first, *others = self._places[meaning]
        cells = list(map(itemgetter(first), self._rows))
        for other in (
            each for each in others if header_key(self._header[each]) == header_key(self._header[first])
        ):
            cells = [
                cell if text_of(cell) else row[other] for cell, row in zip(cells, self._rows, strict=True)
            ]
        return cells

    def texts(self, meaning: str) -> list[str]:
        return list(map(text_of, self.cells(meaning)))

    def numbers(self, meaning: str, blank: int | None = None, are_whole: bool = False) -> list[Decimal]:
        cells = self.cells(meaning)
        mark = self._decimal_mark(meaning, {cell.strip() for cell in cells if type(cell) is str}, are_whole)
        known: dict[tuple[type, Any], Decimal] = {}
        for row, cell in enumerate(cells):
            if (key := (type(cell), cell)) not in known:
                try:
                    known[key] = number_of(cell, mark) if blank is None or text_of(cell) else Decimal(blank)
                except InputError as error:
                    raise self.error(row, error, meaning) from None
        return [known[type(cell), cell] for cell in cells]

    def whole_numbers(self, meaning: str, blank: int | None = None) -> Ints:
        if (plain := _plain_integers(self.cells(meaning))) is not None:
            return plain
        numbers = self.numbers(meaning, blank, are_whole=True)
        for row, number in enumerate(numbers):
            if abs(number) > _LARGEST or number != int(number):
                cause = "is too large" if abs(number) > _LARGEST else "is not a whole number"
                raise self.error(row, f"{number} {cause}", meaning)
        return np.fromiter(map(int, numbers), np.int64, len(numbers))

    def _decimal_mark(self, meaning: str, texts: set[str], are_whole: bool) -> str:
        """Where the column does not show it, only a file that is separated by commas settles it."""
        if marks := evident_marks(texts):
            return marks.pop() if len(marks) == 1 else ""
        if self._delimiter == ",":
            return "."
        mark = "" if are_whole else "," if self._delimiter == ";" else "."
        if doubtful := sorted(text for text in texts if doubtful_mark(text) == mark):
            place = f"{self.place}, column {self.heading(meaning)!r}"
            warnings.warn(
                f"{place}: {doubtful[0]} is read as a decimal, not as thousands", InputWarning, stacklevel=2
            )
        return mark

    def _find_columns(self, schema: Schema, place: str) -> tuple[tuple[str, ...], dict[str, list[int]]]:
        form, *others = schema.forms_in(self._header)
        if others:
            both = f"{', '.join(form)} and also {', '.join(others[0])}"
            raise InputError(f"{place}: the header is ambiguous: it has {both}; rename or remove one pair")
        places: dict[str, list[int]] = {}
        for index, meaning in enumerate(map(schema.meaning, self._header)):
            if meaning in form or meaning in schema.optional:
                places.setdefault(meaning, []).append(index)
        for meaning, indices in places.items():
            if len(indices) > 1 and meaning not in schema.repeatable:
                both = " and ".join(repr(text_of(self._header[index])) for index in indices[:2])
                raise InputError(f"{place}: the header is ambiguous: {both} both mean `{meaning}`")
        return form, places

    def _refuse_split_numbers(self, rows: list[Cells]) -> None:
        width = len(self._header)
        if max(map(len, rows), default=0) > width:
            is_split = np.array([len(row) > width and row[width].strip().isdigit() for row in rows])
            self.refuse(is_split, "there are more cells than headers; has a decimal comma split a number?")

    def _drop_empty_rows(self) -> None:
        places = [index for indices in self._places.values() for index in indices]
        leading = self.cells(self.form[0])
        suspects = [
            row for row, cell in enumerate(leading) if not cell or (type(cell) is str and cell.isspace())
        ]
        if empty := [row for row in suspects if not any(text_of(self._rows[row][index]) for index in places)]:
            kept = np.delete(np.arange(len(self)), empty)
            self._rows, self.row_numbers = [self._rows[row] for row in kept.tolist()], self.row_numbers[kept]


def _plain_integers(cells: list[Any]) -> Ints | None:
    """The quick way, for a column of nothing but integers."""
    kinds = set(map(type, cells))
    if kinds <= {int} or (kinds == {str} and "_" not in "".join(cells)):
        try:
            numbers = np.fromiter(map(int, cells), np.int64, len(cells))
        except (ValueError, OverflowError):
            return None
        if ((numbers >= -_LARGEST) & (numbers <= _LARGEST)).all():
            return numbers
    return None
