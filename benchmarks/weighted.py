"""Weighted matchings against a Fenwick sweep."""

import math

import numpy as np

import convexmatch as cm
from benchmarks.core import time_call
from benchmarks.earlier import as_printed, fenwick
from benchmarks.harness import Line, print_lines, random_weights, ranges, seconds
from benchmarks.ordering import edge_list

EDGES = 2 * 10**7


def ascending_weights(first, last):
    """Return weights that ascend along each row, in random steps."""
    rows, columns = edge_list(first, last)
    return columns - first[rows] + random_weights(first, last)


def cases():
    for longest in (8, 100, 2000):
        rows = ranges(2 * EDGES // (longest + 1), longest)
        yield f"lengths 1..{longest}, random", *rows, random_weights(*rows)
        yield f"lengths 1..{longest}, rising", *rows, ascending_weights(*rows)
    rows = ranges(EDGES // 50, shuffled=True)
    yield "lengths 1..100, shuffled", *rows, random_weights(*rows)
    yield "lengths 1..100, heavy-tailed", *rows, 1 / random_weights(*rows)
    first, last = ranges(EDGES // 50)
    first[0], last[0] = 0, last.max()
    yield "one row spanning everything", first, last, random_weights(first, last)


def compare(case, first, last, weights):
    ours = time_call(cm.max_induced_matching, first, last, weights, repeats=3)
    answer = cm.max_induced_matching(cm.ConvexGraph(first, last, weights=weights)).weight
    value, rows, columns = fenwick(first, last, weights)
    cm.verify(cm.ConvexGraph(first, last), np.column_stack([rows, columns]))
    assert math.isclose(answer, value), (case, answer, value)
    target = 0.2 if case == "lengths 1..100, random" else 0.5
    yield Line(case, ours, "Fenwick", seconds(lambda: fenwick(first, last, weights), 2), target)
    if case.endswith("random"):
        assert math.isclose(answer, as_printed(first, last, weights))
        printed = seconds(lambda: as_printed(first, last, weights), 2)
        yield Line("the same", ours, "the paper's, value only", printed)


def main():
    print_lines(line for case in cases() for line in compare(*case))
