"""Shrink a graph that has no convex order to a minimal such graph, a Tucker submatrix."""

from dataclasses import dataclass

import numpy as np

from convexmatch.algorithms.consecutive_ones.circular import first_circular_failure
from convexmatch.algorithms.consecutive_ones.linear import first_failure
from convexmatch.algorithms.consecutive_ones.pq_tree import NONE
from convexmatch.graphs.arrays.adjacency import Adjacency
from convexmatch.graphs.arrays.bfs import breadth_first_search
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.messages import report

EFFORT = 60_000_000  # the edges that all trials together may visit, which takes a few seconds
_COST_OF_A_TRIAL = 2_000  # the fixed cost of a trial, counted in edges


@dataclass
class Shrinker:
    """A submatrix that has no order, with the original numbers of its rows and columns."""

    graph: Adjacency
    rows: Array
    columns: Array
    circular: bool
    spent: int = 0

    def shrink(self) -> bool:
        """Remove rows and columns while no order exists. Return False if EFFORT ran out first."""
        for _ in range(2):
            self._keep_neighbourhood()
        used = np.bincount(self.graph.columns, minlength=len(self.columns)) > 0
        used[used.argmin()] = True  # on a circle, one column outside every row can matter
        self._keep(np.arange(len(self.rows)), np.flatnonzero(used))
        # A row that is needed stays needed when columns are removed, so one pass of each is enough.
        return self._thin(of_rows=True) and self._thin(of_rows=False)

    def _culprit(self, graph: Adjacency) -> int:
        self.spent += len(graph.columns) + graph.column_count + _COST_OF_A_TRIAL
        report("Looking for a small obstruction", min(self.spent / EFFORT, 1))
        return first_circular_failure(graph) if self.circular else first_failure(graph)

    def _keep(self, rows: Array, columns: Array) -> None:
        self.graph = self.graph.select(rows, columns)
        self.rows, self.columns = self.rows[rows], self.columns[columns]

    def _keep_neighbourhood(self) -> None:
        """Keep rows in breadth-first order from a failing row, until they have no order.

        This removes most of the graph at once, since most obstructions are local.
        """
        graph = self.graph
        layers = breadth_first_search(graph.as_undirected(), np.array([self._culprit(graph)]))
        reached = layers.order[layers.order >= 0]
        near = reached[reached < graph.row_count]
        rows = np.r_[near, np.setdiff1d(np.arange(graph.row_count), near, assume_unique=True)]
        enough = rows[: self._culprit(graph.select(rows)) + 1]
        self._keep(np.sort(enough), np.arange(graph.column_count))

    def _thin(self, *, of_rows: bool) -> bool:
        """Try to remove each half of the rows or columns, then each quarter, and so on."""
        size = len(self.rows if of_rows else self.columns)
        while size > 1:
            size = (size + 1) // 2
            start = 0
            while start < len(self.rows if of_rows else self.columns):
                if self.spent > EFFORT:
                    return False
                rows, columns = np.arange(len(self.rows)), np.arange(len(self.columns))
                if of_rows:
                    rows = np.delete(rows, slice(start, start + size))
                else:
                    columns = np.delete(columns, slice(start, start + size))
                if self._culprit(self.graph.select(rows, columns)) == NONE:
                    start += size
                else:
                    self._keep(rows, columns)
        return True
