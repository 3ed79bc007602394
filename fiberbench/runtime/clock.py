"""Clocks that leave out the time spent compiling, and the number of cores to use."""

import os
import threading
import time


class PausableClock:
    """Seconds, standing still while any pause is open."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._paused_at = 0.0
        self._skipped = 0.0

    def __call__(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._skipped

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._skipped += time.perf_counter() - self._paused_at


limit_clock = PausableClock()
"""For time limits: it stops while Numba compiles."""

work_clock = PausableClock()
"""For reported times: it also stops while Numba loads what it compiled before."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
