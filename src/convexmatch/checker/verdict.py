"""The only path from an answer to a status: check the answer and the proof, and compare them."""

import math
import sys
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias, cast

import numpy as np

from convexmatch.checker.colouring import check_colouring, colours_for_cap
from convexmatch.checker.matching import check_matching, same_weight, total
from convexmatch.checker.problem import Goal, Problem, Proof
from convexmatch.errors import CertificateError
from convexmatch.graphs.lookup import UncheckedPairs
from convexmatch.runtime.arrays import Array, Number
from convexmatch.runtime.messages import report

Status: TypeAlias = Literal["certified", "optimal", "feasible"]


class Verdict(NamedTuple):
    """The value of a valid answer, and bounds on the optimum.

    `proved` is the bound from the checked proof. `bound` is the tighter of that and any bound from
    a search.
    """

    value: Number
    proved: Number
    bound: Number

    @property
    def status(self) -> Status:
        """Certified if the value meets `proved`, optimal if it meets `bound`, or else feasible."""
        return cast(Status, status_of(*self).item())


def status_of(value: Any, proved: Any, bound: Any) -> Array:
    """Return the status for the fields of a verdict, which may be arrays over groups."""
    without_proof = np.where(value == bound, "optimal", "feasible")
    return np.where(value == proved, "certified", without_proof)


def check(
    problem: Problem, answer: Any, proof: Proof | None = None, searched: Number | None = None
) -> Verdict:
    """Check an answer and any proof against a problem. Raise CertificateError if either is wrong.

    The answer is an UncheckedPairs for a matching, and a Colouring for a schedule. `searched` is a
    bound from an exact search, which is taken on trust. It can make an answer optimal, but never
    certified.
    """
    report("Checking")
    problem = replace(problem)  # a copy, so that what the checkers cache on it is freed
    if proof is not None and proof.goal != problem.goal:
        raise CertificateError("the proof is for another question than the one that is asked")
    if problem.goal == "matching":
        verdict = _of_matching(problem, answer, proof, searched)
        is_sound = verdict.value <= verdict.bound
    else:
        colour_count = check_colouring(problem, answer)
        proved = max(0 if proof is None else int(proof.check(problem)), colours_for_cap(problem))
        verdict = Verdict(colour_count, proved, max(proved, searched or 0))
        is_sound = verdict.value >= verdict.bound
    if not is_sound:
        raise CertificateError(f"the answer, {verdict.value}, is better than the bound allows")
    return verdict


def require_certified(goal: Goal, verdict: Verdict) -> None:
    """Raise CertificateError unless the proof's bound equals the answer's value."""
    if verdict.status == "certified":
        return
    if goal != "matching":
        raise CertificateError(
            f"the proof shows that {verdict.proved:,} rounds are needed, "
            f"which does not prove {verdict.value:,} the fewest"
        )
    if verdict.proved == math.inf:
        raise CertificateError("it claims to be certified, but holds no cover")
    raise CertificateError(
        f"the cover does not prove the matching optimal: the matching has weight {verdict.value}, "
        f"but the cover allows {verdict.proved}"
    )


def _of_matching(
    problem: Problem, unchecked: UncheckedPairs, proof: Proof | None, searched: Number | None
) -> Verdict:
    """Check a matching and its proof.

    Proofs and searches leave out pinned edges of negative weight. Every answer contains those, so
    they are added to the bounds here.
    """
    graph = problem.graph
    weight = gain = check_matching(graph, unchecked)
    if graph.pins is not None:
        weights = graph.weights_of(unchecked.rows, unchecked.columns)
        gain = total(weights[(weights > 0) | ~np.isin(unchecked.rows, graph.pins.rows)])

    def with_pins(bound: Number) -> Number:
        if same_weight(gain, bound, graph.row_count):
            return weight
        raised = bound if gain == weight else weight + (bound - gain)
        return math.nextafter(raised, math.inf) if raised == weight else raised

    proved = math.inf
    if proof is not None:
        proved = with_pins(_as_weight(proof.check(problem), is_integer=isinstance(weight, int)))
    bound = proved if searched is None else min(proved, with_pins(searched))
    return Verdict(weight, proved, bound)


def _as_weight(bound: Number | Fraction, *, is_integer: bool) -> Number:
    """Convert an exact bound to a bound on a sum of weights, rounded down for integers."""
    if bound >= sys.float_info.max:
        return math.inf
    return math.floor(bound) if is_integer else float(bound)
