"""Judge a plan that the user made: list its faults, or say how far it is from optimal."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from convexmatch.checker.matching import missing_pins
from convexmatch.checker.problem import Problem
from convexmatch.checker.renumber import renumbered_pairs
from convexmatch.checker.verdict import Verdict, check
from convexmatch.graphs.arrays.answers import Colouring
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.conflicts import conflicts, stated_reason
from convexmatch.graphs.describe import noun_for, why_no_edge
from convexmatch.graphs.lookup import UncheckedPairs
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.deadline import Deadline, SearchMode
from convexmatch.solver.colouring import ScheduleRequest, find_schedule, refuse_pins
from convexmatch.solver.decomposition import decompose
from convexmatch.solver.matching import checked, solve_parts

MAX_FAULTS = 100
_SEARCH_SECONDS = 10


class Fault(NamedTuple):
    """A fault's kind and message, and the positions in the plan of the pairs involved."""

    kind: str
    text: str
    pair: int | None = None
    other_pair: int | None = None


def faults_of(graph: GraphData, plan: UncheckedPairs, rounds: Array | None) -> list[Fault]:
    """Return all faults, or more than MAX_FAULTS. Pairs in different rounds do not conflict."""
    status = graph.edge_status(plan.rows, plan.columns)
    faults = []
    for pair in np.flatnonzero(~status.usable)[: MAX_FAULTS + 1].tolist():
        if status.is_edge[pair]:
            kind, problem = "ruled out", "is ruled out by a guard, a pin or a ban"
        else:
            kind, problem = "no edge", f"is not an edge: {why_no_edge(graph)}"
        faults.append(Fault(kind, f"the pair {plan.show(pair)} {problem}", pair))
    for pin in missing_pins(graph, plan, MAX_FAULTS + 1):
        faults.append(Fault("pin missing", f"the pinned pair {pin} is missing"))
    edges = np.flatnonzero(status.is_edge)
    rounds = None if rounds is None else rounds[edges]
    found = conflicts(graph, plan.rows[edges], plan.columns[edges], MAX_FAULTS, rounds)
    if rounds is not None:
        found = found[np.argsort(rounds[found[:, 0]], kind="stable")]
    for first, second in edges[found[: MAX_FAULTS + 1]].tolist():
        text = (
            f"the {noun_for(graph, 'pair')}s {plan.show(first)} and {plan.show(second)} interfere"
        )
        text += stated_reason(graph, plan.rows[[first, second]], plan.columns[[first, second]])
        faults.append(Fault("clash", text, first, second))
    return faults


def goal_of_plan(graph: GraphData, plan: Colouring) -> Literal["pair", "row"]:
    """Return the question that a plan of rounds, without demands, is taken to answer.

    For a graph of nodes, it is always every pair. For rows and columns, it is every pair if some
    row appears twice, and otherwise one pair of every row.
    """
    if graph.labels.has_nodes or np.bincount(plan.rows).max(initial=0) > 1:
        return "pair"
    return "row"


def assess_rounds(
    graph: GraphData, each: Literal["pair", "row"], plan: Colouring, most: int | None
) -> tuple[Verdict, int]:
    """Check a plan of rounds. Return its verdict, and the length of a quickly found schedule."""
    if each == "pair":
        refuse_pins(graph)
    # Check the plan alone first, since a faulty plan needs no bound.
    check(Problem(graph, each, most=most, allows_repeats=True), plan)
    best = find_schedule(graph, ScheduleRequest(each, most, SearchMode.LINEAR, Deadline()))
    unchecked = renumbered_pairs(best.graph, graph, plan.rows, plan.columns)
    rounds = Colouring(unchecked.rows, unchecked.columns, plan.colours)
    verdict = check(replace(best.problem, allows_repeats=True), rounds, best.proof)
    return verdict, int(best.verdict.value)


def assess_pairs(graph: GraphData, plan: UncheckedPairs) -> tuple[Verdict, bool]:
    """Check a plan of pairs. Return its verdict, and whether some matching reaches the bound."""
    deadline = Deadline(_SEARCH_SECONDS)
    best = solve_parts(decompose(graph, general=True), deadline, with_cover=True)
    return best.verdict_on(plan), checked(best).status != "feasible"
