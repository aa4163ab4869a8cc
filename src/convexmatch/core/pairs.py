"""The bare arrays of a matching."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from convexmatch.runtime.arrays import Array, Number


class Edges(NamedTuple):
    """Some edges, by their two ends."""

    rows: Array
    columns: Array


NO_EDGES = Edges(np.empty(0, np.int64), np.empty(0, np.int64))


class Pairs(NamedTuple):
    """Chosen edges, and their total weight."""

    rows: Array
    columns: Array
    weight: Number

    def renamed(self, original_rows: Array) -> Pairs:
        """The pairs of some selected rows, with the rows' numbers before the selection."""
        return self._replace(rows=original_rows[self.rows])


class Gaps(NamedTuple):
    """A row of each component whose best matching may be heavier, and by how much."""

    rows: Array
    amounts: Array


def joined(parts: list[Pairs]) -> Pairs:
    """The pairs of all the parts."""
    none = np.empty(0, np.int64)
    return Pairs(
        np.concatenate([none, *(part.rows for part in parts)]),
        np.concatenate([none, *(part.columns for part in parts)]),
        sum(part.weight for part in parts),
    )
