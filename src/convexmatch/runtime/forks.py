"""Detect a forked child of a process that used Polars.

Polars' threads do not survive a fork, so a child that waits for them would hang forever.
"""

import os
import sys

_polars_was_used = _threads_are_lost = False


def require_polars() -> None:
    """Record that Polars is about to be used, or raise RuntimeError if that would hang."""
    global _polars_was_used
    if _threads_are_lost:
        raise RuntimeError(
            "this process was forked from one that had used Polars, which would hang here; "
            'start the workers with spawn: multiprocessing.get_context("spawn").Pool()'
        )
    _polars_was_used = True


def _before_fork() -> None:
    """Find out whether the caller has used Polars. On Linux, the names of the threads show it."""
    global _polars_was_used
    if _polars_was_used or "polars" not in sys.modules:
        return
    try:
        for task in os.listdir("/proc/self/task"):
            with open(f"/proc/self/task/{task}/comm") as file:
                name, _, number = file.read().strip().rpartition("-")
            if name in ("polars", "async-executor") and number.isdecimal():
                _polars_was_used = True
    except OSError:
        return


def _in_child() -> None:
    global _threads_are_lost
    _threads_are_lost = _polars_was_used


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_child=_in_child)
