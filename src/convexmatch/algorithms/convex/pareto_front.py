"""Evaluate recursion (1) of the paper, W = C + M, without visiting every edge.

This serves graphs whose weights lie on rows and columns, or that have unusable edges. The rows are
taken by first column. Among the edges left of that column, the *front* keeps those that no other
edge beats on both W and the end of its row, so W rises with that end. Along a row, M changes only
just after one of those ends. Within a run of equal M, only the first column and the successively
heavier columns matter.
"""

from typing import Any, NamedTuple

import numpy as np

from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.arrays.weights import largest_sum
from convexmatch.runtime.arrays import INT64_MAX, Array, Number, read_only
from convexmatch.runtime.heap import SIZE, Heap, new_heap, pop, push
from convexmatch.runtime.jit.callees import unsigned
from convexmatch.runtime.jit.kernel import inlined, kernel
from convexmatch.runtime.memory import SPLIT_IT, require_memory
from convexmatch.runtime.sorting import sort_keys

NO_EDGE = 0  # the back-pointer at which every matching starts
TAG, BEFORE, COLUMN = range(3)  # the fields of a back-pointer
END = COLUMN  # a waiting edge is keyed by its column, and stores the end of its row in this field
HEAD, USED, FULL = range(3)  # the fields of a front's state


class SortedSegments(NamedTuple):
    """The usable segments `low..high` of the rows `first..last`, sorted by `first`.

    An edge of segment k weighs `row_weights[k]` plus its entry of `weights`, in which column
    `first[k]` has the entry `starts[k]`. `heavier` leads from each entry to the next larger one. No
    sum exceeds `limit`.
    """

    first: Array
    last: Array
    low: Array
    high: Array
    row_weights: Array
    starts: Array
    weights: Array
    heavier: Array
    limit: Number


class Front(NamedTuple):
    """The Pareto front, stored in `ends`, `tops` and `entries` from the head on.

    It grows to the left. Each entry is a back-pointer: an edge that joined the front, and the
    back-pointer of the edge that is matched before it. An edge waits in the heap until the rows
    start to the right of its column.
    """

    ends: Array
    tops: Array
    entries: Array
    back_pointers: Array
    values: Array  # the W of each back-pointer
    waiting: Heap
    state: Array


def sort_segments(rows: Intervals) -> tuple[SortedSegments, Array]:
    """Return the usable segments sorted for a sweep, and the row of each segment."""
    usable = rows.usable
    selected = None
    if usable is not None:
        selected = usable.row
    elif not (rows.first <= rows.last).all():
        selected = np.flatnonzero(rows.first <= rows.last)
    if selected is not None:
        rows = rows.select(selected)
    by_first = sort_keys(rows.first)

    def arranged(values: Array) -> Array:
        return np.ascontiguousarray(by_first.arrange(values), np.int64)

    first, last = by_first.keys.astype(np.int64), arranged(rows.last)
    low, high = first, last
    if usable is not None:
        low, high = arranged(usable.first), arranged(usable.last)
    if rows.row_weights is None:
        row_weights = np.full(len(rows), 0 if rows.weighted else 1, rows.dtype)
    else:
        row_weights = by_first.arrange(rows.row_weights)
    if rows.weights is None:
        weights, starts = read_only(row_weights[:0]), first
    else:
        weights, starts = rows.weights, arranged(rows.starts)
    heavier = np.empty(len(weights), np.int64)
    if len(weights):
        _find_heavier(weights, heavier)
    limit = largest_sum(rows.dtype)
    segments = SortedSegments(first, last, low, high, row_weights, starts, weights, heavier, limit)
    return segments, by_first.order if selected is None else selected[by_first.order]


def new_front(rows: int, capacity: int, dtype: Any) -> Front:
    """Allocate a front for `rows` rows, and for `capacity` back-pointers and waiting edges."""
    require_memory(24 * capacity, f"solving {rows:,} weighted ranges", SPLIT_IT)
    size = rows + 2  # one entry for each row end, and a sentinel on either side
    return Front(
        ends=np.empty(size, np.int64),
        tops=np.empty(size, dtype),
        entries=np.empty(size, np.int64),
        back_pointers=np.empty((capacity, 3), np.int64),
        values=np.empty(capacity, dtype),
        waiting=new_heap(capacity, dtype),
        state=np.zeros(3, np.int64),
    )


@kernel
def _find_heavier(weights: Array, heavier: Array) -> None:
    """Fill `heavier` with the position of the next larger weight, or else the length."""
    for at in range(len(weights) - 1, -1, -1):
        ahead = at + 1
        while ahead < len(weights) and weights[ahead] <= weights[at]:
            ahead = heavier[ahead]
        heavier[at] = ahead


@inlined
def clear(front: Front) -> None:
    """Empty the front, so that weights are summed from zero again. The back-pointers are kept."""
    head = len(front.ends) - 2
    front.ends[head], front.ends[head + 1] = -INT64_MAX - 1, INT64_MAX
    front.tops[head], front.entries[head], front.state[HEAD] = 0, NO_EDGE, head
    front.state[USED] = max(front.state[USED], NO_EDGE + 1)


@inlined
def advance(front: Front, left: int) -> None:
    """Move the waiting edges left of column `left` into the front.

    Of the entries whose rows end left of that column, only the best is kept.
    """
    (keys, slots, items, values, state), back_pointers = front.waiting, front.back_pointers
    for _ in range(state[SIZE]):
        if keys[0] >= left:
            break
        used, slot = front.state[USED], slots[0]
        if used == len(back_pointers):
            front.state[FULL] = True
        elif join(front, items[slot, END], values[slot], used):
            back_pointers[used, TAG], back_pointers[used, BEFORE] = (
                items[slot, TAG],
                items[slot, BEFORE],
            )
            back_pointers[used, COLUMN], front.values[used] = keys[0], values[slot]
            front.state[USED] = used + 1
        pop(front.waiting)
    front.state[HEAD] = entry_before(front, left)


@inlined
def entry_before(front: Front, column: int) -> int:
    """Return the position of the best entry whose row ends left of `column`."""
    ends, at = front.ends, int(front.state[HEAD])
    span = len(ends) - 1 - at
    while span > 1:
        half = span >> 1
        at, span = at + half * int(ends[unsigned(at + half)] < column), span - half
    return at


@inlined
def join(front: Front, end: int, top: Number, entry: int) -> bool:
    """Insert an entry and drop those that it dominates. Return False if it is dominated itself."""
    ends, tops, entries = front.ends, front.tops, front.entries
    head, at = int(front.state[HEAD]), entry_before(front, end + 1)
    if tops[at] >= top:
        return False
    stays = at - int(ends[at] == end)
    while at + 2 < len(ends) and tops[at + 1] <= top:
        at += 1
    shift = at - 1 - stays  # the entries before it move by this much, which is at least -1
    for k in range(stays - head + 1 if shift else 0):
        at_old = head + k if shift < 0 else stays - k
        old, new = unsigned(at_old), unsigned(at_old + shift)
        ends[new], tops[new], entries[new] = ends[old], tops[old], entries[old]
    ends[at], tops[at], entries[at], front.state[HEAD] = end, top, entry, head + shift
    return True


@inlined
def offer(front: Front, rows: SortedSegments, segment: int, shift: int, low: int, tag: int) -> None:
    """Queue the edges of a segment, from column `low` on, that would improve the front."""
    end = int(rows.last[segment]) + shift
    floor = front.tops[entry_before(front, end + 1)]
    walk(front, rows, segment, shift, (low, int(rows.high[segment]) + shift), floor, tag, True)


@inlined
def walk(
    front: Front,
    rows: SortedSegments,
    segment: int,
    shift: int,
    span: tuple[int, int],
    top: Number,
    tag: int,
    queue: bool,
) -> tuple[Number, int, int]:
    """Find the heaviest matching whose last edge lies in `span`, if it weighs more than `top`.

    Return its weight, its last column, and the back-pointer before its last edge. The segment's
    columns are moved by `shift`. With `queue`, each edge that sets a new largest W is pushed onto
    the heap of waiting edges.
    """
    first, end = int(rows.first[segment]) + shift, int(rows.last[segment]) + shift
    column, high = span
    row_weight, weights = rows.row_weights[segment], rows.weights
    ends, tops = front.ends, front.tops
    at, best_column, best_before = entry_before(front, column), 0, NO_EDGE
    while column <= high:  # one iteration for each run of equal M
        stop, earlier = min(int(ends[unsigned(at + 1)]), high), tops[unsigned(at)]
        along = column - first
        while along <= stop - first:
            weight, ahead = row_weight, stop - first + 1
            if len(weights):
                place = unsigned(rows.starts[segment] + along)
                weight = row_weight + weights[place]
                ahead = int(rows.heavier[place] - rows.starts[segment])
            total = earlier + min(weight, rows.limit - earlier)
            if total > top and weight > 0:
                top, best_column, best_before = total, first + along, int(front.entries[at])
                if queue and not push(front.waiting, best_column, (tag, best_before, end), top):
                    front.state[FULL] = True
            along = ahead
        column, at = stop + 1, at + 1
    return top, best_column, best_before
