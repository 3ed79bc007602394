"""Run a program in a child process.

Solvers overrun their time limits and handle Ctrl-C in their own ways. A process can simply be killed,
and what it reported until then is kept.
"""

import atexit
import math
import time
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from tempfile import TemporaryDirectory
from typing import Any, Literal, NamedTuple

from fiberbench.engines.findings import Finding, Task, serve
from fiberbench.engines.program import Program
from fiberbench.model import Ints
from fiberbench.runtime.deadline import Deadline
from fiberbench.runtime.workers import Worker, WorkerFailed, WorkerStopped

_GRACE_SECONDS = 0.8
_PARTING_SECONDS = 0.1
_idle: list[Worker] = []


class Engine(NamedTuple):
    name: Literal["cpsat", "pulp"]
    threads: int = 1
    seed: int = 0
    solver: str = "HiGHS"
    trusts_relaxation: bool = False
    """Set for a model whose LP is nearly exact, so that the search should follow it."""

    def __str__(self) -> str:
        return "CP-SAT" if self.name == "cpsat" else self.solver

    def task(self, program: Program, start: Ints | None, deadline: Deadline) -> Task:
        return Task(
            program,
            start,
            time.time() + deadline.remaining,
            self.threads,
            self.seed,
            self.solver,
            self.trusts_relaxation,
        )

    def run(
        self, program: Program, start: Ints | None, deadline: Deadline, report: Callable[[Finding], None]
    ) -> None:
        """Only solutions that the program admits are reported, with fractional variables rounded."""
        if self.name == "cpsat" and not program.is_whole.all():
            raise ValueError("CP-SAT has no fractional variables")

        def checked(finding: Finding) -> None:
            if finding.values is None or program.admits(finding.values):
                report(finding)

        # The folder is the parent's to remove, since the child may be killed at any time.
        scratch = (
            nullcontext("")
            if self.solver == "HiGHS"
            else TemporaryDirectory(prefix="fiberbench-", ignore_cleanup_errors=True)
        )
        with scratch as folder:
            task = self.task(program, start, deadline)._replace(folder=folder)
            run_in_worker(f"{self.name}_engine", task, deadline, checked)


def run_in_worker(module: str, request: object, deadline: Deadline, report: Callable[[Any], None]) -> None:
    """Call ``run(request, report)`` of a module of this package, which only the child imports."""
    if not deadline.remaining:
        return
    try:
        worker = _idle.pop()
    except IndexError:
        worker = Worker()
    last_heard = -math.inf

    def hear(message: Any) -> None:
        nonlocal last_heard
        if not deadline.is_cancelled():
            last_heard = time.monotonic()
        report(message)

    def is_cancelled() -> bool:
        # A solver whose report ended the race is about to return, and a new process is slow to start.
        return deadline.is_cancelled() and time.monotonic() > last_heard + _PARTING_SECONDS

    try:
        timeout = deadline.remaining + _GRACE_SECONDS
        worker.call(serve, module, request, timeout=timeout, on_message=hear, cancelled=is_cancelled)
    except WorkerStopped:
        pass
    except WorkerFailed as failure:
        warnings.warn(
            f"the solver gave up, so the bound may be weak: {failure}", RuntimeWarning, stacklevel=2
        )
    finally:
        _idle.append(worker)


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()
