"""Maximum-weight induced matching in O(n + m) (Klemz and Rote, section 2).

This evaluates the paper's recursion W = C + M with the rows taken by their last column. In that
order two cheap tests show for most rows that no best matching needs them.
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

# A record says: this edge gave some column its best W so far. BEFORE is the record of the edge
# matched before it, OLDER the record that the column had until then. Record 0 is "no edge".
ROW, COLUMN, BEFORE, OLDER = range(4)
# A column is WATCHED if a row starts right after it. At a RESTART column sums begin anew.
WATCHED, RESTART = 1, 2
_AHEAD = 12  # rows between asking memory for weights and reading them


class _ByLast(NamedTuple):
    """Rows by last column, counted from 1. Their weights begin at `starts`."""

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
    records: Array
    values: Array  # the W of each record
    stack: Array  # one column's records, while a row reads them


class _Stretches(NamedTuple):
    """Runs of edges that have the same level. Each row's begin at `indptr`, if that is filled."""

    indptr: Array
    lengths: Array
    level: Array


def heaviest(rows: Intervals, *, apart: bool = False) -> Matching:
    """A heaviest induced matching, from left to right.

    With `apart`, each connected component is summed from zero, so that its floats round the same
    whatever else is there.
    """
    pairs, _ = _solve(rows, apart=apart, with_levels=False)
    return pairs


def heaviest_with_levels(rows: Intervals) -> tuple[Matching, Levels]:
    """Return a heaviest induced matching, and the level of every edge.

    An edge's level, the paper's M, is the best weight of a matching that can precede it.
    """
    return _solve(rows, apart=False, with_levels=True)


def _solve(rows: Intervals, *, apart: bool, with_levels: bool) -> tuple[Matching, Levels]:
    assert rows.weights is not None
    none = np.empty(0, np.int64)
    levels = Levels(none, rows.weights[:0], rows.weights[:0].sum().item())
    if not (rows.first <= rows.last).any():
        return Matching(none, none, levels.total), levels
    first, last, component_ends = close_gaps(rows, always=apart)
    by_last = sort_keys(last)
    marks = np.zeros(int(by_last.keys[-1]) + 1, np.uint8)
    marks[first - 1] = WATCHED
    del last
    if apart:
        marks[component_ends[:-1] + 1] = RESTART
    else:
        component_ends = component_ends[-1:]
    first, starts = by_last.arrange(first), by_last.arrange(rows.starts)
    line = _ByLast(first, by_last.keys, starts, rows.weights, rows.weight_bound)

    records, finals, total, stretches = _run(line, marks, component_ends, rows, with_levels)
    chosen, columns = np.empty((2, min(len(rows), len(records))), records.dtype)
    start = _trace(records, finals, chosen, columns)
    del records  # the largest array by far
    if with_levels:
        count = stretches.indptr[-1]
        levels = Levels(np.empty(count, columns.dtype), np.empty(count, rows.dtype), total)
        _list_by_row(
            stretches, inverse_permutation(by_last.order, len(rows)), levels.lengths, levels.level
        )
    into_row = columns[start:] - line.first[chosen[start:]]
    chosen = by_last.source(chosen[start:])
    return Matching(chosen, rows.first[chosen] + into_row, total), levels


def _run(
    line: _ByLast, marks: Array, ends: Array, rows: Intervals, with_levels: bool
) -> tuple[Array, Array, Number, _Stretches]:
    """Run the sweep, and enlarge its buffers whenever they fill up.

    Return the records, those at `ends`, the weight, and any stretches.
    """
    dtype = line.weights.dtype
    edge_count, width = rows.edge_count, len(marks)
    index = index_type(max(width, edge_count + len(rows) + 1))
    require_memory(width * 16, f"solving on {width:,} columns", SPLIT_IT)
    columns = _Columns(marks, best=np.zeros(width, dtype), newest=np.zeros(width, index))
    stack = np.empty(min(int(rows.lengths.max()), len(rows)) + 1, index)
    records, values = np.zeros((1, 4), index), np.zeros(1, dtype)
    indptr = np.zeros(len(rows) + 1 if with_levels else 0, index)
    stretches = _Stretches(indptr, lengths=np.empty(0, index), level=np.empty(0, dtype))
    row, used, filled = 0, 1, 0
    _sweep.expect(edge_count)
    while row < len(rows):
        listed = int(indptr[row]) if with_levels else 0
        # Typical inputs need one record a row, or a few if no edge is left out.
        capacity = 2 * (max(used, listed) + len(rows) * (4 if with_levels else 1)) + len(stack)
        require_memory(
            capacity * (4 * stack.itemsize + 8), f"solving {edge_count:,} edges", SPLIT_IT
        )
        records, values = _grown(records, used, capacity), _grown(values, used, capacity)
        if with_levels:
            lengths, level = (_grown(array, listed, capacity) for array in stretches[1:])
            stretches = _Stretches(indptr, lengths, level)
        history = _History(records, values, stack)
        row, used, filled = _sweep(line, columns, history, stretches, row, used, filled)
    return records[:used], columns.newest[ends], columns.best[ends].sum().item(), stretches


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
    """Whether some edge would reach `floor` and beat its column's best, if its M were `earlier`."""
    found = False
    for k in range(len(weights)):
        found |= (weights[k] + earlier > best[k]) & (weights[k] + earlier >= floor)
    return found


@kernel
def _sweep(
    rows: _ByLast,
    columns: _Columns,
    history: _History,
    stretches: _Stretches,
    resume: int,
    used: int,
    filled: int,
) -> tuple[int, int, int]:
    """Take the rows from `resume` on, until done or short of records. Return where it stands.

    Invariant: `best[j]` is the largest W in the rows so far at columns up to j. For a watched
    column, `newest[j]` heads the history of that value, one record for each row end. So
    M(i, j) is the latest entry in the history of column `first[i] - 1` that ends before j.

    An edge whose W is more than `weight_bound` below the best so far is in no best matching, as
    that best could replace it and its successor. Such edges are left out, unless the stretches
    are wanted.
    """
    first, last, starts, weights, weight_bound = rows
    marks, best, newest = columns
    records, values, stack = history
    floor, with_levels = values[0], len(stretches.indptr) > 0
    listed = int(stretches.indptr[resume]) if with_levels else 0
    for row in range(resume, len(first)):
        left, right, start = int(first[row]), int(last[row]), int(starts[row])
        ahead = min(row + _AHEAD, len(first) - 1)
        # Without a branch: a row that is already hopeless asks for weights that are at hand.
        hopeful = best[min(first[ahead] - 1, filled)] >= floor - weight_bound
        for k in range(0, 32, 8):
            prefetch(weights, (starts[ahead] if hopeful else 0) + k)
        if best[min(left - 1, filled)] < floor - weight_bound:
            continue
        # A row adds one record or stretch for each watched column at most, and one more.
        if max(used, listed) + len(stack) > len(values):
            return row, used, filled
        filled = _extend(marks, best, newest, filled, right)
        if not with_levels:
            floor = max(best[right] - weight_bound, values[0])
        in_row, rivals = weights[start : start + right - left + 1], best[left : right + 1]
        if not with_levels and not _may_improve(in_row, rivals, best[left - 1], floor):
            continue

        depth, stack[0] = 0, newest[left - 1]
        while stack[depth] and last[records[stack[depth], ROW]] >= left:
            stack[depth + 1] = records[stack[depth], OLDER]
            depth += 1
        top, top_column, top_before = values[0], 0, 0  # the row's largest W so far
        begin = left
        while depth >= 0:  # one stretch of equal M after another
            earlier = values[stack[depth]]
            stop = int(last[records[stack[depth - 1], ROW]]) + 1 if depth else right + 1
            if with_levels:
                stretches.lengths[listed], stretches.level[listed] = stop - begin, earlier
                listed += int(stop > begin)
                stretches.indptr[row + 1] = listed
            for j in range(begin, stop):
                total, rival = in_row[unsigned(j - left)] + earlier, best[unsigned(j)]
                if max(total, top) <= rival or max(total, top) < floor:
                    continue
                if total > top:
                    top, top_column, top_before = total, j, int(stack[depth])
                best[j] = top
                if marks[j] or j == right:
                    older = newest[j]
                    if older and last[records[older, ROW]] == right:
                        older = records[older, OLDER]
                    values[used], newest[j] = top, used
                    records[used, ROW], records[used, COLUMN] = row, top_column
                    records[used, BEFORE], records[used, OLDER] = top_before, older
                    used += 1
            begin, depth = stop, depth - 1
    return len(first), used, _extend(marks, best, newest, filled, len(best) - 1)


@kernel
def _trace(records: Array, finals: Array, rows: Array, columns: Array) -> int:
    """Fill `rows` and `columns` from the back; return where the pairs begin."""
    at = len(rows)
    for k in range(len(finals) - 1, -1, -1):
        record = finals[k]
        while record and at:
            at -= 1
            for back in range(48, 64, 4):  # the path leads to earlier records, a few at a time
                prefetch(records, record - back)
            rows[at], columns[at] = records[record, ROW], records[record, COLUMN]
            record = records[record, BEFORE]
    return at


@kernel
def _list_by_row(stretches: _Stretches, places: Array, lengths: Array, level: Array) -> None:
    """Copy the stretches out in the caller's order of rows, given each row's place by last."""
    at = 0
    for row in range(len(places)):
        for stretch in range(stretches.indptr[places[row]], stretches.indptr[places[row] + 1]):
            lengths[at], level[at] = stretches.lengths[stretch], stretches.level[stretch]
            at += 1
