"""What the records of all graphs share, and the public objects that wrap records."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol, Self, TypeAlias

import numpy as np

from convexmatch.errors import InputError, quoted
from convexmatch.graphs.arrays.adjacency import Adjacency, Triad
from convexmatch.graphs.arrays.answers import Edges
from convexmatch.graphs.arrays.circular_arcs import Arcs
from convexmatch.graphs.arrays.intervals import Rows
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.graphs.labels import MISSING, Groups, Side, Skipping
from convexmatch.runtime.arrays import Array, Number

if TYPE_CHECKING:
    from convexmatch.graphs.edge_list import BipartiteRecord, ListedRecord

Use: TypeAlias = Literal["weight", "demand"]  # what the numbers on the edges are for


class Origin(Protocol):
    """The files or tables that a graph was read from."""

    @property
    def paths(self) -> list[str]:
        """Return the absolute paths of the files."""

    def then(self, step: Callable[[GraphRecord], GraphRecord]) -> Origin:
        """Return the origin of the graph that `step` makes from this one."""


class EdgeStatus(NamedTuple):
    """For each of some pairs: whether it is an edge, and whether one that may be chosen."""

    is_edge: Array
    usable: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class GraphRecord(ABC):
    """A graph whose vertices the caller can recognise.

    Results list pairs, whose two ends are called the row and the column. `row_side` and
    `column_side` name those ends.
    """

    pins: Edges | None = None
    distance: int = 2  # how many edges apart the nearest ends of two pairs must be
    near: Edges | None = None  # pairs that interfere as neighbours do, though they are no edges
    positions: Array | None = None  # where to draw each node, by its index
    group_starts: Array | None = None  # in a graph of groups of ranges, the first column of each
    graph_starts: Array | None = None  # of several graphs side by side, the first node of each
    triad: Triad | None = None  # if the columns lie on three legs that meet
    has_opposites: bool = False  # the caller gave some edge in both directions
    one_name_space: bool = False  # a label names one vertex, whichever side it is on
    sides_given: bool = True  # the caller said which vertices are rows
    # Reads the graph's source again, with another column or attribute as the weights.
    reread: Callable[[str, Use], GraphRecord] | None = None
    origin: Origin | None = None

    if TYPE_CHECKING:  # at run time, these would be in the way of a bipartite record's fields

        @property
        def row_side(self) -> Side: ...

        @property
        def column_side(self) -> Side: ...

        @property
        def column_count(self) -> int | None: ...  # None where every integer is a column

    @property
    @abstractmethod
    def arrays(self) -> Rows | Arcs | Adjacency | Undirected:
        """What algorithms and checkers take."""

    @property
    @abstractmethod
    def row_count(self) -> int:
        """The number of vertices that can be the row of a pair."""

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
    def weight_bound(self) -> Number:
        """No weight is above it, and it is not below 0."""

    @abstractmethod
    def unweighted(self) -> Self:
        """The same graph without its weights."""

    @abstractmethod
    def weights_of(self, rows: Array, columns: Array) -> Array:
        """The weights of some edges."""

    @abstractmethod
    def edge_status(self, rows: Array, columns: Array) -> EdgeStatus:
        """What any pairs of ids are in this graph."""

    @abstractmethod
    def edge_numbers(self, rows: Array, columns: Array) -> Array:
        """Return the number of each of some edges. Edges are numbered from 0, row after row."""

    @abstractmethod
    def edge_ends(self, edges: Array) -> tuple[Array, Array]:
        """Return the row and the column of the edges with these numbers."""

    @abstractmethod
    def edge_weights(self) -> Array:
        """Return the weight of every edge, whether it is usable or not; ones, if there are none."""

    @abstractmethod
    def with_edge_weights(self, weights: Array) -> Self:
        """Return the same graph with these weights, one for each edge, unless they overflow."""

    @abstractmethod
    def demands(self) -> Array:
        """Return the number of rounds that each edge needs: its weight, or 0 if it is unusable."""

    @property
    @abstractmethod
    def usable_edge_count(self) -> int:
        """The number of edges that may be chosen."""

    @property
    @abstractmethod
    def is_restricted(self) -> bool:
        """Whether a guard, a pin or a ban may have made some edges unusable."""

    @abstractmethod
    def rows_with_usable_edges(self) -> Array:
        """Return, for each row, whether it has an edge that may be chosen."""

    @property
    def ranges(self) -> Rows | Arcs | None:
        """The rows as ranges of columns; None if the graph is given edge by edge."""
        return None

    @property
    def line(self) -> Rows | None:
        """The rows, if they are ranges on a line in the graph's own order of the columns."""
        return None

    @property
    def groups(self) -> Groups | None:
        """The groups of rows that were solved as one graph, if there are such."""
        return None

    @property
    def has_sides(self) -> bool:
        """Whether the graph is bipartite."""
        return True

    @property
    def has_further_conflicts(self) -> bool:
        """Whether pairs may clash that no edge joins, because of `distance` or `near`."""
        return self.distance > 2 or self.near is not None

    @property
    def is_directed(self) -> bool:
        """Whether the edges are arcs, each a pair of its own."""
        return False

    @property
    def undirected(self) -> GraphRecord:
        """The graph in which to find a matching: of two opposite arcs, only the better counts."""
        return self

    def from_undirected(self, rows: Array, columns: Array) -> tuple[Array | slice, Array, Array]:
        """Return the pairs that some edges of `undirected` stand for, and which edge each is of."""
        return slice(None), rows, columns

    @property
    def is_matrix(self) -> bool:
        """Whether the graph may be a matrix, which has no weights if all its entries are 1."""
        return False

    def require_two_sides(self, remedy: str) -> None:
        """Raise InputError unless the methods for bipartite graphs apply."""
        if self.distance > 2:
            raise InputError(f"a --distance above 2 needs a search; {remedy}")
        if self.near is not None:
            raise InputError(f"--near needs a search; {remedy}")

    @abstractmethod
    def by_edges(self) -> ListedRecord[Any]:
        """Return the same graph with a list of its edges, which keep their numbers."""

    @abstractmethod
    def as_bipartite(self) -> BipartiteRecord:
        """Like `by_edges`, for work that needs two sides. Raise InputError if there are none."""

    @property
    def why_no_edge(self) -> str:
        """What it means, in words, that a pair is no edge."""
        if self.has_nodes:
            return "its two nodes are not joined"
        if isinstance(self.column_side, Skipping):
            return "its row does not hold its column, or that column is banned"
        return "its row does not hold its column"

    @property
    def has_nodes(self) -> bool:
        """Whether the caller knows only nodes and edges, and no rows and columns."""
        return self.one_name_space and not self.sides_given

    def noun(self, word: str) -> str:
        """What a message calls a "row", a "column" or a "pair" of this graph."""
        if not self.has_nodes:
            return word
        return {"pair": "edge", "row": "node", "column": "node"}.get(word, word)

    def simplest(self) -> GraphRecord:
        """The same graph in the form that is easiest to solve."""
        return self

    def with_names(self, row_side: Side, column_side: Side) -> Self:
        """Return the same bipartite graph, with other ways to name its rows and columns."""
        sides: Any = {"row_side": row_side, "column_side": column_side}
        return replace(self, **sides)

    def from_each_row(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Some edges, each listed once for every end of it that counts as a row."""
        return rows, columns

    def ids(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """The ids of untrusted indices. Those that name nothing make no edge."""
        return self._with_columns(self.row_side.locate(rows), self.column_side.locate, columns)

    def find(self, rows: list[Any], columns: list[Any]) -> tuple[Array, Array]:
        """The ids of untrusted labels."""
        return self._with_columns(self.row_side.find(rows), self.column_side.find, columns)

    def _with_columns(
        self, rows: Array, look_up: Callable[[Any, Array], Array], columns: Any
    ) -> tuple[Array, Array]:
        """In a graph of groups, a column's id depends on the row that it goes with."""
        if not self.row_count:
            return rows, np.full(len(rows), MISSING)
        return rows, look_up(columns, np.clip(rows, 0, self.row_count - 1))

    def indices(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Edges as positions in the caller's input."""
        return self.vertex_indices(rows, columns)

    def vertex_indices(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """The positions of the two ends of some edges in the caller's input."""
        return self.row_side.index(rows), self.column_side.index(columns)

    def to_stored(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Return the numbers that a certificate has for some edges."""
        rows, columns = self.vertex_indices(rows, columns)
        return self.row_side.counted(rows), self.column_side.counted(columns)

    def from_stored(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Return the ids for a certificate's untrusted pairs."""
        return self.ids(self.row_side.uncounted(rows), self.column_side.uncounted(columns))

    def pairs(self, rows: Array, columns: Array) -> list[tuple[Any, Any]]:
        """Edges in the caller's labels."""
        return list(zip(self.row_side.name(rows), self.column_side.name(columns), strict=True))

    def describe(self, row: int, column: int) -> str:
        """One edge, for a message."""
        return quoted(self.pairs(np.array([row]), np.array([column]))[0])

    def describe_edge(self, edge: int) -> str:
        """Show the edge with this number, for a message."""
        (row,), (column,) = self.edge_ends(np.array([edge]))
        return self.describe(row, column)

    def row_name(self, row: int) -> str:
        """One row, for a message."""
        return repr(self.row_side.name(np.array([row]))[0])

    def _edges_in_words(self) -> str:
        noun = "weighted edges" if self.weighted else "edges"
        return f"{self.edge_count:,} {noun}"
