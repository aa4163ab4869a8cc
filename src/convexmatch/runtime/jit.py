"""Kernels that are interpreted until enough work has come their way, and then compiled.

Importing Numba takes longer than solving a small input in plain Python. Numba's cache notices
changes only in a kernel's own file, so keep its helpers and constants beside it.
"""

import contextlib
import functools
import os
import threading
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")

# Array elements that a kernel may interpret before compiling is the better deal.
patience: float = {"compiled": -1, "interpreted": np.inf}.get(
    os.environ.get("CONVEXMATCH_KERNELS", ""), 40_000
)

_lock = threading.Lock()
_unregistered: list[Callable[..., Any]] = []


class kernel(Generic[P, R]):
    """Decorate a function of arrays, numbers and named tuples of those, that Python code calls.

    A kernel checks no bounds and releases the GIL. It writes into arrays that the caller
    allocated and returns only numbers: returning arrays turns Ctrl-C into a SystemError.
    """

    def __init__(self, function: Callable[P, R]) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._work = 0
        self._compiled: Any = None

    def expect(self, work: int) -> None:
        """Announce work that the sizes of the arguments do not show."""
        self._work += work

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._work <= patience:
            self._work += _longest(args)
        if self._work <= patience:
            with np.errstate(over="ignore", invalid="ignore"):
                return self._function(*args, **kwargs)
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


def _longest(value: object) -> int:
    if isinstance(value, tuple):
        return max(map(_longest, value), default=1)
    return len(value) if isinstance(value, np.ndarray) else 1


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Decorate a function that kernels call; it runs in its caller's tier."""
    _unregistered.append(function)
    return function


def prefetch(array: np.ndarray[Any, Any], index: int) -> None:
    """In a compiled kernel, start loading `array[index]`. Any index is safe."""


def load_compiler_early() -> None:
    """Import Numba on another thread, while this one waits for a large input."""
    if patience < np.inf:
        threading.Thread(target=_load_compiler, daemon=True).start()


def _load_compiler() -> None:
    with _lock, contextlib.suppress(ImportError, AttributeError):  # a head start, no more
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()


def _compile(function: Callable[..., Any], *, cache: bool) -> Any:
    import numba
    from numba.extending import register_jitable

    _teach_prefetch()
    while _unregistered:
        register_jitable(_nrt=False)(_unregistered.pop())
    # Kernels allocate nothing, so they can do without reference counts.
    try:
        return numba.njit(function, nogil=True, cache=cache, _nrt=False)
    except RuntimeError:  # no folder is writable
        return numba.njit(function, nogil=True, _nrt=False)


@functools.cache
def _teach_prefetch() -> None:
    from llvmlite import ir
    from numba import types
    from numba.core import cgutils
    from numba.extending import intrinsic, overload

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        offset = builder.mul(args[1], builder.extract_value(array.strides, 0))
        address = cgutils.pointer_add(builder, array.data, offset, cgutils.voidptr_t)
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        instruction = builder.module.declare_intrinsic("llvm.prefetch", [address.type], shape)
        builder.call(instruction, [address, word(0), word(3), word(1)])  # read, keep, data

    load = intrinsic(lambda _, array, index: (types.void(array, types.intp), emit))
    overload(prefetch, jit_options={"_nrt": False})(
        lambda array, index: lambda array, index: load(array, index)
    )
