"""The question that an answer is checked against, and the interface of every kind of proof."""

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

# A maximum-weight matching, or the fewest colours that serve each pair or each row.
Goal: TypeAlias = Literal["matching", "pair", "row"]


@dataclass(frozen=True)
class Problem:
    """A graph with its restrictions, and the goal. For a colouring, the weights are demands.

    `order` is claimed to make the graph convex. It is checked before it is used.
    """

    graph: GraphData
    goal: Goal = "matching"
    order: ConvexOrdering | None = None
    most: int | None = None  # the cap on the edges of one colour
    allows_repeats: bool = False  # a colouring may serve an edge more often than its demand

    @classmethod
    def in_order(
        cls, graph: GraphData, goal: Goal, order: ConvexOrdering | None, most: int | None = None
    ) -> Problem:
        """State a problem with an untrusted order, which refers to the graph as an edge list."""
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
        """`basis` as an edge list."""
        return to_edge_list(self.basis)

    @cached_property
    def demands(self) -> Array:
        """The number of colours that each edge needs."""
        return self.graph.demands()

    @property
    def is_convex(self) -> bool:
        """True if the graph is given as convex, or `order` claims to make it so."""
        return self.order is not None or self.graph.intervals is not None

    @cached_property
    def convex_part(self) -> NamedRows:
        """The graph in compact form, in `order` or else in its own order.

        The checker never searches for an order, so a fault in that search cannot pass the check.
        """
        graph = self.basis
        if self.order is None and graph.intervals is not None:
            return NamedRows(graph.intervals, partial(describe_pair, graph))
        if not graph.is_bipartite or graph.has_further_conflicts:
            raise CertificateError(
                "the proof is for a convex graph, and this one has an odd cycle, arcs, near nodes, "
                "listed conflicts or a distance"
            )
        return check_ordering(as_bipartite(graph), self.order)

    @property
    def needs_colour(self) -> Array:
        """A mask of the rows of `convex_part`, and then its columns, that are the graph's rows."""
        if self.order is None:
            return np.ones(self.graph.row_count, bool)
        return self.order.vertices < self.graph.row_count

    def to_convex(self, rows: Array, columns: Array) -> Edges:
        """Convert edges of the graph to edges of `convex_part`."""
        if self.order is None:
            return Edges(rows, columns)
        return Edges(*self.order.from_original(rows, columns, self.graph.row_count))

    def from_convex(self, rows: Array, columns: Array) -> Edges:
        """Convert pairs of `convex_part` to pairs of the graph. They need not be edges."""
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
        """Convert edges of `convex_part` to a certificate's numbers.

        A certificate counts by the order if it has one, and otherwise by the input.
        """
        if self.order is None:
            return Edges(*self.basis.labels.to_stored(rows, columns))
        return Edges(rows, columns)

    def from_file(self, rows: Array, columns: Array) -> Edges:
        """Convert a certificate's pairs to pairs of `convex_part`."""
        if self.order is None:
            return Edges(*self.basis.labels.from_stored(rows, columns))
        return Edges(rows, columns)

    def write_edges(self, rows: Array, columns: Array) -> dict[str, Array]:
        """Return a certificate's fields `row` and `column` for edges of the graph."""
        stored = self.to_file(*self.to_convex(rows, columns))
        return {"row": stored.rows, "column": stored.columns}

    def read_edges(self, section: Section) -> Edges:
        """Read a certificate's fields `row` and `column` as pairs of the graph."""
        return self.from_convex(*self.from_file(*section.integers("row", "column")))


class Proof(ABC):
    """Untrusted evidence that no answer to a problem is better than some bound."""

    goal: ClassVar[Goal]
    version: ClassVar[int]  # the first certificate version that can hold it

    @abstractmethod
    def check(self, problem: Problem) -> Number | Fraction:
        """Return the bound that the proof gives for this problem, or raise CertificateError."""

    def translated(self, origin: GraphData, problem: Problem) -> Self:
        """Renumber a proof that was made for the graph `origin`.

        A proof on the convex part depends only on the order, and needs no change.
        """
        return self

    def bounds_by_group(self, problem: Problem, group_of_row: Array, count: int) -> Array | None:
        """Split the bound of a checked proof by group of rows, or return None if it cannot be."""
        return None


class StoredProof(Proof):
    """A proof that a certificate of version 1 to 4 holds."""

    key: ClassVar[str]  # the proof's key in a certificate

    @abstractmethod
    def write(self, problem: Problem) -> dict[str, Any]:
        """Return the proof's fields in a certificate."""

    @classmethod
    @abstractmethod
    def read(cls, problem: Problem, certificate: Section) -> Self:
        """Read the proof from a certificate. This checks only its form."""


class ScheduleProof(Proof):
    """A proof of a lower bound on the number of colours."""

    @abstractmethod
    def bottleneck(self, problem: Problem, colouring: Colouring) -> Edges:
        """Return the pairs that are the reason for the bound."""
