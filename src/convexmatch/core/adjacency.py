"""The bare arrays of any bipartite graph, and of its arrangement on a line or a triad."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from convexmatch.core.undirected import EdgeIndex, Undirected
from convexmatch.runtime.arrays import (
    Array,
    Number,
    index_type,
    offsets_of,
    owners,
    positions_in,
    runs,
    take,
)
from convexmatch.runtime.sorting import sort_keys


@dataclass(frozen=True)
class Adjacency:
    """Row i holds `columns[offsets[i]:offsets[i + 1]]`, in any order and each only once.

    Where both sides need one numbering, rows are *vertices* from 0 and the columns follow them.
    """

    offsets: Array
    columns: Array
    column_count: int
    weights: Array | None = None
    weight_bound: Number = 1  # no weight is above it

    @property
    def row_count(self) -> int:
        """The number of rows."""
        return len(self.offsets) - 1

    @property
    def lengths(self) -> Array:
        """The edges in each row."""
        return np.diff(self.offsets)

    @property
    def rows(self) -> Array:
        """The row of each edge."""
        return owners(self.lengths)

    def ends(self) -> tuple[Array, Array]:
        """The row and the column of each edge."""
        return self.rows, self.columns

    @cached_property
    def index(self) -> EdgeIndex:
        """The edges by their row and column."""
        return EdgeIndex(self.rows, self.columns, self.row_count, self.column_count)

    def unweighted(self) -> Adjacency:
        """The same graph without its weights."""
        return Adjacency(self.offsets, self.columns, self.column_count)

    def transposed(self) -> Adjacency:
        """The graph with its sides exchanged."""
        order = sort_keys(self.columns)
        offsets = offsets_of(np.bincount(self.columns, minlength=self.column_count))
        weights = None if self.weights is None else order.arrange(self.weights)
        return Adjacency(
            offsets, order.arrange(self.rows), self.row_count, weights, self.weight_bound
        )

    def select(self, rows: Array, columns: Array | None = None) -> Adjacency:
        """The graph on some rows and some columns, which are renumbered in the order given."""
        lengths = self.offsets[rows + 1] - self.offsets[rows]
        offsets = offsets_of(lengths)
        edges = runs(self.offsets[rows], lengths)
        ends = self.columns[edges]
        column_count = self.column_count
        if columns is not None:
            ends = positions_in(columns, column_count)[ends]
            column_count = len(columns)
            kept = ends >= 0
            edges, ends = edges[kept], ends[kept]
            offsets = offsets_of(kept)[offsets]
        weights = None if self.weights is None else self.weights[edges]
        return Adjacency(offsets, ends, column_count, weights, self.weight_bound)

    def renumbered(self, order: Array) -> Adjacency:
        """The graph with all its columns numbered in this order."""
        return replace(self, columns=take(positions_in(order, self.column_count), self.columns))

    def beside(self, other: Adjacency) -> Adjacency:
        """This graph and then another, which has weights if this one has."""
        count = self.column_count + other.column_count
        columns = np.r_[self.columns, other.columns.astype(index_type(count)) + self.column_count]
        offsets = np.r_[self.offsets, other.offsets[1:] + self.offsets[-1]]
        weights = None if self.weights is None else np.r_[self.weights, other.weights]
        return Adjacency(
            offsets, columns, count, weights, max(self.weight_bound, other.weight_bound)
        )

    def weights_of(self, edges: Array) -> Array:
        """The weights at some positions; ones, if the graph has none."""
        return np.ones(len(edges), np.int64) if self.weights is None else self.weights[edges]

    def as_undirected(self) -> Undirected:
        """The same edges in the same order, with the columns numbered on after the rows."""
        return Undirected(
            one=self.rows.astype(np.int64),
            other=self.columns.astype(np.int64) + self.row_count,
            vertex_count=self.row_count + self.column_count,
            weights=self.weights,
            weight_bound=self.weight_bound,
            column_start=self.row_count,
        )


@dataclass(frozen=True)
class Arrangement:
    """Part of a bipartite graph in a new order: the vertex behind each row and each column.

    In a component that is convex on the caller's other side, the two roles are exchanged. The
    methods take the original graph's `row_count`, which is the vertex of its column 0.
    """

    rows: Array
    columns: Array

    @property
    def vertices(self) -> Array:
        """The vertices behind the rows, and then those behind the columns."""
        return np.concatenate([self.rows, self.columns])

    def beside(self, other: Arrangement) -> Arrangement:
        """These components and then others."""
        return Arrangement(np.r_[self.rows, other.rows], np.r_[self.columns, other.columns])

    def to_original(self, rows: Array, columns: Array, row_count: int) -> tuple[Array, Array]:
        """Edges of the arranged graph, as edges of the original."""
        one, other = self.rows[rows], self.columns[columns]
        return np.minimum(one, other), np.maximum(one, other) - row_count

    def from_original(self, rows: Array, columns: Array, row_count: int) -> tuple[Array, Array]:
        """Edges of the original graph, as edges of the arranged one, which must hold them."""
        vertices = self.vertices
        place = positions_in(vertices, int(vertices.max(initial=-1)) + 1)
        one, other = place[rows], place[columns + row_count]
        return np.minimum(one, other), np.maximum(one, other) - len(self.rows)


def lifted(
    arrangement: Arrangement | None, rows: Array, columns: Array, row_count: int
) -> tuple[Array, Array]:
    """Edges of a convex graph, as edges of the graph that was arranged into it, if one was."""
    if arrangement is None:
        return rows, columns
    return arrangement.to_original(rows, columns, row_count)


CENTRE = 3  # the centre counts as a fourth leg, with the one depth 0


@dataclass(frozen=True)
class Triad:
    """The `leg` and `depth` of each column, and how `near` and `far` each row is on each leg.

    Depths count from 1 outward. Where a row is not on a leg, `far` is -1.
    """

    leg: Array
    depth: Array
    near: Array
    far: Array
