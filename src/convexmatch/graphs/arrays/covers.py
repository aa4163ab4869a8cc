"""The forms in which chain covers and clique covers are stored."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from convexmatch.graphs.arrays.intervals import Intervals, fewer_edges
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import (
    Array,
    Number,
    concat_ranges,
    exact_sum,
    indptr_from_counts,
    repeat_indices,
)
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import Sorted, order_by, sort_keys

_PIECES_PER_BATCH = 500_000
NO_CENTRAL_EDGE = -1


@dataclass(frozen=True)
class Levels:
    """A weighted chain cover, stored as the level at which each edge's span begins.

    An edge of weight C at level M spans the levels from M to M + C, and the edges that span one
    level form a chain subgraph. The level changes only a few times along a row, so it is run-length
    encoded, row after row: the next `lengths[k]` edges have `level[k]`.
    """

    lengths: Array
    level: Array
    total: Number
    form: ClassVar[str] = "levels"

    @classmethod
    def of_table(cls, table: Array, total: Number) -> Levels:
        """Run-length encode a table that has a level for each edge."""
        begins = np.ones(len(table), bool)
        np.not_equal(table[1:], table[:-1], out=begins[1:])
        starts = np.flatnonzero(begins)
        return Levels(np.diff(starts, append=len(table)), table[starts], total)

    def as_table(self, work: str) -> Array:
        """Return a level for each edge. `work` names the task in the error if memory is short."""
        count = exact_sum(self.lengths)
        require_memory(8 * count, f"{work} {count:,} edges", fewer_edges())
        return np.repeat(self.level, self.lengths)


@dataclass(frozen=True)
class Steps:
    """A weighted chain cover in about one entry per row.

    Each step is an edge together with `top`, the level at which its span ends. The span of any edge
    begins at the highest `top` among the steps that precede it.
    """

    row: Array
    column: Array
    top: Array
    total: Number
    form: ClassVar[str] = "steps"


class Chains(ABC):
    """A chain cover whose chains are numbered from 0, and can be listed as pieces in batches."""

    form: ClassVar[str]  # the storage form, which is also the key in a certificate

    @property
    @abstractmethod
    def weight(self) -> Number:
        """The sum of the multiplicities."""

    @property
    @abstractmethod
    def multiplicities(self) -> Array:
        """The multiplicity of each chain."""

    @property
    @abstractmethod
    def indptr(self) -> Array:
        """Upper bounds on the number of pieces before each chain, followed by one on the total."""

    @property
    @abstractmethod
    def edge_count(self) -> int:
        """An upper bound on the total number of edges in all chains."""

    @abstractmethod
    def pieces(self, start: int, stop: int) -> Pieces:
        """Return the pieces of the chains in `range(start, stop)`, sorted by chain."""

    def batches(self) -> Iterator[Pieces]:
        """Yield all pieces, in batches of whole chains that have about 500,000 pieces each."""
        start, indptr = 0, self.indptr
        while start < len(indptr) - 1:
            stop = int(np.searchsorted(indptr[:-1], indptr[start] + _PIECES_PER_BATCH))
            yield self.pieces(start, stop)
            start = stop


@dataclass(frozen=True)
class Pieces(Chains):
    """A chain cover in which piece k puts columns `first[k]..last[k]` of `row[k]` in `chain[k]`.

    These are the quadruples of section 5 of the paper.
    """

    chain: Array
    row: Array
    first: Array
    last: Array
    form: ClassVar[str] = "pieces"

    def select(self, which: Array | slice) -> Pieces:
        return Pieces(self.chain[which], self.row[which], self.first[which], self.last[which])

    @classmethod
    def none(cls) -> Pieces:
        """Return the cover of a graph without edges."""
        return cls(*np.empty((4, 0), np.int64))

    @property
    def edge_count(self) -> int:
        return Intervals.plain(self.first, self.last).edge_count

    @cached_property
    def _by_chain(self) -> Sorted:
        return sort_keys(self.chain)

    @cached_property
    def indptr(self) -> Array:
        keys = self._by_chain.keys
        starts = np.ones(len(keys) + 1, bool)
        np.not_equal(keys[1:], keys[:-1], out=starts[1:-1])
        return np.flatnonzero(starts)

    @property
    def weight(self) -> int:
        return len(self.indptr) - 1

    @property
    def multiplicities(self) -> Array:
        return np.broadcast_to(1, self.weight)

    def pieces(self, start: int, stop: int) -> Pieces:
        bounds = self.indptr[start : stop + 1]
        chosen = self._by_chain.source(np.arange(bounds[0], bounds[-1]))
        chain = np.repeat(np.arange(start, stop), np.diff(bounds))
        return Pieces(chain, self.row[chosen], self.first[chosen], self.last[chosen])


class Cliques(NamedTuple):
    """Cliques of the conflict graph.

    Clique k holds `edges[indptr[k]:indptr[k + 1]]`. Unless `central_edges[k]` is NO_CENTRAL_EDGE,
    it also holds the double star of that edge uv: all edges at u or at v. This keeps a clique short
    that contains all the edges of a hub.
    """

    central_edges: Array
    indptr: Array
    edges: Array

    @classmethod
    def around(cls, central_edges: Array) -> Cliques:
        """Return the double star of each of the given edges."""
        return cls(central_edges, np.zeros(len(central_edges) + 1, np.int64), np.empty(0, np.int64))

    @classmethod
    def listing(cls, sizes: Array, edges: Array) -> Cliques:
        """Return cliques without central edges, from their sizes and their concatenated edges."""
        return cls(np.full(len(sizes), NO_CENTRAL_EDGE), indptr_from_counts(sizes), edges)

    @property
    def sizes(self) -> Array:
        """The number of edges that each clique lists, not counting its double star."""
        return np.diff(self.indptr)

    def select(self, which: Array) -> Cliques:
        sizes = self.sizes[which]
        edges = self.edges[concat_ranges(self.indptr[:-1][which], sizes)]
        return Cliques(self.central_edges[which], indptr_from_counts(sizes), edges)

    def plus(self, others: Cliques) -> Cliques:
        """Return these cliques followed by `others`."""
        return Cliques(
            np.r_[self.central_edges, others.central_edges],
            np.r_[self.indptr, others.indptr[1:] + self.indptr[-1]],
            np.r_[self.edges, others.edges],
        )

    def one_edge_each(self) -> Array:
        """Return one edge of each clique. No clique may be empty."""
        edges = self.central_edges.copy()
        is_listed = edges == NO_CENTRAL_EDGE
        edges[is_listed] = self.edges[self.indptr[:-1][is_listed]]
        return edges

    def renumbered(self, original_edges: Array) -> Cliques:
        """Convert cliques of a subgraph to the edge numbers of the whole graph."""
        central_edges = np.where(
            self.central_edges == NO_CENTRAL_EDGE,
            NO_CENTRAL_EDGE,
            original_edges[self.central_edges],
        )
        return Cliques(central_edges, self.indptr, original_edges[self.edges])

    def members(self, graph: Undirected) -> tuple[Array, Array]:
        """Return the clique and the edge of every membership, sorted by clique.

        Double stars are expanded, and edges without positive weight are left out.
        """
        centred = np.flatnonzero(self.central_edges != NO_CENTRAL_EDGE)
        central_edges = self.central_edges[centred]
        ends = np.r_[graph.u[central_edges], graph.v[central_edges]]
        degrees = graph.degrees[ends]
        cliques = np.repeat(np.r_[centred, centred], degrees)
        edges = graph.incidence.edges[concat_ranges(graph.incidence.indptr[ends], degrees)]
        elsewhere = edges != self.central_edges[cliques]  # a central edge was found at both ends
        cliques = np.r_[centred, cliques[elsewhere], repeat_indices(self.sizes)]
        edges = np.r_[central_edges, edges[elsewhere], self.edges]
        order = order_by(cliques, edges)
        order = order[graph.positive_weights[edges[order]] > 0]
        return cliques[order], edges[order]

    def spelt_out(self, which: Array, graph: Undirected) -> Cliques:
        """Return the same cliques, with the double stars of those in `which` listed explicitly."""
        chosen = np.flatnonzero(which)
        places, members = self.select(chosen).members(graph)
        cliques = repeat_indices(self.sizes)
        by_clique = sort_keys(np.r_[cliques[~which[cliques]], chosen[places]])
        edges = by_clique.arrange(np.r_[self.edges[~which[cliques]], members])
        indptr = indptr_from_counts(np.bincount(by_clique.keys, minlength=len(which)))
        return Cliques(np.where(which, NO_CENTRAL_EDGE, self.central_edges), indptr, edges)


class WeightedCliques(NamedTuple):
    """A clique cover in which clique k has the multiplicity `counts[k] * 2**exponent`."""

    cliques: Cliques
    counts: Array
    exponent: int

    @property
    def unit(self) -> Fraction:
        """The multiplicity that a count of 1 stands for."""
        return Fraction(2) ** self.exponent

    @property
    def weight(self) -> Fraction:
        """The sum of the multiplicities."""
        return exact_sum(self.counts) * self.unit


def in_units(positive_weights: Array, exponent: int) -> Array:
    """Return each weight in units of `2**exponent`, rounded up. The results must fit in int64."""
    if positive_weights.dtype.kind == "f":
        counts: Array = np.maximum(
            np.ceil(np.ldexp(positive_weights, -exponent)), positive_weights > 0
        )
        return counts.astype(np.int64)
    if exponent <= 0:
        return positive_weights << -exponent
    return -(-positive_weights >> min(exponent, 63))
