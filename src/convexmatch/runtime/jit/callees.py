"""The helpers that a kernel calls, found by their names in its code."""

import inspect
import os
import zlib
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

Function = Callable[..., Any]


def with_callees(
    function: Function, stand_in: Callable[[Function], Any], builtins: dict[str, Any]
) -> Function:
    """Return a copy of a function that calls a stand-in for each helper, and these built-ins."""
    helpers = {name: stand_in(called) for name, called in _helpers_of(function).items()}
    return FunctionType(function.__code__, builtins | function.__globals__ | helpers)


def cache_name(function: Function) -> str:
    """Return a name that changes with the helpers' files, which Numba's cache does not watch."""
    other_files = sorted(_files_used(function) - {function.__code__.co_filename})
    if not other_files:
        return function.__name__
    digest = zlib.crc32(b"".join(Path(name).read_bytes() for name in other_files))
    return f"{function.__name__}_{digest:x}"


def _files_used(function: Function) -> set[str]:
    """Return the source files of a function, and of all the helpers that it calls."""
    source = function.__code__.co_filename
    files = {source} if os.path.isfile(source) else set()
    return files.union(*map(_files_used, _helpers_of(function).values()))


def _helpers_of(function: Function) -> dict[str, Function]:
    """Return this package's other functions that a function calls, by name."""
    named = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    return {
        name: called
        for name, called in named.items()
        if inspect.isfunction(called)
        and called is not function
        and called.__module__.startswith("convexmatch.")
    }


def unsigned(index: int) -> int:
    """An index that is not negative. A compiled kernel then skips the test for counting back."""
    return index


def bit_count(word: int) -> int:
    """The number of ones in a word that is not negative."""
    return word.bit_count()


def prefetch(array: np.ndarray[Any, Any], index: int) -> None:
    """In a compiled kernel, start loading `array[index]`. Any index is safe."""


def _as_unsigned(index: int) -> Any:
    return np.uint64(index)


def _count_bit_by_bit(word: int) -> int:
    count = 0
    while word:
        word &= word - 1
        count += 1
    return count


# Slower stand-ins, for a Numba that cannot be taught the instructions.
PORTABLE: dict[Any, Any] = {unsigned: _as_unsigned, bit_count: _count_bit_by_bit}
