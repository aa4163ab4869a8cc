"""Describe a graph, its edges and its vertices in the caller's terms, for results and messages."""

from typing import Any

import numpy as np

from convexmatch.errors import quoted
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.labels import Skipping
from convexmatch.runtime.arrays import Array


def labelled_pairs(graph: GraphData, rows: Array, columns: Array) -> list[tuple[Any, Any]]:
    """Return edges as pairs of labels, each in the order in which the caller gave it."""
    labels = graph.labels
    pairs = list(zip(labels.rows.name(rows), labels.columns.name(columns), strict=True))
    is_flipped = graph.is_flipped(rows, columns)
    if not is_flipped.any():
        return pairs
    steps = np.where(is_flipped, -1, 1).tolist()
    return [pair[::step] for pair, step in zip(pairs, steps, strict=True)]


def input_indices(graph: GraphData, rows: Array, columns: Array) -> tuple[Array, Array]:
    """Return the positions of edges in the caller's input.

    For an edge list, both arrays hold the edge's position in the list. For any other input, they
    hold the positions of its two ends.
    """
    positions = graph.list_positions(rows, columns)
    if positions is None:
        return graph.labels.vertex_indices(rows, columns)
    return positions, positions


def vertex_label(graph: GraphData, vertex: int) -> Any:
    """Return the label of a vertex, in the numbering that puts the columns after the rows."""
    if vertex < graph.row_count:
        return graph.labels.rows.name(np.array([vertex]))[0]
    return graph.labels.columns.name(np.array([vertex - graph.row_count]))[0]


def noun_for(graph: GraphData, word: str) -> str:
    """Return what a message calls a "row", a "column" or a "pair" of this graph."""
    if not graph.labels.has_nodes:
        return word
    return {"pair": "edge", "row": "node", "column": "node"}.get(word, word)


def describe_pair(graph: GraphData, row: int, column: int) -> str:
    """Format the labels of a row and a column for a message."""
    return quoted(labelled_pairs(graph, np.array([row]), np.array([column]))[0])


def describe_edge(graph: GraphData, edge: int) -> str:
    """Format the edge with this number for a message."""
    (row,), (column,) = graph.edge_ends(np.array([edge]))
    return describe_pair(graph, row, column)


def describe_row(graph: GraphData, row: int) -> str:
    """Format a row's label for a message."""
    return repr(graph.labels.rows.name(np.array([row]))[0])


def describe_vertex(graph: GraphData, vertex: int) -> str:
    """Format a vertex with its noun, as in "row 'a'". It is numbered as for `vertex_label`."""
    noun = noun_for(graph, "row" if vertex < graph.row_count else "column")
    return f"{noun} {quoted(vertex_label(graph, vertex))}"


def describe_graph(graph: GraphData) -> str:
    """Summarize a graph's size, as in "3 rows, 4 columns, 7 weighted edges"."""
    if graph.ranges is not None:
        vertices = f"{graph.row_count:,} rows"
    elif graph.labels.has_nodes:
        vertices = f"{graph.row_count + (graph.column_count or 0) * graph.is_bipartite:,} nodes"
    else:
        vertices = f"{graph.row_count:,} rows, {graph.column_count:,} columns"
    edges = ("weighted " if graph.weighted else "") + ("arcs" if graph.is_directed else "edges")
    return f"{vertices}, {graph.edge_count:,} {edges}"


def why_no_edge(graph: GraphData) -> str:
    """Explain, for a message, what it means that a pair is not an edge of this graph."""
    if graph.labels.has_nodes:
        return "its two nodes are not joined"
    if isinstance(graph.labels.columns, Skipping):
        return "its row does not hold its column, or that column is banned"
    return "its row does not hold its column"
