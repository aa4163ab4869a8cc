"""The entry point."""

from __future__ import annotations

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
    code = main()
    if code == INTERRUPTED:  # a solver may still be running on another thread
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)
