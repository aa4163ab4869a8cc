"""Why each row is in the answer, or is not."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from convexmatch.algorithms.line.forced_edges import ForcedEdges, force_each_edge
from convexmatch.api.solving import checked, solve_parts
from convexmatch.core.rows import Rows
from convexmatch.graphs.adapters.any_graph import GraphLike, Weights, as_record
from convexmatch.graphs.decomposition import Decomposition, Part, decompose, decompose_by_order
from convexmatch.records.base import unwrap, wrap
from convexmatch.records.listed import ListedRecord
from convexmatch.records.sides import MISSING
from convexmatch.results.explanation import UNKNOWN_LOSS, Explanation, ExplanationRecord
from convexmatch.runtime.arrays import INT64_MAX, Array
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.interrupting import may_search
from convexmatch.runtime.progress import report


@may_search
def explain(
    graph: GraphLike,
    *,
    weight: Weights | None = "weight",
    general: bool = False,
    time_limit: float | None = None,
) -> Explanation:
    """Say for each row whether `solve` chooses it, who blocks it, and what it would cost.

    Parameters
    ----------
    graph : graph
        One of this package's graphs; a NetworkX, rustworkx or igraph graph; or a matrix of rows by
        columns.
    weight : str, mapping or None, default "weight"
        An attribute of the edges, a column of what `read` has read, or numbers by pair. None
        ignores all weights. Only the default may be missing.
    general : bool, default False
        Search any graph. Otherwise each component must be convex or circular, or the graph a triad.
    time_limit : float, optional
        Seconds after which the search gives its best answer so far.

    Returns
    -------
    Explanation
        One `Reason` for each row, or for each node.

    Raises
    ------
    InputError
        If the graph or an argument cannot be used, as with an odd cycle without `general`.
    NotConvexError
        If a component has no order, and `general` is not given.
    KeyboardInterrupt
        On Ctrl-C in a search. Its attribute `best` is the answer so far, or None.

    Notes
    -----
    Cost: that of `solve`, and two more sweeps for all rows together.

    Examples
    --------
    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph.from_ranges([0, 1], [3, 2], row_weights=[5, 2], row_labels="ab")
    >>> cm.explain(graph)[1]
    Reason(row='b', chosen=False, column=1, loss=3, blocked_by=['a'])
    """
    deadline = Deadline(time_limit)
    record = as_record(graph, weight)
    parts = decompose(record, general=general)
    solution = checked(solve_parts(parts, deadline, with_cover=True))

    report("Explaining")
    best = _candidates(parts).best_of_each_row()
    columns = np.full(record.row_count, MISSING)
    losses = np.full(record.row_count, UNKNOWN_LOSS, best.losses.dtype)
    columns[best.rows] = best.columns
    losses[best.rows] = best.losses

    pairs = unwrap(solution.matching).chosen
    chosen_rows, chosen_columns = record.from_each_row(pairs.rows, pairs.columns)
    chosen = np.zeros(record.row_count, bool)
    chosen[chosen_rows] = True
    columns[chosen_rows] = chosen_columns
    losses[chosen_rows] = 0
    return wrap(Explanation, ExplanationRecord(record, solution, chosen, columns, losses))


class _Candidates(NamedTuple):
    """Usable edges. A row's best has the highest merit, and having it would cost its loss."""

    rows: Array
    columns: Array
    merits: Array
    losses: Array

    def select(self, which: Array) -> _Candidates:
        return _Candidates(*(values[which] for values in self))

    def best_of_each_row(self) -> _Candidates:
        """For each row, the first edge of the highest merit."""
        if (self.rows[1:] > self.rows[:-1]).all():
            return self
        highest = np.full(self.rows.max() + 1, self.merits.min())
        np.maximum.at(highest, self.rows, self.merits)
        best = np.flatnonzero(self.merits == highest[self.rows])
        none = len(self.rows)
        first_best = np.full(len(highest), none)
        np.minimum.at(first_best, self.rows[best], best)
        return self.select(first_best[first_best != none])


def _candidates(parts: Decomposition) -> _Candidates:
    graph = parts.graph
    if parts.directed is not None:  # every node is a row of it
        rows, columns, merits, losses = _candidates(replace(parts, directed=None))
        ends = parts.directed.from_each_row(*graph.vertex_indices(rows, columns))
        return _Candidates(*ends, np.tile(merits, 2), np.tile(losses, 2))
    if graph.line is not None:
        forced = force_each_edge(graph.line)
        losses = _losses(forced, graph.row_count)
        return _Candidates(forced.rows, forced.columns, forced.weights, losses)
    arcs = graph.ranges
    if arcs is None:
        if parts.triad is not None:  # some of its components may be convex all the same
            parts = decompose_by_order(graph)
        return _listed_candidates(graph.by_edges(), parts.line)
    if arcs.rows.weights is not None:
        return _listed_candidates(graph.by_edges(), None)
    segments = arcs.rows.segments  # all the edges of a row weigh the same
    columns = arcs.wrapped(segments.row, segments.first)
    count = len(columns)
    return _Candidates(segments.row, columns, np.zeros(count), np.full(count, UNKNOWN_LOSS))


def _listed_candidates(graph: ListedRecord[Any], line: Part[Rows] | None) -> _Candidates:
    """List the usable edges of a graph that is given edge by edge.

    Their losses are known in the convex components. Elsewhere an edge's merit is its weight.
    """
    merits = graph.edge_weights()
    losses = np.full(len(merits), UNKNOWN_LOSS, merits.dtype)
    if line is not None and line.arrangement is not None:
        forced = force_each_edge(_with_a_weight_for_each_edge(line.arrays))
        edges = graph.edges.index.find(*line.lift(forced.rows, forced.columns))
        merits[edges] = forced.weights
        known = _losses(forced, len(line.arrays))
        losses = losses.astype(known.dtype)
        losses[edges] = known
    rows, columns = graph.edges.ends()
    usable = _Candidates(rows, columns, merits, losses)
    if graph.usable is not None:
        usable = usable.select(graph.usable)
    rows, columns = graph.from_each_row(usable.rows, usable.columns)
    merits, losses = np.resize(usable.merits, len(rows)), np.resize(usable.losses, len(rows))
    return _Candidates(rows, columns, merits, losses)


def _with_a_weight_for_each_edge(rows: Rows) -> Rows:
    """Give rows without weights a weight of 1 on each edge, so that every edge is forced.

    In a graph that was ordered, a column may be the caller's row.
    """
    if rows.weighted:
        return rows
    return Rows.with_weights(rows.first, rows.last, np.ones(rows.edge_count, np.int64))


def _losses(forced: ForcedEdges, terms: int) -> Array:
    """How far each forced matching is below the best, whose weight is a sum of `terms` at most."""
    if forced.weights.dtype.kind == "i":
        fits = int(forced.best) - int(forced.weights.min(initial=0)) <= INT64_MAX
        losses: Array = int(forced.best) - forced.weights.astype(np.int64 if fits else object)
        return losses
    losses = forced.best - forced.weights
    rounding = forced.best * terms * 2.0**-52
    return np.where(losses <= rounding, 0, losses)
