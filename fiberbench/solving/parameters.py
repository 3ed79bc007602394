"""Parameters in an algorithm's name, as in ``mine.py:solve[rounds=5,order=longest]``."""

import ast
import re
from collections.abc import Iterator, Mapping
from typing import Any

from fiberbench.errors import InputError

_WORDS = {"true": True, "false": False}


def split_parameters(text: str) -> tuple[str, dict[str, list[Any]]]:
    """What stands before the brackets, and the values of each parameter. Several values are a sweep.

    >>> split_parameters("mine.py:solve[rounds=[1, 2], order=longest|random, pair=(1, 2)]")
    ('mine.py:solve', {'rounds': [1, 2], 'order': ['longest', 'random'], 'pair': [(1, 2)]})
    """
    if not (match := re.fullmatch(r"([\w-]+|.*?:\w+)\[(.*)\]", text)):
        return text, {}
    parameters: dict[str, list[Any]] = {}
    values = None
    for piece in _pieces(match[2]) if match[2].strip() else ():
        if named := re.fullmatch(r"([^\W\d]\w*)\s*=\s*(.*)", piece):
            if named[1] in parameters:
                raise InputError(f"{text}: the parameter {named[1]} is given twice")
            values, piece = parameters.setdefault(named[1], []), named[2]
        is_list = piece.startswith("[") and piece.endswith("]")
        listed = list(_pieces(piece[1:-1])) if is_list else [piece]
        if values is None or not all(listed):
            raise InputError(f"{text}: write parameters as [key=value,other=value]")
        values += map(_value, listed)
    return match[1], parameters


def with_parameters(head: str, parameters: Mapping[str, Any]) -> str:
    """The inverse, for one value of each.

    >>> with_parameters("solve", {"order": "longest", "tag": "5", "rate": 0.5})
    "solve[order=longest,tag='5',rate=0.5]"
    """
    listed = ",".join(f"{key}={_text(value)}" for key, value in parameters.items())
    return f"{head}[{listed}]" if listed else head


def _pieces(text: str) -> Iterator[str]:
    """Split at the commas and bars that no quotes or brackets enclose."""
    depth = start = 0
    for mark in re.finditer(r"""'[^']*'|"[^"]*"|[][(){},|]""", text):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if not depth and mark[0] in ",|":
            yield text[start : mark.start()].strip()
            start = mark.end()
    yield text[start:].strip()


def _value(text: str) -> Any:
    try:
        return ast.literal_eval(text)
    except (ValueError, TypeError, SyntaxError, RecursionError):
        return _WORDS.get(text, text)


def _text(value: Any) -> str:
    if isinstance(value, str) and re.fullmatch(r"[\w./-]+", value) and _value(value) == value:
        return value
    return f"[{value!r}]" if isinstance(value, list) else repr(value)
