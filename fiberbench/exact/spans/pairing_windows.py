"""The pairing model on a long line, one window of links at a time (Lagrangian decomposition).

Each window keeps its own rows. A pair that reaches into several windows has a copy in each, and its
saving is shared out among them. However it is shared, the windows' optima add up to a lower bound;
shared by the LP's duals, they lose next to nothing.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fiberbench.arrays.sorting import ranks, runs
from fiberbench.engines.engine import Engine
from fiberbench.engines.findings import INFEASIBLE, Finding
from fiberbench.engines.program import Program
from fiberbench.engines.relaxation import Relaxed
from fiberbench.exact.spans.pairing import Pairing
from fiberbench.intervals.layout import trim
from fiberbench.intervals.spans import load_of
from fiberbench.model import Bound, Ints
from fiberbench.race import LengthRace
from fiberbench.runtime.deadline import Deadline

_SCALE = 1024  # the duals are rounded to this many parts, so that the bound is worked out in integers
_PAIRS_PER_WINDOW = 900


class _Window(NamedTuple):
    columns: Ints
    program: Program


def solve_by_windows(
    race: LengthRace, model: Pairing, relaxed: Relaxed, engine_now: Callable[[], Engine], deadline: Deadline
) -> None:
    """Double the windows' width until the bound meets the plan or one window is all that is left."""
    width = _PAIRS_PER_WINDOW
    if int(relaxed.program.cost[-1]) * _SCALE * len(relaxed.values) >= 2**62:
        return
    values = (relaxed.values > 1 - 1e-6).astype(np.int64)
    while deadline.remaining and len(borders := _borders(model, relaxed, width)):
        half = deadline.within(deadline.remaining / 2)
        values = _improve(model, relaxed, values, borders, engine_now(), half)
        race.offer(trim(race.spans, model.decode(values)))
        if deadline.remaining:
            engine = engine_now()
            bound = _bound(model, relaxed, borders, engine, deadline)
            race.prove(Bound(bound * model.unit, f"{engine}, on windows of the pairing model"))
        width *= 2


def _borders(model: Pairing, relaxed: Relaxed, width: int) -> Ints:
    """Nodes about ``width`` pairs apart, which few pairs run through, far from the fractional ones."""
    is_fractional = relaxed.is_fractional[:-1]
    links = model.spans.links
    harm = load_of(model.begin + 1, model.stop, links)
    begin, stop = model.begin[is_fractional], model.stop[is_fractional]
    reach = np.mean(model.spans.end - model.spans.start)
    for margin in (0, int(reach), int(2 * reach), int(4 * reach)):
        harm += 5 * load_of(np.maximum(begin + 1 - margin, 0), np.minimum(stop + margin, links), links)
    begins = np.sort(model.begin)
    borders, done = [], 0
    while len(begins) - done > 2 * width:
        low, high = begins[done + width // 2] + 1, begins[done + 2 * width] + 2
        if high > links:
            break
        borders.append(low + int(np.argmin(harm[low:high])))
        done = int(np.searchsorted(begins, borders[-1]))
    return np.array(borders, dtype=np.int64)


def _improve(
    model: Pairing, relaxed: Relaxed, values: Ints, borders: Ints, engine: Engine, deadline: Deadline
) -> Ints:
    """Choose the pairs inside each window anew. Those across a border stay, so the windows cannot clash."""
    program, windows = relaxed.program, []
    first, last = (np.searchsorted(borders, link, side="right") for link in (model.begin, model.stop - 1))
    window_of = np.append(np.where(first == last, first, -1), -1)
    window_of_entry, row_of_entry = window_of[program.column], program.entry_row
    for number in np.setdiff1d(window_of[relaxed.is_fractional], -1):
        columns, part = _rows_of(program, np.unique(row_of_entry[window_of_entry == number]))
        is_free, kept = window_of[columns] == number, values[columns]
        part = replace(part, lower=np.where(is_free, 0, kept), upper=np.where(is_free, 1, kept))
        windows.append(_Window(columns, part))
    improved = values.copy()
    for (columns, part), (found, _) in _solve_each(windows, relaxed, engine, deadline):
        if found is not None and part.cost @ found < part.cost @ values[columns]:
            is_free = part.lower < part.upper
            improved[columns[is_free]] = found[is_free]
    return improved


def _bound(model: Pairing, relaxed: Relaxed, borders: Ints, engine: Engine, deadline: Deadline) -> int:
    windows, total = _split(model, relaxed, borders)
    for (_, part), (_, bound) in _solve_each(windows, relaxed, engine, deadline):
        total += int(np.minimum(part.cost, 0).sum()) if bound is None else bound
    return -(-total // _SCALE)


def _solve_each(
    windows: list[_Window], relaxed: Relaxed, engine: Engine, deadline: Deadline
) -> list[tuple[_Window, Finding]]:
    """A thread for each window, the most fractional first, since a few take most of the time."""
    is_fractional, lone = relaxed.is_fractional, engine._replace(threads=1, trusts_relaxation=True)
    windows = sorted(windows, key=lambda window: -is_fractional[window.columns].sum())

    def solve(window: _Window) -> Finding:
        findings: list[Finding] = []
        lone.run(window.program, None, deadline.within(0.7 * deadline.remaining), findings.append)
        solutions = [finding.values for finding in findings if finding.values is not None]
        bounds = [bound for _, bound in findings if bound is not None and bound != INFEASIBLE]
        return Finding(solutions[-1] if solutions else None, max(bounds, default=None))

    with ThreadPoolExecutor(engine.threads) as pool:
        return list(zip(windows, pool.map(solve, windows), strict=True))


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
    terms, blocks = (column, program.coefficient[entries]), (("p", len(columns)),)
    return _Window(columns, Program(*variables, *limits, *terms, blocks, program.is_whole[columns]))
