"""The chains of a minimum-weight cover, made on demand from the weighted sweep's levels.

docs/algorithms.md has the construction and its proof.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.line.chain_cover import extend_left
from convexmatch.core.chains import Chains, Levels, Pieces
from convexmatch.core.rows import Rows
from convexmatch.runtime.arrays import Array, Number, distinct, offsets_of, owners, runs
from convexmatch.runtime.jit import kernel
from convexmatch.runtime.sorting import order_by


class _Spans(NamedTuple):
    """Rows, and for each edge the level at which its span begins and how long that is."""

    first: Array
    last: Array
    starts: Array
    table: Array
    weights: Array


@dataclass(frozen=True)
class LevelChains(Levels, Chains):
    """One chain for each distinct value of M. Chain k holds the edges with M <= floors[k] < W."""

    rows: Rows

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
        """For each row, the first chain that it can be in, and the one after the last."""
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
    def offsets(self) -> Array:
        opened, closed = (np.bincount(end, minlength=len(self.floors) + 1) for end in self._reach)
        return offsets_of(np.cumsum(opened - closed)[:-1])

    @property
    def chains_of_rows(self) -> Array:
        """At most how many chains each row is in."""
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
        row, chain = taking_part[owners(counts)], runs(low, counts)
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
    """Find the stretch of a row that lies in a chain, from the paper's B to its E.

    B is the first column whose span ends above the floor, and E the last whose span begins at or
    below it.

    A row's floors come together and rise, so both only move to the right.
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
