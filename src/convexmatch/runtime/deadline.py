"""Decide when a search must end: at its time limit, or when the user presses Ctrl-C."""

import contextlib
import enum
import functools
import math
import numbers
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import ParamSpec, Self, TypeVar

from convexmatch.errors import InputError
from convexmatch.runtime.jit import compiler
from convexmatch.runtime.messages import inform, listener

P = ParamSpec("P")
R = TypeVar("R")
_LOG_EVERY = 1.0  # seconds


@dataclass
class Interruption:
    """The state that lets Ctrl-C end a search without losing its best answer."""

    searching: bool = False
    requested: bool = False


interruption: ContextVar[Interruption | None] = ContextVar("interruption", default=None)


class SearchMode(enum.Enum):
    """The effort that may go into finding a schedule."""

    CONVEX_ONLY = enum.auto()  # refuse other graphs; a short local search may improve the answer
    LINEAR = enum.auto()  # any graph, by fast heuristics alone; used to judge a caller's plan
    FULL = enum.auto()  # any graph, by an exact search that runs until the deadline


class Deadline:
    """A time limit that starts now. Its clock stands still while kernels are being compiled."""

    def __init__(self, seconds: float | None = None) -> None:
        if seconds is not None and not (isinstance(seconds, numbers.Real) and seconds >= 0):
            raise InputError(f"the time limit is {seconds!r}; give a number of seconds")
        self._seconds = seconds
        self._end = math.inf if seconds is None else compiler.clock.now() + seconds
        self._interruption = interruption.get() or Interruption()

    @property
    def is_set(self) -> bool:
        """True if there is a limit. Without one, no result may depend on the clock."""
        return math.isfinite(self._end)

    @property
    def interrupted(self) -> bool:
        """True if the user has pressed Ctrl-C to get the best answer so far."""
        return self._interruption.requested

    @property
    def seconds_left(self) -> float:
        """The time that remains, which is negative once the limit has passed."""
        return -math.inf if self.interrupted else self._end - compiler.clock.now()

    @property
    def passed(self) -> bool:
        """True if the search must end now."""
        return self.seconds_left <= 0

    def share(self, fraction: float) -> Self:
        """Return a deadline that allows this fraction of the remaining time."""
        return type(self)(max(self.seconds_left, 0) * fraction) if self.is_set else self

    def anew(self) -> Self:
        """Return the same time limit, counted from now."""
        return type(self)(self._seconds)

    def begin_search(self) -> None:
        """Record that a valid answer now exists, so that Ctrl-C keeps it."""
        self._interruption.searching = True


@contextlib.contextmanager
def gentle_interruption(echo: float = 0) -> Iterator[Interruption]:
    """Make the first Ctrl-C during a search end only that search. A second one interrupts.

    A signal that follows the first within `echo` seconds counts as the same key press.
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
    """Decorate a public function so that its search logs progress and survives Ctrl-C.

    The KeyboardInterrupt then carries the best answer so far in its attribute `best`.
    """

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
