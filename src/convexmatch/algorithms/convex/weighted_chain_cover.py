"""Minimum-weight chain covers, which section 6 of the paper leaves open.

Each edge spans the levels from its M to its W. For each level, the edges that span it are extended
to a chain as in section 4. The chains are built on demand from the sweep's levels.
docs/algorithms.md has the construction and its proof.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.convex.pareto_front import (
    HEAD,
    NO_EDGE,
    Front,
    clear,
    entry_before,
    join,
    new_front,
)
from convexmatch.algorithms.klemz_rote.min_chain_cover import extend_left
from convexmatch.graphs.arrays.covers import Chains, Levels, Pieces, Steps
from convexmatch.graphs.arrays.intervals import Intervals, Segments
from convexmatch.runtime.arrays import (
    Array,
    Number,
    concat_ranges,
    distinct,
    indptr_from_counts,
    repeat_indices,
)
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.sorting import order_by, search, sort_keys


class _Spans(NamedTuple):
    """The rows, and for each edge the start of its span (`table`) and its length (`weights`)."""

    first: Array
    last: Array
    starts: Array
    table: Array
    weights: Array


@dataclass(frozen=True)
class LevelChains(Levels, Chains):
    """One chain for each distinct value of M. Chain k holds the edges with M <= floors[k] < W."""

    rows: Intervals

    @property
    def weight(self) -> Number:
        return self.total

    @cached_property
    def floors(self) -> Array:
        """The level at which each chain begins."""
        return distinct(self.level[self.level < self.total])

    @cached_property
    def multiplicities(self) -> Array:
        return np.diff(self.floors, append=self.total)

    @cached_property
    def _reach(self) -> tuple[Array, Array]:
        """For each row, the first chain that can contain it, and the chain after the last."""
        low, high = np.zeros((2, len(self.rows)), self.level.dtype)
        _find_reach(self._spans, low, high)
        return self.floors.searchsorted(low), self.floors.searchsorted(high)

    @cached_property
    def _spans(self) -> _Spans:
        rows = self.rows
        assert rows.weights is not None
        table = self.as_table("listing the chains of")
        return _Spans(rows.first, rows.last, rows.starts, table, rows.weights)

    @cached_property
    def indptr(self) -> Array:
        opened, closed = (np.bincount(end, minlength=len(self.floors) + 1) for end in self._reach)
        return indptr_from_counts(np.cumsum(opened - closed)[:-1])

    @property
    def chains_of_rows(self) -> Array:
        """An upper bound on the number of chains that contain each row."""
        start, stop = self._reach
        counts: Array = stop - start
        return counts

    @property
    def edge_count(self) -> int:
        return int((self.chains_of_rows * self.rows.lengths.astype(np.float64)).sum())

    def pieces(self, start: int, stop: int) -> Pieces:
        low, high = (end.clip(start, stop) for end in self._reach)
        taking_part = np.flatnonzero(low < high)
        low, counts = low[taking_part], (high - low)[taking_part]
        row, chain = taking_part[repeat_indices(counts)], concat_ranges(low, counts)
        begin, end = np.empty((2, len(row)), np.int64)
        _cut_rows(self._spans, row, self.floors[chain], begin, end)
        pieces = Pieces(chain, row, begin, end).select(begin <= end)
        pieces = pieces.select(order_by(pieces.chain, pieces.last))
        extend_left(pieces.chain, pieces.first, pieces.last)
        return pieces


@kernel
def _find_reach(spans: _Spans, low: Array, high: Array) -> None:
    """Fill `low` and `high` with the lowest and the highest level that each row's edges span."""
    first, last, starts, table, weights = spans
    for row in range(len(starts)):
        if first[row] <= last[row]:
            low[row] = high[row] = table[starts[row]]
        for edge in range(starts[row], starts[row] + (last[row] - first[row]) + 1):
            high[row] = max(high[row], table[edge] + weights[edge])


@kernel
def _cut_rows(spans: _Spans, row: Array, floor: Array, begin: Array, end: Array) -> None:
    """Find the piece of each `row` in the chain at `floor`, from the paper's B to its E.

    B is the first column whose span ends above the floor, and E is the last whose span begins at or
    below it. A row's floors are adjacent and ascending, so both only move to the right.
    """
    first, last, starts, table, weights = spans
    left = right = 0
    for k in range(len(row)):
        origin, stop = int(starts[row[k]]) - int(first[row[k]]), int(last[row[k]]) + 1
        if k == 0 or row[k] != row[k - 1]:
            left = right = int(first[row[k]])
        while left < stop and table[origin + left] + weights[origin + left] <= floor[k]:
            left += 1
        while right < stop and table[origin + right] <= floor[k]:
            right += 1
        begin[k], end[k] = left, right - 1


@dataclass(frozen=True)
class StepChains(Steps, Chains):
    """Chains that are computed from steps, by way of a table of levels."""

    rows: Intervals

    @property
    def weight(self) -> Number:
        return self.total

    @property
    def multiplicities(self) -> Array:
        return self._levels.multiplicities

    @property
    def indptr(self) -> Array:
        return self._levels.indptr

    @property
    def edge_count(self) -> int:
        lengths = self.rows.last - self.rows.first.astype(float) + 1
        return int((self._levels.chains_of_rows * lengths).sum())

    def pieces(self, start: int, stop: int) -> Pieces:
        pieces, twins = self._levels.pieces(start, stop), self._twins
        if twins is None:
            return pieces
        return replace(pieces, first=twins[pieces.first], last=twins[pieces.last + 1] - 1)

    @cached_property
    def _twins(self) -> Array | None:
        """The first column of each run of interchangeable columns, or None with column weights."""
        rows, segments = self.rows, self.rows.usable or self.rows
        if rows.weights is not None:
            return None
        return distinct(
            np.r_[rows.first, rows.last + np.int64(1), segments.first, segments.last + 1]
        )

    @cached_property
    def _levels(self) -> LevelChains:
        """The table of levels, with one column for each run of interchangeable columns."""
        rows, columns = self._without_twins()
        rows.require_capacity(16, "listing the chains of")
        rows = rows.with_edge_weights("listing the chains of")
        table = np.empty(rows.edge_count, rows.dtype)
        first, last = rows.first.astype(np.int64), rows.last.astype(np.int64)
        steps = columns, last[self.row], self.top
        front = new_front(len(rows), 1, rows.dtype)
        _fill(first, last, rows.starts, sort_keys(first).order, steps, front, table)
        return LevelChains(**vars(Levels.of_table(table, self.total)), rows=rows)

    def _without_twins(self) -> tuple[Intervals, Array]:
        """Return the rows and the steps' columns, with each run of `_twins` as one column."""
        rows, twins = self.rows, self._twins
        if twins is None:
            return rows, self.column

        def run_of(columns: Array) -> Array:
            return search(twins, columns, after_ties=True) - 1

        usable = rows.usable
        if usable is not None:
            usable = Segments(usable.row, run_of(usable.first), run_of(usable.last))
        rows = replace(rows, first=run_of(rows.first), last=run_of(rows.last), usable=usable)
        return rows, run_of(self.column)


@kernel
def _fill(
    first: Array,
    last: Array,
    starts: Array,
    order: Array,
    steps: tuple[Array, Array, Array],
    front: Front,
    table: Array,
) -> None:
    """Replay the steps, which are sorted by column, and read each edge's M from the front."""
    (columns, ends, tops), step = steps, 0
    clear(front)
    for place in range(len(order)):
        row = order[place]
        while step < len(columns) and columns[step] < first[row]:
            join(front, ends[step], tops[step], NO_EDGE)
            step += 1
        at = front.state[HEAD] = entry_before(front, first[row])
        for column in range(first[row], last[row] + 1):
            at += int(front.ends[at + 1] < column)
            table[starts[row] + column - first[row]] = front.tops[at]
