"""Refuse work that cannot fit in memory, before any of it is allocated."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from convexmatch.errors import InputError

SPLIT_IT = "solve independent parts of the input one at a time"
ALWAYS_FITS = 64 << 20
_GROUPS_OF_THIS_PROCESS = "proc/self/cgroup"


class _GroupFiles(NamedTuple):
    """The files in which one version of Linux control groups reports memory."""

    top_folder: str
    limit: str
    usage: str
    cached_files: str  # a pattern for the lines of memory.stat that count the page cache


_VERSION_1 = _GroupFiles(
    "sys/fs/cgroup/memory",
    "memory.limit_in_bytes",
    "memory.usage_in_bytes",
    r"(?m)^total_(?:in)?active_file (\d+)",
)
_VERSION_2 = _GroupFiles(
    "sys/fs/cgroup", "memory.max", "memory.current", r"(?m)^(?:in)?active_file (\d+)"
)


def require_memory(size: int, work: str, remedy: str) -> None:
    """Raise InputError, naming `work` and `remedy`, unless `size` more bytes are available."""
    if size > ALWAYS_FITS and size > (free := available_memory()):
        raise InputError(
            f"{work} would need about {format_size(size)} of memory, "
            f"and {format_size(free)} is available; {remedy}"
        )


def available_memory() -> int:
    """Return the bytes left under the tightest limit of the system, control groups and process."""
    import psutil

    left = [psutil.virtual_memory().available, *_left_in_groups()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        memory = process.memory_info()
        for kind, used in ((psutil.RLIMIT_AS, memory.vms), (psutil.RLIMIT_DATA, memory.data)):
            limit, _ = process.rlimit(kind)
            if limit != psutil.RLIM_INFINITY:
                left.append(limit - used)
    return max(0, int(min(left)))


def _left_in_groups(root: Path = Path("/")) -> Iterator[int]:
    """Yield the bytes left in this process's control group, and in each group above it."""
    try:
        listing = (root / _GROUPS_OF_THIS_PROCESS).read_text()
    except OSError:
        return
    for controller, path in re.findall(r"(?m)^\d+:(|.*memory[^:]*):/(.*)", listing):
        files = _VERSION_1 if controller else _VERSION_2
        for group in (Path(path), *Path(path).parents):
            folder = root / files.top_folder / group
            with contextlib.suppress(OSError, ValueError):  # no such group, or a limit of "max"
                limit = int((folder / files.limit).read_text())
                usage = int((folder / files.usage).read_text())
                cached = re.findall(files.cached_files, (folder / "memory.stat").read_text())
                yield limit - usage + sum(map(int, cached))  # the page cache can be freed


def format_size(size: float) -> str:
    """Format a number of bytes with a decimal unit.

    >>> format_size(2_500_000_000)
    '2.5 GB'
    """
    for unit in ("bytes", "kB", "MB", "GB", "TB", "PB"):
        if size < 1000:
            return f"{size:.1f} {unit}"
        size /= 1000
    return f"{size:,.1f} EB"
