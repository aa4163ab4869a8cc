"""Matchings in convex graphs."""

import os
import subprocess
import sys

import convexmatch as cm
from benchmarks.harness import (
    SORT,
    Line,
    print_lines,
    random_weights,
    ranges,
    seconds,
    sort_seconds,
)


def time_call(function, first, last, weights=None, repeats=5):
    """A public call, with building the graph and tracing the pairs."""
    return seconds(lambda: function(cm.ConvexGraph(first, last, weights=weights)), repeats)


def plain_sort_seconds():
    """NumPy's AVX-512 sort is slow on some processors. This shows whether it is on this one."""
    code = "from benchmarks.harness import sort_seconds; print(sort_seconds())"
    settings = os.environ | {"NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR"}
    return float(subprocess.check_output([sys.executable, "-c", code], env=settings))


def lines():
    match = cm.max_induced_matching
    yield Line("10^7 rows, sorted", time_call(match, *ranges(10**7)), SORT, sort_seconds(), 1.5)
    shuffled = ranges(10**7, shuffled=True)
    yield Line("10^7 rows, shuffled", time_call(match, *shuffled), SORT, sort_seconds(), 4)
    yield Line("the same, `solve`", time_call(cm.solve, *shuffled), SORT, sort_seconds(), 15)
    yield Line("the yardstick without AVX-512", plain_sort_seconds(), SORT, sort_seconds())
    rows = ranges(10**6)
    weights = random_weights(*rows)
    measured = time_call(match, *rows, weights)
    yield Line("10^6 weighted rows, sorted", measured, "`weights.sum()`", seconds(weights.sum), 5)


def main():
    print_lines(lines())
