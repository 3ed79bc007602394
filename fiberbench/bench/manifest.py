"""``run.json``: what was run, where, and how to run any of it again."""

import json
import os
import platform
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import psutil

from fiberbench.bench.suite import Entry
from fiberbench.bench.user_code import UserCode
from fiberbench.bench.versions import versions
from fiberbench.formats.files import decode, placed, read_bytes, write_text
from fiberbench.formats.json_files import load_object
from fiberbench.runtime.clock import available_cores

RUN_FORMAT = "fiberbench-run/1"


def manifest_of(
    entries: Sequence[Entry], codes: dict[str, UserCode], folder: Path, where: str
) -> dict[str, Any]:
    def saved(code: UserCode) -> dict[str, str]:
        home = os.path.relpath(code.folder, folder.resolve())
        return {"folder": home, "place": code.place, "function": code.function, "digest": code.digest}

    return {
        "format": RUN_FORMAT,
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "finished": False,
        "versions": versions(),
        "machine": {
            "system": f"{platform.system()} {platform.machine()}",
            "processor": _processor(),
            "cores": available_cores(),
            "memory_gb": round(psutil.virtual_memory().total / 2**30),
        },
        "where": where,
        "seeds": sorted({entry.settings.seed for entry in entries}),
        "limits": {
            key: sorted({getattr(entry.settings, key) for entry in entries})
            for key in ("time_limit", "iterations")
        },
        "own_algorithms": {name: saved(code) for name, code in codes.items()},
        "cases": [
            {"digest": case.digest, "origin": case.origin.saved(folder)}
            | {
                key: value
                for key, value in settings._asdict().items()
                if key != "algorithms" and value is not None
            }
            for case, settings in entries
        ],
    }


def write_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    """A case to a line."""
    head = json.dumps({key: value for key, value in manifest.items() if key != "cases"}, indent=1)
    cases = ",\n  ".join(map(json.dumps, manifest["cases"]))
    write_text(folder / "run.json", f'{head[:-2]},\n "cases": [\n  {cases}\n ]\n}}\n')


def read_manifest(folder: Path) -> dict[str, Any]:
    data = read_bytes(folder / "run.json")
    with placed(folder / "run.json"):
        return load_object(decode(data)[0], RUN_FORMAT)


def _processor() -> str:
    try:
        lines = Path("/proc/cpuinfo").read_text().splitlines()
    except OSError:
        lines = []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor())
