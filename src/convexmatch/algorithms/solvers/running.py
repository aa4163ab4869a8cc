"""Hand programs to a solver, and keep control of it.

A small model goes to CP-SAT on a thread, as that stops when asked. HiGHS does not, and neither does
the loading of a large model, so those run in a process of their own, which can be ended.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from functools import partial

from convexmatch.algorithms.solvers import worker
from convexmatch.algorithms.solvers.program import Program, Update
from convexmatch.errors import InputError
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.messages import advise
from convexmatch.runtime.threads import Task

_IN_PROCESS = 1_000_000  # entries of a matrix
_LOADING = 3.0  # seconds within which importing OR-Tools is sure to be done
_GRACE = 0.4  # seconds after the deadline in which a solver may still hand in its answer


def run_solver(
    programs: list[Program],
    deadline: Deadline,
    note: Callable[[int, Update], None],
    is_needed: Callable[[], bool],
) -> None:
    """Pass on what is found for each program, until all are done, time is up, or none is needed."""
    cp_sat = worker.has_cp_sat()
    if not cp_sat:
        advise("solving with HiGHS; install convexmatch[general] for a solver that is far faster")
    is_small = max(program.matrix.nnz for program in programs) <= _IN_PROCESS
    has_time = "ortools.sat.python.cp_model" in sys.modules or deadline.seconds_left > _LOADING
    here = cp_sat and is_small and has_time and worker.loads_cp_sat()
    messages = queue.SimpleQueue[worker.Message]()
    start = _on_a_thread if here else _in_a_process
    with start(programs, cp_sat, deadline, messages.put):
        while is_needed() and deadline.seconds_left > -_GRACE:
            try:
                message = messages.get(timeout=0.05)
            except queue.Empty:
                continue
            if message is None:
                return
            if isinstance(message, BaseException):
                raise message
            note(*message)


@contextlib.contextmanager
def _on_a_thread(
    programs: list[Program], cp_sat: bool, deadline: Deadline, send: worker.Send
) -> Iterator[None]:
    stopped = threading.Event()
    work = partial(worker.work, programs, cp_sat, deadline.seconds_left, send, stopped)
    solving = Task(work, daemon=not cp_sat)
    try:
        yield
    finally:
        stopped.set()
        solving.wait(None if cp_sat else 0)  # HiGHS ends at its own time limit


@contextlib.contextmanager
def _in_a_process(
    programs: list[Program], cp_sat: bool, deadline: Deadline, send: worker.Send
) -> Iterator[None]:
    """Where Python cannot start a copy of itself, a thread has to do."""
    child = _start_child(cp_sat)
    with contextlib.ExitStack() as stack:
        if child is not None:
            stack.callback(_close, child)
            greeting = Task(partial(_is_greeted, child), daemon=True)
            while not greeting.wait(0.05) and not deadline.passed:
                pass
        if deadline.passed:
            send(None)
        elif child is not None and greeting.result():
            stack.callback(Task(partial(_talk, child, programs, deadline.seconds_left, send)).wait)
            stack.callback(child.kill)
        else:
            cp_sat = cp_sat and worker.loads_cp_sat()
            stack.enter_context(_on_a_thread(programs, cp_sat, deadline, send))
        yield


def _start_child(cp_sat: bool) -> subprocess.Popen[bytes] | None:
    if not sys.executable or getattr(sys, "frozen", False):
        return None
    command = [sys.executable, "-P", "-c", f"from {worker.__name__} import serve; serve()"]
    folders = [entry for entry in sys.path if entry and isinstance(entry, str)]
    try:
        return subprocess.Popen(
            [*command, "cp-sat" if cp_sat else "highs"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(folders)},
        )
    except OSError:
        return None


def _is_greeted(child: subprocess.Popen[bytes]) -> bool:
    assert child.stdout
    return worker.GREETING[1:] in child.stdout  # which reads line by line


def _talk(
    child: subprocess.Popen[bytes], programs: list[Program], seconds: float, send: worker.Send
) -> None:
    assert child.stdin
    assert child.stdout
    try:
        pickle.dump((programs, seconds), child.stdin)
        child.stdin.flush()
        while (message := pickle.load(child.stdout)) is not None:
            send(message)
        send(None)
    except (OSError, EOFError, pickle.UnpicklingError):
        send(
            InputError(
                f"the solver's process ended early, with the code {child.wait()}, perhaps for want "
                "of memory; give a shorter --time-limit, or solve independent parts one at a time"
            )
        )


def _close(child: subprocess.Popen[bytes]) -> None:
    child.kill()
    child.wait()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()
