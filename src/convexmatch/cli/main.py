"""The entry point."""

import contextlib
import gc
import os
import sys

INTERRUPTED = 130


def main(arguments: list[str] | None = None) -> int:
    """Run the command with these arguments, and return its exit code."""
    try:
        from convexmatch.cli.commands import app  # here, so that Ctrl-C during imports is quiet

        app(arguments, prog_name="convexmatch")
    except KeyboardInterrupt:
        return INTERRUPTED
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0


def run() -> None:
    """Run the command as a process."""
    # The work is in arrays, so looking for cycles among the libraries' objects only costs time.
    gc.disable()
    code = main()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):
            stream.flush()
    os._exit(code)  # no need to unload anything, or to wait for an interrupted solver's thread
