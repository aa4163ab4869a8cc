"""Timing, inputs and the table that every part prints."""

import ctypes
import functools
import multiprocessing
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

SORT = "`np.sort` of 10^7"


class Line(NamedTuple):
    """One comparison. It meets its target if `measured / against` is at most `target`."""

    case: str
    measured: float
    yardstick: str
    against: float
    target: float | None = None
    unit: str = "s"

    def __str__(self):
        ratio = self.measured / self.against
        goal = verdict = ""
        if self.target is not None:
            goal, verdict = f"{self.target:g}", "met" if ratio <= self.target else "**missed**"
        measured, against = map(self.figure, (self.measured, self.against))
        return row([self.case, measured, self.yardstick, against, f"{ratio:.4g}", goal, verdict])

    def figure(self, value):
        digits = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        return f"{digits} {self.unit}".strip()


def row(cells):
    return "| " + " | ".join(cells) + " |"


def heading(cells):
    return row(cells) + "\n" + "|---" * len(cells) + "|"


def print_lines(lines):
    print(heading(["Case", "Measured", "Yardstick", "Its figure", "Ratio", "At most", ""]))
    for line in lines:
        print(line, flush=True)


def seconds(call, repeats=5, *, warm=True):
    """Return the best time of several runs, after one that loads or compiles the kernels."""
    times = []
    for _ in range(repeats + warm):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times[warm:])


def compared(case, call, yardstick, other, target=None, repeats=5):
    """Time a call and its yardstick alternately, so that both see the same machine load."""
    turns = [[seconds(one, 1, warm=not turn) for one in (call, other)] for turn in range(repeats)]
    measured, against = map(min, zip(*turns, strict=True))
    return Line(case, measured, yardstick, against, target)


def timed(function, *arguments):
    start = time.perf_counter()
    return function(*arguments), time.perf_counter() - start


def within(patience, function, *arguments):
    """Run a call in its own process. Return its result and time, or None after `patience` s."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(timed, (function, *arguments)).get(patience)
        except multiprocessing.TimeoutError:
            return None, patience


def peak_bytes(call):
    """Return the rise in resident memory during a call, with the kernels loaded. Linux only."""

    def resident(field):
        return 1024 * int(re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[1])

    if not Path("/proc/self/clear_refs").exists():
        return None
    call()
    ctypes.CDLL(None).malloc_trim(0)  # or the call would reuse freed memory unseen
    Path("/proc/self/clear_refs").write_text("5")
    before = resident("VmRSS")
    call()
    return resident("VmHWM") - before


@functools.cache
def sort_seconds():
    """Time the faster of two sorts, since NumPy's AVX-512 sort is slow on some processors."""
    code = (
        "import numpy as np; from benchmarks.harness import seconds;"
        "values = np.random.default_rng(0).permutation(10**7);"
        "print(seconds(lambda: np.sort(values), 9))"
    )
    without = {"NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR AVX512F AVX512_SKX"}
    return min(
        float(
            subprocess.run(
                [sys.executable, "-c", code], env=os.environ | setting, capture_output=True
            ).stdout
            or "inf"
        )
        for setting in ({}, without)
    )


def ranges(count, longest=100, *, shuffled=False):
    """Return ranges with starts uniform in [0, count), and lengths uniform in 1..longest."""
    rng = np.random.default_rng(count + longest)
    first = rng.integers(0, count, count)
    if not shuffled:
        first.sort()
    return first, first + rng.integers(0, longest, count)


def random_weights(first, last):
    return np.random.default_rng(1).random((last - first + 1).sum())
