"""Circular and triad graphs."""

import numpy as np

import convexmatch as cm
from benchmarks.core import time_call
from benchmarks.harness import Line, print_lines, random_weights, ranges, seconds
from benchmarks.ordering import edge_list

CONVEX = "convex, same size"


def circle(case, first, last, size, target=None, *, weighted=True):
    weights = random_weights(first, last) if weighted else None
    convex = time_call(cm.max_induced_matching, first, last, weights)
    measured = seconds(
        lambda: cm.max_induced_matching(
            cm.CircularGraph(first, last % size, size, weights=weights)
        ),
        2,
    )
    return Line(case, measured, CONVEX, convex, target)


def shallow_arcs(count):
    """Return arcs of lengths 1 to 20. The first few are moved so that every gap is crossed."""
    first, last = ranges(count, 20, shuffled=True)
    rows, columns = edge_list(first, last)
    gaps = np.setdiff1d(np.arange(count), columns[columns > first[rows]] % count)
    moved = np.flatnonzero(first == last)[: len(gaps)]  # arcs of one column cross no gap
    first[moved] = (gaps - 10) % count
    last[moved] = first[moved] + 19
    return first, last


def triad(central, others):
    rng, depth = np.random.default_rng(0), others // 3
    first, last = ranges(others, 20, shuffled=True)
    tip = (first // depth % 3 + 1) * depth
    on_legs = 1 + first % (3 * depth), np.minimum(1 + first % (3 * depth) + last - first, tip)
    starts = np.tile(1 + depth * np.arange(3), central)
    reach = rng.integers(1, 300, 3 * central)
    rows, columns = edge_list(np.r_[on_legs[0], starts], np.r_[on_legs[1], starts + reach - 1])
    rows = np.r_[
        np.where(rows < others, rows, others + (rows - others) // 3), others + np.arange(central)
    ]
    columns = np.r_[columns, np.zeros(central, int)]
    weights, legs = rng.random(len(rows)), 1 + np.arange(3 * depth).reshape(3, -1)

    def call():
        graph = cm.BipartiteGraph.from_edges(rows, columns, weights)
        return cm.max_induced_matching(cm.TriadGraph(graph, 0, legs))

    convex = time_call(cm.max_induced_matching, first, last, random_weights(first, last))
    return Line("triad, 300 central rows and 10^5 others", seconds(call, 2), CONVEX, convex, 100)


def lines():
    yield circle("10^5 weighted arcs, every gap crossed", *shallow_arcs(10**5), 10**5, 50)
    rng = np.random.default_rng(0)
    first = rng.integers(0, 360, 1000)
    deep = first, first + rng.integers(60, 120, 1000), 360
    yield circle("1,000 weighted arcs of 60..120 on 360 columns", *deep, 500)
    yield circle("the same without weights", *deep, weighted=False)
    yield triad(300, 10**5)


def main():
    print_lines(lines())
