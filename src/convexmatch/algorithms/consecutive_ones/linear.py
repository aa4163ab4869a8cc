"""Find an order of the columns in which every row is consecutive."""

from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.consecutive_ones import linear
from convexmatch.algorithms.consecutive_ones.pq_tree import NONE, reduce_all
from convexmatch.graphs.arrays.adjacency import Adjacency
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import Array, indptr_from_counts, inverse_permutation, read_only
from convexmatch.runtime.jit.callees import prefetch
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.sorting import sort_keys
from convexmatch.runtime.threads import run_sliced

WORTH_IT_FROM = 200_000  # a tree with fewer columns stays in the cache, and needs no `clustered`


class Ordering(NamedTuple):
    """The ordered columns of all parts that have an order, and a mask of those parts."""

    columns: Array
    solved: Array


def find_order(graph: Adjacency, part: Array | None = None, parts: int = 1) -> Ordering:
    """Order the whole graph, or each part separately. `part` gives the part of each column."""
    if part is None:
        if is_in_order(graph):
            return Ordering(np.arange(graph.column_count), np.array([True]))
        part = np.zeros(graph.column_count, np.int32)
    columns = np.arange(graph.column_count)
    if graph.column_count >= linear.WORTH_IT_FROM:
        graph, columns = linear.clustered(graph)
    order, culprits = reduce_all(graph, part[columns], parts)
    return Ordering(columns[order], culprits == NONE)


def is_in_order(graph: Adjacency) -> bool:
    """Return whether every row is already consecutive."""
    return _spans(graph) is not None


def first_failure(graph: Adjacency) -> int:
    """Return the first row that has no order together with the rows before it, or NONE."""
    _, culprits = reduce_all(graph, np.zeros(graph.column_count, np.int32), 1)
    return int(culprits[0])


def as_intervals(graph: Adjacency) -> Intervals:
    """Convert a graph whose columns are numbered in a convex order to the compact form."""
    rows = _spans(graph)
    if rows is None:
        raise AssertionError("the order that was found leaves a gap in a row")
    if graph.weights is None:
        return rows
    starts = graph.indptr[:-1]
    weights = np.empty_like(graph.weights)
    weights[np.repeat(starts - rows.first, graph.lengths) + graph.columns] = graph.weights
    return Intervals(rows.first, rows.last, read_only(weights), starts, graph.weight_bound)


def _spans(graph: Adjacency) -> Intervals | None:
    """Return the first and last column of each row, or None if some row has a gap."""
    first, last = np.empty((2, graph.row_count), graph.columns.dtype)
    if _find_spans(graph.indptr, graph.columns, first, last):
        return Intervals.plain(first, last)
    return None


@kernel
def _find_spans(indptr: Array, columns: Array, first: Array, last: Array) -> bool:
    """Store each row's ends and return True, or return False at the first row with a gap."""
    for row in range(len(first)):
        held = columns[indptr[row] : indptr[row + 1]]
        low, high = (int(held[0]), int(held[0])) if len(held) else (0, -1)
        for k in range(len(held)):
            low, high = min(low, int(held[k])), max(high, int(held[k]))
        if high - low + 1 != len(held):
            return False
        first[row], last[row] = low, high
    return True


def clustered(graph: Adjacency) -> tuple[Adjacency, Array]:
    """Renumber a graph so that neighbours lie close in memory. Also return the column order.

    Rows are sorted by their smallest column, and columns by the smallest column with which they
    share a row.
    """
    row_keys = np.zeros(graph.row_count, graph.columns.dtype)
    column_keys = np.arange(graph.column_count, dtype=graph.columns.dtype)
    _smallest(graph.indptr, graph.columns, row_keys, column_keys)
    rows, columns = sort_keys(row_keys).order, sort_keys(column_keys).order
    indptr, place = (
        indptr_from_counts(graph.lengths[rows]),
        inverse_permutation(columns, len(columns)),
    )
    starts, out = graph.indptr[rows], np.empty_like(graph.columns)
    run_sliced(
        lambda part: _move(graph.columns, starts[part], indptr[part.start :], place, out),
        len(rows),
    )
    return Adjacency(indptr, out, len(columns)), columns


@kernel
def _smallest(indptr: Array, columns: Array, row_keys: Array, column_keys: Array) -> None:
    """Set each row's key to its smallest column, and each column's to its rows' smallest key."""
    for row in range(len(row_keys)):
        key = len(column_keys)
        for edge in range(indptr[row], indptr[row + 1]):
            prefetch(column_keys, columns[min(edge + 32, len(columns) - 1)])
            key = min(key, columns[edge])
        for edge in range(indptr[row], indptr[row + 1]):
            column_keys[columns[edge]] = min(column_keys[columns[edge]], key)
        row_keys[row] = key


@kernel
def _move(columns: Array, starts: Array, indptr: Array, place: Array, out: Array) -> None:
    """Copy the rows that begin at `starts` to the positions `indptr`, and renumber the columns."""
    for row in range(len(starts)):
        prefetch(columns, starts[min(row + 8, len(starts) - 1)])
        for k in range(indptr[row + 1] - indptr[row]):
            out[indptr[row] + k] = place[columns[starts[row] + k]]
