"""Refuse work that cannot fit in memory, before any of it is allocated."""

import contextlib
import os
import re
from pathlib import Path

from convexmatch.errors import InputError

SPLIT_IT = "solve independent parts of the input one at a time"
_ALWAYS_FITS = 64 << 20


def require_memory(size: int, work: str, remedy: str) -> None:
    """Raise InputError unless `size` more bytes are to be had."""
    if size > _ALWAYS_FITS and size > (free := available_memory()):
        raise InputError(
            f"{work} would need about {format_size(size)} of memory, "
            f"and {format_size(free)} is available; {remedy}"
        )


def available_memory() -> int:
    """The tightest of the limits that the system, the container and the process have."""
    limits = [1 << 40]
    with contextlib.suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path, pattern, unit in (
        ("/proc/meminfo", r"MemAvailable:\s+(\d+)", 1024),
        ("/proc/self/limits", r"Max address space\s+(\d+)", 1),
        ("/sys/fs/cgroup/memory.max", r"(\d+)", 1),
        ("/sys/fs/cgroup/memory/memory.limit_in_bytes", r"(\d+)", 1),
    ):
        with contextlib.suppress(OSError):
            if found := re.search(pattern, Path(path).read_text()):
                limits.append(int(found[1]) * unit)
    return min(limits)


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
