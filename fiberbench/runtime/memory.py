"""How much memory this process can still take."""

import contextlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import psutil

# For control groups of version 2 and 1: the folder, the limit, the usage, and the cache within the usage.
_LAYOUTS = {
    "": ("", "memory.max", "memory.current", "inactive_file"),
    "memory": ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def free_memory(root: Path = Path("/")) -> int:
    """In bytes: what the machine has free, or less in a container or a batch job with a limit."""
    return min([psutil.virtual_memory().available, *_room_in_groups(root)])


def _room_in_groups(root: Path) -> Iterator[int]:
    """Each group above the process's own limits it too. In a container, only the top folder may exist."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        controllers, _, path = membership.partition(":")[2].partition(":")
        for controller in _LAYOUTS.keys() & controllers.split(","):
            mount, *files = _LAYOUTS[controller]
            own = PurePosixPath(path.lstrip("/"))
            for group in (own, *own.parents):
                with contextlib.suppress(OSError, ValueError):  # no such group, or its limit is "max"
                    yield _room(root / "sys/fs/cgroup" / mount / group, *files)


def _room(group: Path, limit: str, usage: str, cache: str) -> int:
    room = int((group / limit).read_text())
    with contextlib.suppress(OSError):
        room -= int((group / usage).read_text())
        counts = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
        room += int(counts.get(cache, 0))
    return max(room, 0)
