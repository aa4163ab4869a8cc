"""Find circular orders, by Tucker's reduction to the consecutive-ones problem.

Choose a pivot column, and replace each row that contains it by its complement. The orders that then
make every row consecutive are the circular orders of the original rows.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.consecutive_ones.linear import (
    Ordering,
    find_order,
    first_failure,
    is_in_order,
)
from convexmatch.graphs.arrays.adjacency import Adjacency
from convexmatch.graphs.arrays.circular_arcs import CircularArcs
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import (
    Array,
    concat_ranges,
    indptr_from_counts,
    inverse_permutation,
    read_only,
)
from convexmatch.runtime.sorting import order_by, sort_keys


class _CutOpen(NamedTuple):
    """A graph in which the rows that contain the pivot of their part are complemented."""

    graph: Adjacency
    pivots: Array


def find_circular_order(graph: Adjacency, part: Array | None = None, parts: int = 1) -> Ordering:
    """Order the whole graph on one circle, or each part on a circle of its own."""
    if part is not None:
        return find_order(_cut_open(graph, part, parts).graph, part, parts)
    given = np.arange(graph.column_count)
    cut = _cut_open(graph, np.zeros(len(given), np.int32), 1)
    if len(given) and is_in_order(cut.graph.renumbered(np.roll(given, -cut.pivots[0]))):
        return Ordering(given, np.array([True]))
    return find_order(cut.graph)


def first_circular_failure(graph: Adjacency) -> int:
    """Return the first row that has no circular order together with the rows before it, or -1."""
    return first_failure(_cut_open(graph, np.zeros(graph.column_count, np.int32), 1).graph)


def _cut_open(graph: Adjacency, part: Array, parts: int) -> _CutOpen:
    """Apply Tucker's reduction.

    Each part's pivot is the column that lies in the fewest rows, so that the complements add only
    O(m) edges.
    """
    column_count = graph.column_count
    rows, columns = graph.ends()
    by_part = order_by(part, np.bincount(columns, minlength=column_count))
    part_sizes = np.bincount(part, minlength=parts)
    part_starts = indptr_from_counts(part_sizes)[:-1]
    pivots = by_part[part_starts[part_sizes > 0]]

    at_pivot = np.flatnonzero(inverse_permutation(pivots, column_count)[columns] >= 0)
    complemented = rows[at_pivot]
    starts, sizes = part_starts[part[columns[at_pivot]]], part_sizes[part[columns[at_pivot]]]
    # For each complemented row, list all columns of its part and strike out those that it contains.
    is_absent = np.ones(sizes.sum(), bool)
    origins = indptr_from_counts(sizes)[:-1] - starts
    number = inverse_permutation(complemented, graph.row_count)[rows]
    struck = number >= 0
    is_absent[
        origins[number[struck]] + inverse_permutation(by_part, column_count)[columns[struck]]
    ] = False

    by_row = sort_keys(np.r_[rows[~struck], np.repeat(complemented, sizes)[is_absent]])
    new_columns = np.r_[columns[~struck], by_part[concat_ranges(starts, sizes)][is_absent]]
    indptr = indptr_from_counts(np.bincount(by_row.keys, minlength=graph.row_count))
    arranged = by_row.arrange(new_columns.astype(columns.dtype))
    return _CutOpen(Adjacency(indptr, arranged, column_count), pivots)


def as_arcs(graph: Adjacency, bounds: Array) -> CircularArcs:
    """Convert circles whose columns are already in order to the compact form.

    No row may be empty.
    """
    starts, lengths, rows = graph.indptr[:-1], graph.lengths, graph.rows
    columns = graph.columns.astype(np.int64)
    low = np.minimum.reduceat(columns, starts)
    circle = bounds[1:-1].searchsorted(low, "right")
    size = np.diff(bounds)[circle]
    # Compared with a row that runs on from `low`, a row that wraps has its columns before the wrap
    # too high by the size of its gap.
    excess = np.add.reduceat(columns, starts) - lengths * low - lengths * (lengths - 1) // 2
    first = np.where(excess, low + size - excess // np.maximum(size - lengths, 1), low)
    along = (columns - first[rows]) % size[rows]
    if (along >= lengths[rows]).any():
        raise AssertionError("the order that was found leaves a gap in a row")
    arcs = Intervals.plain(first, first + lengths - 1)
    if graph.weights is not None:
        weights = np.empty_like(graph.weights)
        weights[starts[rows] + along] = graph.weights
        arcs = replace(
            arcs, weights=read_only(weights), starts=starts, weight_bound=graph.weight_bound
        )
    return CircularArcs(arcs, bounds)
