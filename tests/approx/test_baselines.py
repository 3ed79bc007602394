from collections import Counter
from itertools import combinations

import pytest

from fiberbench import Instance, approx, solve, verify
from fiberbench.families import adversarial
from fiberbench.families.recipe import Size
from fiberbench.intervals.scheduling import longest_tracks
from fiberbench.intervals.spans import spans_of
from tests import support


def test_first_fit_is_the_plain_scan():
    for seed in range(300):
        instance = support.random_instance(seed, most_links=15, most_demands=30, most_count=3)
        fibers = []
        for path in sorted(
            support.paths_of(instance), key=lambda path: (-support.length_of(instance, path), min(path))
        ):
            room = (fiber for fiber in fibers if all(fiber[link] < instance.wavelengths for link in path))
            if (fiber := next(room, None)) is None:
                fibers.append(fiber := Counter())
            fiber.update(path)
        expected = sum(support.length_of(instance, fiber) for fiber in fibers) / 1000
        assert verify(instance, approx.first_fit(instance)) == expected


def test_each_track_is_the_longest_of_what_is_left():
    for seed in range(150):
        spans = spans_of(support.random_instance(seed, most_links=10, most_demands=9))
        track = longest_tracks(spans.start, spans.end, spans.length, len(spans))
        for number in range(track.max() + 1):
            left = (track >= number).nonzero()[0]
            disjoint = (
                list(group)
                for size in range(1, len(left) + 1)
                for group in combinations(left, size)
                if (spans.end[list(group[:-1])] <= spans.start[list(group[1:])]).all()
            )
            assert spans.length[track == number].sum() == max(spans.length[group].sum() for group in disjoint)


@pytest.mark.parametrize(("algorithm", "factor"), [(approx.first_fit, 4), (approx.greedy_tracking, 3)])
def test_guarantees_on_known_optima(algorithm, factor):
    for instance, optimum in support.known_cases("minimize"):
        value = verify(instance, algorithm(instance))
        assert value >= optimum
        assert instance.is_ring or value <= factor * optimum


def test_tracks_go_by_length_and_not_by_number():
    instance = Instance.line([[1, 9], [1, 9], [1, 1], [5, 5], [9, 9]], 2)
    assert verify(instance, approx.greedy_tracking(instance)) == 9 + 3


@pytest.mark.parametrize(
    ("family", "algorithm", "limit"),
    [
        (adversarial.against_first_fit, approx.first_fit, lambda width: 3 * width / (width + 1)),
        (adversarial.against_tracking, approx.greedy_tracking, lambda width: 2),
        (adversarial.against_simple, approx.simple, lambda width: 2),
    ],
)
@pytest.mark.parametrize("wavelengths", [2, 3, 4, 9])
def test_an_adversarial_family_nears_its_limit(family, algorithm, limit, wavelengths):
    draft = family(None, Size(1, 1, wavelengths))
    instance = Instance.line(draft.demands, wavelengths, lengths=draft.lengths)
    value, good = verify(instance, algorithm(instance)), solve(instance, "search", iterations=20).value
    assert (
        0.998 * limit(wavelengths) < value / good <= value / support.load_bound(instance) < limit(wavelengths)
    )
