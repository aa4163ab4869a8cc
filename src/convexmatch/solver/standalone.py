"""Make the content of a standalone certificate: the problem, the answer and the proof."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

import convexmatch.check_certificate as standalone
from convexmatch.checker.problem import Goal, Problem
from convexmatch.checker.proofs.searched import SearchedProof, as_certificate_error
from convexmatch.checker.proofs.shares import DualWeightsProof
from convexmatch.checker.statement import (
    MAX_EDGES,
    as_names,
    choosable_edges,
    state_problem,
    tasks_of,
    with_names,
)
from convexmatch.errors import InputError, option
from convexmatch.graphs.arrays.covers import Pieces
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.convert import to_edge_list
from convexmatch.graphs.edge_list import EdgeListData
from convexmatch.graphs.wrapper import unwrap
from convexmatch.runtime.arrays import Array, inverse_permutation
from convexmatch.runtime.messages import muted
from convexmatch.solver.matching import solve_convex
from convexmatch.solver.results.covers import ChainCover, CliqueCover
from convexmatch.solver.results.matching import Solution
from convexmatch.solver.results.schedule import ScheduleData
from convexmatch.solver.trees import (
    MAX_ENTRIES,
    TooLarge,
    as_cliques,
    as_integers,
    listed_chains,
    listed_cliques,
    open_weights,
    with_only_these_weights,
)

Content = dict[str, Any]
FORMAT = "convexmatch-certificate"


class Grouped(NamedTuple):
    """The rows of a table in groups, which a certificate holds as a list of lists of lists."""

    table: Array
    groups: Array  # the group of each row, in ascending order


def has_plain_ranges(graph: GraphData) -> bool:
    """Return whether a matching of this graph is stated by its ranges, and not edge by edge."""
    return graph.intervals is not None and not (graph.weighted or graph.is_restricted)


def listable(graph: GraphData) -> EdgeListData[Any]:
    """Return the graph as an edge list, or raise if a standalone certificate cannot hold it."""
    if graph.edge_count > MAX_EDGES:
        raise _too_large(f"{graph.edge_count:,} edges, and the limit is {MAX_EDGES:,}")
    return to_edge_list(graph)


def _too_large(size: str) -> InputError:
    return InputError(
        f"a standalone certificate would have to list {size}; leave {option('standalone')} out "
        "for the ordinary certificate, which is checked against the input"
    )


def problem_of(graph: GraphData, goal: Goal, most: int | None) -> Content:
    """State a problem with its names. Plain ranges stay arrays."""
    if goal == "matching" and has_plain_ranges(graph):
        assert graph.intervals is not None
        first, last = graph.intervals.first, graph.intervals.last
        rows = np.flatnonzero(first <= last)
        problem: Content = {"goal": goal, "ranges": np.c_[first[rows], last[rows]]}
        if graph.labels.rows.named or len(rows) < graph.row_count:
            problem["rows"] = as_names(graph.labels.rows.name(rows))
        if graph.column_count is not None and graph.column_count <= MAX_EDGES:
            problem["columns"] = as_names(graph.labels.columns.name(np.arange(graph.column_count)))
        return problem
    edge_list = listable(graph)
    edges = choosable_edges(edge_list, goal)
    return with_names(state_problem(edge_list, goal, most, edges), edge_list)


def with_verdict(problem: Content, answer: Any, proof: Content) -> Content:
    """Assemble a certificate, with the status and the figures that the standalone checker finds."""
    content = {"problem": problem, "answer": answer, "proof": proof}
    with as_certificate_error():
        value, bound, meets = standalone.check({"format": FORMAT, "version": 5} | content)
    figures = [number if isinstance(number, int) else float(number) for number in (value, bound)]
    return _headed("certified" if meets else "feasible", *figures) | content


def _headed(status: str, value: float, bound: float) -> Content:
    return {"version": 5, "status": status, "value": value, "bound": bound}


def of_solution(solution: Solution) -> Content:
    """Return the standalone certificate of a matching."""
    matching, cover = unwrap(solution.matching), solution.cover
    graph, (rows, columns, _) = matching.graph, matching.chosen
    problem = problem_of(graph, "matching", None)
    if "ranges" in problem:
        assert graph.intervals is not None
        assert isinstance(cover, ChainCover)
        number = np.cumsum(graph.intervals.first <= graph.intervals.last) - 1
        chains = unwrap(cover).chains
        pieces = chains.pieces(0, len(cover)) if len(cover) else Pieces.none()
        pieces = pieces.select(pieces.first <= pieces.last)
        table = np.c_[number[pieces.row], pieces.first, pieces.last]
        return _headed("certified", len(rows), len(rows)) | {
            "problem": problem,
            "answer": np.c_[number[rows], columns],
            "proof": {"chains": Grouped(table, pieces.chain)},
        }
    edge_list = to_edge_list(graph)
    edges = choosable_edges(edge_list, "matching")
    tree: Content = {}
    try:
        if isinstance(cover, ChainCover):
            tree = _chain_tree(edge_list, edges, open_weights(edge_list))
        elif isinstance(cover, CliqueCover) and (cases := unwrap(cover).cases) is not None:
            tree = cases.content
        elif isinstance(cover, CliqueCover):
            numbers = inverse_permutation(edges, edge_list.edge_count)
            listed = listed_cliques(unwrap(cover), edge_list)
            tree = {"cliques": as_cliques(listed, open_weights(edge_list), numbers)}
    except TooLarge:
        raise _too_large(f"more than {MAX_ENTRIES:,} edges in the cliques of its proof") from None
    answer = edges.searchsorted(graph.edge_numbers(rows, columns))
    return with_verdict(problem, answer.tolist(), tree)


def _chain_tree(graph: EdgeListData[Any], edges: Array, weights: Array) -> Content:
    """Return a chain cover of a convex graph as a tree.

    The cover is found again in integers, because the levels of float weights hold rounding errors.
    """
    if not weights.any():
        return {}
    units, exponent = as_integers(weights, graph.row_count)
    scaled = with_only_these_weights(graph, units)
    with muted():
        cover = solve_convex(scaled).cover
    assert isinstance(cover, ChainCover)
    listed = listed_chains(unwrap(cover), scaled, exponent)
    return {"cliques": as_cliques(listed, weights, inverse_permutation(edges, graph.edge_count))}


def of_schedule(schedule: ScheduleData) -> Content:
    """Return the standalone certificate of a schedule."""
    problem, colouring, proof = schedule.problem, schedule.colouring, schedule.proof
    graph = listable(problem.graph)
    edges = choosable_edges(graph, problem.goal)
    served = edges.searchsorted(problem.graph.edge_numbers(colouring.rows, colouring.columns))
    rounds = np.split(served, np.flatnonzero(np.diff(colouring.colours)) + 1) if len(served) else []
    try:
        content = (
            proof.content if isinstance(proof, SearchedProof) else _prices(schedule, graph, edges)
        )
    except TooLarge:
        raise _too_large(f"more than {MAX_ENTRIES:,} edges in the cliques of its proof") from None
    stated = problem_of(graph, problem.goal, problem.most)
    return with_verdict(stated, [members.tolist() for members in rounds], content)


def _prices(schedule: ScheduleData, graph: EdgeListData[Any], edges: Array) -> Content:
    """Express a bottleneck, or the dual weights of a convex graph's rows, as prices."""
    problem, proof = schedule.problem, schedule.proof
    serves, demands = tasks_of(graph, problem.goal, edges)
    prices = np.zeros(len(demands), np.int64)
    if isinstance(proof, DualWeightsProof):
        prices[serves] = _dual_weight_of_rows(problem, proof)[graph.edge_ends(edges)[0]]
        weights = np.zeros(graph.edge_count, np.int64)
        weights[edges] = prices[serves]
        return {"prices": prices.tolist(), "matching": _chain_tree(graph, edges, weights)}
    crowded = problem.graph.edge_numbers(*proof.bottleneck(problem, schedule.colouring))
    prices[serves[edges.searchsorted(crowded)]] = 1
    clique = np.flatnonzero(prices[serves]).tolist()
    return {"prices": prices.tolist(), "matching": {"cliques": [[1, clique]] if clique else []}}


def _dual_weight_of_rows(problem: Problem, proof: DualWeightsProof) -> Array:
    amounts = proof.dual_weights.amounts
    if problem.order is None:
        return amounts
    of_vertices = np.zeros(problem.graph.row_count + (problem.graph.column_count or 0), np.int64)
    of_vertices[problem.order.vertices] = amounts
    return of_vertices
