import math

import numpy as np
import pytest

from fiberbench import InputError, Instance, approx, generate, verify
from fiberbench.approx._boxing import EPSILONS
from fiberbench.formats.plans.span_tables import count_on_links
from tests import support


@pytest.mark.parametrize("family", ["uniform", "short", "long", "clique", "nested", "hub"])
@pytest.mark.parametrize(("wavelengths", "epsilon"), [(2, 0.5), (4, 0.25), (8, 0.2), (3, 0.1)])
def test_the_bound_on_each_link_where_strips_are_cut(family, wavelengths, epsilon):
    instance = generate(family, links=2_000, demands=40_000, wavelengths=wavelengths)
    plan, links = approx.boxing(instance, epsilon), np.arange(1, 2_001)
    verify(instance, plan)
    needed = count_on_links(instance.lightpaths, links) / wavelengths
    assert needed.max() > 4 / epsilon**2, "too light for strips"
    additive = 4 * math.log2(2 * wavelengths) * math.log2(2 / epsilon) / epsilon**2
    assert (count_on_links(plan.fibers, links) <= (1 + 4 * epsilon) * needed + additive).all()


def test_strips_make_a_clique_nearly_tight():
    instance = generate("clique", links=10_000, demands=100_000, wavelengths=8)
    needed = count_on_links(instance.lightpaths, np.arange(1, 10_001)) / 8
    assert verify(instance, approx.boxing(instance, 0.05)) < 1.15 * needed.sum()


def test_free_spaces_keep_the_excess_from_growing_with_the_depth():
    tree = [
        [first + 1, first + size]
        for size in (2**level for level in range(12))
        for first in range(0, 2048, size)
    ]
    instance = Instance.line(tree, wavelengths=12)
    assert count_on_links(approx.boxing(instance, 0.5).fibers, np.arange(1, 2049)).max() <= 2


@pytest.mark.parametrize("topology", ["line", "ring"])
def test_without_epsilon_the_best_is_taken(topology):
    for seed in range(60):
        instance = support.random_instance(seed, topology, most_links=30, most_demands=80, most_count=3)
        each = [verify(instance, approx.boxing(instance, epsilon)) for epsilon in EPSILONS]
        assert verify(instance, approx.boxing(instance)) == min(each)


@pytest.mark.parametrize("epsilon", [0, -1, 1.5, float("nan")])
def test_epsilon_is_checked(epsilon):
    with pytest.raises(InputError, match="epsilon"):
        approx.boxing(generate("gap"), epsilon)
