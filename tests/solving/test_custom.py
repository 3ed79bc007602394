import random

import pytest

from fiberbench import InputError, Instance, InvalidPlan, Result, approx, pack, solve
from tests import support

LINE = Instance.line([[1, 2, 2], [5, 6]], 2)


def test_labels_are_colored_and_trimmed():
    assert solve(LINE, lambda instance: ["a", "a", "a"]).plan.fibers.tolist() == [[1, 2], [5, 6]]
    assert solve(LINE, lambda instance: (label for label in (7, -1, 7))).value == 6


@pytest.mark.parametrize("answer", [None, [1, 2], "abc", [[1], [2], [3]]])
def test_other_answers_are_invalid(answer):
    with pytest.raises(InvalidPlan, match="one fiber label for each of the 3"):
        solve(LINE, lambda instance: answer)


@pytest.mark.parametrize("topology", ["line", "ring"])
def test_labels_are_accepted_exactly_when_they_can_be_colored(topology):
    for seed in range(120):
        instance = support.random_instance(seed, topology, most_demands=9)
        paths = support.paths_of(instance)
        labels = random.Random(seed).choices([0, 1], k=len(paths))
        groups = [
            [path for path, label in zip(paths, labels, strict=True) if label == each] for each in (0, 1)
        ]
        if all(support.is_colorable(group, instance.wavelengths) for group in groups):
            length = sum(support.length_of(instance, set().union(*group)) for group in groups)
            assert solve(instance, lambda _, labels=labels: labels).value == length / 1000
        else:
            with pytest.raises(InvalidPlan, match=r"overload|coloring"):
                solve(instance, lambda _, labels=labels: labels)


def test_three_arcs_that_meet_pairwise_do_not_fit_two_wavelengths():
    with pytest.raises(InvalidPlan, match="cannot be colored"):
        solve(Instance.ring([[1, 2], [2, 3], [3, 1]], 2, links=3), lambda instance: [0, 0, 0])


def test_packing_labels_are_fiber_numbers():
    instance = Instance.line([[1, 2], [2, 3]], fibers=[[1, 3], [2, 3]])
    assert pack(instance, lambda _: [1, 2]).value == 1
    for labels, rule in (([2, 1], "containment"), ([0, 1], "labels")):
        with pytest.raises(InvalidPlan, match=rule):
            pack(instance, lambda _, labels=labels: labels)


def test_a_users_own_claims_are_not_believed():
    instance = Instance.line([[1, 5], [1, 3], [3, 5]], 2)
    result = solve(instance, lambda each: Result("mine", approx.simple(each), 1, 1, True, 0))
    assert (result.value, result.lower_bound, result.optimal) == (8, 6, False)


def test_errors_name_the_users_line(tmp_path):
    (tmp_path / "mine.py").write_text("def solve(instance):\n    return 1 / 0\n")
    for name, message in [
        ("mine.py:solve", r"ZeroDivisionError.*mine.py, line 2"),
        ("mine.py:other", "no function 'other'"),
        ("mine.py", "name the function"),
        ("gone.py:solve", "no such file"),
    ]:
        with pytest.raises(InputError, match=message):
            solve(LINE, str(tmp_path / name))
