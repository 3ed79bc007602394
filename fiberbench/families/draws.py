"""Random integers that are the same on every machine and in every NumPy release."""

import numpy as np

from fiberbench.model import Ints


class Draws:
    """Built on PCG64's raw output, which NumPy keeps fixed; its distributions may change."""

    def __init__(self, seed: int) -> None:
        self._bits = np.random.PCG64(seed)

    def between(self, low: int | Ints, high: int | Ints, count: int) -> Ints:
        """Uniform from ``low`` to ``high``, both included."""
        raw = (self._bits.random_raw(count) >> np.uint64(1)).astype(np.int64)
        return low + raw % (high - low + 1)

    def one(self, low: int, high: int) -> int:
        return int(self.between(low, high, 1)[0])

    def weighted(self, weights: Ints, count: int) -> Ints:
        """Indices, each as likely as its weight."""
        limits = np.cumsum(weights)
        return np.searchsorted(limits, self.between(0, int(limits[-1]) - 1, count), side="right")

    def order(self, count: int) -> Ints:
        return np.argsort(self._bits.random_raw(count), kind="stable")
