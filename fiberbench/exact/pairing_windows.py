"""The pairing model on a long line, one window of links at a time (Lagrangian decomposition).

Each window keeps its own rows. A pair that reaches into several windows has a copy in each, and its
saving is shared out among them. However it is shared, the windows' optima add up to a lower bound;
shared by the LP's duals, they lose next to nothing, and their solutions nearly agree.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fiberbench.bounds import Bound
from fiberbench.exact.engines import Engine
from fiberbench.exact.findings import Finding
from fiberbench.exact.pairing import Pairing
from fiberbench.exact.program import Program
from fiberbench.exact.relaxation import Relaxed
from fiberbench.intervals.layout import trim
from fiberbench.intervals.sorting import ranks, runs
from fiberbench.intervals.spans import load_of
from fiberbench.model import Ints
from fiberbench.race import Deadline, LengthRace

_SCALE = 1024  # the duals are rounded to this many parts, so that the bound is worked out in integers
_PAIRS_PER_WINDOW = 900


class _Window(NamedTuple):
    columns: Ints
    program: Program


def solve_by_windows(race: LengthRace, model: Pairing, relaxed: Relaxed, engine: Engine, deadline: Deadline) -> None:
    """Double the windows' width until the bound meets the plan or one window is all that is left."""
    width = _PAIRS_PER_WINDOW
    if int(relaxed.program.cost[-1]) * _SCALE * len(relaxed.values) >= 2**62:
        return
    while deadline.remaining and len(borders := _borders(model, relaxed, width)):
        values = _solve_windows(race, model, relaxed, borders, engine, deadline)
        race.offer(trim(race.spans, model.decode(values)))
        for border in borders:
            values = _mend(model, relaxed.program, values, border, width // 2, engine, deadline)
        race.offer(trim(race.spans, model.decode(values)))
        width *= 2


def _borders(model: Pairing, relaxed: Relaxed, width: int) -> Ints:
    """Nodes about ``width`` pairs apart, which few pairs run through, and least of all fractional ones."""
    is_fractional = np.abs(relaxed.values - np.rint(relaxed.values))[:-1] > 1e-6
    links = model.spans.links
    harm = load_of(model.begin + 1, model.stop, links)
    harm += 20 * load_of(model.begin[is_fractional] + 1, model.stop[is_fractional], links)
    begins = np.sort(model.begin)
    borders, done = [], 0
    while len(begins) - done > 2 * width:
        low, high = begins[done + width // 2] + 1, begins[done + 3 * width // 2] + 2
        if high > links:
            break
        borders.append(low + int(np.argmin(harm[low:high])))
        done = int(np.searchsorted(begins, borders[-1]))
    return np.array(borders, dtype=np.int64)


def _solve_windows(
    race: LengthRace, model: Pairing, relaxed: Relaxed, borders: Ints, engine: Engine, deadline: Deadline
) -> Ints:
    """Prove the bound, and return the pairs that every window holding them chose."""
    program = relaxed.program
    windows, bound = _split(model, relaxed, borders)
    incumbent = model.encode(race.best.channels)
    values = program.upper.copy()

    def solve(number: int) -> int:
        columns, part = windows[number]
        # What is left is shared evenly, with room for the few windows that are much harder.
        limit = deadline.within(deadline.remaining * min(1, 4 * engine.threads / (len(windows) - number)))
        best = _best_of(part, incumbent[columns], engine._replace(threads=1), limit)
        values[columns[best.values == 0]] = 0
        return int(np.minimum(part.cost, 0).sum()) if best.bound is None else best.bound

    with ThreadPoolExecutor(engine.threads) as pool:
        bound += sum(pool.map(solve, range(len(windows))))
    reason = f"{engine}, on windows of the pairing model"
    race.prove(Bound(-(-bound // _SCALE) * model.unit, reason))
    return values


def _split(model: Pairing, relaxed: Relaxed, borders: Ints) -> tuple[list[_Window], int]:
    """The windows, with scaled costs that add up to the model's; and the cost of what is in no window."""
    program = relaxed.program
    duals = np.rint(np.minimum(relaxed.duals, 0) * _SCALE).astype(np.int64)
    link_of_row = np.maximum.reduceat(model.begin[program.column], program.row_begins[:-1])
    window_of_row = np.searchsorted(borders, link_of_row, side="right")
    windows, unshared = [], program.cost * _SCALE
    for number in np.unique(window_of_row):
        rows = np.flatnonzero(window_of_row == number)
        columns, part = _rows_of(program, rows)
        charged = np.zeros_like(columns)
        np.add.at(charged, part.column, duals[rows][part.entry_row])
        unshared[columns] -= charged
        windows.append(_Window(columns, replace(part, cost=charged)))
    copies = np.bincount(np.concatenate([window.columns for window in windows]), minlength=len(unshared))
    for columns, part in windows:
        share = unshared[columns] // copies[columns]
        part.cost[:] += share
        unshared[columns] -= share
        copies[columns] -= 1
    return windows, int(unshared.sum())


def _rows_of(program: Program, rows: Ints) -> _Window:
    sizes = np.diff(program.row_begins)[rows]
    row, place = runs(sizes)
    entries = program.row_begins[rows][row] + place
    columns, column = ranks(program.column[entries])
    variables = program.lower[columns], program.upper[columns], program.cost[columns]
    limits = program.row_lower[rows], program.row_upper[rows], np.concatenate(([0], np.cumsum(sizes)))
    return _Window(columns, Program(*variables, *limits, column, program.coefficient[entries], (("p", len(columns)),)))


def _mend(
    model: Pairing, program: Program, values: Ints, border: int, width: int, engine: Engine, deadline: Deadline
) -> Ints:
    """Choose the pairs nearest to a border anew, with all others fixed."""
    distance = np.maximum(model.begin - border, border - model.stop)
    is_free = np.zeros(len(values), dtype=np.bool_)
    is_free[np.argsort(distance, kind="stable")[:width]] = True
    columns, part = _rows_of(program, np.unique(program.entry_row[is_free[program.column]]))
    start = values[columns]
    part = replace(part, lower=np.where(is_free[columns], 0, start), upper=np.where(is_free[columns], 1, start))
    mended = values.copy()
    mended[columns] = _best_of(part, start, engine._replace(threads=1), deadline.within(1)).values
    return mended


def _best_of(program: Program, start: Ints, engine: Engine, deadline: Deadline) -> Finding:
    solutions, bounds = [start], []

    def record(finding: Finding) -> None:
        if finding.values is not None:
            solutions.append(finding.values)
        if finding.bound is not None:
            bounds.append(finding.bound)

    engine.run(program, start, deadline, record)
    return Finding(min(reversed(solutions), key=lambda values: int(program.cost @ values)), max(bounds, default=None))
