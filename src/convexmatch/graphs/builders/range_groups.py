"""Solve many groups of ranges as one disjoint union, in which each group has its own columns."""

import numpy as np

from convexmatch.graphs.arrays.intervals import COLUMN_LIMIT
from convexmatch.graphs.labels import MISSING, Groups, Labels, Selected, VertexMap, at_rows
from convexmatch.runtime.arrays import (
    INT64_MAX,
    Array,
    distinct,
    exact_sum,
    indptr_from_counts,
    take,
)
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.sorting import order_by, search


class Repeated(VertexMap):
    """The same sorted points, once for each group."""

    def __init__(self, points: Selected, group_of_row: Array) -> None:
        super().__init__(points.labels)
        self.points = points
        self.group_of_row = group_of_row

    def index(self, ids: Array) -> Array:
        return self.points.index(ids % max(len(self.points.order), 1))

    def locate(self, indices: Array, rows: Array | None = None) -> Array:
        rank = self.points.locate(indices)
        shift = at_rows(self.group_of_row, rows).astype(np.int64) * len(self.points.order)
        return np.where(rank == MISSING, MISSING, rank + shift)


class Shifted(VertexMap):
    """Intervals of integers laid end to end.

    Interval k has `sizes[k]` values from `values[k]` on.
    """

    def __init__(
        self, values: Array, sizes: Array, group: Array, groups: Groups, labels: Labels | None
    ) -> None:
        super().__init__(labels)
        self.values, self.sizes, self.group = values, sizes, group
        self.group_of_row = groups.of_row
        self.starts = indptr_from_counts(sizes)
        self.group_starts = self.starts[np.searchsorted(group, np.arange(groups.count))]

    def index(self, ids: Array) -> Array:
        interval = search(self.starts[:-1], ids, after_ties=True) - 1
        found: Array = self.values[interval] + (ids - self.starts[interval])
        return found

    def locate(self, indices: Array, rows: Array | None = None) -> Array:
        if not len(self.values):
            return np.full(len(indices), MISSING)
        group = at_rows(self.group_of_row, rows).astype(np.int64)
        known = distinct(self.values)
        keys = self.group * len(known) + search(known, self.values)
        wanted = group * len(known) + search(known, indices, after_ties=True) - 1
        interval = search(keys, wanted, after_ties=True) - 1
        start = self.values[interval]
        inside = (self.group[interval] == group) & (start <= indices)
        inside &= indices < start + self.sizes[interval]
        return np.where(inside, self.starts[interval] + (indices - start), MISSING)


def disjoint_union(
    first: Array, last: Array, groups: Groups, labels: Labels | None
) -> tuple[Array, Array, Shifted]:
    """Shift rows over the integers so that no two groups share a column."""
    low, high = np.full(groups.count, INT64_MAX), np.full(groups.count, -INT64_MAX)
    _extents(first, last, groups.of_row, low, high)
    used = np.flatnonzero(low <= high)
    if exact_sum(high[used]) - exact_sum(low[used]) + len(used) >= COLUMN_LIMIT:
        return _squeezed(first, last, groups, labels)
    columns = Shifted(low[used], high[used] - low[used] + 1, used, groups, labels)
    shift = take(columns.group_starts - low, groups.of_row)
    return first + shift, last + shift, columns


def _squeezed(
    first: Array, last: Array, groups: Groups, labels: Labels | None
) -> tuple[Array, Array, Shifted]:
    """Handle groups that are too wide to lie end to end, by shortening long runs of columns.

    Only runs in which no row starts or ends are shortened. Their columns are interchangeable, and
    every answer uses only the first.
    """
    ends = np.concatenate([first, last, last + 1])
    group = np.tile(groups.of_row.astype(np.int64), 3)
    order = order_by(group, ends)
    values, group = ends[order], group[order]
    sizes = np.ones(len(values), np.int64)
    gaps = np.minimum(np.diff(values).view(np.uint64), COLUMN_LIMIT // (2 * len(values)))
    sizes[:-1] = np.where(group[1:] == group[:-1], gaps.astype(np.int64), 1)
    placed = np.empty_like(ends)
    placed[order] = indptr_from_counts(sizes)[:-1]
    kept = sizes > 0
    columns = Shifted(values[kept], sizes[kept], group[kept], groups, labels)
    return placed[: len(first)], placed[len(first) : 2 * len(first)], columns


@kernel
def _extents(first: Array, last: Array, group: Array, low: Array, high: Array) -> None:
    """Widen each group's `low..high` to contain all its rows."""
    for row in range(len(first)):
        at = group[row]
        low[at] = min(low[at], first[row], last[row])
        high[at] = max(high[at], first[row], last[row])
