"""Separate the convex and the circular components of a bipartite graph from the rest."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from convexmatch.algorithms.consecutive_ones.circular import as_arcs, find_circular_order
from convexmatch.algorithms.consecutive_ones.linear import Ordering, as_intervals, find_order
from convexmatch.graphs.arrays.adjacency import Adjacency, ConvexOrdering
from convexmatch.graphs.arrays.bfs import breadth_first_search
from convexmatch.graphs.arrays.circular_arcs import CircularArcs
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import Array


@dataclass(frozen=True)
class Arranged:
    """A subgraph, and the original vertices of its rows and columns."""

    graph: Adjacency
    ordering: ConvexOrdering


class Components:
    """The components of a graph. Each `take_` method removes those that it can order."""

    def __init__(self, graph: Adjacency) -> None:
        self.graph = graph
        self.remaining = np.ones(graph.row_count + graph.column_count, bool)  # by vertex
        self._rest: Arranged | None = None

    @cached_property
    def _component_of(self) -> Array:
        return breadth_first_search(self.graph.as_undirected()).component

    def take_convex(self) -> tuple[Intervals, ConvexOrdering]:
        """Remove the components that are convex on either side, and return them as one graph."""
        graph = self.graph
        whole = find_order(graph)
        if whole.solved.all():
            self.remaining[:] = False
            rows = np.arange(graph.row_count)
            columns = whole.columns.astype(np.int64) + graph.row_count
            return as_intervals(graph.renumbered(whole.columns)), ConvexOrdering(rows, columns)
        upright = self._take(find_order, transposed=False)
        transposed = self._take(find_order, transposed=True)
        both = upright.graph.beside(transposed.graph)
        return as_intervals(both), upright.ordering.beside(transposed.ordering)

    def take_circular(self) -> Iterator[tuple[CircularArcs, ConvexOrdering]]:
        """Remove and yield the circular components: first by their columns, then by their rows."""
        for transposed in (False, True):
            if not self.remaining.any():
                return
            taken = self._take(find_circular_order, transposed=transposed)
            if taken.graph.row_count:
                circles = self._component_of[taken.ordering.columns]
                bounds = np.flatnonzero(np.diff(circles, prepend=-1, append=-1))
                yield as_arcs(taken.graph, bounds), taken.ordering

    def rest(self) -> Arranged:
        """Return the components that have not been removed."""
        if self._rest is None:
            row_count = self.graph.row_count
            vertices = np.flatnonzero(self.remaining)
            rows, columns = vertices[vertices < row_count], vertices[vertices >= row_count]
            graph = self.graph.select(rows, columns - row_count)
            self._rest = Arranged(graph, ConvexOrdering(rows, columns))
        return self._rest

    def _take(self, find: Callable[..., Ordering], *, transposed: bool) -> Arranged:
        """Remove the components whose columns `find` can order; if `transposed`, whose rows."""
        rest = self.rest()
        graph, rows, columns = rest.graph, rest.ordering.rows, rest.ordering.columns
        if transposed:
            graph, rows, columns = graph.transposed(), columns, rows
        component_of = self._component_of
        column_order = find(graph, component_of[columns], int(component_of.max()) + 1)
        taken = self.remaining & column_order.solved[component_of]
        if taken.any():
            self.remaining &= ~taken
            self._rest = None
        taken_rows = np.flatnonzero(taken[rows])
        ordering = ConvexOrdering(rows[taken_rows], columns[column_order.columns])
        return Arranged(graph.select(taken_rows, column_order.columns), ordering)
