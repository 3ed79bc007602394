"""Cuts for the pairing model: 2k+1 lightpaths on one link form at most k pairs."""

from functools import cache
from typing import NamedTuple

import numpy as np

from fiberbench.model import Floats, Ints

_MOST_TO_ENUMERATE = 12


class Blossoms(NamedTuple):
    """For each pair its two lightpaths and their overlap [begin, stop); and the links worth looking at."""

    earlier: Ints
    later: Ints
    begin: Ints
    stop: Ints
    links: Ints

    def separate(self, values: Floats) -> list[tuple[Ints, int]]:
        fractional = np.flatnonzero(np.abs(values - np.rint(values)) > 1e-6)
        begin, stop = self.begin[fractional], self.stop[fractional]
        found: set[tuple[int, ...]] = set()
        for link in self.links:
            if len(pairs := fractional[(begin <= link) & (link < stop)]) >= 3:
                paths, ends = np.unique([self.earlier[pairs], self.later[pairs]], return_inverse=True)
                weights = np.zeros((len(paths), len(paths)))
                weights[tuple(ends.reshape(2, -1))] = values[pairs]
                found.update(tuple(paths[members].tolist()) for members in _overfull_sets(weights))
        return [(self._pairs_among(np.array(paths)), len(paths) // 2) for paths in sorted(found)]

    def _pairs_among(self, paths: Ints) -> Ints:
        one, other = (paths[side] for side in np.triu_indices(len(paths), k=1))
        columns: Ints = np.searchsorted(self.earlier, one) + other - one - 1
        return columns


def _overfull_sets(weights: Floats) -> list[Ints]:
    """The odd set that is most over its limit, in each connected component."""
    reaches = weights + weights.T + np.eye(len(weights)) > 0
    for _ in range(len(weights).bit_length()):
        reaches = reaches @ reaches
    sets = []
    for root in np.unique(reaches.argmax(axis=1)):
        component = np.flatnonzero(reaches[root])
        if len(subsets := _odd_subsets(len(component))):
            excess = (subsets @ weights[np.ix_(component, component)] * subsets).sum(axis=1) - subsets.sum(
                axis=1
            ) // 2
            if excess.max() > 1e-3:
                sets.append(component[subsets[excess.argmax()] > 0])
    return sets


@cache
def _odd_subsets(size: int) -> Floats:
    if size > _MOST_TO_ENUMERATE:
        return np.ones((size % 2, size))
    subsets = np.arange(1 << size)[:, None] >> np.arange(size) & 1
    return np.array(subsets[subsets.sum(axis=1) % 2 == 1], dtype=np.float64)
