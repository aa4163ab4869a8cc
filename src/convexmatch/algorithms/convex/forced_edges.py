"""Find the weight of the best matching that must contain a given edge.

That weight is M + C + M', where M and C are as in recursion (1) of the paper, and M' is the M of
the mirrored graph.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.convex.pareto_front import (
    FULL,
    HEAD,
    Front,
    SortedSegments,
    advance,
    clear,
    entry_before,
    new_front,
    offer,
    sort_segments,
)
from convexmatch.algorithms.klemz_rote.max_cardinality import NO_ROW, sweep
from convexmatch.algorithms.klemz_rote.max_weight import heaviest_with_levels
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import INT64_MAX, Array, Number, inverse_permutation, take
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.threads import run_each


class ForcedEdges(NamedTuple):
    """Edges, the weight of the best matching that contains each, and the overall optimum."""

    rows: Array
    columns: Array
    weights: Array
    best: Number


class _Runs(NamedTuple):
    """The level M along each segment, as runs of equal value.

    The runs of segment k begin at `indptr[k]`. Run s has the level `levels[s]` from column
    `columns[s]` on.
    """

    indptr: Array
    columns: Array
    levels: Array


class _FrontLevels(NamedTuple):
    """The result of a weighted sweep: the level of every edge, and the optimum."""

    segments: SortedSegments
    row_of_segment: Array
    runs: _Runs
    best: Number


class _CountLevels(NamedTuple):
    """The result of an unweighted sweep.

    It holds each row's highest level, the first column that has this level, and the optimum.
    """

    level: Array
    reached_at: Array
    best: int


def force_each_edge(rows: Intervals) -> ForcedEdges:
    """Return usable edges, each with the weight of the best matching that contains it.

    The result includes a best edge of every row. If each edge has a weight of its own, it includes
    all edges.
    """
    if rows.has_implicit_weights:
        return _by_front(rows)
    if rows.weighted:
        return _by_tables(rows)
    return _by_counts(rows)


def _by_tables(rows: Intervals) -> ForcedEdges:
    assert rows.weights is not None
    # If the rows are reversed too, the mirrored table lists the edges exactly backwards.
    backwards = rows.mirrored().select(np.arange(len(rows))[::-1])
    (matching, forward), (_, backward) = run_each(heaviest_with_levels, [rows, backwards])
    before, after = forward.as_table("explaining"), backward.as_table("explaining")[::-1]
    return ForcedEdges(*rows.edges(), before + rows.weights + after, matching.weight)


def _by_counts(rows: Intervals) -> ForcedEdges:
    """Handle an unweighted graph.

    Along a row, M rises by at most one and M' falls by at most one (Lemma 5 of the paper).
    """
    forward, backward = run_each(_count_levels, [rows, rows.mirrored()])
    some_column_has_both = forward.reached_at <= -backward.reached_at
    sizes = forward.level + backward.level + some_column_has_both.astype(np.int64)
    filled = np.flatnonzero(rows.first <= rows.last)
    return ForcedEdges(filled, forward.reached_at[filled], sizes[filled], forward.best)


def _count_levels(rows: Intervals) -> _CountLevels:
    swept = sweep(rows)
    past_row_before = np.maximum(swept.first, swept.last[swept.before] + 1)
    reached_at = np.where(swept.before == NO_ROW, swept.first, past_row_before)
    places = inverse_permutation(swept.by_first.order, len(rows))
    return _CountLevels(take(swept.levels, places), take(reached_at, places), swept.size)


def _by_front(rows: Intervals) -> ForcedEdges:
    # Give each segment its own copy of its row, which identifies it in both sweeps.
    segments = rows.segments
    count = len(segments.row)
    copies = replace(rows.select(segments.row), usable=segments._replace(row=np.arange(count)))
    forward, backward = run_each(_front_levels, [copies, copies.mirrored()])
    twin = inverse_permutation(backward.row_of_segment, count)[forward.row_of_segment].astype(
        np.int64
    )
    columns, weights = np.empty(count, np.int64), np.empty(count, rows.dtype)
    _combine(forward.segments, forward.runs, backward.runs, twin, columns, weights)
    return ForcedEdges(segments.row[forward.row_of_segment], columns, weights, forward.best)


def _front_levels(rows: Intervals) -> _FrontLevels:
    segments, row_of_segment = sort_segments(rows)
    count = len(row_of_segment)
    _record_runs.expect(3 * rows.effort)
    capacity = 8 * count + 16
    while True:
        front = new_front(count, capacity, rows.dtype)
        runs = _Runs(
            indptr=np.zeros(count + 1, np.int64),
            columns=np.empty(capacity, np.int64),
            levels=np.empty(capacity, rows.dtype),
        )
        if _record_runs(segments, front, runs):
            best = front.tops[front.state[HEAD]].item()
            return _FrontLevels(segments, row_of_segment, runs, best)
        capacity *= 4


@kernel
def _record_runs(rows: SortedSegments, front: Front, found: _Runs) -> bool:
    """Sweep, and record the runs of each segment. Return False if a buffer is too small."""
    used = 0
    clear(front)
    for segment in range(len(rows.first)):
        advance(front, int(rows.first[segment]))
        column = int(rows.low[segment])
        at = entry_before(front, column)
        while True:
            if used == len(found.columns):
                return False
            found.columns[used], found.levels[used] = column, front.tops[at]
            used, at = used + 1, at + 1
            if front.ends[at] >= rows.high[segment]:
                break
            column = int(front.ends[at]) + 1
        found.indptr[segment + 1] = used
        offer(front, rows, segment, 0, int(rows.low[segment]), segment)
    advance(front, INT64_MAX)
    return not front.state[FULL]


@kernel
def _combine(
    rows: SortedSegments,
    before: _Runs,
    after: _Runs,
    twin: Array,
    columns: Array,
    weights: Array,
) -> None:
    """Fill `columns` and `weights` with the edge of each segment that maximises M + C + M'.

    `twin` leads from a segment to its mirror image. Each segment is walked from the left. Where
    neither M nor M' changes, only the heaviest edge is tried.
    """
    for segment in range(len(twin)):
        left_run, right_run = before.indptr[segment], after.indptr[twin[segment] + 1] - 1
        column, first, start = (
            int(rows.low[segment]),
            int(rows.first[segment]),
            int(rows.low[segment]),
        )
        while column <= rows.high[segment]:
            stop = -int(after.columns[right_run])
            if left_run + 1 < before.indptr[segment + 1]:
                stop = min(stop, int(before.columns[left_run + 1]) - 1)
            weight = rows.row_weights[segment]
            if len(rows.weights):
                place = rows.starts[segment] + (column - first)
                while rows.heavier[place] - rows.starts[segment] <= stop - first:
                    place = rows.heavier[place]
                weight = weight + rows.weights[place]
                column = first + int(place - rows.starts[segment])
            total = before.levels[left_run] + weight + after.levels[right_run]
            if start == rows.low[segment] or total > weights[segment]:
                columns[segment], weights[segment] = column, total
            column = start = stop + 1
            left_run += int(
                left_run + 1 < before.indptr[segment + 1] and before.columns[left_run + 1] == column
            )
            right_run -= int(-after.columns[right_run] < column)
