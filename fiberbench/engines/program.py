"""An integer program as arrays: what formulations write and engines read."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fiberbench.arrays.sorting import first_of_each, runs, stable_order
from fiberbench.model import Ints

UNBOUNDED = 2**62


@dataclass(frozen=True, eq=False)
class Program:
    """Minimize cost·x with each variable within its bounds, and each row within its own."""

    lower: Ints
    upper: Ints
    cost: Ints
    row_lower: Ints
    row_upper: Ints
    row_begins: Ints
    column: Ints
    coefficient: Ints
    blocks: tuple[tuple[str, int], ...]
    """The name and the size of each block of variables."""
    is_whole: NDArray[np.bool_]
    """A variable that may be fractional has no cost, so the objective is always whole."""

    @property
    def entry_row(self) -> Ints:
        return runs(np.diff(self.row_begins))[0]

    def names(self) -> list[str]:
        return [f"{name}{index + 1}" for name, size in self.blocks for index in range(size)]

    def rows(self) -> Iterator[tuple[list[int], list[int], int, int]]:
        """Each row's columns, coefficients, and lower and upper limit."""
        column, coefficient, begins = (
            self.column.tolist(),
            self.coefficient.tolist(),
            self.row_begins.tolist(),
        )
        limits = zip(self.row_lower.tolist(), self.row_upper.tolist(), strict=True)
        for row, (lower, upper) in enumerate(limits):
            terms = slice(begins[row], begins[row + 1])
            yield column[terms], coefficient[terms], lower, upper

    def constraints(self) -> Iterator[tuple[list[int], list[int], str, int]]:
        """The rows as files and PuLP want them: each column once, then "<=", ">=" or "=", and a limit."""
        for columns, factors, lower, upper in self.rows():
            if len(set(columns)) < len(columns):
                sums = dict.fromkeys(columns, 0)
                for column, factor in zip(columns, factors, strict=True):
                    sums[column] += factor
                columns, factors = list(sums), list(sums.values())
            for sense, limit in [("=", lower)] if lower == upper else [(">=", lower), ("<=", upper)]:
                if abs(limit) != UNBOUNDED:
                    yield columns, factors, sense, limit

    def admits(self, values: Ints) -> bool:
        """Checked in integers, since solvers that work in floating point return near misses.

        Rows with a fractional variable cannot be checked so. Values for such a program are only a hint.
        """
        running = np.concatenate(([0], np.cumsum(self.coefficient * values[self.column])))
        activity = np.diff(running[self.row_begins])
        within_rows = (self.row_lower <= activity) & (activity <= self.row_upper)
        if not self.is_whole.all():
            within_rows[self.entry_row[~self.is_whole[self.column]]] = True
        return bool(within_rows.all() and ((self.lower <= values) & (values <= self.upper)).all())


class Terms(NamedTuple):
    """Entries of a block of rows. A number stands for the same in every entry."""

    row: Ints | int
    column: Ints | int
    coefficient: Ints | int = 1


class Builder:
    def __init__(self) -> None:
        self._blocks: list[tuple[str, int]] = []
        self._variables: list[list[Ints]] = []
        self._limits: list[list[Ints]] = []
        self._terms: list[list[Ints]] = []
        self._columns = self._rows = 0

    def variables(
        self,
        name: str,
        count: int,
        upper: Ints | int,
        cost: Ints | int = 0,
        lower: Ints | int = 0,
        is_whole: bool = True,
    ) -> Ints:
        """Add a block of variables and return their columns."""
        if not is_whole and np.any(cost):
            raise ValueError(
                f"the fractional variables {name} have a cost, so bounds could not be rounded up"
            )
        self._blocks.append((name, count))
        self._variables.append([np.broadcast_to(part, count) for part in (lower, upper, cost, is_whole)])
        self._columns += count
        return np.arange(self._columns - count, self._columns)

    def rows(
        self, count: int, *terms: Terms, lower: Ints | int = -UNBOUNDED, upper: Ints | int = UNBOUNDED
    ) -> None:
        """Add a block of rows, numbered from 0 in ``terms``."""
        self._limits.append([np.broadcast_to(part, count) for part in (lower, upper)])
        for row, column, coefficient in terms:
            self._terms.append(
                [np.ravel(part) for part in np.broadcast_arrays(row + self._rows, column, coefficient)]
            )
        self._rows += count

    def build(self) -> Program:
        lower, upper, cost, is_whole = _joined(self._variables)
        row_lower, row_upper = _joined(self._limits)
        row, column, coefficient = _joined(self._terms)
        order = stable_order(row)
        begins = first_of_each(row, self._rows)
        blocks = tuple(self._blocks)
        return Program(
            lower,
            upper,
            cost,
            row_lower,
            row_upper,
            begins,
            column[order],
            coefficient[order],
            blocks,
            is_whole > 0,
        )


def _joined(blocks: list[list[Ints]]) -> list[Ints]:
    return [np.concatenate(parts, dtype=np.int64) for parts in zip(*blocks, strict=True)]
