"""Checks against a graph's own edges, so that a fault in finding an order cannot pass."""

import numpy as np

from convexmatch.check.matching import Claim, total
from convexmatch.check.subjects import NamedAdjacency, NamedRows
from convexmatch.core.adjacency import Adjacency, Arrangement
from convexmatch.core.arcs import Arcs
from convexmatch.core.rows import Rows
from convexmatch.core.undirected import Undirected
from convexmatch.errors import CertificateError
from convexmatch.runtime.arrays import (
    Array,
    Number,
    distinct,
    exact_sum,
    first_true,
    index_type,
    offsets_of,
    positions_in,
    read_only,
    take,
)
from convexmatch.runtime.sorting import lookup, sort_keys


def check_on_edges(edges: Adjacency, claim: Claim) -> Number:
    """Return the weight of an induced matching in any bipartite graph, or raise."""
    at_rows = take(_pair_at_each_vertex(claim, claim.rows, edges.row_count), edges.rows)
    at_columns = take(_pair_at_each_vertex(claim, claim.columns, edges.column_count), edges.columns)
    return total(edges.weights_of(_induced(claim, at_rows, at_columns)))


def check_on_network(graph: Undirected, claim: Claim) -> Number:
    """Return the weight of an induced matching in any graph, or raise."""
    ends = claim.columns + graph.column_start
    claim.refuse_stray(first_true(claim.rows == ends))
    pair_at = _pair_at_each_vertex(claim, np.r_[claim.rows, ends], graph.vertex_count)
    edges = _induced(claim, take(pair_at, graph.one), take(pair_at, graph.other))
    return total(graph.weights_of(edges))


def _pair_at_each_vertex(claim: Claim, vertices: Array, count: int) -> Array:
    """For each vertex the pair that uses it, or -1. `vertices` list the pairs once or twice."""
    pairs = np.arange(len(vertices)) % max(len(claim.rows), 1)
    if (stray := first_true((vertices < 0) | (vertices >= count))) is not None:
        claim.refuse_stray(pairs[stray])
    pair_at = np.full(count, -1, index_type(len(pairs)))
    pair_at[vertices] = pairs
    if (twice := first_true(pair_at[vertices] != pairs)) is not None:
        raise claim.clash(pairs[twice], pair_at[vertices[twice]])
    return pair_at


def _induced(claim: Claim, at_one: Array, at_other: Array) -> Array:
    """The edges between used vertices, given the pair at each end. They must be the pairs."""
    induced = np.flatnonzero((at_one >= 0) & (at_other >= 0))
    one, other = at_one[induced], at_other[induced]
    edges_of_pair = np.bincount(one[one == other], minlength=len(claim.rows))
    claim.refuse_stray(first_true(edges_of_pair == 0))
    if (joining := first_true(one != other)) is not None:
        raise claim.clash(one[joining], other[joining])
    return induced


def check_arrangement(graph: NamedAdjacency, arrangement: Arrangement | None) -> NamedRows:
    """Return the convex graph that has exactly the graph's edges in this arrangement, or raise."""
    edges = graph.edges
    vertex_count = edges.row_count + edges.column_count
    if arrangement is None:
        arrangement = Arrangement(
            np.arange(edges.row_count), np.arange(edges.row_count, vertex_count)
        )
    rows, columns = _arranged_edges(graph, arrangement)

    row_count = len(arrangement.rows)
    lengths = np.bincount(rows, minlength=row_count)
    first = np.full(row_count, vertex_count, columns.dtype)
    last = np.full(row_count, -1, columns.dtype)
    np.minimum.at(first, rows, columns)
    np.maximum.at(last, rows, columns)
    first[lengths == 0] = 0
    if (row := first_true(last - first + 1 != lengths)) is not None:
        name = graph.vertex_name(arrangement.rows[row])
        raise CertificateError(f"the neighbours of {name} are not consecutive in the order")

    def describe(row: int, column: int) -> str:
        ends = arrangement.to_original(np.array(row), np.array(column), edges.row_count)
        return graph.describe(*map(int, ends))

    if edges.weights is None:
        return NamedRows(Rows.plain(first, last), describe)
    starts = offsets_of(lengths)[:-1]
    weights = np.empty_like(edges.weights)
    weights[starts[rows] + (columns - first[rows])] = edges.weights
    return NamedRows(Rows(first, last, read_only(weights), starts, edges.weight_bound), describe)


def check_size_of_order(graph: Rows | Arcs, arrangement: Arrangement | None) -> None:
    """Reject an order that cannot hold a graph of ranges, before its edges are listed."""
    if arrangement is None:
        return
    rows = graph.rows
    held = graph.split(rows.whole_segments)
    by_first = sort_keys(held.first)
    last = np.maximum.accumulate(by_first.arrange(held.last))
    first = np.maximum(by_first.keys, np.r_[by_first.keys[:1], last[:-1] + 1])
    vertices = np.count_nonzero(rows.first <= rows.last) + exact_sum(
        np.maximum(last - first + 1, 0)
    )
    listed = len(distinct(np.r_[arrangement.rows, arrangement.columns]))
    if listed < vertices:
        raise CertificateError(
            f"the order has no place for some edges: it lists {listed:,} of {vertices:,} vertices"
        )


def _arranged_edges(graph: NamedAdjacency, arrangement: Arrangement) -> tuple[Array, Array]:
    """The row and the column that an untrusted arrangement gives to each edge."""
    edges = graph.edges
    vertex_count = edges.row_count + edges.column_count
    listed = np.r_[arrangement.rows, arrangement.columns]
    if ((listed < 0) | (listed >= vertex_count)).any():
        raise CertificateError("the order names a vertex that the graph does not have")
    place = positions_in(listed, vertex_count)
    if (twice := first_true(place[listed] != np.arange(len(listed)))) is not None:
        raise CertificateError(f"the order lists {graph.vertex_name(listed[twice])} twice")

    row_count = len(arrangement.rows)
    one = np.repeat(place[: edges.row_count], edges.lengths)
    other = take(place[edges.row_count :], edges.columns)
    rows, columns = np.minimum(one, other), np.maximum(one, other) - row_count
    if (stray := first_true((rows < 0) | (rows >= row_count) | (columns < 0))) is not None:
        edge = graph.describe(edges.rows[stray], edges.columns[stray])
        raise CertificateError(f"the order has no place for the edge {edge}")
    return rows, columns


def check_order(graph: NamedAdjacency, order: Array, *, circular: bool = False) -> None:
    """Raise CertificateError unless `order` lists each column once, and no row has a gap."""
    edges = graph.edges
    if len(order) != edges.column_count or ((order < 0) | (order >= len(order))).any():
        raise CertificateError("the order does not list the graph's columns")
    place = positions_in(order, len(order))
    if (place < 0).any():
        raise CertificateError("the order lists a column twice")
    rows = np.flatnonzero(edges.lengths)
    places = take(place, edges.columns)
    if circular:  # a row is one arc if just one of its columns lacks the next
        keys = edges.rows * np.int64(len(order))
        ends = lookup(keys + places, keys + (places + 1) % len(order)) < 0
        broken = np.bincount(edges.rows[ends], minlength=edges.row_count)[rows] > 1
    else:
        starts = edges.offsets[rows]
        span = np.maximum.reduceat(places, starts) - np.minimum.reduceat(places, starts) + 1
        broken = span != edges.lengths[rows]
    if (at := first_true(broken)) is not None:
        raise CertificateError(f"{graph.vertex_name(rows[at])} is not consecutive in the order")
