"""The public function that orders the columns."""

from __future__ import annotations

from typing import Any

from convexmatch.api.graph_classes import CircularGraph
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.builders.any_graph import GraphLike, as_graph_data
from convexmatch.graphs.wrapper import unwrap
from convexmatch.solver.decomposition import ordered_columns


def convex_order(graph: GraphLike, *, circular: bool = False) -> list[Any]:
    """List the columns in an order that makes each row consecutive.

    The given order is returned if it works. Where the sides of a graph are not marked, the columns
    are a side that can be ordered.

    Parameters
    ----------
    graph : graph
        One of this package's graphs; a NetworkX, rustworkx or igraph graph; or a matrix of rows by
        columns.
    circular : bool, default False
        Let a row wrap around from the last column to the first.

    Returns
    -------
    list
        The labels of the columns.

    Raises
    ------
    InputError
        If the graph cannot be used, or is not bipartite.
    NotConvexError
        If there is no such order.

    Notes
    -----
    Cost: almost linear in the number of edges.

    Examples
    --------
    >>> import convexmatch as cm
    >>> cm.convex_order(cm.BipartiteGraph.from_edges("aabbcc", "xyxzzw")) in (
    ...     ["y", "x", "z", "w"], ["w", "z", "x", "y"])
    True
    """
    data: GraphData
    if circular and isinstance(graph, CircularGraph):
        data = unwrap(graph)  # as given, and not cut open into a line
    else:
        data = as_graph_data(graph, None)
    data, columns = ordered_columns(data, circular=circular)
    return data.labels.columns.name(columns)
