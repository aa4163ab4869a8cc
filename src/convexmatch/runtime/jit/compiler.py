"""Compile kernels with Numba, and keep the time that this takes out of time limits."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Callable
from types import FunctionType
from typing import Any

from convexmatch.runtime.jit.callees import COMPILER_OPTIONS, cache_name, register_callees

COMPILING = "Compiling, on this first run only"

lock = threading.Lock()  # held while Numba is imported, or compiles for us
_held_for_fork: list[Any] = []


class Clock:
    """A clock that stands still while one of our kernels is being compiled."""

    def __init__(self) -> None:
        self._state: tuple[float | None, float] = None, 0.0  # when it stopped, and the time lost

    def now(self) -> float:
        """Return the time in seconds, from an arbitrary start."""
        stopped_at, lost = self._state
        return (time.monotonic() if stopped_at is None else stopped_at) - lost

    def pause(self) -> None:
        """Stop the clock. The caller must hold `lock`."""
        self._state = time.monotonic(), self._state[1]

    def resume(self, *, catch_up: bool = False) -> None:
        """Restart the clock. With `catch_up`, the pause counts after all."""
        stopped_at, lost = self._state
        if stopped_at is not None and not catch_up:
            lost += time.monotonic() - stopped_at
        self._state = None, lost


clock = Clock()


def load() -> None:
    """Import Numba ahead of its first use."""
    with lock, contextlib.suppress(ImportError):
        import numba  # noqa: F401


def is_disabled() -> bool:
    """Return whether the user has switched Numba off, with NUMBA_DISABLE_JIT."""
    import numba

    return bool(numba.config.DISABLE_JIT)


def compile_for(function: Callable[..., Any], dispatcher: Any, args: tuple[Any, ...]) -> Any:
    """Return a Numba dispatcher that has machine code of a kernel for these arguments.

    `dispatcher` is the result of the previous call for this kernel, or None. A cache that cannot be
    read is rebuilt. If it cannot be written either, the kernel is compiled without it.
    """
    import numba

    signature = tuple(map(numba.typeof, args))
    was_loaded = False
    clock.pause()
    try:
        dispatcher = dispatcher or _dispatcher(function, cache=True)
        try:
            dispatcher.compile(signature)
        except Exception:  # a damaged cache may raise any kind
            dispatcher.recompile()  # this empties the cache
            dispatcher.compile(signature)
        was_loaded = not dispatcher.stats.cache_misses[signature]
    except (OSError, RuntimeError):  # Numba raises the latter if it finds no writable folder
        dispatcher = _dispatcher(function, cache=False)
        dispatcher.compile(signature)
    finally:
        clock.resume(catch_up=was_loaded)
    return dispatcher


def _dispatcher(function: Callable[..., Any], *, cache: bool) -> Any:
    import numba

    register_callees(function)
    renamed = FunctionType(function.__code__, function.__globals__)
    renamed.__qualname__ = cache_name(function)  # Numba names the cache's files after this
    dispatcher = numba.njit(renamed, cache=cache, nogil=True, **COMPILER_OPTIONS)
    if cache:
        _load_without_typing_rules(dispatcher)
    return dispatcher


def _load_without_typing_rules(dispatcher: Any) -> None:
    """Keep Numba from importing all its typing rules before it loads a cached kernel.

    That import takes 0.3 s or more, and loading does not need it. This uses private names of Numba,
    and does nothing if one of them is missing.
    """
    with contextlib.suppress(AttributeError, ImportError):
        from numba.core.runtime import rtsys

        cache = dispatcher._cache  # noqa: SLF001
        initialize, load_overload = rtsys.initialize, cache._load_overload  # noqa: SLF001

        def load_directly(signature: Any, context: Any) -> Any:
            initialize(context)
            return load_overload(signature, context)

        cache.load_overload = load_directly


def _before_fork() -> None:
    """Wait for any thread that compiles. A child would inherit its locks, but not the thread."""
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
