"""Many graphs in one table."""

import numpy as np
import polars as pl

import convexmatch as cm
from benchmarks.core import time_call
from benchmarks.harness import Line, print_lines, ranges, seconds

ROWS = 2 * 10**6


def time_frame(first, last, group=None):
    frame = pl.DataFrame({"low": first, "high": last} | ({} if group is None else {"g": group}))
    return seconds(lambda: cm.solve_frame(frame, by=None if group is None else "g"))


def lines():
    first, last = ranges(ROWS, shuffled=True)
    one = time_frame(first, last)
    # Each group's rows lie as densely as those of the one graph, and the groups are interleaved.
    start = first % 20
    group = np.random.default_rng(0).permutation(ROWS) // 20
    many = time_frame(start, start + last - first, group)
    yield Line("10^5 groups of 20 rows", many, "one group of 2·10^6", one, 3)
    bare = time_call(cm.max_induced_matching, first, last)
    yield Line("the same", many, "the same rows as a `ConvexGraph`", bare, 3)
    named = time_frame(start, start + last - first, pl.Series(group).cast(pl.String))
    yield Line("the same, with text as keys", named, "one group of 2·10^6", one, 3)


def main():
    print_lines(lines())
