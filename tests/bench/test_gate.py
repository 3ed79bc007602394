import math
import shutil
from pathlib import Path

import pytest

from fiberbench.bench.gate import compare_values
from fiberbench.bench.rows import Row, read_rows, write_rows
from fiberbench.bench.speed_gate import Timing, compare_times, timings_of_rows, timings_of_workloads
from fiberbench.bench.workloads import Workload, write_timings
from tests.support import ROOT

ROW = Row(
    "f", "i", "minimize", "simple", 12, 10, 10, True, 1.2, 1.2, 1.0, "ok", guarantee_limit=20, digest="a"
)
MINE = """
import time
from fiberbench import approx

def solve(instance):
    time.sleep({seconds})
    return {answer}
"""


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"value": 11}, []),
        ({"best_known": 11, "lower_bound": 9, "proven": False}, []),  # a slow machine
        ({"value": 13}, ["worse value"]),
        ({"guarantee_limit": 11}, ["broken guarantee"]),
        ({"value": None, "status": "invalid"}, ["invalid plan"]),
        ({"value": None, "status": "timeout"}, ["timeout"]),
        ({"best_known": 9, "lower_bound": 9}, ["changed optimum"]),
        ({"best_known": 11, "lower_bound": 11}, ["changed optimum"]),
        ({"instance": "other"}, ["missing row"]),
        ({"instance": "other", "status": "error", "value": None}, ["missing row", "error"]),
        ({"digest": "b"}, ["changed instance"]),
    ],
)
def test_what_counts_as_worse(changes, expected):
    assert [change.what for change in compare_values([ROW._replace(**changes)], [ROW])[0]] == expected


def test_an_exact_run_that_time_stopped_is_no_regression():
    exact = ROW._replace(algorithm="cpsat", value=10, repeatable=False)
    assert compare_values([exact._replace(value=11)], [exact]) == ([], [])


def verdicts(*timings):
    return [change.what for change in compare_times(timings, lambda timing: None)]


def test_slowdowns_and_growth():
    def timing(size, baseline, now, again=math.inf):
        return Timing("simple", "lines", size, baseline, now, lambda: again)

    assert verdicts(timing(10, 1, 1.5)) == []
    assert verdicts(timing(10, 1, 3)) == ["slower"]
    assert verdicts(timing(10, 1, 3, again=0.001)) == []
    assert verdicts(timing(10, 1, 0.15), timing(100, 10, 15)) == ["grows faster"]


def test_a_slower_machine_is_no_regression(tmp_path):
    (timing,) = timings_of_rows(
        tmp_path, [ROW._replace(seconds=5, unit_seconds=0.5)], [ROW._replace(unit_seconds=0.1)]
    )
    assert timing.now == timing.baseline == 10


def test_a_noisy_benchmark_is_measured_again(tmp_path):
    workload, gone = Workload("simple", "uniform", 1_000), Workload("cover", "pack-nested", 1_000)
    write_timings(tmp_path / "now.csv", [(workload, 9.0)], 0.1)
    write_timings(tmp_path / "before.csv", [(workload, 0.1), (gone, 0.1)], 0.1)
    timings, missing = timings_of_workloads(tmp_path / "now.csv", tmp_path / "before.csv")
    assert (timings[0].now, verdicts(*timings), len(missing)) == (90, [], 1)


def test_a_worse_and_a_slower_algorithm_fail_the_gate(cli, cases):
    def bench(folder, seconds, answer):
        Path("mine.py").write_text(MINE.format(seconds=seconds, answer=answer))
        assert cli("bench", "cases/9.json", "-a", "mine.py:solve", "--out", folder)[0] == 0

    bench("good", 0.1, "[0, 1, 2, 3, 4, 5, 6, 7, 7]")
    shutil.copytree("good", "noisy")
    write_rows(
        Path("noisy/ratios.csv"), [row._replace(seconds=9) for row in read_rows(Path("good/ratios.csv"))]
    )
    code, _, err = cli("check", "noisy", "--baseline", "good")
    assert (code, "Measuring again" in err) == (0, True)
    bench("bad", 0.8, "range(9)")
    code, out, _ = cli("check", "bad", "--baseline", "good")
    assert (code, "worse value" in out, "slower" in out) == (1, True, True)
    code, out, _ = cli("check", "good", "--baseline", "bad")
    assert (code, "make baseline" in out) == (0, True)


def test_the_stored_baseline_opens_and_proves_200_instances():
    rows = read_rows(ROOT / "results/baseline/ratios.csv")
    assert len({row.key[:3] for row in rows if row.proven}) >= 200
    assert compare_values(rows, rows) == ([], [])
