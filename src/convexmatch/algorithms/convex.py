"""Choose the sweep that a convex graph needs."""

from __future__ import annotations

import numpy as np

from convexmatch.algorithms.cardinality import sweep
from convexmatch.algorithms.chain_cover import chain_cover
from convexmatch.algorithms.weighted import heaviest
from convexmatch.algorithms.weighted_cover import LevelChains
from convexmatch.graphs.chains import Chains
from convexmatch.graphs.rows import Pairs, Rows
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.memory import require_memory


def match(rows: Rows, group_starts: Array | None = None) -> Pairs:
    """A best induced matching. `group_starts` are the columns at which groups begin."""
    _require_room(rows, 28)
    if rows.weights is None:
        return sweep(rows).matching()
    return heaviest(rows, apart=_sums_apart(rows, group_starts))


def match_and_cover(rows: Rows, group_starts: Array | None = None) -> tuple[Pairs, Chains]:
    """A best induced matching, and a chain cover of the same weight."""
    _require_room(rows, 90)
    if rows.weights is None:
        swept = sweep(rows)
        return swept.matching(), chain_cover(swept)
    rows.require_room(8, "a proof for")
    table = np.empty(len(rows.weights), rows.weights.dtype)
    pairs = heaviest(rows, table=table)
    chains = LevelChains(table, pairs.weight, rows)
    return match(rows, group_starts) if _sums_apart(rows, group_starts) else pairs, chains


def _sums_apart(rows: Rows, group_starts: Array | None) -> bool:
    """A group's answer must not depend on how the floats of other groups round."""
    return group_starts is not None and rows.weights is not None and rows.weights.dtype.kind == "f"


def _require_room(rows: Rows, bytes_per_row: int) -> None:
    size = len(rows) * bytes_per_row * rows.first.itemsize // 4
    require_memory(size, f"solving {len(rows):,} rows", "solve independent parts one at a time")
