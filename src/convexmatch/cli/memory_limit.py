"""Run under `ulimit -v` or `ulimit -d`.

Libraries reserve far more addresses than they use, and abort when they are refused. So the work
runs in a child with few threads, and the parent turns an abort into one line.
"""

import os
import signal
import sys
from collections.abc import Callable

from convexmatch.cli.allocator import limit_arenas
from convexmatch.cli.standard_error import discard_native_output

LEAST_ADDRESSES = 400 * 10**6
_AMPLE = 16 * 10**9  # enough for a thread on each core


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
