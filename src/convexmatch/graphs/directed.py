"""Directed graphs. Each arc is chosen separately, and conflicts as its undirected edge does."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from convexmatch.graphs.arrays.answers import Edges
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.edge_list import EdgeListData, GeneralData
from convexmatch.runtime.arrays import Array, concat_ranges, repeat_indices
from convexmatch.runtime.sorting import Sorted, search, sort_keys


@dataclass(frozen=True, eq=False, kw_only=True)
class DirectedData(GeneralData):
    """A graph whose edges are arcs from a row to a column, both of which are nodes.

    The algorithms work on `base`, in which an arc and its opposite are one edge. With the user's
    own conflicts the two may differ, so they stay apart.
    """

    base: EdgeListData[Any]
    edge_of_arc: Array

    @property
    def is_directed(self) -> bool:
        return True

    @cached_property
    def _arcs_by_edge(self) -> Sorted:
        return sort_keys(self.edge_of_arc)

    @cached_property
    def best_arcs(self) -> Array:
        """The heaviest usable arc of each edge of `base`. A tie goes to the arc given first."""
        usable = np.ones(self.edge_count, bool) if self.usable is None else self.usable
        given = np.arange(self.edge_count) if self.sources is None else self.sources
        order = np.lexsort((-given, self.edge_weights(), usable, self.edge_of_arc))
        best: Array = order[np.diff(self.edge_of_arc[order], append=-1) != 0]
        return best

    @cached_property
    def undirected(self) -> EdgeListData[Any]:
        if self.has_own_conflicts:
            return self
        merged = self._restricted_base()
        if self.weighted:
            merged = merged.with_edge_weights(self.edge_weights()[self.best_arcs])
        return merged

    def with_demands_added(self) -> EdgeListData[Any]:
        """Return the graph to colour, in which an edge's demand is the sum of its arcs' demands."""
        demands = np.zeros(self.base.edge_count, np.int64)
        np.add.at(demands, self.edge_of_arc, self.demands())
        return self._restricted_base().with_edge_weights(demands)

    def _restricted_base(self) -> EdgeListData[Any]:
        base, pins, near = self.base, self.pins, self.near
        if pins is not None:
            pins = Edges(*base.edge_ends(self.edge_of_arc[self.edge_numbers(*pins)]))
        if near is not None and base.is_bipartite:
            vertex = np.argsort(base.node_of_vertex)
            near = Edges(vertex[near.rows], vertex[near.columns] - base.row_count)
        usable = None if self.usable is None else self.usable[self.best_arcs]
        return replace(base, usable=usable, pins=pins, distance=self.distance, near=near)

    def from_undirected(self, rows: Array, columns: Array) -> tuple[Array | slice, Array, Array]:
        if self.has_own_conflicts:
            return slice(None), rows, columns
        by_edge, edges = self._arcs_by_edge, self.base.edge_numbers(rows, columns)
        starts = search(by_edge.keys, edges)
        counts = search(by_edge.keys, edges, after_ties=True) - starts
        return repeat_indices(counts), *self.edge_ends(
            by_edge.source(concat_ranges(starts, counts))
        )

    def best_of(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Return the best arc of each of the given edges of `base`."""
        return self.edge_ends(self.best_arcs[self.base.edge_numbers(rows, columns)])

    def shared_out(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Assign copies of edges of `base` to their arcs, up to each arc's demand."""
        by_edge, copies = self._arcs_by_edge, sort_keys(self.base.edge_numbers(rows, columns))
        arc_copies = np.repeat(by_edge.order, by_edge.arrange(self.demands()))
        rank = np.arange(len(rows)) - search(copies.keys, copies.keys)
        arcs = np.empty(len(rows), np.int64)
        arcs[copies.order] = arc_copies[search(self.edge_of_arc[arc_copies], copies.keys) + rank]
        return self.edge_ends(arcs)


def as_directed(graph: GraphData) -> DirectedData | None:
    """Return the graph if it has arcs that are solved as undirected edges, and otherwise None."""
    return graph if isinstance(graph, DirectedData) and not graph.has_own_conflicts else None
