"""Matchings in convex graphs."""

import numpy as np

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
    """Time a public call, including building the graph and recovering the pairs."""
    return seconds(lambda: function(cm.ConvexGraph(first, last, weights=weights)), repeats)


def over_points(dtype):
    """Return shuffled ranges of lengths up to 10^4, and as many points, on 10^9 coordinates."""
    rng = np.random.default_rng(0)
    low, points = (rng.uniform(0, 10**9, 10**7).astype(dtype) for _ in range(2))
    high = low + rng.uniform(0, 10**4, 10**7).astype(dtype)
    return seconds(
        lambda: cm.max_induced_matching(cm.ConvexGraph.from_ranges(low, high, points)), 4
    )


def lines():
    match, sort = cm.max_induced_matching, sort_seconds()
    yield Line("10^7 ranges and 10^7 points, shuffled", over_points(np.int64), SORT, sort, 8)
    yield Line("the same as floats", over_points(np.float64), SORT, sort, 10)
    yield Line("10^7 rows, sorted", time_call(match, *ranges(10**7)), SORT, sort, 1)
    shuffled = ranges(10**7, shuffled=True)
    yield Line("10^7 rows, shuffled", time_call(match, *shuffled), SORT, sort, 2)
    yield Line("the same, `solve`", time_call(cm.solve, *shuffled), SORT, sort, 5)
    rows = ranges(10**6)
    weights = random_weights(*rows)
    total = "`weights.sum()`", seconds(weights.sum, 20)
    yield Line("10^6 sorted rows, 5·10^7 edge weights", time_call(match, *rows, weights), *total, 5)
    yield Line("the same, `solve`", time_call(cm.solve, *rows, weights), *total, 20)


def main():
    print_lines(lines())
