"""What all graph types share: the way back from ids to the caller's names."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from convexmatch.graphs.sides import MISSING, Side
from convexmatch.runtime.arrays import Array

if TYPE_CHECKING:
    from convexmatch.graphs.bipartite import BipartiteGraph


class Graph(ABC):
    """A bipartite graph whose rows and columns the caller can recognise."""

    _row_side: Side
    _column_side: Side
    _group_starts: Array | None = None  # in a convex graph of groups, the first column of each

    @property
    @abstractmethod
    def _row_count(self) -> int: ...

    @property
    @abstractmethod
    def _weighted(self) -> bool: ...

    @abstractmethod
    def _unweighted(self) -> Self:
        """The same graph without its weights."""

    def _weighted_by(self, weight: str | None) -> Graph:
        """The graph that a call with this `weight` argument is about."""
        return self._unweighted() if weight is None and self._weighted else self

    def _simplest(self) -> Graph:
        """The same graph in the form that is easiest to solve."""
        return self

    @abstractmethod
    def _weights_of(self, rows: Array, columns: Array) -> Array:
        """The weights of some edges."""

    @abstractmethod
    def _as_bipartite(self) -> BipartiteGraph:
        """The same graph, edge by edge."""

    def _ids(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """The ids of untrusted indices. Those that name nothing make no edge."""
        return self._with_rows(self._row_side.locate(rows), self._column_side.locate, columns)

    def _find(self, rows: list[Any], columns: list[Any]) -> tuple[Array, Array]:
        """The ids of untrusted labels."""
        return self._with_rows(self._row_side.find(rows), self._column_side.find, columns)

    def _with_rows(
        self, rows: Array, look_up: Callable[[Any, Array], Array], columns: Any
    ) -> tuple[Array, Array]:
        if not self._row_count:
            return rows, np.full(len(rows), MISSING)
        return rows, look_up(columns, np.clip(rows, 0, self._row_count - 1))

    def _indices(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Edges as positions in the caller's input."""
        return self._row_side.index(rows), self._column_side.index(columns)

    def _pairs(self, rows: Array, columns: Array) -> list[tuple[Any, Any]]:
        """Edges in the caller's labels."""
        return list(zip(self._row_side.name(rows), self._column_side.name(columns), strict=True))

    def _describe(self, row: int, column: int) -> str:
        """One edge, for a message."""
        return repr(self._pairs(np.array([row]), np.array([column]))[0])
