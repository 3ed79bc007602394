import csv
import json

import openpyxl
import pytest

from fiberbench import InputError, Instance, InvalidPlan, generate, pack, read_plan, solve, write_plan
from fiberbench.formats.files import replacing
from fiberbench.formats.plans import read_saved_plan, verify_file
from tests import support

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
