import random
from functools import partial
from importlib import import_module

import pytest

from fiberbench import InputError, Instance, InvalidPlan, Result, approx, pack, solve
from fiberbench.solving.parameters import split_parameters, with_parameters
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


def test_a_function_gets_what_its_signature_names():
    got = []

    def both(instance, time_limit, *, seed=9, other=1):
        got.append((seed, time_limit, other))
        return range(3)

    solve(LINE, both, seed=4, time_limit=2)
    solve(LINE, partial(both, seed=7), seed=4)
    solve(LINE, lambda seed, **others: got.append(others) or range(3))
    assert got == [(4, 2, 1), (7, 10, 1), {}]


def test_parameters_in_the_name(tmp_path):
    (tmp_path / "mine.py").write_text("def solve(instance, labels, seed):\n    return [*labels, seed]\n")
    assert solve(LINE, f"{tmp_path}/mine.py:solve[labels=(1, 1)]").value == 4
    assert solve(LINE, f"{tmp_path}/mine.py:solve[labels=ab]").value == 6
    for parameters, message in [("label=1", "label"), ("labels=ab|cd", "several"), ("1", "key=value")]:
        with pytest.raises(InputError, match=message):
            solve(LINE, f"{tmp_path}/mine.py:solve[{parameters}]")


@pytest.mark.parametrize(
    "value", [1, -0.5, "a", "1", "true", "a,b=c]", "", True, None, (1, 2), [1, [2]], {"a": 1}]
)
def test_a_parameter_survives_being_written(value):
    assert split_parameters(with_parameters("a.py:f", {"k": value, "z": 0})) == (
        "a.py:f",
        {"k": [value], "z": [0]},
    )


def test_helpers_named_like_the_standard_library_are_the_users_alone(tmp_path):
    (tmp_path / "json").mkdir()
    for name, source in {
        "heapq.py": "import heapq, queue, json.more, between\n"
        "def solve(instance):\n"
        "    from queue import ONE\n"
        "    return heapq.nsmallest(3, [queue.ONE, json.more.TWO, between.ONE + ONE + 1])\n",
        "queue.py": "ONE = 1",
        "between.py": "from queue import ONE",
        "json/__init__.py": "",
        "json/more.py": "TWO = 2",
    }.items():
        (tmp_path / name).write_text(source)
    assert solve(LINE, f"{tmp_path}/heapq.py:solve").value == 6
    assert hasattr(import_module("queue"), "Queue")
