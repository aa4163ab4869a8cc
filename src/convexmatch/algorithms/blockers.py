"""Find the blockers of an edge: the edges of an induced matching that conflict with it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from convexmatch.graphs.arrays.adjacency import Adjacency
from convexmatch.graphs.arrays.answers import Matching
from convexmatch.graphs.arrays.circular_arcs import CircularArcs
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import (
    Array,
    concat_ranges,
    distinct,
    indptr_from_counts,
    repeat_indices,
)
from convexmatch.runtime.memory import SPLIT_IT, require_memory
from convexmatch.runtime.sorting import Sorted, search, sort_keys


class Blockers(NamedTuple):
    """The number of blockers of each edge, and the first few of each, concatenated.

    `pairs` holds positions in the matching.
    """

    counts: Array
    pairs: Array


def blockers(
    graph: Intervals | CircularArcs | Adjacency | Undirected, chosen: Matching
) -> Callable[[Array, Array, int], Blockers]:
    """Return a function that takes rows, columns and a limit, and finds their blockers."""
    if isinstance(graph, Intervals | CircularArcs):
        return partial(_in_order, graph, chosen.rows, sort_keys(chosen.columns))
    return _ByNeighbours(graph.as_undirected(), chosen)


def _in_order(
    graph: Intervals | CircularArcs,
    chosen_rows: Array,
    by_column: Sorted,
    rows: Array,
    columns: Array,
    limit: int,
) -> Blockers:
    """Find the blockers of edges in a convex or circular graph.

    They are the matched edges whose column lies in the edge's row, and at most one more on either
    side (Observation 1 and Lemma 1 of the paper).
    """
    taken = by_column.keys
    if not len(taken):
        return Blockers(np.zeros(len(rows), np.int64), taken)
    intervals = graph.rows
    first, last = intervals.first[rows], intervals.last[rows]
    # Only matched edges on the same circle count: `visible` of them, after the first `hidden`.
    hidden, after_wrap = np.zeros((2, len(rows)), np.int64)
    visible = np.full(len(rows), len(taken))
    if isinstance(graph, CircularArcs):
        circle = graph.circle[rows]
        circle_end = graph.bounds[circle + 1]
        hidden = search(taken, graph.bounds[circle])
        visible = search(taken, circle_end) - hidden
        wrapped_last = last - graph.sizes[circle]
        after_wrap = np.maximum(search(taken, wrapped_last, after_ties=True) - hidden, 0)
        last = np.minimum(last, circle_end - 1)
    start = search(taken, first) - hidden
    counts = search(taken, last, after_ties=True) - hidden - start + after_wrap

    def pair_at(edges: Array | slice, places: Array) -> Array:
        ranks = hidden[edges] + places % np.maximum(visible[edges], 1)
        return by_column.source(np.minimum(ranks, len(taken) - 1))

    def holds_column(places: Array) -> Array:
        rival = chosen_rows[pair_at(slice(None), places)]
        return intervals.holds(rival, graph.unrolled(rival, columns)).astype(np.int64)

    more_on_left = holds_column(start - 1)
    more_on_right = holds_column(start + counts)
    counts = np.minimum(counts + more_on_left + more_on_right, visible)
    shown = np.minimum(counts, limit)
    return Blockers(
        counts, pair_at(repeat_indices(shown), concat_ranges(start - more_on_left, shown))
    )


class _ByNeighbours:
    """Finds the blockers of an edge in any graph: the matched edges next to either of its ends."""

    def __init__(self, graph: Undirected, chosen: Matching) -> None:
        self._column_start = graph.column_start
        self._pair_count = np.int64(max(len(chosen.rows), 1))
        pair_at = np.full(graph.vertex_count, -1)
        pair_at[chosen.rows] = np.arange(len(chosen.rows))
        pair_at[chosen.columns + graph.column_start] = np.arange(len(chosen.rows))
        # For each vertex, the matched edges at its neighbours, in CSR form.
        near = pair_at[graph.incidence.neighbours]
        self._indptr = indptr_from_counts(near >= 0)[graph.incidence.indptr]
        self._near = near[near >= 0]

    def __call__(self, rows: Array, columns: Array, limit: int) -> Blockers:
        ends = np.c_[rows, columns + self._column_start].ravel()
        lengths = self._indptr[ends + 1] - self._indptr[ends]
        require_memory(40 * int(lengths.sum()), "listing who blocks each row", SPLIT_IT)
        edges = repeat_indices(lengths) // 2
        pairs = self._near[concat_ranges(self._indptr[ends], lengths)]
        edges, pairs = np.divmod(distinct(edges * self._pair_count + pairs), self._pair_count)
        counts = np.bincount(edges, minlength=len(rows))
        shown = concat_ranges(indptr_from_counts(counts)[:-1], np.minimum(counts, limit))
        return Blockers(counts, pairs[shown])
