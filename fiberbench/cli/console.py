"""Messages and live progress, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fiberbench.errors import printable

NO, USAGE, UNDECIDED = 1, 2, 3

_LOG_SECONDS = 30


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def show(*lines: str) -> None:
    for line in lines:
        print(printable(line))


@contextmanager
def status_line(first: str) -> Iterator[Callable[[str], None]]:
    """One line that is rewritten in place, on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(first)
        yield lambda text: progress.update(task, description=printable(text))


@contextmanager
def counter() -> Iterator[Callable[[int, int, str], None]]:
    """Live on a terminal; in a log, a line now and then."""
    logged_at = time.monotonic()
    with status_line("starting") as update:

        def count(done: int, total: int, subject: str) -> None:
            nonlocal logged_at
            text = f"{done:,} of {total:,} runs, {done / total:.0%}: {subject}"
            update(text)
            if not sys.stderr.isatty() and (done == total or time.monotonic() > logged_at + _LOG_SECONDS):
                logged_at = time.monotonic()
                say(text)

        yield count
