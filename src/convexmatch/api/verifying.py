"""Check an answer against a graph, which need not be the object that it was found for."""

import itertools
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from convexmatch.api.plans import goal_of_plan
from convexmatch.api.scheduling import refuse_pins
from convexmatch.check.certificate import write_matching, write_schedule
from convexmatch.check.problem import Problem, Proof
from convexmatch.check.translating import claim_from, claim_from_labels, problem_from
from convexmatch.check.verdict import check, require_certified
from convexmatch.core.rounds import Rounds
from convexmatch.errors import CertificateError, InputError
from convexmatch.graphs.adapters.any_graph import GraphLike, Weights, as_record, with_demands
from convexmatch.records.base import GraphRecord, unwrap
from convexmatch.records.sides import MISSING
from convexmatch.results.cliques import CliqueCover
from convexmatch.results.cover import ChainCover
from convexmatch.results.matching import InducedMatching, Solution, cover_record, problem_and_proof
from convexmatch.results.schedule import Schedule, ScheduleRecord
from convexmatch.runtime.arrays import first_true, owners
from convexmatch.runtime.messages import muted, warn


def verify_answer(
    graph: GraphLike,
    answer: Any,
    cover: ChainCover | CliqueCover | None,
    weight: Weights | None,
    demand: Weights | None,
    most: int | None,
) -> None:
    """Check a result of ours, plain pairs or plain rounds. Return, or raise CertificateError."""
    if cover is not None and not isinstance(cover, ChainCover | CliqueCover):
        raise InputError("cover must be a ChainCover; build one with ChainCover.from_pieces")
    is_asked_for_rounds = demand is not None or most is not None
    if isinstance(answer, Schedule):
        if cover is not None:
            raise InputError("a schedule carries its own proof; leave the cover out")
        _verify_schedule(graph, unwrap(answer), demand, most)
    elif cover is not None or isinstance(answer, Solution | InducedMatching):
        if is_asked_for_rounds:
            raise InputError("demand and most are for schedules, and this is a matching")
        _verify_matching(graph, answer, cover, weight)
    else:
        items = _as_list(answer)
        if is_asked_for_rounds or _are_rounds(graph, items):
            _verify_rounds(with_demands(graph, demand), items, demand is not None, most)
        else:
            _verify_matching(graph, items, None, weight)


def _as_list(items: Any) -> list[Any]:
    try:
        return list(items.tolist() if isinstance(items, np.ndarray) else items)
    except TypeError:
        raise CertificateError("give a list of (row, column) pairs, or of such lists") from None


def _are_rounds(graph: GraphLike, items: list[Any]) -> bool:
    """Whether items are lists of pairs. A pair of nodes that are tuples looks like one, too."""

    def is_collection(item: Any) -> bool:
        return isinstance(item, Collection) and not isinstance(item, str | bytes)

    if not items or not all(map(is_collection, items)):
        return False
    first = next((list(item) for item in items if len(item)), [])
    if not all(is_collection(pair) and len(pair) == 2 for pair in first):
        return False
    if set(map(len, items)) != {2} or not all(isinstance(pair, tuple) for pair in first):
        return True
    with muted():
        rows, columns = as_record(graph, None).find(first[:1], first[1:])
    return bool(rows[0] == MISSING and columns[0] == MISSING)


def _verify_rounds(
    graph: GraphRecord, rounds: list[Any], has_demands: bool, most: int | None
) -> None:
    listed = list(map(_as_list, rounds))
    claim = claim_from_labels(graph, itertools.chain.from_iterable(listed))
    claim.refuse_stray(first_true(~graph.edge_status(claim.rows, claim.columns).is_edge))
    plan = Rounds(claim.rows, claim.columns, owners(np.array([*map(len, listed)], np.int64)))
    goal = "pair" if has_demands else goal_of_plan(graph, plan)
    if goal == "pair":
        refuse_pins(graph)
    check(Problem(graph, goal, most=most, allows_repeats=True), plan)
    if goal == "row" and len(plan.rows) < graph.usable_edge_count:
        warn("these rounds were checked for one turn a row; they do not serve every pair")


def _verify_matching(
    graph: GraphLike, matching: Any, cover: ChainCover | CliqueCover | None, weight: Weights | None
) -> None:
    claims_proof = cover is not None
    claims_optimum = isinstance(matching, Solution) and matching.status == "optimal"
    if isinstance(matching, Solution):
        if cover is None:
            cover, claims_proof = matching.cover, matching.status == "certified"
        matching = matching.matching
    problem, proof = _with_cover(as_record(graph, weight), cover)
    if isinstance(matching, InducedMatching):
        given = unwrap(matching)
        claim = claim_from(problem.graph, given.graph, given.chosen.rows, given.chosen.columns)
    else:
        claim = claim_from_labels(problem.graph, matching)
    verdict = check(problem, claim, proof)
    if not claims_proof:
        if claims_optimum and verdict.status != "certified":
            warn_of_unproved_optimum()
        return
    try:
        require_certified(problem.goal, verdict)
    except CertificateError as error:
        if cover is None or not problem.graph.weighted or _is_for_weights(cover):
            raise
        hint = "this cover is for the graph without its weights (weight=None)"
        raise CertificateError(f"{error}; {hint}") from None


def _is_for_weights(cover: ChainCover | CliqueCover) -> bool:
    origin = cover_record(cover).graph
    return origin is not None and origin.weighted


def _with_cover(
    graph: GraphRecord, cover: ChainCover | CliqueCover | None
) -> tuple[Problem, Proof | None]:
    """Return the problem of the best matching in a graph, and the cover as a proof for it."""
    if cover is None:
        return Problem(graph), None
    record = cover_record(cover)
    problem = problem_from(graph, "matching", record.graph, record.arrangement)
    if record.graph is None or record.graph is problem.graph:
        return problem, record.proof
    return problem, record.proof.translated(record.graph, problem)


def _verify_schedule(
    graph: GraphLike, schedule: ScheduleRecord, demand: Weights | None, most: int | None
) -> None:
    origin, rounds = schedule.problem, schedule.rounds
    if demand is not None and origin.goal == "row":
        raise CertificateError("the schedule has one turn a row, and demands are for every pair")
    record = with_demands(graph, schedule.demand if demand is None else demand)
    problem = problem_from(record, origin.goal, origin.graph, origin.order)
    problem = replace(problem, most=most or origin.most)
    claim = claim_from(problem.graph, origin.graph, rounds.rows, rounds.columns)
    proof = schedule.proof.translated(origin.graph, problem)
    verdict = check(problem, Rounds(claim.rows, claim.columns, rounds.numbers), proof)
    if schedule.verdict.status == "certified":
        require_certified(problem.goal, verdict)
    elif schedule.verdict.status == "optimal" and verdict.status != "certified":
        warn_of_unproved_optimum()


def warn_of_unproved_optimum() -> None:
    """Warn that an answer has the status "optimal", which `verify` cannot confirm."""
    warn(
        "the answer is valid, but its status 'optimal' was not checked: that comes from a search, "
        "and the answer holds no proof of it"
    )


def certificate_of(result: Solution | Schedule) -> dict[str, Any]:
    """Return the content of a result's certificate."""
    if isinstance(result, Schedule):
        record = unwrap(result)
        return write_schedule(record.problem, record.rounds, record.proof, record.verdict)
    matching = unwrap(result.matching)
    problem, proof = problem_and_proof(matching, result.cover)
    return write_matching(problem, matching.chosen, proof, result.status)
