"""Many graphs in one table."""

import functools

import numpy as np
import polars as pl

import convexmatch as cm
from benchmarks.core import time_call
from benchmarks.harness import Line, compared, print_lines, ranges, seconds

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
    yield from circles()


def circles():
    """Groups of 20 arcs of 1..120 on 360 columns. Without a period, the same rows run past 360."""
    rng, count = np.random.default_rng(0), 2 * 10**5
    low, group = rng.integers(0, 360, count), rng.permutation(count) // 20
    line = pl.DataFrame({"g": group, "low": low, "high": low + rng.integers(0, 120, count)})
    weighted = line.with_columns(weight=rng.random(count))
    for case, frame in (("10^4 groups with a period", line), ("the same, weighted", weighted)):
        arcs = frame.with_columns(pl.col("high") % 360)
        plain = functools.partial(cm.solve_frame, frame, by="g")
        wrapped = functools.partial(cm.solve_frame, arcs, by="g", period=360)
        yield compared(case, wrapped, "the same without it", plain, 5)


def main():
    print_lines(lines())
