"""Run work on several cores.

Threads live only for one call, which keeps forking safe. `concurrent.futures` is not used, because
its pools refuse work once the main thread has ended.
"""

import contextlib
import contextvars
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, Generic, TypeVar

T = TypeVar("T")
R = TypeVar("R")

ITEMS_PER_THREAD = 200_000  # below this, starting a thread costs more than it saves
_MAX_THREADS = 8  # these passes are bound by memory, not by arithmetic


def thread_count(items: int) -> int:
    """Return the number of threads that are worth starting for this many items."""
    return max(1, min(core_count(), _MAX_THREADS, items // ITEMS_PER_THREAD))


def run_each(function: Callable[[T], R], parts: Sequence[T]) -> list[R]:
    """Call `function` on all parts at the same time."""
    if len(parts) == 1:
        return [function(parts[0])]
    others: list[Task[R]] = []
    with contextlib.suppress(RuntimeError):  # threads cannot start while Python shuts down
        for part in parts[1:]:
            others.append(Task(partial(function, part)))
    try:
        first, *left_over = map(function, [parts[0], *parts[1 + len(others) :]])
    finally:
        for other in others:
            other.wait()
    return [first, *(other.result() for other in others), *left_over]


class Task(Generic[R]):
    """A function call that runs on a new thread, in a copy of the caller's context."""

    def __init__(self, call: Callable[[], R], *, daemon: bool = False) -> None:
        self._call = call
        self._error: BaseException | None = None
        context = contextvars.copy_context()
        self._thread = threading.Thread(target=context.run, args=(self._run,), daemon=daemon)
        self._thread.start()

    def _run(self) -> None:
        try:
            self._value = self._call()
        except BaseException as error:
            self._error = error

    def wait(self, seconds: float | None = None) -> bool:
        """Wait for up to `seconds`, and return whether the call has ended."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def result(self) -> R:
        """Wait for the call to end, and return its result or raise its exception."""
        self.wait()
        if self._error is not None:
            raise self._error
        return self._value


def slices(items: int) -> list[slice]:
    """Cut `range(items)` into one slice for each thread."""
    count = thread_count(items)
    return [slice(items * k // count, items * (k + 1) // count) for k in range(count)]


def run_sliced(function: Callable[[slice], R], items: int) -> list[R]:
    """Call `function` in parallel on slices that together cover `range(items)`."""
    return run_each(function, slices(items))


def core_count() -> int:
    """Return the number of cores that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


def one_ahead(items: Iterator[T]) -> Iterator[T]:
    """Yield the items, while another thread produces the next one. No item may be None."""
    item = next(items, None)
    while item is not None:
        following: Callable[[], T | None] = partial(next, items, None)
        with contextlib.suppress(RuntimeError):  # no thread could be started
            following = Task(following, daemon=True).result
        yield item
        item = following()


def both(one: Callable[[], T], other: Callable[[], R], items: int) -> tuple[T, R]:
    """Make two calls, in parallel if `items` is large. If both fail, raise the first's error."""
    if thread_count(items) < 2:
        return one(), other()
    calls: list[Callable[[], Any]] = [one, other]
    first, second = run_each(lambda call: call(), calls)
    return first, second
