"""The cover by cliques as users see it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from convexmatch.check.problem import Proof
from convexmatch.check.proofs.cliques import CliquesProof
from convexmatch.core.cliques import NO_CENTRE, WeightedCliques
from convexmatch.core.undirected import Undirected
from convexmatch.errors import counted
from convexmatch.records.base import Wrapper
from convexmatch.records.listed import ListedRecord
from convexmatch.results.display import Displayed, OnDemand
from convexmatch.runtime.arrays import Array, Number


@dataclass(frozen=True)
class CliqueCoverRecord:
    """Cliques in the edges of a graph."""

    graph: ListedRecord[Any]
    cover: WeightedCliques
    arrangement: None = None  # cliques need no order of the columns

    @property
    def proof(self) -> Proof:
        """The cliques as the checker takes them."""
        return CliquesProof(self.cover)

    @property
    def network(self) -> Undirected:
        """The graph as the cliques see it."""
        return self.graph.undirected.by_edges().network

    @cached_property
    def sizes(self) -> Array:
        """At most how many edges each clique holds."""
        cliques, network = self.cover.cliques, self.network
        ends = network.one[cliques.centres], network.other[cliques.centres]
        touching = network.degrees[ends[0]] + network.degrees[ends[1]] - 1
        sizes: Array = cliques.sizes + np.where(cliques.centres == NO_CENTRE, 0, touching)
        return sizes

    def members(self, start: int, stop: int) -> tuple[Array, Array, Array]:
        """For every edge in some cliques: its clique, its row and its column."""
        cliques, edges = self.cover.cliques.select(np.arange(start, stop)).members(self.network)
        which, rows, columns = self.graph.from_undirected(*self.network.pairs_of(edges))
        return cliques[which] + start, rows, columns


class Clique(Displayed):
    """Edges of which no two can be matched together, counted `multiplicity` times."""

    def __init__(self, cover: CliqueCoverRecord, number: int) -> None:
        self._cover = cover
        self._number = number
        self.multiplicity: Fraction = int(cover.cover.counts[number]) * cover.cover.unit

    def edges(self) -> list[tuple[Any, Any]]:
        """The clique's edges as `(row, column)` labels."""
        _, rows, columns = self._cover.members(self._number, self._number + 1)
        return self._cover.graph.pairs(rows, columns)

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return iter(self.edges())

    def _summary(self) -> str:
        return f"{counted(len(self.edges()), 'pair')}, multiplicity {self.multiplicity}"

    def _head(self, count: int) -> list[tuple[Any, Any]]:
        return self.edges()[:count]


class CliqueCover(Wrapper[CliqueCoverRecord], OnDemand[Clique], Displayed):
    """Cliques that cover every edge as often as it weighs. No matching outweighs them.

    It is a sequence. A clique has a `multiplicity`, which is a `Fraction`, and its `edges()` all
    clash. With integer weights, the bound may be rounded down.

    Notes
    -----
    Cost: a clique is made when it is asked for.

    Examples
    --------
    >>> import convexmatch as cm
    >>> triangle = cm.Graph.from_edges(["ab", "bc", "ca"])
    >>> cover = cm.solve(triangle, general=True, prove=True).cover
    >>> cover.weight, len(cover[0].edges())
    (Fraction(1, 1), 3)
    """

    _titles = ("clique", "row", "column")

    @property
    def weight(self) -> Fraction:
        """The sum of the multiplicities."""
        return self._record.cover.weight

    def _item(self, index: int) -> Clique:
        return Clique(self._record, index)

    def __len__(self) -> int:
        return len(self._record.cover.counts)

    def _summary(self) -> str:
        return f"{counted(len(self), 'clique')}, weight {in_decimals(self.weight)}"

    def _head(self, count: int) -> list[tuple[Any, ...]]:
        lines: list[tuple[Any, ...]] = []
        for number, clique in enumerate(self[:count]):
            lines += [(number, *pair) for pair in clique.edges()[:count]]
        return lines[:count]


def in_decimals(weight: Fraction) -> Number:
    """A weight as an integer if it is one, and else as the nearest float."""
    return int(weight) if weight.denominator == 1 else float(weight)
