"""Strong edge colouring of a convex graph with the fewest colours, and a proof of that.

One edge *precedes* another if it may come before it in recursion (1) of the paper. By Lemma 1 this
is a partial order, whose totally ordered sets are the induced matchings. Dilworth's theorem then
gives a set of pairwise conflicting edges, the bottleneck, that has as many edges as there are
colours. docs/algorithms.md has the proofs.
"""

from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.klemz_rote.gaps import close_gaps
from convexmatch.graphs.arrays.answers import NO_EDGES, Colouring, Edges, demands_of
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import Array, exact_sum, index_type, indptr_from_counts
from convexmatch.runtime.jit.kernel import helper, kernel
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import order_by, sort_keys

NONE = -1
# The bits in a word of the tree; half of an int64, so that the sign never matters.
_WORD, _SHIFT = 32, 5


class _Edges(NamedTuple):
    """The edges to colour, with one copy for each colour that an edge needs.

    An edge's number is its row's entry of `origins` plus its column. Its copies are numbered from
    `copies[edge]` on. `after` leads from a copy to the next one of the same colour.
    """

    first: Array
    last: Array
    origins: Array
    copies: Array
    row_of: Array  # for each copy
    column_of: Array  # counted from the row's first column
    after: Array


class _Free(NamedTuple):
    """The colours that can take another edge, keyed by the column of their last edge.

    `heads[j]` is the top of the stack for column j, which `below` links. `tree` is the set of
    columns with a non-empty stack, as a tree of bit sets whose levels begin at `tiers`.
    """

    heads: Array
    below: Array
    tree: Array
    tiers: Array


class _Passing(NamedTuple):
    """The state of `_search`. The rows that end at j are `by_last[ending[j]:ending[j + 1]]`."""

    by_last: Array
    ending: Array
    passed: Array
    stack: Array


def colour_convex_edges(graph: Intervals) -> tuple[Colouring, Edges]:
    """Return a colouring with the fewest colours, and a bottleneck of equally many edges.

    Weights, if there are any, are the edges' demands. This takes O(m log n) time and O(n + m)
    memory.
    """
    graph.require_capacity(90, "scheduling")
    rows, columns = graph.edges()
    demands = demands_of(graph)
    count = exact_sum(demands)
    if not count:
        return Colouring(*np.empty((3, 0), np.int64)), NO_EDGES
    require_memory(90 * count, f"scheduling {count:,} turns", "give smaller demands")
    if graph.weighted or graph.usable is not None:
        rows, columns = np.repeat(rows, demands), np.repeat(columns, demands)
    first, last, component_ends = close_gaps(graph)
    width = int(component_ends[-1]) + 2
    after = np.full(count, NONE, index_type(max(count, len(demands))))
    edges = _Edges(
        first,
        last,
        origins=indptr_from_counts(graph.lengths)[:-1] - first,
        copies=indptr_from_counts(demands).astype(after.dtype),
        row_of=rows,
        column_of=(columns - graph.first[rows]).astype(after.dtype),
        after=after,
    )
    colours, openers = np.empty_like(after), np.empty_like(after)
    open_rows = np.empty(len(first), np.int64)
    by_first = sort_keys(first).order
    count = _assign(edges, by_first, open_rows, _no_free_colours(width, after), colours, openers)
    in_bottleneck = _bottleneck(edges, width, openers, count)
    bottleneck = Edges(rows[in_bottleneck], columns[in_bottleneck])
    by_colour = sort_keys(colours)
    return Colouring(
        by_colour.arrange(rows), by_colour.arrange(columns), by_colour.keys
    ), bottleneck


def _no_free_colours(width: int, after: Array) -> _Free:
    tier_sizes = [width // _WORD + 1]
    while tier_sizes[-1] > 1:
        tier_sizes.append(tier_sizes[-1] // _WORD + 1)
    return _Free(
        heads=np.full(width, NONE, after.dtype),
        below=np.empty_like(after),
        tree=np.zeros(sum(tier_sizes), np.int64),
        tiers=indptr_from_counts(np.array(tier_sizes)),
    )


def _bottleneck(edges: _Edges, width: int, openers: Array, count: int) -> Array:
    """Return a mask of the edges in the bottleneck. This overwrites `openers`.

    They are the edges that the alternating search of König's theorem reaches and does not pass.
    """
    by_last = order_by(edges.last, edges.first)
    ending = edges.last[by_last].searchsorted(np.arange(width + 1))
    passing = _Passing(by_last, ending, passed=edges.first.copy(), stack=openers)
    reached = np.zeros(len(edges.row_of), bool)
    _search(edges, passing, count, edges.first.copy(), np.zeros(width, edges.first.dtype), reached)
    first_not_passed = edges.copies[edges.origins + passing.passed]
    reached &= np.arange(len(reached)) >= first_not_passed[edges.row_of]
    return reached


@kernel
def _assign(
    edges: _Edges, by_first: Array, open_rows: Array, pool: _Free, colour: Array, openers: Array
) -> int:
    """Colour each edge copy, link it to the next of its colour, and return the number of colours.

    `openers` receives the first copy of each colour. Invariant: a colour is free once the row of
    its last edge has ended.
    """
    first, last, origins, copies, _, _, after = edges
    free, below, tree, tiers = pool
    colour_count = waiting = count = 0
    for column in range(len(free)):
        while waiting < len(by_first) and first[by_first[waiting]] == column:
            open_rows[count] = by_first[waiting]
            waiting, count = waiting + 1, count + 1
        kept = 0
        for k in range(count):
            row = open_rows[k]
            if last[row] >= column:
                open_rows[kept] = row
                kept += 1
                continue
            for key in range(first[row], last[row] + 1):
                for copy in range(copies[origins[row] + key], copies[origins[row] + key + 1]):
                    if free[key] == NONE:
                        _toggle(tree, tiers, key)
                    below[copy], free[key] = free[key], copy
        count = kept
        for k in range(count):
            edge = origins[open_rows[k]] + column
            for copy in range(copies[edge], copies[edge + 1]):
                key = _largest_below(tree, tiers, int(first[open_rows[k]]))
                if key == NONE:
                    colour[copy], openers[colour_count] = colour_count, copy
                    colour_count += 1
                    continue
                earlier = free[key]
                colour[copy], after[earlier], free[key] = colour[earlier], copy, below[earlier]
                if free[key] == NONE:
                    _toggle(tree, tiers, key)
    return colour_count


@helper
def _toggle(tree: Array, tiers: Array, key: int) -> None:
    """Add a key to the tree of bit sets, or remove it if it is there.

    A bit in one tier is set if the corresponding word in the tier below is not 0.
    """
    for tier in range(len(tiers) - 1):
        word, bit = tiers[tier] + (key >> _SHIFT), 1 << (key & (_WORD - 1))
        tree[word] ^= bit
        if tree[word] & ~bit:
            return
        key >>= _SHIFT


@helper
def _largest_below(tree: Array, tiers: Array, key: int) -> int:
    """Return the largest key in the tree that is below `key`, or NONE."""
    for tier in range(len(tiers) - 1):
        lower = int(tree[tiers[tier] + (key >> _SHIFT)]) & ((1 << (key & (_WORD - 1))) - 1)
        key >>= _SHIFT
        if lower:
            key = key << _SHIFT | _top_bit(lower)
            for down in range(tier - 1, -1, -1):
                key = key << _SHIFT | _top_bit(int(tree[tiers[down] + key]))
            return key
    return NONE


@helper
def _top_bit(word: int) -> int:
    """Return the position of the highest set bit."""
    bit = 0
    for half in range(_SHIFT - 1, -1, -1):
        bit += int(word >> (bit + (1 << half)) != 0) << half
    return bit


@kernel
def _search(
    edges: _Edges, passing: _Passing, depth: int, looked: Array, cut: Array, reached: Array
) -> None:
    """Run König's alternating search from the first edge of each colour, which are on the stack.

    Reaching an edge *passes* all edges that precede it, and passing an edge reaches the next edge
    of its colour. Row i is passed left of `passed[i]`, and has looked at the rows that end left of
    `looked[i]`. The rows that end at j are passed left of `cut[j]`. All three values only grow, so
    the search takes O(n + m) time.
    """
    ended = 0  # the rows that end left of this column are passed entirely
    while depth:
        depth -= 1
        edge = passing.stack[depth]
        reached[edge] = True
        row = edges.row_of[edge]
        left, column = int(edges.first[row]), int(edges.column_of[edge] + edges.first[row])
        for end in range(ended, left):
            depth = _pass(edges, passing, depth, end, end + 1)
        ended = max(ended, left)
        for end in range(max(int(looked[row]), ended), column):
            if cut[end] < left:
                cut[end] = left
                depth = _pass(edges, passing, depth, end, left)
        looked[row] = max(looked[row], column)


@helper
def _pass(edges: _Edges, passing: _Passing, depth: int, end: int, stop: int) -> int:
    """Pass the edges left of `stop` in the rows that end at `end`. Return the stack's depth."""
    first, _, origins, copies, _, _, after = edges
    by_last, ending, passed, stack = passing
    for k in range(ending[end], ending[end + 1]):
        row = by_last[k]
        if first[row] >= stop:
            break
        # The colouring is optimal, so every edge that is passed has a successor of its colour.
        for copy in range(copies[origins[row] + passed[row]], copies[origins[row] + stop]):
            stack[depth] = after[copy]
            depth += 1
        passed[row] = max(passed[row], stop)
    return depth
