"""Finding the order."""

import numpy as np

import convexmatch as cm
from benchmarks.harness import SORT, Line, print_lines, ranges, seconds, sort_seconds


def edge_list(first, last):
    lengths = last - first + 1
    rows = np.repeat(np.arange(len(first)), lengths)
    return rows, np.arange(len(rows)) + np.repeat(last + 1 - np.cumsum(lengths), lengths)


def hidden_order(count):
    """Rows of length 1..20 as a list of edges, with the rows and the columns shuffled."""
    rows, columns = edge_list(*ranges(count, 20, shuffled=True))
    return rows, np.random.default_rng(0).permutation(count + 20)[columns]


def time_order(count):
    edges = hidden_order(count)
    return seconds(lambda: cm.convex_order(cm.BipartiteGraph.from_edges(*edges)), 3)


def lines():
    large = time_order(10**6)
    yield Line("`convex_order`, 10^6 rows", large, SORT, sort_seconds(), 7)
    yield Line("the same", large, "10^5 rows", time_order(10**5), 15)


def main():
    print_lines(lines())
