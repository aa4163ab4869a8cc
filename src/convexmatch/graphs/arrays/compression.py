"""List the edges of long rows without a column for every integer or second.

Of neighbouring columns that lie in the same rows, and are usable in the same, one is enough.
"""

from typing import NamedTuple

import numpy as np

from convexmatch.graphs.arrays.circular_arcs import CircularArcs
from convexmatch.graphs.arrays.intervals import Intervals, fewer_edges
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array, concat_ranges, distinct, exact_sum
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import search


class Compressed(NamedTuple):
    """A graph whose edges weigh 1 if they are usable, and the column that each of its own is."""

    graph: Undirected
    columns: Array

    def pairs_of(self, edges: Array) -> tuple[Array, Array]:
        """Some edges, as rows and columns of the graph that was compressed."""
        rows, places = self.graph.pairs_of(edges)
        return rows, self.columns[places]

    def edges_of(self, rows: Array, columns: Array) -> Array:
        """The edges that stand for some of the graph that was compressed."""
        return self.graph.index.find(rows, search(self.columns, columns, after_ties=True) - 1)


class ColumnCompression:
    """The stretches into which the ends of some rows cut the columns."""

    def __init__(self, graph: Intervals | CircularArcs, chosen_rows: Array) -> None:
        """The other rows stay without edges."""
        rows = graph.rows
        is_chosen = np.bincount(chosen_rows, minlength=len(rows)) > 0
        held, usable = rows.whole_segments, rows.segments
        held, usable = held.select(is_chosen[held.row]), usable.select(is_chosen[usable.row])
        held, usable = graph.split(held), graph.split(usable)
        self._row_count, self._held, self._usable = len(rows), held, usable
        self._starts = distinct(np.r_[held.first, held.last + 1, usable.first, usable.last + 1])
        self._first = search(self._starts, held.first)
        self._counts = search(self._starts, held.last, after_ties=True) - self._first

    @property
    def edge_count(self) -> int:
        """How many edges there are, with one column for each stretch."""
        return exact_sum(self._counts)

    def to_graph(self) -> Compressed:
        """Those edges, row after row."""
        count = self.edge_count
        require_memory(150 * count, f"listing {count:,} edges", fewer_edges())
        rows, places = (
            np.repeat(self._held.row, self._counts),
            concat_ranges(self._first, self._counts),
        )
        weights = self._usable.hold(rows, self._starts[places]).astype(np.int64)
        start, size = self._row_count, self._row_count + len(self._starts)
        return Compressed(Undirected(rows, places + start, size, weights, 1, start), self._starts)
