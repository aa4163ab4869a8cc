"""The convex bipartite graph in compact form."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from convexmatch.core.rows import Rows
from convexmatch.errors import ItemError
from convexmatch.graphs.bipartite import BipartiteGraph
from convexmatch.graphs.compact import CompactGraph, with_weights
from convexmatch.graphs.ranges.line import Placed, Ranges, place
from convexmatch.graphs.sides import Side, as_labels
from convexmatch.graphs.validation import (
    as_integers,
    require_length,
    require_within_limit,
)
from convexmatch.runtime.arrays import NARROW, Array, read_only
from convexmatch.runtime.jit import kernel
from convexmatch.runtime.threads import run_sliced


class ConvexGraph(CompactGraph):
    """A bipartite graph in which each row is joined to a range of consecutive columns.

    Row i holds the columns `first[i]..last[i]`, both included. Columns are any integers within
    ±2^62, rows come in any order, and `last == first - 1` is an empty row. `weights` has one
    entry per edge, row after row; an int64 or float64 array is used in place, not copied.

    >>> ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    <ConvexGraph: 3 rows, 7 edges>
    """

    def __init__(
        self, first: ArrayLike, last: ArrayLike, *, weights: ArrayLike | None = None
    ) -> None:
        remedy = "for ranges over points, use ConvexGraph.from_ranges"
        starts, ends = as_integers(first, "first", remedy), as_integers(last, "last", remedy)
        require_length(ends, len(starts), "last", "entry of first")
        self._rows = with_weights(Rows.plain(*_private_copy(starts, ends)), weights)
        self._row_side = self._column_side = Side()

    @classmethod
    def from_ranges(
        cls,
        low: ArrayLike,
        high: ArrayLike,
        points: ArrayLike | None = None,
        *,
        closed: Literal["both", "left", "right", "neither"] = "both",
        row_weights: ArrayLike | None = None,
        column_weights: ArrayLike | None = None,
        row_labels: Iterable[Any] | None = None,
        column_labels: Iterable[Any] | None = None,
    ) -> ConvexGraph:
        """Join each range to the points in it.

        Bounds and points are integers, floats or `datetime64`, in any order. Without `points`,
        every integer is one. `closed` says which ends belong to a range. An edge weighs its
        row's weight plus its column's. Without labels, results name a range or a point by its
        position in the input.

        >>> ConvexGraph.from_ranges([2.40, 2.43], [2.44, 2.48], points=[2.462, 2.412, 2.437])
        <ConvexGraph: 2 rows, 4 edges>
        """
        placed = place(Ranges(low, high, points, closed, row_weights, column_weights))
        graph = cls._from_placed(placed)
        graph._row_side = Side(as_labels(row_labels, len(placed.first), "row_labels", "range"))
        graph._column_side.labels = as_labels(
            column_labels, placed.column_count or 0, "column_labels", "entry of points"
        )
        return graph

    @classmethod
    def _from_placed(cls, placed: Placed) -> ConvexGraph:
        graph = cls(placed.first, placed.last, weights=placed.weights)
        graph._column_side = placed.columns
        graph._column_count = placed.column_count
        graph._group_starts, graph._units = placed.group_starts, placed.units
        return graph

    @property
    def first(self) -> Array:
        """Each row's first column. Points are numbered from 0 in rising order."""
        return read_only(self._rows.first.astype(np.int64, copy=False))

    @property
    def last(self) -> Array:
        """Each row's last column."""
        return read_only(self._rows.last.astype(np.int64, copy=False))

    @property
    def weights(self) -> Array | None:
        """One weight per edge, row after row, or None."""
        return self._rows.weights

    def _as_bipartite(self) -> BipartiteGraph:
        return BipartiteGraph._spelled_out(self, self._rows)


def _private_copy(first: Array, last: Array) -> tuple[Array, Array]:
    """Validated copies, as int32 if they fit: the caller may change the originals later."""
    first, last = read_only(np.ascontiguousarray(first)), read_only(np.ascontiguousarray(last))
    starts, ends = np.empty((2, len(first)), np.int32)
    if all(run_sliced(lambda at: _copy(first[at], last[at], starts[at], ends[at]), len(first))):
        return starts, ends
    starts, ends = first.astype(np.int64), last.astype(np.int64)
    require_within_limit(starts, "first")
    require_within_limit(ends, "last")
    if (swapped := ends < starts - 1).any():
        row = int(swapped.argmax())
        raise ItemError(
            "row",
            row,
            f"first ({starts[row]}) is above last ({ends[row]}); swap them, "
            "or write an empty row as last = first - 1",
        )
    return starts, ends


@kernel
def _copy(first: Array, last: Array, first_out: Array, last_out: Array) -> bool:
    """Copy into int32 arrays. Return whether every row is valid and fits."""
    fits = True
    for k in range(len(first)):
        left, right = first[k], last[k]
        fits &= (left > -NARROW) & (left < NARROW) & (right >= left - 1) & (right < NARROW)
        first_out[k] = np.int32(left)
        last_out[k] = np.int32(right)
    return fits
