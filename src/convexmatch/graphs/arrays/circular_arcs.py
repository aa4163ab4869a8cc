"""The compact representation of a circular-convex graph, whose rows may wrap around."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from convexmatch.graphs.arrays.intervals import Intervals, Segments
from convexmatch.runtime.arrays import Array, first_true


@dataclass(frozen=True)
class CircularArcs:
    """Rows on one or more circles. Circle k has the columns `range(bounds[k], bounds[k + 1])`.

    A row that wraps around is stored *unrolled*: its `last` keeps counting past the end of its
    circle.
    """

    rows: Intervals
    bounds: Array

    @cached_property
    def circle(self) -> Array:
        """The circle of each row."""
        return self.bounds[1:-1].searchsorted(self.rows.first, "right")

    @cached_property
    def sizes(self) -> Array:
        """The number of columns in each circle."""
        return np.diff(self.bounds)

    def select(self, which: Array) -> CircularArcs:
        """Return the rows that `which` selects, on the same circles."""
        return CircularArcs(self.rows.select(which), self.bounds)

    def on_same_circle(self, rows: Array, columns: Array) -> Array:
        """Return, for each pair, whether the column lies on the circle of the row."""
        circle = self.circle[rows]
        inside: Array = (self.bounds[circle] <= columns) & (columns < self.bounds[circle + 1])
        return inside

    def holds(self, rows: Array, columns: Array) -> Array:
        """Return, for each pair, whether it is an edge. The rows must exist."""
        held: Array = self.on_same_circle(rows, columns)
        held &= self.rows.holds(rows, self.unrolled(rows, columns))
        return held

    def wrapped(self, rows: Array, unrolled: Array) -> Array:
        """Convert the unrolled columns of edges to their true columns."""
        circle = self.circle[rows]
        return np.where(unrolled < self.bounds[circle + 1], unrolled, unrolled - self.sizes[circle])

    def unrolled(self, rows: Array, columns: Array) -> Array:
        """Convert the true columns of edges to unrolled ones. This is the inverse of `wrapped`."""
        behind = columns < self.rows.first[rows]
        return np.where(behind, columns + self.sizes[self.circle[rows]], columns)

    def split(self, segments: Segments) -> Segments:
        """Convert unrolled segments to true columns. A segment that wraps around becomes two."""
        circle = self.circle[segments.row]
        end, size = self.bounds[circle + 1], self.sizes[circle]
        first = np.r_[segments.first, np.maximum(segments.first, end) - size]
        last = np.r_[np.minimum(segments.last, end - 1), segments.last - size]
        return Segments.tidy(np.tile(segments.row, 2), first, last)

    def edge_columns(self) -> Array:
        """Return the column of every edge, row after row."""
        return self.wrapped(*self.rows.edges())


def free_gap(rows: Intervals, size: int) -> int | None:
    """Return the first column before which a circle can be cut without cutting a row, or None."""
    filled = rows.first <= rows.last
    first = np.sort(rows.first[filled]).astype(np.int64)
    last = np.sort(rows.last[filled])
    candidates = np.r_[0, first]  # if any gap is free, then so is the gap before some row
    crossing = first.searchsorted(candidates) - last.searchsorted(candidates)
    crossing_after_wrap = len(last) - last.searchsorted(candidates + size)
    free = first_true(crossing + crossing_after_wrap == 0)
    return None if free is None else int(candidates[free])


def rotated(rows: Intervals, size: int, cut: int) -> Intervals:
    """Renumber the columns of a single circle so that column `cut` becomes column 0."""
    first = (rows.first.astype(np.int64) - cut) % size
    usable = rows.usable
    if usable is not None:
        shift = (first - rows.first)[usable.row]
        usable = Segments(usable.row, usable.first + shift, usable.last + shift)
    return replace(rows, first=first, last=first + (rows.last - rows.first), usable=usable)
