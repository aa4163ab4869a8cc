"""The answer for each group of a graph, whose groups share no vertex."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from convexmatch.algorithms.bit_sets.small_graphs import match_each, schedule_each
from convexmatch.api.scheduling import checked_cap, find_schedule
from convexmatch.api.solving import checked, solve_parts
from convexmatch.check.matching import Claim
from convexmatch.check.problem import Problem
from convexmatch.check.side_by_side import check_each
from convexmatch.check.verdict import check, status_of
from convexmatch.core.rounds import Rounds
from convexmatch.errors import InputError
from convexmatch.graphs.decomposition import decompose
from convexmatch.graphs.subgraphs import rows_alone
from convexmatch.records.base import GraphRecord, unwrap
from convexmatch.records.listed import ListedRecord
from convexmatch.results.matching import Solution, problem_and_proof
from convexmatch.runtime.arrays import INT64_MAX, Array, exact_sum, offsets_of
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.progress import quietly, report
from convexmatch.runtime.sorting import sort_keys

_BUDGET = 25_000_000  # the work for one small graph, before it gets a search of its own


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
    """What a solution says of each group."""
    matching = unwrap(solution.matching)
    rows, columns, _ = matching.chosen
    weights = matching.graph.weights_of(rows, columns)

    is_whole = weights.dtype.kind == "i"
    if is_whole and exact_sum(np.minimum(weights, 0)) < -INT64_MAX:  # only pins can do that
        raise InputError("the pins weigh too little for --totals; scale the weights down")

    def sums(values: Array, some_rows: Array) -> Array:
        totals = np.zeros(count, values.dtype)
        np.add.at(totals, group_of_row[some_rows], values)
        return totals

    weight = sums(weights, rows)
    gaps = np.zeros_like(weight)
    if matching.gaps is not None and solution.status == "feasible":
        gaps = sums(matching.gaps.amounts, matching.gaps.rows)
    gain = sums(np.maximum(weights, 0), rows)  # bounds leave out the pins that weigh less than 0
    proved: Array | None = gain
    if solution.status != "certified":
        problem, proof = problem_and_proof(matching, solution.cover)
        of_basis = group_of_row
        if matching.graph.is_directed and count > 1:  # the proof is about its edges
            of_basis = group_of_row[
                problem.basis.row_side.index(np.arange(problem.basis.row_count))
            ]
        proved = None if proof is None else proof.bounds_by_group(problem, of_basis, count)
    status = status_of(gain, math.inf if proved is None else proved, gain + gaps)
    return MatchingTotals(
        np.bincount(group_of_row[rows], minlength=count), weight, weight + gaps, status
    )


def match_each_graph(
    graph: GraphRecord, group_of_row: Array, count: int, time_limit: float | None
) -> MatchingTotals:
    """Match each of several unweighted graphs. One that is not soon settled gets the time limit."""
    listed = graph.by_edges()
    found = match_each(listed.network, listed.graph_of_vertex, count, _BUDGET)
    rows, columns = listed.network.pairs_of(np.flatnonzero(found.is_chosen))
    check(Problem(listed), Claim(rows, columns, str))
    size = np.bincount(group_of_row[rows], minlength=count)
    bound = size.copy()
    for group, part in _each_alone(graph, group_of_row, ~found.is_settled):
        parts = decompose(part, general=True)
        solution = checked(solve_parts(parts, Deadline(time_limit), with_cover=False))
        size[group], bound[group] = len(solution.matching), solution.bound
    return MatchingTotals(size, size, bound, status_of(size, math.inf, bound))


def round_totals(
    graph: GraphRecord,
    group_of_row: Array,
    count: int,
    each: Literal["pair", "row"],
    deadline: Deadline | None,
    most: int | None,
) -> RoundTotals:
    """Schedule each group alone. Groups share a time limit, and graphs each have all of it."""
    verdicts, is_open = np.zeros((3, count), np.int64), np.ones(count, bool)
    has_graphs = graph.graph_starts is not None
    if has_graphs and deadline is not None and each == "pair":
        is_open = _schedule_small_graphs(
            graph.by_edges(), group_of_row, checked_cap(most), verdicts
        )
    for group, part in _each_alone(graph, group_of_row, is_open):
        share = min(2 / (count - group), 1)
        own = deadline and (deadline.anew() if has_graphs else deadline.share(share))
        verdicts[:, group] = find_schedule(part, each, own, most).verdict
    rounds, proved, bound = verdicts
    return RoundTotals(rounds, bound, status_of(rounds, proved, bound))


def _schedule_small_graphs(
    graph: ListedRecord[Any], group_of_row: Array, most: int | None, verdicts: Array
) -> Array:
    """Fill in the verdicts of the graphs that one loop settles. Return which are left open."""
    network = graph.network
    found = schedule_each(network, graph.graph_of_vertex, verdicts.shape[1], _BUDGET, most)
    is_served = (network.gains > 0) & found.is_settled[graph.graph_of_vertex[network.one]]
    if not found.is_settled.all():
        graph = replace(graph, usable=is_served[: graph.edge_count])
    edges = np.flatnonzero(is_served)
    rounds = Rounds(*network.pairs_of(edges), found.rounds[edges])
    crowded = np.flatnonzero(is_served & found.is_chosen)
    lengths, proved = check_each(graph, group_of_row, rounds, crowded, most)
    verdicts[:2, : len(lengths)] = lengths, proved
    verdicts[2] = np.maximum(verdicts[1], found.bounds)
    return ~found.is_settled


def _each_alone(
    graph: GraphRecord, group_of_row: Array, is_wanted: Array
) -> Iterator[tuple[int, GraphRecord]]:
    """Yield some groups as graphs of their own, and show no progress from within one."""
    by_group = sort_keys(group_of_row)
    offsets = offsets_of(np.bincount(group_of_row, minlength=len(is_wanted)))
    for group in np.flatnonzero(is_wanted).tolist():
        report("Searching each group", group / len(is_wanted))
        rows = by_group.source(np.arange(offsets[group], offsets[group + 1]))
        with quietly():
            yield group, rows_alone(graph, rows)
