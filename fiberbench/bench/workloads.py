"""The library calls that pytest-benchmark times, from an array to a verified plan; and ``timings.csv``."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from fiberbench.bench.rows import read_number, read_records
from fiberbench.families import generate
from fiberbench.formats.files import write_text
from fiberbench.model import Instance
from fiberbench.solving import pack, solve
from fiberbench.verifier import verify

LINKS, WAVELENGTHS, EPSILON = 10**9, 80, 0.25
_LIGHTPATHS_PER_GIVEN_FIBER = 100


class Workload(NamedTuple):
    algorithm: str
    family: str
    lightpaths: int

    def prepare(self) -> Callable[[], object]:
        # A packing family makes one fiber for every 4·wavelengths lightpaths.
        wavelengths = _LIGHTPATHS_PER_GIVEN_FIBER // 4 if self.algorithm == "cover" else WAVELENGTHS
        made = generate(self.family, links=LINKS, demands=self.lightpaths, wavelengths=wavelengths)
        if self.algorithm == "verify":
            plan = solve(made, "simple").plan
            return lambda: verify(made, plan)

        def call() -> object:
            instance = Instance(
                made.topology, made.demands, made.wavelengths, links=LINKS, fibers=made.fibers
            )
            if self.algorithm == "cover":
                return pack(instance, "cover")
            return solve(instance, self.algorithm, epsilon=EPSILON if self.algorithm == "boxing" else None)

        return call


def write_timings(path: Path, timings: Sequence[tuple[Workload, float]], unit_seconds: float) -> None:
    lines = [",".join((*Workload._fields, "seconds", "units"))]
    lines += [
        ",".join(map(str, (*each, f"{time:.6f}", f"{time / unit_seconds:.4f}"))) for each, time in timings
    ]
    write_text(path, "\n".join(lines) + "\n")


def read_timings(path: Path) -> dict[Workload, float]:
    """In units."""
    timings = {}
    for number, record in enumerate(read_records(path, (*Workload._fields, "units")), start=2):
        size, units = (
            read_number(record[column], f"{path}, row {number}") or 0 for column in ("lightpaths", "units")
        )
        timings[Workload(record["algorithm"], record["family"], int(size))] = units
    return timings
