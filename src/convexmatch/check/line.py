"""The convex graph that a proof is about."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from convexmatch.core.rows import Rows
from convexmatch.runtime.arrays import Array, first_true


@dataclass(frozen=True)
class Line:
    """Rows over a line of columns, and a way to name their edges in the caller's terms."""

    rows: Rows
    describe: Callable[[int, int], str]

    def first_stray(self, rows: Array, columns: Array) -> int | None:
        """The position of the first pair that is not an edge."""
        if not len(self.rows):
            return 0 if len(rows) else None
        known = np.clip(rows, 0, len(self.rows) - 1)
        outside = (columns < self.rows.first[known]) | (columns > self.rows.last[known])
        return first_true((known != rows) | outside)
