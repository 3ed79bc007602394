"""The min-RWA files: ``nodes arcs`` and an arc a line (.net), or a count and a lightpath a line (.trf)."""

import re

from fiberbench.errors import InputError, counted
from fiberbench.formats.drafts import DemandDraft, NetworkDraft, NetworkFile
from fiberbench.model import limits
from fiberbench.model.checks import shown

# A spreadsheet that has saved the file leaves its own separators and quotes.
_GAP = r"""[ \t\xa0,;"]"""
_NUMBER = r"(\d{1,18})"
_LINE = re.compile(rf"{_GAP}*+{_NUMBER}(?:{_GAP}++{_NUMBER})?{_GAP}*+", re.ASCII)
_BLANK = re.compile(rf"{_GAP}*+(?:#.*|\x1a)?")
_HEAD_CHARACTERS = 2000

_Row = tuple[int, tuple[int, ...]]
"""A line's number, and the numbers on it."""


def parse(text: str) -> NetworkFile | None:
    head = [line for line in text[:_HEAD_CHARACTERS].splitlines() if not _BLANK.fullmatch(line)][:2]
    if len(head) < 2 or not all(map(_LINE.fullmatch, head)) or len(re.findall(r"\d+", head[1])) != 2:
        return None
    (top, header), *rows = _rows(text)
    if len(rows) != header[-1]:
        if re.search("[,;]", head[1]):
            return None  # More likely a table that lacks its header.
        noun, suffix = ("arc", ".net") if len(header) == 2 else ("lightpath", ".trf")
        raise InputError(
            f"line {top}: this {suffix} file announces {counted(header[-1], noun)}, but has {len(rows):,}; "
            "if it is a table, it needs a header"
        )
    for line, numbers in rows:
        if len(numbers) != 2:
            raise InputError(f"line {line}: expected the numbers of two nodes, but there is only one")
        if numbers[0] == numbers[1]:
            raise InputError(f"line {line}: both ends are node {numbers[0]}")
    return _network(header[0], rows) if len(header) == 2 else _traffic(rows)


def _rows(text: str) -> list[_Row]:
    rows = []
    for number, line in enumerate(text.splitlines(), start=1):
        if found := _LINE.fullmatch(line):
            rows.append((number, tuple(int(digits) for digits in found.groups() if digits)))
        elif not _BLANK.fullmatch(line):
            cause = f"expected the numbers of two nodes, not {shown(line.strip())}"
            raise InputError(f"line {number}: {cause}; if this is a table, it needs a header")
    return rows


def _network(nodes: int, rows: list[_Row]) -> NetworkFile:
    if nodes > limits.MAX_MESH_NODES:
        raise InputError(f"there are {nodes:,} nodes, over the limit of {limits.MAX_MESH_NODES:,} on a mesh")
    for line, ends in rows:
        if max(ends) >= nodes:
            raise InputError(f"line {line}: there is no node {max(ends)}; the {nodes} nodes count from 0")
    network = NetworkDraft(
        [str(node) for node in range(nodes)],
        [(tail, head) for _, (tail, head) in rows],
        directed=True,
        notes=["each arc as a one-way link of length 1, with one fiber for `pack`"],
    )
    return NetworkFile("a .net list of arcs", network)


def _traffic(rows: list[_Row]) -> NetworkFile:
    demands = [DemandDraft(str(source), str(target), f"line {line}", 1) for line, (source, target) in rows]
    return NetworkFile("a .trf list of lightpaths", demands=demands, has_free_routes=True)
