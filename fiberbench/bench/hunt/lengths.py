"""For a fixed pair of plans, the lengths of the links that set them furthest apart."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import linprog

from fiberbench.model import Instance, Ints
from fiberbench.solving.catalog import Guarantee

MOST_LENGTH = 10_000
"""Of a link, where the shortest is 1: the fourth digit of a ratio is not worth longer numbers."""

_MARGIN = 2  # between unequal lightpaths: rounding the nodes' positions moves each length by less than 1


def steeper_lengths(instance: Instance, bad: Ints, good: Ints, limit: Guarantee) -> Iterator[Ints]:
    """``bad`` and ``good`` are two plans' fibers. The algorithm may answer otherwise on the new lengths.

    So there are three guesses: that it heeds no lengths, that it heeds only which lightpath is longer, and
    that it stays the same halfway there.
    """
    gain = _links_of(bad, instance.links).sum(axis=0)
    cost = limit.factor * _links_of(good, instance.links).sum(axis=0) + limit.networks
    share = np.where(cost > 0, gain / np.maximum(cost, 1), 0)
    yield np.where(np.arange(instance.links) == share.argmax(), MOST_LENGTH, 1)

    lengths = np.ones(instance.links) if instance.lengths is None else instance.lengths
    paths = _links_of(instance.demands, instance.links)
    steps = np.diff(paths[np.argsort(paths @ lengths, kind="stable")], axis=0)
    is_tie = steps @ lengths == 0
    # A ratio is linear once its denominator is fixed (Charnes and Cooper).
    total = MOST_LENGTH * cost.max()
    best = linprog(
        -gain,
        A_ub=-steps[~is_tie],
        b_ub=np.full((~is_tie).sum(), -_MARGIN),
        A_eq=np.vstack((cost, steps[is_tie])),
        b_eq=np.append(total, np.zeros(is_tie.sum())),
        bounds=(1, total),
    )
    if best.success:
        for guess in (best.x, (best.x + lengths * total / (cost @ lengths)) / 2):
            yield np.maximum(np.diff(np.rint(np.cumsum(guess)), prepend=0), 1).astype(np.int64)


def _links_of(spans: Ints, links: int) -> Ints:
    """A row of 0 and 1 for each span."""
    first, last = spans[:, :1], spans[:, 1:2]
    return ((np.arange(1, links + 1) - first) % links <= (last - first) % links).astype(np.int64)
