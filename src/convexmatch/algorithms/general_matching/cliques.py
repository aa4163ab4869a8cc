"""Grow cliques of the conflict graph greedily, and multiply by the matrix of a set of cliques."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from convexmatch.graphs.arrays.covers import NO_CENTRAL_EDGE, Cliques
from convexmatch.graphs.arrays.undirected import Incidence, Undirected
from convexmatch.runtime.arrays import Array, index_type, indptr_from_counts
from convexmatch.runtime.jit.callees import unsigned
from convexmatch.runtime.jit.kernel import helper, kernel

_WORK_AT_A_TIME = 20_000_000
_SEED, _CLIQUES, _ENTRIES, _STAMP = range(4)


class _Growth(NamedTuple):
    u: Array  # for each edge
    v: Array
    priority: Array  # for each edge; negative if it takes no part
    dual_weights: Array
    blocked: Array  # for each vertex, the stamp of the last edge that blocked it
    candidates: Array
    uses: Array  # for each edge, the number of new cliques that contain it
    sizes: Array
    members: Array
    progress: Array


class Effort(NamedTuple):
    """Limits on the work, on the edges in all cliques, and on the candidates for one clique."""

    work: int
    entries: int
    candidates: int


def grow_cliques(
    graph: Undirected,
    seeds: Array,
    priority: Array,
    dual_weights: Array,
    least: float,
    effort: Effort,
    keep_going: Callable[[], bool],
) -> Cliques:
    """Grow a clique from each seed, always adding the candidate of the highest priority.

    Return the cliques whose dual weights sum to more than `least`. There may be duplicates.
    """
    growth = _Growth(
        graph.u,
        graph.v,
        priority,
        dual_weights,
        blocked=np.zeros(graph.vertex_count, np.int64),
        candidates=np.empty(min(effort.candidates, len(dual_weights)), np.int64),
        uses=np.zeros(len(dual_weights), np.int64),
        sizes=np.empty(len(seeds), np.int64),
        members=np.empty(effort.entries + effort.candidates + 1, np.int64),
        progress=np.zeros(4, np.int64),
    )
    progress, work, work_budget = growth.progress, 0, 100_000
    while progress[_SEED] < len(seeds) and work < effort.work and keep_going():
        # Unused capacity is not work.
        _grow_each.expect(20 * len(dual_weights) - len(growth.members))
        spent = _grow_each(
            graph.incidence, growth, seeds, least, min(work_budget, effort.work - work)
        )
        _grow_each.expect(spent // 8)
        work += spent
        work_budget = min(2 * work_budget, _WORK_AT_A_TIME)
    sizes, members = growth.sizes[: progress[_CLIQUES]], growth.members[: progress[_ENTRIES]]
    return Cliques.listing(sizes, members.copy())


def without_known(new: Cliques, known: Cliques, edge_count: int) -> Cliques:
    """Return the `new` cliques that are not `known`. A hash collision may drop a new one."""
    marks = np.random.default_rng(0).integers(0, 2**38, edge_count)
    keys = [np.diff(indptr_from_counts(marks[some.edges])[some.indptr]) for some in (known, new)]
    _, firsts = np.unique(np.concatenate(keys), return_index=True)
    return new.select(np.sort(firsts[firsts >= len(keys[0])]) - len(keys[0]))


@kernel
def _grow_each(
    graph: Incidence, growth: _Growth, seeds: Array, least: float, work_budget: int
) -> int:
    """Grow cliques from the next seeds until `work_budget` is spent. Return the work."""
    progress, work = growth.progress, 0
    while progress[_SEED] < len(seeds) and work < work_budget:
        seed = seeds[progress[_SEED]]
        progress[_SEED] += 1
        if progress[_ENTRIES] + len(growth.candidates) >= len(growth.members):
            progress[_SEED] = len(seeds)
        elif growth.uses[seed] < 2:  # another seed is more likely to give a new clique
            # Most seeds fail, so first try only the few edges that have a positive dual weight.
            size, spent = _grow(graph, growth, seed, least, 1e-9)
            work += spent
            if size:
                size, spent = _grow(graph, growth, seed, least, 0.0)
                work += spent
            for at in range(progress[_ENTRIES], progress[_ENTRIES] + size):
                growth.uses[growth.members[at]] += 1
            growth.sizes[progress[_CLIQUES]] = size
            progress[_CLIQUES] += int(size > 0)
            progress[_ENTRIES] += size
    return work


@helper
def _grow(
    graph: Incidence, growth: _Growth, seed: int, least: float, lowest: float
) -> tuple[int, int]:
    """Grow a clique from the edges of priority at least `lowest`. Return its size and the work.

    The size is 0 if its dual weights do not sum to more than `least`.
    """
    candidates, blocked, start = growth.candidates, growth.blocked, growth.progress[_ENTRIES]
    count, work = _list_conflicts(graph, growth, seed, lowest)
    newest, size, total = seed, 0, 0.0
    while newest >= 0:
        growth.members[start + size] = newest
        size += 1
        total += growth.dual_weights[newest]
        stamp = _block(graph, growth, newest)
        kept, best, best_priority, possible = 0, -1, -1.0, total
        for at in range(count):
            edge = unsigned(candidates[at])
            u, v = unsigned(growth.u[edge]), unsigned(growth.v[edge])
            stays = ((blocked[u] == stamp) | (blocked[v] == stamp)) & (candidates[at] != newest)
            if stays and growth.priority[edge] > best_priority:
                best, best_priority = candidates[at], growth.priority[edge]
            candidates[kept] = candidates[at]
            kept += int(stays)
            possible += stays * growth.dual_weights[edge]
        work += count + _degree(graph, growth.u[newest]) + _degree(graph, growth.v[newest])
        if possible <= least:
            return 0, work
        newest, count = best, kept
    return size, work


@helper
def _list_conflicts(graph: Incidence, growth: _Growth, seed: int, lowest: float) -> tuple[int, int]:
    """List the edges that conflict with `seed` as candidates. Return their number and the work."""
    indptr, neighbours, edges = graph
    growth.progress[_STAMP] += 1
    stamp, count, work = growth.progress[_STAMP], 0, 0
    for end in (growth.u[seed], growth.v[seed]):
        for at in range(indptr[end], indptr[end + 1]):
            vertex = neighbours[at]
            if growth.blocked[vertex] == stamp:
                continue
            growth.blocked[vertex] = stamp
            for near in range(indptr[vertex], indptr[vertex + 1]):
                work += 1
                is_new = growth.blocked[neighbours[near]] != stamp
                if is_new and growth.priority[edges[near]] >= lowest:
                    if count == len(growth.candidates):
                        return count, work
                    growth.candidates[count] = edges[near]
                    count += 1
    return count, work


@helper
def _block(graph: Incidence, growth: _Growth, edge: int) -> int:
    """Mark the vertices that an edge blocks with a new stamp, and return the stamp."""
    growth.progress[_STAMP] += 1
    stamp = int(growth.progress[_STAMP])
    for end in (growth.u[edge], growth.v[edge]):
        for at in range(graph.indptr[end], graph.indptr[end + 1]):
            growth.blocked[graph.neighbours[at]] = stamp
    return stamp


@helper
def _degree(graph: Incidence, vertex: int) -> int:
    return int(graph.indptr[vertex + 1] - graph.indptr[vertex])


class CliqueMatrix:
    """The incidence matrix of cliques and edges, stored as the product `terms @ sums`.

    `sums` maps a value on each edge to those values followed by their sum at each vertex. A double
    star then needs only three entries in `terms`.
    """

    def __init__(self, graph: Undirected, cliques: Cliques) -> None:
        from scipy.sparse import csr_array

        count = len(graph.u)
        has_central_edge = cliques.central_edges != NO_CENTRAL_EDGE
        central_edges = cliques.central_edges[has_central_edge]
        ends = np.c_[graph.u[central_edges], graph.v[central_edges]] + count
        places = np.repeat(cliques.indptr[:-1][has_central_edge], 3)
        index = index_type(
            len(cliques.edges) + 3 * len(central_edges) + 3 * count + graph.vertex_count
        )
        columns = np.insert(cliques.edges.astype(index), places, np.c_[ends, central_edges].ravel())
        signs = np.insert(
            np.ones(len(cliques.edges)), places, np.tile([1, 1, -1], len(central_edges))
        )
        indptr = indptr_from_counts(cliques.sizes + 3 * has_central_edge).astype(index)
        width = count + graph.vertex_count
        self.terms: Any = csr_array((signs, columns, indptr), shape=(len(has_central_edge), width))
        columns = np.r_[np.arange(count), graph.incidence.edges].astype(index)
        indptr = np.r_[np.arange(count), count + graph.incidence.indptr].astype(index)
        self.sums: Any = csr_array((np.ones(3 * count), columns, indptr), shape=(width, count))
        self._transposed = self.terms.T, self.sums.T

    def by_clique(self, of_edges: Array) -> Array:
        """Return, for each clique, the sum of `of_edges` over its edges."""
        totals: Array = self.terms @ (self.sums @ of_edges)
        return totals

    def by_edge(self, of_cliques: Array) -> Array:
        """Return, for each edge, the sum of `of_cliques` over its cliques. Integers stay exact."""
        terms, sums = self._transposed
        if of_cliques.dtype.kind == "i":
            terms, sums = terms.astype(np.int64), sums.astype(np.int64)
        totals: Array = sums @ (terms @ of_cliques)
        return totals

    def columns(self, edges: Array) -> Any:
        """Return the explicit columns of the matrix for `edges`."""
        matrix = self.terms @ self.sums[:, edges]
        matrix.eliminate_zeros()
        return matrix
