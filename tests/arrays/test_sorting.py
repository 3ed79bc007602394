import numpy as np
import pytest

from fiberbench.arrays.sorting import ranks, stable_order


@pytest.mark.parametrize("count", [0, 30, 5000])
@pytest.mark.parametrize("bits", [0, 1, 11, 12, 23, 50, 51, 62])
def test_orders_and_ranks_are_those_of_numpy(count, bits):
    random = np.random.default_rng(bits)
    keys = random.choice(random.integers(0, 2**bits, 2000), count)
    assert np.array_equal(stable_order(keys), np.argsort(keys, kind="stable"))
    for ours, theirs in zip(ranks(keys), np.unique(keys, return_inverse=True), strict=True):
        assert np.array_equal(ours, theirs)
