"""Solve programs one after another, on a thread or in a process of their own."""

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

GREETING = b"\nconvexmatch's solver is ready\n"  # whatever precedes it is a start-up script's

Message: TypeAlias = tuple[int, Update] | BaseException | None  # None is the last
Send: TypeAlias = Callable[[Message], None]


def has_cp_sat() -> bool:
    """Whether the extra `general` is installed."""
    return importlib.util.find_spec("ortools") is not None


def loads_cp_sat() -> bool:
    """Whether it can be imported too. After highspy it cannot, as both bring HiGHS."""
    try:
        importlib.import_module("ortools.sat.python.cp_model")
    except (ImportError, OSError):
        return False
    return True


def work(
    programs: list[Program], cp_sat: bool, seconds: float, send: Send, stopped: threading.Event
) -> None:
    """Each program gets time by its size, and leaves what it does not need to the next."""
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
    """The solver's process. It ends when its parent does, as that closes its input."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent sees to that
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
            message = RuntimeError(f"{type(message).__name__}: {message}")  # which can be pickled
        with lock:
            pickle.dump(message, answers)
            answers.flush()

    Task(partial(work, programs, cp_sat, seconds, send, threading.Event()), daemon=True)
    sys.stdin.buffer.read()
    os._exit(0)
