"""Write and check the content of a certificate: a question, an answer, claims and a proof."""

import math
from typing import Any, NamedTuple, cast

from convexmatch.checker.fields import Section
from convexmatch.checker.matching import same_weight
from convexmatch.checker.problem import Goal, Problem, Proof, StoredProof
from convexmatch.checker.proofs.bottlenecks import Bottleneck, RowBottleneck
from convexmatch.checker.proofs.chain_cover import PiecesProof
from convexmatch.checker.proofs.clique_cover import CliquesProof
from convexmatch.checker.proofs.level_cover import LevelsProof
from convexmatch.checker.proofs.shares import DualWeightsProof
from convexmatch.checker.proofs.step_cover import StepsProof
from convexmatch.checker.verdict import Status, Verdict, check, require_certified
from convexmatch.errors import CertificateError, InputError, option
from convexmatch.graphs.arrays.adjacency import ConvexOrdering
from convexmatch.graphs.arrays.answers import Colouring, Matching
from convexmatch.graphs.arrays.covers import Chains
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.lookup import UncheckedPairs
from convexmatch.runtime.arrays import Number

# Every kind of proof up to version 4. A certificate is read by the first kind that fits it.
PROOFS: tuple[type[StoredProof], ...] = (
    StepsProof,
    LevelsProof,
    PiecesProof,
    CliquesProof,
    Bottleneck,
    DualWeightsProof,
    RowBottleneck,
)


class Findings(NamedTuple):
    """The result of checking a certificate: its question, its status, and its checked figures."""

    goal: Goal
    status: Status
    facts: dict[str, Number]


def chain_proof(chains: Chains) -> Proof:
    """Wrap a chain cover in the kind of proof that suits its storage form."""
    kind: Any = next(kind for kind in PROOFS if kind.key == chains.form)
    proof: Proof = kind(chains)
    return proof


def write_matching(
    problem: Problem, pairs: Matching, proof: StoredProof | None, status: Status
) -> dict[str, Any]:
    """Return the fields of a matching's certificate."""
    rows, columns = problem.graph.labels.to_stored(pairs.rows, pairs.columns)
    content = {
        "version": 1 if proof is None else proof.version,
        "kind": "matching",
        "status": status,
        "size": len(rows),
        "weight": pairs.weight,
        "pairs": {"row": rows, "column": columns},
    }
    content |= _write_question(problem)
    if proof is None:
        return content
    return content | _write_order(problem) | proof.write(problem)


def write_schedule(
    problem: Problem, colouring: Colouring, proof: StoredProof, verdict: Verdict
) -> dict[str, Any]:
    """Return the fields of a schedule's certificate."""
    content: dict[str, Any] = {"version": proof.version, "kind": "schedule"}
    content["rounds"] = verdict.value
    if problem.graph.weighted:
        content |= {"version": 3, "demands": True}
    if not problem.is_convex:
        content |= {"version": 3, "kind": "colouring", "each": problem.goal}
    elif problem.goal == "row":
        content["kind"] = "turns"
    content |= _write_question(problem)
    if content["kind"] != "schedule" or problem.most is not None:
        content["bound"] = verdict.proved
    pairs = problem.write_edges(colouring.rows, colouring.columns) | {"round": colouring.colours}
    return content | _write_order(problem) | {"pairs": pairs} | proof.write(problem)


def _write_question(problem: Problem) -> dict[str, Any]:
    """Return the fields for arcs and for a cap on the pairs in a round, which need version 4."""
    fields: dict[str, Any] = {}
    if problem.graph.is_directed:
        fields |= {"version": 4, "directed": True}
    if problem.most is not None:
        fields |= {"version": 4, "most": problem.most}
    return fields


def _write_order(problem: Problem) -> dict[str, Any]:
    return {} if problem.order is None else {"order": vars(problem.order)}


def check_certificate(
    graph: GraphData, certificate: Section, *, demands: bool = False, most: int | None = None
) -> Findings:
    """Check every claim that a certificate makes about this graph, or raise CertificateError.

    With `demands`, the question is a schedule of pairs whose demands are the graph's weights.
    """
    goal = _read_goal(certificate)
    _require_same_question(graph, certificate, goal, demands, most)
    order = _read_order(certificate)
    if goal == "matching":
        return _check_matching(Problem.in_order(graph, goal, order), certificate)
    graph = graph if demands else graph.unweighted()
    return _check_schedule(Problem.in_order(graph, goal, order, most), certificate)


def _require_same_question(
    graph: GraphData, certificate: Section, goal: Goal, demands: bool, most: int | None
) -> None:
    """Raise InputError if the certificate's demands, directions or cap differ from the caller's."""
    name = certificate.source
    if certificate.content.get("demands") and not demands:
        raise InputError(f"{name} is a schedule with demands; name them with {option('demand')}")
    if certificate.content.get("directed") and not graph.is_directed:
        raise InputError(f"{name} is for a directed graph; give {option('directed', True)}")
    if "most" in certificate and certificate.number("most") != most:
        cap = certificate.number("most")
        raise InputError(
            f"{name} is a schedule with a cap on its rounds; give {option('most', cap)}"
        )
    if demands and goal != "pair":
        raise InputError(f"{option('demand')} is for schedules of pairs, and {name} is none")
    if most is not None and goal == "matching":
        raise InputError(f"{option('most')} is for schedules, and {name} is none")


def _read_order(certificate: Section) -> ConvexOrdering | None:
    if "order" not in certificate:
        return None
    section = certificate.section("order")
    return ConvexOrdering(*section.integers("rows"), *section.integers("columns"))


def _read_goal(certificate: Section) -> Goal:
    kind = certificate.choice("kind", "matching", "schedule", "turns", "colouring")
    if kind == "colouring":
        return cast(Goal, certificate.choice("each", "pair", "row"))
    goals: dict[str, Goal] = {"matching": "matching", "schedule": "pair", "turns": "row"}
    return goals[kind]


def _read_proof(problem: Problem, certificate: Section) -> Proof | None:
    for kind in PROOFS:
        is_known = kind.version <= certificate.number("version")
        if is_known and kind.goal == problem.goal and kind.key in certificate:
            return kind.read(problem, certificate)
    return None


def _check_matching(problem: Problem, certificate: Section) -> Findings:
    status = certificate.choice("status", "certified", "optimal", "feasible")
    size, weight = certificate.number("size"), certificate.number("weight")
    rows, columns = certificate.section("pairs").integers("row", "column")
    ids = problem.graph.labels.from_stored(rows, columns)
    unchecked = UncheckedPairs(*ids, lambda pair: f"(row {rows[pair]}, column {columns[pair]})")
    proof = _read_proof(problem, certificate)
    verdict = check(problem, unchecked, proof)
    if status == "certified":
        require_certified(problem.goal, verdict)
    if size != len(rows) or not same_weight(verdict.value, weight, len(rows)):
        raise CertificateError(
            f"it claims {size} pairs of weight {weight}, "
            f"but it lists {len(rows)} pairs of weight {verdict.value}"
        )
    facts = {"size": size, "weight": verdict.value}
    if verdict.value < verdict.proved < math.inf:
        facts["bound"] = verdict.proved
    return Findings(problem.goal, verdict.status, facts)


def _check_schedule(problem: Problem, certificate: Section) -> Findings:
    kind, claimed = certificate.content["kind"], certificate.number("rounds")
    pairs = certificate.section("pairs")
    _, _, colours = pairs.integers("row", "column", "round")
    proof = _read_proof(problem, certificate)
    if proof is None:
        raise certificate.damaged("shares" if kind == "turns" else "bottleneck", "is missing")
    verdict = check(problem, Colouring(*problem.read_edges(pairs), colours), proof)
    if verdict.value != claimed:
        raise CertificateError(f"it claims {claimed} rounds, but it lists {verdict.value}")
    facts = {"rounds": verdict.value}
    if kind == "schedule" and "most" not in certificate:  # it then claims to be optimal
        require_certified(problem.goal, verdict)
    elif (bound := certificate.number("bound")) != verdict.proved and not (
        bound < verdict.proved and problem.most is not None and "most" not in certificate
    ):
        raise CertificateError(f"it claims the bound {bound}, but its proof shows {verdict.proved}")
    else:
        facts["bound"] = verdict.proved
    return Findings(problem.goal, verdict.status, facts)
