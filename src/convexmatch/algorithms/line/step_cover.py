"""The chains of a cover that is stored as steps, worked out when they are first asked for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from convexmatch.algorithms.line.level_cover import LevelChains
from convexmatch.algorithms.line.pareto_front import (
    HEAD,
    NO_EDGE,
    Front,
    clear,
    entry_before,
    join,
    new_front,
)
from convexmatch.core.chains import Chains, Levels, Pieces, Steps
from convexmatch.core.rows import Rows
from convexmatch.core.segments import Segments
from convexmatch.runtime.arrays import Array, Number, distinct
from convexmatch.runtime.jit import kernel
from convexmatch.runtime.sorting import search, sort_keys


@dataclass(frozen=True)
class StepChains(Steps, Chains):
    """Chains that are derived from steps, by way of a table of levels."""

    rows: Rows

    @property
    def weight(self) -> Number:
        return self.total

    @property
    def multiplicities(self) -> Array:
        return self._levels.multiplicities

    @property
    def offsets(self) -> Array:
        return self._levels.offsets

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
        """Where each run of columns begins that weigh the same and lie in the same rows."""
        rows, segments = self.rows, self.rows.usable or self.rows
        if rows.weights is not None:
            return None
        return distinct(
            np.r_[rows.first, rows.last + np.int64(1), segments.first, segments.last + 1]
        )

    @cached_property
    def _levels(self) -> LevelChains:
        """The table of levels, with one column for each run of columns that are alike."""
        rows, columns = self._without_twins()
        rows.require_room(16, "listing the chains of")
        rows = rows.with_edge_weights("listing the chains of")
        table = np.empty(rows.edge_count, rows.dtype)
        first, last = rows.first.astype(np.int64), rows.last.astype(np.int64)
        steps = columns, last[self.row], self.top
        front = new_front(len(rows), 1, rows.dtype)
        _fill(first, last, rows.starts, sort_keys(first).order, steps, front, table)
        return LevelChains(**vars(Levels.of_table(table, self.total)), rows=rows)

    def _without_twins(self) -> tuple[Rows, Array]:
        """The rows and the steps' columns, with each run of twins as one column."""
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
    """Replay the steps, which come by column, and read each edge's M off the front."""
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
