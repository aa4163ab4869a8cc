"""The flags of a search, and what Ctrl-C does during one."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator
from typing import Annotated

import typer

from convexmatch.cli.job import Job
from convexmatch.cli.memory_limit import address_limit
from convexmatch.runtime.deadline import Interruption, interruption

General = Annotated[
    bool, typer.Option("--general", help="Search any graph, also one that is not convex.")
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Stop the search after this long.")
]
_ECHO = 0.2  # seconds


def prepare_search(job: Job, time_limit: float | None, *, is_wanted: bool) -> None:
    """Say at once if the time limit has no effect, and later if compiling holds it up."""
    if time_limit is None:
        return
    if is_wanted:
        job.console.announces_compiling = True
    else:
        job.console.warn("--time-limit is for the search of --general, and has no effect here")


@contextlib.contextmanager
def gentle_interruption() -> Iterator[Interruption]:
    """Once a search has begun, a first Ctrl-C only ends that. A second ends all."""
    state = Interruption()
    first_time = 0.0

    def handle(*_: object) -> None:
        nonlocal first_time
        if state.searching and not state.requested:
            state.requested, first_time = True, time.monotonic()
        elif address_limit() is None or time.monotonic() > first_time + _ECHO:
            raise KeyboardInterrupt  # under a limit, the parent process passes each one on again

    with contextlib.ExitStack() as restore:
        restore.callback(interruption.reset, interruption.set(state))
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            restore.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, handle))
        yield state
