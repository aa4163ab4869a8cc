"""Every edge in a round, and the proof that fewer rounds cannot do."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from convexmatch.core.adjacency import Arrangement, lifted
from convexmatch.core.rounds import Colouring, Rounds, Turns
from convexmatch.records.base import GraphRecord, Wrapper
from convexmatch.results.display import Displayed
from convexmatch.results.matching import Status
from convexmatch.results.on_demand import OnDemand
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.text import counted


@dataclass(frozen=True)
class ScheduleRecord:
    """Rounds in order, in the ids of a graph or of the convex one that it was arranged into."""

    graph: GraphRecord
    rounds: Rounds | Turns | Colouring
    arrangement: Arrangement | None = None
    bound: int = 0  # what a search has shown, which may be more than the proof does
    demand: str | None = None

    @property
    def checked_bound(self) -> int:
        """The bound that the proof shows."""
        rounds = self.rounds
        return rounds.bound if isinstance(rounds, Turns) else len(rounds.bottleneck_rows)

    def lift(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Edges of the rounds, as edges of the graph."""
        return lifted(self.arrangement, rows, columns, self.graph.row_count)


class Schedule(Wrapper[ScheduleRecord], OnDemand[list[tuple[Any, Any]]], Displayed):
    """A sequence of rounds. Each is a list of `(row, column)` labels and an induced matching."""

    _titles = ("round", "row", "column")

    @cached_property
    def bottleneck(self) -> list[tuple[Any, Any]]:
        """Pairs of which no two can share a round, each as often as its demand.

        In a certified schedule there are as many as rounds.

        With one turn for each row: the pairs of the rows that are the reason for `bound`.
        """
        rounds, arrangement = self._record.rounds, self._record.arrangement
        if not isinstance(rounds, Turns):
            return self._pairs(rounds.bottleneck_rows, rounds.bottleneck_columns)
        has_share = rounds.shares[rounds.rows] > 0
        if arrangement is not None:  # some of the caller's rows may be columns here
            has_share |= rounds.shares[len(arrangement.rows) + rounds.columns] > 0
        return self._pairs(rounds.rows[has_share], rounds.columns[has_share])

    @property
    def bound(self) -> int:
        """No schedule has fewer rounds."""
        return max(self._record.bound, self._record.checked_bound)

    @property
    def status(self) -> Status:
        """Whether a checked proof shows the rounds the fewest, or an exact search, or nothing."""
        if self._record.checked_bound == len(self):
            return "certified"
        return "optimal" if self.bound == len(self) else "feasible"

    def _pairs(self, rows: Array, columns: Array) -> list[tuple[Any, Any]]:
        return self._record.graph.pairs(*self._record.lift(rows, columns))

    def _item(self, index: int) -> list[tuple[Any, Any]]:
        rounds = self._record.rounds
        start, stop = rounds.numbers.searchsorted(
            np.array([index, index + 1], rounds.numbers.dtype)
        )
        return self._pairs(rounds.rows[start:stop], rounds.columns[start:stop])

    def __len__(self) -> int:
        numbers = self._record.rounds.numbers
        return int(numbers[-1]) + 1 if len(numbers) else 0

    def _summary(self) -> str:
        pairs = counted(len(self._record.rounds.rows), self._record.graph.noun("pair"))
        return f"{counted(len(self), 'round')}, {pairs}, {self.status}"

    def _head(self, count: int) -> list[tuple[Any, ...]]:
        rounds = self._record.rounds
        pairs = self._pairs(rounds.rows[:count], rounds.columns[:count])
        numbers = rounds.numbers[:count].tolist()
        return [(number, *pair) for number, pair in zip(numbers, pairs, strict=True)]
