"""The bare arrays of a matching."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from convexmatch.graphs.arrays.covers import Steps
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import Array, Number, ceil_divide, exact_sum, read_only


class Edges(NamedTuple):
    """Some edges, by their two ends."""

    rows: Array
    columns: Array


NO_EDGES = Edges(np.empty(0, np.int64), np.empty(0, np.int64))


class Matching(NamedTuple):
    """Chosen edges, and their total weight."""

    rows: Array
    columns: Array
    weight: Number

    def renamed(self, original_rows: Array) -> Matching:
        """The pairs of some selected rows, with the rows' numbers before the selection."""
        return self._replace(rows=original_rows[self.rows])


class Gaps(NamedTuple):
    """A row of each component whose best matching may be heavier, and by how much."""

    rows: Array
    amounts: Array


def joined(parts: list[Matching]) -> Matching:
    """The pairs of all the parts."""
    none = np.empty(0, np.int64)
    return Matching(
        np.concatenate([none, *(part.rows for part in parts)]),
        np.concatenate([none, *(part.columns for part in parts)]),
        sum(part.weight for part in parts),
    )


class Colouring(NamedTuple):
    """A schedule: the edge from `rows[k]` to `columns[k]` is in the round `colours[k]`."""

    rows: Array
    columns: Array
    colours: Array

    @property
    def length(self) -> int:
        """The number of rounds, if they are numbered from 0 without gaps."""
        return int(self.colours.max(initial=-1)) + 1

    def select(self, which: Array | slice) -> Colouring:
        """Return some of the edges, with their rounds."""
        return Colouring(self.rows[which], self.columns[which], self.colours[which])


class DualWeights(NamedTuple):
    """A proof for one turn a row: each row has an amount, and `steps` bound what a round holds.

    In a graph that was ordered, some of the caller's rows may be columns. Their amounts come last.
    """

    amounts: Array
    steps: Steps

    @property
    def bound(self) -> int:
        """The number of rounds that all the amounts need."""
        return int(ceil_divide(exact_sum(self.amounts), max(int(self.steps.total), 1)))


def as_demands(rows: Intervals, has_demands: bool) -> Intervals:
    """Rows to schedule. Any weights that are no demands only say which edges are usable."""
    return rows.with_edge_weights("scheduling") if has_demands else rows.usable_by_weight()


def demands_of(rows: Intervals) -> Array:
    """How many rounds each edge of such rows needs, row after row."""
    if rows.weights is not None:
        return rows.weights.astype(np.int64)
    if rows.usable is None:
        return np.ones(rows.edge_count, np.int8)
    return rows.usable.hold(*rows.edges()).view(np.int8)


def with_dual_weights(rows: Intervals, dual_weights: Array) -> Intervals:
    """The rows with the shares as their weights."""
    of_rows, of_columns = dual_weights[: len(rows)], dual_weights[len(rows) :]
    weighted = replace(rows, row_weights=of_rows, weight_bound=2 * int(dual_weights.max(initial=0)))
    if not of_columns.any():
        return weighted
    return replace(weighted, weights=read_only(of_columns), starts=rows.first.astype(np.int64))
