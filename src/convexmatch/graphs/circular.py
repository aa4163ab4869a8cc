"""The circular-convex bipartite graph."""

from __future__ import annotations

import numbers
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from convexmatch.core.adjacency import Adjacency
from convexmatch.core.arcs import Arcs, thinnest_gap, turned
from convexmatch.core.rows import FEWER_EDGES, Rows
from convexmatch.errors import InputError, ItemError
from convexmatch.graphs.bipartite import BipartiteGraph
from convexmatch.graphs.compact import CompactGraph, Units, with_weights
from convexmatch.graphs.convex import ConvexGraph
from convexmatch.graphs.sides import MISSING, Side
from convexmatch.graphs.validation import COLUMN_LIMIT, as_integers, require_length
from convexmatch.runtime.arrays import Array, first_true, index_type, offsets_of
from convexmatch.runtime.memory import require_memory


class CircularGraph(CompactGraph):
    """A bipartite graph in which each row is joined to an arc of the columns `0..n_columns - 1`.

    Row i holds `first[i]..last[i]`, and wraps round if `first[i] > last[i]`; so `last` just
    before `first` is the full circle. A row's weights run from `first` onward.

    >>> CircularGraph(first=[22, 5], last=[6, 14], n_columns=24)
    <CircularGraph: 2 rows, 19 edges>
    """

    def __init__(
        self, first: ArrayLike, last: ArrayLike, n_columns: int, *, weights: ArrayLike | None = None
    ) -> None:
        if not isinstance(n_columns, numbers.Integral) or not 0 <= int(n_columns) <= COLUMN_LIMIT:
            raise InputError(f"n_columns is {n_columns!r}; give an integer from 0 to 2^62")
        size, ends = int(n_columns), []
        for name, values in {"first": first, "last": last}.items():
            ends.append(as_integers(values, name, "number the columns").astype(np.int64))
            if (row := first_true((ends[-1] < 0) | (ends[-1] >= size))) is not None:
                problem = f"{name} is {ends[-1][row]}; columns run from 0 to {size - 1}"
                raise ItemError("row", row, problem)
        require_length(ends[1], len(ends[0]), "last", "entry of first")
        rows = Rows.plain(ends[0], ends[1] + size * (ends[1] < ends[0]))
        self._lay_out(with_weights(rows, weights), np.array([0, size]), Side())
        self._units = Units(period=size)

    def _lay_out(self, rows: Rows, bounds: Array, columns: Side) -> None:
        self._rows, self._bounds, self._column_count = rows, bounds, int(bounds[-1])
        self._row_side, self._column_side = Side(), columns

    @property
    def _arcs(self) -> Arcs:
        return Arcs(self._rows, self._bounds)

    def _weights_of(self, rows: Array, columns: Array) -> Array:
        return self._rows.weights_of(rows, self._arcs.unrolled(rows, columns))

    def _as_bipartite(self) -> BipartiteGraph:
        rows, count = self._rows, int(self._bounds[-1])
        require_memory(100 * count, f"ordering {count:,} columns", FEWER_EDGES)
        columns = self._arcs.edge_columns().astype(index_type(count))
        edges = Adjacency(offsets_of(rows.lengths), columns, count, rows.weights, rows.ceiling)
        return BipartiteGraph._of(edges, self._row_side, self._column_side)

    @cached_property
    def _free_gap(self) -> int | None:
        """On a single circle, a column that no row reaches from the one before."""
        if len(self._bounds) > 2:
            return None
        ones = np.ones(len(self._rows), np.int64)
        cut, crossing = thinnest_gap(self._rows, max(int(self._bounds[-1]), 1), ones)
        return None if crossing else cut

    def _simplest(self) -> CompactGraph:
        """The circle cut open, if no row crosses some gap."""
        if (cut := self._free_gap) is None:
            return self
        size = max(int(self._bounds[-1]), 1)
        line = ConvexGraph.__new__(ConvexGraph)
        line._rows, line._column_count = turned(self._rows, size, cut), self._column_count
        line._row_side, line._column_side = self._row_side, Turned(self._column_side, size, cut)
        line._group_starts, line._units = self._group_starts, self._units
        return line


class Turned(Side):
    """The columns of a circle, counted from `cut`."""

    def __init__(self, base: Side, size: int, cut: int) -> None:
        super().__init__(base.labels)
        self.base, self.size, self.cut = base, size, cut

    def index(self, ids: Array) -> Array:
        return self.base.index((ids.astype(np.int64) + self.cut) % self.size)

    def locate(self, indices: Array, rows: Array | None = None) -> Array:
        ids = self.base.locate(indices, rows)
        return np.where((ids < 0) | (ids >= self.size), MISSING, (ids - self.cut) % self.size)
