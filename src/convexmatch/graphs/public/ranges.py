"""Bipartite graphs whose rows are ranges of columns, on a line or on a circle."""

from __future__ import annotations

import datetime
import numbers
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from convexmatch.core.rows import COLUMN_LIMIT, Rows
from convexmatch.errors import InputError, ItemError
from convexmatch.graphs.ranges.given import Ranges
from convexmatch.graphs.ranges.line import place
from convexmatch.graphs.validation import (
    as_integers,
    private_rows,
    require_length,
    with_weights,
)
from convexmatch.records.axis import Axis
from convexmatch.records.base import BaseGraph, wrap
from convexmatch.records.compact import CircularRecord, ConvexRecord
from convexmatch.records.sides import as_labels
from convexmatch.runtime.arrays import Array, first_true, read_only


class ConvexGraph(BaseGraph[ConvexRecord]):
    """A bipartite graph in which each row is joined to a range of consecutive columns.

    Parameters
    ----------
    first, last : array of int
        Row i holds the columns `first[i]..last[i]`, both included, within ±2^62. Rows come in any
        order, and `last == first - 1` is an empty one.
    weights : array, optional
        One for each edge, row after row. An int64 or float64 array is used in place.

    Raises
    ------
    InputError
        If lengths differ, or a value is not of the kind described.

    Notes
    -----
    Cost: O(n), and one pass over any weights.

    Examples
    --------
    >>> ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    <ConvexGraph: 3 rows, 7 edges>
    """

    def __init__(
        self, first: ArrayLike, last: ArrayLike, *, weights: ArrayLike | None = None
    ) -> None:
        remedy = "for ranges over points, use ConvexGraph.from_ranges"
        starts, ends = as_integers(first, "first", remedy), as_integers(last, "last", remedy)
        require_length(ends, len(starts), "last", "entry of first")
        self._record = ConvexRecord(with_weights(private_rows(starts, ends), weights))

    @classmethod
    def from_ranges(  # noqa: PLR0913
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
        guard: float | datetime.timedelta | np.timedelta64 = 0,
    ) -> ConvexGraph:
        """Join each range to the points in it.

        Parameters
        ----------
        low, high : array
            The ends: integers, floats or `datetime64`, in any order.
        points : array, optional
            Positions of the same kind. Without them, every integer is a point.
        closed : {"both", "left", "right", "neither"}, default "both"
            Which ends belong to a range.
        row_weights, column_weights : array, optional
            An edge weighs its range's weight plus its point's.
        row_labels, column_labels : iterable, optional
            Names for results. The default is the position in the input.
        guard : number or timedelta, default 0
            What a chosen range also keeps clear on both sides. It still takes its own point only
            from within itself.

        Returns
        -------
        ConvexGraph
            The graph, whose columns are the points in rising order.

        Raises
        ------
        InputError
            If lengths differ, a value is not finite, or a low end is above its high end.

        Notes
        -----
        Cost: that of sorting the points. No edge is listed.

        Examples
        --------
        >>> ConvexGraph.from_ranges([2.40, 2.43], [2.44, 2.48], points=[2.462, 2.412, 2.437])
        <ConvexGraph: 2 rows, 4 edges>
        """
        ranges = Ranges(
            low,
            high,
            points,
            closed,
            row_weights,
            column_weights,
            row_labels=as_labels(row_labels, "row_labels"),
            column_labels=as_labels(column_labels, "column_labels"),
            guard=guard,
        )
        return wrap(cls, place(ranges))

    @property
    def first(self) -> Array:
        """Each row's first column. Points are numbered from 0 in rising order."""
        return read_only(self._record.rows.first.astype(np.int64, copy=False))

    @property
    def last(self) -> Array:
        """Each row's last column."""
        return read_only(self._record.rows.last.astype(np.int64, copy=False))

    @property
    def weights(self) -> Array | None:
        """One weight per edge, row after row, or None.

        From weights on rows and columns it is made when it is read, if it fits in memory.
        """
        return self._record.edge_weights() if self._record.weighted else None


class CircularGraph(BaseGraph[CircularRecord]):
    """A bipartite graph in which each row is joined to an arc of columns on a circle.

    Parameters
    ----------
    first, last : array of int
        Row i holds `first[i]..last[i]`, and wraps round if `first[i] > last[i]`. So `last` just
        before `first` is the full circle.
    n_columns : int
        The columns are `0..n_columns - 1`.
    weights : array, optional
        One for each edge, row after row, from `first` onward.

    Raises
    ------
    InputError
        If lengths differ, or a value is not of the kind described.

    Notes
    -----
    Cost: O(n), and one pass over any weights.

    Examples
    --------
    >>> CircularGraph(first=[22, 5], last=[6, 14], n_columns=24)
    <CircularGraph: 2 rows, 19 edges>
    """

    def __init__(
        self, first: ArrayLike, last: ArrayLike, n_columns: int, *, weights: ArrayLike | None = None
    ) -> None:
        if not isinstance(n_columns, numbers.Integral) or not 0 <= int(n_columns) <= COLUMN_LIMIT:
            raise InputError(f"n_columns is {n_columns!r}; give an integer from 0 to 2^62")
        size = int(n_columns)
        starts = _as_columns(first, "first", size)
        ends = _as_columns(last, "last", size)
        require_length(ends, len(starts), "last", "entry of first")
        rows = Rows.plain(starts, np.where(ends < starts, ends + size, ends))
        self._record = CircularRecord(with_weights(rows, weights), size, Axis(period=size))


def _as_columns(values: ArrayLike, name: str, size: int) -> Array:
    columns = as_integers(values, name, "number the columns").astype(np.int64)
    if (row := first_true((columns < 0) | (columns >= size))) is not None:
        raise ItemError("row", row, f"{name} is {columns[row]}; columns run from 0 to {size - 1}")
    return columns
