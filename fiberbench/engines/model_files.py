"""A program as the text of an LP or MPS file, with every digit. PuLP's writers keep 12, and HiGHS's 15."""

from collections.abc import Iterator, Sequence
from itertools import compress

from fiberbench.engines.program import Program

_TERMS_PER_LINE = 5  # some readers take 255 characters a line
_MPS_SENSES = {"<=": "L", ">=": "G", "=": "E"}


def lp_lines(program: Program, costs: Sequence[str]) -> Iterator[str]:
    """``costs`` are the objective's coefficients, written out."""
    names = program.names()

    def terms(columns: Sequence[int], factors: Sequence[object]) -> str:
        signed = (f"+ {factor}".replace("+ -", "- ") for factor in factors)
        words = [f"{factor} {names[column]}" for column, factor in zip(columns, signed, strict=True)]
        starts = range(0, len(words), _TERMS_PER_LINE)
        return "\n  ".join(" ".join(words[at : at + _TERMS_PER_LINE]) for at in starts) or f"0 {names[0]}"

    yield from ("Minimize", f" OBJ: {terms(range(len(names)), costs)}", "Subject To")
    for number, (columns, factors, sense, limit) in enumerate(program.constraints(), 1):
        yield f" _C{number}: {terms(columns, factors)} {sense} {limit}"
    if not len(program.row_lower):  # GLPK insists on a row
        yield f" _C1: {terms([], [])} = 0"
    yield "Bounds"
    for name, lower, upper in zip(names, program.lower.tolist(), program.upper.tolist(), strict=True):
        yield f" {lower} <= {name} <= {upper}"
    yield "Generals"
    yield from (f" {name}" for name in compress(names, program.is_whole))
    yield "End"


def mps_lines(program: Program, costs: Sequence[str]) -> Iterator[str]:
    """Free MPS, which is also fixed MPS as long as names have 8 characters and numbers 12."""
    names, limits = program.names(), []
    entries: list[list[tuple[str, object]]] = [[("OBJ", cost)] for cost in costs]
    yield from ("NAME          FIBERS", "ROWS", " N  OBJ")
    for number, (columns, factors, sense, limit) in enumerate(program.constraints(), 1):
        row = f"_C{number}"
        yield f" {_MPS_SENSES[sense]}  {row}"
        limits.append(_fields("", "RHS", row, limit))
        for column, factor in zip(columns, factors, strict=True):
            entries[column].append((row, factor))
    yield "COLUMNS"
    for name, is_whole, own in zip(names, program.is_whole.tolist(), entries, strict=True):
        lines = [_fields("", name, row, factor) for row, factor in own]
        yield from [_marker("INTORG"), *lines, _marker("INTEND")] if is_whole else lines
    yield from ("RHS", *limits, "BOUNDS")
    for name, lower, upper in zip(names, program.lower.tolist(), program.upper.tolist(), strict=True):
        yield from (_fields("LO", "BND", name, lower), _fields("UP", "BND", name, upper))
    yield "ENDATA"


def _fields(kind: str, first: str, second: str, number: object) -> str:
    return f" {kind:2} {first:8}  {second:8}  {number}"


def _marker(kind: str) -> str:
    return _fields("", "MARK", "'MARKER'", f"{'':15}'{kind}'")
