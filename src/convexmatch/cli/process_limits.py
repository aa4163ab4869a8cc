"""Settings of glibc's allocator. They hold for the whole process, so the library leaves them be."""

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


def address_limit() -> int | None:
    """The limit in bytes, if there is one."""
    if sys.platform != "linux":  # no other system enforces it
        return None
    import resource

    limits = {resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)}
    return min(limits - {resource.RLIM_INFINITY}, default=None)


def run_under_limit(work: Callable[[], int], limit: int) -> int:
    """Return the exit code of `work`, or 2 if it does not fit."""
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
