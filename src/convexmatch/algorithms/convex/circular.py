"""Maximum-weight induced matching in circular-convex graphs, by cutting the circle open.

Either no row that crosses the cut is matched, or one edge of such a row is. Both cases leave a
convex graph. A branch and bound avoids trying every such edge: one sweep of the Pareto front gives
an upper bound for a whole set of them. The sweep starts as freely as any edge of the set allows,
and ends on the copies of those edges one lap later. If the last edge of its best matching conflicts
with the first, the set is split in two.
"""

import itertools
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.convex.pareto_front import (
    BEFORE,
    COLUMN,
    FULL,
    HEAD,
    NO_EDGE,
    TAG,
    USED,
    Front,
    SortedSegments,
    advance,
    clear,
    new_front,
    offer,
    sort_segments,
    walk,
)
from convexmatch.graphs.arrays.answers import Matching
from convexmatch.graphs.arrays.circular_arcs import CircularArcs
from convexmatch.runtime.arrays import INT64_MAX, Array, Number, concat_ranges
from convexmatch.runtime.heap import SIZE, Heap, empty, pop, push
from convexmatch.runtime.jit.kernel import inlined, kernel
from convexmatch.runtime.messages import report
from convexmatch.runtime.threads import run_each, thread_count

# The fields of a set: the edges in columns LOW..HIGH of the crossing rows of ranks NEAR..FAR.
LOW, HIGH, NEAR, FAR = range(4)
# The state of a search: its circle, the number of open sets (-1 at first), and the row at the cut.
CIRCLE, OPEN, CUT = range(3)
_BEST_FIRST = 1024  # with more open sets than this, go depth first to limit their number
_BETWEEN_REPORTS = 2_000_000  # rows swept between two progress reports


class _Circles(NamedTuple):
    """The input and the results for all circles.

    The segments of circle c begin at `indptr[c]`. Its `counts[c]` matched edges are written from
    the same position on.
    """

    indptr: Array
    sizes: Array
    weights: Array
    counts: Array
    segments: Array
    along: Array  # each matched column, counted from the start of its row


class _Search(NamedTuple):
    """The state of the branch and bound on one circle.

    `reach` says how far past the cut each crossing row extends, in ascending order, and `rank` is
    each row's position in that order. `sets` and `bounds` hold the open sets of edges.
    """

    reach: Array
    rank: Array
    sets: Array
    bounds: Array
    state: Array


class _Lap(NamedTuple):
    """One circle, cut before column `origin`.

    Rows count from the cut, and are negative before it.
    """

    start: int
    rows: int
    cut: int
    origin: int
    size: int


def match_circles(arcs: CircularArcs) -> Matching:
    """Return a maximum-weight induced matching of all the circles."""
    rows, row_of_segment = sort_segments(arcs.rows)
    segment_count, circle_count = len(row_of_segment), len(arcs.sizes)
    circles = _Circles(
        indptr=rows.first.searchsorted(arcs.bounds),
        sizes=arcs.sizes.astype(np.int64),
        weights=np.zeros(circle_count, rows.row_weights.dtype),
        counts=np.zeros(circle_count, np.int64),
        segments=np.empty(segment_count, np.int64),
        along=np.empty(segment_count, np.int64),
    )
    _search.expect(arcs.rows.effort)
    threads = max(min(thread_count(8 * segment_count), circle_count), 1)
    first_circles = circles.indptr.searchsorted(np.arange(threads) * segment_count // threads)
    chunks = list(itertools.pairwise([*first_circles.tolist(), circle_count]))
    run_each(lambda chunk: _solve(rows, circles, *chunk), chunks)

    chosen = concat_ranges(circles.indptr[:-1], circles.counts)
    segments = circles.segments[chosen]
    chosen_rows = row_of_segment[segments]
    columns = arcs.wrapped(chosen_rows, rows.first[segments] + circles.along[chosen])
    return Matching(chosen_rows, columns, circles.weights.sum().item())


def _solve(rows: SortedSegments, circles: _Circles, start: int, stop: int) -> None:
    """Solve the circles in `range(start, stop)`.

    The kernel returns at intervals, so that progress is shown, Ctrl-C works and buffers can grow.
    """
    dtype = rows.row_weights.dtype
    max_rows = int(np.diff(circles.indptr[start : stop + 1]).max(initial=0))
    # Each split excludes a crossing row or a row start in one of two laps, which bounds the depth.
    max_sets = _BEST_FIRST + 3 * max_rows + 2
    search = _Search(
        reach=np.empty(max_rows + 1, np.int64),
        rank=np.empty(max_rows + 1, np.int64),
        sets=np.empty((max_sets, 4), np.int64),
        bounds=np.empty(max_sets, dtype),
        state=np.array([start, -1, 0]),
    )
    front = new_front(2 * max_rows, 8 * max_rows + 16, dtype)
    budget = 50_000
    while search.state[CIRCLE] < stop:
        done = search.state[CIRCLE] - start
        report("Solving round the circle", done / (stop - start) if done else None)
        rows_swept = _search(rows, circles, search, front, stop, budget)
        _search.expect(rows_swept // 8)
        budget = min(2 * budget, _BETWEEN_REPORTS)
        if front.state[FULL]:
            front = new_front(2 * max_rows, 4 * len(front.values), dtype)


@kernel
def _search(
    rows: SortedSegments, circles: _Circles, search: _Search, front: Front, stop: int, budget: int
) -> int:
    """Find the best matching of each circle before `stop`, by branch and bound.

    Stop when done, after `budget` rows, or when the front is full. Return the number of rows swept.
    """
    state, bounds, spent = search.state, search.bounds, 0
    while state[CIRCLE] < stop and spent < budget:
        circle = state[CIRCLE]
        start, size = int(circles.indptr[circle]), int(circles.sizes[circle])
        count = int(circles.indptr[circle + 1]) - start
        if state[OPEN] == 0 or count == 0:
            state[CIRCLE], state[OPEN] = circle + 1, -1
            continue
        if state[OPEN] < 0:
            state[CUT] = _thinnest_gap(rows, start, count, size, search.rank)
        lap = _Lap(start, count, int(state[CUT]), int(rows.first[start + state[CUT]]), size)
        if state[OPEN] < 0:
            _begin(rows, lap, search, front.waiting)
        at = int(state[OPEN]) - 1
        for other in range(at - 1 if at < _BEST_FIRST else -1, -1, -1):
            at = other if bounds[other] > bounds[at] else at
        chosen = _get(search, at)
        top, row, column, pointer = circles.weights[circle], 0, 0, NO_EDGE
        if bounds[at] > top:
            top, row, column, pointer = _sweep(rows, lap, search, front, chosen, top)
            spent += 2 * count
            if front.state[FULL]:
                break
        state[OPEN] -= 1
        _put(search, at, _get(search, state[OPEN]), bounds[state[OPEN]])
        last = row, column, pointer
        if top > circles.weights[circle] and not _split(
            rows, lap, search, front, chosen, last, top
        ):
            circles.weights[circle] = top
            circles.counts[circle] = _keep(rows, lap, circles, front, row, column, pointer)
    return spent


@inlined
def _row(lap: _Lap, v: int) -> tuple[int, int]:
    """Return the segment that is row v of a lap, and the shift to apply to its columns."""
    at = lap.cut + v
    laps = int(at >= lap.rows) - int(at < 0)
    return lap.start + at - laps * lap.rows, laps * lap.size - lap.origin


@inlined
def _get(search: _Search, at: int) -> tuple[int, int, int, int]:
    """Return the open set at position `at`."""
    sets = search.sets
    return int(sets[at, LOW]), int(sets[at, HIGH]), int(sets[at, NEAR]), int(sets[at, FAR])


@inlined
def _put(search: _Search, at: int, edges: tuple[int, int, int, int], bound: Number) -> None:
    """Store an open set and its bound at position `at`."""
    sets = search.sets
    sets[at, LOW], sets[at, HIGH], sets[at, NEAR], sets[at, FAR] = edges
    search.bounds[at] = bound


@inlined
def _thinnest_gap(rows: SortedSegments, start: int, count: int, size: int, change: Array) -> int:
    """Return the row before whose first column the fewest rows cross."""
    first = rows.first[start : start + count]
    for k in range(count + 1):
        change[k] = 0
    for k in range(count):
        end = int(rows.last[start + k])
        wraps = end - size >= first[0]
        end, low, span = end - size * wraps, 0 if wraps else k, count if wraps else count - k
        while span > 1:  # binary search for the last row that starts at or before `end`
            low, span = low + (span >> 1) * int(first[low + (span >> 1)] <= end), span - (span >> 1)
        change[0] += int(wraps)
        change[k + 1] += 1
        change[low + 1] -= 1
    best, least, crossing = 0, count + 1, 0
    for k in range(count):
        crossing += change[k]
        if crossing < least and (k == 0 or first[k] > first[k - 1]):
            best, least = k, crossing
    return best


@inlined
def _begin(rows: SortedSegments, lap: _Lap, search: _Search, heap: Heap) -> None:
    """Rank the crossing rows, and open two sets: all their edges, and none of them."""
    for v in range(lap.rows):
        segment, shift = _row(lap, v - lap.rows)
        search.rank[v] = -1
        if rows.last[segment] + shift >= 0:
            push(heap, int(rows.last[segment]) + shift, (v, 0, 0), rows.row_weights[segment])
    crossing = int(heap.state[SIZE])
    for rank in range(crossing):
        search.reach[rank], search.rank[heap.items[heap.slots[0], 0]] = heap.keys[0], rank
        pop(heap)
    _put(search, 0, (-lap.size, lap.size - 1, 0, crossing - 1), rows.limit)
    search.state[OPEN] = 1 + int(crossing > 0)
    _put(search, search.state[OPEN] - 1, (-1, 0, 0, -1), rows.limit)


@inlined
def _sweep(
    rows: SortedSegments,
    lap: _Lap,
    search: _Search,
    front: Front,
    edges: tuple[int, int, int, int],
    top: Number,
) -> tuple[Number, int, int, int]:
    """Find an upper bound for an open set, by one sweep around the circle.

    Return the larger of that bound and `top`, and the row, column and preceding back-pointer of the
    last edge. For the empty set, the row is -1.
    """
    low, high, near, far = edges
    beyond, stop = 0, lap.rows
    if near <= far:  # take the limits from the rows that have edges in these columns
        beyond, least, stop = lap.size, high + 1, -lap.rows
        for v in range(lap.rows):
            if near <= search.rank[v] <= far:
                segment, shift = _row(lap, v - lap.rows)
                if rows.high[segment] + shift >= low and rows.low[segment] + shift <= high:
                    beyond = min(beyond, int(rows.last[segment]) + shift + 1)
                    least, stop = min(least, int(rows.low[segment]) + shift), v + 1
        low = max(low, least)
    front.state[USED] = 0
    clear(front)
    row, column, pointer = -1, 0, NO_EDGE
    for v in range(-lap.rows, stop):
        segment, shift = _row(lap, v)
        begin, end = int(rows.low[segment]) + shift, int(rows.high[segment]) + shift
        closes = v >= 0 and near <= search.rank[v] <= far
        fits = end >= beyond and rows.last[segment] + shift < high + lap.size
        if rows.first[segment] + shift <= low or not (closes or fits):
            continue
        advance(front, int(rows.first[segment]) + shift)
        if closes:
            span = max(begin, low + lap.size), min(end, high + lap.size)
            found, place, before = walk(front, rows, segment, shift, span, top, v, False)
            if found > top:
                top, row, column, pointer = found, v, place, before
        if fits:
            offer(front, rows, segment, shift, max(begin, beyond), v)
    if near <= far:
        empty(front.waiting)
        return top, row, column, pointer
    advance(front, INT64_MAX)
    if front.tops[front.state[HEAD]] > top:
        top, pointer = front.tops[front.state[HEAD]], int(front.entries[front.state[HEAD]])
    return top, row, column, pointer


@inlined
def _split(
    rows: SortedSegments,
    lap: _Lap,
    search: _Search,
    front: Front,
    edges: tuple[int, int, int, int],
    last: tuple[int, int, int],
    bound: Number,
) -> bool:
    """Split a set in two if its best matching's last edge conflicts with the first, a lap earlier.

    Return whether the set was split.
    """
    (low, high, near, far), (row, column, first) = edges, last
    if row < 0 or first == NO_EDGE:
        return False
    while front.back_pointers[first, BEFORE] != NO_EDGE:
        first = front.back_pointers[first, BEFORE]
    start = stop = int(
        front.back_pointers[first, TAG]
    )  # the rows from the first edge's on that start too early
    while (
        stop < lap.rows and rows.first[_row(lap, stop)[0]] + _row(lap, stop)[1] <= column - lap.size
    ):
        stop += 1
    # Likewise, find the crossing rows up to the last edge's that reach too far.
    rank = lower = int(search.rank[row])
    while lower >= near and search.reach[lower] >= front.back_pointers[first, COLUMN]:
        lower -= 1
    if start == stop and lower == rank:
        return False
    at = int(search.state[OPEN])
    if stop - start > rank - lower:
        segment, shift = _row(lap, (start + stop) // 2)
        middle = int(rows.first[segment]) + shift
        _put(search, at, (low, middle - 1, near, far), bound)
        _put(search, at + 1, (middle, high, near, far), bound)
    else:
        middle = (lower + rank) // 2 + 1
        _put(search, at, (low, high, near, middle - 1), bound)
        _put(search, at + 1, (low, high, middle, far), bound)
    search.state[OPEN] += 2
    return True


@inlined
def _keep(
    rows: SortedSegments,
    lap: _Lap,
    circles: _Circles,
    front: Front,
    row: int,
    column: int,
    pointer: int,
) -> int:
    """Store the matching that ends in the given edge, and return its size."""
    count, crossing = 0, row >= 0
    while crossing or pointer != NO_EDGE:
        if not crossing:
            row, column = (
                int(front.back_pointers[pointer, TAG]),
                int(front.back_pointers[pointer, COLUMN]),
            )
            pointer = int(front.back_pointers[pointer, BEFORE])
        segment, shift = _row(lap, row)
        circles.segments[lap.start + count] = segment
        circles.along[lap.start + count] = column - (rows.first[segment] + shift)
        count, crossing = count + 1, False
    return count
