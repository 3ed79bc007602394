import pickle

import numpy as np
import pytest

import fiberbench
from fiberbench import InputError, InputWarning, Instance, Plan


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"demands": [[0, 2]]}, "demand 1.*numbered from 1"),
        ({"demands": [[1, 2], [1, 6]], "links": 5}, "demand 2.*outside links 1 to 5"),
        ({"demands": [[3, 2]]}, "only a ring"),
        ({"demands": [[1, 2, 0]]}, "count must be at least 1"),
        ({"demands": [[1, 2.5]]}, "demand 1: last must be a whole number"),
        ({"demands": [[1, True]]}, "whole number"),
        ({"demands": [[1]]}, "demand 1 must be"),
        ({"demands": "1-2"}, "must be a list"),
        ({"demands": [[1, 10**30]]}, "over the limit"),
        ({"demands": [[1, 10**10 + 1]]}, "the limit"),
        ({"demands": [[1, 1, 15_000_000]] * 2}, "limit of 20,000,000"),
        ({"demands": [[1, 1, 10**7]], "lengths": [10**12]}, "overflow"),
        ({"wavelengths": 0}, "at least 1"),
        ({"topology": "ring"}, "needs `links`"),
        ({"topology": "tree"}, "topology"),
        ({"lengths": [1, -1]}, "link 2"),
        ({"lengths": [1, float("nan")]}, "link 2"),
        ({"lengths": [1, 1], "links": 3}, "3 links by"),
        ({"nodes": ["A", "B", "A"]}, "'A' appears 2 times"),
        ({"nodes": ["A", "B", "\ud800"]}, "Unicode"),
        ({"fibers": [[2, 1]]}, "fiber 1"),
        ({"ids": ["a", "b"]}, "2 ids for 1"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance(**{"topology": "line", "demands": [[1, 2]], "wavelengths": 2} | arguments)


def test_lengths_add_up_exactly():
    assert fiberbench.solve(Instance.line([[1, 3]], 1, lengths=[0.1, 0.2, 0.3]), "simple").value == 0.6
    with pytest.warns(InputWarning, match="rounded to 1.235"):
        assert Instance.line([[1, 1]], lengths=[1.23456]).lengths[0] == 1.235


def test_an_instance_cannot_change():
    rows = np.array([[1, 2]])
    instance = Instance.line(rows, 2)
    rows[0, 0] = 2
    assert instance == Instance.line([(1, 2, 1)], 2)
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(pickle.dumps(instance)).demands[0, 0] = 2


def test_the_plan_file_has_the_documented_keys():
    content = fiberbench.solve(Instance.line([[1, 2, 2]], 2), "simple").to_dict()
    assert content.pop("seconds") >= 0
    assert sorted(content.pop("assignments")) == [[1, 1, 1], [1, 1, 2]]
    assert content == {
        "format": "fiberbench-plan/1",
        "problem": "minimize",
        "algorithm": "simple",
        "value": 2,
        "lower_bound": 2,
        "optimal": True,
        "wavelengths": 2,
        "fibers": [[1, 2]],
    }
    with pytest.raises(InputError, match="assignment 1"):
        Plan([[1, 2]], [[1, 1]])


def test_every_public_name_loads():
    assert all(getattr(fiberbench, name) for name in fiberbench.__all__)
    assert not hasattr(fiberbench, "nothing")
