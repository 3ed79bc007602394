"""Pack with fewer wavelengths: take some away, and anneal until nothing sticks out of its fiber."""

import numpy as np

from fiberbench.arrays.sorting import ranks
from fiberbench.intervals.layout import Channels, colored
from fiberbench.intervals.packing import Packing
from fiberbench.model import Ints
from fiberbench.race import PackingRace
from fiberbench.runtime.deadline import Deadline
from fiberbench.runtime.jit import kernel, step
from fiberbench.search.chance import Random, accepts, random_bits, seeded
from fiberbench.search.spans.schedule import rounds
from fiberbench.search.spans.tracks import (
    END,
    MEAN_LENGTH,
    START,
    TRACK,
    Stretch,
    Tracks,
    advance,
    empty_stretch,
    exchange,
    find_stretch,
    pick_partner,
    tracks_of,
)

_HOTTEST, _COLDEST = 0.05, 0.005
_MOST_TRACKS = 50_000_000


def squeeze(race: PackingRace, deadline: Deadline, seed: int) -> None:
    """Aim a step below the best plan: a bold one at first, and smaller after each cooling that fails."""
    packing, random = race.packing, seeded(seed)
    spans = packing.spans
    if not deadline.remaining or len(packing.fiber_start) * race.value > _MOST_TRACKS:
        return
    position = np.rint(spans.position / spans.length.mean() * MEAN_LENGTH).astype(np.int64) + np.arange(
        spans.links + 1
    )
    stretch, boldness = empty_stretch(spans), 2
    while deadline.remaining:
        target = race.value
        for this in rounds(len(spans), deadline, None):
            if not this.progress:
                boldness *= 1 + (target < race.value)
                lowest = race.bound.value if race.enough is None else race.enough
                target = race.value - max(1, (race.value - lowest) // boldness)
                tracks, room = _narrowed(packing, race.best, target, position)
            heat = _HOTTEST * (_COLDEST / _HOTTEST) ** this.progress
            if _sweep(tracks, room, position, stretch, this.sweeps, int(heat * MEAN_LENGTH), random):
                race.offer(colored(spans, tracks.paths[:, TRACK].astype(np.int64) // target))
                break
        else:
            return


def _narrowed(packing: Packing, channels: Channels, target: int, position: Ints) -> tuple[Tracks, Ints]:
    """The tracks, and the [left, right] of each. Those of the wavelengths taken away have no room at all."""
    kept = len(packing.fiber_start) * target
    track = channels.group * target + channels.wavelength
    over = channels.wavelength >= target
    dropped, place = ranks(channels.wavelength[over] * len(packing.fiber_start) + channels.group[over])
    track[over] = kept + place
    room = np.zeros((kept + len(dropped), 2), dtype=np.int64)
    room[:kept] = np.repeat(
        position[np.column_stack((packing.fiber_start, packing.fiber_end))], target, axis=0
    )
    return tracks_of(packing.spans, track, len(room)), room


@kernel
def _sweep(
    tracks: Tracks,
    room: Ints,
    position: Ints,
    stretch: Stretch,
    sweeps: int,
    temperature: int,
    random: Random,
) -> bool:
    """Return whether every lightpath has come to lie inside its track's room."""
    paths = tracks.paths
    outside = 0
    for path in range(len(paths)):
        outside += _overhang(
            room, paths[path, TRACK], position[paths[path, START]], position[paths[path, END]]
        )
    for _ in range(sweeps):
        for path in range(len(paths)):
            bits = random_bits(random)
            partner = pick_partner(tracks, path, bits)
            rows = find_stretch(tracks, path, partner, stretch)
            change = 0
            for row in range(rows):
                left, right = position[stretch.alone[row, 0]], position[stretch.alone[row, 1]]
                worse = _overhang(room, partner, left, right) - _overhang(
                    room, paths[path, TRACK], left, right
                )
                change += -worse if stretch.alone[row, 2] else worse
            if rows and accepts(change, temperature, bits):
                exchange(tracks, partner, stretch)
                outside += change
                if not outside:
                    return True
            advance(tracks, path)
    return False


@step
def _overhang(room: Ints, track: int, left: int, right: int) -> int:
    return right - left - max(0, int(min(right, room[track, 1]) - max(left, room[track, 0])))
