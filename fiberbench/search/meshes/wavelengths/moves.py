"""A move takes a lightpath out, and puts it back on the cheapest route of any wavelength."""

from typing import Any, NamedTuple

from fiberbench.model import Ints
from fiberbench.runtime.jit import kernel, step, unsigned
from fiberbench.search.chance import Random, random_bits
from fiberbench.search.meshes.wavelengths.board import (
    Board,
    Journals,
    catch_up,
    clashing_hop,
    heft_on,
    note,
    price,
    unlist,
)
from fiberbench.search.meshes.wavelengths.corridors import Corridors
from fiberbench.search.meshes.wavelengths.paths import Paths
from fiberbench.search.meshes.wavelengths.routing import (
    Indices,
    Network,
    cheapest_along,
    cheapest_at,
    relax,
    start_at,
    trace,
)
from fiberbench.search.meshes.wavelengths.signals import announce, announced
from fiberbench.search.meshes.wavelengths.vectors import INFINITE, prefetch

_MOST_PASSES = 24  # over all arcs, there and back; more would find longer detours, and hold up the clock
_NEWS_EVERY = 4  # moves; more often, and the threads' caches would fight over the counters


class Rules(NamedTuple):
    focus: int
    """Of 256 moves, so many go to a clash. The others go round all lightpaths, which shortens detours."""
    rise: int
    """Of a cell's weight, for each move that finds a clash in it."""
    last_rise: int
    """On top of that, divided among the clashes, so that the last few are pressed hard."""
    patience: int
    """One in so many moves of a clashing lightpath may leave its corridor."""
    chain: int
    """So many times in a row, the next move goes to a lightpath that the last one pushed into a clash."""


class Mover(NamedTuple):
    """One thread."""

    number: int
    members: Ints
    random: Random
    route: Indices


@kernel
def negotiate(
    network: Network,
    corridors: Corridors,
    paths: Paths,
    board: Board,
    journals: Journals,
    mover: Mover,
    rules: Rules,
    moves: int,
) -> None:
    """Until the moves are made, nothing clashes, the journal is full, or another thread has stopped."""
    tally, table, stop = board.tally[0], board.table, len(journals.entries)
    last_move, last_entry = tally.moves + moves, journals.entries.shape[1] - 3 * len(mover.route)
    pushed, depth = -1, 0
    while True:
        is_over = tally.moves == last_move or tally.written > last_entry
        is_news_time = is_over or tally.moves % _NEWS_EVERY == 0
        catch_up(board, journals, mover.number, is_news_time)
        if is_over or not tally.clashes or is_news_time:
            announce(journals.written, mover.number, tally.written)
            if is_over or not tally.clashes or announced(journals.written, stop):
                announce(journals.written, stop, 1)
                return
        tally.moves += 1
        bits = random_bits(mover.random)
        if pushed >= 0 and depth < rules.chain:
            hop, depth = pushed, depth + 1
        else:
            hop, depth = clashing_hop(board, paths, bits >> 8) if bits & 255 < rules.focus else -1, 0
        if hop < 0:
            tally.turn = tally.turn + 1 if tally.turn + 1 < len(mover.members) else 0
            soon = paths.rows[mover.members[min(tally.turn + 2, len(mover.members) - 1)]]
            prefetch(paths.links, soon.begin)
            prefetch(corridors.arcs, corridors.begin[soon.demand] + 16)
        path = paths.rows[mover.members[tally.turn] if hop < 0 else paths.owner[hop]]

        held, is_clashing = 0, False
        for hop in range(unsigned(path.begin), unsigned(path.begin + path.hops)):
            cell = unsigned(paths.links[hop] * table.width + path.lane)
            price(board, cell, 1, heft_on(board, paths.links[hop], path))
            held += table.cost[cell]
            if board.cells[cell].left < 0:
                is_clashing = True
                note(board, journals, mover.number, cell, 0, rules.rise + rules.last_rise // tally.clashes)
        is_wide = is_clashing and (bits >> 45) * rules.patience >> 18 == 0
        held = min(held, INFINITE - 1)
        lane, hops = _choose(network, corridors, paths, board, mover.route, path, held, is_wide, bits >> 40)
        for hop in range(unsigned(path.begin), unsigned(path.begin + path.hops)):
            price(board, unsigned(paths.links[hop] * table.width + path.lane), 0, 0)
        pushed = _shift(paths, board, journals, mover, path, lane, hops) if hops else -1


@step
def _choose(
    network: Network,
    corridors: Corridors,
    paths: Paths,
    board: Board,
    route: Indices,
    path: Any,
    held: int,
    is_wide: bool,
    turn: int,
) -> tuple[int, int]:
    """The wavelength and hops of a better place, whose links are left in ``route``; or no hops."""
    table, move = board.table, board.tally[0].moves
    begin, end = corridors.begin[path.demand], corridors.end[path.demand]
    if begin >= 0:
        start_at(table, path.source, move)
        relax(table, network, corridors.arcs, begin, end, move)
        for _ in range(_MOST_PASSES if is_wide else 0):
            if not relax(table, network, network.everywhere, 0, len(network.everywhere), move):
                break
        cost, lane = cheapest_at(table, path.target, move, turn)
        if cost < held or (cost == held and lane != path.lane):
            hops = trace(table, network, path.source, path.target, lane, move, route)
            if 0 < hops <= path.room:
                return lane, hops
        elif cost < INFINITE and not is_wide:
            return 0, 0
    # The route is fixed, or the best one found is of no use: try it as it is, and the spares.
    spares, chosen, hops = corridors.spares, 0, 0
    for spare in range(spares.first[path.demand] - 1, spares.first[path.demand + 1]):
        links, begin, end = paths.links, path.begin, path.begin + path.hops
        if spare >= spares.first[path.demand]:
            links, begin, end = corridors.spare_links, spares.begins[spare], spares.begins[spare + 1]
        cost, lane = cheapest_along(table, links, begin, end, turn)
        if (cost < held or (cost == held and lane != path.lane)) and end - begin <= path.room:
            held, chosen, hops = cost, lane, end - begin
            for hop in range(hops):
                route[hop] = links[end - 1 - hop]
    return chosen, hops


@step
def _shift(
    paths: Paths, board: Board, journals: Journals, mover: Mover, path: Any, lane: int, hops: int
) -> int:
    """Returns a hop of another of this thread's lightpaths, in a cell that was full, or -1."""
    for hop in range(path.begin, path.begin + path.hops):
        link = paths.links[hop]
        cell = link * board.table.width + path.lane
        unlist(board, paths, cell, hop)
        note(board, journals, mover.number, cell, -1, heft_on(board, link, path))
    pushed = -1
    path.lane, path.hops = lane, hops
    for hop in range(path.begin, path.begin + hops):
        link = paths.links[hop] = mover.route[path.begin + hops - 1 - hop]
        cell = link * board.table.width + lane
        paths.older[hop], board.newest[cell] = board.newest[cell], hop
        note(board, journals, mover.number, cell, 1, heft_on(board, link, path))
        if board.cells[cell].left <= 0 and paths.older[hop] >= 0:
            pushed = paths.older[hop]
    return pushed
