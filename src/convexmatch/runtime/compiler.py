"""Numba: loading it, compiling with it, and forking while it works."""

import contextlib
import functools
import gc
import inspect
import os
import sys
import threading
import time
import zlib
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

from convexmatch.runtime import intrinsics, progress

# Kernels allocate nothing and never divide by 0, so they need no reference counts and no checks.
_OPTIONS: Any = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}

lock = threading.Lock()
_held_for_fork: list[Any] = []
unregistered: list[tuple[Callable[..., Any], bool]] = []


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
    """Import Numba and set it up."""
    with lock, contextlib.suppress(ImportError, AttributeError):  # a head start, no more
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()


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
    import numba

    _announce_compiling()
    _teach_intrinsics()
    while unregistered:
        _register(*unregistered[-1])
        unregistered.pop()
    function.__qualname__ = cache_name(function)
    return numba.njit(function, cache=cache, **_OPTIONS)


_teach_intrinsics = functools.cache(intrinsics.teach_compiler)


@functools.cache
def _by_public_means(function: Callable[..., Any]) -> Any:
    """Compile with `njit` alone. The function gets a scope in which its helpers are compiled."""
    import numba

    _announce_compiling()
    scope = dict(function.__globals__)
    for name, called in _helpers_of(function).items():
        scope[name] = _by_public_means(intrinsics.PORTABLE.get(called, called))
    return numba.njit(FunctionType(function.__code__, scope), nogil=True)


def _register(function: Callable[..., Any], inline: bool) -> None:
    """Let kernels call a helper. It takes every integer as int64, and so is compiled once."""
    from numba import types
    from numba.core.typing import templates

    options = _OPTIONS | {"forceinline": inline, "no_cpython_wrapper": True}
    plain: Any = templates.make_overload_template(
        function, lambda *_, **__: function, options, strict=False, inline="never"
    )

    class Widening(plain):  # type: ignore[misc]
        def generic(self, args: Any, keywords: Any) -> Any:
            wide = (types.int64 if kind in types.signed_domain else kind for kind in args)
            return super().generic(tuple(wide), keywords)

    templates.infer(Widening)
    templates.infer_global(function, types.Function(Widening))


def cache_name(function: Callable[..., Any]) -> str:
    """Return a name that changes with the helpers' files, which Numba's cache does not watch."""
    other_files = sorted(_files_used(function) - {function.__code__.co_filename})
    if not other_files:
        return function.__name__
    digest = zlib.crc32(b"".join(Path(name).read_bytes() for name in other_files))
    return f"{function.__name__}_{digest:x}"


def _files_used(function: Callable[..., Any]) -> set[str]:
    """Return the source files of a function, and of all the helpers that it calls."""
    source = function.__code__.co_filename
    files = {source} if os.path.isfile(source) else set()
    return files.union(*map(_files_used, _helpers_of(function).values()))


def _helpers_of(function: Callable[..., Any]) -> dict[str, Callable[..., Any]]:
    """Return this package's other functions that a function calls, by name."""
    named = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    return {
        name: called
        for name, called in named.items()
        if inspect.isfunction(called)
        and called is not function
        and called.__module__.startswith("convexmatch.")
    }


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
                progress.interject(COMPILING)

            def on_end(self, _: Any) -> None:
                if self._collected.pop():
                    gc.enable()
                clock.resume()
                progress.interject(None)

        event.register("numba:compile", Notice())
