"""Instances whose optimum is known because every wavelength of every fiber is filled."""

import numpy as np

from fiberbench.families.draws import Draws
from fiberbench.families.recipe import Size, spans
from fiberbench.model import Ints

PIECES_PER_WAVELENGTH = 4


def fiber_count(size: Size) -> int:
    return max(1, size.lightpaths // (PIECES_PER_WAVELENGTH * size.wavelengths))


def fill(draws: Draws, fibers: Ints, size: Size) -> Ints:
    """Cut each wavelength of each fiber at random nodes, into about ``size.lightpaths`` pieces in all."""
    tracks = np.repeat(fibers, size.wavelengths, axis=0)
    stride = int(fibers.max()) + 1
    origin = np.arange(len(tracks)) * stride
    openings = origin + tracks[:, 0]
    for _ in range(8):  # a cut that falls on another is drawn again
        missing = max(0, size.lightpaths - len(openings))
        cut = draws.between(0, len(tracks) - 1, missing)
        openings = np.union1d(openings, origin[cut] + draws.between(tracks[cut, 0], tracks[cut, 1], missing))
    track, first = np.divmod(openings, stride)
    is_last = np.append(track[1:] != track[:-1], True)
    last = np.where(is_last, tracks[track, 1], np.roll(first, -1) - 1)
    return spans(first, last)[draws.order(len(first))]


def total_length(fibers: Ints) -> int:
    return int((fibers[:, 1] - fibers[:, 0] + 1).sum())
