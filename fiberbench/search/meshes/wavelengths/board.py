"""What one thread knows of the cells, which are the pairs of a link and a wavelength.

Each thread moves its own lightpaths on its own board, and reads in the others' journals what they did. Nobody
waits, for news that comes late causes at worst a clash, and clashes are allowed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fiberbench.model import Ints
from fiberbench.runtime.jit import kernel, step, unsigned
from fiberbench.search.meshes.wavelengths.paths import Paths
from fiberbench.search.meshes.wavelengths.routing import Indices, Table
from fiberbench.search.meshes.wavelengths.signals import APART, announced
from fiberbench.search.meshes.wavelengths.vectors import INFINITE, aligned

FINE = 256  # steps of a weight in one step of a cost; also the whole of a share

_CELL = np.dtype([("weight", np.int32), ("left", np.int32), ("heft", np.int32)])
_ENTRY = np.dtype([("place", np.uint32), ("load", np.int32), ("amount", np.int32)])
_TALLY = np.dtype([(name, np.int64) for name in ("clashes", "listed", "written", "turn", "moves")])


class Board(NamedTuple):
    table: Table
    fibers: Ints
    free_share: int
    cells: NDArray[Any]
    """The weight, and the fibers left, which are negative in a clash, and the heft of its lightpaths."""
    newest: NDArray[np.int32]
    """By cell: the hop of this thread's lightpaths that came last, or -1. ``Paths.older`` leads on."""
    crowded: Indices
    """Cells that had a clash when they were listed."""
    is_listed: NDArray[np.bool_]
    tally: NDArray[Any]


class Journals(NamedTuple):
    entries: NDArray[Any]
    """By thread."""
    written: Ints
    """A counter for each thread, and a last one that tells all to stop."""
    read: Ints
    """By reader and writer."""


def empty_board(nodes: int, fibers: Ints, width: int, free_share: int) -> Board:
    size = len(fibers) * width
    table = Table(width, aligned(size), aligned((nodes + 1) * width), np.full(nodes, -1))
    cells, newest, crowded, is_listed = (
        np.zeros(size, kind) for kind in (_CELL, np.int32, np.uint32, np.bool_)
    )
    return Board(table, fibers, free_share, cells, newest, crowded, is_listed, np.zeros(8, _TALLY))


def empty_journals(threads: int, entries: int) -> Journals:
    counters, read = np.zeros((threads + 1) * APART, np.int64), np.zeros((threads, threads + APART), np.int64)
    return Journals(np.zeros((threads, entries), _ENTRY), counters, read)


@kernel
def lay_out(board: Board, paths: Paths, is_own: NDArray[np.bool_], weight: NDArray[np.int32]) -> None:
    """Begin anew, from the lightpaths and the weights by link and wavelength."""
    tally, width = board.tally[0], board.table.width
    tally.clashes = tally.listed = 0
    for link in range(len(weight)):
        for lane in range(weight.shape[1]):
            place = link * width + lane
            cell = board.cells[place]
            cell.weight, cell.left, cell.heft = weight[link, lane], board.fibers[link], 0
            board.newest[place], board.is_listed[place] = -1, False
            price(board, unsigned(place), 0, 0)
    for number in range(len(is_own)):
        path = paths.rows[number]
        for hop in range(path.begin, path.begin + path.hops):
            place = unsigned(paths.links[hop] * width + path.lane)
            change(board, place, 1, heft_on(board, paths.links[hop], path))
            if is_own[number]:
                paths.older[hop], board.newest[place] = board.newest[place], hop


@step
def heft_on(board: Board, link: int, path: Any) -> int:
    """Among several fibers, there is nearly always some light lightpath to push away."""
    return path.heft if board.fibers[link] == 1 else 0


@step
def price(board: Board, place: int, load: int, heft: int) -> None:
    """Set the cell's cost, as if it had so much less load and heft."""
    cell = board.cells[place]
    in_the_way = 1 - cell.left - load
    penalty = FINE * in_the_way + cell.heft - heft if in_the_way > 0 else 0
    share = board.free_share + ((FINE - board.free_share) * penalty >> 8)
    board.table.cost[place] = min(1 + (cell.weight * share >> 16), INFINITE)


@step
def change(board: Board, place: int, load: int, amount: int) -> None:
    """A lightpath of this heft comes (1) or goes (-1), or else (0) the weight rises by the amount."""
    cell, tally = board.cells[place], board.tally[0]
    tally.clashes += max(0, load - cell.left) - max(0, -cell.left)
    cell.left -= load
    cell.heft += load * amount
    cell.weight = min(cell.weight + (0 if load else amount), FINE * INFINITE)
    price(board, place, 0, 0)
    if cell.left < 0 and not board.is_listed[place]:
        board.is_listed[place], board.crowded[tally.listed] = True, place
        tally.listed += 1


@step
def note(board: Board, journals: Journals, thread: int, place: int, load: int, amount: int) -> None:
    """Write a change down. It takes effect, for the writer too, in ``catch_up``."""
    entry = journals.entries[thread, board.tally[0].written]
    entry.place, entry.load, entry.amount = place, load, amount
    board.tally[0].written += 1


@step
def catch_up(board: Board, journals: Journals, thread: int, with_all: bool) -> None:
    for writer in range(0 if with_all else thread, len(journals.entries) if with_all else thread + 1):
        written = board.tally[0].written if writer == thread else announced(journals.written, writer)
        for line in range(journals.read[thread, writer], written):
            entry = journals.entries[writer, line]
            change(board, entry.place, entry.load, entry.amount)
        journals.read[thread, writer] = written


@step
def clashing_hop(board: Board, paths: Paths, bits: int) -> int:
    """A random hop of this thread's lightpaths in a random crowded cell, or -1. Uses 32 of the bits."""
    tally = board.tally[0]
    while tally.listed:
        place = (bits & 0xFFFFFF) * tally.listed >> 24
        cell = board.crowded[place]
        hop: int = board.newest[cell]
        if board.cells[cell].left < 0 and hop >= 0:
            sharing = board.fibers[cell // unsigned(board.table.width)] - board.cells[cell].left
            for _ in range((bits >> 24 & 255) * sharing >> 8):
                hop = paths.older[hop] if paths.older[hop] >= 0 else board.newest[cell]
            return hop
        tally.listed -= 1
        board.is_listed[cell], board.crowded[place] = False, board.crowded[tally.listed]
    return -1


@step
def unlist(board: Board, paths: Paths, cell: int, hop: int) -> None:
    if board.newest[cell] == hop:
        board.newest[cell] = paths.older[hop]
        return
    newer = board.newest[cell]
    while paths.older[newer] != hop:
        newer = paths.older[newer]
    paths.older[newer] = paths.older[hop]
