"""Graphs in the compact form, where each row is given by its first and last column."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from convexmatch.graphs.arrays.answers import as_demands, demands_of
from convexmatch.graphs.arrays.circular_arcs import CircularArcs, free_gap, rotated
from convexmatch.graphs.arrays.intervals import Intervals, fewer_edges
from convexmatch.graphs.base import EdgeStatus, GraphData
from convexmatch.graphs.labels import (
    Axis,
    GraphLabels,
    Groups,
    Rotated,
    Skipping,
)
from convexmatch.runtime.arrays import Array, Number, indptr_from_counts
from convexmatch.runtime.memory import require_memory


@dataclass(frozen=True, eq=False)
class CompactData(GraphData):
    """A graph whose rows are given by their first and last column."""

    rows: Intervals
    column_count: int | None = None  # None where every integer is a column
    axis: Axis = field(default_factory=Axis)

    @property
    @abstractmethod
    def arrays(self) -> Intervals | CircularArcs:
        """The rows, on their line or their circles."""

    @property
    def ranges(self) -> Intervals | CircularArcs:
        return self.arrays

    @property
    def groups(self) -> Groups | None:
        return self.axis.groups

    @property
    def bounds(self) -> Array:
        """The first column of each group, followed by the number of columns."""
        starts = 0 if self.group_starts is None else self.group_starts
        bounds: Array = np.r_[starts, self.column_count or 0]
        return bounds

    @property
    def row_count(self) -> int:
        return len(self.rows)

    @property
    def weighted(self) -> bool:
        return self.rows.weighted

    @property
    def edge_count(self) -> int:
        return self.rows.edge_count

    @property
    def weight_bound(self) -> Number:
        return self.rows.weight_bound

    def unweighted(self) -> Self:
        return replace(self, rows=self.rows.unweighted())

    def simplest(self) -> CompactData:
        return self

    def edge_status(self, rows: Array, columns: Array) -> EdgeStatus:
        if not len(self.rows):
            return EdgeStatus(np.zeros(len(rows), bool), np.zeros(len(rows), bool))
        known = np.clip(rows, 0, len(self.rows) - 1)
        is_edge = (known == rows) & self.arrays.holds(known, columns)
        if self.rows.usable is None:
            return EdgeStatus(is_edge, is_edge)
        usable = self.rows.usable.hold(known, self.arrays.unrolled(known, columns))
        return EdgeStatus(is_edge, is_edge & usable)

    def weights_of(self, rows: Array, columns: Array) -> Array:
        return self.rows.weights_of(rows, self.arrays.unrolled(rows, columns))

    def edge_numbers(self, rows: Array, columns: Array) -> Array:
        origins = indptr_from_counts(self.rows.lengths)[:-1] - self.rows.first
        numbers: Array = origins[rows] + self.arrays.unrolled(rows, columns)
        return numbers

    def edge_ends(self, edges: Array) -> tuple[Array, Array]:
        indptr = indptr_from_counts(self.rows.lengths)
        rows = indptr.searchsorted(edges, "right") - 1
        return rows, self.arrays.wrapped(rows, self.rows.first[rows] + (edges - indptr[rows]))

    def edge_weights(self) -> Array:
        self.rows.require_capacity(8, "listing the weights of")
        weights = (
            replace(self.rows, usable=None).with_edge_weights("listing the weights of").weights
        )
        return np.ones(self.edge_count, np.int64) if weights is None else weights

    def with_edge_weights(self, weights: Array) -> Self:
        rows = Intervals.with_weights(self.rows.first, self.rows.last, weights)
        return replace(self, rows=replace(rows, usable=self.rows.usable))

    def demands(self) -> Array:
        self.rows.require_capacity(24, "checking")
        return demands_of(as_demands(self.rows, self.weighted))

    @property
    def usable_edge_count(self) -> int:
        return self.rows.usable_edge_count

    @property
    def is_restricted(self) -> bool:
        return self.rows.usable is not None

    def rows_with_usable_edges(self) -> Array:
        return np.bincount(self.rows.segments.row, minlength=self.row_count) > 0

    def all_columns(self) -> Array:
        """Return every point's column; without points, every integer that the rows span."""
        if self.column_count is None:
            low, high = self.rows.extent
        else:
            low, high = 0, self.column_count - 1
        require_memory(50 * (high - low), f"listing {high - low + 1:,} columns", fewer_edges())
        return np.arange(low, high + 1)


class ConvexData(CompactData):
    """A convex graph, whose rows lie on a line."""

    @property
    def arrays(self) -> Intervals:
        return self.rows

    @property
    def intervals(self) -> Intervals:
        return self.rows


class CircularData(CompactData):
    """A circular-convex graph, with one circle for each group."""

    @cached_property
    def arrays(self) -> CircularArcs:
        return CircularArcs(self.rows, self.bounds)

    def simplest(self) -> CompactData:
        return self._cut_open or self

    @cached_property
    def _cut_open(self) -> ConvexData | None:
        """The same graph on a line, if it has one circle with a gap that no row crosses."""
        # Cutting at a gap that bans have opened would change the ids of pins and results.
        if len(self.arrays.sizes) > 1 or isinstance(self.labels.columns, Skipping):
            return None
        size = self.column_count or 1
        cut = free_gap(self.rows, size)
        if cut is None:
            return None
        return ConvexData(
            rotated(self.rows, size, cut),
            self.column_count,
            self.axis,
            labels=GraphLabels(self.labels.rows, Rotated(self.labels.columns, size, cut)),
            group_starts=self.group_starts,
            origin=self.origin,
        )
