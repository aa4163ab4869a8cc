"""Settings of glibc's allocator. They hold for the whole process, so the library leaves them be."""

import ctypes
import sys

from convexmatch.runtime.threads import core_count

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # glibc's numbers for the settings


def reuse_freed_memory() -> None:
    """Keep what one block of a file frees for the next, since fresh pages are slow to come by."""
    _set(_MMAP_THRESHOLD, 32 * 2**20)  # the most that it allows
    _set(_TRIM_THRESHOLD, 200 * 2**20)
    limit_arenas(max(1, core_count() // 2))  # or each thread would keep that much for itself


def limit_arenas(count: int) -> None:
    """Let the threads share this many pools of memory."""
    _set(_ARENA_MAX, count)


def _set(setting: int, value: int) -> None:
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "mallopt"):
        library.mallopt(setting, value)
