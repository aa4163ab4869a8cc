"""The command as a process: closed streams, signals and limits."""

import os
import platform
import signal
import subprocess
import sys

import pytest

from convexmatch.cli import commands

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit and signals")
TWO = "low,high\n1,2\n4,5\n"


@pytest.fixture
def shell(tmp_path):
    (tmp_path / "two.csv").write_text(TWO)

    def run(line):
        line = line.replace("convexmatch", f"'{sys.executable}' -m convexmatch")
        return subprocess.run(line, shell=True, cwd=tmp_path, capture_output=True, text=True)

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "code", "said"),
    [
        ("convexmatch solve - <&-", 2, "standard input is closed"),
        ("convexmatch solve two.csv >&-", 2, "standard output is closed"),
        ("convexmatch solve two.csv -o out.csv >&- <&-", 0, "2 pairs"),
        ("convexmatch solve two.csv >/dev/full", 2, "cannot write the result: No space left"),
        ("convexmatch solve two.csv 2>&-", 0, ""),
        ("convexmatch solve two.csv 2>/dev/full", 0, ""),
    ],
)
def test_streams_that_do_not_work(shell, line, code, said):
    result = shell(line)
    assert result.returncode == code
    assert said in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.slow
@pytest.mark.parametrize("megabytes", [200, 400, 500, 1200])
def test_a_limit_on_addresses_gives_the_answer_or_one_line(shell, megabytes):
    result = shell(f"ulimit -v {megabytes}000; convexmatch solve two.csv")
    if result.returncode == 0 or megabytes == 1200:
        assert (result.returncode, result.stdout.count("\n")) == (0, 3)
    else:
        assert (result.returncode, result.stderr.count("\n")) == (2, 1)
        assert "out of memory" in result.stderr


def python(code, folder):
    return subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)


def test_an_abort_under_a_limit_is_one_line(tmp_path):
    result = python(
        "import os; from convexmatch.cli.process_limits import run_under_limit\n"
        "os._exit(run_under_limit(lambda: (os.write(2, b'noise\\n' * 99), os.abort()), 10**9))",
        tmp_path,
    )
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)


def test_ctrl_c_while_numpy_loads_is_quiet(tmp_path):
    result = python(
        "import signal, sys\n"
        "sys.addaudithook(lambda event, args: event == 'import' and args[0] == 'numpy'"
        " and signal.raise_signal(signal.SIGINT))\n"
        "from convexmatch.cli.main import run; run()",
        tmp_path,
    )
    assert (result.returncode, result.stderr) == (130, "")


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_termination_leaves_no_draft(tmp_path, name):
    (tmp_path / "out").write_text("old")
    result = python(
        f"import signal; signal.signal(signal.{name}, signal.SIG_DFL)\n"
        "from convexmatch.io.output.destination import save_all\n"
        f"save_all({{'out': (signal.raise_signal(signal.{name}) or b'new' for _ in 'x')}})",
        tmp_path,
    )
    assert result.returncode == -getattr(signal, name)
    assert os.listdir(tmp_path) == ["out"]
    assert (tmp_path / "out").read_text() == "old"


def test_other_faults_of_the_system_are_not_blamed_on_the_output(run, monkeypatch):
    def fail(*_, **__):
        raise OSError("libexample.so: cannot open")

    monkeypatch.setattr(commands.CommandContext, "load", fail)
    run("solve a.csv", a_csv=TWO).refused("the system refused: libexample.so")


def test_overlong_lines_and_swapped_arguments_are_refused(run):
    run("solve a.csv", a_csv=TWO + "," * 5_000_000).refused("line 4", "4.0 MB")
    run("solve a.csv", a_csv="," * 3_000_000).refused("3,000,001 columns")
    assert run("solve a.csv --certificate c.json", a_csv=TWO).code == 0
    run("verify c.json a.csv").refused("c.json is a certificate", "comes second")


@pytest.mark.parametrize("name", ["SIGXCPU", "SIGKILL"])
def test_another_signal_under_a_limit_is_not_called_memory(tmp_path, name):
    result = python(
        "import os, signal; from convexmatch.cli.process_limits import run_under_limit\n"
        "signal.signal(signal.SIGCHLD, signal.SIG_IGN)\n"
        f"os._exit(run_under_limit(lambda: signal.raise_signal(signal.{name}), 10**9))",
        tmp_path,
    )
    assert (result.returncode, result.stderr) == (128 + getattr(signal, name), "")


def test_a_thread_that_outlives_the_main_one(tmp_path):
    result = python(
        "import threading; from convexmatch.runtime.threads import run_each\n"
        "def work(): threading.main_thread().join(); print(run_each(abs, [-1, -2]))\n"
        "threading.Thread(target=work).start()",
        tmp_path,
    )
    assert result.stdout == "[1, 2]\n"


@pytest.mark.slow
def test_the_solvers_process_imports_before_it_waits_for_input(tmp_path):
    result = python(
        "import os, pickle, sys; from convexmatch.algorithms.ilp.worker import serve\n"
        "pickle.load = lambda _: os._exit(7 + ('scipy.optimize' not in sys.modules))\n"
        "sys.argv.append('highs'); serve()",
        tmp_path,
    )
    assert result.returncode == 7


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs glibc's allocator")
def test_freed_memory_is_used_again_without_fresh_pages(tmp_path):
    result = python(
        "import resource; from convexmatch.cli.process_limits import reuse_freed_memory\n"
        "def faults():\n"
        "    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt\n"
        "    [b'x' * 10**6 for _ in range(50)]\n"
        "    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before\n"
        "reuse_freed_memory()\n"
        "print(faults(), faults())",
        tmp_path,
    )
    first, second = map(int, result.stdout.split())
    assert second < first / 10
