"""Check a convex order against the graph's own edges, so that a wrong order cannot pass."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from convexmatch.errors import CertificateError
from convexmatch.graphs.arrays.adjacency import ConvexOrdering
from convexmatch.graphs.arrays.circular_arcs import CircularArcs
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.describe import describe_pair, describe_vertex
from convexmatch.graphs.edge_list import BipartiteData
from convexmatch.runtime.arrays import (
    Array,
    distinct,
    exact_sum,
    first_true,
    indptr_from_counts,
    inverse_permutation,
    read_only,
    take,
)
from convexmatch.runtime.sorting import lookup, sort_keys


class NamedRows(NamedTuple):
    """A convex graph, and a function that describes one of its edges for a message."""

    rows: Intervals
    describe: Callable[[int, int], str]


def check_ordering(graph: BipartiteData, ordering: ConvexOrdering | None) -> NamedRows:
    """Rebuild the convex graph that has exactly the graph's edges in this order, or raise."""
    edges = graph.usable_edges
    vertex_count = edges.row_count + edges.column_count
    if ordering is None:
        ordering = ConvexOrdering(
            np.arange(edges.row_count), np.arange(edges.row_count, vertex_count)
        )
    rows, columns = _arranged_edges(graph, ordering)

    row_count = len(ordering.rows)
    lengths = np.bincount(rows, minlength=row_count)
    first = np.full(row_count, vertex_count, columns.dtype)
    last = np.full(row_count, -1, columns.dtype)
    np.minimum.at(first, rows, columns)
    np.maximum.at(last, rows, columns)
    first[lengths == 0] = 0
    if (row := first_true(last - first + 1 != lengths)) is not None:
        name = describe_vertex(graph, ordering.rows[row])
        raise CertificateError(f"the neighbours of {name} are not consecutive in the order")

    def describe(row: int, column: int) -> str:
        ends = ordering.to_original(np.array(row), np.array(column), edges.row_count)
        return describe_pair(graph, *map(int, ends))

    if edges.weights is None:
        return NamedRows(Intervals.plain(first, last), describe)
    starts = indptr_from_counts(lengths)[:-1]
    weights = np.empty_like(edges.weights)
    weights[starts[rows] + (columns - first[rows])] = edges.weights
    return NamedRows(
        Intervals(first, last, read_only(weights), starts, edges.weight_bound), describe
    )


def check_size_of_order(graph: Intervals | CircularArcs, ordering: ConvexOrdering | None) -> None:
    """Reject an order with too few vertices for a graph of ranges, without listing its edges."""
    if ordering is None:
        return
    rows = graph.rows
    held = graph.split(rows.whole_segments)
    by_first = sort_keys(held.first)
    last = np.maximum.accumulate(by_first.arrange(held.last))
    first = np.maximum(by_first.keys, np.r_[by_first.keys[:1], last[:-1] + 1])
    vertices = np.count_nonzero(rows.first <= rows.last) + exact_sum(
        np.maximum(last - first + 1, 0)
    )
    listed = len(distinct(ordering.vertices))
    if listed < vertices:
        raise CertificateError(
            f"the order has no place for some edges: it lists {listed:,} of {vertices:,} vertices"
        )


def _arranged_edges(graph: BipartiteData, ordering: ConvexOrdering) -> tuple[Array, Array]:
    """Return the row and the column that an untrusted ordering gives to each edge."""
    edges = graph.usable_edges
    vertex_count = edges.row_count + edges.column_count
    listed = ordering.vertices
    if ((listed < 0) | (listed >= vertex_count)).any():
        raise CertificateError("the order names a vertex that the graph does not have")
    place = inverse_permutation(listed, vertex_count)
    if (twice := first_true(place[listed] != np.arange(len(listed)))) is not None:
        raise CertificateError(f"the order lists {describe_vertex(graph, listed[twice])} twice")

    row_count = len(ordering.rows)
    u = np.repeat(place[: edges.row_count], edges.lengths)
    v = take(place[edges.row_count :], edges.columns)
    rows, columns = np.minimum(u, v), np.maximum(u, v) - row_count
    if (stray := first_true((rows < 0) | (rows >= row_count) | (columns < 0))) is not None:
        edge = describe_pair(graph, edges.rows[stray], edges.columns[stray])
        raise CertificateError(f"the order has no place for the edge {edge}")
    return rows, columns


def check_order(graph: BipartiteData, order: Array, *, circular: bool = False) -> None:
    """Raise CertificateError unless `order` lists each column once, and no row has a gap."""
    edges = graph.usable_edges
    if len(order) != edges.column_count or ((order < 0) | (order >= len(order))).any():
        raise CertificateError("the order does not list the graph's columns")
    place = inverse_permutation(order, len(order))
    if (place < 0).any():
        raise CertificateError("the order lists a column twice")
    rows = np.flatnonzero(edges.lengths)
    places = take(place, edges.columns)
    if circular:  # a row is consecutive if at most one of its columns lacks its successor
        keys = edges.rows * np.int64(len(order))
        ends = lookup(keys + places, keys + (places + 1) % len(order)) < 0
        broken = np.bincount(edges.rows[ends], minlength=edges.row_count)[rows] > 1
    else:
        starts = edges.indptr[rows]
        span = np.maximum.reduceat(places, starts) - np.minimum.reduceat(places, starts) + 1
        broken = span != edges.lengths[rows]
    if (at := first_true(broken)) is not None:
        raise CertificateError(
            f"{describe_vertex(graph, rows[at])} is not consecutive in the order"
        )
