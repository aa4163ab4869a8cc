"""The functions that kernels call: helpers, and four operations that take at most one instruction.

All of them are plain Python until a kernel that calls them is compiled.
"""

import functools
import inspect
import os
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from convexmatch.runtime.version import __version__

Function = Callable[..., Any]

# Kernels never divide by zero and allocate nothing, so they need neither checks nor reference
# counts. Counting references makes the heap and the PQ-tree two to five times slower. Numba
# documents the option that turns it off under `register_jitable`.
COMPILER_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


def unsigned(index: int) -> int:
    """Mark an index as not negative, so that compiled code skips the test for wraparound."""
    return index


def wide(value: int) -> int:
    """Make an integer 64 bits wide. In compiled code, `int` leaves its width as it is.

    Numba compiles a helper again for each combination of widths among its arguments.
    """
    return value


def bit_count(word: int) -> int:
    """Count the bits that are set in a word that is not negative."""
    return word.bit_count()


def prefetch(array: np.ndarray[Any, Any], index: int) -> None:
    """In compiled code, start loading `array[index]` into the cache. Any index is safe."""


def register_callees(function: Function) -> None:
    """Let Numba compile all that a kernel calls, directly or through its helpers."""
    _register_intrinsics()
    for callee in _callees_of(function):
        if callee.__module__ != __name__:
            _register_helper(callee)


def cache_name(function: Function) -> str:
    """Return a name for a kernel's cache that changes whenever its machine code would.

    Numba watches only the kernel's own file. The name therefore holds a digest of the release, of
    the files of its helpers, and of the files that set the compiler's options.
    """
    files = {callee.__code__.co_filename for callee in _callees_of(function)}
    files -= {function.__code__.co_filename}
    files |= {__file__, str(Path(__file__).with_name("compiler.py"))}
    sources = [Path(name).read_bytes() for name in sorted(files) if os.path.isfile(name)]
    digest = zlib.crc32(b"".join([__version__.encode(), *sources]))
    return f"{function.__name__}_{digest:x}"


def _callees_of(function: Function) -> set[Function]:
    """Return the functions of this package that a function calls, directly or indirectly."""
    found: set[Function] = set()
    pending = [function]
    while pending:
        caller = pending.pop()
        for callee in map(caller.__globals__.get, caller.__code__.co_names):
            if not inspect.isfunction(callee) or callee in found:
                continue
            if callee.__module__.startswith("convexmatch."):
                found.add(callee)
                pending.append(callee)
    return found - {function}


@functools.cache
def _register_helper(function: Function) -> None:
    from numba.extending import register_jitable

    inline = getattr(function, "is_inlined", False)
    register_jitable(forceinline=inline, **COMPILER_OPTIONS)(function)


@functools.cache
def _register_intrinsics() -> None:
    from llvmlite import ir
    from numba import types
    from numba.extending import intrinsic, overload

    def as_unsigned(_: Any, index: Any) -> Any:
        return types.uint64(types.uint64), lambda _, __, ___, arguments: arguments[0]

    def as_wide(_: Any, value: Any) -> Any:
        return types.int64(types.int64), lambda _, __, ___, arguments: arguments[0]

    def count_bits(_: Any, word: Any) -> Any:
        return types.int64(types.int64), lambda _, builder, __, arguments: builder.ctpop(*arguments)

    def prefetch_address(_: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            pointer = builder.inttoptr(arguments[0], ir.IntType(8).as_pointer())
            word = ir.IntType(32)
            signature = ir.FunctionType(ir.VoidType(), [pointer.type, word, word, word])
            instruction = builder.module.declare_intrinsic(
                "llvm.prefetch", [pointer.type], signature
            )
            builder.call(instruction, [pointer, word(0), word(3), word(1)])  # read, keep, data
            return context.get_dummy_value()

        return types.none(types.intp), emit

    cast, widen, count, load = map(intrinsic, (as_unsigned, as_wide, count_bits, prefetch_address))

    def compiled_prefetch(array: Any, index: Any) -> None:
        load(np.intp(array.ctypes.data) + np.intp(index) * array.strides[0])

    inlined = functools.partial(overload, jit_options={"forceinline": True}, strict=False)
    inlined(unsigned)(lambda index: lambda index: cast(index))
    inlined(wide)(lambda value: lambda value: widen(value))
    inlined(bit_count)(lambda word: lambda word: count(word))
    inlined(prefetch)(lambda array, index: compiled_prefetch)
