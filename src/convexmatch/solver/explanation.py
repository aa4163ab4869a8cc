"""Find each row's best edge, and how much the optimum would drop if it had to be chosen."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from convexmatch.algorithms.convex.forced_edges import ForcedEdges, force_each_edge
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.convert import to_edge_list
from convexmatch.graphs.edge_list import EdgeListData
from convexmatch.graphs.labels import MISSING
from convexmatch.graphs.wrapper import unwrap
from convexmatch.runtime.arrays import INT64_MAX, Array
from convexmatch.runtime.messages import report
from convexmatch.solver.decomposition import Decomposition, Part, decompose_by_order
from convexmatch.solver.results.explanation import UNKNOWN_LOSS, ExplanationData
from convexmatch.solver.results.matching import Solution


class _Candidates(NamedTuple):
    """Usable edges. A row's best edge has the highest merit, and forcing it costs its loss."""

    rows: Array
    columns: Array
    merits: Array
    losses: Array

    def select(self, which: Array) -> _Candidates:
        return _Candidates(*(values[which] for values in self))

    def best_of_each_row(self) -> _Candidates:
        """Keep, for each row, the first edge of the highest merit."""
        if (self.rows[1:] > self.rows[:-1]).all():
            return self
        highest = np.full(self.rows.max() + 1, self.merits.min())
        np.maximum.at(highest, self.rows, self.merits)
        best = np.flatnonzero(self.merits == highest[self.rows])
        none = len(self.rows)
        first_best = np.full(len(highest), none)
        np.minimum.at(first_best, self.rows[best], best)
        return self.select(first_best[first_best != none])


def explanation_of(data: GraphData, parts: Decomposition, solution: Solution) -> ExplanationData:
    """Explain a solution of the graph `data`, whose decomposition is `parts`."""
    report("Explaining")
    best = _candidate_edges(parts).best_of_each_row()
    columns = np.full(data.row_count, MISSING)
    losses = np.full(data.row_count, UNKNOWN_LOSS, best.losses.dtype)
    columns[best.rows] = best.columns
    losses[best.rows] = best.losses

    pairs = unwrap(solution.matching).chosen
    chosen_rows, chosen_columns = data.from_each_row(pairs.rows, pairs.columns)
    chosen = np.zeros(data.row_count, bool)
    chosen[chosen_rows] = True
    columns[chosen_rows] = chosen_columns
    losses[chosen_rows] = 0
    return ExplanationData(data, solution, chosen, columns, losses)


def _candidate_edges(parts: Decomposition) -> _Candidates:
    graph = parts.graph
    if parts.directed is not None:  # in a directed graph, every node is a row
        rows, columns, merits, losses = _candidate_edges(replace(parts, directed=None))
        ends = parts.directed.from_each_row(*graph.labels.vertex_indices(rows, columns))
        return _Candidates(*ends, np.tile(merits, 2), np.tile(losses, 2))
    if graph.intervals is not None:
        forced = force_each_edge(graph.intervals)
        losses = _losses(forced, graph.row_count)
        return _Candidates(forced.rows, forced.columns, forced.weights, losses)
    arcs = graph.ranges
    if arcs is None:
        if parts.triad is not None:  # some components of a triad may still be convex
            parts = decompose_by_order(graph)
        return _edge_list_candidates(to_edge_list(graph), parts.convex_part)
    if arcs.rows.weights is not None:
        return _edge_list_candidates(to_edge_list(graph), None)
    segments = arcs.rows.segments  # all the edges of a row weigh the same
    columns = arcs.wrapped(segments.row, segments.first)
    count = len(columns)
    return _Candidates(segments.row, columns, np.zeros(count), np.full(count, UNKNOWN_LOSS))


def _edge_list_candidates(
    graph: EdgeListData[Any], convex_part: Part[Intervals] | None
) -> _Candidates:
    """List the usable edges of an edge list.

    Their losses are known only in the convex components. Elsewhere, an edge's merit is its weight.
    """
    merits = graph.edge_weights()
    losses = np.full(len(merits), UNKNOWN_LOSS, merits.dtype)
    if convex_part is not None and convex_part.ordering is not None:
        forced = force_each_edge(_with_a_weight_for_each_edge(convex_part.arrays))
        edges = graph.edges.index.find(*convex_part.lift(forced.rows, forced.columns))
        merits[edges] = forced.weights
        known = _losses(forced, len(convex_part.arrays))
        losses = losses.astype(known.dtype)
        losses[edges] = known
    rows, columns = graph.edges.ends()
    usable = _Candidates(rows, columns, merits, losses)
    if graph.usable is not None:
        usable = usable.select(graph.usable)
    rows, columns = graph.from_each_row(usable.rows, usable.columns)
    merits, losses = np.resize(usable.merits, len(rows)), np.resize(usable.losses, len(rows))
    return _Candidates(rows, columns, merits, losses)


def _with_a_weight_for_each_edge(rows: Intervals) -> Intervals:
    """Give each edge of unweighted rows the weight 1, so that all edges get a result.

    All are needed because a column of an ordered graph may be one of the caller's rows.
    """
    if rows.weighted:
        return rows
    return Intervals.with_weights(rows.first, rows.last, np.ones(rows.edge_count, np.int64))


def _losses(forced: ForcedEdges, terms: int) -> Array:
    """Return how far each forced matching is below the optimum, a sum of up to `terms` weights."""
    if forced.weights.dtype.kind == "i":
        fits = int(forced.best) - int(forced.weights.min(initial=0)) <= INT64_MAX
        losses: Array = int(forced.best) - forced.weights.astype(np.int64 if fits else object)
        return losses
    losses = forced.best - forced.weights
    rounding = forced.best * terms * 2.0**-52
    return np.where(losses <= rounding, 0, losses)
