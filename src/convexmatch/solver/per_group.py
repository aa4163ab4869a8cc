"""Compute the answer for each group of a graph, where groups share no vertex."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from convexmatch.algorithms.bitset.batch import match_each, schedule_each
from convexmatch.algorithms.stages import stages
from convexmatch.checker.batch import check_each
from convexmatch.checker.problem import Problem
from convexmatch.checker.verdict import check, status_of
from convexmatch.errors import InputError, option
from convexmatch.graphs.arrays.adjacency import Adjacency
from convexmatch.graphs.arrays.answers import Colouring, Edges
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.builders.networks import Network
from convexmatch.graphs.compact import CompactData
from convexmatch.graphs.convert import to_edge_list
from convexmatch.graphs.edge_list import BipartiteData, EdgeListData
from convexmatch.graphs.labels import GraphLabels, Relabelled, Selected, VertexMap, at_rows
from convexmatch.graphs.lookup import UncheckedPairs
from convexmatch.graphs.wrapper import unwrap
from convexmatch.runtime.arrays import (
    INT64_MAX,
    Array,
    concat_ranges,
    exact_sum,
    indptr_from_counts,
    repeat_indices,
)
from convexmatch.runtime.deadline import Deadline, SearchMode
from convexmatch.runtime.messages import quietly, report
from convexmatch.runtime.sorting import lookup, sort_keys
from convexmatch.solver.colouring import ScheduleRequest, checked_cap, find_schedule
from convexmatch.solver.decomposition import decompose
from convexmatch.solver.matching import checked, solve_parts
from convexmatch.solver.proving import with_search_proof
from convexmatch.solver.results.matching import Solution, problem_and_proof


class _ForRows(Relabelled):
    """The columns of a graph, for a subgraph whose row k is `rows[k]` of that graph.

    In a graph of groups, a column is looked up in the group of its row.
    """

    def __init__(self, base: VertexMap, rows: Array) -> None:
        super().__init__(base, base.labels)
        self.rows = rows

    def locate(self, indices: Array, rows: Array | None = None) -> Array:
        return self.base.locate(indices, None if rows is None else at_rows(self.rows, rows))


def rows_alone(graph: GraphData, rows: Array) -> GraphData:
    """Return the subgraph on the sorted `rows`, which must be a union of components."""
    if len(rows) == graph.row_count:
        return graph
    if isinstance(graph, CompactData):
        return _ranges_alone(graph, rows)
    graph = to_edge_list(graph)
    if isinstance(graph, BipartiteData):
        indptr = graph.edges.indptr
        edges = concat_ranges(indptr[rows], indptr[rows + 1] - indptr[rows])
        columns, ends = np.unique(graph.edges.columns[edges], return_inverse=True)
        weights = None if graph.edges.weights is None else graph.edges.weights[edges]
        lengths = indptr[rows + 1] - indptr[rows]
        ends = ends.astype(graph.edges.columns.dtype)
        return BipartiteData(
            Adjacency(indptr_from_counts(lengths), ends, len(columns), weights, graph.weight_bound),
            usable=None if graph.usable is None else graph.usable[edges],
            distance=graph.distance,
            near=_near_within(graph, rows, columns),
            labels=GraphLabels(
                Selected(rows, graph.labels.rows), Selected(columns, graph.labels.columns)
            ),
        )
    network = graph.edges  # its edges are sorted by their first ends
    starts = network.u.searchsorted(rows)
    edges = concat_ranges(starts, network.u.searchsorted(rows, "right") - starts)
    ends = rows.searchsorted(np.array([network.u[edges], network.v[edges]]))
    weights = None if network.weights is None else network.weights[edges]
    labels = graph.labels.rows.name(rows)
    alone = Network.unmarked(labels, ends, weights, len(rows), listed=True)
    part = replace(alone, directed=graph.is_directed).build()
    usable = None if graph.usable is None else graph.usable[edges][part.sources]
    return replace(part, usable=usable, distance=graph.distance)


def _near_within(graph: GraphData, rows: Array, columns: Array) -> Edges | None:
    """Return the near pairs among the given rows and columns, in their new numbering."""
    if graph.near is None:
        return None
    near = Edges(lookup(rows, graph.near.rows), lookup(columns, graph.near.columns))
    is_kept = (near.rows >= 0) & (near.columns >= 0)
    return Edges(near.rows[is_kept], near.columns[is_kept])


def _ranges_alone(graph: CompactData, rows: Array) -> CompactData:
    part = graph.rows.select(rows)
    if part.weights is not None and part.row_weights is None:
        weights = part.weights[concat_ranges(part.starts, part.lengths)]
        part = Intervals.with_weights(part.first, part.last, weights)
    if (usable := graph.rows.usable) is not None:
        starts = usable.row.searchsorted(rows)
        counts = usable.row.searchsorted(rows, "right") - starts
        kept = usable.select(concat_ranges(starts, counts))
        part = replace(part, usable=kept._replace(row=repeat_indices(counts).astype(np.int64)))
    labels = GraphLabels(Selected(rows, graph.labels.rows), _ForRows(graph.labels.columns, rows))
    return replace(graph, rows=part, pins=None, labels=labels)


class MatchingTotals(NamedTuple):
    """The figures of a matching, with one entry for each group."""

    size: Array
    weight: Array
    bound: Array
    status: Array


class RoundTotals(NamedTuple):
    """The figures of a schedule, with one entry for each group."""

    rounds: Array
    bound: Array
    status: Array


def matching_totals(solution: Solution, group_of_row: Array, count: int) -> MatchingTotals:
    """Split a solution's figures by group."""
    matching = unwrap(solution.matching)
    rows, columns, _ = matching.chosen
    weights = matching.graph.weights_of(rows, columns)

    is_integer = weights.dtype.kind == "i"
    # Only pins can be so negative.
    if is_integer and exact_sum(np.minimum(weights, 0)) < -INT64_MAX:
        raise InputError(
            f"the pins weigh too little for {option('totals')}; scale the weights down"
        )

    def sums(values: Array, some_rows: Array) -> Array:
        totals = np.zeros(count, values.dtype)
        np.add.at(totals, group_of_row[some_rows], values)
        return totals

    weight = sums(weights, rows)
    gaps = np.zeros_like(weight)
    if matching.gaps is not None and solution.status == "feasible":
        gaps = sums(matching.gaps.amounts, matching.gaps.rows)
    gain = sums(np.maximum(weights, 0), rows)  # bounds leave out pins of negative weight
    proved: Array | None = gain
    if solution.status != "certified":
        problem, proof = problem_and_proof(matching, solution.cover)
        of_basis = group_of_row
        if matching.graph.is_directed and count > 1:  # the proof is about the undirected edges
            of_basis = group_of_row[
                problem.basis.labels.rows.index(np.arange(problem.basis.row_count))
            ]
        proved = None if proof is None else proof.bounds_by_group(problem, of_basis, count)
    status = status_of(gain, math.inf if proved is None else proved, gain + gaps)
    return MatchingTotals(
        np.bincount(group_of_row[rows], minlength=count), weight, weight + gaps, status
    )


def match_each_graph(
    graph: GraphData, group_of_row: Array, count: int, time_limit: float | None
) -> MatchingTotals:
    """Match each graph of a disjoint union of unweighted graphs.

    All are first tried in one batch. Each that remains unsolved then gets the whole time limit.
    """
    size, is_solved = np.zeros(count, np.int64), np.zeros(count, bool)
    if not graph.has_own_conflicts:
        edge_list = to_edge_list(graph)
        network = edge_list.augmented_graph
        found = match_each(network, edge_list.graph_of_vertex, count, stages().batch_work)
        rows, columns = network.pairs_of(np.flatnonzero(found.is_chosen))
        check(Problem(edge_list), UncheckedPairs(rows, columns, str))
        size, is_solved = np.bincount(group_of_row[rows], minlength=count), found.is_solved
    bound = size.copy()
    for group, part in _each_alone(graph, group_of_row, ~is_solved):
        parts = decompose(part, general=True)
        solution = checked(solve_parts(parts, Deadline(time_limit), with_cover=False))
        size[group], bound[group] = len(solution.matching), solution.bound
    return MatchingTotals(size, size, bound, status_of(size, math.inf, bound))


def round_totals(
    graph: GraphData,
    group_of_row: Array,
    count: int,
    request: ScheduleRequest,
    *,
    prove: bool = False,
) -> RoundTotals:
    """Schedule each group separately.

    Groups of ranges share the time limit, while each graph of a family gets all of it.
    """
    verdicts, is_unsolved = np.zeros((3, count), np.int64), np.ones(count, bool)
    has_graphs = graph.graph_starts is not None
    is_batched = has_graphs and not prove and not graph.has_own_conflicts
    if is_batched and request.mode is SearchMode.FULL and request.each == "pair":
        is_unsolved = _schedule_small_graphs(
            to_edge_list(graph), group_of_row, checked_cap(request.most), verdicts
        )
    for group, part in _each_alone(graph, group_of_row, is_unsolved):
        fraction = min(2 / (count - group), 1)
        deadline = request.deadline.anew() if has_graphs else request.deadline.share(fraction)
        found = find_schedule(part, replace(request, deadline=deadline))
        verdicts[:, group] = (with_search_proof(found, deadline) if prove else found).verdict
    rounds, proved, bound = verdicts
    return RoundTotals(rounds, bound, status_of(rounds, proved, bound))


def _schedule_small_graphs(
    graph: EdgeListData[Any], group_of_row: Array, most: int | None, verdicts: Array
) -> Array:
    """Fill in the verdicts of the graphs that one batch solves. Return a mask of the others."""
    network = graph.augmented_graph
    found = schedule_each(
        network, graph.graph_of_vertex, verdicts.shape[1], stages().batch_work, most
    )
    is_served = (network.positive_weights > 0) & found.is_solved[graph.graph_of_vertex[network.u]]
    if not found.is_solved.all():
        graph = replace(graph, usable=is_served[: graph.edge_count])
    edges = np.flatnonzero(is_served)
    rounds = Colouring(*network.pairs_of(edges), found.colours[edges])
    crowded = np.flatnonzero(is_served & found.is_chosen)
    lengths, proved = check_each(graph, group_of_row, rounds, crowded, most)
    verdicts[:2, : len(lengths)] = lengths, proved
    verdicts[2] = np.maximum(verdicts[1], found.bounds)
    return ~found.is_solved


def _each_alone(
    graph: GraphData, group_of_row: Array, is_wanted: Array
) -> Iterator[tuple[int, GraphData]]:
    """Yield the wanted groups as separate graphs, and hide the progress within each."""
    by_group = sort_keys(group_of_row)
    indptr = indptr_from_counts(np.bincount(group_of_row, minlength=len(is_wanted)))
    for group in np.flatnonzero(is_wanted).tolist():
        report("Searching each group", group / len(is_wanted))
        rows = by_group.source(np.arange(indptr[group], indptr[group + 1]))
        with quietly():
            yield group, rows_alone(graph, rows)
