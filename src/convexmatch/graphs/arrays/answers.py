"""Matchings and colourings as plain arrays, in the form that the algorithms return them."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from convexmatch.graphs.arrays.covers import Steps
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import Array, Number, ceil_divide, exact_sum, read_only


class Edges(NamedTuple):
    """A list of edges, given by their rows and columns."""

    rows: Array
    columns: Array


NO_EDGES = Edges(np.empty(0, np.int64), np.empty(0, np.int64))


class Matching(NamedTuple):
    """The edges of an induced matching, and their total weight."""

    rows: Array
    columns: Array
    weight: Number

    def renamed(self, original_rows: Array) -> Matching:
        """Convert a matching of selected rows back to the row numbers before the selection."""
        return self._replace(rows=original_rows[self.rows])


class Gaps(NamedTuple):
    """One row of each unsolved component, and how much heavier that component's optimum may be."""

    rows: Array
    amounts: Array


def joined(parts: list[Matching]) -> Matching:
    """Return the union of matchings of separate components."""
    none = np.empty(0, np.int64)
    return Matching(
        np.concatenate([none, *(part.rows for part in parts)]),
        np.concatenate([none, *(part.columns for part in parts)]),
        sum(part.weight for part in parts),
    )


class Colouring(NamedTuple):
    """A strong edge colouring: the edge from `rows[k]` to `columns[k]` has colour `colours[k]`."""

    rows: Array
    columns: Array
    colours: Array

    @property
    def length(self) -> int:
        """The number of colours, provided that they are numbered from 0 without gaps."""
        return int(self.colours.max(initial=-1)) + 1

    def select(self, which: Array | slice) -> Colouring:
        """Return the edges that `which` selects, with their colours."""
        return Colouring(self.rows[which], self.columns[which], self.colours[which])


class DualWeights(NamedTuple):
    """A lower bound for a row colouring, by linear programming duality.

    Each row has a dual weight in `amounts`. The cover `steps` bounds the total dual weight of any
    one colour class. In a graph that was ordered, some of the caller's rows may have become
    columns; their dual weights come last.
    """

    amounts: Array
    steps: Steps

    @property
    def bound(self) -> int:
        """The total dual weight divided by the most that one colour can hold, rounded up."""
        return int(ceil_divide(exact_sum(self.amounts), max(int(self.steps.total), 1)))


def as_demands(rows: Intervals, has_demands: bool) -> Intervals:
    """Prepare rows for colouring. Weights that are not demands only mark the usable edges."""
    return rows.with_edge_weights("scheduling") if has_demands else rows.usable_by_weight()


def demands_of(rows: Intervals) -> Array:
    """Return the number of colours that each edge needs, for rows that `as_demands` prepared."""
    if rows.weights is not None:
        return rows.weights.astype(np.int64)
    if rows.usable is None:
        return np.ones(rows.edge_count, np.int8)
    return rows.usable.hold(*rows.edges()).view(np.int8)


def with_dual_weights(rows: Intervals, dual_weights: Array) -> Intervals:
    """Return the rows with each edge weighted by the dual weights of its two ends."""
    of_rows, of_columns = dual_weights[: len(rows)], dual_weights[len(rows) :]
    weighted = replace(rows, row_weights=of_rows, weight_bound=2 * int(dual_weights.max(initial=0)))
    if not of_columns.any():
        return weighted
    return replace(weighted, weights=read_only(of_columns), starts=rows.first.astype(np.int64))
