"""The pairs of an induced matching that clash with some other edges."""

from collections.abc import Callable
from functools import partial

import numpy as np

from convexmatch.core.adjacency import Adjacency
from convexmatch.core.arcs import Arcs
from convexmatch.core.pairs import Pairs
from convexmatch.core.rows import Rows
from convexmatch.core.undirected import Undirected
from convexmatch.runtime.arrays import Array, offsets_of, owners, runs
from convexmatch.runtime.memory import SPLIT_IT, require_memory
from convexmatch.runtime.sorting import Sorted, search, sort_keys


def blockers(
    graph: Rows | Arcs | Adjacency | Undirected, chosen: Pairs
) -> Callable[[Array, Array, int], tuple[Array, Array]]:
    """A function from edges and a limit to how many pairs clash with each, and the first few."""
    if isinstance(graph, Rows | Arcs):
        return partial(_in_order, graph, chosen.rows, sort_keys(chosen.columns))
    network, shift = (
        (graph, 0) if isinstance(graph, Undirected) else (Undirected.of(graph), graph.row_count)
    )
    pair_at = np.full(network.count, -1)
    pair_at[chosen.rows] = pair_at[chosen.columns + shift] = np.arange(len(chosen.rows))
    offsets, neighbours, _ = network.incidence
    near = pair_at[neighbours]
    return partial(
        _by_neighbours, offsets_of(near >= 0)[offsets], near[near >= 0], shift, len(chosen.rows)
    )


def _in_order(
    graph: Rows | Arcs, chosen: Array, by_column: Sorted, rows: Array, columns: Array, most: int
) -> tuple[Array, Array]:
    """They are the pairs with a column in the edge's row, and perhaps one more on either side."""
    taken = by_column.keys
    if not len(taken):
        return np.zeros(len(rows), np.int64), taken
    line = graph if isinstance(graph, Rows) else graph.rows
    first, last = line.first[rows], line.last[rows]
    base, wrapped = np.zeros((2, len(rows)), np.int64)
    size = np.full(len(rows), len(taken))
    if isinstance(graph, Arcs):
        circle = graph.circle[rows]
        base, end = search(taken, graph.bounds[circle]), graph.bounds[circle + 1]
        size = search(taken, end) - base
        wrapped = np.maximum(search(taken, last - graph.sizes[circle], after_ties=True) - base, 0)
        last = np.minimum(last, end - 1)
    start = search(taken, first) - base
    counts = search(taken, last, after_ties=True) - base - start + wrapped

    def pair(edge: Array | slice, place: Array) -> Array:
        at = base[edge] + place % np.maximum(size[edge], 1)
        return by_column.source(np.minimum(at, len(taken) - 1))

    def holds(place: Array) -> Array:
        other = chosen[pair(slice(None), place)]
        column = columns if isinstance(graph, Rows) else graph.unrolled(other, columns)
        held: Array = (line.first[other] <= column) & (column <= line.last[other])
        return held

    left = holds(start - 1)
    start, counts = start - left, np.minimum(counts + left + holds(start + counts), size)
    shown = np.minimum(counts, most)
    return counts, pair(owners(shown), runs(start, shown))


def _by_neighbours(
    offsets: Array, near: Array, shift: int, count: int, rows: Array, columns: Array, most: int
) -> tuple[Array, Array]:
    """They are the pairs that have a neighbour of either end."""
    ends = np.c_[rows, columns + shift].ravel()
    lengths = offsets[ends + 1] - offsets[ends]
    require_memory(40 * int(lengths.sum()), "listing who blocks each row", SPLIT_IT)
    edge, pairs = np.divmod(
        np.unique(owners(lengths) // 2 * np.int64(count) + near[runs(offsets[ends], lengths)]),
        max(count, 1),
    )
    counts = np.bincount(edge, minlength=len(rows))
    return counts, pairs[runs(offsets_of(counts)[:-1], np.minimum(counts, most))]
