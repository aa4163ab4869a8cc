"""One group of a graph, as a graph of its own."""

from dataclasses import replace

import numpy as np

from convexmatch.core.adjacency import Adjacency
from convexmatch.core.pairs import Edges
from convexmatch.core.rows import Rows
from convexmatch.graphs.adapters.networks import Network
from convexmatch.records.base import GraphRecord
from convexmatch.records.compact import CompactRecord
from convexmatch.records.listed import BipartiteRecord
from convexmatch.records.sides import Relabelled, Selected, Side
from convexmatch.runtime.arrays import Array, offsets_of, owners, runs
from convexmatch.runtime.sorting import lookup


class _ForRows(Relabelled):
    """The columns of a graph, for a subgraph whose row k is `rows[k]` of that graph.

    In a graph of groups, a column is looked up in the group of its row.
    """

    def __init__(self, base: Side, rows: Array) -> None:
        super().__init__(base, base.labels)
        self.rows = rows

    def locate(self, indices: Array, rows: Array | None = None) -> Array:
        return self.base.locate(indices, None if rows is None else self.rows[rows])


def rows_alone(graph: GraphRecord, rows: Array) -> GraphRecord:
    """The graph on some rows, in rising order, that share no neighbour with the others."""
    if len(rows) == graph.row_count:
        return graph
    if isinstance(graph, CompactRecord):
        return _ranges_alone(graph, rows)
    graph = graph.by_edges()
    if isinstance(graph, BipartiteRecord):
        offsets = graph.edges.offsets
        edges = runs(offsets[rows], offsets[rows + 1] - offsets[rows])
        columns, ends = np.unique(graph.edges.columns[edges], return_inverse=True)
        weights = None if graph.edges.weights is None else graph.edges.weights[edges]
        lengths = offsets[rows + 1] - offsets[rows]
        ends = ends.astype(graph.edges.columns.dtype)
        return BipartiteRecord(
            Adjacency(offsets_of(lengths), ends, len(columns), weights, graph.weight_bound),
            usable=None if graph.usable is None else graph.usable[edges],
            distance=graph.distance,
            near=_near_within(graph, rows, columns),
            row_side=Selected(rows, graph.row_side),
            column_side=Selected(columns, graph.column_side),
        )
    network = graph.edges  # whose edges are in the order of their first ends
    starts = network.one.searchsorted(rows)
    edges = runs(starts, network.one.searchsorted(rows, "right") - starts)
    ends = rows.searchsorted(np.array([network.one[edges], network.other[edges]]))
    weights = None if network.weights is None else network.weights[edges]
    labels = graph.row_side.name(rows)
    alone = Network.unmarked(labels, ends, weights, len(rows), listed=True)
    part = replace(alone, directed=graph.is_directed).record()
    usable = None if graph.usable is None else graph.usable[edges][part.sources]
    return replace(part, usable=usable, distance=graph.distance)


def _near_within(graph: GraphRecord, rows: Array, columns: Array) -> Edges | None:
    """Return the near pairs among some rows and columns, in the numbers that those then have."""
    if graph.near is None:
        return None
    near = Edges(lookup(rows, graph.near.rows), lookup(columns, graph.near.columns))
    is_kept = (near.rows >= 0) & (near.columns >= 0)
    return Edges(near.rows[is_kept], near.columns[is_kept])


def _ranges_alone(graph: CompactRecord, rows: Array) -> CompactRecord:
    part = graph.rows.select(rows)
    if part.weights is not None and part.row_weights is None:
        weights = part.weights[runs(part.starts, part.lengths)]
        part = Rows.with_weights(part.first, part.last, weights)
    if (usable := graph.rows.usable) is not None:
        starts = usable.row.searchsorted(rows)
        counts = usable.row.searchsorted(rows, "right") - starts
        kept = usable.select(runs(starts, counts))
        part = replace(part, usable=kept._replace(row=owners(counts).astype(np.int64)))
    row_side, column_side = Selected(rows, graph.row_side), _ForRows(graph.column_side, rows)
    return replace(graph, rows=part, pins=None, row_side=row_side, column_side=column_side)
