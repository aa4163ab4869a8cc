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
import tempfile
import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

from convexmatch.algorithms.ilp import worker
from convexmatch.algorithms.ilp.backends import Program, Update
from convexmatch.errors import InputError, option
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.messages import advise
from convexmatch.runtime.threads import Task

_IN_PROCESS = 1_000_000  # entries of a matrix
_LOADING = 3.0  # seconds within which importing OR-Tools is sure to be done
_PATIENCE = 60  # seconds for a solver's process to start, or to use the processor again
_ENDING = 10  # seconds for a solver to stop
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
                raise _failure(message)
            note(*message)


def _failure(error: BaseException) -> BaseException:
    if isinstance(error, InputError | MemoryError):
        return error
    return InputError(f"the solver failed with {type(error).__name__}: {error}; {_remedy()}")


@contextlib.contextmanager
def _on_a_thread(
    programs: list[Program], cp_sat: bool, deadline: Deadline, send: worker.Send
) -> Iterator[None]:
    stopped = threading.Event()
    work = partial(worker.work, programs, cp_sat, deadline.seconds_left, send, stopped)
    solving = Task(work, daemon=True)
    try:
        yield
    finally:
        stopped.set()
        solving.wait(_ENDING if cp_sat else 0)  # HiGHS ends at its own time limit


@contextlib.contextmanager
def _in_a_process(
    programs: list[Program], cp_sat: bool, deadline: Deadline, send: worker.Send
) -> Iterator[None]:
    """Where Python cannot start a copy of itself, a thread has to do."""
    with contextlib.ExitStack() as stack:
        complaints = stack.enter_context(_scratch_file())
        child, is_ready = _start_child(cp_sat, complaints), False
        if child is not None:
            readers = [Task(partial(_is_greeted, child), daemon=True)]
            stack.callback(_close, child, readers)
            patience = Deadline(_PATIENCE)
            while not readers[0].wait(0.05) and not deadline.passed and not patience.passed:
                pass
            is_ready = readers[0].wait(0) and readers[0].result()
        if deadline.passed:
            send(None)
        elif child is not None and is_ready:
            talk = partial(_talk, child, complaints, programs, deadline.seconds_left, send)
            readers.append(Task(talk, daemon=True))
            Task(partial(_watch, child, readers[-1], send), daemon=True)
        else:
            cp_sat = cp_sat and worker.loads_cp_sat()
            stack.enter_context(_on_a_thread(programs, cp_sat, deadline, send))
        yield


def _scratch_file() -> IO[bytes]:
    try:
        return tempfile.TemporaryFile()
    except OSError:  # nowhere to write
        return open(os.devnull, "r+b")


def _start_child(cp_sat: bool, complaints: IO[bytes]) -> subprocess.Popen[bytes] | None:
    if not sys.executable or getattr(sys, "frozen", False):
        return None
    command = [sys.executable, "-P", "-c", f"from {worker.__name__} import serve; serve()"]
    folders = [entry for entry in sys.path if entry and isinstance(entry, str)]
    try:
        return subprocess.Popen(
            [*command, "cp-sat" if cp_sat else "highs"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=complaints,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(folders)},
        )
    except OSError:
        return None


def _is_greeted(child: subprocess.Popen[bytes]) -> bool:
    assert child.stdout
    return worker.GREETING[1:] in child.stdout  # which reads line by line


def _talk(
    child: subprocess.Popen[bytes],
    complaints: IO[bytes],
    programs: list[Program],
    seconds: float,
    send: worker.Send,
) -> bool:
    """Pass on the child's messages. Return whether it came to its end."""
    assert child.stdin
    assert child.stdout
    try:
        pickle.dump((programs, seconds), child.stdin)
        child.stdin.flush()
        while (message := pickle.load(child.stdout)) is not None:
            send(message)
    except Exception:  # half a message may raise anything
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(2)
        reason = "perhaps for want of memory"
        with contextlib.suppress(OSError, ValueError):
            complaints.seek(max(complaints.seek(0, os.SEEK_END) - 300, 0))
            if lines := complaints.read().decode(errors="replace").strip().splitlines():
                reason = f"saying {lines[-1]!r}"
        ending = f"ended early, with the code {child.poll()}, {reason}"
        send(InputError(f"the solver's process {ending}; {_remedy()}"))
        return False
    send(None)
    return True


def _watch(child: subprocess.Popen[bytes], talking: Task[bool], send: worker.Send) -> None:
    """Report a child that neither ends nor works. A search may be silent, but it is never idle."""
    import psutil

    used = -1.0
    with contextlib.suppress(psutil.Error):
        while not talking.wait(_PATIENCE):
            process = psutil.Process(child.pid)  # on Windows, it only launches the real one
            family = [process, *process.children(recursive=True)]
            before, used = used, sum(sum(member.cpu_times()[:2]) for member in family)
            if used - before < _PATIENCE / 1000:
                send(InputError(f"the solver's process hangs, and was ended; {_remedy()}"))
                return


def _close(child: subprocess.Popen[bytes], readers: list[Task[Any]]) -> None:
    child.kill()
    with contextlib.suppress(subprocess.TimeoutExpired):
        child.wait(_ENDING)
    if not all(reader.wait(2) for reader in readers):  # closing a pipe would wait for its reader
        return
    for pipe in filter(None, (child.stdin, child.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()


def _remedy() -> str:
    return f"give a shorter {option('time_limit')}, or solve independent parts one at a time"
