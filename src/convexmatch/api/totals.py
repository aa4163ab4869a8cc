"""The answer for each group of a graph, whose groups share no vertex."""

from typing import Literal, NamedTuple

import numpy as np

from convexmatch.api.scheduling import plan_rounds
from convexmatch.api.verifying import check_plan
from convexmatch.errors import InputError
from convexmatch.graphs.subgraphs import rows_alone
from convexmatch.records.base import GraphRecord, unwrap, wrap
from convexmatch.results.cliques import CliqueCover
from convexmatch.results.matching import Solution
from convexmatch.results.schedule import Schedule
from convexmatch.runtime.arrays import INT64_MAX, Array, exact_sum, offsets_of
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.progress import quietly, report
from convexmatch.runtime.sorting import sort_keys


class MatchingTotals(NamedTuple):
    """By group."""

    size: Array
    weight: Array
    bound: Array
    status: Array


class RoundTotals(NamedTuple):
    """By group."""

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
    status = np.where(gaps > 0, "feasible", "optimal").astype("U9")
    if solution.status == "certified":
        status[:] = "certified"
    elif isinstance(solution.cover, CliqueCover) and is_whole:
        proof = unwrap(solution.cover)
        cliques, counts, exponent = proof.cover
        if exponent <= 0:
            allowed = sums(counts, proof.network.one[cliques.one_edge_each()]) >> -exponent
            status[allowed == sums(np.maximum(weights, 0), rows)] = "certified"
    return MatchingTotals(
        np.bincount(group_of_row[rows], minlength=count), weight, weight + gaps, status
    )


def round_totals(
    graph: GraphRecord,
    group_of_row: Array,
    count: int,
    each: Literal["pair", "row"],
    deadline: Deadline | None,
) -> RoundTotals:
    """Schedule each group alone: together, one would use as many rounds as any other needs."""
    totals = RoundTotals(
        np.zeros(count, np.int64), np.zeros(count, np.int64), np.empty(count, "U9")
    )
    by_group = sort_keys(group_of_row)
    offsets = offsets_of(np.bincount(group_of_row, minlength=count))
    for group in range(count):
        report("Scheduling each group", group / count)
        part = rows_alone(graph, by_group.source(np.arange(offsets[group], offsets[group + 1])))
        with quietly():
            plan = plan_rounds(part, each, deadline and deadline.share(min(2 / (count - group), 1)))
            check_plan(plan.graph, plan)
        result = wrap(Schedule, plan)
        totals.rounds[group], totals.bound[group] = len(result), result.bound
        totals.status[group] = result.status
    return totals
