"""What one thread knows of the cells, which are the pairs of a link and a wavelength.

Each thread moves its own lightpaths on its own board, and reads in the others' journals what they did. Nobody
waits, for news that comes late causes at worst a clash, and clashes are allowed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fiberbench.model import Ints
from fiberbench.runtime.jit import kernel, step
from fiberbench.search.meshes.paths import Paths
from fiberbench.search.meshes.routing import Indices, Table
from fiberbench.search.meshes.signals import APART, announced
from fiberbench.search.meshes.vectors import INFINITE, aligned, unsigned

FINE = 256  # steps of a weight in one step of a cost

_CELL = np.dtype([("weight", np.int32), ("left", np.int32)])
_ENTRY = np.dtype([("link", np.uint32), ("lane", np.uint32), ("load", np.int32), ("rise", np.int32)])
_TALLY = np.dtype([(name, np.int64) for name in ("clashes", "listed", "written", "turn", "moves")])


class Board(NamedTuple):
    table: Table
    base: Ints
    """By link: what a cell costs besides its weight."""
    free_share: int
    cells: NDArray[Any]
    """The weight, and the fibers left, which are negative in a clash."""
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


def empty_board(nodes: int, base: Ints, width: int, free_share: int) -> Board:
    size = len(base) * width
    table = Table(width, aligned(size), aligned((nodes + 1) * width), np.full(nodes, -1))
    cells, newest, crowded, is_listed = (
        np.zeros(size, kind) for kind in (_CELL, np.int32, np.uint32, np.bool_)
    )
    return Board(table, base, free_share, cells, newest, crowded, is_listed, np.zeros(8, _TALLY))


def empty_journals(threads: int, entries: int) -> Journals:
    counters, read = np.zeros((threads + 1) * APART, np.int64), np.zeros((threads, threads + APART), np.int64)
    return Journals(np.zeros((threads, entries), _ENTRY), counters, read)


@kernel
def lay_out(
    board: Board, paths: Paths, members: Ints, weight: NDArray[np.int32], left: NDArray[np.int32]
) -> None:
    """Begin anew, from each link's and wavelength's weight and fibers left."""
    tally, width = board.tally[0], board.table.width
    tally.clashes = tally.listed = 0
    for link in range(len(weight)):
        for lane in range(weight.shape[1]):
            cell = link * width + lane
            board.cells[cell].weight = board.cells[cell].left = 0
            board.newest[cell], board.is_listed[cell] = -1, False
            change(board, link, lane, -left[link, lane], weight[link, lane])
    for member in members:
        path = paths.rows[member]
        for hop in range(path.begin, path.begin + path.hops):
            cell = paths.links[hop] * width + path.lane
            paths.older[hop], board.newest[cell] = board.newest[cell], hop


@step
def price(board: Board, link: int, cell: int, without: int) -> None:
    """Set the cell's cost, as if it had so many lightpaths fewer."""
    share = FINE if board.cells[cell].left + without <= 0 else board.free_share
    board.table.cost[cell] = min(board.base[link] + (board.cells[cell].weight * share >> 16), INFINITE)


@step
def change(board: Board, link: int, lane: int, load: int, rise: int) -> None:
    place = unsigned(link * board.table.width + lane)
    cell, tally = board.cells[place], board.tally[0]
    tally.clashes += max(0, load - cell.left) - max(0, -cell.left)
    cell.left -= load
    cell.weight = min(cell.weight + rise, FINE * INFINITE)
    price(board, link, place, 0)
    if cell.left < 0 and not board.is_listed[place]:
        board.is_listed[place], board.crowded[tally.listed] = True, place
        tally.listed += 1


@step
def note(board: Board, journals: Journals, thread: int, link: int, lane: int, load: int, rise: int) -> None:
    """Write a change down. It takes effect, for the writer too, in ``catch_up``."""
    entry = journals.entries[thread, board.tally[0].written]
    entry.link, entry.lane, entry.load, entry.rise = link, lane, load, rise
    board.tally[0].written += 1


@step
def catch_up(board: Board, journals: Journals, thread: int, with_all: bool) -> None:
    for writer in range(0 if with_all else thread, len(journals.entries) if with_all else thread + 1):
        written = board.tally[0].written if writer == thread else announced(journals.written, writer)
        for place in range(journals.read[thread, writer], written):
            entry = journals.entries[writer, place]
            change(board, entry.link, entry.lane, entry.load, entry.rise)
        journals.read[thread, writer] = written


@step
def clashing_hop(board: Board, paths: Paths, fibers: Ints, bits: int) -> int:
    """A random hop of this thread's lightpaths in a random crowded cell, or -1. Uses 32 of the bits."""
    tally = board.tally[0]
    while tally.listed:
        place = (bits & 0xFFFFFF) * tally.listed >> 24
        cell = board.crowded[place]
        hop: int = board.newest[cell]
        if board.cells[cell].left < 0 and hop >= 0:
            sharing = fibers[cell // unsigned(board.table.width)] - board.cells[cell].left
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
