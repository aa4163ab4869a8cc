"""Forks, and the memory that control groups leave."""

import os
import subprocess
import sys

import pytest

from convexmatch.runtime import memory

FORK = """
import os, signal, convexmatch as cm, polars as pl
frame = pl.DataFrame({{"low": [1, 4], "high": [2, 5]}})
{before}
if not os.fork():
    signal.alarm(60)
    try:
        print({work}, flush=True)
    except RuntimeError as error:
        print(error, flush=True)
    os._exit(0)
os.wait()
"""
HOLD = """
import threading, time
from numba.core.compiler_lock import global_compiler_lock
from convexmatch.runtime.jit import compiler, kernel
kernel.compile_threshold, held = -1, threading.Event()
def hold():
    with {lock}:
        held.set()
        time.sleep(0.3)
threading.Thread(target=hold).start()
held.wait()
"""
FRAME, GRAPH = "len(cm.solve_frame(frame))", "len(cm.solve(cm.ConvexGraph([0], [1])).matching)"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.parametrize(
    ("before", "work", "said"),
    [
        ("cm.solve_frame(frame)", FRAME, "spawn"),
        ("frame.group_by('low').len()", "cm.read(frame)", "spawn"),
        ("cm.solve_frame(frame)", GRAPH, "1\n"),
        (HOLD.format(lock="compiler.lock"), GRAPH, "1\n"),
        (HOLD.format(lock="global_compiler_lock"), GRAPH, "1\n"),
    ],
    ids=["ours", "the caller's", "no table", "our lock", "Numba's lock"],
)
def test_a_forked_child_works_or_says_to_use_spawn(before, work, said):
    code = FORK.format(before=before, work=work)
    assert said in subprocess.check_output([sys.executable, "-c", code], text=True)


@pytest.mark.parametrize(
    ("line", "top", "names"),
    [
        ("0::/job/step", "", ["memory.max", "memory.current", "inactive_file"]),
        (
            "4:memory:/job/step",
            "memory",
            ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"],
        ),
    ],
)
@pytest.mark.skipif(sys.platform != "linux", reason="needs control groups")
def test_the_limit_of_a_group_above_counts_less_what_is_in_use(tmp_path, line, top, names):
    os.makedirs(tmp_path / "proc/self")
    (tmp_path / "proc/self/cgroup").write_text(f"7:cpu:/other\n{line}\n")
    for path, limit in (("job/step", "max"), ("job", "1000")):
        os.makedirs(folder := tmp_path / "sys/fs/cgroup" / top / path, exist_ok=True)
        (folder / names[0]).write_text(limit)
        (folder / names[1]).write_text("700")
        (folder / "memory.stat").write_text(f"anon 600\n{names[2]} 100\n")
    assert [*memory._left_in_groups(tmp_path)] == [400]


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit")
def test_addresses_in_use_are_not_available():
    code = (
        "import mmap, resource; from convexmatch.runtime.memory import available_memory\n"
        "resource.setrlimit(resource.RLIMIT_AS, (900 << 20,) * 2)\n"
        "held = mmap.mmap(-1, 600 << 20)\n"
        "print(available_memory() >> 20)"
    )
    assert 0 < int(subprocess.check_output([sys.executable, "-c", code])) < 300
