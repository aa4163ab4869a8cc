"""Look for a proof where a search has found the optimum, but no cover or bottleneck shows it."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from convexmatch.algorithms.general_colouring.column_generation import (
    RoundsProgram,
    is_small_enough,
)
from convexmatch.algorithms.general_colouring.items import Assignment, Tasks
from convexmatch.algorithms.proofs.cases import MAX_CASES, MAX_WORK, Tree, prove_by_cases
from convexmatch.algorithms.proofs.conflict_sets import (
    MAX_EDGES,
    Budget,
    ConflictSets,
    GaveUp,
)
from convexmatch.algorithms.proofs.refutation import MAX_NODES, refute
from convexmatch.checker import statement
from convexmatch.checker.proofs.searched import CasesProof, RoundsProof, RowRoundsProof
from convexmatch.checker.statement import choosable_edges, tasks_of
from convexmatch.checker.verdict import check
from convexmatch.graphs.convert import to_edge_list
from convexmatch.graphs.edge_list import EdgeListData
from convexmatch.graphs.wrapper import unwrap, wrap
from convexmatch.runtime.arrays import Array, distinct, inverse_permutation
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.messages import muted, report
from convexmatch.solver.decomposition import decompose
from convexmatch.solver.matching import UncheckedSolution, checked, solve_parts
from convexmatch.solver.results.covers import ChainCover, CliqueCover
from convexmatch.solver.results.matching import Solution
from convexmatch.solver.results.schedule import ScheduleData
from convexmatch.solver.trees import (
    TooLarge,
    as_cliques,
    listed_chains,
    listed_cliques,
    open_weights,
    tree_with_cases,
    with_only_these_weights,
)

_QUICK_NODES = 5000  # a first attempt may have this many, before a slower method is tried


def budget_for(deadline: Deadline, nodes: int, work: int = MAX_WORK) -> Budget:
    """Return a budget that also ends at the deadline, and reports progress."""

    def keep_going() -> bool:
        report("Looking for a proof")
        return not deadline.passed

    return Budget(nodes, work, keep_going)


def with_cases(solution: Solution, deadline: Deadline) -> Solution:
    """Certify an optimal solution by cases. It stays as it is if the search gives up."""
    matching, cover = unwrap(solution.matching), solution.cover
    if solution.status != "optimal" or not isinstance(cover, CliqueCover) or deadline.passed:
        return solution
    data = unwrap(cover)
    if data.graph.edge_count > statement.MAX_EDGES:
        return solution
    edges = choosable_edges(data.graph, "matching")
    chosen = matching.graph.edge_numbers(matching.chosen.rows, matching.chosen.columns)
    try:
        listed = listed_cliques(data, data.graph)
        tree = tree_with_cases(data.graph, edges, listed, chosen, budget_for(deadline, MAX_CASES))
    except (GaveUp, TooLarge):
        return solution
    cover = wrap(CliqueCover, replace(data, cases=CasesProof(tree, edges)))
    return checked(UncheckedSolution(solution.matching, cover, np.inf))


def tree_for_prices(
    graph: EdgeListData[Any], edges: Array, prices: Array, deadline: Deadline
) -> Tree:
    """Return a tight tree for the matchings in which `edges` weigh `prices`, or raise GaveUp."""
    weights = np.zeros(graph.edge_count, np.int64)
    weights[edges] = prices
    priced = with_only_these_weights(graph, weights)
    with muted():
        found = solve_parts(decompose(priced, general=True), deadline, with_cover=True, prove=True)
    chosen, cover = unwrap(found.matching).chosen, found.cover
    try:
        if isinstance(cover, ChainCover):
            numbers = inverse_permutation(edges, graph.edge_count)
            listed = listed_chains(unwrap(cover), priced, 0)
            return {"cliques": as_cliques(listed, open_weights(priced), numbers)}
        assert cover is not None
        listed = listed_cliques(unwrap(cover), priced)
    except TooLarge:
        raise GaveUp from None
    if found.bound != chosen.weight:
        raise GaveUp
    best = priced.edge_numbers(chosen.rows, chosen.columns)
    return tree_with_cases(priced, edges, listed, best, budget_for(deadline, MAX_CASES))


def by_prices(
    conflicts: ConflictSets, prices: list[int], total: int, length: int, budget: Budget
) -> Tree:
    """Prove that `length` rounds are needed to collect `total`, where each edge has a price.

    The tree need not be tight. It must only show that one round fewer collects too little.
    """
    return prove_by_cases(conflicts, prices, (total - 1) // max(length - 1, 1), budget)


def with_search_proof(schedule: ScheduleData, deadline: Deadline) -> ScheduleData:
    """Prove the bound that a search has reached, by prices or by a refutation, if that succeeds."""
    problem, verdict = schedule.problem, schedule.verdict
    if verdict.proved == verdict.bound or problem.graph.edge_count > statement.MAX_EDGES:
        return schedule
    graph = to_edge_list(problem.graph)
    edges = choosable_edges(graph, problem.goal)
    for attempt in _attempts(schedule, graph, edges, deadline):
        if deadline.passed:
            break
        with contextlib.suppress(GaveUp):
            kind = RowRoundsProof if problem.goal == "row" else RoundsProof
            proof = kind(attempt(), edges, int(verdict.bound), schedule.proof)
            proved = check(problem, schedule.colouring, proof, verdict.bound)
            if proved.proved >= verdict.bound:
                return replace(schedule, proof=proof, verdict=proved)
    return schedule


def _attempts(
    schedule: ScheduleData, graph: EdgeListData[Any], edges: Array, deadline: Deadline
) -> Iterator[Callable[[], dict[str, Any]]]:
    """Yield the ways to look for a schedule's proof, the quickest first."""
    problem, length = schedule.problem, int(schedule.verdict.bound)
    serves, demands = tasks_of(graph, problem.goal, edges)
    tasks = Tasks(edges, serves, demands)
    is_small = len(edges) <= MAX_EDGES
    matrix = graph.augmented_graph.conflict_matrix(edges) if is_small else None
    fullest = np.bincount(schedule.colouring.colours).max()

    def priced(prices: Array, *, quickly: bool) -> dict[str, Any]:
        if not quickly:
            tree = tree_for_prices(graph, edges, prices[serves], deadline)
        else:
            assert matrix is not None
            paid = np.flatnonzero(prices[serves])
            conflicts = ConflictSets.of(matrix[np.ix_(paid, paid)], paid)
            total = sum(map(int.__mul__, prices.tolist(), demands.tolist()))
            budget = budget_for(deadline, _QUICK_NODES, MAX_WORK // 30)
            tree = by_prices(conflicts, prices[serves[paid]].tolist(), total, length, budget)
        return {"prices": prices.tolist(), "matching": tree}

    def refuted(nodes: int) -> dict[str, Any]:
        assert matrix is not None
        pairs = schedule.proof.bottleneck(problem, schedule.colouring)
        clique = edges.searchsorted(distinct(problem.graph.edge_numbers(*pairs))).tolist()
        conflicts = ConflictSets.of(matrix, np.arange(len(edges)))
        budget = budget_for(deadline, nodes)
        return {"refutation": refute(conflicts, clique, length - 1, problem.most, budget)}

    def by_column_generation() -> dict[str, Any]:
        colouring = schedule.colouring
        known = Assignment(problem.graph.edge_numbers(*colouring[:2]), colouring.colours)
        # A certificate's prices cannot make use of the cap, so the program has none.
        program = RoundsProgram(graph.augmented_graph, tasks, len(edges), known, deadline)
        for _, prices in program.bounds(length - 1, lambda: not deadline.passed):
            with contextlib.suppress(GaveUp):
                return priced(prices, quickly=True)
            return priced(prices, quickly=False)
        raise GaveUp

    may_count = demands.sum() > fullest * (length - 1)
    may_refute = is_small and problem.goal == "pair" and length == schedule.verdict.value
    ones = np.ones(len(demands), np.int64)
    if may_count and is_small:
        yield lambda: priced(ones, quickly=True)
    if may_refute:
        yield lambda: refuted(_QUICK_NODES)
    if may_count:
        yield lambda: priced(ones, quickly=False)
    if is_small_enough(tasks):
        yield by_column_generation
    if may_refute:
        yield lambda: refuted(MAX_NODES)
