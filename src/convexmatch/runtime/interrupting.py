"""What Ctrl-C does during a search, and how a long one shows its progress in Python."""

import contextlib
import functools
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import ParamSpec, TypeVar

from convexmatch.runtime.deadline import Interruption, interruption
from convexmatch.runtime.messages import inform
from convexmatch.runtime.progress import listener

P = ParamSpec("P")
R = TypeVar("R")

_LOG_EVERY = 1.0  # seconds


@contextlib.contextmanager
def gentle_interruption(echo: float = 0) -> Iterator[Interruption]:
    """Once a search has begun, a first Ctrl-C only ends that. A second ends all.

    One that follows within `echo` seconds is taken to be the same.
    """
    state = Interruption()
    first_time = 0.0

    def handle(*_: object) -> None:
        nonlocal first_time
        if state.searching and not state.requested:
            state.requested, first_time = True, time.monotonic()
        elif time.monotonic() >= first_time + echo:
            raise KeyboardInterrupt

    with contextlib.ExitStack() as restore:
        restore.callback(interruption.reset, interruption.set(state))
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            restore.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, handle))
        yield state


def may_search(function: Callable[P, R]) -> Callable[P, R]:
    """Decorate a public call: its search logs its progress, and Ctrl-C carries its best answer."""

    @functools.wraps(function)
    def watched(*args: P.args, **kwargs: P.kwargs) -> R:
        if interruption.get() is not None or not (kwargs.get("general") or kwargs.get("prove")):
            return function(*args, **kwargs)
        listening, best = listener.set(listener.get() or _logger()), None
        try:
            with gentle_interruption() as state:
                best = function(*args, **kwargs)
            if state.requested:
                raise KeyboardInterrupt
            return best
        except KeyboardInterrupt as interrupt:
            vars(interrupt)["best"] = best
            raise
        finally:
            listener.reset(listening)

    return watched


def _logger() -> Callable[[str, float | None], None]:
    due = time.monotonic() + _LOG_EVERY

    def log(activity: str, _: float | None) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_EVERY
            inform(activity)

    return log
