"""Measure `auto` on the real meshes of a folder with known.csv, and on large random ones."""

import csv
import resource
import subprocess
import sys
import time
from pathlib import Path
from statistics import fmean

from tabulate import tabulate

import fiberbench
from fiberbench import Mesh

FREE_SECONDS, LARGE_SECONDS = 20, 10
LARGE = [("mesh", 167, 10_000), ("mesh", 1_667, 100_000), ("torus", 200, 10_000), ("torus", 2_000, 100_000)]


def real(folder: Path) -> None:
    lines: list[list[object]] = []
    excesses = []
    for row in csv.DictReader((folder / "known.csv").read_text().splitlines()):
        mesh = fiberbench.read(folder / row["file"])
        assert isinstance(mesh, Mesh)
        fixed, free = (
            fiberbench.solve(mesh),
            fiberbench.solve(mesh.replace(routes=None), time_limit=FREE_SECONDS),
        )
        bound, reference = int(row["free_bound"]), int(row["free_best_known"])
        if (
            fixed.lower_bound > int(row["fixed_optimum"])
            or free.value < bound
            or free.lower_bound > reference
        ):
            sys.exit(f"auto contradicts the known answer for {mesh.name}")
        excesses.append(free.value / bound - 1)
        stated = [fixed.value, "yes" if fixed.optimal else "no", f"{fixed.seconds:.3f}"]
        lines.append([mesh.name, *stated, free.value, free.lower_bound, reference, f"{excesses[-1]:.2%}"])
        print(*lines[-1], file=sys.stderr)
    headers = [
        "stated routes",
        "proven",
        "seconds",
        "free routes",
        "its bound",
        "reference",
        "over known bound",
    ]
    lines.append(["mean", *[""] * 6, f"{fmean(excesses):.2%}"])
    print(tabulate(lines, ["mesh", *headers], "pipe"))


def large(family: str, links: int, lightpaths: int) -> None:
    """In a process of its own, for the peak memory."""
    fiberbench.solve(fiberbench.generate("torus", links=400, demands=20_000, wavelengths=80), time_limit=1)
    mesh = fiberbench.generate(family, links=links, demands=lightpaths, wavelengths=80)
    assert isinstance(mesh, Mesh)
    began = time.perf_counter()
    result = fiberbench.solve(mesh, time_limit=LARGE_SECONDS)
    seconds, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    sizes = (len(mesh.nodes), lightpaths, len(mesh.routes.links))
    print(family, *(f"{size:,}" for size in sizes), f"{result.gap:.3%}", f"{seconds:.2f}", peak)


if __name__ == "__main__":
    if len(sys.argv) > 2:
        large(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
    else:
        real(Path(sys.argv[1]))
        runs = [
            subprocess.check_output([sys.executable, __file__, *map(str, case)], text=True) for case in LARGE
        ]
        columns = [
            "family",
            "nodes",
            "lightpaths",
            "links on all routes",
            "over the bound",
            "seconds",
            "peak MB",
        ]
        print("\n" + tabulate([run.split() for run in runs], columns, "pipe", disable_numparse=True))
