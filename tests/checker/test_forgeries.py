"""All checkers as one: whatever a certificate gets past them must be true by brute force.

Each case is a small graph, with an honest certificate for each question. Every field of those is
altered in turn, and every proof is offered for every other question and for other restrictions.
"""

from __future__ import annotations

import ast
import inspect
import itertools
import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from small_cases import FAMILIES, LINE

import convexmatch as cm
from convexmatch.api.verify import certificate_bytes
from convexmatch.checker.batch import check_each
from convexmatch.checker.certificate import (
    PROOFS,
    _read_goal,
    _read_order,
    _read_proof,
    check_certificate,
)
from convexmatch.checker.fields import Section
from convexmatch.checker.order import check_order
from convexmatch.checker.problem import Problem
from convexmatch.checker.proofs.chain_cover import PiecesProof
from convexmatch.checker.proofs.clique_cover import CliquesProof
from convexmatch.checker.verdict import check, require_certified
from convexmatch.graphs.arrays.adjacency import ConvexOrdering
from convexmatch.graphs.arrays.answers import NO_EDGES
from convexmatch.graphs.arrays.covers import Cliques, Pieces, WeightedCliques
from convexmatch.graphs.lookup import UncheckedPairs
from convexmatch.graphs.wrapper import unwrap

CHECKER = Path(cm.__file__).with_name("checker")
FOR_VERSION_5 = {"searched.py", "same_problem.py"}  # these have their own tests
PROOF_FIELDS = ("pieces", "levels", "steps", "cliques", "bottleneck", "shares", "order", "bound")


def certificates_of(case):
    """Yield an honest certificate for each question that the graph can be asked."""
    results = [] if case.most else [cm.solve(case.graph, general=True, prove=True)]
    if not case.pins:
        results.append(cm.schedule(case.graph, general=True, most=case.most))
    if unwrap(case.graph).weighted:
        results.append(cm.schedule(case.graph, general=True, demand="weight", most=case.most))
    if case.is_bipartite:
        results.append(cm.schedule(case.graph, general=True, each="row"))
    for result in results:
        yield json.loads(b"".join(certificate_bytes(result, standalone=False)))


def altered(value):
    """Yield copies of a field with one thing changed."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield {name: kept for name, kept in value.items() if name != key}
            yield from (value | {key: change} for change in altered(inner))
        lists = {key: inner for key, inner in value.items() if isinstance(inner, list)}
        for at in range(max(map(len, lists.values()), default=0)):
            yield value | {key: inner[:at] + inner[at + 1 :] for key, inner in lists.items()}
            yield value | {key: inner + inner[at : at + 1] for key, inner in lists.items()}
    elif isinstance(value, list):
        for at, item in enumerate(value):
            changes = [item - 1, item + 1] + ([*altered(item)] if at == 0 else [])
            yield from ([*value[:at], change, *value[at + 1 :]] for change in changes)
    elif isinstance(value, str):
        yield from {
            "matching",
            "schedule",
            "turns",
            "colouring",
            "pair",
            "row",
            "certified",
            "optimal",
        }
    else:
        yield from (value - 1, value + 1, value - 9, value + 0.5, 2**62)


def pairs_in(case, certificate):
    """The answer's pairs in the case's own numbers."""
    pairs = zip(certificate["pairs"]["row"], certificate["pairs"]["column"], strict=True)
    if not case.is_bipartite:
        return [pair if unwrap(case.graph).is_directed else tuple(sorted(pair)) for pair in pairs]
    if certificate["kind"] == "matching" or "order" not in certificate:
        return list(pairs)
    order, row_count = certificate["order"], unwrap(case.graph).row_count
    ends = [sorted([order["rows"][row], order["columns"][column]]) for row, column in pairs]
    return [(row, column - row_count) for row, column in ends]


def is_accepted(case, certificate, demands):
    """Check a certificate, and assert that all it is accepted for is true."""
    try:
        found = check_certificate(
            unwrap(case.graph), Section("c", certificate), demands=demands, most=case.most
        )
    except (cm.CertificateError, cm.InputError):
        return False
    pairs = pairs_in(case, certificate)
    if found.goal == "matching":
        assert not demands
        assert case.is_round(pairs)
        assert set(case.pins) <= set(pairs)
        assert found.facts["weight"] == sum(map(case.weights.get, pairs))
        assert found.facts.get("bound", case.heaviest) >= case.heaviest
        assert found.status == "feasible" or found.facts["weight"] == case.heaviest
        return True
    question, numbers = "demand" if demands else found.goal, certificate["pairs"]["round"]
    for number in set(numbers):
        assert case.is_round(
            [pair for pair, at in zip(pairs, numbers, strict=True) if at == number]
        )
    assert all(
        pair in job for pair, job in zip(sorted(pairs), sorted(case.jobs(question)), strict=True)
    )
    assert found.facts["rounds"] == len(set(numbers))
    assert case.most is None or max(Counter(numbers).values()) <= case.most
    assert found.facts.get("bound", 0) <= case.fewest(question)
    assert found.status == "feasible" or len(set(numbers)) == case.fewest(question)
    return True


def forge_family(cases):
    """Try every forgery of a family. Return how many were accepted, and how many rejected."""
    verdicts = Counter()
    honest = [(case, certificate) for case in cases for certificate in certificates_of(case)]
    for case, certificate in honest:
        demands = "demands" in certificate
        assert is_accepted(case, certificate, demands)
        verdicts.update(is_accepted(case, forged, demands) for forged in altered(certificate))
        answer = {key: value for key, value in certificate.items() if key not in PROOF_FIELDS}
        for _, other in honest:
            swapped = answer | {key: other[key] for key in PROOF_FIELDS if key in other}
            for forged, demands in itertools.product(
                [other, swapped | {"version": 4}], [False, True]
            ):
                verdicts[is_accepted(case, forged, demands)] += 1
    return verdicts[True], verdicts[False]


def forge_the_rest():
    """Try the forgeries that take more than one change, or that no file can hold."""
    line, kite = unwrap(LINE), unwrap(FAMILIES["nodes"][0].graph)
    ring = unwrap(FAMILIES["edges"][3].graph)
    nothing, rounds = UncheckedPairs(*NO_EDGES, str), unwrap(cm.schedule(LINE))
    wide = cm.Graph.from_edges([(0, 1), (0, 2), (1, 2)], [1e300, 1, 1])

    def by_cliques(graph, cliques, counts):
        cover = WeightedCliques(cliques, np.array(counts), 0)
        check(Problem(graph), nothing, CliquesProof(cover))

    def with_pieces(*pieces):
        check(Problem(line), nothing, PiecesProof(Pieces(*np.array(pieces).T)))

    attempts = [
        lambda: check(Problem(line), nothing, rounds.proof),
        lambda: check(rounds.problem, rounds.colouring, searched=99),
        lambda: require_certified("matching", check(Problem(line), nothing)),
        lambda: by_cliques(kite, Cliques.around(np.array([99])), [1]),
        lambda: by_cliques(kite, Cliques.listing(np.array([2]), np.array([0, 0])), [1]),
        lambda: by_cliques(unwrap(wide), Cliques.around(np.array([0])), [1]),
        lambda: with_pieces((0, 0, 0, 1), (1, 1, 1, 3), (1, 2, 3, 4)),
        lambda: cm.verify(LINE, [0]),
        lambda: check_each(line, np.zeros(3, int), rounds.colouring, np.array([0]), most=1),
        lambda: cm.verify(cm.ConvexGraph([0], [10**9]), cm.schedule(cm.ConvexGraph([0], [1]))),
        lambda: Problem.in_order(line, "matching", ConvexOrdering(np.array([0]), np.array([3]))),
        lambda: check_order(ring, np.array([0, 1])),
        lambda: check_order(ring, np.array([0, 1, 1])),
        lambda: check_order(ring, np.array([0, 1, 2])),
    ]
    for attempt in attempts:
        with pytest.raises(cm.CertificateError):
            attempt()


def rejections_in_the_source():
    """Each place in the checkers at which a CertificateError is made."""
    for path in CHECKER.rglob("*.py"):
        if path.name in FOR_VERSION_5:
            continue
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "CertificateError":
                yield path.name, node.lineno


@pytest.mark.slow
def test_only_true_claims_are_accepted_and_every_rejection_is_reached(monkeypatch):
    reached = set()

    def note_place(error, message):
        caller = inspect.currentframe().f_back
        reached.add((Path(caller.f_code.co_filename).name, caller.f_lineno))
        ValueError.__init__(error, message)

    monkeypatch.setattr(cm.CertificateError, "__init__", note_place)
    for cases in FAMILIES.values():
        accepted, rejected = forge_family(cases)
        assert 100 < accepted < rejected
    forge_the_rest()
    assert len(set(rejections_in_the_source())) > 30
    assert set(rejections_in_the_source()) - reached == set()


@pytest.mark.slow
def test_the_cases_have_every_kind_of_proof():
    kinds = set()
    for case in itertools.chain(*FAMILIES.values()):
        for certificate in certificates_of(case):
            section = Section("c", certificate)
            problem = Problem(unwrap(case.graph), _read_goal(section))
            kinds.add(type(_read_proof(replace(problem, order=_read_order(section)), section)))
    assert kinds == set(PROOFS)
