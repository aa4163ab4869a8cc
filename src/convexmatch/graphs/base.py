"""What the records of all graphs share, and the public objects that wrap records."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, NamedTuple, Protocol, Self, TypeAlias

import numpy as np

from convexmatch.graphs.arrays.adjacency import Adjacency, Triad
from convexmatch.graphs.arrays.answers import Edges
from convexmatch.graphs.arrays.circular_arcs import CircularArcs
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.graphs.labels import GraphLabels, Groups, VertexMap
from convexmatch.runtime.arrays import Array, Number

Use: TypeAlias = Literal["weight", "demand"]  # what the numbers on the edges are for


class Origin(Protocol):
    """The files or tables that a graph was read from."""

    @property
    def paths(self) -> list[str]:
        """Return the absolute paths of the files."""

    def then(self, step: Callable[[GraphData], GraphData]) -> Origin:
        """Return the origin of the graph that `step` makes from this one."""


class EdgeStatus(NamedTuple):
    """For each of some pairs: whether it is an edge, and whether one that may be chosen."""

    is_edge: Array
    usable: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class GraphData(ABC):
    """A graph whose vertices the caller can recognise.

    Results list pairs, whose two ends are called the row and the column. `labels` names them.
    """

    labels: GraphLabels = field(default_factory=GraphLabels)
    pins: Edges | None = None
    distance: int = 2  # how many edges apart the nearest ends of two pairs must be
    near: Edges | None = None  # pairs that interfere as neighbours do, though they are no edges
    positions: Array | None = None  # where to draw each node, by its index
    group_starts: Array | None = None  # in a graph of groups of ranges, the first column of each
    graph_starts: Array | None = None  # of several graphs side by side, the first node of each
    triad: Triad | None = None  # if the columns lie on three legs that meet
    has_opposites: bool = False  # the caller gave some edge in both directions
    # Reads the graph's source again, with another column or attribute as the weights.
    reread: Callable[[str, Use], GraphData] | None = None
    origin: Origin | None = None

    if TYPE_CHECKING:  # at run time, these would be in the way of a bipartite record's fields

        @property
        def column_count(self) -> int | None: ...  # None where every integer is a column

    @property
    @abstractmethod
    def arrays(self) -> Intervals | CircularArcs | Adjacency | Undirected:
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
    def ranges(self) -> Intervals | CircularArcs | None:
        """The rows as ranges of columns; None if the graph is given edge by edge."""
        return None

    @property
    def intervals(self) -> Intervals | None:
        """The rows, if they are ranges on a line in the graph's own order of the columns."""
        return None

    @property
    def groups(self) -> Groups | None:
        """The groups of rows that were solved as one graph, if there are such."""
        return None

    @property
    def is_bipartite(self) -> bool:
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
    def undirected(self) -> GraphData:
        """The graph in which to find a matching: of two opposite arcs, only the better counts."""
        return self

    def from_undirected(self, rows: Array, columns: Array) -> tuple[Array | slice, Array, Array]:
        """Return the pairs that some edges of `undirected` stand for, and which edge each is of."""
        return slice(None), rows, columns

    @property
    def is_matrix(self) -> bool:
        """Whether the graph may be a matrix, which has no weights if all its entries are 1."""
        return False

    def simplest(self) -> GraphData:
        """The same graph in the form that is easiest to solve."""
        return self

    def from_each_row(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Some edges, each listed once for every end of it that counts as a row."""
        return rows, columns

    def is_flipped(self, rows: Array, columns: Array) -> Array:
        """Return which of the given edges the caller wrote with the column first."""
        return np.zeros(len(rows), bool)

    def list_positions(self, rows: Array, columns: Array) -> Array | None:
        """Return where the given edges are in the caller's edge list, or None if there was none."""
        return None

    def with_names(self, rows: VertexMap, columns: VertexMap) -> Self:
        """Return the same bipartite graph with other maps for its rows and columns."""
        return replace(self, labels=replace(self.labels, rows=rows, columns=columns))
