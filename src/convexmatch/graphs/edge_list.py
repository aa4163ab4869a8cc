"""Graphs that are stored edge by edge."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, Self, TypeVar, cast

import numpy as np

from convexmatch.graphs.arrays.adjacency import Adjacency, ConvexOrdering, from_edge_list
from convexmatch.graphs.arrays.answers import Edges
from convexmatch.graphs.arrays.conflict_gadget import with_own_columns
from convexmatch.graphs.arrays.undirected import Undirected, within_distance
from convexmatch.graphs.arrays.weights import check_weights
from convexmatch.graphs.base import EdgeStatus, GraphData
from convexmatch.graphs.labels import Selected, VertexMap
from convexmatch.runtime.arrays import Array, Number, indptr_from_counts, read_only

E = TypeVar("E", bound=Adjacency | Undirected, covariant=True)


@dataclass(frozen=True, eq=False)
class EdgeListData(GraphData, Generic[E]):
    """A graph that is stored as a list of edges, numbered from 0."""

    edges: E
    sources: Array | None = None  # each edge's position in the caller's list, if there was one
    usable: Array | None = None  # a flag for each edge; None if all are usable
    flipped: Array | None = None  # marks the edges that the caller gave column first

    @cached_property
    def arrays(self) -> E | Undirected:
        """The graph to solve: first the edges, and then edges of weight 0 for further conflicts."""
        if not self.has_further_conflicts:
            return self.usable_edges
        network = edges = self.usable_edges.as_undirected()
        if self.near is not None:
            network = network.joining(self.near.rows, self.near.columns + network.column_start)
        if self.distance > 2:
            network = within_distance(network, self.distance)
        if not self.has_own_conflicts:
            return network
        stated = np.empty((0, 2), np.int64) if self.conflicts is None else self.conflicts
        neighbours = None if self.distance == 1 else network
        return with_own_columns(edges, self.row_count, neighbours, stated)

    def in_arrays(self, rows: Array, columns: Array) -> Edges:
        if not self.has_own_conflicts:
            return Edges(rows, columns)
        edges = self.edges.index.locate(rows, columns)
        if not self.is_bipartite:  # `explain` names an edge from either of its ends
            edges = np.where(edges >= 0, edges, self.edges.index.locate(columns, rows))
        return Edges(self.edge_ends(edges)[0], edges)

    @cached_property
    def augmented_graph(self) -> Undirected:
        """`arrays` as an undirected graph, with one numbering for all its vertices."""
        return self.arrays.as_undirected()

    @property
    def node_count(self) -> int:
        """The number of vertices, on both sides if there are two."""
        return self.row_count + (self.column_count or 0) * self.is_bipartite

    @property
    def node_of_vertex(self) -> Array:
        """For each vertex of `edges.as_undirected()`, the index of its node."""
        rows = np.arange(self.row_count * self.is_bipartite)
        columns = np.arange(self.node_count - len(rows))
        return np.concatenate(self.labels.vertex_indices(rows, columns))

    @property
    def graph_of_vertex(self) -> Array:
        """For each vertex of a disjoint union, the graph that it belongs to."""
        assert self.graph_starts is not None
        return self.graph_starts.searchsorted(self.node_of_vertex, "right") - 1

    @cached_property
    def usable_edges(self) -> E:
        """`edges`, with the weight 0 for every edge that is not usable."""
        if self.usable is None:
            return self.edges
        weights = self.edge_weights() * self.usable
        return replace(self.edges, weights=read_only(weights))

    @property
    def weighted(self) -> bool:
        return self.edges.weights is not None

    @property
    def weight_bound(self) -> Number:
        return self.edges.weight_bound

    def unweighted(self) -> Self:
        return replace(self, edges=cast(E, self.edges.unweighted()))

    def weights_of(self, rows: Array, columns: Array) -> Array:
        return self.edges.weights_of(self.edges.index.find(rows, columns))

    def edge_status(self, rows: Array, columns: Array) -> EdgeStatus:
        edges = self.edges.index.locate(rows, columns)
        is_edge = edges >= 0
        usable = is_edge.copy()
        if self.usable is not None:
            usable[is_edge] = self.usable[edges[is_edge]]
        return EdgeStatus(is_edge, usable)

    def edge_numbers(self, rows: Array, columns: Array) -> Array:
        return self.edges.index.find(rows, columns)

    def edge_ends(self, edges: Array) -> tuple[Array, Array]:
        rows, columns = self.edges.ends()
        return rows[edges], columns[edges]

    def edge_weights(self) -> Array:
        return self.edges.weights_of(np.arange(self.edge_count))

    def with_edge_weights(self, weights: Array) -> Self:
        rows, _ = self.edges.ends()
        bound = check_weights(
            weights, indptr_from_counts(np.bincount(rows, minlength=self.row_count))
        )
        edges = replace(self.edges, weights=read_only(weights), weight_bound=bound)
        return replace(self, edges=edges)

    def demands(self) -> Array:
        return self.usable_edges.weights_of(np.arange(self.edge_count))

    @property
    def usable_edge_count(self) -> int:
        return self.edge_count if self.usable is None else int(self.usable.sum())

    @property
    def is_restricted(self) -> bool:
        return self.usable is not None

    @property
    def is_matrix(self) -> bool:
        return self.sources is None

    def rows_with_usable_edges(self) -> Array:
        rows, _ = self.edges.ends()
        if self.usable is not None:
            rows = rows[self.usable]
        return np.bincount(rows, minlength=self.row_count) > 0

    def list_positions(self, rows: Array, columns: Array) -> Array | None:
        return None if self.sources is None else self.sources[self.edge_numbers(rows, columns)]

    def is_flipped(self, rows: Array, columns: Array) -> Array:
        if self.flipped is None or not self.edge_count:
            return np.zeros(len(rows), bool)
        edges = self.edges.index.locate(rows, columns)
        is_flipped: Array = (edges >= 0) & self.flipped[edges]
        return is_flipped

    def edges_at(self, rows: Array, columns: Array) -> Array:
        """Return the edge between each pair of untrusted indices, or -1."""
        return self.edges.index.locate(*self.labels.ids(rows, columns))


@dataclass(frozen=True, eq=False, kw_only=True)
class BipartiteData(EdgeListData[Adjacency]):
    """A bipartite graph whose columns are in no particular order."""

    @property
    def row_count(self) -> int:
        return self.edges.row_count

    @property
    def column_count(self) -> int:
        return self.edges.column_count

    @property
    def edge_count(self) -> int:
        return len(self.edges.columns)

    def with_sides(self, ordering: ConvexOrdering) -> BipartiteData:
        """Return this graph of nodes with the sides and the order that `ordering` gives them."""
        nodes = self.node_of_vertex
        rows, columns = ordering.from_original(*self.edges.ends(), self.row_count)
        shape = len(ordering.rows), len(ordering.columns)
        edges, _ = from_edge_list(rows, columns, None, shape)
        names = VertexMap(self.labels.rows.labels)
        sides = (Selected(nodes[order], names) for order in (ordering.rows, ordering.columns))
        return BipartiteData(edges).with_names(*sides)


@dataclass(frozen=True, eq=False, kw_only=True)
class GeneralData(EdgeListData[Undirected]):
    """A graph that is not bipartite. Each edge has the node with the lower id as its row."""

    odd_cycle: str  # a description of an odd cycle, for messages

    @property
    def row_count(self) -> int:
        return self.edges.vertex_count

    @property
    def column_count(self) -> int:
        return self.edges.vertex_count

    @property
    def edge_count(self) -> int:
        return len(self.edges.u)

    def from_each_row(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        return np.r_[rows, columns], np.r_[columns, rows]

    @property
    def is_bipartite(self) -> bool:
        return False
