"""The answer for each group of a graph, whose groups share no vertex."""

import math
from typing import Literal, NamedTuple

import numpy as np

from convexmatch.api.scheduling import find_schedule
from convexmatch.check.verdict import Verdict, status_of
from convexmatch.errors import InputError
from convexmatch.graphs.subgraphs import rows_alone
from convexmatch.records.base import GraphRecord, unwrap
from convexmatch.results.matching import Solution, problem_and_proof
from convexmatch.runtime.arrays import INT64_MAX, Array, exact_sum, offsets_of
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.progress import quietly, report
from convexmatch.runtime.sorting import sort_keys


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
        proved = None if proof is None else proof.bounds_by_group(problem, group_of_row, count)
    status = status_of(gain, math.inf if proved is None else proved, gain + gaps)
    return MatchingTotals(
        np.bincount(group_of_row[rows], minlength=count), weight, weight + gaps, status
    )


def round_totals(
    graph: GraphRecord,
    group_of_row: Array,
    count: int,
    each: Literal["pair", "row"],
    deadline: Deadline | None,
    most: int | None,
) -> tuple[RoundTotals, Verdict]:
    """Schedule each group alone. Return their totals, and the verdict on all side by side."""
    verdicts = np.zeros((count, 3), np.int64)
    by_group = sort_keys(group_of_row)
    offsets = offsets_of(np.bincount(group_of_row, minlength=count))
    for group in range(count):
        report("Scheduling each group", group / count)
        part = rows_alone(graph, by_group.source(np.arange(offsets[group], offsets[group + 1])))
        share = deadline and deadline.share(min(2 / (count - group), 1))
        with quietly():
            verdicts[group] = find_schedule(part, each, share, most).verdict
    rounds, proved, bound = verdicts.T
    overall = Verdict(*verdicts.max(axis=0, initial=0).tolist())
    return RoundTotals(rounds, bound, status_of(rounds, proved, bound)), overall
