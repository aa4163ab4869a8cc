"""Kernels that are interpreted until enough work has come their way, and then compiled.

Importing Numba takes longer than solving a small input in plain Python.
"""

import contextlib
import functools
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from convexmatch.runtime.jit import callees, compiler
from convexmatch.runtime.messages import interjected

P = ParamSpec("P")
R = TypeVar("R")

# The threshold is the number of array elements that take as long to interpret as loading Numba.
compile_threshold: float = {"compiled": -1, "interpreted": np.inf}.get(
    os.environ.get("CONVEXMATCH_KERNELS", ""), 100_000
)
# The cost of machine code in thresholds: when loaded from the cache, and when compiled.
_PRICES, _PRICES_WITH_NUMBA_LOADED = (1, 3), (0.1, 2)
_NUMPY_IS_FASTER = 30  # NumPy's speed relative to the interpreter
_TOO_MANY_FOR_NUMPY = 10**6  # from this many items on, NumPy's passes miss the cache


class kernel(Generic[P, R]):
    """Decorate a function to be compiled. It takes arrays, numbers and named tuples of those.

    A kernel checks no bounds and releases the GIL. It writes into arrays that the caller allocated
    and returns only numbers, because returning arrays turns Ctrl-C into a SystemError. So that it
    also runs as plain Python, it must touch one element at a time and let no integer overflow.
    """

    def __init__(self, function: Callable[P, R]) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._work = 0
        self._compiled: Any = None
        self._signatures: set[Any] = set()  # the kinds of arguments that have machine code

    @property
    def loaded(self) -> bool:
        """True if the kernel already has machine code in this process."""
        return self._compiled is not None and compile_threshold < np.inf

    @functools.cached_property
    def cached(self) -> bool:
        """True if an earlier run seems to have cached it. Asking Numba would mean loading Numba."""
        source = Path(self._function.__code__.co_filename)
        name = callees.cache_name(self._function)
        index_files = f"{source.stem}.{name}-*.py3{sys.version_info.minor}.nbi"
        found = list(source.parent.glob(f"__pycache__/{index_files}"))
        chosen_folder = os.environ.get("NUMBA_CACHE_DIR")
        if chosen_folder or not found:
            home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
            folder = Path(chosen_folder or f"{home}/numba")
            found = list(folder.glob(f"{source.parent.name}_*/{index_files}"))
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

    def beats_numpy(self, items: int) -> bool:
        """Return whether to use the kernel on this many items, for a task that NumPy can do too."""
        self.expect(items // _NUMPY_IS_FASTER)
        return items >= _TOO_MANY_FOR_NUMPY or self.loaded or self._compiling_pays()

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._compiled is None or compile_threshold == np.inf:
            self._work += _longest(args)
            if not self._compiling_pays():
                return self.interpreted(*args)
        if (signature := _kind_of(args)) not in self._signatures:
            with compiler.lock:
                if compiler.is_disabled():
                    self._compiled = self.interpreted
                else:
                    with (
                        contextlib.nullcontext() if self.cached else interjected(compiler.COMPILING)
                    ):
                        self._compiled = compiler.compile_for(self._function, self._compiled, args)
                self._signatures.add(signature)
        result: R = self._compiled(*args)
        return result

    def _compiling_pays(self) -> bool:
        """Return whether the work done or announced so far exceeds the cost of machine code.

        That is the estimated cost of loading the kernel from the cache, or of compiling it if it is
        not cached.
        """
        from_cache, afresh = _PRICES_WITH_NUMBA_LOADED if "numba" in sys.modules else _PRICES
        if self._work <= from_cache * compile_threshold:
            return False
        return self._work > afresh * compile_threshold or self.cached


def _viewed(value: Any) -> Any:
    """Replace the arrays in an argument by memory views."""
    if isinstance(value, tuple):
        same_type = getattr(type(value), "_make", tuple)
        return same_type(map(_viewed, value))
    return value.data if isinstance(value, np.ndarray) else value


def _kind_of(value: Any) -> Any:
    """Describe an argument as far as its machine code depends on it. Asking Numba is slower."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.writeable
    return tuple(map(_kind_of, value)) if isinstance(value, tuple) else type(value)


def _longest(value: object) -> int:
    """Return the length of the longest array in an argument."""
    if isinstance(value, tuple):
        return max(map(_longest, value), default=1)
    return len(value) if isinstance(value, np.ndarray) else 1


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call. It is compiled whenever its caller is."""
    return function


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a helper to be inlined, because passing its many arrays would cost too much."""
    function.is_inlined = True  # type: ignore[attr-defined]
    return function


def load_compiler_early() -> None:
    """Import Numba on another thread, while this one waits for a large input."""
    if compile_threshold < np.inf:
        threading.Thread(target=compiler.load, daemon=True).start()
