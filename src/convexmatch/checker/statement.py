"""State a problem as a standalone certificate holds it: nodes, edges and rules, in plain lists."""

from typing import Any

import numpy as np

from convexmatch.checker.problem import Goal
from convexmatch.graphs.edge_list import EdgeListData
from convexmatch.runtime.arrays import Array, inverse_permutation

MAX_EDGES = 1_000_000


def choosable_edges(graph: EdgeListData[Any], goal: Goal) -> Array:
    """Return the edges that a certificate lists: the usable ones, except any with no demand."""
    if goal != "matching":
        return np.flatnonzero(graph.demands())
    return np.arange(graph.edge_count) if graph.usable is None else np.flatnonzero(graph.usable)


def tasks_of(graph: EdgeListData[Any], goal: Goal, edges: Array) -> tuple[Array, Array]:
    """Return the task that each of `edges` serves in a schedule, and each task's demand."""
    demands = graph.demands()[edges].astype(np.int64)
    if goal == "pair":
        return np.arange(len(edges)), demands
    rows, serves = np.unique(graph.edge_ends(edges)[0], return_inverse=True)
    return serves, graph.rows_with_usable_edges()[rows].astype(np.int64)


def state_problem(
    graph: EdgeListData[Any], goal: Goal, most: int | None, edges: Array
) -> dict[str, Any]:
    """Return the `problem` of a certificate, in which edge k is the graph's edge `edges[k]`.

    All other edges become near pairs. The nodes have numbers as names.
    """
    network = graph.edges.as_undirected()
    number = inverse_permutation(edges, graph.edge_count)
    ends = np.c_[network.u, network.v]
    near = ends[number < 0]
    if graph.near is not None:
        near = np.r_[near, np.c_[graph.near.rows, graph.near.columns + network.column_start]]
    problem: dict[str, Any] = {
        "goal": "matching" if goal == "matching" else "schedule",
        "nodes": list(range(network.vertex_count)),
        "edges": ends[edges].tolist(),
    }
    if len(near := near[near[:, 0] != near[:, 1]]):
        problem["near"] = near.tolist()
    if graph.distance != 2:
        problem["distance"] = graph.distance
    if graph.conflicts is not None:
        stated = number[graph.conflicts]
        problem["conflicts"] = stated[(stated >= 0).all(axis=1)].tolist()
    if goal == "matching":
        weights = graph.usable_edges.weights_of(edges)
        if graph.weighted or not (weights == 1).all():
            problem["weights"] = weights.tolist()
        if graph.pins is not None:
            problem["pins"] = number[graph.edge_numbers(*graph.pins)].tolist()
        return problem
    serves, demands = tasks_of(graph, goal, edges)
    if goal == "row":
        problem["serves"] = serves.tolist()
    if goal == "row" or not (demands == 1).all():
        problem["demands"] = demands.tolist()
    return problem if most is None else problem | {"most": most}


def with_names(problem: dict[str, Any], graph: EdgeListData[Any]) -> dict[str, Any]:
    """Give a stated problem the names of the graph's nodes, and say which of them are rows."""
    names = graph.labels.rows.name(np.arange(graph.row_count))
    facts: dict[str, Any] = {"directed": True} if graph.is_directed else {}
    if graph.is_bipartite:
        names += graph.labels.columns.name(np.arange(graph.column_count or 0))
        if not graph.labels.has_nodes:
            facts["row_count"] = graph.row_count
    return problem | {"nodes": as_names(names)} | facts


def as_names(labels: list[Any]) -> list[Any]:
    """Convert labels to values that JSON holds. Anything but text and integers becomes text."""
    if set(map(type, labels)) <= {str, int}:
        return labels
    return [label if type(label) in (str, int) else str(label) for label in labels]
