"""The stored forms of a chain cover."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from convexmatch.core.rows import FEWER_EDGES, Rows
from convexmatch.runtime.arrays import Array, Number, exact_sum
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import Sorted, sort_keys

_PIECES_PER_BATCH = 500_000


@dataclass(frozen=True)
class Levels:
    """A weighted cover: the level at which each edge's span begins, row after row.

    It changes only a few times along a row, so it is kept as stretches: `lengths[k]` edges in turn
    have `level[k]`.
    """

    lengths: Array
    level: Array
    total: Number
    form: ClassVar[str] = "levels"

    @classmethod
    def of_table(cls, table: Array, total: Number) -> Levels:
        """From a level for each edge."""
        begins = np.ones(len(table), bool)
        np.not_equal(table[1:], table[:-1], out=begins[1:])
        starts = np.flatnonzero(begins)
        return Levels(np.diff(starts, append=len(table)), table[starts], total)

    def as_table(self, work: str) -> Array:
        """A level for each edge. `work` names the purpose, if they are too many."""
        count = exact_sum(self.lengths)
        require_memory(8 * count, f"{work} {count:,} edges", FEWER_EDGES)
        return np.repeat(self.level, self.lengths)


@dataclass(frozen=True)
class Steps:
    """A weighted cover in about one entry a row: edges, each with the level at which its span ends.

    The span of any edge begins at the highest `top` among the steps that precede it.
    """

    row: Array
    column: Array
    top: Array
    total: Number
    form: ClassVar[str] = "steps"


class Chains(ABC):
    """Chains numbered from 0, which can be written out as pieces a few at a time."""

    form: ClassVar[str]  # how they are stored, which is also their field in a certificate

    @property
    @abstractmethod
    def weight(self) -> Number:
        """The sum of the multiplicities."""

    @property
    @abstractmethod
    def multiplicities(self) -> Array:
        """How often each chain counts."""

    @property
    @abstractmethod
    def offsets(self) -> Array:
        """At most how many pieces come before each chain, and last of all their total."""

    @property
    @abstractmethod
    def edge_count(self) -> int:
        """At most how many edges the chains hold together."""

    @abstractmethod
    def pieces(self, start: int, stop: int) -> Pieces:
        """The pieces of the chains from `start` to before `stop`, ordered by chain."""

    def batches(self) -> Iterator[Pieces]:
        """All pieces, in parts of bounded size that hold whole chains."""
        start, offsets = 0, self.offsets
        while start < len(offsets) - 1:
            stop = int(np.searchsorted(offsets[:-1], offsets[start] + _PIECES_PER_BATCH))
            yield self.pieces(start, stop)
            start = stop


@dataclass(frozen=True)
class Pieces(Chains):
    """Piece k puts the columns `first[k]..last[k]` of `row[k]` into `chain[k]`."""

    chain: Array
    row: Array
    first: Array
    last: Array
    form: ClassVar[str] = "pieces"

    def select(self, which: Array | slice) -> Pieces:
        """Some of the pieces."""
        return Pieces(self.chain[which], self.row[which], self.first[which], self.last[which])

    @classmethod
    def none(cls) -> Pieces:
        """No pieces at all."""
        return cls(*np.empty((4, 0), np.int64))

    @property
    def edge_count(self) -> int:
        return Rows.plain(self.first, self.last).edge_count

    @cached_property
    def _by_chain(self) -> Sorted:
        return sort_keys(self.chain)

    @cached_property
    def offsets(self) -> Array:
        keys = self._by_chain.keys
        starts = np.ones(len(keys) + 1, bool)
        np.not_equal(keys[1:], keys[:-1], out=starts[1:-1])
        return np.flatnonzero(starts)

    @property
    def weight(self) -> int:
        return len(self.offsets) - 1

    @property
    def multiplicities(self) -> Array:
        return np.broadcast_to(1, self.weight)

    def pieces(self, start: int, stop: int) -> Pieces:
        bounds = self.offsets[start : stop + 1]
        chosen = self._by_chain.source(np.arange(bounds[0], bounds[-1]))
        chain = np.repeat(np.arange(start, stop), np.diff(bounds))
        return Pieces(chain, self.row[chosen], self.first[chosen], self.last[chosen])
