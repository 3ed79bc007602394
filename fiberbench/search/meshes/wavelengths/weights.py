"""What a negotiation has learned about each cell.

Weights only rise, so between eras they are scaled back, and the rise with them. That cools the search. A cell
soon forgets its own clashes, but its link remembers them, and so finds the price that balances the loads.
"""

import numpy as np
from numpy.typing import NDArray

from fiberbench.model import Ints
from fiberbench.search.meshes.wavelengths.board import FINE

_LONGEST_ROUTE = 4096  # its cost at mean weights; more is finer, but leaves less of the 16 bits for clashes
_RANGE = 16  # a weight begins an era within this factor of the mean
_FIRST_HEAT = 0.25  # more suits long runs, and less short ones
_LEAST_HEAT = 0.001  # less would leave the last clashes where they are
_FORGOTTEN = 0.6  # in an era, of the difference between a cell and its link


class Weights:
    def __init__(self, tolls: Ints, wavelengths: int, most_hops: int) -> None:
        self.unit = FINE * max(4, _LONGEST_ROUTE // max(most_hops, 8))
        """The mean weight of the cells that lightpaths take."""
        by_link = self._clipped(tolls * (self.unit * len(tolls) / int(tolls.sum())))
        self.cells = np.repeat(by_link[:, None], wavelengths, axis=1)
        self.heat = _FIRST_HEAT

    @property
    def by_link(self) -> Ints:
        means: Ints = self.cells.sum(axis=1, dtype=np.int64) // self.cells.shape[1]
        return means

    @property
    def rise(self) -> int:
        """Of a cell's weight, for each move that finds a clash in it."""
        return int(self.heat * self.unit) + 1

    def fade(self, load: Ints) -> None:
        means = self.by_link
        scale = self.unit * int(load.sum()) / int(means @ load)
        faded = self.cells * (scale * (1 - _FORGOTTEN))
        faded += means[:, None] * (scale * _FORGOTTEN)
        self.cells = self._clipped(faded)
        self.heat = max(self.heat * min(scale, 1), _LEAST_HEAT)

    def _clipped(self, weights: NDArray[np.floating]) -> NDArray[np.int32]:
        return weights.clip(self.unit // _RANGE, self.unit * _RANGE).astype(np.int32)
