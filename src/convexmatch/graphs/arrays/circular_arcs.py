"""The bare arrays of a circular-convex graph."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from convexmatch.graphs.arrays.intervals import Intervals, Segments
from convexmatch.runtime.arrays import Array, first_true


@dataclass(frozen=True)
class CircularArcs:
    """Rows on circles. Circle k has the columns from `bounds[k]` to before `bounds[k + 1]`.

    A row that wraps is *unrolled*: its `last` counts on past the end of its circle.
    """

    rows: Intervals
    bounds: Array

    @cached_property
    def circle(self) -> Array:
        """The circle of each row."""
        return self.bounds[1:-1].searchsorted(self.rows.first, "right")

    @cached_property
    def sizes(self) -> Array:
        """The columns in each circle."""
        return np.diff(self.bounds)

    def select(self, which: Array) -> CircularArcs:
        """Some of the rows, on the same circles."""
        return CircularArcs(self.rows.select(which), self.bounds)

    def on_same_circle(self, rows: Array, columns: Array) -> Array:
        """Whether each column lies on the circle of its row."""
        circle = self.circle[rows]
        inside: Array = (self.bounds[circle] <= columns) & (columns < self.bounds[circle + 1])
        return inside

    def holds(self, rows: Array, columns: Array) -> Array:
        """Whether each of some existing rows holds its column."""
        held: Array = self.on_same_circle(rows, columns)
        held &= self.rows.holds(rows, self.unrolled(rows, columns))
        return held

    def wrapped(self, rows: Array, unrolled: Array) -> Array:
        """The true columns of some edges."""
        circle = self.circle[rows]
        return np.where(unrolled < self.bounds[circle + 1], unrolled, unrolled - self.sizes[circle])

    def unrolled(self, rows: Array, columns: Array) -> Array:
        """Columns of the rows' own circles, counted on from each row's first."""
        behind = columns < self.rows.first[rows]
        return np.where(behind, columns + self.sizes[self.circle[rows]], columns)

    def split(self, segments: Segments) -> Segments:
        """Segments of unrolled rows, on the true columns. One that wraps becomes two."""
        circle = self.circle[segments.row]
        end, size = self.bounds[circle + 1], self.sizes[circle]
        first = np.r_[segments.first, np.maximum(segments.first, end) - size]
        last = np.r_[np.minimum(segments.last, end - 1), segments.last - size]
        return Segments.tidy(np.tile(segments.row, 2), first, last)

    def edge_columns(self) -> Array:
        """The column of every edge, row after row."""
        return self.wrapped(*self.rows.edges())


def free_gap(rows: Intervals, size: int) -> int | None:
    """On one circle: the first column that no row reaches from the one before, if there is one."""
    filled = rows.first <= rows.last
    first = np.sort(rows.first[filled]).astype(np.int64)
    last = np.sort(rows.last[filled])
    candidates = np.r_[0, first]  # a gap is free only if the one before some start is
    crossing = first.searchsorted(candidates) - last.searchsorted(candidates)
    crossing_after_wrap = len(last) - last.searchsorted(candidates + size)
    free = first_true(crossing + crossing_after_wrap == 0)
    return None if free is None else int(candidates[free])


def rotated(rows: Intervals, size: int, cut: int) -> Intervals:
    """Rows on one circle, renumbered so that column `cut` is 0."""
    first = (rows.first.astype(np.int64) - cut) % size
    usable = rows.usable
    if usable is not None:
        shift = (first - rows.first)[usable.row]
        usable = Segments(usable.row, usable.first + shift, usable.last + shift)
    return replace(rows, first=first, last=first + (rows.last - rows.first), usable=usable)
