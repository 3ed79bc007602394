import numpy as np
import pytest

from fiberbench.intervals.min_tree import ABSENT, assign, first_at_most, min_tree, minimum


# Either side of each size at which the tree gains a level.
@pytest.mark.parametrize("size", [1, 15, 16, 17, 255, 256, 257, 4095, 4096])
def test_the_tree_answers_as_a_scan_does(size):
    random = np.random.default_rng(size)
    values = random.integers(-size, size, size)
    tree = min_tree(values)
    for _ in range(1500):
        index = int(random.choice([random.integers(size), values.argmin()]))
        values[index] = random.choice([ABSENT, random.integers(-size, size)])
        assign(tree, index, values[index])
        begin, stop = sorted(random.integers(0, size + 1, 2))
        assert minimum(tree, begin, stop) == values[begin:stop].min(initial=ABSENT)
        most = values[begin:stop].min(initial=size) - random.integers(2)
        hits = np.flatnonzero(values[begin:] <= most)
        assert first_at_most(tree, begin, most) == (begin + hits[0] if len(hits) else -1)
