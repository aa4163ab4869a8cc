"""The bare arrays of a circular-convex graph."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from convexmatch.core.rows import Rows
from convexmatch.runtime.arrays import Array


@dataclass(frozen=True)
class Arcs:
    """Rows on circles. Circle k has the columns from `bounds[k]` to before `bounds[k + 1]`.

    A row that wraps is *unrolled*: its `last` counts on past the end of its circle.
    """

    rows: Rows
    bounds: Array

    @cached_property
    def circle(self) -> Array:
        """The circle of each row."""
        return self.bounds[1:-1].searchsorted(self.rows.first, "right")

    @cached_property
    def sizes(self) -> Array:
        """The columns in each circle."""
        return np.diff(self.bounds)

    def wrapped(self, rows: Array, unrolled: Array) -> Array:
        """The true columns of some edges."""
        circle = self.circle[rows]
        return np.where(unrolled < self.bounds[circle + 1], unrolled, unrolled - self.sizes[circle])

    def unrolled(self, rows: Array, columns: Array) -> Array:
        """Columns of the rows' own circles, counted on from each row's first."""
        behind = columns < self.rows.first[rows]
        return np.where(behind, columns + self.sizes[self.circle[rows]], columns)

    def edge_columns(self) -> Array:
        """The column of every edge, row after row."""
        return self.wrapped(*self.rows.edges())


def thinnest_gap(rows: Rows, size: int, loads: Array) -> tuple[int, float]:
    """On one circle: the column before which the crossing rows have the least load, and that load.

    Only a row's start can add to the load, so the gaps before starts are enough.
    """
    filled = rows.first <= rows.last
    first, last, loads = rows.first[filled].astype(np.int64), rows.last[filled], loads[filled]
    gaps = np.unique(np.r_[0, first])

    def load_below(ends: Array, limits: Array) -> Array:
        order = np.argsort(ends)
        below: Array = np.r_[0, np.cumsum(loads[order])][ends[order].searchsorted(limits)]
        return below

    direct = load_below(first, gaps) - load_below(last, gaps)
    crossing = direct + loads.sum() - load_below(last, gaps + size)
    return int(gaps[crossing.argmin()]), float(crossing.min())


def turned(rows: Rows, size: int, cut: int) -> Rows:
    """Rows on one circle, renumbered so that column `cut` is 0."""
    first = (rows.first.astype(np.int64) - cut) % size
    return replace(rows, first=first, last=first + (rows.last - rows.first))
