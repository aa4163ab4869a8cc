"""The public matching, and the solution that adds its status."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from convexmatch.checker.problem import Problem, Proof
from convexmatch.checker.verdict import Status
from convexmatch.errors import counted
from convexmatch.graphs.arrays.answers import Gaps, Matching
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.describe import input_indices, labelled_pairs
from convexmatch.graphs.wrapper import Wrapper, unwrap
from convexmatch.runtime.arrays import Array, Number, read_only
from convexmatch.solver.results.covers import (
    ChainCover,
    CliqueCover,
    CliqueCoverData,
    CoverData,
)
from convexmatch.solver.results.display import Displayed
from convexmatch.solver.results.frames import frame_of

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class MatchingData:
    """A matching, in the ids of a graph."""

    graph: GraphData
    chosen: Matching
    gaps: Gaps | None = None  # set if a search found it


class InducedMatching(Wrapper[MatchingData], Displayed):
    """Pairs of a row and a column, such that no chosen row is adjacent to another pair's column.

    It has a length, and iterating over it gives its pairs.

    Examples
    --------
    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> matching = cm.max_induced_matching(graph)
    >>> matching.pairs, matching.weight
    ([(0, 0), (1, 2), (2, 4)], 3)
    >>> matching.rows.tolist(), matching.columns.tolist()
    ([0, 1, 2], [0, 2, 4])
    """

    @cached_property
    def _indices(self) -> tuple[Array, Array]:
        chosen = self._data.chosen
        rows, columns = input_indices(self._data.graph, chosen.rows, chosen.columns)
        return rows.astype(np.int64, copy=False), columns.astype(np.int64, copy=False)

    @property
    def rows(self) -> Array:
        """The position of each pair's row in the input."""
        return read_only(self._indices[0])

    @property
    def columns(self) -> Array:
        """The position of each pair's column in the input; without points, the integer itself."""
        return read_only(self._indices[1])

    @cached_property
    def pairs(self) -> list[tuple[Any, Any]]:
        """The pairs as `(row, column)` labels."""
        return self._head(len(self))

    @property
    def weight(self) -> Number:
        """The total weight."""
        return self._data.chosen.weight

    def to_frame(self) -> pl.DataFrame:
        """Return the pairs as a Polars frame, with the columns of the command's output."""
        return frame_of(self._data.graph, self._data.chosen.rows, self._data.chosen.columns)

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return iter(self.pairs)

    def __len__(self) -> int:
        return len(self._data.chosen.rows)

    def _summary(self) -> str:
        size = counted(len(self), "pair")
        return f"{size}, weight {self.weight}" if self._data.graph.weighted else size

    def _head(self, count: int) -> list[tuple[Any, Any]]:
        chosen = self._data.chosen
        return labelled_pairs(self._data.graph, chosen.rows[:count], chosen.columns[:count])

    def _table(self, count: int) -> tuple[tuple[str, ...], list[tuple[Any, ...]]]:
        graph, (rows, columns, _) = self._data.graph, self._data.chosen
        if not graph.weighted:
            return self._titles, [*self._head(count)]
        weights = graph.weights_of(rows[:count], columns[:count]).tolist()
        lines = zip(self._head(count), weights, strict=True)
        return (*self._titles, "weight"), [(*pair, weight) for pair, weight in lines]


@dataclass(frozen=True, repr=False)
class Solution(Displayed):
    """A checked matching, and how far it can be trusted.

    Looping over it gives the pairs.

    Attributes
    ----------
    matching : InducedMatching
        The answer.
    cover : ChainCover, CliqueCover or None
        A checked bound, which is a proof of optimality if it meets the matching.
    bound : int or float
        An upper bound on the weight of any induced matching.
    status : {"certified", "optimal", "feasible"}
        "certified" if the cover proves the matching optimal, "optimal" if an exact method found it
        but gives no proof, and otherwise "feasible".

    Examples
    --------
    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> solution = cm.solve(graph)
    >>> len(solution.matching), len(solution.cover), solution.bound, solution.status
    (3, 3, 3, 'certified')
    """

    matching: InducedMatching
    cover: ChainCover | CliqueCover | None
    bound: Number
    status: Status

    @property
    def pairs(self) -> list[tuple[Any, Any]]:
        """The pairs of the matching, as `(row, column)` labels."""
        return self.matching.pairs

    @property
    def weight(self) -> Number:
        """The total weight of the matching."""
        return self.matching.weight

    def to_frame(self) -> pl.DataFrame:
        """Return the pairs as a Polars frame, with the columns of the command's output."""
        return self.matching.to_frame()

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return iter(self.matching)

    def _summary(self) -> str:
        summary = f"{self.matching._summary()}, {self.status}"
        return f"{summary}, bound {self.bound}" if self.status == "feasible" else summary

    def _head(self, count: int) -> list[tuple[Any, Any]]:
        return self.matching._head(count)

    def _table(self, count: int) -> tuple[tuple[str, ...], list[tuple[Any, ...]]]:
        return self.matching._table(count)


def cover_data(cover: ChainCover | CliqueCover) -> CoverData | CliqueCoverData:
    """Return the internal data of either kind of cover."""
    wrapper: Wrapper[CoverData | CliqueCoverData] = cover
    return unwrap(wrapper)


def problem_and_proof(
    matching: MatchingData, cover: ChainCover | CliqueCover | None
) -> tuple[Problem, Proof | None]:
    """Return the problem that a matching answers, and the proof that was found with it."""
    if cover is None:
        return Problem(matching.graph), None
    data = cover_data(cover)
    return Problem(matching.graph, order=data.ordering), data.proof
