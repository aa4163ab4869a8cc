"""List the edges of long rows without creating a column for every integer or second.

Consecutive columns that belong to the same rows, and are usable in the same rows, are
interchangeable. Only the first of each such run is kept.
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
    """A compressed graph, and the original column for each of its columns.

    A usable edge weighs 1, and any other edge 0.
    """

    graph: Undirected
    columns: Array

    def pairs_of(self, edges: Array) -> tuple[Array, Array]:
        """Convert edges of the compressed graph to rows and columns of the original graph."""
        rows, places = self.graph.pairs_of(edges)
        return rows, self.columns[places]

    def edges_of(self, rows: Array, columns: Array) -> Array:
        """Return the edges of the compressed graph that represent the given original edges."""
        return self.graph.index.find(rows, search(self.columns, columns, after_ties=True) - 1)


class ColumnCompression:
    """The runs of interchangeable columns, as determined by the ends of the chosen rows."""

    def __init__(self, graph: Intervals | CircularArcs, chosen_rows: Array) -> None:
        """Compress the columns of `chosen_rows`. All other rows are left without edges."""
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
        """The number of edges after compression."""
        return exact_sum(self._counts)

    def to_graph(self) -> Compressed:
        """Build the compressed graph, with its edges sorted by row."""
        count = self.edge_count
        require_memory(150 * count, f"listing {count:,} edges", fewer_edges())
        rows, places = (
            np.repeat(self._held.row, self._counts),
            concat_ranges(self._first, self._counts),
        )
        weights = self._usable.hold(rows, self._starts[places]).astype(np.int64)
        start, size = self._row_count, self._row_count + len(self._starts)
        return Compressed(Undirected(rows, places + start, size, weights, 1, start), self._starts)
