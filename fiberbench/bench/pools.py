"""Where jobs run: on this machine's cores, or on a Dask cluster."""

import logging
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

from fiberbench.bench import jobs
from fiberbench.bench.jobs import Job, Outcome
from fiberbench.bench.versions import source_digest
from fiberbench.errors import InputError, InputWarning
from fiberbench.runtime.clock import available_cores

_CONNECT_SECONDS = 10


class Pool(NamedTuple):
    submit: Callable[[Job], Future[Outcome]]
    slots: Callable[[], int]
    """How many jobs can run at once."""


@contextmanager
def local_pool(processes: int) -> Iterator[Pool]:
    """The cores are shared out, so that no job waits for one while it is being timed."""
    cores = available_cores()
    if processes > cores:
        warnings.warn(f"there are {cores} cores, so {cores} jobs run at once", InputWarning, stacklevel=3)
    processes = min(processes, cores)
    jobs.stopping.clear()
    with ThreadPoolExecutor(processes) as executor:
        try:
            yield Pool(
                lambda job: executor.submit(
                    jobs.attempt_calibrated, job._replace(threads=cores // processes)
                ),
                lambda: processes,
            )
        except BaseException:
            jobs.stopping.set()
            executor.shutdown(cancel_futures=True)
            jobs.stopping.clear()
            raise


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    """Each job takes one thread of a worker. The scheduler runs a lost worker's jobs again."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install fiberbench with the extra `cluster`") from None
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
    with client:
        if not client.nthreads():
            logging.getLogger("fiberbench").info("Waiting for workers to join the cluster.")
        executor = client.get_executor(pure=False)

        def slots() -> int:
            try:
                return max(1, int(sum(client.nthreads().values())))
            except Exception as error:
                raise InputError(f"--scheduler {address}: the connection is lost: {error}") from None

        yield Pool(lambda job: executor.submit(jobs.attempt_remotely, job, source_digest()), slots)
