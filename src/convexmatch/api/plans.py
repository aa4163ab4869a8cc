"""Judge somebody's own plan: every fault, or how far it is from the best."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from convexmatch.api.checking_rounds import rows_with_usable_edges
from convexmatch.api.scheduling import plan_rounds
from convexmatch.api.solving import solve
from convexmatch.api.translating import named_network
from convexmatch.api.verifying import check_pairs, check_plan, missing_pins
from convexmatch.check.clashes import clashes
from convexmatch.check.matching import Claim, same_weight
from convexmatch.errors import CertificateError
from convexmatch.records.base import GraphRecord
from convexmatch.records.compact import CompactRecord
from convexmatch.records.listed import OrdinaryRecord
from convexmatch.results.matching import Solution
from convexmatch.runtime.arrays import Array, Number, distinct, first_true
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.sorting import order_by
from convexmatch.runtime.text import counted

MOST_FAULTS = 100
_SEARCH_SECONDS = 10


class Fault(NamedTuple):
    """What is wrong, in a word and in a sentence; and the pairs at fault, by place in the plan."""

    kind: str
    text: str
    one: int | None = None
    other: int | None = None


class Assessment(NamedTuple):
    """A valid plan's weight, whether none is heavier, and the best that a short search finds."""

    weight: Number
    is_best: bool
    best: Solution


class RoundsAssessment(NamedTuple):
    """A valid plan's rounds, a checked bound, and the rounds of a schedule found at once."""

    rounds: int
    bound: int
    enough: int


def faults_of(graph: GraphRecord, plan: Claim, rounds: Array | None) -> list[Fault]:
    """All the faults, or more than MOST_FAULTS of them. Pairs in different rounds do not clash."""
    status = graph.edge_status(plan.rows, plan.columns)
    faults = []
    for pair in np.flatnonzero(~status.usable)[: MOST_FAULTS + 1].tolist():
        if status.is_edge[pair]:
            kind, problem = "ruled out", "is ruled out by a guard, a pin or a ban"
        else:
            kind, problem = "no edge", f"is no edge: {graph.why_no_edge}"
        faults.append(Fault(kind, f"the pair {plan.show(pair)} {problem}", pair))
    for pin in missing_pins(graph, plan, MOST_FAULTS + 1):
        faults.append(Fault("pin missing", f"the pinned pair {pin} is missing"))
    edges = np.flatnonzero(status.is_edge)
    rounds = None if rounds is None else rounds[edges]
    found = clashes(graph.arrays, plan.rows[edges], plan.columns[edges], MOST_FAULTS, rounds)
    if rounds is not None:
        found = found[np.argsort(rounds[found[:, 0]], kind="stable")]
    for one, other in edges[found[: MOST_FAULTS + 1]].tolist():
        text = f"the {graph.noun('pair')}s {plan.show(one)} and {plan.show(other)} interfere"
        faults.append(Fault("clash", text, one, other))
    return faults


def assess_rounds(graph: GraphRecord, plan: Claim, rounds: Array) -> RoundsAssessment:
    """Raise unless a plan with no clash meets each demand, or serves each row once."""
    turns = np.bincount(plan.rows, minlength=graph.row_count)
    has_rows = not (isinstance(graph, OrdinaryRecord) or graph.weighted)
    each: Literal["pair", "row"] = "pair"
    if has_rows and turns.max(initial=0) <= 1:
        each = "row"
        due = rows_with_usable_edges(graph)
        if (row := first_true(due & (turns == 0))) is not None:
            if graph.has_nodes:
                raise CertificateError(f"no edges interfere, but {_unserved_pairs(graph, plan)}")
            raise CertificateError(
                f"no pairs interfere, but {int(due.sum() - turns.sum()):,} of "
                f"{counted(int(due.sum()), 'row')} have no turn, first {graph.row_name(row)}"
            )
    elif problem := _unserved_pairs(graph, plan):
        if has_rows and not graph.has_nodes:
            row = int(turns.argmax())
            problem += f". For one turn a row, {graph.row_name(row)} has {turns[row]}"
        raise CertificateError(f"no {graph.noun('pair')}s interfere, but {problem}")
    best = plan_rounds(graph, each, Deadline.linear_work_only())
    check_plan(best.graph, best)
    enough = int(best.rounds.numbers.max(initial=-1)) + 1
    return RoundsAssessment(len(distinct(rounds)), best.checked_bound, enough)


def _unserved_pairs(graph: GraphRecord, plan: Claim) -> str | None:
    """How a plan falls short of all pairs. The edges of long rows are only counted."""
    if isinstance(graph, CompactRecord) and not graph.weighted:
        order = order_by(plan.rows, plan.columns)
        repeats = (np.diff(plan.rows[order]) == 0) & (np.diff(plan.columns[order]) == 0)
        due = graph.rows.usable_edge_count
        missing = due - len(order) + int(repeats.sum())
        return f"{missing:,} of {counted(due, 'pair')} have no turn" if missing else None
    whole = graph.by_edges()
    network = named_network(whole)
    demands = network.edges.gains
    edges = whole.edges_at(*graph.vertex_indices(plan.rows, plan.columns))
    is_short = np.bincount(edges, minlength=len(demands)) < demands
    if not is_short.any():
        return None
    lack = "too few turns" if graph.weighted else "no turn"
    count, pairs = int(is_short.sum()), counted(int(np.count_nonzero(demands)), graph.noun("pair"))
    return f"{count:,} of {pairs} have {lack}, first {network.describe(int(is_short.argmax()))}"


def assess(graph: GraphRecord, plan: Claim) -> Assessment:
    """Compare a valid plan with the best."""
    weight = check_pairs(graph, plan)
    best = solve(graph, general=True, time_limit=_SEARCH_SECONDS)
    is_best = weight >= best.bound or same_weight(weight, best.bound, graph.row_count)
    return Assessment(weight, is_best, best)
