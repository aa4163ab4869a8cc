"""Find bottlenecks: edges or rows of which no two can share a round."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from convexmatch.core.undirected import Undirected
from convexmatch.runtime.arrays import Array

_HUB_SEEDS, _MOST_HUBS = 30, 500
_PRODUCTS = 300_000_000  # the most work for comparing all rows
_MOST_COMPARED = 2500  # candidates for one clique, when each is compared with each


def busiest_centre(graph: Undirected, demands: Array) -> Array:
    """The edges of the heaviest clique that is all edges at both ends of one."""
    loads = graph.loads(demands)
    centre = (loads[graph.one] + loads[graph.other] - demands).argmax()
    is_end = np.zeros(graph.vertex_count, bool)
    is_end[[graph.one[centre], graph.other[centre]]] = True
    return np.flatnonzero((is_end[graph.one] | is_end[graph.other]) & (demands > 0))


def hub_bottlenecks(graph: Undirected, demands: Array, clashes: Array) -> Iterator[Array]:
    """Yield cliques around hubs that are all adjacent: their edges, and others next to them all."""
    count = int(np.clip(3 * (graph.degrees.max() - 4), 0, _HUB_SEEDS))  # a lattice has no hubs
    if not count:
        return
    near, loads = graph.as_matrix(bool), graph.loads(demands)
    by_load = _largest(loads[graph.one] + loads[graph.other] - demands, count)
    seeds = np.column_stack([by_load, _largest(clashes, count)]).ravel()
    seen = set()
    for seed in seeds.tolist():
        hubs = _hubs_around(near, loads, graph.one[seed], graph.other[seed])
        if (key := frozenset(hubs.tolist())) in seen:
            continue
        seen.add(key)
        is_hub = np.zeros(graph.vertex_count, bool)
        is_hub[hubs] = True
        is_at_hub = is_hub[graph.one] | is_hub[graph.other]
        further = np.flatnonzero(~is_at_hub & (demands > 0))
        for hub in hubs.tolist():
            is_next = _neighbours(near, hub)
            further = further[is_next[graph.one[further]] | is_next[graph.other[further]]]
        further = _clique_among(graph, near, demands, clashes, further)
        yield np.sort(np.r_[np.flatnonzero(is_at_hub & (demands > 0)), further])


def _hubs_around(near: Any, loads: Array, one: int, other: int) -> Array:
    """Return the ends of an edge, and busy vertices that are adjacent to them and each other."""
    common = np.flatnonzero(_neighbours(near, one) & _neighbours(near, other))
    common = common[_largest(loads[common], _MOST_HUBS)]
    are_joined = near[common][:, common].toarray() | np.eye(len(common), dtype=bool)
    hubs: Array = np.r_[one, other, common[_clique_in(are_joined, loads[common])]]
    return hubs


def _neighbours(near: Any, vertex: int) -> Array:
    is_next = np.zeros(near.shape[0], bool)
    is_next[near.indices[near.indptr[vertex] : near.indptr[vertex + 1]]] = True
    return is_next


def _largest(values: Array, count: int) -> Array:
    return np.argsort(-values, kind="stable")[:count]


def densest_bottleneck(graph: Undirected, demands: Array, clashes: Array, seed: int) -> Array:
    """Return a clique among the clashes of one edge."""
    near = graph.as_matrix(bool)
    is_blocked = _neighbours(near, graph.one[seed]) | _neighbours(near, graph.other[seed])
    edges = np.flatnonzero((is_blocked[graph.one] | is_blocked[graph.other]) & (demands > 0))
    return np.sort(_clique_among(graph, near, demands, clashes, edges))


def _clique_among(
    graph: Undirected, near: Any, demands: Array, clashes: Array, edges: Array
) -> Array:
    edges = edges[_largest(clashes[edges], _MOST_COMPARED)]
    vertices, ends = np.unique(np.r_[graph.one[edges], graph.other[edges]], return_inverse=True)
    one, other = ends.reshape(2, -1)
    are_joined = near[vertices][:, vertices].toarray()
    blocks = (are_joined[one] | are_joined[other]).T
    clique: Array = edges[_clique_in(blocks[one] | blocks[other], demands[edges])]
    return clique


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
