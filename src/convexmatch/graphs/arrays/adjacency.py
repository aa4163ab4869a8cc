"""The bare arrays of any bipartite graph, and of its arrangement on a line or a triad."""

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

CENTRE = 3  # the centre counts as a fourth leg, with the one depth 0


@dataclass(frozen=True)
class Adjacency:
    """Row i holds `columns[offsets[i]:offsets[i + 1]]`, in any order and each only once.

    Where both sides need one numbering, rows are *vertices* from 0 and the columns follow them.
    """

    indptr: Array
    columns: Array
    column_count: int
    weights: Array | None = None
    weight_bound: Number = 1  # no weight is above it

    @property
    def row_count(self) -> int:
        """The number of rows."""
        return len(self.indptr) - 1

    @property
    def lengths(self) -> Array:
        """The edges in each row."""
        return np.diff(self.indptr)

    @property
    def rows(self) -> Array:
        """The row of each edge."""
        return repeat_indices(self.lengths)

    def ends(self) -> tuple[Array, Array]:
        """The row and the column of each edge."""
        return self.rows, self.columns

    @cached_property
    def index(self) -> EdgeIndex:
        """The edges by their row and column."""
        return EdgeIndex(self.rows, self.columns, self.row_count, self.column_count)

    def unweighted(self) -> Adjacency:
        """The same graph without its weights."""
        return Adjacency(self.indptr, self.columns, self.column_count)

    def transposed(self) -> Adjacency:
        """The graph with its sides exchanged."""
        order = sort_keys(self.columns)
        indptr = indptr_from_counts(np.bincount(self.columns, minlength=self.column_count))
        weights = None if self.weights is None else order.arrange(self.weights)
        return Adjacency(
            indptr, order.arrange(self.rows), self.row_count, weights, self.weight_bound
        )

    def select(self, rows: Array, columns: Array | None = None) -> Adjacency:
        """The graph on some rows and some columns, which are renumbered in the order given."""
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
        """The graph with all its columns numbered in this order."""
        return replace(
            self, columns=take(inverse_permutation(order, self.column_count), self.columns)
        )

    def beside(self, other: Adjacency) -> Adjacency:
        """This graph and then another, which has weights if this one has."""
        count = self.column_count + other.column_count
        columns = np.r_[self.columns, other.columns.astype(index_type(count)) + self.column_count]
        indptr = np.r_[self.indptr, other.indptr[1:] + self.indptr[-1]]
        weights = None if self.weights is None else np.r_[self.weights, other.weights]
        return Adjacency(
            indptr, columns, count, weights, max(self.weight_bound, other.weight_bound)
        )

    def weights_of(self, edges: Array) -> Array:
        """The weights at some positions; ones, if the graph has none."""
        return np.ones(len(edges), np.int64) if self.weights is None else self.weights[edges]

    def as_undirected(self) -> Undirected:
        """The same edges in the same order, with the columns numbered on after the rows."""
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

    def beside(self, other: ConvexOrdering) -> ConvexOrdering:
        """These components and then others."""
        return ConvexOrdering(np.r_[self.rows, other.rows], np.r_[self.columns, other.columns])

    def to_original(self, rows: Array, columns: Array, row_count: int) -> tuple[Array, Array]:
        """Edges of the arranged graph, as edges of the original."""
        u, v = self.rows[rows], self.columns[columns]
        return np.minimum(u, v), np.maximum(u, v) - row_count

    def from_original(self, rows: Array, columns: Array, row_count: int) -> tuple[Array, Array]:
        """Edges of the original graph, as edges of the arranged one, which must hold them."""
        vertices = self.vertices
        place = inverse_permutation(vertices, int(vertices.max(initial=-1)) + 1)
        u, v = place[rows], place[columns + row_count]
        return np.minimum(u, v), np.maximum(u, v) - len(self.rows)


def lifted(
    ordering: ConvexOrdering | None, rows: Array, columns: Array, row_count: int
) -> tuple[Array, Array]:
    """Edges of a convex graph, as edges of the graph that was arranged into it, if one was."""
    if ordering is None:
        return rows, columns
    return ordering.to_original(rows, columns, row_count)


@dataclass(frozen=True)
class Triad:
    """The `leg` and `depth` of each column, and how `near` and `far` each row is on each leg.

    Depths count from 1 outward. Where a row is not on a leg, `far` is -1.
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
    """The graph, and the position in the list of each of its edges. Ids must be in range."""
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
    """The weights, if each repeat has the same as the `original` of its edge."""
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
    """The weights, with each repeat's added to the `original` of its edge."""
    exact, rough = np.zeros_like(weights), np.zeros(len(weights))
    with np.errstate(over="ignore", invalid="ignore"):
        np.add.at(exact, original, weights)
        np.add.at(rough, original, weights)
        # A sum that wrapped round is off by 2^64, far more than floats round by.
        lost = ~(np.abs(rough - exact) < 2.0**62)
    if (at := first_true(lost)) is not None:
        problem = f"its repeated entries add up past {weights.dtype}; scale them down"
        raise ItemError("edge", int(sources[at]), problem)
    return exact


@kernel
def _has_repeats(rows: Array, columns: Array, latest_row: Array) -> bool:
    """Whether an edge occurs twice among edges in order of row."""
    repeated = False
    for edge in range(len(rows)):
        prefetch(latest_row, columns[min(edge + 32, len(rows) - 1)])
        repeated |= latest_row[columns[edge]] == rows[edge]
        latest_row[columns[edge]] = rows[edge]
    return repeated
