"""What pytest-benchmark does not show: peak memory, start-up, and reading and writing a million rows."""

import resource
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

from tabulate import tabulate

import fiberbench
from fiberbench.bench.workloads import LINKS, WAVELENGTHS, Workload
from fiberbench.runtime.workers import Worker

MILLION = 1_000_000
CALLS = [("simple", "uniform"), ("simple", "ring-uniform"), ("boxing", "uniform"), ("cover", "pack-crossing")]


def peak_megabytes(workload: Workload) -> str:
    """Of a new process that makes the instance and solves it."""
    worker = Worker()
    worker.call(exec, f"from {Workload.__module__} import Workload; {workload!r}.prepare()()")
    peak = worker.call(resource.getrusage, resource.RUSAGE_SELF).ru_maxrss
    worker.close()
    return f"{peak / (2**20 if sys.platform == 'darwin' else 2**10):.0f}"


def seconds(work: Callable[[], object], repeat: int = 1) -> str:
    return f"{min(timeit.repeat(work, number=1, repeat=repeat)):.2f}"


def command(*arguments: object) -> Callable[[], object]:
    words = [sys.executable, "-m", "fiberbench", *map(str, arguments)]
    return partial(subprocess.run, words, check=True, stdout=subprocess.DEVNULL)


def main(folder: Path) -> None:
    sizes = (1_000, 100_000, MILLION)
    memory = [[*call, *(peak_megabytes(Workload(*call, size)) for size in sizes)] for call in CALLS]
    print(tabulate(memory, ["peak MB", "family", *(f"{size:,}" for size in sizes)], "pipe"), end="\n\n")

    fiberbench.write(fiberbench.generate("uniform"), folder / "small.json")
    large = fiberbench.generate("uniform", links=LINKS, demands=MILLION, wavelengths=WAVELENGTHS)
    result = fiberbench.solve(large, "simple")
    (folder / "large.csv").write_text("first,last\n" + "".join(f"{a},{b}\n" for a, b in large.lightpaths))
    steps = [
        ("--help", seconds(command("--help"), 5)),
        ("a small solve -a simple", seconds(command("solve", folder / "small.json", "-a", "simple"), 5)),
        ("write the instance as JSON", seconds(partial(fiberbench.write, large, folder / "large.json"))),
    ]
    for kind in ("json", "csv"):
        plan = folder / f"plan.{kind}"
        steps += [
            (f"read the instance, {kind}", seconds(partial(fiberbench.read, folder / f"large.{kind}"))),
            (f"write the plan, {kind}", seconds(partial(fiberbench.write_plan, large, result, plan))),
            (f"read the plan, {kind}", seconds(partial(fiberbench.read_plan, plan))),
        ]
    print(tabulate(steps, ["step", "seconds"], "pipe", disable_numparse=True))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
