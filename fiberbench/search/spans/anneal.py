"""Shorten a plan by simulated annealing."""

import numpy as np

from fiberbench.intervals.bounds import load_bound
from fiberbench.intervals.layout import Channels, Layout, trim
from fiberbench.intervals.spans import Spans
from fiberbench.race import LengthRace
from fiberbench.runtime.deadline import Deadline
from fiberbench.runtime.jit import kernel
from fiberbench.search.chance import Random, accepts, random_bits, seeded
from fiberbench.search.spans.costs import FULL_FIBER, Cells, Costs, cells_of, costs_of, price, shift_load
from fiberbench.search.spans.lanes import lanes_of
from fiberbench.search.spans.schedule import Round, rounds
from fiberbench.search.spans.tracks import (
    MEAN_LENGTH,
    TRACK,
    Small,
    Stretch,
    Tracks,
    advance,
    empty_stretch,
    exchange,
    find_stretch,
    pick_partner,
    tracks_of,
)

_QUENCH_HEATS = (0.05, 0.025, 0.01)
_QUENCH_SWEEPS = 150  # at each heat: with fewer, the setting up takes most of the time


def anneal(race: LengthRace, deadline: Deadline, seed: int, moves: int | None = None) -> None:
    """Each cooling starts from the race's best plan; each round lines the fibers up in lanes anew."""
    if not deadline.remaining:
        return
    spans, layout, random = race.spans, race.best, seeded(seed)
    cells, stretch = cells_of(spans), empty_stretch(spans)
    load = float(spans.load.mean())
    for this in rounds(len(spans), deadline, moves):
        if not this.progress:
            layout = race.best
        layout, shortest = _round(spans, layout, cells, stretch, this.sweeps, _heat(this, load), random)
        race.offer(shortest)


def quench(spans: Spans) -> Layout:
    """A good plan for a few dozen lightpaths, from nothing and in about a millisecond."""
    layout = best = trim(spans, Channels(np.arange(len(spans)), np.zeros_like(spans.start)))
    cells, stretch, random, least = cells_of(spans), empty_stretch(spans), seeded(0), load_bound(spans)
    for heat in _QUENCH_HEATS:
        if best.length > least:
            layout, shortest = _round(spans, layout, cells, stretch, _QUENCH_SWEEPS, heat, random)
            best = min(best, shortest, key=lambda each: each.length)
    return best


def _round(
    spans: Spans, layout: Layout, cells: Cells, stretch: Stretch, sweeps: int, heat: float, random: Random
) -> tuple[Layout, Layout]:
    """The last plan, and the shortest on the way."""
    width = min(spans.wavelengths, len(spans))
    lane = lanes_of(layout.start, layout.end, spans.links, random)[layout.fiber]
    lanes = int(lane.max()) + 2  # one is empty, so that a new fiber can open anywhere
    tracks = tracks_of(spans, lane * width + layout.wavelength, lanes * width)
    costs = costs_of(spans, cells, lane, lanes, width)
    best = tracks.paths[:, TRACK].copy()
    _sweep(tracks, costs, stretch, sweeps, int(heat * FULL_FIBER * MEAN_LENGTH / width), random, best)
    last, shortest = (
        trim(spans, Channels(*np.divmod(track.astype(np.int64), width)))
        for track in (tracks.paths[:, TRACK], best)
    )
    return last, min(shortest, last, key=lambda each: each.length)


def _heat(this: Round, load: float) -> float:
    """The more lightpaths share a link, the more sweeps it takes to win back what heat has undone."""
    hottest = min(max(0.006 * (this.cooling_sweeps / load) ** (1 / 3), 0.001), 0.06)
    return float(hottest / 6**this.progress)


@kernel
def _sweep(
    tracks: Tracks, costs: Costs, stretch: Stretch, sweeps: int, temperature: int, random: Random, best: Small
) -> None:
    """Try one exchange for each lightpath, so many times, and leave the shortest plan seen in ``best``."""
    width = np.uint32(len(costs.rise))
    length = shortest = 0
    for _ in range(sweeps):
        for path in range(len(tracks.paths)):
            bits = random_bits(random)
            partner = pick_partner(tracks, path, bits)
            rows = find_stretch(tracks, path, partner, stretch)
            if rows:
                own, other = (
                    int(np.uint32(tracks.paths[path, TRACK]) // width),
                    int(np.uint32(partner) // width),
                )
                if own == other:
                    exchange(tracks, partner, stretch)
                elif accepts(price(costs, stretch, rows, own, other), temperature, bits):
                    length += shift_load(costs, stretch, rows, own, other)
                    exchange(tracks, partner, stretch)
            advance(tracks, path)
        if length < shortest:
            shortest = length
            for path in range(len(best)):
                best[path] = tracks.paths[path, TRACK]
