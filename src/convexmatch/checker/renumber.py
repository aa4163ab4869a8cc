"""Translate an answer for one graph into the ids of another graph that should be the same."""

from typing import Any, NamedTuple

import numpy as np

from convexmatch.checker.problem import Goal, Problem
from convexmatch.errors import CertificateError, quoted
from convexmatch.graphs.arrays.adjacency import ConvexOrdering
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.convert import as_bipartite
from convexmatch.graphs.describe import describe_pair
from convexmatch.graphs.edge_list import BipartiteData
from convexmatch.graphs.labels import VertexMap
from convexmatch.graphs.lookup import UncheckedPairs
from convexmatch.runtime.arrays import Array


def renumbered_pairs(
    graph: GraphData, origin: GraphData, rows: Array, columns: Array
) -> UncheckedPairs:
    """Convert edges of the graph `origin` to pairs of `graph`, to be checked against it."""
    if origin is graph:
        ids = rows, columns
    elif _correspond_by_index(graph, origin):
        ids = graph.labels.ids(*origin.labels.vertex_indices(rows, columns))
    else:
        ids = graph.labels.find(origin.labels.rows.name(rows), origin.labels.columns.name(columns))
    return UncheckedPairs(*ids, lambda pair: describe_pair(origin, rows[pair], columns[pair]))


def pairs_from_labels(graph: GraphData, pairs: Any) -> UncheckedPairs:
    """Convert a list of `(row, column)` labels to pairs of ids."""
    try:
        listed = pairs.tolist() if isinstance(pairs, np.ndarray) else list(pairs)
        rows = [row for row, _ in listed]
        columns = [column for _, column in listed]
    except (TypeError, ValueError):
        raise CertificateError("the matching must be a list of (row, column) pairs") from None
    return UncheckedPairs(
        *graph.labels.find(rows, columns), lambda pair: quoted((rows[pair], columns[pair]))
    )


def problem_from(
    graph: GraphData, goal: Goal, origin: GraphData | None, order: ConvexOrdering | None
) -> Problem:
    """State a problem on a graph, with an order that was found for the graph `origin`."""
    if order is None or origin is None or origin is graph:
        return Problem.in_order(graph, goal, order)
    if not graph.undirected.is_bipartite or graph.has_further_conflicts:
        return Problem(graph, goal, order)  # no order can be valid, and the check says why
    listed = as_bipartite(graph)
    vertex = _corresponding_vertices(listed, as_bipartite(origin))
    return Problem(
        graph if graph.is_directed else listed,
        goal,
        ConvexOrdering(vertex[order.rows], vertex[order.columns]),
    )


class _VertexRange(NamedTuple):
    """One side of a bipartite graph, as the `size` vertices from `start` on."""

    side: VertexMap
    start: int
    size: int


def _sides_of(graph: BipartiteData) -> tuple[_VertexRange, _VertexRange]:
    rows = _VertexRange(graph.labels.rows, 0, graph.row_count)
    columns = _VertexRange(graph.labels.columns, graph.row_count, graph.column_count)
    return rows, columns


def _corresponding_vertices(graph: BipartiteData, origin: BipartiteData) -> Array:
    """Return the vertex of `graph` for each vertex of `origin`, or -1."""
    by_index = _correspond_by_index(graph, origin)
    vertices = []
    for source, same_side in zip(_sides_of(origin), _sides_of(graph), strict=True):
        ids = np.arange(source.size)
        found = np.full(source.size, -1)
        # An unmarked node may have been put on the other side.
        for target in _sides_of(graph) if graph.labels.one_name_space else [same_side]:
            if by_index:
                there = target.side.locate(source.side.index(ids))
            else:
                there = target.side.find(source.side.name(ids))
            found = np.where((there >= 0) & (there < target.size), there + target.start, found)
        vertices.append(found)
    return np.concatenate(vertices)


def _correspond_by_index(graph: GraphData, origin: GraphData) -> bool:
    """Return whether vertices correspond by their index in the input, and not by label."""
    if graph.ranges is not None:  # its labels may repeat
        return origin.ranges is not None or origin.labels.rows is graph.labels.rows
    same_rows = graph.labels.rows.same_labels(origin.labels.rows)
    return same_rows and graph.labels.columns.same_labels(origin.labels.columns)
