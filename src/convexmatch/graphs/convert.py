"""Convert a graph to an edge list, and require it to be bipartite where a method needs that."""

from dataclasses import replace
from typing import Any

import numpy as np

from convexmatch.errors import InputError, option
from convexmatch.graphs.arrays.adjacency import Adjacency
from convexmatch.graphs.arrays.answers import Edges
from convexmatch.graphs.arrays.intervals import fewer_edges
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.compact import CircularData, CompactData
from convexmatch.graphs.edge_list import BipartiteData, EdgeListData, GeneralData
from convexmatch.graphs.labels import MISSING, GraphLabels, Selected, VertexMap
from convexmatch.runtime.arrays import Array, index_type, indptr_from_counts
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import search, sort_keys


def to_edge_list(graph: GraphData) -> EdgeListData[Any]:
    """Return the same graph stored edge by edge. The edges keep their numbers."""
    if isinstance(graph, EdgeListData):
        return graph
    assert isinstance(graph, CompactData)
    columns, column_count, column_map = _columns_of_edges(graph)
    rows = replace(graph.rows, usable=None).with_edge_weights("listing")
    ids = columns.astype(index_type(column_count))
    edges = Adjacency(
        indptr_from_counts(rows.lengths), ids, column_count, rows.weights, rows.weight_bound
    )
    usable = pins = None
    if graph.rows.usable is not None:
        usable = graph.rows.usable.hold(*rows.edges())

    def renumbered(pairs: Edges) -> Edges:
        indices = graph.labels.columns.index(pairs.columns)
        return Edges(pairs.rows, column_map.locate(indices, pairs.rows))

    if graph.pins is not None:
        pins = renumbered(graph.pins)
    if (exclusions := graph.exclusions) is not None:
        exclusions = exclusions._replace(pinned_out=renumbered(exclusions.pinned_out))
    labels = GraphLabels(graph.labels.rows, column_map)
    return BipartiteData(
        edges, usable=usable, pins=pins, exclusions=exclusions, labels=labels, origin=graph.origin
    )


def _columns_of_edges(graph: CompactData) -> tuple[Array, int, VertexMap]:
    """Return the column of each edge, the number of columns, and the map of those columns.

    A circle keeps all its columns. A line keeps only those that lie in at least one row.
    """
    if isinstance(graph, CircularData):
        count = graph.column_count or 0
        require_memory(100 * count, f"ordering {count:,} columns", fewer_edges())
        return graph.arrays.edge_columns(), count, graph.labels.columns
    _, columns = graph.rows.edges()
    ascending = sort_keys(columns).keys
    used = ascending[np.flatnonzero(np.diff(ascending, prepend=MISSING))]
    return search(used, columns), len(used), Selected(used, graph.labels.columns)


def as_bipartite(graph: GraphData) -> BipartiteData:
    """Return the graph as a bipartite edge list without directions, or raise InputError."""
    edge_list = to_edge_list(graph.undirected)
    remedy = f"solve, explain, cover and schedule take such a graph with {option('general', True)}"
    require_two_sides(edge_list, remedy)
    assert isinstance(edge_list, BipartiteData)
    return edge_list


def require_two_sides(graph: GraphData, remedy: str) -> None:
    """Raise InputError, ending in `remedy`, unless the methods for bipartite graphs apply."""
    if graph.is_directed:
        raise InputError(f"the graph is directed; {remedy}")
    if graph.distance > 2:
        raise InputError(f"a {option('distance')} above 2 needs a search; {remedy}")
    if graph.distance == 1:
        raise InputError(f"a {option('distance')} of 1 needs a search; {remedy}")
    if graph.conflicts is not None:
        raise InputError(f"{option('conflicts')} needs a search; {remedy}")
    if graph.near is not None:
        raise InputError(f"{option('near')} needs a search; {remedy}")
    if isinstance(graph, GeneralData):
        raise InputError(f"the graph is not bipartite: it has {graph.odd_cycle}; {remedy}")
