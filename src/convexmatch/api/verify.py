"""The public functions that check answers and save certificates."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from convexmatch.checker.certificate import write_matching, write_schedule
from convexmatch.checker.problem import Problem, Proof, StoredProof
from convexmatch.checker.renumber import pairs_from_labels, problem_from, renumbered_pairs
from convexmatch.checker.verdict import check, require_certified
from convexmatch.errors import CertificateError, InputError
from convexmatch.graphs.arrays.answers import Colouring
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.builders.any_graph import GraphLike, Weights, as_graph_data, with_demands
from convexmatch.graphs.convert import to_edge_list
from convexmatch.graphs.labels import MISSING
from convexmatch.graphs.wrapper import unwrap
from convexmatch.io.options import FilePath
from convexmatch.runtime.arrays import first_true, repeat_indices
from convexmatch.runtime.forks import require_polars
from convexmatch.runtime.messages import muted, warn
from convexmatch.solver.colouring import checked_cap, refuse_pins
from convexmatch.solver.family_proofs import split_by_graph
from convexmatch.solver.plans import goal_of_plan
from convexmatch.solver.results.covers import ChainCover, CliqueCover
from convexmatch.solver.results.matching import (
    InducedMatching,
    Solution,
    cover_data,
    problem_and_proof,
)
from convexmatch.solver.results.schedule import Schedule, ScheduleData
from convexmatch.solver.standalone import of_schedule, of_solution


def verify_answer(
    graph: GraphLike,
    answer: Any,
    cover: ChainCover | CliqueCover | None,
    weight: Weights | None,
    demand: Weights | None,
    most: int | None,
) -> None:
    """Check a result object, a list of pairs or a list of rounds, or raise CertificateError."""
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
    """Return whether `items` are lists of pairs, and not pairs of nodes that are tuples."""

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
        rows, columns = as_graph_data(graph, None).labels.find(first[:1], first[1:])
    return bool(rows[0] == MISSING and columns[0] == MISSING)


def _verify_rounds(
    graph: GraphData, rounds: list[Any], has_demands: bool, most: int | None
) -> None:
    listed = list(map(_as_list, rounds))
    unchecked = pairs_from_labels(graph, itertools.chain.from_iterable(listed))
    unchecked.refuse_stray(
        first_true(~graph.edge_status(unchecked.rows, unchecked.columns).is_edge)
    )
    plan = Colouring(
        unchecked.rows, unchecked.columns, repeat_indices(np.array([*map(len, listed)], np.int64))
    )
    goal = "pair" if has_demands else goal_of_plan(graph, plan)
    if goal == "pair":
        refuse_pins(graph)
    check(Problem(graph, goal, most=most, allows_repeats=True), plan)
    if goal == "row" and len(plan.rows) < graph.usable_edge_count:
        warn("these rounds were checked for one turn for each row; they do not serve every pair")


def _verify_matching(
    graph: GraphLike, matching: Any, cover: ChainCover | CliqueCover | None, weight: Weights | None
) -> None:
    claims_proof = cover is not None
    claims_optimum = isinstance(matching, Solution) and matching.status == "optimal"
    if isinstance(matching, Solution):
        if cover is None:
            cover, claims_proof = matching.cover, matching.status == "certified"
        matching = matching.matching
    problem, proof = _with_cover(as_graph_data(graph, weight), cover)
    if isinstance(matching, InducedMatching):
        given = unwrap(matching)
        unchecked = renumbered_pairs(
            problem.graph, given.graph, given.chosen.rows, given.chosen.columns
        )
    else:
        unchecked = pairs_from_labels(problem.graph, matching)
    verdict = check(problem, unchecked, proof)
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
    origin = cover_data(cover).graph
    return origin is not None and origin.weighted


def _with_cover(
    graph: GraphData, cover: ChainCover | CliqueCover | None
) -> tuple[Problem, Proof | None]:
    """Return the problem of the best matching in a graph, and the cover as a proof for it."""
    if cover is None:
        return Problem(graph), None
    data = cover_data(cover)
    problem = problem_from(graph, "matching", data.graph, data.ordering)
    if data.graph is None or data.graph is problem.graph:
        return problem, data.proof
    return problem, data.proof.translated(data.graph, problem)


def _verify_schedule(
    graph: GraphLike, schedule: ScheduleData, demand: Weights | None, most: int | None
) -> None:
    origin, rounds = schedule.problem, schedule.colouring
    if demand is not None and origin.goal == "row":
        raise CertificateError(
            "the schedule has one turn for each row, and demands are for every pair"
        )
    data = with_demands(graph, schedule.demand if demand is None else demand)
    problem = problem_from(data, origin.goal, origin.graph, origin.order)
    problem = replace(problem, most=most or origin.most)
    unchecked = renumbered_pairs(problem.graph, origin.graph, rounds.rows, rounds.columns)
    proof = schedule.proof.translated(origin.graph, problem)
    verdict = check(problem, Colouring(unchecked.rows, unchecked.columns, rounds.colours), proof)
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


def certificate_bytes(result: Solution | Schedule, *, standalone: bool) -> Iterable[bytes]:
    """Return a result's certificate. It is standalone too if no earlier version holds its proof."""
    from convexmatch.io.certificate import encode
    from convexmatch.io.standalone import encode_lines

    if isinstance(result, Schedule):
        data = unwrap(result)
        graph = data.graph
        if not standalone and isinstance(data.proof, StoredProof):
            return encode(write_schedule(data.problem, data.colouring, data.proof, data.verdict))
        content = of_schedule(data)
    else:
        matching = unwrap(result.matching)
        graph, (problem, proof) = matching.graph, problem_and_proof(matching, result.cover)
        if not standalone and (proof is None or isinstance(proof, StoredProof)):
            return encode(write_matching(problem, matching.chosen, proof, result.status))
        content = of_solution(result)
    if graph.graph_starts is None:
        return encode_lines([content])
    return encode_lines(split_by_graph(content, to_edge_list(graph)))


def verify(
    graph: GraphLike,
    matching: InducedMatching | Solution | Schedule | FilePath | Iterable[Any],
    cover: ChainCover | CliqueCover | None = None,
    *,
    weight: Weights | None = "weight",
    demand: Weights | None = None,
    most: int | None = None,
) -> None:
    """Check an answer without solving anything.

    Parameters
    ----------
    graph : graph
        One of this package's graphs; a NetworkX, rustworkx or igraph graph; or a matrix of rows by
        columns.
    matching : result, path or list
        An `InducedMatching` or a list of pairs is checked to be an induced matching, and a list of
        rounds to be a schedule. A `Solution`, a `Schedule` or the path of a certificate is checked
        with its proof. The status "optimal" rests on a search and has no proof, so it cannot be
        checked, and a warning says so. For a file of several graphs, an ordinary certificate
        proves only the answer for their union. A standalone one is compared with the graph by the
        names of its nodes.
    cover : ChainCover or CliqueCover, optional
        A proof that no matching is better than the one given.
    weight : str, mapping or None, default "weight"
        The name of an edge attribute or of a column that `read` has read, or a mapping from pairs
        to numbers. None ignores all weights. A name other than the default must exist.
    demand : str or mapping, optional
        The number of rounds that each edge needs, in any form that `weight` takes.
    most : int, optional
        The most pairs that one round may hold.

    Raises
    ------
    CertificateError
        If the answer or its proof is wrong.
    InputError
        If the graph or the file cannot be used, or the certificate is for other arguments.

    Notes
    -----
    Cost: near linear in the graph, the answer and the proof.

    Examples
    --------
    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> cm.verify(graph, [(0, 0), (1, 2), (2, 4)], cm.min_chain_cover(graph))
    >>> cm.verify(graph, [(0, 1), (1, 2)])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    convexmatch.errors.CertificateError: the pairs (0, 1) and (1, 2) interfere: ...
    """
    most = checked_cap(most)
    if not isinstance(matching, str | os.PathLike):
        verify_answer(graph, matching, cover, weight, demand, most)
        return
    if cover is not None:
        raise InputError("a certificate carries its own proof; leave the cover out")
    from convexmatch.io.certificate import read_certificate
    from convexmatch.io.legacy import Question, check_for_input
    from convexmatch.io.parsers.source import open_source
    from convexmatch.io.standalone import check_standalone, is_standalone, require_problems_of

    file = open_source(os.fspath(matching)).whole()
    if is_standalone(file):
        results = check_standalone(file)
        is_matching = results[0].goal == "matching"
        data = as_graph_data(graph, weight) if is_matching else with_demands(graph, demand)
        require_problems_of(data, results, has_demands=demand is not None, most=most)
        return
    certificate = read_certificate(file)
    prepare: Callable[[Any], GraphData] = partial(with_demands, demand=demand)
    if demand is None and certificate.content.get("kind") == "matching":
        prepare = partial(as_graph_data, weight=weight)
    question = Question(prepare, demand is not None, most, isinstance(weight, Mapping))
    findings = check_for_input(graph, certificate, question)
    if certificate.content.get("status") == "optimal" and findings.status != "certified":
        warn_of_unproved_optimum()


def save_certificate(
    result: Solution | Schedule, path: FilePath, *, standalone: bool = False
) -> None:
    """Write a result with its proof, as the command's `--certificate` does.

    `verify` checks the file, in Python or on the command line, in this release and in every later
    one.

    Parameters
    ----------
    result : Solution or Schedule
        What `solve` or `schedule` has returned.
    path : str or path
        The JSON file, which is written whole or not at all.
    standalone : bool, default False
        Store the problem too, so that `check_certificate.py` can check the file with no input and
        without this package. A proof by cases, prices or a refutation is always saved in this way.

    Raises
    ------
    InputError
        If the result is of another type, if the file cannot be written, or if the graph was read
        from that file. A standalone certificate holds at most 1,000,000 edges, except for ranges
        without weights or restrictions.

    Notes
    -----
    Cost: linear in the result. With a weight on each edge, that is a number for every edge.

    Examples
    --------
    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cm.save_certificate(cm.solve(graph), f"{folder}/proof.json")
    ...     cm.verify(graph, f"{folder}/proof.json")
    """
    if not isinstance(result, Solution | Schedule):
        raise InputError(
            f"a {type(result).__name__} has no certificate; pass the result of solve or schedule"
        )
    require_polars()
    from convexmatch.io.output.destination import check_outputs, save_all

    graph = unwrap(result).graph if isinstance(result, Schedule) else unwrap(result.matching).graph
    check_outputs([os.fspath(path)], graph.origin.paths if graph.origin else [])
    save_all({os.fspath(path): certificate_bytes(result, standalone=standalone)})
