"""Weighted proofs and schedules, at 10^7 edges."""

import convexmatch as cm
from benchmarks.core import time_call
from benchmarks.harness import SORT, Line, print_lines, random_weights, ranges, sort_seconds


def lines():
    rows = ranges(2 * 10**5)
    weights = random_weights(*rows)
    bare = time_call(cm.max_induced_matching, *rows, weights)
    yield Line("weighted `solve`", time_call(cm.solve, *rows, weights), "the matching", bare, 10)
    yield Line("`schedule`", time_call(cm.schedule, *rows, repeats=3), SORT, sort_seconds(), 40)


def main():
    print_lines(lines())
