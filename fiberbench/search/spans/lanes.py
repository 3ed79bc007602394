"""Lanes: fibers laid end to end, so that a gap in a lane costs nothing and fibers split and join freely."""

import numpy as np

from fiberbench.arrays.sorting import stable_order
from fiberbench.model import Ints
from fiberbench.runtime.jit import kernel
from fiberbench.search.chance import Random, random_bits

_LOOK_BACK = 16


def lanes_of(start: Ints, end: Ints, links: int, random: Random) -> Ints:
    """A lane for each fiber, mostly behind one that has just ended. An end may be in the second lap."""
    leaves_at = np.where(end > links, end - links, end)
    return _assign(start, end, stable_order(start), leaves_at, stable_order(leaves_at), links, random)


@kernel
def _assign(
    start: Ints, end: Ints, by_start: Ints, leaves_at: Ints, by_leaving: Ints, links: int, random: Random
) -> Ints:
    lane_of, idle, free_until = np.empty_like(start), np.empty_like(start), np.full(len(start), links)
    lanes = idle_count = left = 0
    for fiber in by_start:
        if end[fiber] > links:
            lane_of[fiber], free_until[lanes] = lanes, start[fiber]
            lanes += 1
    for fiber in by_start:
        if end[fiber] > links:
            continue
        while leaves_at[by_leaving[left]] <= start[fiber]:
            idle[idle_count] = lane_of[by_leaving[left]]
            idle_count, left = idle_count + 1, left + 1
        chosen = -1
        for place in range(idle_count - 1, max(-1, idle_count - _LOOK_BACK), -1):
            if free_until[idle[place]] >= end[fiber]:
                chosen = place
                if random_bits(random) & 1:
                    break
        if chosen < 0:
            lane_of[fiber] = lanes
            lanes += 1
        else:
            lane_of[fiber] = idle[chosen]
            idle_count -= 1
            for place in range(chosen, idle_count):
                idle[place] = idle[place + 1]
    return lane_of
