"""Solve programs one after another, on a thread or in a child process."""

import importlib.util
import math
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from convexmatch.algorithms.ilp.backends import Program, Update, by_cp_sat, by_highs
from convexmatch.runtime.threads import Task

GREETING = b"\nconvexmatch's solver is ready\n"  # any output before it comes from a start-up script

Message: TypeAlias = tuple[int, Update] | BaseException | None  # None is the last message
Send: TypeAlias = Callable[[Message], None]


def has_cp_sat() -> bool:
    """Return whether OR-Tools, from the extra `general`, is installed."""
    return importlib.util.find_spec("ortools") is not None


def loads_cp_sat() -> bool:
    """Import CP-SAT and return whether that worked. It fails after highspy, as both ship HiGHS."""
    try:
        importlib.import_module("ortools.sat.python.cp_model")
    except (ImportError, OSError):
        return False
    return True


def work(
    programs: list[Program], cp_sat: bool, seconds: float, send: Send, stopped: threading.Event
) -> None:
    """Solve each program in turn. Each gets time by its size, and leaves the rest to the next."""
    deadline = time.monotonic() + seconds
    size_left = sum(len(program.values) for program in programs)
    try:
        for number, program in enumerate(programs):
            time_allowed = math.sqrt(len(program.values) / size_left) * (
                deadline - time.monotonic()
            )
            size_left -= len(program.values)
            if stopped.is_set() or time_allowed <= 0:
                break

            def callback(update: Update, number: int = number) -> None:
                send((number, update))

            if cp_sat:
                by_cp_sat(program, time_allowed, callback, stopped)
            else:
                by_highs(program, time_allowed, callback)
    except Exception as error:
        send(error)
    send(None)


def serve() -> None:
    """Run as the child process. It ends when the parent does, because that closes its input."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    answers, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # whatever a solver prints must stay out of the answers
    # On Windows, a first import of SciPy hangs while another thread waits for input.
    importlib.import_module("scipy.sparse")
    cp_sat = sys.argv[1] == "cp-sat" and loads_cp_sat()
    if not cp_sat:
        importlib.import_module("scipy.optimize")
    answers.write(GREETING)
    answers.flush()
    programs, seconds = pickle.load(sys.stdin.buffer)

    def send(message: Message) -> None:
        if isinstance(message, Exception) and not isinstance(message, MemoryError):
            # Unlike some errors, this can be pickled.
            message = RuntimeError(f"{type(message).__name__}: {message}")
        with lock:
            pickle.dump(message, answers)
            answers.flush()

    Task(partial(work, programs, cp_sat, seconds, send, threading.Event()), daemon=True)
    sys.stdin.buffer.read()
    os._exit(0)
