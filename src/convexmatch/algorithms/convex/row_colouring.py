"""Row colouring of a convex graph: choose one edge and one colour for each row.

No fast exact method is known, so several greedy passes compete, and dual weights give a lower
bound. The rows are taken by first column. A colour whose last edge is in column j of a row that
ends at R can take a row that starts after j and has a usable column after R.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from convexmatch.algorithms.convex.edge_colouring import colour_convex_edges
from convexmatch.algorithms.convex.vertex_weighted import sweep_front
from convexmatch.algorithms.general_colouring.items import Assignment
from convexmatch.algorithms.general_colouring.search import colour_rows
from convexmatch.graphs.arrays.answers import Colouring, DualWeights, with_dual_weights
from convexmatch.graphs.arrays.compression import ColumnCompression
from convexmatch.graphs.arrays.intervals import Intervals, Segments
from convexmatch.runtime.arrays import (
    INT64_MAX,
    Array,
    ceil_divide,
    concat_ranges,
    indptr_from_counts,
    inverse_permutation,
)
from convexmatch.runtime.deadline import Deadline, SearchMode
from convexmatch.runtime.heap import SIZE, Heap, new_heap, pop, push
from convexmatch.runtime.jit.kernel import helper, kernel
from convexmatch.runtime.sorting import order_by, search, sort_keys
from convexmatch.runtime.threads import run_each, thread_count

_SAMPLED_ROWS = 50_000
_MAX_SEARCHED_EDGES = (
    # Up to this many edges, a local search follows the greedy passes even without `general`.
    1_000_000
)
_LP_ROWS = 48  # the rows that the linear program looks at
_MAX_PROGRAMS = 150
_SCALE = 720_720  # the least common multiple of 1 to 16, which turns simple fractions into integers
# The greedy rules. Among the colours that can take a row, prefer the one whose last edge has:
_LATEST_END, _LATEST_COLUMN, _EARLIEST_END = _RULES = range(3)
_NONE = -INT64_MAX


def improve_row_colouring(
    rows: Intervals,
    colouring: Colouring,
    bound: int,
    needs_colour: Array,
    mode: SearchMode,
    deadline: Deadline,
) -> tuple[Colouring, int]:
    """Search for a better colouring if it exceeds `bound`. Return it, and the best bound."""
    if colouring.length <= bound:
        return colouring, bound
    crowded = _in_components_of(rows, colouring.rows[colouring.colours >= bound])
    if mode is not SearchMode.FULL and _has_many_edges(rows, crowded):
        return colouring, bound
    if not needs_colour[colouring.rows].all():  # some of the caller's rows are columns here
        return colouring, bound
    compressed = ColumnCompression(rows, crowded).to_graph()
    is_searched = compressed.graph.degrees[colouring.rows] > 0
    searched = np.flatnonzero(is_searched)[np.argsort(colouring.rows[is_searched])]
    edges = compressed.edges_of(colouring.rows[searched], colouring.columns[searched])
    start = Assignment.without_gaps(edges, colouring.colours[searched])
    found = colour_rows(compressed.graph, mode, deadline, bound, start=start)
    if found.assignment.colour_count < start.colour_count:
        columns, colours = colouring.columns.copy(), colouring.colours.copy()
        columns[searched] = compressed.pairs_of(found.assignment.edges)[1]
        colours[searched] = found.assignment.colours
        colouring = Colouring(colouring.rows, columns, colours).select(order_by(colours, columns))
    return colouring, found.bound


def _in_components_of(rows: Intervals, chosen: Array) -> Array:
    """Return all rows in the components of the `chosen` rows, sorted by first column."""
    filled = np.flatnonzero(rows.first <= rows.last)
    by_first = sort_keys(rows.first[filled])
    order = by_first.arrange(filled)
    opens = np.r_[True, by_first.keys[1:] > np.maximum.accumulate(rows.last[order])[:-1]]
    component = np.full(len(rows), -1)
    component[order] = np.cumsum(opens)
    return order[np.isin(component[order], component[chosen])]


def _has_many_edges(rows: Intervals, chosen: Array) -> bool:
    """Return whether the `chosen` rows have over a million edges after compression.

    The first 50,000 rows are tried first, since they may already show it.
    """
    if len(chosen) > 2 * _SAMPLED_ROWS and _has_many_edges(rows, chosen[:_SAMPLED_ROWS]):
        return True
    return ColumnCompression(rows, chosen).edge_count > _MAX_SEARCHED_EDGES


def simple_dual_weights(rows: Intervals, size: int) -> DualWeights:
    """Return the stronger of two simple lower bounds, as `size` dual weights of 0 or 1."""
    segments = rows.segments
    opens_row = np.diff(segments.row, prepend=-1) > 0
    usable_rows = segments.row[opens_row]
    if not len(usable_rows):
        return _with_steps(rows, np.zeros(size, np.int64))
    # Nested rows need a colour each. Of the rows at one gap between columns, at most two share a
    # colour.
    low, high = segments.first[opens_row], segments.last[np.roll(opens_row, -1)]
    nested = usable_rows[_nested(low, high)]
    crowded = usable_rows[_at_busiest_gap(rows.first[usable_rows], rows.last[usable_rows])]
    candidates = [
        _with_steps(rows, np.bincount(chosen, minlength=size)) for chosen in (nested, crowded)
    ]
    return max(candidates, key=_strength)


def tightened(
    rows: Intervals, colouring: Colouring, known: DualWeights, needs_colour: Array
) -> DualWeights:
    """Seek stronger dual weights on the 48 rows nearest the last colour, by column generation."""
    from scipy.optimize import linprog

    def served_by(pair_rows: Array, pair_columns: Array) -> Array:
        return np.where(needs_colour[pair_rows], pair_rows, pair_columns + len(rows))

    middles = rows.first[colouring.rows] / 2 + rows.last[colouring.rows] / 2
    near = np.sort(np.argsort(np.abs(middles - middles[-1]), kind="stable")[:_LP_ROWS])
    members = served_by(colouring.rows[near], colouring.columns[near])
    segments = rows.segments
    segments = segments.select(np.isin(segments.row, members) | ~needs_colour[segments.row])
    kept, renumbered = np.unique(segments.row, return_inverse=True)
    nearby = replace(rows.select(kept), usable=segments._replace(row=renumbered))

    classes = [colouring.colours[near] == colour for colour in np.unique(colouring.colours[near])]
    dual_weights = np.zeros(len(needs_colour), np.int64)
    for _ in range(_MAX_PROGRAMS):
        solved: Any = linprog(-np.ones(len(near)), np.array(classes, float), np.ones(len(classes)))
        hoped_for = -solved.fun
        if hoped_for <= known.bound + 1e-6:
            return known
        dual_weights[members] = np.round(solved.x * _SCALE)
        nearby_duals = np.r_[dual_weights[kept], dual_weights[len(rows) :]]
        heaviest_class = sweep_front(with_dual_weights(nearby, nearby_duals)).matching()
        if ceil_divide(dual_weights.sum(), heaviest_class.weight) >= math.ceil(hoped_for - 1e-6):
            break
        classes.append(
            np.isin(members, served_by(kept[heaviest_class.rows], heaviest_class.columns))
        )
    better = _with_steps(rows, dual_weights)
    return better if better.bound > known.bound else known


def _with_steps(rows: Intervals, dual_weights: Array) -> DualWeights:
    segments = rows.segments
    if not dual_weights[len(rows) :].any():  # then rows of dual weight 0 add no step
        rows = replace(rows, usable=segments.select(dual_weights[segments.row] > 0))
    return DualWeights(dual_weights, sweep_front(with_dual_weights(rows, dual_weights)).steps())


def _at_busiest_gap(first: Array, last: Array) -> Array:
    """Return a mask of the rows that touch the two adjacent columns that the most rows touch."""
    first, last = first.astype(np.int64), last.astype(np.int64)
    starts, ends = sort_keys(first).keys, sort_keys(last).keys
    depths = np.arange(len(starts)) - search(ends, starts - 1)
    right = starts[depths.argmax()]
    touches: Array = (first <= right) & (last >= right - 1)
    return touches


def _nested(low: Array, high: Array) -> Array:
    """Return a longest sequence of intervals in which each lies within the one before."""
    order = order_by(low, -high)
    tails, before = np.empty((2, len(order)), np.int64)
    length = _longest_fall(high[order], tails, before)
    return order[tails[:length]]


@kernel
def _longest_fall(values: Array, tails: Array, before: Array) -> int:
    """Find a longest non-increasing subsequence by patience sorting, and return its length.

    Its positions are left in `tails`.
    """
    length = 0
    for at in range(len(values)):
        start, stop = 0, length
        while start < stop:
            middle = (start + stop) >> 1
            if values[tails[middle]] >= values[at]:
                start = middle + 1
            else:
                stop = middle
        before[at] = tails[start - 1] if start else -1
        tails[start] = at
        length = max(length, start + 1)
    for place in range(length - 2, -1, -1):
        tails[place] = before[tails[place + 1]]
    return length


def _strength(dual_weights: DualWeights) -> float:
    """Return the lower bound on the colours, before it is rounded up."""
    return float(dual_weights.amounts.sum() / max(dual_weights.steps.total, 1))


class _Queue(NamedTuple):
    """The rows sorted by first column, with their usable segments in CSR form.

    `leaf` is a row's rank by last column. A row can follow the rows whose leaves lie in
    `range(lowest, limit)`.
    """

    first: Array
    last: Array
    indptr: Array
    low: Array
    high: Array
    leaf: Array
    lowest: Array
    limit: Array


class _Tree(NamedTuple):
    """A tournament tree over the rows that are last in their colour class.

    Node k holds the winner of the nodes 2k and 2k + 1.
    """

    merit: Array
    row: Array


def colour_convex_rows(rows: Intervals, needs_colour: Array) -> tuple[Colouring, DualWeights]:
    """Give each row one edge and one colour. Return the colouring, and the proof of a lower bound.

    `needs_colour` marks the rows, and after them the columns, that must be served.
    """
    segments = rows.segments
    serves_row = needs_colour[segments.row]
    serving_rows = replace(rows, usable=segments.select(serves_row))
    dual_weights = simple_dual_weights(serving_rows, len(needs_colour))
    found = _for_rows(serving_rows, dual_weights.bound)
    if not serves_row.all():
        more = _for_columns(replace(rows, usable=segments.select(~serves_row)))
        found = Colouring(*map(np.concatenate, zip(found, more, strict=True)))
    colouring = found.select(order_by(found.colours, found.columns))
    if dual_weights.bound < colouring.length:
        dual_weights = tightened(rows, colouring, dual_weights, needs_colour)
    return colouring, dual_weights


def _for_rows(rows: Intervals, bound: int) -> Colouring:
    """Colour the rows, and keep the best greedy pass for each connected component."""
    if not len(rows.segments.row):
        return Colouring(*np.empty((3, 0), np.int64))
    passes = _greedy_passes(rows)
    best, fewest = next(passes)
    while fewest.max() > bound and (another := next(passes, None)):
        found, needed = another
        better = needed < fewest
        columns = np.where(better, found.columns, best.columns)
        best = Colouring(best.rows, columns, np.where(better, found.colours, best.colours))
        fewest = np.minimum(needed, fewest)
    return best


def _greedy_passes(rows: Intervals) -> Iterator[tuple[Colouring, Array]]:
    """Yield a pass for each greedy rule from the left, and then for each from the right.

    On a large graph, a second core computes the passes from the right.
    """
    from_left, from_right = _passes_from(rows, 1), _passes_from(rows, -1)
    if thread_count(len(rows)) < 2:
        yield from itertools.chain(from_left, from_right)
        return
    prepared = []
    for _ in _RULES:
        left, right = run_each(lambda passes: next(passes), [from_left, from_right])
        prepared.append(right)
        yield left
    yield from prepared


def _passes_from(rows: Intervals, direction: int) -> Iterator[tuple[Colouring, Array]]:
    """Yield, for each greedy rule, a colouring and the colours that each row's component uses."""
    queue, queued_rows, component = _queue(rows if direction == 1 else rows.mirrored())
    count = len(queued_rows)
    component_starts = np.flatnonzero(np.diff(component, prepend=-1))
    by_row = sort_keys(queued_rows)
    component_of_row = by_row.arrange(component)
    for rule in _RULES:
        tree = _Tree(merit=np.full(2 * count, _NONE), row=np.empty(2 * count, np.int64))
        columns, colours = np.empty((2, count), np.int64)
        _assign.expect(3 * count)
        _assign(queue, rule, tree, new_heap(count, np.int64), columns, colours)
        needed = np.maximum.reduceat(colours, component_starts) + 1
        found = Colouring(by_row.keys, direction * by_row.arrange(columns), by_row.arrange(colours))
        yield found, needed[component_of_row]


def _queue(rows: Intervals) -> tuple[_Queue, Array, Array]:
    """Return the queue of the rows that have a usable edge, their ids, and their components."""
    segments = rows.segments
    counts = np.bincount(segments.row, minlength=len(rows))
    queued = np.flatnonzero(counts)
    queued = queued[order_by(rows.first[queued], rows.last[queued])]
    first, last = rows.first[queued].astype(np.int64), rows.last[queued].astype(np.int64)
    segments = segments.select(concat_ranges(indptr_from_counts(counts)[queued], counts[queued]))
    indptr = indptr_from_counts(counts[queued])
    opens_component = np.r_[True, first[1:] > np.maximum.accumulate(last)[:-1]]
    component = np.cumsum(opens_component) - 1
    by_last = sort_keys(last)
    queue = _Queue(
        first,
        last,
        indptr,
        low=segments.first,
        high=segments.last,
        leaf=inverse_permutation(by_last.order, len(queued)).astype(np.int64),
        lowest=np.flatnonzero(opens_component)[component],
        limit=search(by_last.keys, segments.last[indptr[1:] - 1]),
    )
    return queue, queued, component


def _for_columns(rows: Intervals) -> Colouring:
    """Give each column a colour, together with the shortest row that contains it."""
    segments = rows.segments
    segment, columns = Intervals.plain(segments.first, segments.last).edges()
    order = order_by(columns, rows.lengths[segments.row[segment]])
    chosen = order[np.diff(columns[order], prepend=-1) > 0]
    usable = Segments.tidy(segments.row[segment[chosen]], columns[chosen], columns[chosen])
    colouring, _ = colour_convex_edges(replace(rows.unweighted(), usable=usable))
    return colouring


@kernel
def _assign(
    queue: _Queue, rule: int, tree: _Tree, busy: Heap, columns: Array, colours: Array
) -> None:
    """Fill `columns` and `colours` for each queued row, by one of the three greedy rules.

    A colour waits in the heap `busy` until the rows start to the right of its last column, and then
    enters the tree.
    """
    size, colour_count = len(columns), 0
    for row in range(size):
        colour_count = 0 if queue.lowest[row] == row else colour_count
        while busy.state[SIZE] and busy.keys[0] < queue.first[row]:
            done = busy.items[busy.slots[0], 0]
            merit = columns[done] if rule == _LATEST_COLUMN else queue.last[done]
            _enter(tree, size + queue.leaf[done], -merit if rule == _EARLIEST_END else merit, done)
            pop(busy)
        before = _best(tree, size + queue.lowest[row], size + queue.limit[row])
        segment = queue.indptr[row]
        if before < 0:
            columns[row], colours[row], colour_count = (
                queue.low[segment],
                colour_count,
                colour_count + 1,
            )
        else:
            _enter(tree, size + queue.leaf[before], _NONE, before)
            while queue.high[segment] <= queue.last[before]:
                segment += 1
            columns[row] = max(queue.low[segment], queue.last[before] + 1)
            colours[row] = colours[before]
        push(busy, columns[row], (row, 0, 0), 0)


@helper
def _enter(tree: _Tree, node: int, value: int, who: int) -> None:
    """Give a leaf a new merit, and update the winners above it."""
    merit, row = tree
    merit[node], row[node] = value, who
    while node > 1:
        winner = node if merit[node] >= merit[node ^ 1] else node ^ 1
        node >>= 1
        if merit[node] == merit[winner] and (merit[node] == _NONE or row[node] == row[winner]):
            break
        merit[node], row[node] = merit[winner], row[winner]


@helper
def _best(tree: _Tree, start: int, stop: int) -> int:
    """Return the row of highest merit among the leaves in `range(start, stop)`, or -1."""
    top, found = _NONE, -1
    while start < stop:
        if start & 1 and tree.merit[start] > top:
            top, found = tree.merit[start], tree.row[start]
        if stop & 1 and tree.merit[stop - 1] > top:
            top, found = tree.merit[stop - 1], tree.row[stop - 1]
        start, stop = (start + 1) >> 1, stop >> 1
    return found
