"""An undirected graph as two arrays of endpoints."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from convexmatch.errors import option
from convexmatch.runtime.arrays import (
    Array,
    Number,
    distinct,
    indptr_from_counts,
    inverse_permutation,
)
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.messages import report
from convexmatch.runtime.sorting import lookup, search, sort_keys


class EdgeIndex:
    """Finds edges by their ends. First ends are below `height`, and second ends below `width`."""

    def __init__(self, first: Array, second: Array, height: int, width: int) -> None:
        self._height = height
        self._width = np.int64(width)
        self._sorted = sort_keys(first * self._width + second)

    def find(self, first: Array, second: Array) -> Array:
        """Return the number of each edge. Every pair must be an edge."""
        places = search(self._sorted.keys, first * self._width + second)
        return self._sorted.source(places)

    def locate(self, first: Array, second: Array) -> Array:
        """Return the edge number of each pair, or -1 for a pair that is not an edge."""
        keys = self._sorted.keys
        if not len(keys):
            return np.full(len(first), -1)
        in_range = (first >= 0) & (first < self._height) & (second >= 0) & (second < self._width)
        wanted = np.where(in_range, first * self._width + second, -1)
        places = np.minimum(search(keys, wanted), len(keys) - 1)
        return np.where(keys[places] == wanted, self._sorted.source(places), -1)


class Incidence(NamedTuple):
    """Adjacency lists in CSR form, with the edge that leads to each neighbour."""

    indptr: Array
    neighbours: Array
    edges: Array


class Subgraph(NamedTuple):
    """An induced subgraph, with the original number of each of its vertices and edges."""

    graph: Undirected
    vertices: Array
    edges: Array


@dataclass(frozen=True)
class Undirected:
    """A simple graph in which edge k joins the vertices `u[k]` and `v[k]`.

    A pair `(row, column)` stands for the vertices `row` and `column + column_start`. In a graph
    that is not bipartite, `column_start` is 0, and a pair is simply two vertices.
    """

    u: Array
    v: Array
    vertex_count: int
    weights: Array | None = None
    weight_bound: Number = 1  # an upper bound on the weights
    column_start: int = 0

    @cached_property
    def positive_weights(self) -> Array:
        """max(weight, 0) for each edge. An edge where this is 0 is never chosen."""
        if self.weights is None:
            return np.ones(len(self.u), np.int64)
        return np.maximum(self.weights, 0)

    @cached_property
    def degrees(self) -> Array:
        return np.bincount(np.concatenate([self.u, self.v]), minlength=self.vertex_count)

    @cached_property
    def incidence(self) -> Incidence:
        order = sort_keys(np.concatenate([self.u, self.v])).order.astype(np.int64)
        neighbours = np.concatenate([self.v, self.u])[order]
        edges = order % max(len(self.u), 1)
        return Incidence(indptr_from_counts(self.degrees), neighbours, edges)

    @cached_property
    def index(self) -> EdgeIndex:
        """An index that finds an edge by its two ends, in the order in which `ends` gives them."""
        return EdgeIndex(*self.ends(), self.vertex_count, self.vertex_count)

    def ends(self) -> tuple[Array, Array]:
        """Return the row and the column of every edge."""
        return self.u, self.v - self.column_start

    def as_undirected(self) -> Undirected:
        """Return the graph itself. Adjacency has this method too."""
        return self

    def pairs_of(self, edges: Array) -> tuple[Array, Array]:
        """Return the row and the column of each of `edges`."""
        return self.u[edges], self.v[edges] - self.column_start

    def weights_of(self, edges: Array) -> Array:
        """Return the weights of `edges`, or ones if the graph is unweighted."""
        return np.ones(len(edges), np.int64) if self.weights is None else self.weights[edges]

    def loads(self, demands: Array) -> Array:
        """Return, for each vertex, the sum of `demands` over its edges."""
        count = self.vertex_count
        return np.bincount(self.u, demands, count) + np.bincount(self.v, demands, count)

    def conflict_counts(self, demands: Array) -> Array:
        """Return, for each edge, an upper bound on the total demand of the edges it conflicts with.

        It is not exact because an edge that is reached along several paths counts several times.
        """
        loads, count = self.loads(demands), self.vertex_count
        around = np.bincount(self.u, loads[self.v], count)
        around += np.bincount(self.v, loads[self.u], count)
        counts: Array = around[self.u] + around[self.v]
        return counts

    def conflict_matrix(self, edges: Array) -> Array:
        """Return which of `edges` conflict with each other. The diagonal is true."""
        ends, places = np.unique(np.r_[self.u[edges], self.v[edges]], return_inverse=True)
        number = np.full(self.vertex_count, len(ends))  # all other vertices share a spare number
        number[ends] = np.arange(len(ends))
        adjacent = np.eye(len(ends) + 1, dtype=bool)
        adjacent[number[self.u], number[self.v]] = adjacent[number[self.v], number[self.u]] = True
        u, v = places.reshape(2, -1)
        blocked = adjacent[u] | adjacent[v]
        matrix: Array = blocked[:, u] | blocked[:, v]
        return matrix

    def as_matrix(self, dtype: type) -> Any:
        """Return the adjacency matrix in CSR form, with entries in the order of `incidence`."""
        from scipy.sparse import csr_array

        indptr, neighbours, _ = self.incidence
        shape = self.vertex_count, self.vertex_count
        return csr_array((np.ones(len(neighbours), dtype), neighbours, indptr), shape)

    def unweighted(self) -> Undirected:
        return replace(self, weights=None, weight_bound=1)

    def joining(self, u: Array, v: Array) -> Undirected:
        """Add an edge of weight 0 between each pair of distinct vertices that has no edge yet."""
        count = np.int64(self.vertex_count)
        known = np.minimum(self.u, self.v) * count + np.maximum(self.u, self.v)
        wanted = distinct((np.minimum(u, v) * count + np.maximum(u, v))[u != v])
        return self.with_further_edges(*np.divmod(wanted[lookup(known, wanted) < 0], count))

    def with_further_edges(self, u: Array, v: Array) -> Undirected:
        """Append new edges of weight 0."""
        weights = np.pad(self.weights_of(np.arange(len(self.u))), (0, len(u)))
        return replace(self, u=np.r_[self.u, u], v=np.r_[self.v, v], weights=weights)

    def subgraph(self, vertices: Array) -> Subgraph:
        """Return the subgraph induced by `vertices`, renumbered in the order given."""
        place = inverse_permutation(vertices, self.vertex_count).astype(np.int64)
        u, v = place[self.u], place[self.v]
        edges = np.flatnonzero((u >= 0) & (v >= 0))
        edges = sort_keys(u[edges]).arrange(edges)  # so that neighbours lie together in memory
        weights = None if self.weights is None else self.weights[edges]
        graph = Undirected(u[edges], v[edges], len(vertices), weights, self.weight_bound)
        return Subgraph(graph, vertices, edges)


def within_distance(graph: Undirected, distance: int) -> Undirected:
    """Return a graph whose induced matchings are those of `graph` with edges `distance` apart.

    Vertices that are fewer than `distance` edges apart get a new edge of weight 0. The new edges
    come last.
    """
    from scipy import sparse

    step = reached = graph.as_matrix(bool)
    for steps in range(2, distance):
        report(f"Joining the nodes that are {steps} edges apart")
        walks = np.minimum(reached @ graph.degrees, graph.vertex_count)
        work = f"joining the nodes that are less than {distance} edges apart"
        require_memory(100 * int(walks.sum()), work, f"give a smaller {option('distance')}")
        before, reached = reached.nnz, reached + reached @ step
        if reached.nnz == before:
            break
    u, v = sparse.triu(reached > step, 1, format="csr").sorted_indices().nonzero()
    return graph.with_further_edges(u, v)
