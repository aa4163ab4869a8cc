"""Any bipartite graph."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable, Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from convexmatch.core.adjacency import Adjacency, Arrangement, lowered
from convexmatch.core.rows import Rows
from convexmatch.errors import InputError
from convexmatch.graphs.edge_lists import from_edge_list, number_labels
from convexmatch.graphs.records import Graph
from convexmatch.graphs.sides import MISSING, Listed, Side
from convexmatch.graphs.validation import as_finite, as_weights, require_length
from convexmatch.runtime.arrays import Array, index_type, offsets_of
from convexmatch.runtime.sorting import search, sort_keys


class BipartiteGraph(Graph):
    """A bipartite graph whose columns are in no particular order. Build it with `from_edges`."""

    _edges: Adjacency
    _sources: Array | None = None  # for a list of edges, where in it each edge is
    _one_name_space = False  # a label names one vertex, whichever side it is on
    _sides_given = True

    def __init__(self, *_: object) -> None:
        raise InputError("build a BipartiteGraph with BipartiteGraph.from_edges(rows, columns)")

    @classmethod
    def from_edges(
        cls,
        rows: Iterable[Hashable],
        columns: Iterable[Hashable],
        weights: ArrayLike | None = None,
    ) -> BipartiteGraph:
        """Join `rows[k]` to `columns[k]`. Labels are hashable, and each side has its own.

        A repeated edge counts once, and is refused if its weights differ. In a matching, `rows`
        and `columns` both give the position of the chosen edge in these lists.

        >>> BipartiteGraph.from_edges(["a", "a", "b", "a"], [1, 2, 2, 1])
        <BipartiteGraph: 2 rows, 2 columns, 3 edges>
        """
        row_ids, row_labels = number_labels(rows, "rows")
        column_ids, column_labels = number_labels(columns, "columns")
        require_length(column_ids, len(row_ids), "columns", "entry of rows")
        return cls._from_list(row_ids, column_ids, weights, row_labels, column_labels)

    @classmethod
    def _from_list(
        cls, rows: Array, columns: Array, weights: Any, row_labels: Any, column_labels: Any
    ) -> BipartiteGraph:
        if weights is not None:
            weights = as_weights(as_finite(weights, "the weight", "edge"))
            require_length(weights, len(rows), "weights", "edge")
        shape = len(row_labels), len(column_labels)
        edges, sources = from_edge_list(rows, columns, weights, shape)
        graph = cls._of(edges, Side(row_labels), Side(column_labels))
        graph._sources = sources
        return graph

    @classmethod
    def _of(cls, edges: Adjacency, rows: Side, columns: Side) -> BipartiteGraph:
        graph = BipartiteGraph.__new__(BipartiteGraph)
        graph._edges, graph._row_side, graph._column_side = edges, rows, columns
        return graph

    @classmethod
    def _spelled_out(cls, graph: Graph, rows: Rows) -> BipartiteGraph:
        """A convex graph edge by edge, on the columns that it uses."""
        columns = rows.edges()[1]
        rising = sort_keys(columns).keys
        used = rising[np.flatnonzero(np.diff(rising, prepend=MISSING))]
        ids = search(used, columns).astype(index_type(len(used)))
        edges = Adjacency(offsets_of(rows.lengths), ids, len(used), rows.weights, rows.ceiling)
        return cls._of(edges, graph._row_side, Listed(used, graph._column_side))

    @property
    def _row_count(self) -> int:
        return self._edges.row_count

    @property
    def _weighted(self) -> bool:
        return self._edges.weights is not None

    def _unweighted(self) -> Self:
        plain = copy.copy(self)
        plain._edges = self._edges.unweighted()
        return plain

    def _weights_of(self, rows: Array, columns: Array) -> Array:
        return self._edges.weights_of(self._edges.find(rows, columns))

    def _as_bipartite(self) -> BipartiteGraph:
        return self

    def _indices(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        if self._sources is None:
            return super()._indices(rows, columns)
        positions = self._sources[self._edges.find(rows, columns)]
        return positions, positions

    def _ids(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        return self._either_way(super()._ids, rows, columns)

    def _find(self, rows: list[Any], columns: list[Any]) -> tuple[Array, Array]:
        return self._either_way(super()._find, rows, columns)

    def _either_way(
        self, look_up: Callable[[Any, Any], tuple[Array, Array]], one: Any, other: Any
    ) -> tuple[Array, Array]:
        """Among nodes of one name space, a pair may come with its column first."""
        rows, columns = look_up(one, other)
        if self._one_name_space and (turned := rows == MISSING).any():
            rows, columns = np.where(turned, look_up(other, one), (rows, columns))
        return rows, columns

    def _with_sides(self, arrangement: Arrangement) -> BipartiteGraph:
        """A graph of one name space, with the sides and the order of an arrangement."""
        edges, count = self._edges, self._row_count
        nodes = np.r_[
            self._row_side.index(np.arange(count)),
            self._column_side.index(np.arange(edges.column_count)),
        ]
        rows, columns = lowered(arrangement, edges.rows, edges.columns, count)
        shape = len(arrangement.rows), len(arrangement.columns)
        names = Side(self._row_side.labels)
        return self._of(
            from_edge_list(rows, columns, None, shape)[0],
            Listed(nodes[arrangement.rows], names),
            Listed(nodes[arrangement.columns], names),
        )

    def _vertex_label(self, vertex: int) -> Any:
        if vertex < self._row_count:
            return self._row_side.name(np.array([vertex]))[0]
        return self._column_side.name(np.array([vertex - self._row_count]))[0]

    def _vertex_name(self, vertex: int) -> str:
        """One vertex, for a message."""
        return f"{'row' if vertex < self._row_count else 'column'} {self._vertex_label(vertex)!r}"

    def __repr__(self) -> str:
        edges = self._edges
        return (
            f"<{type(self).__name__}: {edges.row_count:,} rows, {edges.column_count:,} columns, "
            f"{len(edges.columns):,} {'weighted ' * self._weighted}edges>"
        )
