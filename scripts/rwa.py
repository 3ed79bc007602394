"""The table on the min-RWA instances that a folder's known.csv lists.

known.csv has the columns file, network, bound and published. Sets Y and Z are known by their files' first
letter, and all others are set W.
"""

import argparse
import csv
import sys
from fnmatch import fnmatch
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from tabulate import tabulate

import fiberbench
from fiberbench import InputError

BASELINES = ("first-fit", "best-fit")
COLUMNS = ("file", "network", "bound", "published")


class Outcome(NamedTuple):
    name: str
    known_bound: int
    published: int
    bound: int
    checked_bound: int
    """What the verifier makes of the certificate."""
    value: int
    seconds: float
    baselines: list[int]

    @property
    def family(self) -> str:
        return self.name[0] if self.name.startswith(("Y.", "Z.")) else "W"


def listed(folder: Path, patterns: list[str]) -> list[dict[str, str]]:
    known = folder / "known.csv"
    if not known.is_file():
        raise InputError(f"there is no {known}; name a folder of min-RWA instances")
    rows = list(csv.DictReader(known.read_text("utf-8-sig").splitlines()))
    for line, row in enumerate(rows, 2):
        if not all(map(row.get, COLUMNS)) or not (row["bound"] + row["published"]).isdecimal():
            raise InputError(f"{known}, line {line}: expected {', '.join(COLUMNS)}, the last two as numbers")
    rows = [row for row in rows if any(fnmatch(row["file"], pattern) for pattern in patterns)]
    present = [row for row in rows if (folder / row["file"]).is_file()]
    if not present:
        raise InputError(f"{known} lists no file that is present and matches {' or '.join(patterns)}")
    if len(present) < len(rows):
        print(f"{len(rows) - len(present)} files of {known} are absent, and skipped", file=sys.stderr)
    return present


def measure(folder: Path, row: dict[str, str], options: argparse.Namespace) -> Outcome:
    mesh = fiberbench.read(folder / row["file"], network=folder / row["network"])
    result = fiberbench.pack(mesh, time_limit=options.time_limit, threads=options.threads, seed=options.seed)
    if result.interrupted:
        raise KeyboardInterrupt
    outcome = Outcome(
        Path(row["file"]).stem,
        int(row["bound"]),
        int(row["published"]),
        int(result.lower_bound),
        int(fiberbench.checked_bound(mesh, result.plan, result.certificate)),
        int(result.value),
        result.seconds,
        [int(fiberbench.pack(mesh, baseline).value) for baseline in BASELINES],
    )
    if outcome.value < outcome.known_bound or outcome.bound > outcome.published:
        sys.exit(f"{outcome.name}: {outcome.bound} to {outcome.value} contradicts known.csv")
    if result.certificate and outcome.checked_bound < outcome.bound:
        sys.exit(f"{outcome.name}: the certificate proves {outcome.checked_bound}, not {outcome.bound}")
    return outcome


def ratio(outcomes: list[Outcome], baseline: int) -> str:
    """The mean true ratio, or the range in which it lies while some optimum is unknown."""
    least = fmean(each.baselines[baseline] / each.value for each in outcomes)
    most = fmean(each.baselines[baseline] / each.bound for each in outcomes)
    return f"{least:.3f}" if least == most else f"{least:.3f} to {most:.3f}"


def line(outcome: Outcome) -> str:
    state = "optimal" if outcome.value == outcome.bound else f"bound {outcome.bound}"
    baselines = (
        f"{name} {outcome.baselines[place]} ({ratio([outcome], place)})"
        for place, name in enumerate(BASELINES)
    )
    found = f"{outcome.value}, {state}, {outcome.seconds:.2f} s; published {outcome.published}"
    return f"{outcome.name}: {found}; {', '.join(baselines)}"


def summary(outcomes: list[Outcome]) -> dict[str, object]:
    def excess(values: list[int]) -> str:
        pairs = zip(values, outcomes, strict=True)
        return f"{fmean(value / each.known_bound - 1 for value, each in pairs):.2%}"

    proofs = [each.seconds for each in outcomes if each.value == each.bound]
    return {
        "instances": len(outcomes),
        "known bound reached, with a checked certificate": sum(
            each.checked_bound >= each.known_bound for each in outcomes
        ),
        "proven optimal": len(proofs),
        "published value at the known bound": sum(each.published == each.known_bound for each in outcomes),
        "mean excess over the known bound": excess([each.value for each in outcomes]),
        "the same for the published values": excess([each.published for each in outcomes]),
        "below the published value": sum(each.value < each.published for each in outcomes),
        "above the published value": sum(each.value > each.published for each in outcomes),
        "slowest proof": f"{max(proofs):.2f} s" if proofs else "none",
        **{f"mean true ratio of `{name}`": ratio(outcomes, place) for place, name in enumerate(BASELINES)},
    }


def table(outcomes: list[Outcome]) -> str:
    families = sorted({each.family for each in outcomes})
    sets = {f"set {family}": [each for each in outcomes if each.family == family] for family in families}
    columns = [summary(members) for members in (*sets.values(), outcomes)]
    rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
    return tabulate(rows, ["", *sets, "all"], "pipe", disable_numparse=True)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each instance (60)")
    parser.add_argument("--only", action="append", metavar="PATTERN", help="such as 'Z.*'; repeatable")
    parser.add_argument("--threads", type=int, help="all cores by default")
    parser.add_argument("--seed", type=int, default=0)
    options, outcomes = parser.parse_args(arguments), []
    try:
        for row in listed(options.folder, options.only or ["*"]):
            outcomes.append(measure(options.folder, row, options))
            print(line(outcomes[-1]), flush=True)
    except InputError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(f"Interrupted; so far:\n\n{table(outcomes)}" if outcomes else "Interrupted")
    print(f"\n`auto` with {options.time_limit:g} s for each instance\n\n{table(outcomes)}")


if __name__ == "__main__":
    main()
