"""Maximum-weight induced matching in O(n + m) time: section 2 and Theorem 1 of the paper.

This evaluates recursion (1), W = C + M, which Lemma 2 proves correct. M is the largest W among the
edges that can precede an edge. It is a variant of Algorithm 1, with these differences:

- The rows are taken by their last column, and not by their first. In that order, two cheap tests
  show for most rows that no optimal matching needs them, so their weights are not read.
- In place of the arrays P_r, each column keeps the best W at or left of it, and the history of that
  value. M is read from the history of the column just left of the row.
- The history consists of back-pointers, so that the matching can be recovered.
"""

from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.klemz_rote.gaps import close_gaps
from convexmatch.graphs.arrays.answers import Matching
from convexmatch.graphs.arrays.covers import Levels
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import Array, Number, index_type, inverse_permutation
from convexmatch.runtime.jit.callees import prefetch, unsigned
from convexmatch.runtime.jit.kernel import helper, kernel
from convexmatch.runtime.memory import SPLIT_IT, require_memory
from convexmatch.runtime.sorting import sort_keys

# The fields of a back-pointer, which says that the edge (ROW, COLUMN) gave some column its best W
# so far. BEFORE is the back-pointer of the edge that is matched before it, and OLDER is the one
# that the column had until then. Back-pointer 0 stands for no edge.
ROW, COLUMN, BEFORE, OLDER = range(4)
# A column is WATCHED if a row starts right after it. At a RESTART column, sums start from 0.
WATCHED, RESTART = 1, 2
_AHEAD = 12  # weights are prefetched this many rows ahead


class _ByLast(NamedTuple):
    """The rows sorted by last column, with columns from 1. Their weights begin at `starts`."""

    first: Array
    last: Array
    starts: Array
    weights: Array
    weight_bound: Number


class _Columns(NamedTuple):
    marks: Array
    best: Array
    newest: Array


class _History(NamedTuple):
    back_pointers: Array
    values: Array  # the W of each back-pointer
    stack: Array  # one column's history, while a row reads it


class _Runs(NamedTuple):
    """Runs of consecutive edges with equal M. `indptr` is empty if they are not wanted."""

    indptr: Array
    lengths: Array
    level: Array


def heaviest(rows: Intervals, *, per_component: bool = False) -> Matching:
    """Return a maximum-weight induced matching, from left to right.

    With `per_component`, each connected component is summed from zero, so that the rounding of its
    floats does not depend on the other components.
    """
    matching, _ = _solve(rows, per_component=per_component, with_levels=False)
    return matching


def heaviest_with_levels(rows: Intervals) -> tuple[Matching, Levels]:
    """Return a maximum-weight induced matching, and the level of every edge.

    An edge's level is the paper's M: the largest weight of a matching that can precede it.
    """
    return _solve(rows, per_component=False, with_levels=True)


def _solve(rows: Intervals, *, per_component: bool, with_levels: bool) -> tuple[Matching, Levels]:
    assert rows.weights is not None
    none = np.empty(0, np.int64)
    levels = Levels(none, rows.weights[:0], rows.weights[:0].sum().item())
    if not (rows.first <= rows.last).any():
        return Matching(none, none, levels.total), levels
    first, last, component_ends = close_gaps(rows, always=per_component)
    by_last = sort_keys(last)
    marks = np.zeros(int(by_last.keys[-1]) + 1, np.uint8)
    marks[first - 1] = WATCHED
    del last
    if per_component:
        marks[component_ends[:-1] + 1] = RESTART
    else:
        component_ends = component_ends[-1:]
    first, starts = by_last.arrange(first), by_last.arrange(rows.starts)
    by_last_rows = _ByLast(first, by_last.keys, starts, rows.weights, rows.weight_bound)

    back_pointers, finals, total, runs = _run(
        by_last_rows, marks, component_ends, rows, with_levels
    )
    chosen, columns = np.empty((2, min(len(rows), len(back_pointers))), back_pointers.dtype)
    start = _trace(back_pointers, finals, chosen, columns)
    del back_pointers  # the largest array by far
    if with_levels:
        count = runs.indptr[-1]
        levels = Levels(np.empty(count, columns.dtype), np.empty(count, rows.dtype), total)
        _list_by_row(
            runs, inverse_permutation(by_last.order, len(rows)), levels.lengths, levels.level
        )
    into_row = columns[start:] - by_last_rows.first[chosen[start:]]
    chosen = by_last.source(chosen[start:])
    return Matching(chosen, rows.first[chosen] + into_row, total), levels


def _run(
    by_last_rows: _ByLast, marks: Array, ends: Array, rows: Intervals, with_levels: bool
) -> tuple[Array, Array, Number, _Runs]:
    """Run the sweep, and enlarge its buffers whenever they fill up.

    Return the back-pointers, the final ones at the columns `ends`, the weight, and the runs.
    """
    dtype = by_last_rows.weights.dtype
    edge_count, width = rows.edge_count, len(marks)
    index = index_type(max(width, edge_count + len(rows) + 1))
    require_memory(width * 16, f"solving on {width:,} columns", SPLIT_IT)
    columns = _Columns(marks, best=np.zeros(width, dtype), newest=np.zeros(width, index))
    stack = np.empty(min(int(rows.lengths.max()), len(rows)) + 1, index)
    back_pointers, values = np.zeros((1, 4), index), np.zeros(1, dtype)
    indptr = np.zeros(len(rows) + 1 if with_levels else 0, index)
    runs = _Runs(indptr, lengths=np.empty(0, index), level=np.empty(0, dtype))
    row, used, filled = 0, 1, 0
    _sweep.expect(edge_count)
    while row < len(rows):
        run_count = int(indptr[row]) if with_levels else 0
        # Typical inputs need one back-pointer per row, or a few if no edge may be skipped.
        capacity = 2 * (max(used, run_count) + len(rows) * (4 if with_levels else 1)) + len(stack)
        require_memory(
            capacity * (4 * stack.itemsize + 8), f"solving {edge_count:,} edges", SPLIT_IT
        )
        back_pointers, values = (
            _grown(back_pointers, used, capacity),
            _grown(values, used, capacity),
        )
        if with_levels:
            lengths, level = (_grown(array, run_count, capacity) for array in runs[1:])
            runs = _Runs(indptr, lengths, level)
        history = _History(back_pointers, values, stack)
        row, used, filled = _sweep(by_last_rows, columns, history, runs, row, used, filled)
    return back_pointers[:used], columns.newest[ends], columns.best[ends].sum().item(), runs


def _grown(array: Array, used: int, capacity: int) -> Array:
    larger = np.empty((capacity, *array.shape[1:]), array.dtype)
    larger[:used] = array[:used]
    return larger


@helper
def _extend(marks: Array, best: Array, newest: Array, filled: int, right: int) -> int:
    """Give each column that no row has reached yet the best value of the column before it."""
    for j in range(filled + 1, right + 1):
        if marks[j] != RESTART:
            best[j], newest[j] = best[j - 1], newest[j - 1]
    return right


@helper
def _may_improve(weights: Array, best: Array, earlier: Number, floor: Number) -> bool:
    """Return whether any edge with M = `earlier` reaches `floor` and beats its column's best."""
    found = False
    for k in range(len(weights)):
        found |= (weights[k] + earlier > best[k]) & (weights[k] + earlier >= floor)
    return found


@kernel
def _sweep(
    rows: _ByLast,
    columns: _Columns,
    history: _History,
    runs: _Runs,
    resume: int,
    used: int,
    filled: int,
) -> tuple[int, int, int]:
    """Sweep the rows from `resume` on, until they end or a buffer is full.

    Return the next row, the number of back-pointers used, and the last column filled.

    Invariant: `best[j]` is the largest W at columns up to j, among the rows so far. For a watched
    column, `newest[j]` is the head of that value's history, which has one back-pointer for each row
    end. So M(i, j) is the latest entry in the history of column `first[i] - 1` whose row ends
    before j.

    An edge whose W is more than `weight_bound` below the best so far is in no optimal matching,
    because that best matching could replace both the edge and its successor. Such edges are
    skipped, unless the levels are wanted.
    """
    first, last, starts, weights, weight_bound = rows
    marks, best, newest = columns
    back_pointers, values, stack = history
    floor, with_levels = values[0], len(runs.indptr) > 0
    run_count = int(runs.indptr[resume]) if with_levels else 0
    for row in range(resume, len(first)):
        left, right, start = int(first[row]), int(last[row]), int(starts[row])
        ahead = min(row + _AHEAD, len(first) - 1)
        # To avoid a branch, a row that will be skipped prefetches weights that are cached anyway.
        hopeful = best[min(first[ahead] - 1, filled)] >= floor - weight_bound
        for k in range(0, 32, 8):
            prefetch(weights, (starts[ahead] if hopeful else 0) + k)
        if best[min(left - 1, filled)] < floor - weight_bound:
            continue
        # A row adds at most one back-pointer or run for each watched column, and one more.
        if max(used, run_count) + len(stack) > len(values):
            return row, used, filled
        filled = _extend(marks, best, newest, filled, right)
        if not with_levels:
            floor = max(best[right] - weight_bound, values[0])
        in_row, rivals = weights[start : start + right - left + 1], best[left : right + 1]
        if not with_levels and not _may_improve(in_row, rivals, best[left - 1], floor):
            continue

        depth, stack[0] = 0, newest[left - 1]
        while stack[depth] and last[back_pointers[stack[depth], ROW]] >= left:
            stack[depth + 1] = back_pointers[stack[depth], OLDER]
            depth += 1
        top, top_column, top_before = values[0], 0, 0  # the row's largest W so far
        begin = left
        while depth >= 0:  # one iteration for each run of equal M
            earlier = values[stack[depth]]
            stop = int(last[back_pointers[stack[depth - 1], ROW]]) + 1 if depth else right + 1
            if with_levels:
                runs.lengths[run_count], runs.level[run_count] = stop - begin, earlier
                run_count += int(stop > begin)
                runs.indptr[row + 1] = run_count
            for j in range(begin, stop):
                total, rival = in_row[unsigned(j - left)] + earlier, best[unsigned(j)]
                if max(total, top) <= rival or max(total, top) < floor:
                    continue
                if total > top:
                    top, top_column, top_before = total, j, int(stack[depth])
                best[j] = top
                if marks[j] or j == right:
                    older = newest[j]
                    if older and last[back_pointers[older, ROW]] == right:
                        older = back_pointers[older, OLDER]
                    values[used], newest[j] = top, used
                    back_pointers[used, ROW], back_pointers[used, COLUMN] = row, top_column
                    back_pointers[used, BEFORE], back_pointers[used, OLDER] = top_before, older
                    used += 1
            begin, depth = stop, depth - 1
    return len(first), used, _extend(marks, best, newest, filled, len(best) - 1)


@kernel
def _trace(back_pointers: Array, finals: Array, rows: Array, columns: Array) -> int:
    """Fill `rows` and `columns` with the matching from the back, and return where it begins."""
    at = len(rows)
    for k in range(len(finals) - 1, -1, -1):
        pointer = finals[k]
        while pointer and at:
            at -= 1
            for back in range(48, 64, 4):  # the next back-pointers lie a little earlier in memory
                prefetch(back_pointers, pointer - back)
            rows[at], columns[at] = back_pointers[pointer, ROW], back_pointers[pointer, COLUMN]
            pointer = back_pointers[pointer, BEFORE]
    return at


@kernel
def _list_by_row(runs: _Runs, places: Array, lengths: Array, level: Array) -> None:
    """Copy the runs into the caller's order of rows. `places` gives each row's sorted position."""
    at = 0
    for row in range(len(places)):
        for run in range(runs.indptr[places[row]], runs.indptr[places[row] + 1]):
            lengths[at], level[at] = runs.lengths[run], runs.level[run]
            at += 1
