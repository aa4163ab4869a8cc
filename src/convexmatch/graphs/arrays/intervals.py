"""The compact representation of a convex bipartite graph, from section 1 of the paper.

The paper's vertices U are the rows here, and V the columns. Its L and R are `first` and `last`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from convexmatch.errors import option
from convexmatch.graphs.arrays.weights import check_weights
from convexmatch.runtime.arrays import (
    INT64_MAX,
    Array,
    Number,
    concat_ranges,
    exact_sum,
    indptr_from_counts,
    read_only,
    repeat_indices,
)
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import order_by, search

COLUMN_LIMIT = 2**62
_FEW = 50_000  # above this many rows, a sweep is compiled whatever its effort


class Segments(NamedTuple):
    """Runs of edges: segment k is the columns `first[k]..last[k]` of `row[k]`.

    The segments are sorted by row and then by column, and none is empty.
    """

    row: Array
    first: Array
    last: Array

    @classmethod
    def tidy(cls, row: Array, first: Array, last: Array) -> Segments:
        """Sort disjoint segments that come in any order, and drop the empty ones."""
        kept = np.flatnonzero(first <= last)
        if not (np.diff(row[kept]) > 0).all():
            kept = kept[order_by(row[kept], first[kept])]
        return cls(*(values[kept].astype(np.int64, copy=False) for values in (row, first, last)))

    @classmethod
    def of_edges(cls, rows: Array, columns: Array) -> Segments:
        """Merge edges, which must be sorted by row and then by column, into segments."""
        opens = np.ones(len(rows), bool)
        opens[1:] = (rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1] + 1)
        closes = np.roll(opens, -1)
        return cls.tidy(rows[opens], columns[opens], columns[closes])

    def select(self, which: Array) -> Segments:
        return Segments(self.row[which], self.first[which], self.last[which])

    def hold(self, rows: Array, columns: Array) -> Array:
        """Return, for each of the given edges, whether it lies in a segment."""
        if not len(self.row):
            return np.zeros(len(rows), bool)
        # Binary search, for all edges at once, for the row's last segment that starts at or before
        # the edge's column.
        segment = search(self.row, rows)
        stop = search(self.row, rows, after_ties=True)
        final = len(self.row) - 1
        most_in_a_row = int((stop - segment).max(initial=0))
        for power in reversed(range(most_in_a_row.bit_length())):
            ahead = segment + (1 << power)
            starts_in_time = (ahead < stop) & (self.first[np.minimum(ahead, final)] <= columns)
            segment = np.where(starts_in_time, ahead, segment)
        held: Array = segment < stop
        segment = np.minimum(segment, final)
        held &= (self.first[segment] <= columns) & (columns <= self.last[segment])
        return held

    def without_columns(self, first: Array, last: Array) -> Segments:
        """Remove the column intervals `first[k]..last[k]`, which may overlap, from all segments."""
        if not len(first):
            return self
        order = np.argsort(first)
        gap_first = np.r_[-INT64_MAX, np.maximum.accumulate(last[order]) + 1]
        gap_last = np.r_[first[order] - 1, INT64_MAX]
        is_gap = gap_first <= gap_last
        gap_first, gap_last = gap_first[is_gap], gap_last[is_gap]

        earliest_gap = search(gap_last, self.first)
        counts = search(gap_first, self.last, after_ties=True) - earliest_gap
        require_memory(
            60 * int(counts.sum()), "cutting the banned columns out of every row", "ban fewer"
        )
        gap = concat_ranges(earliest_gap, counts)
        copies = self.select(repeat_indices(counts))
        first = np.maximum(copies.first, gap_first[gap])
        last = np.minimum(copies.last, gap_last[gap])
        return Segments(copies.row, first, last)

    def without_edges(self, rows: Array, columns: Array) -> Segments:
        """Remove single edges from the segments."""
        held = self.hold(rows, columns)
        if not held.any():
            return self
        rows, columns = np.unique([rows[held], columns[held]], axis=1)
        # Each removed edge ends one segment and starts another. After sorting, the k-th start
        # belongs to the k-th end.
        row = np.r_[self.row, rows]
        first = np.r_[self.first, columns + 1]
        last = np.r_[self.last, columns - 1]
        by_first, by_last = order_by(row, first), order_by(row, last)
        return Segments.tidy(row[by_first], first[by_first], last[by_last])


@dataclass(frozen=True)
class Intervals:
    """A convex bipartite graph in which row i is adjacent to the columns `first[i]..last[i]`.

    `first` and `last` have the same dtype. The weight of an edge is the sum of two terms, either of
    which may be absent: its entry in `weights`, where the entries of row i begin at `starts[i]`;
    and `row_weights[i]`. If `row_weights` is present, `weights` has one entry per column, which the
    rows share. No weight exceeds `weight_bound`.

    If `usable` is given, only edges in those segments may be chosen. The other edges still cause
    conflicts.
    """

    first: Array
    last: Array
    weights: Array | None
    starts: Array
    weight_bound: Number = 1
    row_weights: Array | None = None
    usable: Segments | None = None

    @classmethod
    def plain(cls, first: Array, last: Array) -> Intervals:
        """Return unweighted rows."""
        return cls(first, last, None, np.empty(0, np.int64))

    @classmethod
    def with_weights(cls, first: Array, last: Array, weights: Array) -> Intervals:
        """Return rows with an int64 or float64 weight for each edge, after `check_weights`."""
        indptr = indptr_from_counts(last - first + 1)
        return cls(first, last, read_only(weights), indptr[:-1], check_weights(weights, indptr))

    @property
    def weighted(self) -> bool:
        return self.weights is not None or self.row_weights is not None

    @property
    def has_implicit_weights(self) -> bool:
        """True if weights must be computed from vertex weights or from the usable segments."""
        return self.row_weights is not None or self.usable is not None

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the weights."""
        given = self.weights if self.row_weights is None else self.row_weights
        return np.dtype(np.int64) if given is None else given.dtype

    def __len__(self) -> int:
        return len(self.first)

    # CircularArcs has the next five members too, so that callers need not ask whether rows wrap.

    @property
    def rows(self) -> Intervals:
        """The rows with unrolled columns, which on a line are the rows themselves."""
        return self

    def unrolled(self, rows: Array, columns: Array) -> Array:
        """Return the columns unchanged, as no row on a line wraps around."""
        return columns

    def wrapped(self, rows: Array, unrolled: Array) -> Array:
        """Return the columns unchanged, as no row on a line wraps around."""
        return unrolled

    def split(self, segments: Segments) -> Segments:
        """Return the segments unchanged, as no row on a line wraps around."""
        return segments

    def holds(self, rows: Array, columns: Array) -> Array:
        """Return, for each pair, whether it is an edge. The rows must exist."""
        held: Array = (self.first[rows] <= columns) & (columns <= self.last[rows])
        return held

    @property
    def whole_segments(self) -> Segments:
        """One segment for each row that has edges, whether they are usable or not."""
        return Segments.tidy(np.arange(len(self)), self.first, self.last)

    @property
    def edge_count(self) -> int:
        """The number of edges, which is exact even if it does not fit in int64."""
        return exact_sum(self.last) - exact_sum(self.first) + len(self)

    @property
    def usable_edge_count(self) -> int:
        """The number of edges that may be chosen."""
        return Intervals.plain(self.segments.first, self.segments.last).edge_count

    @property
    def has_usable_edges(self) -> bool:
        if self.usable is not None:
            return len(self.usable.row) > 0
        return bool((self.first <= self.last).any())

    @property
    def lengths(self) -> Array:
        """The number of edges in each row. This may overflow for a graph too large to list."""
        lengths: Array = self.last - self.first + 1
        return lengths

    @property
    def extent(self) -> tuple[int, int]:
        """The first and the last column that any row holds."""
        filled = self.first <= self.last
        if not filled.any():
            return 0, -1
        return int(self.first[filled].min()), int(self.last[filled].max())

    @property
    def segments(self) -> Segments:
        """The usable segments. If every edge is usable, these are the whole rows."""
        return self.usable or self.whole_segments

    def usable_by_weight(self) -> Intervals:
        """Drop the weights, and mark exactly the edges of positive weight as usable."""
        if self.weights is None:
            return self
        rows, columns = self.edges()
        positive = self.weights > 0
        return replace(
            self.unweighted(), usable=Segments.of_edges(rows[positive], columns[positive])
        )

    def mirrored(self) -> Intervals:
        """Return the rows with every column negated, and the weights reversed to match."""
        mirror = replace(self, first=-self.last, last=-self.first)
        if self.usable is not None:
            usable = Segments.tidy(self.usable.row, -self.usable.last, -self.usable.first)
            mirror = replace(mirror, usable=usable)
        if self.weights is not None:
            starts = len(self.weights) - self.starts - self.lengths
            mirror = replace(mirror, weights=read_only(self.weights[::-1].copy()), starts=starts)
        return mirror

    def unweighted(self) -> Intervals:
        return replace(Intervals.plain(self.first, self.last), usable=self.usable)

    def select(self, which: Array) -> Intervals:
        """Return the rows that `which` selects, with all edges usable. `weights` is not copied."""
        starts = self.starts if self.weights is None else self.starts[which]
        row_weights = None if self.row_weights is None else self.row_weights[which]
        first, last = self.first[which], self.last[which]
        return Intervals(first, last, self.weights, starts, self.weight_bound, row_weights)

    def clipped(self, low: int, high: int) -> Intervals:
        """Clip the rows to the columns `low..high`. The caller must drop rows that become empty."""
        first = np.maximum(self.first, low)
        starts = self.starts if self.weights is None else self.starts + (first - self.first)
        return replace(self, first=first, last=np.minimum(self.last, high), starts=starts)

    def with_edge_weights(self, work: str) -> Intervals:
        """Return the rows with an explicit weight for each edge, where unusable edges weigh 0.

        `work` names the task in the error if memory is short.
        """
        if not self.has_implicit_weights:
            return self
        if self.row_weights is not None and self.weights is None and self.usable is None:
            self.require_capacity(8, work)
            weights = np.repeat(self.row_weights, self.lengths)
        else:
            self.require_capacity(64, work)
            rows, columns = self.edges()
            weights = self.weights_of(rows, columns)
            if self.usable is not None:
                weights = weights * self.usable.hold(rows, columns)
        starts = indptr_from_counts(self.lengths)[:-1]
        return Intervals(self.first, self.last, read_only(weights), starts, self.weight_bound)

    @property
    def effort(self) -> int:
        """An estimate of the steps that a sweep takes, used to decide whether to compile it."""
        if len(self) > _FEW:
            return len(self)
        started_by_each_end = np.sort(self.first).searchsorted(self.last, "right")
        overlaps = max(int(started_by_each_end.sum()) - len(self) ** 2 // 2, 0)
        weights_read = 0 if self.weights is None else self.edge_count
        return len(self) + (overlaps + weights_read) // 40

    def require_capacity(self, bytes_per_edge: int, work: str) -> None:
        """Raise InputError, naming `work`, unless there is this much memory for every edge."""
        count = self.edge_count
        require_memory(count * bytes_per_edge, f"{work} {count:,} edges", fewer_edges())

    def edges(self) -> tuple[Array, Array]:
        """Return the row and the column of every edge, row after row."""
        self.require_capacity(32, "listing")
        return repeat_indices(self.lengths), concat_ranges(self.first, self.lengths)

    def weights_of(self, rows: Array, columns: Array) -> Array:
        """Return the weights of the given edges, or ones if the graph is unweighted."""
        if self.weights is None:
            if self.row_weights is None:
                return np.ones(len(rows), np.int64)
            return self.row_weights[rows]
        weights: Array = self.weights[self.starts[rows] + (columns - self.first[rows])]
        if self.row_weights is not None:
            weights = weights + self.row_weights[rows]
        return weights


def fewer_edges() -> str:
    """Return the remedy for ranges whose edges do not fit in memory."""
    return f"give only the points that matter with {option('points')}"
