"""Make a finished run the baseline: promote.py LATEST BASELINE"""

import sys
from pathlib import Path

from fiberbench.bench.gate.values import failures
from fiberbench.bench.manifest import read_manifest
from fiberbench.bench.row_files import read_rows
from fiberbench.formats.files import write_text

KEPT = ("ratios.csv", "ratios.md", "run.json", "timings.csv")


def main(latest: Path, baseline: Path) -> None:
    if not all((latest / name).is_file() for name in KEPT) or not read_manifest(latest).get("finished"):
        sys.exit(f"{latest} holds no finished run; run `make bench` first")
    if any(failures(read_rows(latest / "ratios.csv"))):
        sys.exit(f"the run in {latest} failed, so it cannot be the baseline")
    baseline.mkdir(parents=True, exist_ok=True)
    for name in KEPT:
        write_text(baseline / name, (latest / name).read_text(encoding="utf-8"))
    print(f"{baseline} now holds the run from {latest}; commit it")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
