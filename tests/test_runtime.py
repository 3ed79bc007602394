import operator
import os
import shutil
import subprocess
import sys
import time

import pytest

from fiberbench.runtime.sharing import shared, sharing
from fiberbench.runtime.workers import Worker, WorkerFailed, WorkerStopped
from tests.support import ROOT


def test_a_worker_outlives_errors_crashes_and_hangs():
    worker = Worker()
    with pytest.raises(WorkerFailed, match="ZeroDivisionError"):
        worker.call(operator.truediv, 1, 0)
    with pytest.raises(WorkerFailed, match="exit code 7"):
        worker.call(os._exit, 7)
    with pytest.raises(WorkerStopped):
        worker.call(time.sleep, 60, timeout=0.3)
    assert worker.call(operator.add, 1, 2) == 3
    worker.close()


def test_the_first_run_compiles_elsewhere_if_the_package_cannot_be_written(tmp_path):
    package = shutil.copytree(ROOT / "fiberbench", tmp_path / "fiberbench", ignore=lambda *_: ["__pycache__"])
    (package / "__pycache__").touch()  # a file in the folder's place stops even root
    (tmp_path / "a.json").write_text('{"demands": [[1, 2]], "wavelengths": 1}')
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-m", "fiberbench", "solve", "a.json", "-a", "simple"]
    first, second = (
        subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
        for _ in range(2)
    )
    assert "Compiling" in first.stderr
    assert "Compiling" not in second.stderr
    assert "simple, 0." in first.stdout  # the seconds of compiling are not reported


def test_an_answer_is_shared_only_for_the_same_object_and_within_the_block():
    copy, one, other = shared(list), [1], [2]
    with sharing():
        answer = copy(one)
        assert copy(one) is answer
        assert copy(other) == other
    assert copy(other) is not copy(other)


@pytest.mark.parametrize("engine", ["cpsat_engine", "pulp_engine"])
def test_a_solver_process_starts_without_numba(engine):
    code = f"import sys, fiberbench.engines.{engine}; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
