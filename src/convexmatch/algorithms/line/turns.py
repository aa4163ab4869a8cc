"""One turn for each row, in few rounds. No fast exact method is known, so greedy ones compete.

Rows come by their first column. A round whose last pair is in column j of a row that ends at R can
take a row that starts after j and has a usable column after R.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.line.rounds import fewest_rounds
from convexmatch.algorithms.line.turn_bounds import simple_shares, tightened
from convexmatch.core.rounds import Rounds, Shares
from convexmatch.core.rows import Rows
from convexmatch.core.segments import Segments
from convexmatch.runtime.arrays import INT64_MAX, Array, offsets_of, positions_in, runs
from convexmatch.runtime.heap import SIZE, Heap, new_heap, pop, push
from convexmatch.runtime.jit import helper, kernel
from convexmatch.runtime.sorting import order_by, search, sort_keys
from convexmatch.runtime.threads import run_each, thread_count

# Among the rounds that can take a row, prefer the one whose last pair has:
_LATEST_END, _LATEST_COLUMN, _EARLIEST_END = _RULES = range(3)
_NONE = -INT64_MAX


class _Queue(NamedTuple):
    """The rows by first column, with their usable segments from `offsets` on.

    Each has a `leaf` by its last column, and can follow those from `lowest` to before `limit`.
    """

    first: Array
    last: Array
    offsets: Array
    low: Array
    high: Array
    leaf: Array
    lowest: Array
    limit: Array


class _Tree(NamedTuple):
    """A tournament tree over the rows that are last in their rounds.

    Node k holds the winner of the nodes 2k and 2k + 1.
    """

    merit: Array
    row: Array


def one_turn_each(rows: Rows, needs_turn: Array) -> tuple[Rounds, Shares]:
    """Give each row one edge and one round. Return that schedule, and the proof of a bound.

    `needs_turn` says which rows, and then which columns, are to have a turn.
    """
    segments = rows.segments
    serves_row = needs_turn[segments.row]
    serving_rows = replace(rows, usable=segments.select(serves_row))
    shares = simple_shares(serving_rows, len(needs_turn))
    found = _for_rows(serving_rows, shares.bound)
    if not serves_row.all():
        more = _for_columns(replace(rows, usable=segments.select(~serves_row)))
        found = Rounds(*map(np.concatenate, zip(found, more, strict=True)))
    turns = found.select(order_by(found.numbers, found.columns))
    if shares.bound < turns.length:
        shares = tightened(rows, turns, shares, needs_turn)
    return turns, shares


def _for_rows(rows: Rows, bound: int) -> Rounds:
    """Give the rows their turns, with the best greedy pass for each connected component."""
    if not len(rows.segments.row):
        return Rounds(*np.empty((3, 0), np.int64))
    passes = _greedy_passes(rows)
    best, fewest = next(passes)
    while fewest.max() > bound and (another := next(passes, None)):
        found, needed = another
        better = needed < fewest
        columns = np.where(better, found.columns, best.columns)
        best = Rounds(best.rows, columns, np.where(better, found.numbers, best.numbers))
        fewest = np.minimum(needed, fewest)
    return best


def _greedy_passes(rows: Rows) -> Iterator[tuple[Rounds, Array]]:
    """Yield a pass for each greedy rule from the left, and then from the right.

    A second core prepares those from the right.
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


def _passes_from(rows: Rows, direction: int) -> Iterator[tuple[Rounds, Array]]:
    """Yield, for each greedy rule, the rows' turns and the rounds of each row's component."""
    queue, queued_rows, component = _queue(rows if direction == 1 else rows.mirrored())
    count = len(queued_rows)
    component_starts = np.flatnonzero(np.diff(component, prepend=-1))
    by_row = sort_keys(queued_rows)
    component_of_row = by_row.arrange(component)
    for rule in _RULES:
        tree = _Tree(merit=np.full(2 * count, _NONE), row=np.empty(2 * count, np.int64))
        columns, numbers = np.empty((2, count), np.int64)
        _assign.expect(3 * count)
        _assign(queue, rule, tree, new_heap(count, np.int64), columns, numbers)
        needed = np.maximum.reduceat(numbers, component_starts) + 1
        found = Rounds(by_row.keys, direction * by_row.arrange(columns), by_row.arrange(numbers))
        yield found, needed[component_of_row]


def _queue(rows: Rows) -> tuple[_Queue, Array, Array]:
    """Queue the rows that have a usable edge. Also return their ids and their components."""
    segments = rows.segments
    counts = np.bincount(segments.row, minlength=len(rows))
    queued = np.flatnonzero(counts)
    queued = queued[order_by(rows.first[queued], rows.last[queued])]
    first, last = rows.first[queued].astype(np.int64), rows.last[queued].astype(np.int64)
    segments = segments.select(runs(offsets_of(counts)[queued], counts[queued]))
    offsets = offsets_of(counts[queued])
    opens_component = np.r_[True, first[1:] > np.maximum.accumulate(last)[:-1]]
    component = np.cumsum(opens_component) - 1
    by_last = sort_keys(last)
    queue = _Queue(
        first,
        last,
        offsets,
        low=segments.first,
        high=segments.last,
        leaf=positions_in(by_last.order, len(queued)).astype(np.int64),
        lowest=np.flatnonzero(opens_component)[component],
        limit=search(by_last.keys, segments.last[offsets[1:] - 1]),
    )
    return queue, queued, component


def _for_columns(rows: Rows) -> Rounds:
    """Give each column a turn, with the shortest row that holds it."""
    segments = rows.segments
    segment, columns = Rows.plain(segments.first, segments.last).edges()
    order = order_by(columns, rows.lengths[segments.row[segment]])
    chosen = order[np.diff(columns[order], prepend=-1) > 0]
    usable = Segments.tidy(segments.row[segment[chosen]], columns[chosen], columns[chosen])
    rounds, _ = fewest_rounds(replace(rows.unweighted(), usable=usable))
    return rounds


@kernel
def _assign(
    queue: _Queue, rule: int, tree: _Tree, busy: Heap, columns: Array, numbers: Array
) -> None:
    """Fill `columns` and `numbers` with each queued row's turn, by one of the three rules.

    A round is `busy` until the rows start right of its last column, and then enters the tree.
    """
    size, rounds = len(columns), 0
    for row in range(size):
        rounds = 0 if queue.lowest[row] == row else rounds
        while busy.state[SIZE] and busy.keys[0] < queue.first[row]:
            done = busy.items[busy.slots[0], 0]
            merit = columns[done] if rule == _LATEST_COLUMN else queue.last[done]
            _enter(tree, size + queue.leaf[done], -merit if rule == _EARLIEST_END else merit, done)
            pop(busy)
        before = _best(tree, size + queue.lowest[row], size + queue.limit[row])
        segment = queue.offsets[row]
        if before < 0:
            columns[row], numbers[row], rounds = queue.low[segment], rounds, rounds + 1
        else:
            _enter(tree, size + queue.leaf[before], _NONE, before)
            while queue.high[segment] <= queue.last[before]:
                segment += 1
            columns[row] = max(queue.low[segment], queue.last[before] + 1)
            numbers[row] = numbers[before]
        push(busy, columns[row], (row, 0, 0), 0)


@helper
def _enter(tree: _Tree, node: int, value: int, who: int) -> None:
    """Give a leaf a new merit, and replay the matches above it."""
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
    """The row of the highest merit among some leaves, or -1."""
    top, found = _NONE, -1
    while start < stop:
        if start & 1 and tree.merit[start] > top:
            top, found = tree.merit[start], tree.row[start]
        if stop & 1 and tree.merit[stop - 1] > top:
            top, found = tree.merit[stop - 1], tree.row[stop - 1]
        start, stop = (start + 1) >> 1, stop >> 1
    return found
