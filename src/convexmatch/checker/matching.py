"""Check that pairs form an induced matching. For convex graphs, this is section 5 of the paper."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from convexmatch.errors import CertificateError
from convexmatch.graphs.arrays.adjacency import Adjacency
from convexmatch.graphs.arrays.circular_arcs import CircularArcs
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.conflicts import conflicts, stated_reason
from convexmatch.graphs.describe import describe_pair
from convexmatch.graphs.lookup import UncheckedPairs
from convexmatch.runtime.arrays import Array, Number, exact_sum, first_true, index_type, take
from convexmatch.runtime.sorting import lookup, sort_keys


def check_matching(graph: GraphData, unchecked: UncheckedPairs) -> Number:
    """Return the weight of an induced matching that respects all restrictions, or raise."""
    arrays = graph.arrays
    if graph.has_further_conflicts or graph.is_directed:  # `arrays` then has extra edges
        unchecked.refuse_stray(
            first_true(~graph.edge_status(unchecked.rows, unchecked.columns).is_edge)
        )
    if graph.has_own_conflicts:
        weight = _check_own_conflicts(graph, unchecked)
    else:
        weight = _CHECKERS[type(arrays)](arrays, unchecked)
    if graph.is_directed:  # that sum counted the opposite arcs too
        weight = total(graph.weights_of(unchecked.rows, unchecked.columns))
    if graph.is_restricted:
        unchecked.refuse_unusable(graph.edge_status(unchecked.rows, unchecked.columns).usable)
    for pin in missing_pins(graph, unchecked, limit=1):
        raise CertificateError(f"the pinned pair {pin} is missing")
    return weight


def missing_pins(graph: GraphData, unchecked: UncheckedPairs, limit: int) -> list[str]:
    """Describe up to `limit` of the graph's pins that are not among the given pairs."""
    pins = graph.pins
    if pins is None:
        return []
    pin_of_pair = lookup(pins.rows, unchecked.rows)
    is_pin = (pin_of_pair >= 0) & (pins.columns[pin_of_pair] == unchecked.columns)
    missing = np.setdiff1d(np.arange(len(pins.rows)), pin_of_pair[is_pin])
    return [describe_pair(graph, pins.rows[pin], pins.columns[pin]) for pin in missing[:limit]]


def first_stray(graph: Intervals, rows: Array, columns: Array) -> int | None:
    """Return the position of the first pair that is not an edge, or None."""
    if not len(graph):
        return 0 if len(rows) else None
    known = np.clip(rows, 0, len(graph) - 1)
    outside = (columns < take(graph.first, known)) | (columns > take(graph.last, known))
    return first_true((known != rows) | outside)


def _check_convex(graph: Intervals, unchecked: UncheckedPairs) -> Number:
    """Return the weight of an induced matching in a convex graph, or raise."""
    unchecked.refuse_stray(first_stray(graph, unchecked.rows, unchecked.columns))
    # Independence is transitive from left to right (Lemma 1), so it is enough to test neighbours.
    order = sort_keys(unchecked.columns).order
    conflict = first_true(
        neighbours_conflict(graph, unchecked.rows[order], unchecked.columns[order])
    )
    if conflict is not None:
        raise unchecked.conflict(order[conflict], order[conflict + 1])
    return total(graph.weights_of(unchecked.rows, unchecked.columns))


def _check_circular(arcs: CircularArcs, unchecked: UncheckedPairs) -> Number:
    """Return the weight of an induced matching in a circular-convex graph, or raise."""
    rows, columns = unchecked.rows, unchecked.columns
    unchecked.refuse_stray(first_true((rows < 0) | (rows >= len(arcs.rows))))
    unchecked.refuse_stray(first_true(~arcs.on_same_circle(rows, columns)))
    unrolled = arcs.unrolled(rows, columns)
    unchecked.refuse_stray(first_true(unrolled > arcs.rows.last[rows]))

    # A row that contains another matched column also contains the next or the previous one.
    pair = sort_keys(columns).order
    first_on_circle = np.flatnonzero(np.diff(arcs.circle[rows[pair]], prepend=-1))
    last_on_circle = np.roll(first_on_circle, -1) - 1
    next_pair = np.roll(pair, -1)
    next_pair[last_on_circle] = pair[first_on_circle]
    for holder, held in ((pair, next_pair), (next_pair, pair)):
        holds = arcs.unrolled(rows[holder], columns[held]) <= arcs.rows.last[rows[holder]]
        if (conflict := first_true(holds & (pair != next_pair))) is not None:
            raise unchecked.conflict(pair[conflict], next_pair[conflict])
    return total(arcs.rows.weights_of(rows, unrolled))


def _check_bipartite(edges: Adjacency, unchecked: UncheckedPairs) -> Number:
    """Return the weight of an induced matching in any bipartite graph, or raise."""
    at_rows = take(_pair_at_each_vertex(unchecked, unchecked.rows, edges.row_count), edges.rows)
    at_columns = take(
        _pair_at_each_vertex(unchecked, unchecked.columns, edges.column_count), edges.columns
    )
    return total(edges.weights_of(_induced(unchecked, at_rows, at_columns)))


def _check_general(graph: Undirected, unchecked: UncheckedPairs) -> Number:
    """Return the weight of an induced matching in any graph, or raise."""
    ends = unchecked.columns + graph.column_start
    unchecked.refuse_stray(first_true(unchecked.rows == ends))
    pair_at = _pair_at_each_vertex(unchecked, np.r_[unchecked.rows, ends], graph.vertex_count)
    edges = _induced(unchecked, take(pair_at, graph.u), take(pair_at, graph.v))
    return total(graph.weights_of(edges))


def _check_own_conflicts(graph: GraphData, unchecked: UncheckedPairs) -> Number:
    """Return the weight of edges of which no two conflict under the user's rules, or raise."""
    rows, columns = unchecked.rows, unchecked.columns
    for two in conflicts(graph, rows, columns, 0):
        shown = " and ".join(map(unchecked.show, two))
        reason = stated_reason(graph, rows[two], columns[two])
        raise CertificateError(f"the pairs {shown} interfere{reason}")
    return total(graph.weights_of(rows, columns))


def _pair_at_each_vertex(unchecked: UncheckedPairs, vertices: Array, count: int) -> Array:
    """Return the pair that uses each vertex, or -1. Raise if two pairs share a vertex.

    `vertices` has one end of each pair, perhaps followed by the other end of each.
    """
    pairs = np.arange(len(vertices)) % max(len(unchecked.rows), 1)
    if (stray := first_true((vertices < 0) | (vertices >= count))) is not None:
        unchecked.refuse_stray(pairs[stray])
    pair_at = np.full(count, -1, index_type(len(pairs)))
    pair_at[vertices] = pairs
    if (twice := first_true(pair_at[vertices] != pairs)) is not None:
        raise unchecked.conflict(pairs[twice], pair_at[vertices[twice]])
    return pair_at


def _induced(unchecked: UncheckedPairs, at_u: Array, at_v: Array) -> Array:
    """Return the edges between matched vertices, or raise unless they are exactly the pairs.

    `at_u` and `at_v` give the pair that uses each end of each edge, or -1.
    """
    induced = np.flatnonzero((at_u >= 0) & (at_v >= 0))
    first, second = at_u[induced], at_v[induced]
    edges_of_pair = np.bincount(first[first == second], minlength=len(unchecked.rows))
    unchecked.refuse_stray(first_true(edges_of_pair == 0))
    if (joining := first_true(first != second)) is not None:
        raise unchecked.conflict(first[joining], second[joining])
    return induced


_CHECKERS: dict[type, Callable[[Any, UncheckedPairs], Number]] = {
    Intervals: _check_convex,
    CircularArcs: _check_circular,
    Adjacency: _check_bipartite,
    Undirected: _check_general,
}


def neighbours_conflict(graph: Intervals, rows: Array, columns: Array) -> Array:
    """For edges sorted by column, return whether each conflicts with the next (Observation 1)."""
    conflict: Array = take(graph.last, rows[:-1]) >= columns[1:]
    conflict |= columns[:-1] >= take(graph.first, rows[1:])
    return conflict


def total(weights: Array) -> Number:
    """Return the sum of weights, which is exact for integers and rounded once for floats."""
    if weights.dtype.kind == "i":
        return exact_sum(weights)
    try:
        return math.fsum(weights.tolist())
    except (OverflowError, ValueError):  # this needs hugely negative weights
        return -math.inf


def same_weight(computed: Number, other: Number, terms: int) -> bool:
    """Return whether two sums of up to `terms` weights agree. Floats may differ by rounding."""
    if isinstance(computed, int):
        return computed == other
    return math.isclose(computed, other, rel_tol=terms * 2.0**-51)
