"""The public schedule."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from convexmatch.checker.problem import Problem, ScheduleProof
from convexmatch.checker.verdict import Status, Verdict
from convexmatch.errors import counted
from convexmatch.graphs.arrays.answers import Colouring
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.describe import labelled_pairs, noun_for
from convexmatch.graphs.wrapper import Wrapper
from convexmatch.solver.results.display import Displayed, OnDemand
from convexmatch.solver.results.frames import frame_of

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class ScheduleData:
    """A checked colouring, sorted by colour, with its proof."""

    problem: Problem
    colouring: Colouring
    proof: ScheduleProof
    verdict: Verdict
    demand: Any = None  # the attribute or the mapping that the demands came from

    @property
    def graph(self) -> GraphData:
        """The graph whose ids the rounds and the bottleneck use."""
        return self.problem.graph


class Schedule(Wrapper[ScheduleData], OnDemand[list[tuple[Any, Any]]], Displayed):
    """A checked sequence of rounds. Each is a list of pairs, and an induced matching.

    Notes
    -----
    Cost: a round is made when it is asked for.

    Examples
    --------
    >>> import convexmatch as cm
    >>> rounds = cm.schedule(cm.Graph.from_edges(["ab", "bc"]))
    >>> len(rounds), rounds.bound, rounds.status, sorted(rounds.bottleneck)
    (2, 2, 'certified', [('a', 'b'), ('b', 'c')])
    """

    _titles = ("round", "row", "column")

    @cached_property
    def bottleneck(self) -> list[tuple[Any, Any]]:
        """Pairs of which no two can share a round, each repeated up to its demand.

        They certify the schedule if they are as many as its rounds. With `each="row"`, these are
        the pairs of the rows that are the reason for `bound`.
        """
        data = self._data
        return labelled_pairs(data.graph, *data.proof.bottleneck(data.problem, data.colouring))

    @property
    def bound(self) -> int:
        """A lower bound on the number of rounds in any schedule."""
        return int(self._data.verdict.bound)

    @property
    def status(self) -> Status:
        """The strength of the result: "certified", "optimal" or "feasible", as for a Solution."""
        return self._data.verdict.status

    def to_frame(self) -> pl.DataFrame:
        """Return each pair and its round as a Polars frame, with the command's columns."""
        import polars as pl

        rows, columns, rounds = self._data.colouring
        lines = frame_of(self._data.graph, rows, columns)
        return lines.insert_column(2, pl.Series("round", rounds))

    def _item(self, index: int) -> list[tuple[Any, Any]]:
        colouring = self._data.colouring
        start, stop = colouring.colours.searchsorted(
            np.array([index, index + 1], colouring.colours.dtype)
        )
        return labelled_pairs(
            self._data.graph, colouring.rows[start:stop], colouring.columns[start:stop]
        )

    def __len__(self) -> int:
        return int(self._data.verdict.value)

    def _summary(self) -> str:
        pairs = counted(len(self._data.colouring.rows), noun_for(self._data.graph, "pair"))
        return f"{counted(len(self), 'round')}, {pairs}, {self.status}"

    def _head(self, count: int) -> list[tuple[Any, ...]]:
        colouring = self._data.colouring
        pairs = labelled_pairs(self._data.graph, colouring.rows[:count], colouring.columns[:count])
        numbers = colouring.colours[:count].tolist()
        return [(number, *pair) for number, pair in zip(numbers, pairs, strict=True)]
