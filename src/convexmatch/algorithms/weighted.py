"""Maximum-weight induced matching in O(n + m) (Klemz and Rote, section 2).

This evaluates the paper's recursion W = C + M with the rows taken by their last column. In that
order two cheap tests show for most rows that no best matching needs them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from convexmatch.algorithms.gaps import close_gaps
from convexmatch.graphs.rows import Pairs, Rows
from convexmatch.runtime.arrays import Array, Number, index_type, offsets_of
from convexmatch.runtime.jit import helper, kernel, prefetch
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import sort_keys

# A record says: this edge gave some column its best W so far. BEFORE is the record of the edge
# matched before it, OLDER the record that the column had until then. Record 0 is "no edge".
ROW, COLUMN, BEFORE, OLDER = range(4)
# A column is WATCHED if a row starts right after it. At a RESTART column sums begin anew.
WATCHED, RESTART = 1, 2
_AHEAD = 6  # rows between asking memory for weights and reading them


@dataclass(frozen=True)
class _Line:
    """Rows sorted by last column, on columns from 1 with no long gaps."""

    first: Array
    last: Array
    starts: Array
    marks: Array
    ends: Array  # the last column of each stretch whose sums stand alone


def heaviest(rows: Rows, *, table: Array | None = None, apart: bool = False) -> Pairs:
    """A heaviest induced matching, from left to right.

    `table`, if given, receives every edge's M, row after row. With `apart`, each connected
    component is summed from zero, so that its floats round the same whatever else is there.
    """
    weights = rows.weights
    assert weights is not None
    lengths = rows.lengths
    if not lengths.any():
        return Pairs(np.empty(0, np.int64), np.empty(0, np.int64), weights.dtype.type(0).item())
    first, last, ends = close_gaps(rows, always=apart)
    by_last = sort_keys(last)
    marks = np.zeros(int(by_last.keys[-1]) + 1, np.uint8)
    marks[first - 1] = WATCHED
    if apart:
        marks[ends[:-1] + 1] = RESTART
    else:
        ends = ends[-1:]
    line = _Line(by_last.arrange(first), by_last.keys, by_last.arrange(rows.starts), marks, ends)
    if table is None:
        table, places = np.empty(0, weights.dtype), line.starts
    else:
        places = by_last.arrange(offsets_of(lengths)[:-1])
    chosen, columns, total = _solve(line, weights, rows.ceiling, lengths, table, places)
    chosen = by_last.source(chosen)
    return Pairs(chosen, rows.first[chosen] + (columns - first[chosen]), total)


def _solve(
    line: _Line, weights: Array, ceiling: Number, lengths: Array, table: Array, places: Array
) -> tuple[Array, Array, Number]:
    """Run the sweep, giving it more room for records whenever it asks, and trace the pairs."""
    count, longest, edges = len(lengths), int(lengths.max()), int(lengths.sum(dtype=np.int64))
    index = index_type(max(len(line.marks), count, edges + 1))
    require_memory(len(line.marks) * 16, f"solving on {len(line.marks):,} columns", _SPLIT)
    best, newest = np.zeros(len(line.marks), weights.dtype), np.zeros(len(line.marks), index)
    stack = np.empty(min(longest, count) + 1, index)
    records, values = np.zeros((1, 4), index), np.zeros(1, weights.dtype)
    row, used = 0, 1
    _sweep.expect(edges)
    while row < count:
        room = 2 * used + count + len(stack)
        require_memory(room * (4 * stack.itemsize + 8), f"solving {edges:,} edges", _SPLIT)
        records, values = _grown(records, used, room), _grown(values, used, room)
        row, used = _sweep(
            line.first, line.last, line.starts, weights, ceiling, line.marks,
            best, newest, records, values, stack, table, places, row, used,
        )  # fmt: skip
    rows, columns = np.empty((2, min(count, used)), np.int64)
    start = _trace(records, newest[line.ends], rows, columns)
    return rows[start:], columns[start:], best[line.ends].sum().item()


_SPLIT = "solve independent parts of the input one at a time"


def _grown(array: Array, used: int, room: int) -> Array:
    larger = np.empty((room, *array.shape[1:]), array.dtype)
    larger[:used] = array[:used]
    return larger


@helper
def _may_improve(weights: Array, best: Array, earlier: Number, floor: Number) -> bool:
    """Whether some edge would reach `floor` and beat its column's best, if its M were `earlier`."""
    found = False
    for k in range(len(weights)):
        found |= (weights[k] + earlier > best[k]) & (weights[k] + earlier >= floor)
    return found


@kernel
def _sweep(
    first: Array,
    last: Array,
    starts: Array,
    weights: Array,
    ceiling: Number,
    marks: Array,
    best: Array,
    newest: Array,
    records: Array,
    values: Array,
    stack: Array,
    table: Array,
    places: Array,
    resume: int,
    used: int,
) -> tuple[int, int]:
    """Take the rows from `resume` on, until done or short of records. Return where it stands.

    Invariant: `best[j]` is the largest W in the rows so far at columns up to j. For a watched
    column, `newest[j]` heads the history of that value, one record for each row end. So
    M(i, j) is the latest entry in the history of column `first[i] - 1` that ends before j.

    An edge whose W is more than `ceiling` below the best so far is in no best matching, as that
    best could replace it and its successor. Such edges are left out, unless the table is wanted.
    """
    filled = int(last[resume - 1]) if resume else 0
    for row in range(resume, len(first)):
        left, right, start = int(first[row]), int(last[row]), int(starts[row])
        if used + len(stack) > len(values):  # a row adds one record a watched column, and one
            return row, used
        if row + _AHEAD < len(first):
            for k in range(0, min(last[row + _AHEAD] - first[row + _AHEAD] + 8, 128), 8):
                prefetch(weights, starts[row + _AHEAD] + k)
        for j in range(filled + 1, right + 1):
            if marks[j] != RESTART:
                best[j], newest[j] = best[j - 1], newest[j - 1]
        filled = right
        floor = values[0] if len(table) else max(best[right] - ceiling, values[0])
        if best[left - 1] < floor - ceiling:
            continue
        own, rivals = weights[start : start + right - left + 1], best[left : right + 1]
        if not len(table) and not _may_improve(own, rivals, best[left - 1], floor):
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
            if len(table):
                table[places[row] + begin - left : places[row] + stop - left] = earlier
            for j in range(begin, stop):
                total, rival = own[np.uint64(j - left)] + earlier, best[np.uint64(j)]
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
    return len(first), used


@kernel
def _trace(records: Array, finals: Array, rows: Array, columns: Array) -> int:
    """Fill `rows` and `columns` from the back; return where the pairs begin."""
    at = len(rows)
    for k in range(len(finals) - 1, -1, -1):
        record = finals[k]
        while record and at:
            at -= 1
            rows[at], columns[at] = records[record, ROW], records[record, COLUMN]
            record = records[record, BEFORE]
    return at
