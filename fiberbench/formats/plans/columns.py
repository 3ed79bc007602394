"""Columns that the tables of all plans have."""

import numpy as np

from fiberbench.formats.tables.table import Table
from fiberbench.model import AnyInstance, Ints, Problem
from fiberbench.model.checks import shown


def number_columns(table: Table, *meanings: str) -> Ints:
    return np.column_stack([table.whole_numbers(meaning) for meaning in meanings])


def numbered_rows(table: Table, meaning: str) -> Ints:
    """The number of each row's fiber or link, from 0. The rows may be in any order."""
    number = table.whole_numbers(meaning)
    is_misnumbered = number != np.argsort(np.argsort(number, kind="stable")) + 1
    cause = f"{meaning} {{}}: the {meaning}s must be numbered 1 to {len(number)}, each once"
    table.refuse(is_misnumbered, cause, number)
    return number - 1


def flat_header(table: Table, instance: AnyInstance | None) -> tuple[Problem, int | None]:
    """The problem and the wavelengths on a fiber, which CSV repeats in every row."""
    from fiberbench.solving.posing import problems_of  # late, so that `read` loads no solver

    problem: Problem = "minimize" if instance is None else problems_of(instance)[0]
    if "problem" in table and (words := [text.lower() for text in table.texts("problem")]):
        first = next(filter(None, words), problem)
        for row, word in enumerate(words):
            if word and (word != first or word not in ("minimize", "pack")):
                cause = f"must be 'minimize' in all rows or 'pack' in all rows, not {shown(word)}"
                raise table.error(row, cause, "problem")
        problem = "pack" if first == "pack" else "minimize"
    if "wavelengths" not in table:
        return problem, None
    stated = table.whole_numbers("wavelengths", blank=0)
    return problem, int(stated[stated != 0].min()) if stated.any() else None
