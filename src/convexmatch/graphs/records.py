"""What a graph is inside: bare arrays, and the way back from their ids to the caller's names."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from convexmatch.core.adjacency import Adjacency, Arrangement, lowered
from convexmatch.core.arcs import Arcs, free_gap, turned
from convexmatch.core.rows import FEWER_EDGES, Rows
from convexmatch.core.triad import Triad
from convexmatch.core.undirected import Undirected
from convexmatch.errors import InputError
from convexmatch.graphs.edge_lists import from_edge_list
from convexmatch.graphs.faces import Face
from convexmatch.graphs.sides import MISSING, Listed, Side, Turned
from convexmatch.graphs.units import Units
from convexmatch.runtime.arrays import Array, Number, index_type, offsets_of
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import search, sort_keys


@dataclass(frozen=True, eq=False, kw_only=True)
class GraphRecord(ABC):
    """A bipartite graph whose rows and columns the caller can recognise."""

    row_side: Side = field(default_factory=Side)
    column_side: Side = field(default_factory=Side)
    group_starts: Array | None = None  # in a graph of groups, the first column of each

    @property
    @abstractmethod
    def bare(self) -> Rows | Arcs | Adjacency | Undirected:
        """The arrays that algorithms and checkers take."""

    @property
    @abstractmethod
    def row_count(self) -> int:
        """The number of rows."""

    @property
    @abstractmethod
    def edge_count(self) -> int:
        """The number of edges."""

    @property
    @abstractmethod
    def weighted(self) -> bool:
        """Whether the edges have weights."""

    @property
    @abstractmethod
    def ceiling(self) -> Number:
        """No weight is above it, and it is not below 0."""

    @abstractmethod
    def unweighted(self) -> Self:
        """The same graph without its weights."""

    @abstractmethod
    def weights_of(self, rows: Array, columns: Array) -> Array:
        """The weights of some edges."""

    @abstractmethod
    def by_edges(self) -> EdgeRecord:
        """The same graph, edge by edge."""

    def weighted_by(self, weight: str | None) -> GraphRecord:
        """The graph that a call with this `weight` argument is about."""
        return self.unweighted() if weight is None and self.weighted else self

    def simplest(self) -> GraphRecord:
        """The same graph in the form that is easiest to solve."""
        return self

    def ids(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """The ids of untrusted indices. Those that name nothing make no edge."""
        return self._with_rows(self.row_side.locate(rows), self.column_side.locate, columns)

    def find(self, rows: list[Any], columns: list[Any]) -> tuple[Array, Array]:
        """The ids of untrusted labels."""
        return self._with_rows(self.row_side.find(rows), self.column_side.find, columns)

    def _with_rows(
        self, rows: Array, look_up: Callable[[Any, Array], Array], columns: Any
    ) -> tuple[Array, Array]:
        if not self.row_count:
            return rows, np.full(len(rows), MISSING)
        return rows, look_up(columns, np.clip(rows, 0, self.row_count - 1))

    def indices(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Edges as positions in the caller's input."""
        return self.row_side.index(rows), self.column_side.index(columns)

    def pairs(self, rows: Array, columns: Array) -> list[tuple[Any, Any]]:
        """Edges in the caller's labels."""
        return list(zip(self.row_side.name(rows), self.column_side.name(columns), strict=True))

    def describe(self, row: int, column: int) -> str:
        """One edge, for a message."""
        return repr(self.pairs(np.array([row]), np.array([column]))[0])


@dataclass(frozen=True, eq=False)
class EdgeRecord(GraphRecord):
    """A graph whose columns are in no particular order."""

    edges: Adjacency
    sources: Array | None = None  # for a list of edges, where in it each edge is
    one_name_space: bool = False  # a label names one vertex, whichever side it is on
    sides_given: bool = True

    @property
    def bare(self) -> Adjacency | Undirected:
        return self.edges

    @property
    def row_count(self) -> int:
        return self.edges.row_count

    @property
    def weighted(self) -> bool:
        return self.edges.weights is not None

    @property
    def edge_count(self) -> int:
        return len(self.edges.columns)

    @property
    def ceiling(self) -> Number:
        return self.edges.ceiling

    def unweighted(self) -> Self:
        return replace(self, edges=self.edges.unweighted())

    def weights_of(self, rows: Array, columns: Array) -> Array:
        return self.edges.weights_of(self.edges.find(rows, columns))

    def by_edges(self) -> EdgeRecord:
        return self

    def indices(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        if self.sources is None:
            return super().indices(rows, columns)
        positions = self.sources[self.edges.find(rows, columns)]
        return positions, positions

    def ids(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        return self._either_way(super().ids, rows, columns)

    def find(self, rows: list[Any], columns: list[Any]) -> tuple[Array, Array]:
        return self._either_way(super().find, rows, columns)

    def _either_way(
        self, look_up: Callable[[Any, Any], tuple[Array, Array]], one: Any, other: Any
    ) -> tuple[Array, Array]:
        """Among nodes of one name space, a pair may come with its column first."""
        rows, columns = look_up(one, other)
        if self.one_name_space and (turned := rows == MISSING).any():
            rows, columns = np.where(turned, look_up(other, one), (rows, columns))
        return rows, columns

    def with_sides(self, arrangement: Arrangement) -> EdgeRecord:
        """A graph of one name space, with the sides and the order of an arrangement."""
        edges, count = self.edges, self.row_count
        nodes = np.r_[
            self.row_side.index(np.arange(count)),
            self.column_side.index(np.arange(edges.column_count)),
        ]
        rows, columns = lowered(arrangement, edges.rows, edges.columns, count)
        shape = len(arrangement.rows), len(arrangement.columns)
        names = Side(self.row_side.labels)
        return EdgeRecord(
            from_edge_list(rows, columns, None, shape)[0],
            row_side=Listed(nodes[arrangement.rows], names),
            column_side=Listed(nodes[arrangement.columns], names),
        )

    def vertex_label(self, vertex: int) -> Any:
        """The label of a row, or of a column counted on after the rows."""
        if vertex < self.row_count:
            return self.row_side.name(np.array([vertex]))[0]
        return self.column_side.name(np.array([vertex - self.row_count]))[0]

    def vertex_name(self, vertex: int) -> str:
        """One vertex, for a message."""
        return f"{'row' if vertex < self.row_count else 'column'} {self.vertex_label(vertex)!r}"

    def __str__(self) -> str:
        return (
            f"{self.row_count:,} rows, {self.edges.column_count:,} columns, "
            f"{self.edge_count:,} {'weighted ' * self.weighted}edges"
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class OrdinaryRecord(EdgeRecord):
    """A graph that is not bipartite. Both sides are all nodes, and an edge's row is the earlier."""

    odd_cycle: str  # in words

    @cached_property
    def bare(self) -> Undirected:
        return Undirected.of(self.edges, shared=True)

    def refusal(self, remedy: str) -> InputError:
        """The error for work that needs two sides."""
        return InputError(f"the graph is not bipartite: it has {self.odd_cycle}; {remedy}")

    def by_edges(self) -> EdgeRecord:
        raise self.refusal("remove an edge of that cycle, or only solve the graph, with --general")

    def _either_way(
        self, look_up: Callable[[Any, Any], tuple[Array, Array]], one: Any, other: Any
    ) -> tuple[Array, Array]:
        ends = look_up(one, other)
        return np.minimum(*ends), np.maximum(*ends)

    def __str__(self) -> str:
        return f"{self.row_count:,} nodes, {self.edge_count:,} {'weighted ' * self.weighted}edges"


@dataclass(frozen=True, eq=False, kw_only=True)
class TriadRecord(EdgeRecord):
    """A graph whose columns lie on a triad."""

    triad: Triad
    reweigh: Callable[[str], TriadRecord] | None = None  # by another attribute of its source

    def weighted_by(self, weight: str | None) -> GraphRecord:
        if self.reweigh is None or weight is None or weight == "weight":
            return super().weighted_by(weight)
        return self.reweigh(weight)


@dataclass(frozen=True, eq=False)
class CompactRecord(GraphRecord):
    """A graph whose rows are given by their two ends."""

    rows: Rows
    column_count: int | None = None  # None where every integer is a column
    units: Units = field(default_factory=Units)

    @property
    def row_count(self) -> int:
        return len(self.rows)

    @property
    def weighted(self) -> bool:
        return self.rows.weighted

    @property
    def edge_count(self) -> int:
        return self.rows.edge_count

    @property
    def ceiling(self) -> Number:
        return self.rows.ceiling

    def unweighted(self) -> Self:
        return replace(self, rows=self.rows.unweighted())

    def simplest(self) -> CompactRecord:
        return self

    def all_columns(self) -> Array:
        """Every point; without points, every integer from the first that is used to the last."""
        low, high = self.rows.extent if self.column_count is None else (0, self.column_count - 1)
        require_memory(50 * (high - low), f"listing {high - low + 1:,} columns", FEWER_EDGES)
        return np.arange(low, high + 1)

    def __str__(self) -> str:
        edges = f"{self.edge_count:,} {'weighted ' * self.weighted}edges"
        return f"{len(self.rows):,} rows, {edges}"


class ConvexRecord(CompactRecord):
    """Rows on a line."""

    @property
    def bare(self) -> Rows:
        return self.rows

    def weights_of(self, rows: Array, columns: Array) -> Array:
        return self.rows.weights_of(rows, columns)

    def by_edges(self) -> EdgeRecord:
        """Only the columns that some row holds are kept."""
        rows, columns = self.rows.spelled_out("listing"), self.rows.edges()[1]
        rising = sort_keys(columns).keys
        used = rising[np.flatnonzero(np.diff(rising, prepend=MISSING))]
        ids = search(used, columns).astype(index_type(len(used)))
        edges = Adjacency(offsets_of(rows.lengths), ids, len(used), rows.weights, rows.ceiling)
        return EdgeRecord(edges, row_side=self.row_side, column_side=Listed(used, self.column_side))


class CircularRecord(CompactRecord):
    """Rows on one circle, or on one for each group."""

    @cached_property
    def bare(self) -> Arcs:
        starts = 0 if self.group_starts is None else self.group_starts
        return Arcs(self.rows, np.r_[starts, self.column_count or 0])

    def weights_of(self, rows: Array, columns: Array) -> Array:
        return self.rows.weights_of(rows, self.bare.unrolled(rows, columns))

    def by_edges(self) -> EdgeRecord:
        rows, count = self.rows.spelled_out("listing"), self.column_count or 0
        require_memory(100 * count, f"ordering {count:,} columns", FEWER_EDGES)
        columns = self.bare.edge_columns().astype(index_type(count))
        edges = Adjacency(offsets_of(rows.lengths), columns, count, rows.weights, rows.ceiling)
        return EdgeRecord(edges, row_side=self.row_side, column_side=self.column_side)

    def simplest(self) -> CompactRecord:
        return self._cut_open or self

    @cached_property
    def _cut_open(self) -> ConvexRecord | None:
        """A single circle as a line, if no row crosses some gap."""
        if len(self.bare.bounds) > 2:
            return None
        size = self.column_count or 1
        if (cut := free_gap(self.rows, size)) is None:
            return None
        sides = {"row_side": self.row_side, "column_side": Turned(self.column_side, size, cut)}
        rows, count = turned(self.rows, size, cut), self.column_count
        return ConvexRecord(rows, count, self.units, group_starts=self.group_starts, **sides)


R = TypeVar("R", bound=GraphRecord, covariant=True)


class Graph(Face[R]):
    """What the public graph types share."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._record}>"
