"""The helpers that a kernel calls, found by their names in its code."""

import inspect
import os
import zlib
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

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
