import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from fiberbench import read
from fiberbench.bench.cases import Generated, cases_from
from fiberbench.bench.gate import failures
from fiberbench.bench.jobs import Outcome
from fiberbench.bench.rows import read_rows, rows_of
from fiberbench.report.tables import by_family
from tests import support

PROGRAM = [sys.executable, "-m", "fiberbench"]
LOGGING = """
import os, time
from pathlib import Path
import helper

def solve(instance):
    Path({log!r} + str(instance.lightpath_count)).write_text(str(os.getppid()))
    with open({log!r}, "a") as log:
        print(instance.lightpath_count, file=log)
    while instance.lightpath_count == 8 and Path({log!r} + ".hold").exists():
        time.sleep(0.05)
    return helper.labels(instance)
"""


def write_logging_algorithm():
    Path("mine.py").write_text(LOGGING.format(log=str(Path("log").resolve())))
    Path("helper.py").write_text("def labels(instance):\n    return range(instance.lightpath_count)\n")
    Path("log").touch()
    Path("log.hold").touch()


def calls():
    return sorted(map(int, Path("log").read_text().split()))


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_true_ratios_are_against_the_optimum(cli, cases):
    code, out, _ = cli("bench", cases, "-a", "simple", "--out", "out", "--jobs", 2)
    assert (code, "4 proven, 0 unproven" in out) == (0, True)
    for row, path in zip(read_rows(Path("out/ratios.csv")), sorted(Path(cases).iterdir()), strict=True):
        assert row.best_known == row.lower_bound == support.least_fiber(read(path))
        assert row.ratio_low == row.ratio_high == pytest.approx(row.value / row.best_known)
    assert json.loads(Path("out/run.json").read_text())["finished"]


def test_an_unproven_instance_gives_a_range_and_no_true_ratio():
    (case,) = cases_from(Generated("uniform", 20, 100, 4, 0), "uniform")
    bound = case.simple_bound
    (row,) = rows_of(
        case, Outcome("ok", bound + 10, bound), {"simple": Outcome("ok", bound + 20, bound, 0.1)}
    )
    assert (row.proven, row.ratio_low, row.ratio_high) == (
        False,
        (bound + 20) / (bound + 10),
        (bound + 20) / bound,
    )
    assert by_family([row]).rows[0][3:7] == ["0", "", "", f"{row.ratio_low:.3f}–{row.ratio_high:.3f}"]


def test_a_broken_guarantee_and_a_disagreement_fail_the_run():
    (case,) = cases_from(Generated("uniform", 20, 100, 4, 0), "uniform")
    bound = case.simple_bound

    def found(**outcomes):
        return [change.what for change in failures(list(rows_of(case, None, outcomes)))]

    assert found(simple=Outcome("ok", 2 * bound, bound)) == []
    assert found(simple=Outcome("ok", 2 * bound + 1, bound)) == ["broken guarantee"]
    assert found(cpsat=Outcome("ok", bound, bound), milp=Outcome("ok", bound + 1, bound + 1)) == [
        "solvers disagree"
    ]


def test_failures_harm_no_other_row(cli, cases):
    Path("bad.py").write_text(
        "import os\n"
        "def solve(instance):\n"
        "    size = instance.lightpath_count\n"
        "    while size == 6: pass\n"
        "    if size == 7: os.abort()\n"
        "    return [0] * size if size == 8 else range(size)\n"
        "def other(instance):\n"
        "    raise KeyError('oops')\n"
    )
    code, _, _ = cli(
        "bench", cases, "-a", "bad.py:solve", "-a", "bad.py:other", "-a", "simple", "--time-limit", 1
    )
    rows = read_rows(Path("results/latest/ratios.csv"))
    assert code == 1
    assert [row.status for row in rows[::3]] == ["timeout", "error", "invalid", "ok"]
    assert all("KeyError: 'oops' (bad.py, line 8)" in row.detail for row in rows[1::3])
    assert {row.status for row in rows[2::3]} == {"ok"}


def test_an_error_is_tried_again(cli, cases):
    Path("mine.py").write_text("def solve(instance):\n    return list(open('labels').read())\n")
    for expected in ("error", "ok"):
        cli("bench", "cases/6.json", "-a", "mine.py:solve")
        assert read_rows(Path("results/latest/ratios.csv"))[0].status == expected
        Path("labels").write_text("abcdef")


def test_a_killed_run_goes_on_and_an_edit_runs_again(cli, cases):
    write_logging_algorithm()
    arguments = ["bench", cases, "-a", "mine.py:solve", "--time-limit", "100"]
    first = subprocess.Popen([*PROGRAM, *arguments])
    try:
        wait_for(lambda: 8 in calls())
        code, _, err = cli(*arguments)
        assert (code, "another run" in err) == (2, True)
        children = psutil.Process(first.pid).children(recursive=True)
    finally:
        first.kill()
        first.wait()
    wait_for(lambda: not any(child.is_running() and child.status() != "zombie" for child in children))
    with Path("results/latest/journal.jsonl").open("a") as journal:
        journal.write('{"key": "torn')
    Path("log.hold").unlink()
    assert cli(*arguments)[0] == 0
    assert calls() == [6, 7, 8, 8, 9]
    assert "8 reused" in cli(*arguments)[2]
    Path("helper.py").write_text(Path("helper.py").read_text() + "# edited\n")
    assert "4 reused" in cli(*arguments)[2]  # the optima
    assert len(calls()) == 9


def test_a_cluster_that_loses_a_worker_gives_the_same_values(cli, cases, tmp_path_factory):
    write_logging_algorithm()
    elsewhere = tmp_path_factory.mktemp("cluster")
    shared = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "s.json",
    ]

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *shared]
        return subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0")]
    try:
        wait_for(lambda: (elsewhere / "s.json").exists() and (elsewhere / "s.json").read_text().endswith("}"))
        processes += [start("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
        arguments = ["bench", cases, "-a", "mine.py:solve", "-a", "search", "--time-limit", "100"]
        address = json.loads((elsewhere / "s.json").read_text())["address"]
        processes.append(subprocess.Popen([*PROGRAM, *arguments, "--scheduler", address, "--out", "cluster"]))
        wait_for(lambda: 8 in calls())
        os.kill(int(Path("log8").read_text()), signal.SIGKILL)
        Path("log.hold").unlink()
        assert processes[-1].wait(180) == 0
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert calls().count(8) == 2
    cli(*arguments, "--out", "local")
    cluster, local = (
        [row[:10] for row in read_rows(Path(name, "ratios.csv"))] for name in ("cluster", "local")
    )
    assert cluster == local
