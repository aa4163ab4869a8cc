"""Refuse work that cannot fit in memory, before any of it is allocated."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

from convexmatch.errors import InputError

SPLIT_IT = "solve independent parts of the input one at a time"
ALWAYS_FITS = 64 << 20
_OWN_GROUPS = "proc/self/cgroup"
_GROUP_FILES = {  # by version
    1: (
        "sys/fs/cgroup/memory",
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        r"(?m)^total_(?:in)?active_file (\d+)",
    ),
    2: ("sys/fs/cgroup", "memory.max", "memory.current", r"(?m)^(?:in)?active_file (\d+)"),
}


def require_memory(size: int, work: str, remedy: str) -> None:
    """Raise InputError unless `size` more bytes are to be had."""
    if size > ALWAYS_FITS and size > (free := available_memory()):
        raise InputError(
            f"{work} would need about {format_size(size)} of memory, "
            f"and {format_size(free)} is available; {remedy}"
        )


def available_memory() -> int:
    """What is left under the tightest limit: the system's, a control group's or the process's."""
    import psutil

    left = [psutil.virtual_memory().available, *_left_in_groups()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        used = process.memory_info()
        for kind, own in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                left.append(limit - own)
    return max(0, int(min(left)))


def _left_in_groups(root: Path = Path("/")) -> Iterator[int]:
    """A job's limit may be set on its own control group, or on any above it."""
    try:
        groups = re.findall(r"(?m)^\d+:(|.*memory[^:]*):/(.*)", (root / _OWN_GROUPS).read_text())
    except OSError:
        return
    for controller, path in groups:
        top, limit, usage, cache = _GROUP_FILES[1 if controller else 2]
        for folder in (root / top / own for own in (Path(path), *Path(path).parents)):
            with contextlib.suppress(OSError, ValueError):  # no such group, or a limit of "max"
                left = int((folder / limit).read_text()) - int((folder / usage).read_text())
                cached = re.findall(cache, (folder / "memory.stat").read_text())
                yield left + sum(map(int, cached))  # cached files give way


def format_size(size: float) -> str:
    """A byte count as people read it.

    >>> format_size(2_500_000_000)
    '2.5 GB'
    """
    for unit in ("bytes", "kB", "MB", "GB", "TB", "PB"):
        if size < 1000:
            return f"{size:.1f} {unit}"
        size /= 1000
    return f"{size:,.1f} EB"
