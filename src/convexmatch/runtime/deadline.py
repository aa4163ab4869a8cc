"""When a search must end: at its time limit, or when the user asks."""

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
    """Lets Ctrl-C end a search with its best answer."""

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
        """Whether there is a limit. Without one, nothing may depend on the clock."""
        return math.isfinite(self._end)

    @property
    def interrupted(self) -> bool:
        """Whether the user has asked for the best answer so far."""
        return self._interruption.requested

    @property
    def seconds_left(self) -> float:
        """Negative once the limit has passed."""
        return -math.inf if self.interrupted else self._end - compiler.clock.now()

    @property
    def passed(self) -> bool:
        """Whether the search must end now."""
        return self.seconds_left <= 0

    def share(self, fraction: float) -> Self:
        """A deadline for a part of the work."""
        return type(self)(max(self.seconds_left, 0) * fraction) if self.is_set else self

    def anew(self) -> Self:
        """Return the same time limit, counted from now."""
        return type(self)(self._seconds)

    def begin_search(self) -> None:
        """Note that there now is an answer, which Ctrl-C should not lose."""
        self._interruption.searching = True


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
