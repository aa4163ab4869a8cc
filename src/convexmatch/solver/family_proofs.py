"""Give each graph of a family its own standalone certificate."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from convexmatch.algorithms.bitset.batch import BatchResult, match_each, schedule_each
from convexmatch.algorithms.proofs.cases import prove_by_cases
from convexmatch.algorithms.proofs.conflict_sets import (
    Budget,
    ConflictSets,
    GaveUp,
)
from convexmatch.algorithms.proofs.refutation import refute
from convexmatch.algorithms.stages import stages
from convexmatch.checker.verdict import Status
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.convert import to_edge_list
from convexmatch.graphs.edge_list import EdgeListData
from convexmatch.runtime.arrays import Array, indptr_from_counts
from convexmatch.runtime.deadline import Deadline, SearchMode
from convexmatch.runtime.messages import muted, quietly, report
from convexmatch.solver.colouring import ScheduleRequest, checked_cap, find_schedule
from convexmatch.solver.decomposition import decompose
from convexmatch.solver.matching import checked, solve_parts
from convexmatch.solver.per_group import rows_alone
from convexmatch.solver.proving import budget_for, by_prices, with_cases, with_search_proof
from convexmatch.solver.standalone import Content, of_schedule, of_solution, with_verdict

_QUICK_NODES = 20_000


class Outcome(NamedTuple):
    """The result for one graph. The certificate is None only if it was not asked for."""

    value: int
    bound: int
    status: Status
    certificate: Content | None


class FamilyRequest(NamedTuple):
    """A request for each graph's matching if `schedule` is None, or else for its schedule."""

    schedule: ScheduleRequest | None
    general: bool
    prove: bool
    time_limit: float | None
    keeps_certificates: bool


def solve_each(
    graph: GraphData, group_of_row: Array, count: int, request: FamilyRequest
) -> Iterator[Outcome]:
    """Yield the outcome of each graph in a disjoint union. Each has the whole time limit.

    With `prove`, all are first solved in one batch and get a short search for a proof. Only the
    graphs for which that fails take the full path of a single graph.
    """
    quick = _quick_prover(to_edge_list(graph), count, request)
    by_group = np.argsort(group_of_row, kind="stable")
    indptr = indptr_from_counts(np.bincount(group_of_row, minlength=count))
    for group in range(count):
        report("Proving each graph", group / count)
        deadline, certificate = Deadline(request.time_limit), None
        with quietly(), muted():
            if quick is not None:
                with contextlib.suppress(GaveUp):
                    certificate = quick(group, deadline)
            if certificate is None:
                alone = rows_alone(graph, by_group[indptr[group] : indptr[group + 1]])
                outcome = _solve_alone(alone, request, deadline)
            else:
                value = certificate["value"]
                outcome = Outcome(value, value, certificate["status"], certificate)
        yield outcome


def _solve_alone(graph: GraphData, request: FamilyRequest, deadline: Deadline) -> Outcome:
    if request.schedule is None:
        parts = decompose(graph, general=request.general)
        solution = checked(solve_parts(parts, deadline, with_cover=True, prove=request.prove))
        solution = with_cases(solution, deadline) if request.prove else solution
        certificate = of_solution(solution) if request.keeps_certificates else None
        return Outcome(len(solution.matching), int(solution.bound), solution.status, certificate)
    schedule = find_schedule(graph, replace(request.schedule, deadline=deadline))
    schedule = with_search_proof(schedule, deadline) if request.prove else schedule
    certificate = of_schedule(schedule) if request.keeps_certificates else None
    verdict = schedule.verdict
    return Outcome(int(verdict.value), int(verdict.bound), verdict.status, certificate)


def _quick_prover(
    graph: EdgeListData[Any], count: int, request: FamilyRequest
) -> Callable[[int, Deadline], Content] | None:
    """Solve plain graphs in one batch, and return a function that certifies one of them."""
    schedule = request.schedule
    is_plain = not (graph.is_restricted or graph.has_further_conflicts or graph.is_directed)
    is_searched = request.general and (schedule is None or schedule.each == "pair")
    if not (request.prove and is_plain and is_searched) or graph.weighted:
        return None
    assert graph.graph_starts is not None
    network, graph_of_vertex = graph.augmented_graph, graph.graph_of_vertex
    most = None if schedule is None else checked_cap(schedule.most)
    if schedule is None:
        found = match_each(network, graph_of_vertex, count, stages().batch_work)
    else:
        assert schedule.mode is SearchMode.FULL
        found = schedule_each(network, graph_of_vertex, count, stages().batch_work, most)
    of_edge = graph_of_vertex[network.u]
    by_graph = np.argsort(of_edge, kind="stable")
    indptr = indptr_from_counts(np.bincount(of_edge, minlength=count))
    node = graph.node_of_vertex - graph.graph_starts[graph_of_vertex]
    sizes = np.bincount(graph_of_vertex, minlength=count)

    def certify(group: int, deadline: Deadline) -> Content:
        if not found.is_solved[group]:
            raise GaveUp
        edges = by_graph[indptr[group] : indptr[group + 1]]
        small = Undirected(node[network.u[edges]], node[network.v[edges]], int(sizes[group]))
        problem: Content = {
            "goal": "matching" if schedule is None else "schedule",
            "nodes": list(range(small.vertex_count)),
            "edges": np.c_[small.u, small.v].tolist(),
        }
        budget = budget_for(deadline, _QUICK_NODES)
        if schedule is not None:
            capped = problem if most is None else problem | {"most": most}
            return _schedule_certificate(small, capped, found, edges, budget)
        answer = np.flatnonzero(found.is_chosen[edges]).tolist()
        tree = prove_by_cases(_conflicts(small), [1] * len(edges), len(answer), budget)
        return with_verdict(problem, answer, tree)

    return certify


def _conflicts(graph: Undirected) -> ConflictSets:
    edges = np.arange(len(graph.u))
    return ConflictSets.of(graph.conflict_matrix(edges), edges)


def _schedule_certificate(
    graph: Undirected, problem: Content, found: BatchResult, edges: Array, budget: Budget
) -> Content:
    """Prove a batch's schedule by its bottleneck, by counting, or by a refutation."""
    colours, is_crowded = found.colours[edges], found.is_chosen[edges]
    length, clique = int(colours.max(initial=-1)) + 1, np.flatnonzero(is_crowded).tolist()
    rounds = [np.flatnonzero(colours == colour).tolist() for colour in range(length)]
    most = problem.get("most")
    if len(clique) == length or (most and len(edges) > most * (length - 1)):
        tree = {"cliques": [[1, clique]]}
        return with_verdict(
            problem, rounds, {"prices": is_crowded.astype(int).tolist(), "matching": tree}
        )
    conflicts, ones = _conflicts(graph), [1] * len(edges)
    with contextlib.suppress(GaveUp):
        tree = by_prices(conflicts, ones, len(edges), length, replace(budget))
        return with_verdict(problem, rounds, {"prices": ones, "matching": tree})
    return with_verdict(
        problem, rounds, {"refutation": refute(conflicts, clique, length - 1, most, budget)}
    )


def split_by_graph(certificate: Content, graph: EdgeListData[Any]) -> Iterator[Content]:
    """Split the certificate of a disjoint union into one for each of its graphs.

    Each keeps the part of the proof that is about it. For a schedule, that may bound only the graph
    which needs the most rounds.
    """
    assert graph.graph_starts is not None
    count, problem, proof = len(graph.graph_starts), certificate["problem"], certificate["proof"]
    of_node = graph.graph_of_vertex.tolist()
    of_edge = [of_node[u] for u, _ in problem["edges"]]
    serves = problem.get("serves", range(len(of_edge)))
    of_task = [group for _, group in sorted(dict(zip(serves, of_edge, strict=True)).items())]
    node, edge, task = map(_numbers_within, (of_node, of_edge, of_task))
    parts: list[Content] = [{"nodes": [], "edges": []} for _ in range(count)]

    def share(key: str, values: Any, groups: Any) -> None:
        for value, group in zip(values, groups, strict=False):
            parts[group].setdefault(key, []).append(value)

    share("nodes", problem["nodes"], of_node)
    for key in ("edges", "near"):
        pairs = problem.get(key, [])
        share(key, ([node[u], node[v]] for u, v in pairs), (of_node[u] for u, _ in pairs))
    share("weights", problem.get("weights", ()), of_edge)
    share(
        "pins",
        (edge[k] for k in problem.get("pins", ())),
        (of_edge[k] for k in problem.get("pins", ())),
    )
    share("serves", (task[k] for k in problem.get("serves", ())), of_edge)
    share("demands", problem.get("demands", ()), of_task)
    share("prices", proof.get("prices", ()), of_task)
    is_matching = problem["goal"] == "matching"
    rounds: list[dict[int, list[int]]] = [{} for _ in range(count)]
    for number, members in enumerate(
        [certificate["answer"]] if is_matching else certificate["answer"]
    ):
        for k in members:
            rounds[of_edge[k]].setdefault(number, []).append(edge[k])
    trees = _split_tree(proof if is_matching else proof.get("matching", {}), of_edge, edge)
    rules = {
        key: problem[key] for key in ("goal", "distance", "most", "directed") if key in problem
    }
    for group, part in enumerate(parts):
        tree, answer = trees.get(group, {}), list(rounds[group].values())
        if is_matching:
            yield with_verdict(rules | part, answer[0] if answer else [], tree)
        else:
            prices = part.pop("prices", None) or [0] * len(part.get("demands") or part["edges"])
            yield with_verdict(rules | part, answer, {"prices": prices, "matching": tree})


def _numbers_within(groups: list[int]) -> list[int]:
    """Number the members of each group from 0."""
    sizes: dict[int, int] = {}
    numbers = []
    for group in groups:
        numbers.append(sizes.get(group, 0))
        sizes[group] = numbers[-1] + 1
    return numbers


def _split_tree(tree: Content, of_edge: list[int], number: list[int]) -> dict[int, Content]:
    """Return the part of a tree that lies in each graph. Its depth is at most that of a proof."""
    trees: dict[int, Content] = {}

    def add(group: int, key: str, item: list[Any]) -> None:
        trees.setdefault(group, {}).setdefault(key, []).append(item)

    for edge, child in tree.get("cases", ()):
        group = of_edge[edge]
        add(group, "cases", [number[edge], _split_tree(child, of_edge, number).get(group, {})])
    for edges, child in tree.get("parts", ()):
        group = of_edge[edges[0]]
        add(
            group,
            "parts",
            [[number[k] for k in edges], _split_tree(child, of_edge, number).get(group, {})],
        )
    for count, edges in tree.get("cliques", ()):
        for group in {of_edge[k] for k in edges}:
            add(group, "cliques", [count, [number[k] for k in edges if of_edge[k] == group]])
    return trees
