"""Every edge in a round, and the proof that fewer rounds cannot do."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from convexmatch.core.adjacency import Arrangement, lifted
from convexmatch.graphs.records import Graph
from convexmatch.results.cover import OnDemand
from convexmatch.runtime.arrays import Array


class Rounds(NamedTuple):
    """Edges of a convex graph with their rounds, and the edges of the bottleneck."""

    rows: Array
    columns: Array
    numbers: Array
    bottleneck_rows: Array
    bottleneck_columns: Array


class Schedule(OnDemand[list[tuple[Any, Any]]]):
    """A sequence of rounds. Each is a list of `(row, column)` labels and an induced matching."""

    def __init__(self, graph: Graph, rounds: Rounds, arrangement: Arrangement | None) -> None:
        self._graph = graph
        self._rounds = rounds  # ordered by number
        self._arrangement = arrangement

    @cached_property
    def bottleneck(self) -> list[tuple[Any, Any]]:
        """As many pairs as there are rounds, of which no two can share a round."""
        rounds = self._rounds
        return self._graph._pairs(*self._lift(rounds.bottleneck_rows, rounds.bottleneck_columns))

    def _lift(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        return lifted(self._arrangement, rows, columns, self._graph._row_count)

    def _item(self, index: int) -> list[tuple[Any, Any]]:
        rows, columns, numbers = self._rounds[:3]
        part = slice(*numbers.searchsorted(np.array([index, index + 1], numbers.dtype)))
        return self._graph._pairs(*self._lift(rows[part], columns[part]))

    def __len__(self) -> int:
        return len(self._rounds.bottleneck_rows)

    def __repr__(self) -> str:
        return f"<Schedule: {len(self):,} rounds, {len(self._rounds.rows):,} pairs>"
