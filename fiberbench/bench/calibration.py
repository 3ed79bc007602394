"""The unit of time in which runs on different machines are compared."""

import math
import secrets
import threading
import time
import timeit
from collections.abc import Callable

import numpy as np

from fiberbench.bench.outcome import Outcome

# A sample takes about 0.1 s. The pause between two grows, so that a short run gets several and a long one
# pays about 2%.
_PAUSE_STEP_SECONDS, _LONGEST_PAUSE_SECONDS = 0.25, 5


def unit_workload() -> Callable[[], object]:
    """NumPy's stable argsort of a million random int64 values."""
    values = np.random.default_rng(0).integers(0, 2**63, 1_000_000)
    return lambda: np.argsort(values, kind="stable")


def unit_seconds(repeat: int = 3) -> float:
    return min(timeit.repeat(unit_workload(), number=1, repeat=repeat))


class Calibrator:
    """Samples the unit all through a run, and keeps the best.

    Noise only ever lengthens a sample, and a unit that is too long would make slow code look quick.
    """

    def __init__(self) -> None:
        self._name = secrets.token_hex(4)
        self._lock = threading.Lock()
        self._best, self._due, self._samples = math.inf, 0.0, 0

    def around(self, work: Callable[[], Outcome]) -> Outcome:
        self._sample_if_due()
        outcome = work()
        self._sample_if_due()
        return outcome._replace(unit_seconds=self._best, calibrator=self._name)

    def _sample_if_due(self) -> None:
        with self._lock:
            if time.monotonic() >= self._due:
                self._best = min(self._best, unit_seconds(1 if self._samples else 2))
                self._samples += 1
                self._due = time.monotonic() + min(
                    self._samples * _PAUSE_STEP_SECONDS, _LONGEST_PAUSE_SECONDS
                )
