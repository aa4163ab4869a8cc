"""The records of graphs whose rows are given by their two ends."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from convexmatch.core.adjacency import Adjacency
from convexmatch.core.arcs import Arcs, free_gap, turned
from convexmatch.core.rows import FEWER_EDGES, Rows
from convexmatch.graphs.records.base import GraphRecord
from convexmatch.graphs.records.listed import EdgeRecord
from convexmatch.graphs.sides import MISSING, Listed, Side, Turned
from convexmatch.graphs.units import Units
from convexmatch.runtime.arrays import Array, Number, index_type, offsets_of
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import search, sort_keys


@dataclass(frozen=True, eq=False)
class CompactRecord(GraphRecord):
    """A graph whose rows are given by their two ends."""

    rows: Rows
    column_count: int | None = None  # None where every integer is a column
    units: Units = field(default_factory=Units)

    @property
    def row_count(self) -> int:
        return len(self.rows)

    @property
    def weighted(self) -> bool:
        return self.rows.weighted

    @property
    def edge_count(self) -> int:
        return self.rows.edge_count

    @property
    def ceiling(self) -> Number:
        return self.rows.ceiling

    def unweighted(self) -> Self:
        return replace(self, rows=self.rows.unweighted())

    def simplest(self) -> CompactRecord:
        return self

    def standing(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        if not len(self.rows):
            return np.zeros(len(rows), bool), np.zeros(len(rows), bool)
        known, bare = np.clip(rows, 0, len(self.rows) - 1), self.bare
        edge = known == rows
        if isinstance(bare, Arcs):
            edge &= (bare.bounds[bare.circle[known]] <= columns) & (
                columns < bare.bounds[bare.circle[known] + 1]
            )
            columns = bare.unrolled(known, columns)
        edge &= (self.rows.first[known] <= columns) & (columns <= self.rows.last[known])
        return edge, edge if self.rows.usable is None else edge & self.rows.usable.hold(
            known, columns
        )

    def _listed(self, columns: Array, count: int, side: Side) -> EdgeRecord:
        """The graph edge by edge, given each edge's column on a side."""
        rows, parts = replace(self.rows, usable=None).spelled_out("listing"), self.rows.usable
        ids = columns.astype(index_type(count))
        edges = Adjacency(offsets_of(rows.lengths), ids, count, rows.weights, rows.ceiling)
        usable = None if parts is None else parts.hold(*rows.edges())
        pins = self.pins and (
            self.pins[0],
            side.locate(self.column_side.index(self.pins[1]), self.pins[0]),
        )
        return EdgeRecord(edges, usable=usable, pins=pins, row_side=self.row_side, column_side=side)

    def all_columns(self) -> Array:
        """Every point; without points, every integer from the first that is used to the last."""
        low, high = self.rows.extent if self.column_count is None else (0, self.column_count - 1)
        require_memory(50 * (high - low), f"listing {high - low + 1:,} columns", FEWER_EDGES)
        return np.arange(low, high + 1)

    def __str__(self) -> str:
        edges = f"{self.edge_count:,} {'weighted ' * self.weighted}edges"
        return f"{len(self.rows):,} rows, {edges}"


class ConvexRecord(CompactRecord):
    """Rows on a line."""

    @property
    def bare(self) -> Rows:
        return self.rows

    def weights_of(self, rows: Array, columns: Array) -> Array:
        return self.rows.weights_of(rows, columns)

    def by_edges(self) -> EdgeRecord:
        """Only the columns that some row holds are kept."""
        columns = self.rows.edges()[1]
        rising = sort_keys(columns).keys
        used = rising[np.flatnonzero(np.diff(rising, prepend=MISSING))]
        return self._listed(search(used, columns), len(used), Listed(used, self.column_side))


class CircularRecord(CompactRecord):
    """Rows on one circle, or on one for each group."""

    @cached_property
    def bare(self) -> Arcs:
        starts = 0 if self.group_starts is None else self.group_starts
        return Arcs(self.rows, np.r_[starts, self.column_count or 0])

    def weights_of(self, rows: Array, columns: Array) -> Array:
        return self.rows.weights_of(rows, self.bare.unrolled(rows, columns))

    def by_edges(self) -> EdgeRecord:
        count = self.column_count or 0
        require_memory(100 * count, f"ordering {count:,} columns", FEWER_EDGES)
        return self._listed(self.bare.edge_columns(), count, self.column_side)

    def simplest(self) -> CompactRecord:
        return self._cut_open or self

    @cached_property
    def _cut_open(self) -> ConvexRecord | None:
        """A single circle as a line, if no row crosses some gap."""
        if len(self.bare.bounds) > 2:
            return None
        size = self.column_count or 1
        if (cut := free_gap(self.rows, size)) is None:
            return None
        sides: Any = {"row_side": self.row_side, "column_side": Turned(self.column_side, size, cut)}
        rows, count = turned(self.rows, size, cut), self.column_count
        return ConvexRecord(rows, count, self.units, group_starts=self.group_starts, **sides)
