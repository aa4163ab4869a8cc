"""The public chain covers and clique covers."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convexmatch.checker.certificate import chain_proof
from convexmatch.checker.problem import Proof
from convexmatch.checker.proofs.clique_cover import CliquesProof
from convexmatch.checker.proofs.searched import CasesProof
from convexmatch.errors import ItemError, counted
from convexmatch.graphs.arrays.adjacency import ConvexOrdering, lifted
from convexmatch.graphs.arrays.answers import Matching
from convexmatch.graphs.arrays.covers import NO_CENTRAL_EDGE, Chains, Pieces, WeightedCliques
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.builders.validation import as_integers, require_length, require_within_limit
from convexmatch.graphs.convert import to_edge_list
from convexmatch.graphs.describe import labelled_pairs
from convexmatch.graphs.edge_list import EdgeListData
from convexmatch.graphs.wrapper import Wrapper, wrap
from convexmatch.runtime.arrays import Array, Number, first_true
from convexmatch.solver.results.display import Displayed, OnDemand


@dataclass(frozen=True)
class CoverData:
    """A chain cover in the ids of a graph, or of the convex graph that `ordering` makes of it."""

    graph: GraphData | None
    chains: Chains
    ordering: ConvexOrdering | None = None
    pairs: Matching | None = None  # the matching that they prove optimal, for pictures

    @property
    def proof(self) -> Proof:
        """The chains as the checker takes them."""
        return chain_proof(self.chains)

    def edges(self, pieces: Pieces) -> tuple[Array, Array, Array]:
        """Expand pieces to edges. Return each edge's piece, and its row and column in the graph."""
        piece, columns = Intervals.plain(pieces.first, pieces.last).edges()
        if self.graph is None:
            return piece, pieces.row[piece], columns
        edges = lifted(self.ordering, pieces.row[piece], columns, self.graph.undirected.row_count)
        which, rows, columns = self.graph.from_undirected(*edges)
        return piece[which], rows, columns

    def labelled(self, pieces: Pieces) -> list[tuple[Any, Any]]:
        """Return the edges in the given pieces, as pairs of labels."""
        _, rows, columns = self.edges(pieces)
        if self.graph is None:
            return list(zip(rows.tolist(), columns.tolist(), strict=True))
        return labelled_pairs(self.graph, rows, columns)


class Chain(Displayed):
    """A subgraph in which no two edges can be matched together, counted `multiplicity` times."""

    def __init__(self, cover: CoverData, pieces: Pieces, multiplicity: Number) -> None:
        self._cover = cover
        self._pieces = pieces
        self.multiplicity = multiplicity

    def edges(self) -> list[tuple[Any, Any]]:
        """The chain's edges as `(row, column)` labels."""
        Intervals.plain(self._pieces.first, self._pieces.last).require_capacity(
            150, "listing a chain's"
        )
        return self._cover.labelled(self._pieces)

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return iter(self.edges())

    def _summary(self) -> str:
        return f"{counted(self._pieces.edge_count, 'pair')}, multiplicity {self.multiplicity}"

    def _head(self, count: int) -> list[tuple[Any, Any]]:
        pieces = self._pieces.select(slice(count))
        last = np.minimum(pieces.last, pieces.first.astype(np.int64) + count)
        return self._cover.labelled(replace(pieces, last=last))[:count]


class ChainCover(Wrapper[CoverData], OnDemand[Chain], Displayed):
    """Chain subgraphs that cover every edge as often as it weighs.

    No induced matching weighs more than the cover. The cover is a sequence of chains. Each has a
    `multiplicity`, and its `edges()` are pairs of labels.

    Notes
    -----
    Cost: the cover is compact, and a chain is made when it is asked for.

    Examples
    --------
    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> cover = cm.min_chain_cover(graph)
    >>> cover.weight, cover[0].multiplicity, cover[0].edges()
    (3, 1, [(0, 0), (0, 1), (1, 1)])
    """

    _titles = ("chain", "row", "column")

    @classmethod
    def from_pieces(
        cls, chain: ArrayLike, row: ArrayLike, first: ArrayLike, last: ArrayLike
    ) -> ChainCover:
        """Take an unweighted cover from elsewhere, for `verify` to check.

        Parameters
        ----------
        chain, row, first, last : array of int
            Piece k puts the columns `first[k]..last[k]` of the row `row[k]` into the chain
            `chain[k]`. Pieces come in any order, and columns are numbered as in
            `ConvexGraph.first`.

        Returns
        -------
        ChainCover
            The cover, unchecked.

        Raises
        ------
        InputError
            If lengths differ, or a value is not of the kind described.

        Notes
        -----
        Cost: linear in the pieces.

        Examples
        --------
        >>> ChainCover.from_pieces(chain=[0, 1], row=[0, 1], first=[0, 2], last=[1, 3])
        <ChainCover: 2 chains, weight 2; (0, 0, 0), (0, 0, 1), (1, 1, 2), ...>
        """
        arrays: list[Array] = []
        for name, values in {"chain": chain, "row": row, "first": first, "last": last}.items():
            arrays.append(as_integers(values, name, "give integers", "piece").astype("i8"))
            require_length(arrays[-1], len(arrays[0]), name, "entry of chain")
            require_within_limit(arrays[-1], name, "piece")
        pieces = Pieces(*arrays)
        if (at := first_true(pieces.last < pieces.first - 1)) is not None:
            raise ItemError("piece", at, "first is above last; swap them")
        return wrap(cls, CoverData(None, pieces))

    @property
    def weight(self) -> Number:
        """The sum of the multiplicities."""
        return self._data.chains.weight

    def _item(self, index: int) -> Chain:
        pieces = self._data.chains.pieces(index, index + 1)
        return Chain(self._data, pieces, self._data.chains.multiplicities[index].item())

    def __iter__(self) -> Iterator[Chain]:
        multiplicities = self._data.chains.multiplicities
        for batch in self._data.chains.batches():
            for start, stop in itertools.pairwise(batch.indptr.tolist()):
                multiplicity = multiplicities[batch.chain[start]].item()
                yield Chain(self._data, batch.select(slice(start, stop)), multiplicity)

    def __len__(self) -> int:
        return len(self._data.chains.multiplicities)

    def _summary(self) -> str:
        return f"{counted(len(self), 'chain')}, weight {self.weight}"

    def _head(self, count: int) -> list[tuple[Any, ...]]:
        lines: list[tuple[Any, ...]] = []
        for number, chain in enumerate(self[:count]):
            lines += [(number, *pair) for pair in chain._head(count)]
        return lines[:count]

    def _table(self, count: int) -> tuple[tuple[str, ...], list[tuple[Any, ...]]]:
        lines = [(number, self[number].multiplicity, *pair) for number, *pair in self._head(count)]
        return (self._titles[0], "multiplicity", *self._titles[1:]), lines


@dataclass(frozen=True)
class CliqueCoverData:
    """A clique cover, in the edge numbers of a graph."""

    graph: EdgeListData[Any]
    cover: WeightedCliques
    ordering: None = None  # cliques need no order of the columns
    cases: CasesProof | None = None  # closes the gap that the cliques leave, if it is set

    @property
    def proof(self) -> Proof:
        """The cliques, or the proof by cases, as the checker takes them."""
        return self.cases or CliquesProof(self.cover)

    @property
    def augmented_graph(self) -> Undirected:
        """The undirected graph whose edge numbers the cliques use."""
        return to_edge_list(self.graph.undirected).augmented_graph

    @cached_property
    def sizes(self) -> Array:
        """An upper bound on the number of edges in each clique."""
        cliques, augmented = self.cover.cliques, self.augmented_graph
        ends = augmented.u[cliques.central_edges], augmented.v[cliques.central_edges]
        touching = augmented.degrees[ends[0]] + augmented.degrees[ends[1]] - 1
        sizes: Array = cliques.sizes + np.where(
            cliques.central_edges == NO_CENTRAL_EDGE, 0, touching
        )
        return sizes

    def members(self, start: int, stop: int) -> tuple[Array, Array, Array]:
        """Return the clique, row and column of each edge in the cliques `range(start, stop)`."""
        cliques, edges = self.cover.cliques.select(np.arange(start, stop)).members(
            self.augmented_graph
        )
        which, rows, columns = self.graph.from_undirected(*self.graph.undirected.edge_ends(edges))
        return cliques[which] + start, rows, columns


class Clique(Displayed):
    """Edges of which no two can be matched together, counted `multiplicity` times."""

    def __init__(self, cover: CliqueCoverData, number: int) -> None:
        self._cover = cover
        self._number = number
        self.multiplicity: Fraction = int(cover.cover.counts[number]) * cover.cover.unit

    def edges(self) -> list[tuple[Any, Any]]:
        """The clique's edges as `(row, column)` labels."""
        _, rows, columns = self._cover.members(self._number, self._number + 1)
        return labelled_pairs(self._cover.graph, rows, columns)

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return iter(self.edges())

    def _summary(self) -> str:
        return f"{counted(len(self.edges()), 'pair')}, multiplicity {self.multiplicity}"

    def _head(self, count: int) -> list[tuple[Any, Any]]:
        return self.edges()[:count]


class CliqueCover(Wrapper[CliqueCoverData], OnDemand[Clique], Displayed):
    """Sets of conflicting edges that cover every edge as often as it weighs.

    No induced matching weighs more than the cover; with integer weights, that bound may be rounded
    down. The cover is a sequence of cliques. Each has a `multiplicity`, which is a `Fraction`, and
    `edges()` that conflict pairwise. If the cliques leave a gap and the solution is certified all
    the same, the cover also carries a proof by cases for `verify` and `save_certificate`.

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
        return self._data.cover.weight

    def _item(self, index: int) -> Clique:
        return Clique(self._data, index)

    def __len__(self) -> int:
        return len(self._data.cover.counts)

    def _summary(self) -> str:
        return f"{counted(len(self), 'clique')}, weight {in_decimals(self.weight)}"

    def _head(self, count: int) -> list[tuple[Any, ...]]:
        lines: list[tuple[Any, ...]] = []
        for number, clique in enumerate(self[:count]):
            lines += [(number, *pair) for pair in clique.edges()[:count]]
        return lines[:count]

    def _table(self, count: int) -> tuple[tuple[str, ...], list[tuple[Any, ...]]]:
        lines = [(number, self[number].multiplicity, *pair) for number, *pair in self._head(count)]
        return (self._titles[0], "multiplicity", *self._titles[1:]), lines


def in_decimals(weight: Fraction) -> Number:
    """Convert a weight to an int if it is an integer, and otherwise to the nearest float."""
    return int(weight) if weight.denominator == 1 else float(weight)
