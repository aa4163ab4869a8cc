"""The proofs that a search records. The standalone checker is their only checker."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar, Self

import numpy as np

import convexmatch.check_certificate as standalone
from convexmatch.checker.problem import Goal, Problem, Proof, ScheduleProof
from convexmatch.checker.renumber import renumbered_pairs
from convexmatch.checker.statement import choosable_edges, state_problem
from convexmatch.errors import CertificateError
from convexmatch.graphs.arrays.answers import Colouring, Edges
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.convert import to_edge_list
from convexmatch.runtime.arrays import Array, distinct


@contextlib.contextmanager
def as_certificate_error() -> Iterator[None]:
    """Turn a rejection by the standalone checker into this package's own error."""
    try:
        yield
    except (ValueError, OverflowError, RecursionError) as error:
        raise CertificateError(str(error)) from None


@dataclass(frozen=True)
class SearchedProof(Proof):
    """A proof in the form of version 5, whose edge k is the graph's edge `edges[k]`."""

    content: dict[str, Any]
    edges: Array
    version = 5

    def stated(self, problem: Problem) -> dict[str, Any]:
        """State the problem with the proof's edges first, and then any others that it has."""
        graph = to_edge_list(problem.graph)
        others = np.setdiff1d(choosable_edges(graph, problem.goal), self.edges)
        return state_problem(graph, problem.goal, problem.most, np.r_[self.edges, others])

    def translated(self, origin: GraphData, problem: Problem) -> Self:
        graph, origin = to_edge_list(problem.graph), to_edge_list(origin)
        unchecked = renumbered_pairs(graph, origin, *origin.edge_ends(self.edges))
        edges = graph.edges.index.locate(unchecked.rows, unchecked.columns)
        if (edges < 0).any() or len(distinct(edges)) < len(edges):
            raise CertificateError("the proof is for a graph with other edges")
        return replace(self, edges=edges)


class CasesProof(SearchedProof):
    """A tree of cases, parts and cliques that bounds the weight of a matching."""

    goal = "matching"

    def check(self, problem: Problem) -> Fraction:
        stated = self.stated(problem)
        with as_certificate_error():
            graph, pins = standalone.Graph(stated), stated.get("pins", [])
            weights = standalone.read_weights(graph, stated)
            bound = standalone.matching_bound(graph, weights, pins, self.content)
        return Fraction(bound - sum(min(weights[pin], 0) for pin in pins))


@dataclass(frozen=True)
class RoundsProof(SearchedProof, ScheduleProof):
    """Prices, or a refutation of `length` - 1 rounds. `earlier` is the proof that it improves."""

    length: int
    earlier: ScheduleProof
    goal: ClassVar[Goal] = "pair"

    def check(self, problem: Problem) -> int:
        stated = self.stated(problem)
        with as_certificate_error():
            return standalone.schedule_bound(
                standalone.Graph(stated), stated, self.length, self.content
            )

    def bottleneck(self, problem: Problem, colouring: Colouring) -> Edges:
        return self.earlier.bottleneck(problem, colouring)


class RowRoundsProof(RoundsProof):
    """Prices for the rows, in a schedule that gives each row one turn."""

    goal = "row"
