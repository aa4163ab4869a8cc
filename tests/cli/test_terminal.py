"""The command as a process: terminals, closed pipes and Ctrl-C."""

import contextlib
import os
import re
import signal
import subprocess
import sys

import numpy as np
import pytest

pty = pytest.importorskip("pty")
COMMAND = [sys.executable, "-m", "convexmatch"]


@contextlib.contextmanager
def on_a_terminal(*arguments):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        stdout=theirs,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)

    def read(until=None):
        screen = b""
        with contextlib.suppress(OSError):
            while not (until and until in screen) and (chunk := os.read(ours, 4096)):
                screen += chunk
        return screen

    try:
        yield process, read
    finally:
        process.kill()
        process.wait()
        os.close(ours)


@pytest.mark.slow
def test_a_terminal_gets_a_short_table_of_harmless_text(tmp_path):
    rows = "".join(f"\x1b[41m[bold]r{k},{k},{k}\n" for k in range(50))
    (tmp_path / "r").write_text("name,low,high\n" + rows)
    with on_a_terminal("solve", tmp_path / "r") as (process, read):
        screen = read()
        assert process.wait() == 0
    assert screen.count(b"\\u001b[41m[bold]r") == 20
    assert b"\x1b[41m" not in screen
    assert b"-o FILE" in screen


@pytest.mark.slow
def test_long_work_shows_progress_and_ctrl_c_keeps_the_best_so_far(tmp_path, run):
    edges = np.random.default_rng(0).integers(0, 400, (2000, 2))
    np.savetxt(tmp_path / "g.edges", edges, "%d")
    arguments = (
        "solve",
        tmp_path / "g.edges",
        "--general",
        "--time-limit",
        120,
        "-o",
        tmp_path / "o",
    )
    with on_a_terminal(*arguments) as (process, read):
        assert re.search(rb"best \d+, bound \d+.*0:\d\d:\d\d", read(until=b"Annealing: best"), re.S)
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in read()
        assert process.wait() == 130
    assert sorted(os.listdir(tmp_path)) == ["g.edges", "o"]
    assert run("solve g.edges --general --time-limit 0 --pin o").code == 0


def test_a_second_ctrl_c_ends_all():
    from convexmatch.runtime.deadline import Deadline, gentle_interruption

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with gentle_interruption():
        deadline = Deadline()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        deadline.begin_search()
        signal.raise_signal(signal.SIGINT)
        assert deadline.passed
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)


@pytest.mark.slow
def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "r").write_text("low,high\n0,20000\n")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "cover", tmp_path / "r", "--edges"], **pipes) as process:
        process.stdout.close()
        assert (process.stderr.readlines()[1:], process.wait()) == ([], 141)


@pytest.mark.slow
def test_standard_output_by_name_is_appended_to(tmp_path):
    (tmp_path / "r").write_text("low,high\n0,1\n")
    (tmp_path / "log").write_text("kept\n")
    with open(tmp_path / "log", "a") as log:
        subprocess.run(
            [*COMMAND, "solve", tmp_path / "r", "-o", "/dev/stdout"], stdout=log, check=True
        )
    assert (tmp_path / "log").read_text().startswith("kept\nrow,column")
