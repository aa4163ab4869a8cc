"""Tune glibc's allocator, and run under a limit on memory without crashing.

These settings affect the whole process, so only the command applies them.
"""

import ctypes
import os
import signal
import sys
from collections.abc import Callable

from convexmatch.cli.standard_error import discard_native_output
from convexmatch.runtime.threads import core_count

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # glibc's numbers for the settings
LEAST_ADDRESSES = 400 * 10**6
_AMPLE = 16 * 10**9  # enough for a thread on each core


def reuse_freed_memory() -> None:
    """Keep freed memory for the next block of a file, since fresh pages are slow to obtain."""
    _set(_MMAP_THRESHOLD, 32 * 2**20)  # the largest value that glibc allows
    _set(_TRIM_THRESHOLD, 200 * 2**20)
    limit_arenas(max(1, core_count() // 2))  # otherwise each thread would keep that much for itself


def limit_arenas(count: int) -> None:
    """Let the threads share this many pools of memory."""
    _set(_ARENA_MAX, count)


def _set(setting: int, value: int) -> None:
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "mallopt"):
        library.mallopt(setting, value)


def address_limit() -> int | None:
    """Return the process's limit on memory in bytes, or None if there is none."""
    if sys.platform != "linux":  # no other system enforces it
        return None
    import resource

    limits = {resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)}
    return min(limits - {resource.RLIM_INFINITY}, default=None)


def run_under_limit(work: Callable[[], int], limit: int) -> int:
    """Run `work` in a child process, and return its exit code, or 2 if memory ran out.

    Native libraries abort when an allocation fails, so only a parent can report that clearly.
    """
    if limit >= LEAST_ADDRESSES:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it is ignored, no exit code is kept
        finished, tell = os.pipe()
        if not (child := os.fork()):
            _work_in_child(work, limit, tell)
        os.close(tell)
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda number, _: os.kill(child, number))
        answer = os.read(finished, 1)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        crashes = (signal.SIGABRT, signal.SIGSEGV, signal.SIGBUS, signal.SIGILL, signal.SIGTRAP)
        if answer or code == 128 + signal.SIGINT or (code < 0 and -code not in crashes):
            return code if code >= 0 else 128 - code
    print(
        f"error: out of memory under a limit of {limit // 10**6:,} MB (ulimit); raise it. "
        f"The smallest run needs {LEAST_ADDRESSES // 10**6} MB, and one with a large input more",
        file=sys.stderr,
        flush=True,
    )
    return 2


def _work_in_child(work: Callable[[], int], limit: int, tell: int) -> None:
    code = 2
    try:
        discard_native_output()  # a library that runs out of memory prints a long report
        os.environ["RUST_BACKTRACE"] = "0"
        if limit < _AMPLE:
            os.environ.setdefault("POLARS_MAX_THREADS", "1")
            limit_arenas(1)
        code = work()
        os.write(tell, b".")
    finally:
        os._exit(code)
