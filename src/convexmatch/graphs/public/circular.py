"""The circular-convex bipartite graph."""

import numbers

import numpy as np
from numpy.typing import ArrayLike

from convexmatch.core.rows import COLUMN_LIMIT, Rows
from convexmatch.errors import InputError, ItemError
from convexmatch.graphs.compact import with_weights
from convexmatch.graphs.validation import as_integers, require_length
from convexmatch.records.axis import Axis
from convexmatch.records.base import BaseGraph
from convexmatch.records.compact import CircularRecord
from convexmatch.runtime.arrays import Array, first_true


class CircularGraph(BaseGraph[CircularRecord]):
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
