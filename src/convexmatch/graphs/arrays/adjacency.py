"""A bipartite graph in compressed sparse row (CSR) form, and the orders that make it convex."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from convexmatch.errors import ItemError, option
from convexmatch.graphs.arrays.undirected import EdgeIndex, Undirected
from convexmatch.graphs.arrays.weights import check_weights
from convexmatch.runtime.arrays import (
    Array,
    Number,
    concat_ranges,
    first_true,
    index_type,
    indptr_from_counts,
    inverse_permutation,
    read_only,
    repeat_indices,
    take,
)
from convexmatch.runtime.jit.callees import prefetch
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import lookup, sort_keys

CENTRE = 3  # a triad's centre is stored as a fourth leg, whose only depth is 0


@dataclass(frozen=True)
class Adjacency:
    """A bipartite graph in which row i is adjacent to `columns[indptr[i]:indptr[i + 1]]`.

    A row's columns may be in any order, but none is repeated. Where both sides need one numbering,
    the rows are the vertices from 0 and the columns follow them.
    """

    indptr: Array
    columns: Array
    column_count: int
    weights: Array | None = None
    weight_bound: Number = 1  # an upper bound on the weights

    @property
    def row_count(self) -> int:
        return len(self.indptr) - 1

    @property
    def lengths(self) -> Array:
        """The number of edges in each row."""
        return np.diff(self.indptr)

    @property
    def rows(self) -> Array:
        """The row of each edge."""
        return repeat_indices(self.lengths)

    def ends(self) -> tuple[Array, Array]:
        """Return the row and the column of each edge."""
        return self.rows, self.columns

    @cached_property
    def index(self) -> EdgeIndex:
        """An index that finds an edge by its row and column."""
        return EdgeIndex(self.rows, self.columns, self.row_count, self.column_count)

    def unweighted(self) -> Adjacency:
        return Adjacency(self.indptr, self.columns, self.column_count)

    def transposed(self) -> Adjacency:
        """Return the graph with its rows and columns exchanged."""
        order = sort_keys(self.columns)
        indptr = indptr_from_counts(np.bincount(self.columns, minlength=self.column_count))
        weights = None if self.weights is None else order.arrange(self.weights)
        return Adjacency(
            indptr, order.arrange(self.rows), self.row_count, weights, self.weight_bound
        )

    def select(self, rows: Array, columns: Array | None = None) -> Adjacency:
        """Return the subgraph on `rows` and `columns`, renumbered in the order given."""
        lengths = self.indptr[rows + 1] - self.indptr[rows]
        indptr = indptr_from_counts(lengths)
        edges = concat_ranges(self.indptr[rows], lengths)
        ends = self.columns[edges]
        column_count = self.column_count
        if columns is not None:
            ends = inverse_permutation(columns, column_count)[ends]
            column_count = len(columns)
            kept = ends >= 0
            edges, ends = edges[kept], ends[kept]
            indptr = indptr_from_counts(kept)[indptr]
        weights = None if self.weights is None else self.weights[edges]
        return Adjacency(indptr, ends, column_count, weights, self.weight_bound)

    def renumbered(self, order: Array) -> Adjacency:
        """Return the graph in which column `order[k]` has become column k."""
        return replace(
            self, columns=take(inverse_permutation(order, self.column_count), self.columns)
        )

    def beside(self, other: Adjacency) -> Adjacency:
        """Return the disjoint union with `other`. Either both have weights, or neither has."""
        count = self.column_count + other.column_count
        columns = np.r_[self.columns, other.columns.astype(index_type(count)) + self.column_count]
        indptr = np.r_[self.indptr, other.indptr[1:] + self.indptr[-1]]
        weights = None if self.weights is None else np.r_[self.weights, other.weights]
        return Adjacency(
            indptr, columns, count, weights, max(self.weight_bound, other.weight_bound)
        )

    def weights_of(self, edges: Array) -> Array:
        """Return the weights of `edges`, or ones if the graph is unweighted."""
        return np.ones(len(edges), np.int64) if self.weights is None else self.weights[edges]

    def as_undirected(self) -> Undirected:
        """Return the same edges in the same order, with the columns numbered after the rows."""
        return Undirected(
            u=self.rows.astype(np.int64),
            v=self.columns.astype(np.int64) + self.row_count,
            vertex_count=self.row_count + self.column_count,
            weights=self.weights,
            weight_bound=self.weight_bound,
            column_start=self.row_count,
        )


@dataclass(frozen=True)
class ConvexOrdering:
    """A convex order of part of a bipartite graph: the original vertex of each row and column.

    In a component that is convex only with its sides exchanged, the caller's rows become columns.
    The methods take the original graph's `row_count`, which is the vertex number of its column 0.
    """

    rows: Array
    columns: Array

    @property
    def vertices(self) -> Array:
        """The original vertices of the rows, followed by those of the columns."""
        return np.concatenate([self.rows, self.columns])

    def beside(self, other: ConvexOrdering) -> ConvexOrdering:
        """Return the ordering of these components followed by those of `other`."""
        return ConvexOrdering(np.r_[self.rows, other.rows], np.r_[self.columns, other.columns])

    def to_original(self, rows: Array, columns: Array, row_count: int) -> tuple[Array, Array]:
        """Convert edges of the ordered graph to edges of the original graph."""
        u, v = self.rows[rows], self.columns[columns]
        return np.minimum(u, v), np.maximum(u, v) - row_count

    def from_original(self, rows: Array, columns: Array, row_count: int) -> tuple[Array, Array]:
        """Convert edges of the original graph to the ordered graph, which must have them."""
        vertices = self.vertices
        place = inverse_permutation(vertices, int(vertices.max(initial=-1)) + 1)
        u, v = place[rows], place[columns + row_count]
        return np.minimum(u, v), np.maximum(u, v) - len(self.rows)


def lifted(
    ordering: ConvexOrdering | None, rows: Array, columns: Array, row_count: int
) -> tuple[Array, Array]:
    """Convert edges of a convex graph to edges of the original graph, if it had to be ordered."""
    if ordering is None:
        return rows, columns
    return ordering.to_original(rows, columns, row_count)


@dataclass(frozen=True)
class Triad:
    """The layout of a graph whose columns lie on three paths that meet at a centre.

    `leg` and `depth` locate each column, and depths count from 1 outward. `near` and `far` hold the
    least and the greatest depth of each row on each leg. `far` is -1 where a row has no column on
    that leg.
    """

    leg: Array
    depth: Array
    near: Array
    far: Array


def from_edge_list(
    rows: Array,
    columns: Array,
    weights: Array | None,
    shape: tuple[int, int],
    *,
    add_repeats: bool = False,
) -> tuple[Adjacency, Array]:
    """Build a graph from an edge list, and also return each edge's position in that list.

    The ids must lie within `shape`. Repeated edges are merged. Their weights must agree, unless
    `add_repeats` asks for their sum.
    """
    require_memory(
        100 * sum(shape) + 40 * len(rows),
        f"a graph of {shape[0]:,} rows, {shape[1]:,} columns and {len(rows):,} edges",
        "leave out the vertices that have no edges, or solve independent parts one at a time",
    )
    by_row = sort_keys(rows.astype(index_type(shape[0]), copy=False))
    rows, sources = by_row.keys, by_row.order
    columns = by_row.arrange(columns.astype(index_type(shape[1])))
    weights = None if weights is None else by_row.arrange(weights)
    if _has_repeats(rows, columns, np.full(shape[1], -1, rows.dtype)):
        keys = rows * np.int64(shape[1]) + columns
        original = lookup(keys, keys)
        kept = original == np.arange(len(rows))
        if weights is not None:
            merge = _added if add_repeats else _agreed
            weights = merge(weights, original, sources)[kept]
        rows, columns, sources = rows[kept], columns[kept], sources[kept]
    indptr = np.searchsorted(rows, np.arange(shape[0] + 1, dtype=rows.dtype))
    if weights is None:
        return Adjacency(indptr, columns, shape[1]), sources
    try:
        weight_bound = check_weights(weights, indptr)
    except ItemError as error:
        raise ItemError("edge", int(sources[weights.argmax()]), error.problem) from None
    return Adjacency(indptr, columns, shape[1], read_only(weights), weight_bound), sources


def _agreed(weights: Array, original: Array, sources: Array) -> Array:
    """Return `weights`, or raise if a repeated edge differs from its first copy, `original`."""
    if (at := first_true(weights != weights[original])) is not None:
        raise ItemError(
            "edge",
            int(sources[at]),
            f"the edge is repeated with the weight {weights[at]} after {weights[original[at]]}; "
            f"keep one weight, or leave the weights out ({option('unweighted', True)}, for a "
            f"file). If the two directions are pairs of their own, give {option('directed', True)}",
        )
    return weights


def _added(weights: Array, original: Array, sources: Array) -> Array:
    """Return the weights with each repeated edge's weight added to its first copy, `original`."""
    exact, rough = np.zeros_like(weights), np.zeros(len(weights))
    with np.errstate(over="ignore", invalid="ignore"):
        np.add.at(exact, original, weights)
        np.add.at(rough, original, weights)
        # An integer sum that overflowed is off by 2^64, which is far more than any rounding error.
        lost = ~(np.abs(rough - exact) < 2.0**62)
    if (at := first_true(lost)) is not None:
        problem = f"its repeated entries add up past {weights.dtype}; scale them down"
        raise ItemError("edge", int(sources[at]), problem)
    return exact


@kernel
def _has_repeats(rows: Array, columns: Array, latest_row: Array) -> bool:
    """Return whether any edge occurs twice. The edges must be sorted by row."""
    repeated = False
    for edge in range(len(rows)):
        prefetch(latest_row, columns[min(edge + 32, len(rows) - 1)])
        repeated |= latest_row[columns[edge]] == rows[edge]
        latest_row[columns[edge]] = rows[edge]
    return repeated
