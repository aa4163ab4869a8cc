"""The entry point. It imports nothing heavy before the process is set up."""

import contextlib
import gc
import os
import signal
import sys

from convexmatch.cli.process_limits import address_limit, reuse_freed_memory, run_under_limit
from convexmatch.cli.standard_error import keep_own_messages, native_output_hidden

INTERRUPTED = 130


def main(arguments: list[str] | None = None) -> int:
    """Run the command with these arguments, and return its exit code."""
    try:
        from convexmatch.cli.commands import app

        app(arguments, prog_name="convexmatch")
    except KeyboardInterrupt:
        return INTERRUPTED
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0


def run() -> None:
    """Run the command as a process."""
    # A library that is interrupted while it is imported reports a broken installation.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, lambda *_: os._exit(INTERRUPTED))
    # The work is in arrays, so the cycle collector would only waste time on library objects.
    gc.disable()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # unused, and slow to start
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    keep_own_messages()
    limit = address_limit()
    if limit is None:
        reuse_freed_memory()
        code = _load_and_run()
    else:
        code = run_under_limit(_load_and_run, limit)
    os._exit(code)  # skip unloading, and do not wait for an interrupted solver's thread


def _load_and_run() -> int:
    import convexmatch.cli.commands  # noqa: F401
    from convexmatch.io.parsers import source

    source.around_readers = native_output_hidden
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    code = main()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with contextlib.suppress(OSError):
            stream.flush()
    return code
