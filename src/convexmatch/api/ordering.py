"""Orders of the columns, and the reason when there is none."""

from __future__ import annotations

from typing import Any

import numpy as np

from convexmatch.algorithms.order.circular import find_circular_order
from convexmatch.algorithms.order.linear import find_order
from convexmatch.check.order import check_order
from convexmatch.core.adjacency import Arrangement
from convexmatch.graphs.adapters.any_graph import GraphLike, as_record
from convexmatch.graphs.decomposition import (
    Decomposition,
    decompose_by_order,
    not_convex,
    refuse_rest,
)
from convexmatch.graphs.public.ranges import CircularGraph
from convexmatch.records.base import GraphRecord, unwrap
from convexmatch.records.compact import CompactRecord
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.progress import report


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
        Let a row wrap round from the last column to the first.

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
    Cost: all but linear in the edges.

    Examples
    --------
    >>> import convexmatch as cm
    >>> cm.convex_order(cm.BipartiteGraph.from_edges("aabbcc", "xyxzzw")) in (
    ...     ["y", "x", "z", "w"], ["w", "z", "x", "y"])
    True
    """
    record: GraphRecord
    if circular and isinstance(graph, CircularGraph):
        record = unwrap(graph)  # as it is, and not cut open
    else:
        record = as_record(graph, None)
    record, columns = ordered_columns(record, circular=circular)
    return record.column_side.name(columns)


def ordered_columns(graph: GraphRecord, *, circular: bool) -> tuple[GraphRecord, Array]:
    """A checked order, and the graph whose ids it is given in."""
    if isinstance(graph, CompactRecord) and (circular or graph.line is not None):
        return graph, graph.all_columns()
    report("Ordering the columns")
    graph = graph.as_bipartite()
    find = find_circular_order if circular else find_order
    ordering = find(graph.edges)
    if not ordering.solved.all() and not graph.sides_given:
        parts = decompose_by_order(graph)
        exchanged = graph.with_sides(_likely_sides(parts))
        second_try = find(exchanged.edges)
        if second_try.solved.all():
            graph, ordering = exchanged, second_try
        elif not circular:
            refuse_rest(parts, "convex", "")
    if not ordering.solved.all():
        order = "circular order" if circular else "order"
        summary = f"no {order} of the columns makes every row consecutive"
        advice = "Solving needs less: each component may be ordered on either side."
        raise not_convex(graph, np.arange(graph.row_count), summary, advice, circular=circular)
    check_order(graph, ordering.columns, circular=circular)
    return graph, ordering.columns


def _likely_sides(parts: Decomposition) -> Arrangement:
    """The sides on which the convex components are in order, and the others' exchanged."""
    assert parts.line is not None
    assert parts.line.arrangement is not None
    sides = parts.line.arrangement
    for part in parts.rest:
        assert part.arrangement is not None
        sides = sides.beside(Arrangement(part.arrangement.columns, part.arrangement.rows))
    return sides
