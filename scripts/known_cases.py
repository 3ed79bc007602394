"""Tables on the cases that a folder's known.csv lists: known_cases.py reach|quality FOLDER"""

import csv
import re
import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

from tabulate import tabulate

import fiberbench
from fiberbench import InputError, Result
from fiberbench.bench.child import warm_up
from fiberbench.families import generate_with_optimum
from fiberbench.model import AnyInstance

REACH_SECONDS, QUALITY_SECONDS, PLANTED_SECONDS = 20, 10, 30
EXACT = ("textbook", "cpsat", "milp", "auto")


class Known(NamedTuple):
    instance: AnyInstance
    proven_bound: int
    best_known: int


def known_sets(folder: Path) -> dict[str, list[Known]]:
    sets, absent = defaultdict(list), 0
    for row in csv.DictReader((folder / "known.csv").read_text().splitlines()):
        if (path := folder / row["file"]).is_file():
            instance = fiberbench.read(path, int(row["wavelengths"]), unit_size=True)
            sets[path.parent.name].append(Known(instance, int(row["proven_bound"]), int(row["best_known"])))
        else:
            absent += 1
    if absent:
        print(f"{absent} files of {folder / 'known.csv'} are absent, and skipped", file=sys.stderr)
    return sets


def solved(case: Known, algorithm: str, seconds: float) -> Result | None:
    """None if the model is refused as too large."""
    try:
        result = fiberbench.solve(case.instance, algorithm, time_limit=seconds)
    except InputError:
        return None
    if result.value < case.proven_bound or result.lower_bound > case.best_known:
        sys.exit(f"{algorithm} contradicts the known answer for {case.instance.name}")
    outcome = f"{result.value}, bound {result.lower_bound}, {result.seconds:.1f} s"
    print(f"{case.instance.name}: {algorithm} {outcome}", file=sys.stderr)
    return result


def reach(folder: Path) -> None:
    sets = known_sets(folder)
    sparse = [
        case for case in sets.pop("public", []) if re.fullmatch(r"exp.*_(5|10)_\d+", case.instance.name)
    ]
    lines = []
    for name, cases in {**sets, "public, mean length 5 or 10": sparse}.items():
        lines += [[name, *(proven(cases, algorithm) for algorithm in EXACT)]] if cases else []
    print(f"Proven optimal within {REACH_SECONDS} s, and the median time of a proof\n")
    print(tabulate(lines, ["set", *EXACT], "pipe"))


def proven(cases: list[Known], algorithm: str) -> str:
    results = [solved(case, algorithm, REACH_SECONDS) for case in cases]
    times = [result.seconds for result in results if result and result.optimal]
    return f"{len(times)} of {len(cases)}" + (f", {median(times):.2f} s" if times else "")


def quality(folder: Path) -> None:
    lines = [excess(name, cases, QUALITY_SECONDS) for name, cases in known_sets(folder).items()]
    for family in ("planted", "ring-planted"):
        for wavelengths in (4, 80):
            instance, optimum = generate_with_optimum(family, 10_000, 100_000, wavelengths, 0)
            assert optimum is not None
            case = Known(instance, optimum, optimum)
            lines.append(excess(f"{family}, μ = {wavelengths}", [case], PLANTED_SECONDS)[:-1])
    print("Mean excess over the proven bound\n")
    print(tabulate(lines, ["set", "seconds", "simple", "first-fit", "auto", "auto above best known"], "pipe"))


def excess(name: str, cases: list[Known], seconds: float) -> list[object]:
    line: list[object] = [name, seconds]
    for algorithm in ("simple", "first-fit", "auto"):
        pairs = [(result.value, case) for case in cases if (result := solved(case, algorithm, seconds))]
        line.append(f"{fmean(value / case.proven_bound - 1 for value, case in pairs):.2%}")
    return [*line, f"{sum(value > case.best_known for value, case in pairs)} of {len(cases)}"]


if __name__ == "__main__":
    warm_up()
    {"reach": reach, "quality": quality}[sys.argv[1]](Path(sys.argv[2]))
