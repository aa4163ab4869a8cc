"""The bare arrays of a convex graph, which the algorithms and the checkers work on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from convexmatch.core.weights import check_weights
from convexmatch.runtime.arrays import (
    Array,
    Number,
    exact_sum,
    offsets_of,
    owners,
    read_only,
    runs,
)
from convexmatch.runtime.memory import require_memory

COLUMN_LIMIT = 2**62
FEWER_EDGES = "give only the points that matter with --points"


@dataclass(frozen=True)
class Rows:
    """Row i holds columns `first[i]..last[i]`, and its weights begin at `starts[i]`.

    `first` and `last` share a type. No weight is above `ceiling`.
    """

    first: Array
    last: Array
    weights: Array | None
    starts: Array
    ceiling: Number = 1

    @classmethod
    def plain(cls, first: Array, last: Array) -> Rows:
        """Rows without weights."""
        return cls(first, last, None, np.empty(0, np.int64))

    @classmethod
    def weighted(cls, first: Array, last: Array, weights: Array) -> Rows:
        """Rows with int64 or float64 weights, row after row. Bad weights are refused."""
        offsets = offsets_of(last - first + 1)
        return cls(first, last, read_only(weights), offsets[:-1], check_weights(weights, offsets))

    def __len__(self) -> int:
        return len(self.first)

    @property
    def edge_count(self) -> int:
        """The number of edges, exact even past int64."""
        return exact_sum(self.last) - exact_sum(self.first) + len(self)

    @property
    def lengths(self) -> Array:
        """The edges in each row. Only for graphs whose edges could be listed."""
        lengths: Array = self.last - self.first + 1
        return lengths

    @property
    def extent(self) -> tuple[int, int]:
        """The first and the last column that any row holds."""
        filled = self.first <= self.last
        if not filled.any():
            return 0, -1
        return int(self.first[filled].min()), int(self.last[filled].max())

    def unweighted(self) -> Rows:
        """The same rows without their weights."""
        return Rows.plain(self.first, self.last)

    def select(self, which: Array) -> Rows:
        """Some of the rows. The weights are shared, not copied."""
        starts = self.starts if self.weights is None else self.starts[which]
        return Rows(self.first[which], self.last[which], self.weights, starts, self.ceiling)

    def clipped(self, low: int, high: int) -> Rows:
        """The rows within `low..high`. Select only those that are not left empty."""
        first = np.maximum(self.first, low)
        starts = self.starts if self.weights is None else self.starts + (first - self.first)
        return Rows(first, np.minimum(self.last, high), self.weights, starts, self.ceiling)

    def require_room(self, bytes_per_edge: int, work: str) -> None:
        """Refuse `work` on every edge if there are too many."""
        count = self.edge_count
        require_memory(count * bytes_per_edge, f"{work} {count:,} edges", FEWER_EDGES)

    def edges(self) -> tuple[Array, Array]:
        """The row and the column of every edge, row after row."""
        self.require_room(32, "listing")
        return owners(self.lengths), runs(self.first, self.lengths)

    def weights_of(self, rows: Array, columns: Array) -> Array:
        """The weights of some edges; ones, if the rows have none."""
        if self.weights is None:
            return np.ones(len(rows), np.int64)
        found: Array = self.weights[self.starts[rows] + (columns - self.first[rows])]
        return found
