"""One algorithm on one instance, in a child process, so that a crash or a hang harms nothing else."""

import atexit
import math
import tempfile
import threading
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from fiberbench.bench.calibration import unit_seconds
from fiberbench.bench.user_code import UserCode
from fiberbench.bench.versions import source_digest
from fiberbench.errors import InputError, InvalidPlan
from fiberbench.families import generate
from fiberbench.model import AnyPlan, Instance, Number, Problem, Result
from fiberbench.runtime.user_files import add_to_path
from fiberbench.runtime.workers import Worker, WorkerFailed, WorkerStopped, send
from fiberbench.solving import custom, pack, solve
from fiberbench.verifier import verify

Status = Literal["ok", "invalid", "error", "timeout"]

_SETUP_SECONDS = 180  # for importing, compiling and verifying, which no time limit covers
_GRACE_SECONDS = 1.5
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

stopping = threading.Event()
"""Set to end all running jobs at once."""
_own = threading.local()
_calibrating = threading.Lock()


class Job(NamedTuple):
    instance: Instance
    problem: Problem
    algorithm: str | UserCode
    time_limit: float
    keywords: dict[str, Any]
    """For ``solve`` or ``pack``."""
    threads: int = 1


class Outcome(NamedTuple):
    status: Status
    value: Number | None = None
    lower_bound: Number | None = None
    seconds: float | None = None
    detail: str = ""
    is_our_fault: bool = False
    plan: AnyPlan | None = None
    unit_seconds: float | None = None


def attempt(job: Job) -> Outcome:
    """The plan is verified again here, out of reach of whatever the algorithm did to its process."""
    is_ours = isinstance(job.algorithm, str)
    due = time.monotonic() + job.time_limit + _SETUP_SECONDS

    def on_message(is_running: bool) -> None:
        nonlocal due
        due = time.monotonic() + (job.time_limit + _GRACE_SECONDS if is_running else _SETUP_SECONDS)

    try:
        outcome = _worker(job.algorithm, job.threads).call(
            _run, job, on_message=on_message, cancelled=lambda: time.monotonic() > due or stopping.is_set()
        )
    except WorkerFailed as failure:
        return Outcome("error", detail=str(failure), is_our_fault=is_ours)
    except WorkerStopped:
        outcome = None
    if outcome is None or (not is_ours and (outcome.seconds or 0) > job.time_limit):
        return Outcome("timeout", detail=f"no answer within {job.time_limit:g} s")
    try:
        return outcome if outcome.plan is None else outcome._replace(value=verify(job.instance, outcome.plan))
    except InvalidPlan as error:
        return Outcome("invalid", detail=str(error))


def attempt_calibrated(job: Job) -> Outcome:
    with _calibrating:
        unit = _machine_unit()
    return attempt(job)._replace(unit_seconds=unit)


def attempt_remotely(job: Job, expected_source: str) -> Outcome:
    """On a cluster's worker, where the user's files do not exist."""
    if source_digest() != expected_source:
        raise InputError("a worker of the cluster has another version of fiberbench; install the same on all")
    if isinstance(code := job.algorithm, UserCode):
        unpacked = vars(_own).setdefault("unpacked", {})
        if code.digest not in unpacked:
            folder = tempfile.TemporaryDirectory(prefix="fiberbench-")
            unpacked[code.digest] = code.unpacked_in(Path(folder.name)), folder
        job = job._replace(algorithm=unpacked[code.digest][0])
    return attempt_calibrated(job)


def check_loading(name: str, code: UserCode) -> None:
    """A file that cannot even be loaded is bad input, not a column of errors."""
    worker = Worker()
    try:
        worker.call(_try_loading, code, timeout=_SETUP_SECONDS)
    except WorkerFailed as failure:
        raise InputError(f"{name}: {str(failure).removeprefix('InputError: ')}") from None
    except WorkerStopped:
        raise InputError(f"{name}: loading it took over {_SETUP_SECONDS} s") from None
    finally:
        worker.close()


@cache
def warm_up() -> None:
    """Compile or load the kernels, and fill the caches that a first call would be timed for."""
    solve(generate("ring-long", links=9, demands=30), "search", iterations=1)
    solve(generate("gap"), "search", iterations=1)
    pack(generate("pack-crossing"), "cover")


_machine_unit = cache(unit_seconds)


def _worker(algorithm: str | UserCode, threads: int) -> Worker:
    """Each thread has one process for the built-in algorithms, and one for each of the user's."""
    workers: dict[object, Worker] = vars(_own).setdefault("workers", {})
    key = ("" if isinstance(algorithm, str) else algorithm.digest, threads)
    if key not in workers:
        # A fixed hash seed, so that an algorithm that iterates over a set repeats itself.
        workers[key] = Worker(dict.fromkeys(_THREAD_VARIABLES, str(threads)) | {"PYTHONHASHSEED": "0"})
        atexit.register(workers[key].close)
    return workers[key]


@cache
def _loaded(reference: str, folder: Path) -> Callable[[Instance], Any]:
    add_to_path(folder)
    return custom.resolve(reference)[1]


def _try_loading(code: UserCode) -> None:
    _loaded(code.reference, code.folder)


def _run(job: Job) -> Outcome:
    """In the child."""
    run: Callable[..., Result] = pack if job.problem == "pack" else solve
    try:
        if isinstance(code := job.algorithm, UserCode):
            function = _loaded(code.reference, code.folder)
            result = run(job.instance, _announced(function, code.function))
        else:
            warm_up()
            time_limit = math.inf if "iterations" in job.keywords else job.time_limit
            result = run(
                job.instance, job.algorithm, time_limit=time_limit, threads=job.threads, **job.keywords
            )
    except InvalidPlan as error:
        return Outcome("invalid", detail=str(error))
    except InputError as error:
        return Outcome("error", detail=str(error))
    return Outcome("ok", result.value, result.lower_bound, result.seconds, plan=result.plan)


def _announced(function: custom.Heuristic, name: str) -> custom.Heuristic:
    """Tells the parent when the user's own time starts and ends."""

    def announced(instance: Instance) -> Any:
        send(True)
        answer = custom.finished(function(instance))
        send(False)
        return answer

    announced.__name__ = name
    return announced
