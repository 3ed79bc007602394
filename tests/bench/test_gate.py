import json
import random
import shutil
from pathlib import Path

import pytest

from fiberbench import check_run
from fiberbench.bench.calibration import Calibrator
from fiberbench.bench.gate.speed import Timing, compare_times
from fiberbench.bench.gate.timings import Stopwatch, of_rows, of_workloads
from fiberbench.bench.gate.values import compare_values
from fiberbench.bench.outcome import Outcome
from fiberbench.bench.row_files import read_rows, write_rows
from fiberbench.bench.rows import Row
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
    def timing(size, baseline, now, again=None):
        return Timing("simple", "lines", size, baseline, now, again and (lambda: again))

    assert verdicts(timing(10, 1, 1.5)) == []
    assert verdicts(timing(10, 1, 3)) == ["slower"]
    assert verdicts(timing(10, 1, 3, again=0.001)) == []
    assert verdicts(timing(10, 1, 0.15), timing(100, 10, 15)) == ["grows faster"]


def test_noise_does_not_pass_for_growth():
    def growth(small, large):
        return verdicts(
            *(Timing("a", "b", *each, None, noise=0.03) for each in ((10, *small), (100, *large)))
        )

    assert growth((0.24, 0.06), (0.07, 0.09)) == []  # the large one is as quick as it was
    assert growth((0.1, 0.04), (1, 1.5)) == []  # the small one is too short to tell
    assert growth((0.24, 0.06), (0.07, 0.15)) == ["grows faster"]


def test_each_row_keeps_its_best_time(tmp_path, monkeypatch):
    seconds = iter([1, 9, 9, 2])
    monkeypatch.setattr(Stopwatch, "_recall", lambda *_: ())
    monkeypatch.setattr(Stopwatch, "_seconds", lambda *_: next(seconds))
    again = Stopwatch(tmp_path).timer_for([[ROW], [ROW._replace(instance="other")]])
    assert [again(), again()] == [10, 3]


def test_a_row_is_measured_again_on_as_many_threads(cli, cases, monkeypatch):
    for module in ("pools", "gate.timings"):
        monkeypatch.setattr(f"fiberbench.bench.{module}.available_cores", lambda: 3)
    cli("bench", "cases/6.json", "-a", "simple", "--out", "out")
    monkeypatch.setattr(
        "fiberbench.bench.gate.timings.attempt", lambda job, _: Outcome("ok", seconds=job.threads)
    )
    assert Stopwatch(Path("out")).timer_for([read_rows(Path("out/ratios.csv"))])() == 3


def test_a_slower_machine_is_no_regression(tmp_path):
    (timing,) = of_rows(
        Stopwatch(tmp_path), [ROW._replace(seconds=5, unit_seconds=0.5)], [ROW._replace(unit_seconds=0.1)]
    )
    assert timing.now == timing.baseline == 10


def test_a_noisy_benchmark_is_measured_again(tmp_path):
    workload, gone = Workload("simple", "uniform", 1_000), Workload("cover", "pack-nested", 1_000)
    write_timings(tmp_path / "now.csv", [(workload, 9.0)], 0.1)
    write_timings(tmp_path / "before.csv", [(workload, 0.1), (gone, 0.1)], 0.1)
    timings, missing = of_workloads(tmp_path / "now.csv", tmp_path / "before.csv")
    assert (timings[0].now, verdicts(*timings), len(missing)) == (90, [], 1)
    (tmp_path / "now.csv").write_text((tmp_path / "now.csv").read_text()[:-9] + "othercode\n")
    assert verdicts(*of_workloads(tmp_path / "now.csv", tmp_path / "before.csv")[0]) == ["slower"]


def test_a_threefold_slowdown_of_a_quick_call_is_seen(tmp_path):
    for name, seconds in (("now", 0.003), ("before", 0.001)):
        write_timings(tmp_path / name, [(Workload("verify", "uniform", 10_000), seconds)], 0.1)
    (timing,), _ = of_workloads(tmp_path / "now", tmp_path / "before")
    assert verdicts(timing._replace(seconds_again=None)) == ["slower"]


def test_a_slow_calibration_clears_nobody(monkeypatch):
    units = iter([1, 2, 2, 2, 2, 2])
    monkeypatch.setattr("fiberbench.bench.gate.speed.unit_seconds", lambda: next(units))
    assert verdicts(Timing("simple", "lines", 10, 1, 3, lambda: 3)) == ["slower"]


def test_the_unit_is_the_best_of_a_whole_run(monkeypatch):
    units = iter([2, 1, 3, 3])
    monkeypatch.setattr("fiberbench.bench.calibration.unit_seconds", lambda repeat: next(units))
    monkeypatch.setattr("fiberbench.bench.calibration._PAUSE_STEP_SECONDS", 0)
    calibrator = Calibrator()
    assert [calibrator.around(lambda: Outcome("ok")).unit_seconds for _ in range(2)] == [1, 1]


@pytest.fixture
def steady_unit(monkeypatch):
    """A real unit follows the machine's load, which a sleep or a time that is written in does not."""
    for module in ("calibration", "gate.speed"):
        monkeypatch.setattr(f"fiberbench.bench.{module}.unit_seconds", lambda repeat=1: 0.1)


@pytest.mark.usefixtures("steady_unit")
def test_only_the_code_that_ran_clears_a_slow_run(cli, cases):
    assert cli("bench", "cases/9.json", "-a", "quick=boxing[epsilon=1]", "--out", "good")[0] == 0
    shutil.copytree("good", "slow")
    write_rows(
        Path("slow/ratios.csv"), [row._replace(seconds=9) for row in read_rows(Path("good/ratios.csv"))]
    )
    write_rows(
        Path("good/ratios.csv"), [row._replace(seconds=0.5) for row in read_rows(Path("good/ratios.csv"))]
    )
    assert check_run("slow", "good").passed
    manifest = json.loads(Path("slow/run.json").read_text())
    Path("slow/run.json").write_text(json.dumps(manifest | {"source": "other"}))
    assert [change.what for change in check_run("slow", "good").worse] == ["slower"]
    for folder in ("slow", "good"):
        write_timings(Path(folder, "timings.csv"), [(Workload("simple", "uniform", 1_000), 1)], 1)
    assert [change.what for change in check_run("slow", "good").worse] == ["stale timings", "slower"]


def test_another_path_to_a_file_is_no_regression(tmp_path):
    for folder, names in {"a": ["mine.py:f"], "b": ["/x/../mine.py:f"], "c": ["mine.py:g"]}.items():
        (tmp_path / folder).mkdir()
        write_rows(tmp_path / folder / "ratios.csv", [ROW._replace(algorithm=name) for name in names])
    assert check_run(tmp_path / "b", tmp_path / "a")[:2] == ([], [])
    assert not check_run(tmp_path / "c", tmp_path / "a").passed


def noisy_rows(chance, first_seed, repeats, instances, shift=lambda instance: 0):
    plain = ROW._replace(best_known=100, lower_bound=100, guarantee_limit=None, uses_seed=True)
    return [
        plain._replace(
            instance=str(each), seed=first_seed + step, value=100 + each + chance.randrange(6) + shift(each)
        )
        for each in range(instances)
        for step in range(repeats)
    ]


@pytest.mark.parametrize(("repeats", "instances"), [(5, 3), (3, 30), (1, 30)])
def test_noise_passes_and_a_real_loss_fails(repeats, instances):
    chance = random.Random(0)

    def alarms(shift):
        pairs = [
            (noisy_rows(chance, 9, repeats, instances, shift), noisy_rows(chance, 0, repeats, instances))
            for _ in range(30)
        ]
        return sum(bool(compare_values(*pair)[0]) for pair in pairs)

    assert alarms(lambda each: 0) == alarms(lambda each: -5) == 0
    assert alarms(lambda each: 5) == 30


def test_one_ruined_instance_is_not_drowned():
    now = noisy_rows(random.Random(1), 0, 5, 200, lambda each: 20 * (each == 7))
    worse, _ = compare_values(now, noisy_rows(random.Random(2), 0, 5, 200))
    assert [(change.what, change.where) for change in worse] == [("worse value", "7")]


def test_another_seed_is_no_excuse_for_an_algorithm_that_ignores_it():
    assert [each.what for each in compare_values([ROW._replace(seed=5, value=13)], [ROW])[0]] == [
        "worse value"
    ]


@pytest.mark.usefixtures("steady_unit")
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
