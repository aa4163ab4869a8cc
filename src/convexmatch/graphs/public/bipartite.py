"""Any bipartite graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from numpy.typing import ArrayLike

from convexmatch.errors import InputError
from convexmatch.graphs.validation import as_finite, as_weights, require_length
from convexmatch.records.base import BaseGraph, wrap
from convexmatch.records.edge_lists import from_edge_list, number_labels
from convexmatch.records.listed import BipartiteRecord
from convexmatch.records.sides import Labels, Side
from convexmatch.runtime.arrays import Array


class BipartiteGraph(BaseGraph[BipartiteRecord]):
    """A bipartite graph whose columns are in no particular order.

    Build it with `from_edges`.

    Examples
    --------
    >>> import convexmatch as cm
    >>> len(cm.solve(cm.BipartiteGraph.from_edges("aab", "xyy")).matching)
    1
    """

    def __init__(self, *_: object) -> None:
        raise InputError("build a BipartiteGraph with BipartiteGraph.from_edges(rows, columns)")

    @classmethod
    def from_edges(
        cls,
        rows: Iterable[Hashable],
        columns: Iterable[Hashable],
        weights: ArrayLike | None = None,
    ) -> BipartiteGraph:
        """Join `rows[k]` to `columns[k]`.

        In a matching, `rows` and `columns` both give the position of the chosen edge in these
        lists.

        Parameters
        ----------
        rows, columns : iterable of labels
            Any hashables but None and NaN. Each side has its own.
        weights : array, optional
            One for each edge. A repeated edge counts once, and must keep its weight.

        Returns
        -------
        BipartiteGraph
            The graph.

        Raises
        ------
        InputError
            If lengths differ, or a label or a weight cannot be used.

        Notes
        -----
        Cost: O(m).

        Examples
        --------
        >>> BipartiteGraph.from_edges(["a", "a", "b", "a"], [1, 2, 2, 1])
        <BipartiteGraph: 2 rows, 2 columns, 3 edges>
        """
        row_ids, row_labels = number_labels(rows, "rows")
        column_ids, column_labels = number_labels(columns, "columns")
        require_length(column_ids, len(row_ids), "columns", "entry of rows")
        record = from_numbered(row_ids, column_ids, weights, row_labels, column_labels)
        return wrap(BipartiteGraph, record)


def from_numbered(
    rows: Array, columns: Array, weights: Any, row_labels: Labels, column_labels: Labels
) -> BipartiteRecord:
    """The graph of a list of edges, whose ends are given as positions among the labels."""
    if weights is not None:
        weights = as_weights(as_finite(weights, "the weight", "edge"))
        require_length(weights, len(rows), "weights", "edge")
    edges, sources = from_edge_list(rows, columns, weights, (len(row_labels), len(column_labels)))
    return BipartiteRecord(
        edges, sources, row_side=Side(row_labels), column_side=Side(column_labels)
    )
