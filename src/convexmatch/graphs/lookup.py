"""Convert pairs of labels to ids. An unknown or ambiguous label is an error."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from convexmatch.errors import CertificateError, InputError, quoted, remedy_for_name
from convexmatch.graphs.arrays.answers import NO_EDGES
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.describe import noun_for, why_no_edge
from convexmatch.graphs.labels import MISSING, Relabelled, VertexMap, lower_first
from convexmatch.runtime.arrays import Array, concat_ranges, first_true

ANY = MISSING - 1  # in a ban, every row or every column
Purpose: TypeAlias = Literal["pin", "ban", "pair", "near pair", "conflict", "weight", "demand"]


@dataclass(frozen=True)
class UncheckedPairs:
    """Untrusted pairs as ids, and a function that shows the k-th pair as it was given."""

    rows: Array
    columns: Array
    show: Callable[[int], str]

    def refuse_stray(self, stray: int | None) -> None:
        """Raise if `stray` is not None. It is the position of a pair that is not an edge."""
        if stray is not None:
            raise CertificateError(f"the pair {self.show(stray)} is not an edge of the graph")

    def refuse_unusable(self, usable: Array) -> None:
        """Raise unless every pair may be chosen."""
        if (pair := first_true(~usable)) is not None:
            raise CertificateError(
                f"the pair {self.show(pair)} is ruled out by a guard, a pin or a ban"
            )

    def conflict(self, first: int, second: int) -> CertificateError:
        """Return the error for two pairs that cannot be chosen together."""
        return CertificateError(
            f"the pairs {self.show(first)} and {self.show(second)} interfere: "
            "an end of one is joined to an end of the other"
        )


NO_PAIRS = UncheckedPairs(*NO_EDGES, str)


class Candidates(NamedTuple):
    """The ids that listed pairs may stand for. One pair, given by `pair`, may have several."""

    pair: Array
    rows: Array
    columns: Array

    def select(self, which: Array) -> Candidates:
        return Candidates(self.pair[which], self.rows[which], self.columns[which])

    def plus(self, pair: Array, rows: Array, columns: Array) -> Candidates:
        """Return these candidates followed by new ones."""
        return Candidates(
            np.r_[self.pair, pair], np.r_[self.rows, rows], np.r_[self.columns, columns]
        )

    def with_whole_rows(self, pairs: Array, row_of_pair: Array) -> Candidates:
        """Append a candidate with the column ANY for each of `pairs`."""
        return self.plus(pairs, row_of_pair[pairs], np.full(len(pairs), ANY))

    def unchecked(self, show: Callable[[int], str]) -> UncheckedPairs:
        """Return the ids as UncheckedPairs, given a function that shows each listed pair."""
        return UncheckedPairs(
            self.rows, self.columns, lambda candidate: show(int(self.pair[candidate]))
        )


class _LabelledPairs:
    """Pairs as the caller gave them, with errors that name one of them."""

    def __init__(self, pairs: Any, purpose: Purpose, where: Callable[[int], str] | None) -> None:
        self.purpose = purpose
        self._where = where
        try:
            self._given = [(row, column) for row, column in pairs]
            hash(tuple(self._given))
        except (TypeError, ValueError):
            raise InputError(f"the {purpose}s must be a list of (row, column) labels") from None
        self._take_sides(self._given)

    def __len__(self) -> int:
        return len(self._given)

    def _take_sides(self, pairs: list[tuple[Any, Any]]) -> None:
        self.rows = [row for row, _ in pairs]
        self.columns = [column for _, column in pairs]
        self.has_row = np.array([row is not None for row in self.rows], bool)
        self.has_column = np.array([column is not None for column in self.columns], bool)

    def put_rows_first(self, row_side: VertexMap) -> None:
        """Swap the pairs that were given column first, which is allowed if labels are unique."""
        leading = [column if row is None else row for row, column in self._given]
        found, _ = _all_ids(row_side, leading)
        is_row = np.bincount(found, minlength=len(self)) > 0
        swaps = zip(self._given, is_row != self.has_row, strict=True)
        self._take_sides([pair[::-1] if swapped else pair for pair, swapped in swaps])

    def show(self, pair: int) -> str:
        if self._where is None:
            return quoted(self._given[pair])
        return f"{quoted(self._given[pair])} ({self._where(pair)})"

    def refuse(self, faulty: Array, problem: Callable[[int], str]) -> None:
        if (pair := first_true(faulty)) is not None:
            raise InputError(f"the {self.purpose} {self.show(pair)}: {problem(pair)}")


def look_up_pairs(
    graph: GraphData, labels: Any, purpose: Purpose, where: Callable[[int], str] | None = None
) -> UncheckedPairs:
    """Convert pairs of labels to ids. In a ban, None means any, and a pair may become several."""
    pairs = _LabelledPairs(labels, purpose, where)
    incomplete = lacks_an_end(pairs.has_row, pairs.has_column, purpose)
    pairs.refuse(incomplete, lambda _: "one of its ends is missing; fill it in")
    if graph.labels.one_name_space and purpose == "near pair":
        return _any_two_nodes(graph, pairs)
    if graph.labels.one_name_space and not graph.is_directed:
        pairs.put_rows_first(graph.labels.rows)
    row_of_pair = _row_ids(graph, pairs)
    found = _column_ids(graph, pairs, row_of_pair)
    if purpose == "ban":
        found = found.select(found.columns != MISSING)
    else:
        found = _one_for_each_pair(graph, found)
    found = found.with_whole_rows(np.flatnonzero(~pairs.has_column), row_of_pair)
    if not graph.is_bipartite and not graph.is_directed:
        found = _as_undirected(found)
    return found.unchecked(pairs.show)


def _any_two_nodes(graph: GraphData, pairs: _LabelledPairs) -> UncheckedPairs:
    """Look up pairs of nodes that may lie on either side.

    The first is numbered as a row and the second as a column, and the numbers continue into the
    other side.
    """
    column_start = graph.row_count if graph.is_bipartite else 0

    def vertices(names: list[Any]) -> Array:
        as_rows, as_columns = graph.labels.rows.find(names), graph.labels.columns.find(names)
        is_row = (as_rows >= 0) & (as_rows < graph.row_count)
        is_column = (as_columns >= 0) & (as_columns < (graph.column_count or 0))
        unknown = ~is_row & ~is_column
        pairs.refuse(unknown, lambda at: _unknown(graph, "row", names[at]))
        return np.where(is_row, as_rows, as_columns + column_start)

    return UncheckedPairs(vertices(pairs.rows), vertices(pairs.columns) - column_start, pairs.show)


def lacks_an_end(has_row: Array, has_column: Array, purpose: Purpose) -> Array:
    """Return a mask of the incomplete pairs. A ban needs only one end."""
    complete: Array = has_row | has_column if purpose == "ban" else has_row & has_column
    return ~complete


def with_columns(graph: GraphData, row_of_pair: Array, pair: Array, indices: Array) -> Candidates:
    """Return candidates for pairs whose rows are known. `pair[k]` has the column `indices[k]`.

    A column that does not exist becomes MISSING. If the row is ANY, a column that all groups share
    gets one candidate in each group.
    """
    groups = graph.groups
    row_of_each_group = np.zeros(1, np.int64)
    if groups is not None and groups.of_point is None:
        _, row_of_each_group = np.unique(groups.of_row, return_index=True)
    copies = np.where(row_of_pair[pair] == ANY, len(row_of_each_group), 1)
    pair, indices = np.repeat(pair, copies), np.repeat(indices, copies)
    rows = row_of_pair[pair]
    stand_ins = row_of_each_group[concat_ranges(np.zeros_like(copies), copies)]
    columns = graph.labels.columns.locate(indices, np.where(rows == ANY, stand_ins, rows))
    if (count := graph.column_count) is not None:
        columns = np.where((columns >= 0) & (columns < count), columns, MISSING)
    return Candidates(pair, rows, columns)


def _unknown(graph: GraphData, word: str, name: Any) -> str:
    """Say that no "row" or "column" has this name, and offer the nearest one."""
    labels = graph.labels
    sides = [labels.rows if word == "row" else labels.columns]
    if labels.one_name_space:
        sides = [labels.rows, labels.columns]
        if any(side.named and len(_all_ids(side, [name])[0]) for side in sides):
            return f"this is not an edge: {why_no_edge(graph)}; correct it"  # both lie on one side
    known = itertools.chain(*(side.labels for side in sides if side.named))  # type: ignore[arg-type]
    return f"there is no {noun_for(graph, word)} {quoted(name)}; {remedy_for_name(name, known)}"


def _row_ids(graph: GraphData, pairs: _LabelledPairs) -> Array:
    """Return the row id of each pair, or ANY."""
    pair, ids = _all_ids(graph.labels.rows, pairs.rows)
    meant = (ids < graph.row_count) & pairs.has_row[pair]
    pair, ids = pair[meant], ids[meant]
    counts = np.bincount(pair, minlength=len(pairs))
    row = noun_for(graph, "row")
    pairs.refuse(
        pairs.has_row & (counts == 0),
        lambda at: _unknown(graph, "row", pairs.rows[at]),
    )
    pairs.refuse(
        counts > 1,
        lambda at: (
            f"{counts[at]} {row}s are called {quoted(pairs.rows[at])}; give them different names"
        ),
    )
    row_of_pair = np.full(len(pairs), ANY)
    row_of_pair[pair] = ids
    return row_of_pair


def _column_ids(graph: GraphData, pairs: _LabelledPairs, row_of_pair: Array) -> Candidates:
    """Return a candidate for every column that has the label of a pair's column."""
    side = graph.labels.columns
    pair, indices = side.indices_of(pairs.columns)
    meant = pairs.has_column[pair]
    found = with_columns(graph, row_of_pair, pair[meant], indices[meant])
    existing = found
    if side.named or graph.column_count is not None:
        existing = found.select(found.columns != MISSING)
    unknown = pairs.has_column & (np.bincount(existing.pair, minlength=len(pairs)) == 0)
    column = noun_for(graph, "column")
    pairs.refuse(unknown, lambda at: _unknown(graph, "column", pairs.columns[at]))
    if side.named and not isinstance(side, Relabelled):
        ambiguous = np.isin(np.arange(len(pairs)), _ambiguous_pairs(graph, found))
        pairs.refuse(
            ambiguous,
            lambda at: (
                f"several {column}s are called {quoted(pairs.columns[at])}; give them different "
                "names"
            ),
        )
    return found


def _ambiguous_pairs(graph: GraphData, found: Candidates) -> Array:
    """Return the pairs that could mean several edges within one group."""
    possible = found.select(
        (found.rows == ANY) | graph.edge_status(found.rows, found.columns).is_edge
    )
    group = np.zeros(len(possible.pair), np.int64)
    if graph.group_starts is not None:
        group = graph.group_starts.searchsorted(possible.columns, "right")
    (pair, _), counts = np.unique([possible.pair, group], axis=1, return_counts=True)
    ambiguous: Array = pair[counts > 1]
    return ambiguous


def _one_for_each_pair(graph: GraphData, found: Candidates) -> Candidates:
    """Keep one candidate for each pair: the one that is an edge, if there is one."""
    is_edge = graph.edge_status(found.rows, found.columns).is_edge
    edges_first = np.lexsort((~is_edge, found.pair))
    _, first = np.unique(found.pair[edges_first], return_index=True)
    return found.select(edges_first[first])


def _as_undirected(found: Candidates) -> Candidates:
    """Order the nodes of each pair as edges are stored. A banned node is banned at both ends."""
    found = Candidates(found.pair, *lower_first(found.rows, found.columns))
    whole_nodes = found.select(found.rows == ANY)
    return found.plus(whole_nodes.pair, whole_nodes.columns, whole_nodes.rows)


def _all_ids(side: VertexMap, names: list[Any]) -> tuple[Array, Array]:
    """Find all vertices with these labels. Return each one's position in `names`, and its id."""
    places, indices = side.indices_of(names)
    ids = side.locate(indices)
    return places[ids >= 0], ids[ids >= 0]
