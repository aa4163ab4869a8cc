"""Numba: loading it, compiling with it, and forking while it works."""

import contextlib
import functools
import gc
import os
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from convexmatch.runtime import messages
from convexmatch.runtime.jit import callees
from convexmatch.runtime.jit.callees import with_callees

lock = threading.Lock()
_held_for_fork: list[Any] = []


class Clock:
    """Seconds that count only the time in which nothing is being compiled."""

    def __init__(self) -> None:
        self._state = 0, 0.0  # how many compilations are under way, and the time or its offset

    def now(self) -> float:
        """The time, from an arbitrary start."""
        depth, seconds = self._state
        return seconds if depth else time.monotonic() + seconds

    def pause(self) -> None:
        """Stop the clock, as a compilation begins. One compilation may start others."""
        self._state = self._state[0] + 1, self.now()

    def resume(self) -> None:
        """Start the clock again, as a compilation ends."""
        depth, seconds = self._state
        self._state = depth - 1, seconds if depth > 1 else seconds - time.monotonic()


clock = Clock()
COMPILING = "Compiling, on this first run only"


def load() -> None:
    """Import Numba."""
    with lock, contextlib.suppress(ImportError, AttributeError):  # a head start, no more
        import convexmatch.runtime.jit.tuned  # noqa: F401


def _before_fork() -> None:
    """Wait for any thread that compiles: a child would inherit its locks, and not the thread."""
    lock.acquire()
    _held_for_fork.append(lock)
    module = sys.modules.get("numba.core.compiler_lock")
    if numbas_lock := getattr(module, "global_compiler_lock", None):
        numbas_lock.acquire()
        _held_for_fork.append(numbas_lock)


def _after_fork() -> None:
    for _ in range(len(_held_for_fork)):
        _held_for_fork.pop().release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork
    )


def ways_to_compile(function: Callable[..., Any]) -> list[Callable[[], Any]]:
    """Return calls that each give the compiled function, the best first.

    The cache may be damaged, full or unwritable. The tuned way uses parts of Numba that are not
    public, and which a later version may lack.
    """
    return [
        functools.partial(_tuned, function, cache=True),
        functools.partial(_tuned, function, cache=False),
        functools.partial(_by_public_means, function),
    ]


def has_run(compiled: Any, args: tuple[Any, ...]) -> bool:
    """Whether a function got as far as being compiled for these arguments."""
    import numba

    return tuple(map(numba.typeof, args)) in compiled.signatures


def _tuned(function: Callable[..., Any], *, cache: bool) -> Any:
    from convexmatch.runtime.jit import tuned

    _announce_compiling()
    return tuned.Compiled(function, cache=cache)


@functools.cache
def _by_public_means(function: Callable[..., Any]) -> Any:
    """Compile a kernel or a helper with `njit` alone."""
    import numba

    _announce_compiling()
    portable = callees.PORTABLE.get(function, function)
    return numba.njit(with_callees(portable, _by_public_means, {}), nogil=True)


@functools.cache
def _announce_compiling() -> None:
    """Stop the clock and tell the user while Numba compiles, if it has the events for that."""
    with contextlib.suppress(ImportError, AttributeError, TypeError, ValueError):
        from numba.core import event

        class Notice(event.Listener):  # type: ignore[misc]
            def __init__(self) -> None:
                self._collected: list[bool] = []

            def on_start(self, _: Any) -> None:
                self._collected.append(gc.isenabled())
                gc.disable()  # it would take a tenth of the time, and find little
                clock.pause()
                messages.interject(COMPILING)

            def on_end(self, _: Any) -> None:
                if self._collected.pop():
                    gc.enable()
                clock.resume()
                messages.interject(None)

        event.register("numba:compile", Notice())
