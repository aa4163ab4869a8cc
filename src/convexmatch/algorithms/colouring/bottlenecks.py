"""Find bottlenecks: edges or rows of which no two can share a round."""

from collections.abc import Callable
from typing import Any

import numpy as np

from convexmatch.algorithms.general.growing import Effort, grow_cliques
from convexmatch.core.undirected import Undirected
from convexmatch.runtime.arrays import Array

_SEEDS = 300
_MOST_CANDIDATES = 200_000
_PRODUCTS = 300_000_000  # the most work for comparing all rows
_MOST_COMPARED = 2500  # candidates for one clique, when each is compared with each


def clash_counts(graph: Undirected, demands: Array) -> Array:
    """For each edge, the demand that clashes with it, with some edges counted more than once."""
    ends, far_ends = np.r_[graph.one, graph.other], np.r_[graph.other, graph.one]
    loads = np.bincount(ends, np.r_[demands, demands], graph.vertex_count)
    around = np.bincount(ends, loads[far_ends], graph.vertex_count)
    counts: Array = around[graph.one] + around[graph.other]
    return counts


def busiest_centre(graph: Undirected, demands: Array) -> Array:
    """The edges of the heaviest clique that is all edges at both ends of one."""
    loads = np.bincount(graph.one, demands, graph.vertex_count)
    loads += np.bincount(graph.other, demands, graph.vertex_count)
    centre = (loads[graph.one] + loads[graph.other] - demands).argmax()
    is_end = np.zeros(graph.vertex_count, bool)
    is_end[[graph.one[centre], graph.other[centre]]] = True
    return np.flatnonzero((is_end[graph.one] | is_end[graph.other]) & (demands > 0))


def grown_bottleneck(
    graph: Undirected, demands: Array, known: Array, priority: Array, keep_going: Callable[[], bool]
) -> Array:
    """The `known` clique or a heavier one, grown from the edges of the highest priority."""
    priority = np.where(demands > 0, priority + 1.0, -1)
    count = min(max(_SEEDS, len(demands) // 30), int(np.count_nonzero(demands)))
    seeds = np.argpartition(-priority, count - 1)[:count]
    seeds = seeds[np.lexsort((seeds, -priority[seeds]))]
    effort = Effort(20 * len(demands) + 10_000_000, 2 * len(demands), _MOST_CANDIDATES)
    least = demands[known].sum() + 0.5
    cliques = grow_cliques(graph, seeds, priority, demands.astype(float), least, effort, keep_going)
    if not len(cliques.edges):
        return known
    heaviest = np.add.reduceat(demands[cliques.edges], cliques.offsets[:-1]).argmax()
    return np.sort(cliques.select(np.array([heaviest])).edges)


def densest_bottleneck(graph: Undirected, demands: Array, priority: Array, seed: int) -> Array:
    """A clique among the clashes of one edge. This is slower than growing, and finds more."""
    near = graph.as_matrix(bool)
    is_blocked = near[[graph.one[seed], graph.other[seed]]].sum(axis=0) > 0
    edges = np.flatnonzero((is_blocked[graph.one] | is_blocked[graph.other]) & (demands > 0))
    edges = edges[np.argsort(-priority[edges], kind="stable")[:_MOST_COMPARED]]
    vertices, ends = np.unique(np.r_[graph.one[edges], graph.other[edges]], return_inverse=True)
    one, other = ends.reshape(2, -1)
    are_joined = near[vertices][:, vertices].toarray()
    blocks = (are_joined[one] | are_joined[other]).T
    return np.sort(edges[_clique_in(blocks[one] | blocks[other], demands[edges])])


def bottleneck_of_rows(graph: Undirected) -> Array:
    """Rows that clash whichever columns they take: one holds all usable columns of the other."""
    from scipy.sparse import csr_array

    is_usable, shape = graph.gains > 0, (graph.column_start, graph.vertex_count)
    sizes = np.bincount(graph.one[is_usable], minlength=graph.column_start)
    if (graph.degrees[graph.column_start :].astype(float) ** 2).sum() > _PRODUCTS:
        return np.flatnonzero(sizes)[:1]
    near = graph.as_matrix(np.int32)[: graph.column_start]
    ends = graph.one[is_usable], graph.other[is_usable]
    shared = (csr_array((np.ones(len(ends[0]), np.int32), ends), shape) @ near.T).tocoo()
    is_held = (shared.data == sizes[shared.row]) & (sizes[shared.col] > 0)
    held = csr_array(
        (is_held[is_held], (shared.row[is_held], shared.col[is_held])), (shape[0],) * 2
    )
    clashing = held + held.T + (near[:, : graph.column_start] > 0)
    best = np.empty(0, np.int64)
    for seed in np.argsort(-np.diff(held.indptr), kind="stable")[:10].tolist():
        if sizes[seed]:
            best = max(best, _grown(clashing, sizes > 0, seed), key=len)
    return best


def _grown(clashing: Any, is_candidate: Array, seed: int) -> Array:
    candidates = clashing[[seed]].indices
    candidates = candidates[is_candidate[candidates]][:_MOST_COMPARED]
    among = clashing[candidates][:, candidates].toarray()
    return np.sort(candidates[_clique_in(among, np.ones(len(among)))]).astype(np.int64)


def _clique_in(clashing: Array, weights: Array) -> Array:
    """Grow a clique greedily, always by the item that leaves the most weight to be had."""
    is_left, is_taken = np.ones(len(weights), bool), np.zeros(len(weights), bool)
    weights = weights.astype(np.float32)
    possible = weights @ clashing
    while is_left.any():
        item = np.where(is_left, possible, -1).argmax()
        leaving = is_left & ~clashing[item]
        is_taken[item] = leaving[item] = True
        possible -= weights[leaving] @ clashing[leaving]
        is_left &= ~leaving
    return is_taken
