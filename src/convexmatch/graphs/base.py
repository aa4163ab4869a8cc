"""The interface that all internal graph types share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol, Self, TypeAlias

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

    def lines(self, graph: GraphData, rows: Array, columns: Array) -> Any:
        """Return edges of `graph` as the command's table, or None if the input is gone."""


class Exclusions(NamedTuple):
    """The rows that bans left without a usable edge, and an edge of each that pins left so."""

    banned_rows: Array
    pinned_out: Edges


class EdgeStatus(NamedTuple):
    """For each of several pairs, whether it is an edge, and whether that edge may be chosen."""

    is_edge: Array
    usable: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class GraphData(ABC):
    """The data inside a public graph: its edges, weights, restrictions and labels.

    The two ends of an edge are called its row and its column, even if the graph is not bipartite.
    """

    labels: GraphLabels = field(default_factory=GraphLabels)
    pins: Edges | None = None
    exclusions: Exclusions | None = None
    distance: int = 2  # the fewest edges between the ends of two matched edges
    near: Edges | None = None  # pairs that cause conflicts as edges do, but cannot be chosen
    conflicts: Array | None = None  # pairs of edges, by number, that the user says conflict
    positions: Array | None = None  # drawing coordinates for each node index
    group_starts: Array | None = None  # for groups of ranges, the first column of each group
    graph_starts: Array | None = None  # for a disjoint union of graphs, the first node of each
    triad: Triad | None = None  # if the columns lie on three legs that meet
    has_opposites: bool = False  # the caller gave some edge in both directions
    # Reads the graph's source again, with another column or attribute as the weights.
    reread: Callable[[str, Use], GraphData] | None = None
    origin: Origin | None = None

    if TYPE_CHECKING:  # at run time, this would hide the subclasses' field

        @property
        def column_count(self) -> int | None: ...  # None where every integer is a column

    @property
    @abstractmethod
    def arrays(self) -> Intervals | CircularArcs | Adjacency | Undirected:
        """The graph as plain arrays, which the algorithms and checkers take."""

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
        """Return whether the edges have weights."""

    @property
    @abstractmethod
    def weight_bound(self) -> Number:
        """An upper bound on the weights, which is at least 0."""

    @abstractmethod
    def unweighted(self) -> Self:
        """Return the same graph without its weights."""

    @abstractmethod
    def weights_of(self, rows: Array, columns: Array) -> Array:
        """Return the weights of the given edges."""

    @abstractmethod
    def edge_status(self, rows: Array, columns: Array) -> EdgeStatus:
        """Classify pairs of ids, which may be out of range."""

    @abstractmethod
    def edge_numbers(self, rows: Array, columns: Array) -> Array:
        """Return the number of each given edge. Edges are numbered from 0, row after row."""

    @abstractmethod
    def edge_ends(self, edges: Array) -> tuple[Array, Array]:
        """Return the row and the column of the edges with these numbers."""

    @abstractmethod
    def edge_weights(self) -> Array:
        """Return the weight of every edge, usable or not; or ones if the graph is unweighted."""

    @abstractmethod
    def with_edge_weights(self, weights: Array) -> Self:
        """Return the graph with a new weight for each edge. Raise if the weights could overflow."""

    @abstractmethod
    def demands(self) -> Array:
        """Return the number of colours that each edge needs: its weight, or 0 if it is unusable."""

    @property
    @abstractmethod
    def usable_edge_count(self) -> int:
        """The number of edges that may be chosen."""

    @property
    @abstractmethod
    def is_restricted(self) -> bool:
        """True if a guard, a pin or a ban may have made some edges unusable."""

    @abstractmethod
    def rows_with_usable_edges(self) -> Array:
        """Return, for each row, whether it has an edge that may be chosen."""

    @property
    def ranges(self) -> Intervals | CircularArcs | None:
        """The compact form on a line or on circles, or None for an edge list."""
        return None

    @property
    def intervals(self) -> Intervals | None:
        """The compact form if the graph is given as convex, or else None."""
        return None

    @property
    def groups(self) -> Groups | None:
        """The groups of ranges that are solved as one graph, or None."""
        return None

    @property
    def is_bipartite(self) -> bool:
        """False for a graph with an odd cycle, and for any directed graph."""
        return True

    @property
    def has_further_conflicts(self) -> bool:
        """True if the conflicts are other than those of an ordinary induced matching."""
        return self.distance != 2 or self.near is not None or self.conflicts is not None

    @property
    def has_own_conflicts(self) -> bool:
        """True if the conflicts cannot be expressed by joining more of the graph's vertices."""
        return self.distance == 1 or self.conflicts is not None

    def in_arrays(self, rows: Array, columns: Array) -> Edges:
        """Return the ids that `arrays` gives to these edges."""
        return Edges(rows, columns)

    @property
    def is_directed(self) -> bool:
        """True if the edges are arcs, so that the two directions are chosen separately."""
        return False

    @property
    def undirected(self) -> GraphData:
        """The graph in which to find a matching. Of two opposite arcs, only the better counts."""
        return self

    def from_undirected(self, rows: Array, columns: Array) -> tuple[Array | slice, Array, Array]:
        """Return the arcs behind edges of `undirected`: each one's edge, its row and its column."""
        return slice(None), rows, columns

    @property
    def is_matrix(self) -> bool:
        """True if the graph may come from a matrix, which is unweighted if all entries are 1."""
        return False

    def simplest(self) -> GraphData:
        """Return the same graph in the form that is easiest to solve."""
        return self

    def from_each_row(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """List the given edges once for each of their ends that counts as a row."""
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
