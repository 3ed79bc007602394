"""Shorten a plan by simulated annealing."""

import numpy as np

from fiberbench.intervals.layout import Channels, trim
from fiberbench.race import LengthRace
from fiberbench.runtime.deadline import Deadline
from fiberbench.runtime.jit import kernel
from fiberbench.search.chance import Random, accepts, random_bits, seeded
from fiberbench.search.spans.costs import FULL_FIBER, Costs, cells_of, costs_of, price, shift_load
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


def anneal(race: LengthRace, deadline: Deadline, seed: int, moves: int | None = None) -> None:
    """Each cooling starts from the race's best plan; each round lines the fibers up in lanes anew."""
    if not deadline.remaining:
        return
    spans, layout, random = race.spans, race.best, seeded(seed)
    width = min(spans.wavelengths, len(spans))
    cells, stretch = cells_of(spans), empty_stretch(spans)
    load = float(spans.load.mean())
    for this in rounds(len(spans), deadline, moves):
        if not this.progress:
            layout = race.best
        lane = lanes_of(layout.start, layout.end, spans.links, random)[layout.fiber]
        lanes = int(lane.max()) + 2  # one is empty, so that a new fiber can open anywhere
        tracks = tracks_of(spans, lane * width + layout.wavelength, lanes * width)
        costs = costs_of(spans, cells, lane, lanes, width)
        best = tracks.paths[:, TRACK].copy()
        _sweep(tracks, costs, stretch, this.sweeps, _temperature(this, width, load), random, best)
        layout, shortest = (
            trim(spans, Channels(*np.divmod(track.astype(np.int64), width)))
            for track in (tracks.paths[:, TRACK], best)
        )
        race.offer(min(shortest, layout, key=lambda each: each.length))


def _temperature(this: Round, width: int, load: float) -> int:
    """The more lightpaths share a link, the more sweeps it takes to win back what heat has undone."""
    hottest = min(max(0.006 * (this.cooling_sweeps / load) ** (1 / 3), 0.001), 0.06)
    heat = hottest / 6**this.progress
    return int(heat * FULL_FIBER * MEAN_LENGTH / width)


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
