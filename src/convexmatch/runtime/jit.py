"""Kernels that are interpreted until enough work has come their way, and then compiled.

Importing Numba takes longer than solving a small input in plain Python.
"""

import contextlib
import functools
import inspect
import os
import sys
import threading
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from convexmatch.runtime import progress

P = ParamSpec("P")
R = TypeVar("R")

# Array elements that a kernel may interpret before compiling is the better deal.
patience: float = {"compiled": -1, "interpreted": np.inf}.get(
    os.environ.get("CONVEXMATCH_KERNELS", ""), 100_000
)
_COLD = 3  # times as many, if the kernel is in no cache yet

# Kernels allocate nothing, so they can do without reference counts.
_OPTIONS: Any = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True}

_lock = threading.Lock()
_held_for_fork: list[Any] = []
_unregistered: list[tuple[Callable[..., Any], bool]] = []


class kernel(Generic[P, R]):
    """Decorate a function of arrays, numbers and named tuples of those, that Python code calls.

    A kernel checks no bounds and releases the GIL. It writes into arrays that the caller
    allocated and returns only numbers: returning arrays turns Ctrl-C into a SystemError. It
    touches one element at a time, and lets no integer wrap round.
    """

    def __init__(self, function: Callable[P, R]) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._work = 0
        self._compiled: Any = None

    @property
    def loaded(self) -> bool:
        """Whether the next call is compiled at no further cost."""
        return self._compiled is not None and patience < np.inf

    @functools.cached_property
    def cached(self) -> bool:
        """Whether an earlier run seems to have compiled it. Asking Numba would mean loading it."""
        source = Path(self._function.__code__.co_filename)
        index = f"{source.stem}.{_cache_name(self._function)}-*.py3{sys.version_info.minor}.nbi"
        found = [*source.parent.glob(f"__pycache__/{index}")]
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        if chosen or not found:
            home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
            found = [*Path(chosen or f"{home}/numba").glob(f"{source.parent.name}_*/{index}")]
        with contextlib.suppress(OSError):
            return any(path.stat().st_mtime >= source.stat().st_mtime for path in found)
        return False

    def interpreted(self, *args: Any) -> R:
        """Call the kernel as plain Python, however much work it has seen.

        It gets memory views, whose elements are several times faster than NumPy's scalars.
        """
        return self._function(*map(_viewed, args))  # type: ignore[call-arg]

    def expect(self, work: int) -> None:
        """Announce work that the sizes of the arguments do not show."""
        self._work += work

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._compiled is None or patience == np.inf:
            self._work += _longest(args)
            if self._work <= patience or (self._work <= _COLD * patience and not self.cached):
                return self.interpreted(*args)
        with _lock:
            if self._compiled is None:
                self._compiled = _compile(self._function, cache=True)
        result: R
        try:
            result = self._compiled(*args, **kwargs)
        except Exception as error:
            loaded = tuple(map(self._compiled.typeof_pyval, args)) in self._compiled.signatures
            if loaded and not isinstance(error, OSError):
                raise
            # The kernel never ran: its cache is damaged or full.
            self._compiled = _compile(self._function, cache=False)
            result = self._compiled(*args, **kwargs)
        return result


def _viewed(value: Any) -> Any:
    if isinstance(value, tuple):
        return getattr(type(value), "_make", tuple)(map(_viewed, value))
    return value.data if isinstance(value, np.ndarray) else value


def _longest(value: object) -> int:
    if isinstance(value, tuple):
        return max(map(_longest, value), default=1)
    return len(value) if isinstance(value, np.ndarray) else 1


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Decorate a function that kernels call; it runs in its caller's tier."""
    _unregistered.append((function, False))
    return function


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """Decorate a helper that takes so many arrays that calling it would cost more than it does."""
    _unregistered.append((function, True))
    return function


def unsigned(index: int) -> int:
    """An index that is not negative. A compiled kernel then skips the test for counting back."""
    return index


def bit_count(word: int) -> int:
    """The number of ones in a word that is not negative."""
    return word.bit_count()


def prefetch(array: np.ndarray[Any, Any], index: int) -> None:
    """In a compiled kernel, start loading `array[index]`. Any index is safe."""


def compiler_is_loaded() -> bool:
    """Whether Numba's import has been paid for."""
    return "numba" in sys.modules


def load_compiler_early() -> None:
    """Import Numba on another thread, while this one waits for a large input."""
    if patience < np.inf:
        threading.Thread(target=_load_compiler, daemon=True).start()


def _load_compiler() -> None:
    with _lock, contextlib.suppress(ImportError, AttributeError):  # a head start, no more
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()


def _before_fork() -> None:
    """Wait for any thread that compiles: a child would inherit its locks, and not the thread."""
    _lock.acquire()
    _held_for_fork.append(_lock)
    if compiler := sys.modules.get("numba.core.compiler_lock"):
        compiler.global_compiler_lock.acquire()
        _held_for_fork.append(compiler.global_compiler_lock)


def _after_fork() -> None:
    for _ in range(len(_held_for_fork)):
        _held_for_fork.pop().release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork
    )


def _compile(function: Callable[..., Any], *, cache: bool) -> Any:
    import numba

    _set_up_compiler()
    while _unregistered:
        _register(*_unregistered.pop())
    function.__qualname__ = _cache_name(function)
    try:
        return numba.njit(function, cache=cache, **_OPTIONS)
    except RuntimeError:  # no folder is writable
        return numba.njit(function, **_OPTIONS)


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
            wide = (types.int64 if own in types.signed_domain else own for own in args)
            return super().generic(tuple(wide), keywords)

    templates.infer(Widening)
    templates.infer_global(function, types.Function(Widening))


def _cache_name(function: Callable[..., Any]) -> str:
    """Numba's cache notices changes only in a kernel's own file, but goes by the kernel's name."""
    others = sorted(_files_used(function) - {function.__code__.co_filename})
    digest = zlib.crc32(b"".join(Path(name).read_bytes() for name in others))
    return function.__name__ + f"_{digest:x}" * bool(others)


def _files_used(function: Callable[..., Any]) -> set[str]:
    """The source files of a function, and of this package's functions that it calls."""
    called = (function.__globals__.get(name) for name in function.__code__.co_names)
    ours = (own for own in called if inspect.isfunction(own) and own is not function)
    found = (_files_used(own) for own in ours if own.__module__.startswith("convexmatch."))
    return {name for name in [function.__code__.co_filename] if os.path.isfile(name)}.union(*found)


@functools.cache
def _set_up_compiler() -> None:
    from llvmlite import ir
    from numba import types
    from numba.core import cgutils, event
    from numba.extending import intrinsic, overload

    class Notice(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            progress.interject("Compiling, on this first run only")

        def on_end(self, _: Any) -> None:
            progress.interject(None)

    event.register("numba:compile", Notice())

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        offset = builder.mul(args[1], builder.extract_value(array.strides, 0))
        address = cgutils.pointer_add(builder, array.data, offset, cgutils.voidptr_t)
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        instruction = builder.module.declare_intrinsic("llvm.prefetch", [address.type], shape)
        builder.call(instruction, [address, word(0), word(3), word(1)])  # read, keep, data

    load = intrinsic(lambda _, array, index: (types.void(array, types.intp), emit))
    ones = intrinsic(lambda _, word: (types.int64(types.int64), lambda c, b, s, a: b.ctpop(a[0])))
    overload(bit_count, jit_options={"_nrt": False})(lambda word: lambda word: ones(word))
    overload(unsigned, jit_options={"_nrt": False})(lambda index: lambda index: np.uint64(index))
    overload(prefetch, jit_options={"_nrt": False})(
        lambda array, index: lambda array, index: load(array, index)
    )
