"""What graphs share whose rows are given by their two ends."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from convexmatch.core.rows import FEWER_EDGES, Rows
from convexmatch.graphs.ranges.groups import Groups
from convexmatch.graphs.records import Graph
from convexmatch.graphs.sides import Labels
from convexmatch.graphs.validation import as_weights, require_length
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.memory import require_memory


@dataclass(frozen=True)
class Units:
    """The ranges as the caller gave them, kept for pictures."""

    dtype: np.dtype[Any] = field(default=np.dtype(np.int64))
    bounds: tuple[Array, Array] | None = None
    points: Array | None = None
    period: Any = None
    groups: Groups | None = None
    group_names: Labels | None = None
    title: str = ""

    @property
    def tick(self) -> float:
        """The distance between columns where every integer is one. Times count in days."""
        if self.dtype.kind not in "mM":
            return 1
        one = np.ones((), self.dtype)
        span = one - np.datetime64("1970-01-01") if self.dtype.kind == "M" else one
        return float(span / np.timedelta64(1, "D"))


class CompactGraph(Graph):
    """A convex or a circular-convex graph."""

    _rows: Rows
    _units = Units()
    _column_count: int | None = None  # None where every integer is a column

    @property
    def _row_count(self) -> int:
        return len(self._rows)

    @property
    def _weighted(self) -> bool:
        return self._rows.weights is not None

    def _unweighted(self) -> Self:
        plain = copy.copy(self)
        plain._rows = self._rows.unweighted()
        return plain

    def _weights_of(self, rows: Array, columns: Array) -> Array:
        return self._rows.weights_of(rows, columns)

    def _all_columns(self) -> Array:
        """Every point; without points, every integer from the first that is used to the last."""
        low, high = self._rows.extent if self._column_count is None else (0, self._column_count - 1)
        require_memory(50 * (high - low), f"listing {high - low + 1:,} columns", FEWER_EDGES)
        return np.arange(low, high + 1)

    def __repr__(self) -> str:
        edges = f"{self._rows.edge_count:,} {'weighted ' * self._weighted}edges"
        return f"<{type(self).__name__}: {len(self._rows):,} rows, {edges}>"


def with_weights(rows: Rows, weights: ArrayLike | None) -> Rows:
    """Validate the caller's weights, if there are any, and attach them."""
    if weights is None:
        return rows
    values = as_weights(weights)
    require_length(values, rows.edge_count, "weights", "edge, row after row")
    return Rows.weighted(rows.first, rows.last, values)
