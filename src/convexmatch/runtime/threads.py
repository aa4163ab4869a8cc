"""Work on several cores. Threads live for one call, so forking stays safe."""

import os
from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

ITEMS_PER_THREAD = 200_000  # below this, starting a thread costs more than it saves
_MOST_THREADS = 8  # these passes are bound by memory, not by arithmetic


def thread_count(items: int) -> int:
    """How many threads are worth starting for this many items."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min(cores or 1, _MOST_THREADS, items // ITEMS_PER_THREAD))


def run_each(function: Callable[[T], R], parts: Sequence[T]) -> list[R]:
    """Call `function` on all parts at the same time."""
    if len(parts) == 1:
        return [function(parts[0])]
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(len(parts) - 1) as pool:
        others = [pool.submit(function, part) for part in parts[1:]]
        return [function(parts[0]), *(other.result() for other in others)]


def slices(items: int) -> list[slice]:
    """Cut `range(items)` into one slice a thread."""
    count = thread_count(items)
    return [slice(items * k // count, items * (k + 1) // count) for k in range(count)]


def run_sliced(function: Callable[[slice], R], items: int) -> list[R]:
    """Call `function` on slices that together make `range(items)`."""
    return run_each(function, slices(items))
