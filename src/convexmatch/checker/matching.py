"""Check that pairs are an induced matching (Klemz and Rote, section 5)."""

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
from convexmatch.graphs.describe import describe_pair
from convexmatch.graphs.lookup import UncheckedPairs
from convexmatch.runtime.arrays import Array, Number, exact_sum, first_true, index_type, take
from convexmatch.runtime.sorting import lookup, sort_keys


def check_matching(graph: GraphData, unchecked: UncheckedPairs) -> Number:
    """Return the weight of an induced matching that heeds all restrictions, or raise."""
    arrays = graph.arrays
    if graph.has_further_conflicts or graph.is_directed:  # not all that is joined is then a pair
        unchecked.refuse_stray(
            first_true(~graph.edge_status(unchecked.rows, unchecked.columns).is_edge)
        )
    weight: Number = _CHECKERS[type(arrays)](arrays, unchecked)
    if graph.is_directed:  # that sum has counted the opposite arcs too
        weight = total(graph.weights_of(unchecked.rows, unchecked.columns))
    if graph.is_restricted:
        unchecked.refuse_unusable(graph.edge_status(unchecked.rows, unchecked.columns).usable)
    for pin in missing_pins(graph, unchecked, limit=1):
        raise CertificateError(f"the pinned pair {pin} is missing")
    return weight


def missing_pins(graph: GraphData, unchecked: UncheckedPairs, limit: int) -> list[str]:
    """The first of a graph's pins that are not among some pairs, in words."""
    pins = graph.pins
    if pins is None:
        return []
    pin_of_pair = lookup(pins.rows, unchecked.rows)
    is_pin = (pin_of_pair >= 0) & (pins.columns[pin_of_pair] == unchecked.columns)
    missing = np.setdiff1d(np.arange(len(pins.rows)), pin_of_pair[is_pin])
    return [describe_pair(graph, pins.rows[pin], pins.columns[pin]) for pin in missing[:limit]]


def first_stray(graph: Intervals, rows: Array, columns: Array) -> int | None:
    """The position of the first pair that is not an edge."""
    if not len(graph):
        return 0 if len(rows) else None
    known = np.clip(rows, 0, len(graph) - 1)
    outside = (columns < take(graph.first, known)) | (columns > take(graph.last, known))
    return first_true((known != rows) | outside)


def _check_convex(graph: Intervals, unchecked: UncheckedPairs) -> Number:
    """Return the weight of an induced matching in a convex graph, or raise."""
    unchecked.refuse_stray(first_stray(graph, unchecked.rows, unchecked.columns))
    # Independence is transitive from left to right, so neighbours are enough.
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

    # An arc that holds another chosen column holds the next one or the one before.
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


def _pair_at_each_vertex(unchecked: UncheckedPairs, vertices: Array, count: int) -> Array:
    """For each vertex the pair that uses it, or -1. `vertices` list the pairs once or twice."""
    pairs = np.arange(len(vertices)) % max(len(unchecked.rows), 1)
    if (stray := first_true((vertices < 0) | (vertices >= count))) is not None:
        unchecked.refuse_stray(pairs[stray])
    pair_at = np.full(count, -1, index_type(len(pairs)))
    pair_at[vertices] = pairs
    if (twice := first_true(pair_at[vertices] != pairs)) is not None:
        raise unchecked.conflict(pairs[twice], pair_at[vertices[twice]])
    return pair_at


def _induced(unchecked: UncheckedPairs, at_u: Array, at_v: Array) -> Array:
    """The edges between used vertices, given the pair at each end. They must be the pairs."""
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
    """For known edges in rising order of column: whether each fails to precede the next."""
    conflict: Array = take(graph.last, rows[:-1]) >= columns[1:]
    conflict |= columns[:-1] >= take(graph.first, rows[1:])
    return conflict


def total(weights: Array) -> Number:
    """The sum of weights: exact for integers, rounded once for floats."""
    if weights.dtype.kind == "i":
        return exact_sum(weights)
    try:
        return math.fsum(weights.tolist())
    except (OverflowError, ValueError):  # only absurdly negative pairs get here
        return -math.inf


def same_weight(computed: Number, other: Number, terms: int) -> bool:
    """Whether two totals of at most `terms` weights agree. Only floats may differ by rounding."""
    if isinstance(computed, int):
        return computed == other
    return math.isclose(computed, other, rel_tol=terms * 2.0**-51)
