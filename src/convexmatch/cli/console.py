"""Write messages to standard error, and show progress if that is a terminal."""

import contextlib
import sys
import threading
from collections.abc import Sequence
from typing import Any

from convexmatch.errors import printable
from convexmatch.runtime.jit.compiler import COMPILING
from convexmatch.runtime.messages import Ambiguity, MessageHandler

_QUIET_SECONDS = 1.0  # quick work shows no progress


def say(message: str) -> None:
    """Write one line to standard error, with control characters escaped."""
    with contextlib.suppress(OSError):  # the exit code still reports the outcome
        print(printable(message), file=sys.stderr, flush=True)


class Console(MessageHandler):
    """Writes messages as plain text, and shows a progress line after one second of work."""

    def __init__(self, *, is_quiet: bool = False) -> None:
        self.is_quiet = is_quiet
        self.announces_compiling = False
        self.saw_ambiguity = False
        self._lock = threading.Lock()
        self._state: tuple[str, float | None] = ("Working", None)
        self._display: Any = None
        self._timer: threading.Timer | None = None
        if sys.stderr.isatty() and not is_quiet:
            self._timer = threading.Timer(_QUIET_SECONDS, self._appear)
            self._timer.daemon = True
            self._timer.start()

    def say(self, message: str, details: Sequence[str] = ()) -> None:
        """Write one line, and below it an indented line for each detail."""
        with self._lock:
            for line in [message, *(f"  {detail}" for detail in details)]:
                if self._display:
                    self._display.console.out(printable(line), highlight=False)
                else:
                    say(line)

    def warn(self, message: str) -> None:
        self.say(f"warning: {message}")

    def inform(self, line: str) -> None:
        if not self.is_quiet:
            self.say(line)

    def advise(self, message: str) -> None:
        self.say(f"note: {message}")

    def warn_in_detail(self, message: str, details: Sequence[str]) -> None:
        self.say(f"warning: {message}", details)

    def warn_ambiguous(self, ambiguity: Ambiguity, *, strict: bool) -> None:
        super().warn_ambiguous(ambiguity, strict=strict)
        self.saw_ambiguity = True

    def progress(self, activity: str, fraction: float | None) -> None:
        """Record the current activity, and update the progress line."""
        if activity == COMPILING and self.announces_compiling:
            self.announces_compiling = False
            self.say("note: compiling, on this first run only; the time limit waits for that")
        with self._lock:
            self._state = activity, fraction
            self._refresh()

    def end_progress(self) -> None:
        """Remove the progress line, and do not show it again."""
        with self._lock:
            if self._timer:
                self._timer.cancel()
            if self._display:
                self._display.stop()
            self._timer = self._display = None

    def _appear(self) -> None:
        from rich import progress
        from rich.console import Console as Terminal

        with self._lock:
            if self._timer:
                self._display = progress.Progress(
                    progress.SpinnerColumn(),
                    progress.TextColumn("{task.description}", markup=False),
                    progress.BarColumn(),
                    progress.TaskProgressColumn(),
                    progress.TimeElapsedColumn(),
                    console=Terminal(stderr=True),
                    transient=True,
                    redirect_stdout=False,
                    redirect_stderr=False,
                )
                self._display.add_task("")
                self._display.tasks[0].start_time -= _QUIET_SECONDS
                self._refresh()
                self._display.start()

    def _refresh(self) -> None:
        if self._display:
            activity, fraction = self._state
            task = self._display.tasks[0]
            task.description, task.completed = printable(activity), fraction or 0
            task.total = None if fraction is None else 1
