"""Run a solver so that it can always be stopped.

A small model goes to CP-SAT on a thread, because CP-SAT stops when asked. HiGHS does not, and
neither does the loading of a large model, so those run in a child process that can be killed.
`multiprocessing` is not used, because with spawn it needs a `__main__` guard in the caller's
script.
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

_IN_PROCESS = 1_000_000  # the most matrix entries for a thread
_LOADING = 3.0  # the seconds that importing OR-Tools may take
_PATIENCE = 60  # the seconds that a child may take to start, or may stay idle
_ENDING = 10  # the seconds that a solver may take to stop
_GRACE = 0.4  # the seconds after the deadline in which a solver's answer is still accepted


def run_solver(
    programs: list[Program],
    deadline: Deadline,
    note: Callable[[int, Update], None],
    is_needed: Callable[[], bool],
) -> None:
    """Solve the programs, and pass each result to `note` with its program's number.

    Stop when all are done, the deadline has passed, or `is_needed` returns False.
    """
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
    """Solve in a child process, or on a thread if Python cannot start a copy of itself."""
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
    except OSError:  # no folder is writable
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
    return worker.GREETING[1:] in child.stdout  # `in` reads the pipe line by line


def _talk(
    child: subprocess.Popen[bytes],
    complaints: IO[bytes],
    programs: list[Program],
    seconds: float,
    send: worker.Send,
) -> bool:
    """Send the programs, and forward the child's messages. Return whether it finished."""
    assert child.stdin
    assert child.stdout
    try:
        pickle.dump((programs, seconds), child.stdin)
        child.stdin.flush()
        while (message := pickle.load(child.stdout)) is not None:
            send(message)
    except Exception:  # unpickling half a message may raise anything
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(2)
        reason = "perhaps for lack of memory"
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
    """Report a child that uses no processor time. A search may be silent, but is never idle."""
    import psutil

    used = -1.0
    with contextlib.suppress(psutil.Error):
        while not talking.wait(_PATIENCE):
            # On Windows, the child only launches the real interpreter.
            process = psutil.Process(child.pid)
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
