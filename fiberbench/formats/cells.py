"""What a cell says, however it was typed."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from fiberbench.errors import InputError
from fiberbench.model.checks import shown

_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([ '.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"))


def text_of(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else str(cell).strip()


def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing or Unicode form, and for 3 and 3.0."""
    key = " ".join(unicodedata.normalize("NFKC", name).translate(_INVISIBLE).casefold().split())
    return whole[1] if (whole := re.fullmatch(r"(\d+)[.,]0", key)) else key


def header_key(cell: Any) -> str:
    return re.sub(r"[\W_]", "", text_of(cell)[:200].casefold())


def decimal_mark(texts: Iterable[str], usual: str) -> str:
    """The mark that a column's unmistakable numbers use, such as 42,5; else the file's usual one."""
    clear = (text for text in texts if _PLAIN.fullmatch(text) and not _EITHER.fullmatch(text))
    marks = {mark for text in clear for mark in ".," if mark in text}
    return usual if not marks else marks.pop() if len(marks) == 1 else ""


def number_of(cell: Any, mark: str) -> Decimal:
    """Exact, so that no large whole number is rounded."""
    text = " ".join(text_of(cell).split())
    if isinstance(cell, str) and (either := _EITHER.fullmatch(text)):
        if either[1] != mark:
            thousands = text.replace(either[1], "")
            raise InputError(f"{text!r} could be {thousands} or a decimal; write it without grouping")
    elif isinstance(cell, str) and (grouped := _GROUPED.fullmatch(text)):
        text = text.replace(grouped[1], "")
    if not text:
        raise InputError("the cell is empty")
    if text.startswith("="):
        raise InputError(
            f"the formula {shown(text)} has no saved value; save the file in a spreadsheet program"
        )
    if len(text) > 100 or not _PLAIN.fullmatch(text):
        raise InputError(f"{shown(text)} is not a number")
    return Decimal(text.replace(",", "."))


def inert(text: str) -> str:
    """For CSV: an apostrophe in front keeps a spreadsheet from running text as a formula."""
    return (
        f"'{text}"
        if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
        else text
    )
