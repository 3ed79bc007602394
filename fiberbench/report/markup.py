"""A table as plain text, Markdown or LaTeX. Whatever a name holds, it stays text."""

import re
from collections.abc import Callable, Sequence

from tabulate import tabulate

from fiberbench.errors import printable
from fiberbench.report.tables import Table

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # these two would be read as arguments of the line break before them
    "*": "{*}",
    "·": r"$\cdot$",
    "ε": r"$\varepsilon$",
    "μ": r"$\mu$",
    "⌈": r"$\lceil$",
    "⌉": r"$\rceil$",
    "–": "--",
}


def plain(table: Table) -> str:
    return f"{table.title}\n{table.note}\n\n{_laid_out(table, printable, 'simple')}\n"


def markdown(tables: Sequence[Table], headline: str) -> str:
    def escaped(text: str) -> str:
        text = printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return re.sub(r"[\\`*_|\[\]~$]", r"\\\g<0>", text)

    parts = [f"## {table.title}\n\n{table.note}\n\n{_laid_out(table, escaped, 'pipe')}" for table in tables]
    return "\n\n".join([f"# Approximation ratios\n\n{headline}", *parts]) + "\n"


def latex(tables: Sequence[Table], headline: str) -> str:
    def escaped(text: str) -> str:
        return "".join(_LATEX.get(character, character) for character in printable(text))

    parts = [
        f"% {table.title}. {escaped(table.note)}\n{_laid_out(table, escaped, 'latex_raw')}"
        for table in tables
    ]
    return "\n\n".join([f"% {headline}", *parts]) + "\n"


def _laid_out(table: Table, escaped: Callable[[str], str], style: str) -> str:
    rows = [list(map(escaped, row)) for row in table.rows]
    return tabulate(rows, table.headers, style, disable_numparse=True, colalign=table.alignment)
