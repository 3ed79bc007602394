import csv
import json
import random
import re
import warnings
from dataclasses import replace

import openpyxl
import pytest

from fiberbench import InputError, Instance, InvalidPlan, Mesh, generate, pack, read_plan, solve, write_plan
from fiberbench.formats.files import replacing
from fiberbench.formats.plans import read_saved_plan, verify_file
from fiberbench.model import MeshPlan, Provenance
from tests import support
from tests.formats.editing import edit, rows_of

NAMED = Instance.ring(
    [[1, 2, 3], [3, 1]], 2, nodes=["=A1", "+B", "Cé\x07"], lengths=[1.5, 2, 4], ids=["@x", "-y"]
)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_plans_come_back_whole(tmp_path, suffix):
    idle_fiber = Instance.line([[2, 3, 2]], fibers=[[1, 1], [2, 4]])
    for instance in (
        NAMED,
        generate("gravity"),
        Instance.line([], 2),
        idle_fiber,
        generate("uniform", links=10**9),
    ):
        result = solve(instance, "simple") if instance.wavelengths else pack(instance, "cover")
        write_plan(instance, result, tmp_path / f"plan{suffix}")
        saved = read_saved_plan(tmp_path / f"plan{suffix}", instance)
        assert saved.judge(instance).value == result.value
        assert saved.plan.fibers.tolist() == result.plan.fibers.tolist()
        assert saved.plan.assignments.tolist() == result.plan.assignments.tolist()


def test_the_tables_say_what_the_plan_does_and_names_stay_text(tmp_path):
    result = solve(NAMED)
    write_plan(NAMED, result, tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert [rows[-1][key] for key in ("id", "source", "destination")] == ["'-y", "Cé\x07", "'+B"]
    write_plan(NAMED, result, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    fibers, links = (
        {key: rest for key, *rest in zip(*book[name].values, strict=True)} for name in ("Fibers", "Links")
    )
    assert sum(fibers["length"]) == result.value
    assert sum(map(lambda use, length: use * length * 2, fibers["use"], fibers["length"])) == pytest.approx(
        16, 0.001
    )
    laid = support.loads(result.plan.fibers.tolist(), 3)
    assert (links["source"][0], links["lightpaths"], links["fibers"]) == (
        "=A1",
        [4, 3, 1],
        [laid[1], laid[2], laid[3]],
    )


@pytest.mark.parametrize(
    ("lie", "rule"),
    [({"value": 7}, "value"), ({"lower_bound": 9}, "bound"), ({"optimal": True}, "optimality")],
)
def test_a_file_must_tell_the_truth_about_its_plan(tmp_path, lie, rule):
    instance = Instance.line([[1, 5], [1, 3], [3, 5]], 2)
    (tmp_path / "plan.json").write_text(json.dumps(solve(instance, "simple").to_dict() | lie))
    with pytest.raises(InvalidPlan, match=f"stated {rule}"):
        verify_file(instance, tmp_path / "plan.json")


def test_an_edited_table_is_caught(tmp_path):
    header, path = "demand,first,last,fiber,fiber_first,fiber_last,wavelength\n", tmp_path / "plan.csv"
    instance = Instance.line([[1, 2, 2]], 2, links=3)
    path.write_text(header + "1,1,2,1,1,2,1\n1,1,1,1,1,2,2\n")
    with pytest.raises(InvalidPlan, match="listed as"):
        verify_file(instance, path)
    path.write_text(header + "1,1,2,1,1,2,1\n1,1,2,1,1,3,2\n")
    with pytest.raises(InputError, match="row 3: fiber 1 has other ends"):
        read_plan(path)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def fail():
        with replacing(tmp_path / "plan.json") as temporary:
            temporary.write_text("half")
            raise OSError(28, "No space left on device")

    (tmp_path / "plan.json").write_text("old")
    with pytest.raises(InputError, match="No space"):
        fail()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


LINE = Instance.line([[1, 2, 3], [2, 3]], 2, nodes=["Alder", "Birch", "Cedar", "Dun"], lengths=[8, 4.5, 6])
CROSSING = Instance.line([[1, 3, 2]], fibers=[[1, 3], [1, 2], [2, 3]])
TRIANGLE = Mesh(["A", "B", "C"], [[1, 2], [2, 3], [3, 1]], [[1, 2, 4]])


@pytest.mark.parametrize(
    ("suffix", "sheet", "cells", "rule"),
    [
        (".csv", "Lightpaths", {"source": "Birch", "destination": "Dun"}, "node names"),
        (".csv", "Lightpaths", {"source": "Cedar"}, "node names"),
        (".csv", "Lightpaths", {"id": "east"}, "demand id"),
        (".xlsx", "Lightpaths", {"destination": "Dun"}, "node names"),
        (".xlsx", "Fibers", {"source": "Nowhere"}, "node names"),
        (".xlsx", "Fibers", {"length": 1}, "stated length"),
        (".xlsx", "Links", {"fibers": 1}, "stated fibers"),
        (".xlsx", "Links", {"last": 9}, "links"),
    ],
)
def test_what_a_planner_edits_is_checked(tmp_path, suffix, sheet, cells, rule):
    write_plan(LINE, solve(LINE, "simple"), path := tmp_path / f"plan{suffix}")
    edit(path, sheet, 2, **cells)
    with pytest.raises(InvalidPlan, match=f"^{rule}: .*row 2"):
        verify_file(LINE.replace(ids=["west", "east"]), path)


def test_a_plan_is_valid_with_or_without_the_names_of_its_nodes(tmp_path):
    nameless, path = LINE.replace(nodes=None), tmp_path / "plan.csv"
    for writer, reader in ((LINE, nameless), (nameless, LINE)):
        write_plan(writer, result := solve(writer, "simple"), path)
        assert verify_file(reader, path).value == result.value
    edit(path, "Lightpaths", 2, source=2)
    with pytest.raises(InvalidPlan, match="node names"):
        verify_file(nameless, path)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_plan_gives_back_the_direction_and_the_times_as_typed(tmp_path, suffix):
    line, path = LINE.replace(provenance=Provenance(backward=frozenset({2}))), tmp_path / f"plan{suffix}"
    write_plan(line, solve(line, "simple"), path)
    ends = {(row["source"], row["destination"]) for row in rows_of(path, "Lightpaths")}
    assert ends == {("Alder", "Cedar"), ("Dun", "Birch")}
    assert verify_file(line, path).value == verify_file(LINE, path).value
    jobs = Instance.line([[1, 10]], 2, provenance=Provenance(has_times=True))
    write_plan(jobs, solve(jobs, "simple"), path)
    assert [(int(row["start"]), int(row["end"])) for row in rows_of(path, "Lightpaths")] == [(0, 10)]
    edit(path, "Lightpaths", 2, end=9)
    with pytest.raises(InvalidPlan, match="stated times"):
        verify_file(jobs, path)


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
@pytest.mark.parametrize("instance", [CROSSING, TRIANGLE], ids=["span", "prices"])
def test_a_certificate_proves_what_the_loads_cannot(tmp_path, suffix, instance):
    both_ways = MeshPlan([1, 1, 1], [[1, w, route] for w in (1, 2) for route in ([1], [3, 2])], "pack")
    result = pack(instance, (lambda _: both_ways) if instance is TRIANGLE else "cover")
    path = tmp_path / f"plan{suffix}"
    ((key, numbers),) = result.certificate.items()
    large = [number * (10**17 + 1) for number in numbers] if key == "prices" else numbers
    for certificate, checked in (({key: numbers}, 2), ({key: large}, 2), (None, 1)):
        write_plan(instance, replace(result, certificate=certificate), path)
        assert verify_file(instance, path)[1:] == (2, checked, 2)
    for wrong, message in (
        ([1, 1] if key == "span" else [0, 1, 1], "states the bound 2, but proves only 1"),
        ([1.5, *numbers[1:]], "whole numbers"),
        (numbers[1:], "whole numbers"),
    ):
        write_plan(instance, replace(result, certificate={key: wrong}), path)
        with pytest.raises(InvalidPlan, match=f"^certificate: .*{message}"):
            verify_file(instance, path)


def test_a_bound_for_fewer_wavelengths_is_not_passed_on(tmp_path):
    write_plan(LINE, result := solve(LINE, "simple"), path := tmp_path / "plan.json")
    assert verify_file(LINE, path).stated_bound == result.lower_bound
    assert verify_file(LINE.replace(wavelengths=9), path).stated_bound is None


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_random_damage_gets_a_message_or_leaves_a_valid_plan(tmp_path, suffix):
    draw, path, outcomes = random.Random(0), tmp_path / f"plan{suffix}", set()
    junk = [
        "",
        "0",
        "-1",
        "2",
        "1.5",
        "1e400",
        "9" * 19,
        "null",
        "true",
        "[]",
        "[1]",
        '"x"',
        "|",
        "1 | 1",
        "pack",
    ]
    for instance in (LINE, CROSSING, TRIANGLE, TRIANGLE.replace(wavelengths=3)):
        result = solve(instance, "first-fit") if instance.wavelengths else pack(instance, "best-fit")
        write_plan(instance, replace(result, seconds=0), path)
        whole = path.read_bytes()
        for _ in range(6 if suffix == ".xlsx" else 80):
            path.write_bytes(whole)
            if suffix == ".xlsx":
                book = openpyxl.load_workbook(path)
                draw.choice(draw.choice(list(draw.choice(book.worksheets)))).value = draw.choice(junk)
                book.save(path)
            else:
                pieces = re.split(r"([\w.]+)", whole.decode())
                pieces[draw.randrange(len(pieces))] = draw.choice(junk)
                path.write_text("".join(pieces))
            try:
                with warnings.catch_warnings(action="ignore"):
                    verdict = verify_file(instance, path)
                assert verdict.checked_bound <= verdict.value
                outcomes.add(None)
            except (InputError, InvalidPlan) as error:
                outcomes.add(type(error))
    assert outcomes == {None, InputError, InvalidPlan}


def test_a_workbook_of_the_first_version_still_verifies():
    verdict = verify_file(LINE, support.ROOT / "tests/data/first_version_plan.xlsx")
    assert (verdict.value, verdict.stated_bound, verdict.optimal) == (31, 31, True)
