"""Check an answer against a graph, which need not be the object that it was found for."""

from collections.abc import Iterable
from typing import Any

from convexmatch.check.certificate import write_matching, write_schedule
from convexmatch.check.problem import Problem, Proof
from convexmatch.check.translating import claim_from, claim_from_labels, problem_from
from convexmatch.check.verdict import check, require_certified
from convexmatch.core.rounds import Rounds
from convexmatch.errors import CertificateError, InputError
from convexmatch.graphs.adapters.any_graph import GraphLike, as_record, with_demands
from convexmatch.records.base import GraphRecord, unwrap
from convexmatch.results.cliques import CliqueCover
from convexmatch.results.cover import ChainCover
from convexmatch.results.matching import InducedMatching, Solution, cover_record, problem_and_proof
from convexmatch.results.schedule import Schedule, ScheduleRecord


def verify(
    graph: GraphLike,
    matching: InducedMatching | Solution | Schedule | Iterable[tuple[Any, Any]],
    cover: ChainCover | CliqueCover | None = None,
    *,
    weight: str | None = "weight",
) -> None:
    """Check an answer without solving anything. Return, or raise `CertificateError`.

    `matching` is an `InducedMatching` or plain `(row, column)` labels. Without a cover, this
    checks only that it is an induced matching; with one, also that none is better. A `Solution`
    or a `Schedule` in its place is checked with the proof that it holds, for what it claims.

    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> cm.verify(graph, [(0, 0), (1, 2), (2, 4)], cm.min_chain_cover(graph))
    >>> cm.verify(graph, [(0, 1), (1, 2)])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    convexmatch.errors.CertificateError: the pairs (0, 1) and (1, 2) interfere: ...
    """
    if cover is not None and not isinstance(cover, ChainCover | CliqueCover):
        raise InputError("cover must be a ChainCover; build one with ChainCover.from_pieces")
    if isinstance(matching, Schedule):
        if cover is not None:
            raise InputError("a schedule carries its own proof; leave the cover out")
        _verify_schedule(graph, unwrap(matching))
        return
    claims_proof = cover is not None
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


def _verify_schedule(graph: GraphLike, schedule: ScheduleRecord) -> None:
    origin, rounds = schedule.problem, schedule.rounds
    record = with_demands(graph, schedule.demand)
    problem = problem_from(record, origin.goal, origin.graph, origin.order)
    claim = claim_from(problem.graph, origin.graph, rounds.rows, rounds.columns)
    proof = schedule.proof.translated(origin.graph, problem)
    verdict = check(problem, Rounds(claim.rows, claim.columns, rounds.numbers), proof)
    if schedule.verdict.status == "certified":
        require_certified(problem.goal, verdict)


def certificate_of(result: Solution | Schedule) -> dict[str, Any]:
    """Return the content of a result's certificate."""
    if isinstance(result, Schedule):
        record = unwrap(result)
        return write_schedule(record.problem, record.rounds, record.proof, record.verdict)
    matching = unwrap(result.matching)
    problem, proof = problem_and_proof(matching, result.cover)
    return write_matching(problem, matching.chosen, proof, result.status)
