"""The public explanation of why each row is chosen or left out."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from convexmatch.algorithms.blockers import Blockers, blockers
from convexmatch.errors import counted
from convexmatch.graphs.arrays.answers import Matching
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.describe import noun_for
from convexmatch.graphs.labels import MISSING
from convexmatch.graphs.wrapper import Wrapper, unwrap
from convexmatch.runtime.arrays import INT64_MAX, Array, Number
from convexmatch.solver.results.display import Displayed, OnDemand
from convexmatch.solver.results.matching import Solution

_BATCH = 10_000
UNKNOWN_LOSS = -1
Cause: TypeAlias = Literal["blocked", "banned", "no point", "no gain"]


class _ReasonFields(NamedTuple):
    row: Any
    chosen: bool
    column: Any
    loss: Number | None
    blocked_by: list[Any]


class Reason(_ReasonFields):
    """Why one row is chosen, or is left out.

    Attributes
    ----------
    row : label
        The row, or the node.
    chosen : bool
        Whether it has a pair.
    column : label or None
        Its partner or, if it is not chosen, its best possible partner. None if it has no usable
        edge.
    loss : int, float or None
        The drop in the total if that pair had to be chosen. None if that is not known, as where the
        graph is not convex.
    blocked_by : list of labels
        The chosen rows that conflict with that pair. If pins rule out all of the row's pairs,
        these are the chosen rows that conflict with the first of them.

    Examples
    --------
    >>> import convexmatch as cm
    >>> cm.explain(cm.ConvexGraph([0, 0], [0, 0], weights=[1, 3]))[0]
    Reason(row=0, chosen=False, column=0, loss=2, blocked_by=[1])
    """

    _cause: Cause | None = None

    @property
    def cause(self) -> Cause | None:
        """Why the row is left out, or None if it is chosen.

        It is "blocked" by the rows in `blocked_by`, which may be pinned; "banned"; has "no point"
        in its range, or no edge; or would bring "no gain", as its weight is 0 or less.
        """
        return self._cause


@dataclass(frozen=True)
class ExplanationData:
    """For each row: whether it is chosen, its column or MISSING, and its loss or UNKNOWN_LOSS."""

    graph: GraphData
    solution: Solution
    chosen: Array
    columns: Array
    losses: Array

    @cached_property
    def _blockers(self) -> Callable[[Array, Array, int], Blockers]:
        rows, columns, weight = unwrap(self.solution.matching).chosen
        return blockers(self.graph.arrays, Matching(*self.graph.in_arrays(rows, columns), weight))

    @cached_property
    def _blocked_columns(self) -> Array:
        """`columns`, and for each row that pins have ruled out, a column that it could have had."""
        columns = self.columns.copy()
        if self.graph.exclusions is not None:
            rows, ruled_out = self.graph.exclusions.pinned_out
            columns[rows] = ruled_out
        return columns

    def causes(self, rows: Array, blocker_counts: Array) -> Array:
        """Return the Cause for each of `rows`, or an empty string for one that is chosen."""
        exclusions = self.graph.exclusions
        conditions = {
            "": self.chosen[rows],
            "blocked": blocker_counts > 0,
            "no gain": self.columns[rows] != MISSING,
            "banned": np.isin(rows, exclusions.banned_rows if exclusions else []),
        }
        return np.select(list(conditions.values()), list(conditions), "no point")

    def blocked_by(self, rows: Array, limit: int = INT64_MAX) -> tuple[Array, Array]:
        """Find the matched rows that conflict with the best edge of each of `rows`.

        Return two arrays. The first counts them for each row, and is 0 for a row that is matched,
        is banned or has no edge. The second has up to `limit` of them for each row, concatenated.
        """
        is_blocked = ~self.chosen[rows] & (self._blocked_columns[rows] != MISSING)
        blocked = rows[is_blocked]
        found = self._blockers(
            *self.graph.in_arrays(blocked, self._blocked_columns[blocked]), limit
        )
        counts = np.zeros(len(rows), np.int64)
        counts[is_blocked] = found.counts
        return counts, unwrap(self.solution.matching).chosen.rows[found.pairs]


class Explanation(Wrapper[ExplanationData], OnDemand[Reason], Displayed):
    """A sequence with one `Reason` for each row, in the input's order.

    Notes
    -----
    Cost: a reason is made when it is asked for.

    Examples
    --------
    >>> import convexmatch as cm
    >>> [reason.chosen for reason in cm.explain(cm.ConvexGraph([0, 0], [0, 0], weights=[1, 2]))]
    [False, True]
    """

    _titles = Reason._fields

    def _item(self, index: int) -> Reason:
        return next(self._reasons(np.array([index])))

    def __iter__(self) -> Iterator[Reason]:
        for start in range(0, len(self), _BATCH):
            yield from self._reasons(np.arange(start, min(start + _BATCH, len(self))))

    def _reasons(self, rows: Array) -> Iterator[Reason]:
        data, graph = self._data, self._data.graph
        columns = data.columns[rows]
        counts, blocking_rows = data.blocked_by(rows)
        column_labels = iter(graph.labels.columns.name(columns[columns != MISSING]))
        blocking_labels = iter(graph.labels.rows.name(blocking_rows))
        by_row = zip(
            graph.labels.rows.name(rows),
            data.chosen[rows].tolist(),
            columns.tolist(),
            data.losses[rows].tolist(),
            counts.tolist(),
            data.causes(rows, counts).tolist(),
            strict=True,
        )
        for label, chosen, column, loss, count, cause in by_row:
            reason = Reason(
                row=label,
                chosen=chosen,
                column=None if column == MISSING else next(column_labels),
                loss=None if loss == UNKNOWN_LOSS else loss,
                blocked_by=list(itertools.islice(blocking_labels, count)),
            )
            reason._cause = cause or None  # noqa: SLF001
            yield reason

    def __len__(self) -> int:
        return len(self._data.chosen)

    def _summary(self) -> str:
        rows = counted(len(self), noun_for(self._data.graph, "row"))
        return f"{rows}, {self._data.chosen.sum():,} chosen"

    def _head(self, count: int) -> list[tuple[Any, ...]]:
        return [*map(tuple, self._reasons(np.arange(min(count, len(self)))))]

    def _table(self, count: int) -> tuple[tuple[str, ...], list[tuple[Any, ...]]]:
        return (*self._titles, "cause"), [(*reason, reason.cause) for reason in self[:count]]
