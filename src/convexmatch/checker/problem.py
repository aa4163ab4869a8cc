"""The question that an answer is checked against, and what every kind of proof must offer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, ClassVar, Literal, Self, TypeAlias

import numpy as np

from convexmatch.checker.fields import Section
from convexmatch.checker.order import NamedRows, check_ordering, check_size_of_order
from convexmatch.errors import CertificateError
from convexmatch.graphs.arrays.adjacency import ConvexOrdering
from convexmatch.graphs.arrays.answers import Colouring, Edges
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.convert import as_bipartite, to_edge_list
from convexmatch.graphs.describe import describe_pair
from convexmatch.graphs.edge_list import EdgeListData
from convexmatch.graphs.labels import MISSING
from convexmatch.runtime.arrays import Array, Number

# The heaviest matching; or the fewest rounds in which each pair, or each row, has its turns.
Goal: TypeAlias = Literal["matching", "pair", "row"]


@dataclass(frozen=True)
class Problem:
    """A graph with its restrictions, and what is asked of it. A schedule's weights are demands.

    `order` is an arrangement that is said to make the graph convex. It is checked before use.
    """

    graph: GraphData
    goal: Goal = "matching"
    order: ConvexOrdering | None = None
    most: int | None = None  # pairs in a round
    allows_repeats: bool = False  # a schedule may serve a pair more often than it needs

    @classmethod
    def in_order(
        cls, graph: GraphData, goal: Goal, order: ConvexOrdering | None, most: int | None = None
    ) -> Problem:
        """State a problem with an order from elsewhere, which numbers the listed vertices."""
        if order is None:
            return cls(graph, goal, None, most)
        if graph.ranges is not None:
            check_size_of_order(graph.ranges, order)
        return cls(to_edge_list(graph), goal, order, most)

    @property
    def basis(self) -> GraphData:
        """The graph that a proof is about. For a matching, opposite arcs are one edge in it."""
        return self.graph.undirected if self.goal == "matching" else self.graph

    @cached_property
    def edge_list(self) -> EdgeListData[Any]:
        """That graph with a list of its edges."""
        return to_edge_list(self.basis)

    @cached_property
    def demands(self) -> Array:
        """The number of rounds that each edge needs."""
        return self.graph.demands()

    @property
    def is_convex(self) -> bool:
        """Whether the graph is convex as it stands, or is said to be so in `order`."""
        return self.order is not None or self.graph.intervals is not None

    @cached_property
    def convex_part(self) -> NamedRows:
        """The graph as a convex one: in `order`, or else in its own order.

        No order is searched for here, so a fault in that search cannot pass the check.
        """
        graph = self.basis
        if self.order is None and graph.intervals is not None:
            return NamedRows(graph.intervals, partial(describe_pair, graph))
        if not graph.is_bipartite or graph.has_further_conflicts:
            raise CertificateError(
                "the proof is for a convex graph, and this one has an odd cycle, arcs, near nodes "
                "or a distance"
            )
        return check_ordering(as_bipartite(graph), self.order)

    @property
    def needs_colour(self) -> Array:
        """Which rows of the line, and then which of its columns, are rows of the graph."""
        if self.order is None:
            return np.ones(self.graph.row_count, bool)
        return self.order.vertices < self.graph.row_count

    def to_convex(self, rows: Array, columns: Array) -> Edges:
        """Renumber edges of the graph as edges of the line."""
        if self.order is None:
            return Edges(rows, columns)
        return Edges(*self.order.from_original(rows, columns, self.graph.row_count))

    def from_convex(self, rows: Array, columns: Array) -> Edges:
        """Renumber pairs on the line as pairs of the graph. They need not be edges."""
        order = self.order
        if order is None:
            return Edges(rows, columns)
        exists = (rows >= 0) & (rows < len(order.rows))
        exists &= (columns >= 0) & (columns < len(order.columns))
        if exists.all():
            return Edges(*order.to_original(rows, columns, self.graph.row_count))
        found = np.full((2, len(rows)), MISSING)
        found[:, exists] = order.to_original(rows[exists], columns[exists], self.graph.row_count)
        return Edges(*found)

    def to_file(self, rows: Array, columns: Array) -> Edges:
        """Number edges of the line as a certificate does: by the order, or else by the input."""
        if self.order is None:
            return Edges(*self.basis.labels.to_stored(rows, columns))
        return Edges(rows, columns)

    def from_file(self, rows: Array, columns: Array) -> Edges:
        """Renumber a certificate's pairs as pairs on the line."""
        if self.order is None:
            return Edges(*self.basis.labels.from_stored(rows, columns))
        return Edges(rows, columns)

    def write_edges(self, rows: Array, columns: Array) -> dict[str, Array]:
        """Return a certificate's fields `row` and `column` for some edges of the graph."""
        stored = self.to_file(*self.to_convex(rows, columns))
        return {"row": stored.rows, "column": stored.columns}

    def read_edges(self, section: Section) -> Edges:
        """Read a certificate's fields `row` and `column` as pairs of the graph."""
        return self.from_convex(*self.from_file(*section.integers("row", "column")))


class Proof(ABC):
    """Untrusted evidence that no answer to a problem is better than some bound."""

    goal: ClassVar[Goal]
    key: ClassVar[str]  # its field in a certificate
    version: ClassVar[int]  # the first version of the certificate that has that field

    @abstractmethod
    def check(self, problem: Problem) -> Number | Fraction:
        """Return the bound that the proof gives for this problem, or raise CertificateError."""

    @abstractmethod
    def write(self, problem: Problem) -> dict[str, Any]:
        """Return the proof's fields in a certificate."""

    @classmethod
    @abstractmethod
    def read(cls, problem: Problem, certificate: Section) -> Self:
        """Read the proof from a certificate. Nothing but its form is checked."""

    def translated(self, origin: GraphData, problem: Problem) -> Self:
        """Renumber a proof that was made for `origin`. One on the line goes by the order alone."""
        return self

    def bounds_by_group(self, problem: Problem, group_of_row: Array, count: int) -> Array | None:
        """Return the checked proof's bound for each group of rows, if it can be taken apart."""
        return None


class ScheduleProof(Proof):
    """A proof that a schedule needs so many rounds."""

    @abstractmethod
    def bottleneck(self, problem: Problem, colouring: Colouring) -> Edges:
        """Return the pairs that are the reason for the bound."""
