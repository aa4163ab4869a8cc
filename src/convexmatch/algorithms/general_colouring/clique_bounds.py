"""Find heavy cliques of the conflict graph. Each is a lower bound on the number of colours."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array, batches_of

_HUB_SEEDS, _MAX_HUBS = 30, 500
_PRODUCTS = 300_000_000  # the limit on the work for comparing all rows
_PRODUCTS_AT_A_TIME = 2_000_000  # this bounds the memory for that comparison
_ROW_SEEDS = 10
_MAX_COMPARED = 2500  # the most candidates for one clique, since each is compared with every other


def largest_double_star(graph: Undirected, demands: Array) -> Array:
    """Return the edges of the double star, all edges at u or v, of the greatest total demand."""
    loads = graph.loads(demands)
    central_edge = (loads[graph.u] + loads[graph.v] - demands).argmax()
    is_end = np.zeros(graph.vertex_count, bool)
    is_end[[graph.u[central_edge], graph.v[central_edge]]] = True
    return np.flatnonzero((is_end[graph.u] | is_end[graph.v]) & (demands > 0))


def hub_bottlenecks(graph: Undirected, demands: Array, conflicts: Array) -> Iterator[Array]:
    """Yield cliques that are built around mutually adjacent vertices of high degree.

    Each consists of all edges at those hubs, and of further edges that are next to every hub.
    """
    count = int(np.clip(3 * (graph.degrees.max() - 4), 0, _HUB_SEEDS))  # a lattice has no hubs
    if not count:
        return
    near, loads = graph.as_matrix(bool), graph.loads(demands)
    by_load = _largest(loads[graph.u] + loads[graph.v] - demands, count)
    seeds = np.column_stack([by_load, _largest(conflicts, count)]).ravel()
    seen = set()
    for seed in seeds.tolist():
        hubs = _hubs_around(near, loads, graph.u[seed], graph.v[seed])
        if (key := frozenset(hubs.tolist())) in seen:
            continue
        seen.add(key)
        is_hub = np.zeros(graph.vertex_count, bool)
        is_hub[hubs] = True
        is_at_hub = is_hub[graph.u] | is_hub[graph.v]
        further = np.flatnonzero(~is_at_hub & (demands > 0))
        for hub in hubs.tolist():
            is_next = _neighbours(near, hub)
            further = further[is_next[graph.u[further]] | is_next[graph.v[further]]]
        further = _clique_among(graph, near, demands, conflicts, further)
        yield np.sort(np.r_[np.flatnonzero(is_at_hub & (demands > 0)), further])


def _hubs_around(near: Any, loads: Array, u: int, v: int) -> Array:
    """Return u, v and heavily loaded vertices that are adjacent to both and to each other."""
    common = np.flatnonzero(_neighbours(near, u) & _neighbours(near, v))
    common = common[_largest(loads[common], _MAX_HUBS)]
    are_joined = near[common][:, common].toarray() | np.eye(len(common), dtype=bool)
    hubs: Array = np.r_[u, v, common[_clique_in(are_joined, loads[common])]]
    return hubs


def _neighbours(near: Any, vertex: int) -> Array:
    is_next = np.zeros(near.shape[0], bool)
    is_next[near.indices[near.indptr[vertex] : near.indptr[vertex + 1]]] = True
    return is_next


def _largest(values: Array, count: int) -> Array:
    return np.argsort(-values, kind="stable")[:count]


def densest_bottleneck(graph: Undirected, demands: Array, conflicts: Array, seed: int) -> Array:
    """Return a clique that is grown greedily among the edges that conflict with `seed`."""
    near = graph.as_matrix(bool)
    is_blocked = _neighbours(near, graph.u[seed]) | _neighbours(near, graph.v[seed])
    edges = np.flatnonzero((is_blocked[graph.u] | is_blocked[graph.v]) & (demands > 0))
    return np.sort(_clique_among(graph, near, demands, conflicts, edges))


def _clique_among(
    graph: Undirected, near: Any, demands: Array, conflicts: Array, edges: Array
) -> Array:
    edges = edges[_largest(conflicts[edges], _MAX_COMPARED)]
    vertices, ends = np.unique(np.r_[graph.u[edges], graph.v[edges]], return_inverse=True)
    u, v = ends.reshape(2, -1)
    are_joined = near[vertices][:, vertices].toarray()
    blocks = (are_joined[u] | are_joined[v]).T
    clique: Array = edges[_clique_in(blocks[u] | blocks[v], demands[edges])]
    return clique


def row_bottlenecks(graph: Undirected, keep_going: Callable[[], bool]) -> Iterator[Array]:
    """Yield sets of rows that conflict with each other whichever columns they take.

    Two rows always conflict if one contains all usable columns of the other. Each set is grown from
    one of the ten rows for which this holds most often. At least one set is yielded, even if
    `keep_going` returns False.
    """
    rows = _RowConflicts(graph)
    usable = np.flatnonzero(rows.sizes)
    if (graph.degrees[graph.column_start :].astype(float) ** 2).sum() > _PRODUCTS:
        yield usable[:1]
        return
    holders = np.zeros(len(usable), np.int64)
    for start, stop in batches_of(rows.usable[usable] @ graph.degrees, _PRODUCTS_AT_A_TIME):
        holders[start:stop] = rows.held(usable[start:stop], usable).sum(axis=1)
        if not keep_going():
            break
    for seed in usable[_largest(holders, _ROW_SEEDS)]:
        candidates = usable[rows.conflicts(np.array([seed]), usable)[0]][:_MAX_COMPARED]
        among = rows.conflicts(candidates, candidates)
        yield candidates[_clique_in(among, np.ones(len(candidates)))]
        if not keep_going():
            return


class _RowConflicts:
    """Compares sets of rows, without building the matrix of all rows by all rows."""

    def __init__(self, graph: Undirected) -> None:
        from scipy.sparse import csr_array

        is_usable, shape = graph.positive_weights > 0, (graph.column_start, graph.vertex_count)
        ends = graph.u[is_usable], graph.v[is_usable]
        self.usable = csr_array((np.ones(len(ends[0]), np.int32), ends), shape)
        self.near = graph.as_matrix(np.int32)[: graph.column_start]
        self.sizes = np.bincount(ends[0], minlength=graph.column_start)

    def held(self, rows: Array, holders: Array) -> Any:
        """Return a sparse matrix of the `holders` that contain all usable columns of a row."""
        shared = (self.usable[rows] @ self.near[holders].T).tocsr()
        shared.data = shared.data == np.repeat(self.sizes[rows], np.diff(shared.indptr))
        return shared

    def conflicts(self, rows: Array, others: Array) -> Array:
        """Return a dense matrix that says which of `rows` always conflict with which `others`."""
        are_adjacent = self.near[rows][:, others].toarray() > 0
        held = self.held(rows, others).toarray() | self.held(others, rows).toarray().T
        conflicting: Array = held | are_adjacent
        return conflicting


def _clique_in(conflicting: Array, weights: Array) -> Array:
    """Grow a clique greedily, always adding the item that leaves the most weight available."""
    is_left, is_taken = np.ones(len(weights), bool), np.zeros(len(weights), bool)
    weights = weights.astype(np.float32)
    possible = weights @ conflicting
    while is_left.any():
        item = np.where(is_left, possible, -1).argmax()
        leaving = is_left & ~conflicting[item]
        is_taken[item] = leaving[item] = True
        possible -= weights[leaving] @ conflicting[leaving]
        is_left &= ~leaving
    return is_taken
