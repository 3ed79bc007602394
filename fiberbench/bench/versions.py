"""Which code produced a result."""

import hashlib
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

LIBRARIES = ("numpy", "numba", "ortools", "pulp", "highspy")


@cache
def source_digest() -> str:
    """Of the parts of fiberbench that can change a row."""
    package = Path(__file__).parent.parent
    names = (file.relative_to(package) for file in package.rglob("*.py"))
    return digest_of_sources(
        {
            name.as_posix(): (package / name).read_bytes()
            for name in names
            if name.parts[0] not in ("cli", "report", "study")
        }
    )


@cache
def versions() -> dict[str, str]:
    own = {"fiberbench": sys.modules["fiberbench"].__version__, "python": sys.version.split()[0]}
    return own | {library: version(library) for library in LIBRARIES}


def digest_of_sources(sources: dict[str, bytes]) -> str:
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


def code_stamp(source: str | None = None, libraries: dict[str, str] | None = None) -> str:
    """Of a run's source and libraries; by default of this process's."""
    facts = source_digest() if source is None else source, versions() if libraries is None else libraries
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:8]
