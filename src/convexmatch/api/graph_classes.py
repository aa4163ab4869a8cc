"""The public graph classes."""

from __future__ import annotations

import datetime
import numbers
from collections.abc import Hashable, Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from convexmatch.errors import InputError, ItemError
from convexmatch.graphs.arrays.intervals import COLUMN_LIMIT, Intervals
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.builders.any_graph import GraphLike, SparseLike
from convexmatch.graphs.builders.matrices import from_matrix
from convexmatch.graphs.builders.networks import Network, from_numbered
from convexmatch.graphs.builders.range_arguments import Ranges
from convexmatch.graphs.builders.ranges import place
from convexmatch.graphs.builders.triad import triad_graph
from convexmatch.graphs.builders.validation import (
    as_integers,
    private_rows,
    require_length,
    with_weights,
)
from convexmatch.graphs.compact import CircularData, ConvexData
from convexmatch.graphs.directed import DirectedData
from convexmatch.graphs.edge_list import BipartiteData, EdgeListData, GeneralData
from convexmatch.graphs.labels import Axis, as_labels, number_labels
from convexmatch.graphs.wrapper import BaseGraph, wrap
from convexmatch.runtime.arrays import Array, first_true, read_only


class ConvexGraph(BaseGraph[ConvexData]):
    """A bipartite graph in which each row is joined to a range of consecutive columns.

    Parameters
    ----------
    first, last : array of int
        Row i holds the columns `first[i]..last[i]`, both included, within ±2^62. Rows come in any
        order, and `last == first - 1` is an empty one.
    weights : array, optional
        One for each edge, row after row. An int64 or float64 array is used in place.

    Raises
    ------
    InputError
        If lengths differ, or a value is not of the kind described.

    Notes
    -----
    Cost: O(n), and one pass over any weights.

    Examples
    --------
    >>> ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    <ConvexGraph: 3 rows, 7 edges>
    """

    def __init__(
        self, first: ArrayLike, last: ArrayLike, *, weights: ArrayLike | None = None
    ) -> None:
        remedy = "for ranges over points, use ConvexGraph.from_ranges"
        starts, ends = as_integers(first, "first", remedy), as_integers(last, "last", remedy)
        require_length(ends, len(starts), "last", "entry of first")
        self._data = ConvexData(with_weights(private_rows(starts, ends), weights))

    @classmethod
    def from_ranges(  # noqa: PLR0913
        cls,
        low: ArrayLike,
        high: ArrayLike,
        points: ArrayLike | None = None,
        *,
        closed: Literal["both", "left", "right", "neither"] = "both",
        row_weights: ArrayLike | None = None,
        column_weights: ArrayLike | None = None,
        row_labels: Iterable[Any] | None = None,
        column_labels: Iterable[Any] | None = None,
        guard: float | datetime.timedelta | np.timedelta64 = 0,
    ) -> ConvexGraph:
        """Join each range to the points in it.

        Parameters
        ----------
        low, high : array
            The ends: integers, floats or `datetime64`, in any order.
        points : array, optional
            Positions of the same kind. Without them, every integer is a point.
        closed : {"both", "left", "right", "neither"}, default "both"
            Which ends belong to a range.
        row_weights, column_weights : array, optional
            An edge weighs its range's weight plus its point's.
        row_labels, column_labels : iterable, optional
            Names for results. The default is the position in the input.
        guard : number or timedelta, default 0
            An extra distance that a chosen range keeps clear on both sides. Its own point must
            still lie within the range itself.

        Returns
        -------
        ConvexGraph
            The graph, whose columns are the points in ascending order.

        Raises
        ------
        InputError
            If lengths differ, a value is not finite, or a low end is above its high end.

        Notes
        -----
        Cost: that of sorting the points. No edge is listed.

        Examples
        --------
        >>> ConvexGraph.from_ranges([2.40, 2.43], [2.44, 2.48], points=[2.462, 2.412, 2.437])
        <ConvexGraph: 2 rows, 4 edges>
        """
        ranges = Ranges(
            low,
            high,
            points,
            closed,
            row_weights,
            column_weights,
            row_labels=as_labels(row_labels, "row_labels"),
            column_labels=as_labels(column_labels, "column_labels"),
            guard=guard,
        )
        return wrap(cls, place(ranges))

    @property
    def first(self) -> Array:
        """Each row's first column. Points are numbered from 0 in ascending order."""
        return read_only(self._data.rows.first.astype(np.int64, copy=False))

    @property
    def last(self) -> Array:
        """Each row's last column."""
        return read_only(self._data.rows.last.astype(np.int64, copy=False))

    @property
    def weights(self) -> Array | None:
        """One weight per edge, row after row, or None.

        With weights on rows and columns, this array is built on access, if it fits in memory.
        """
        return self._data.edge_weights() if self._data.weighted else None


class CircularGraph(BaseGraph[CircularData]):
    """A bipartite graph in which each row is joined to an arc of columns on a circle.

    Parameters
    ----------
    first, last : array of int
        Row i holds `first[i]..last[i]`, and wraps around if `first[i] > last[i]`. So `last` just
        before `first` is the full circle.
    n_columns : int
        The columns are `0..n_columns - 1`.
    weights : array, optional
        One for each edge, row after row, from `first` onward.

    Raises
    ------
    InputError
        If lengths differ, or a value is not of the kind described.

    Notes
    -----
    Cost: O(n), and one pass over any weights.

    Examples
    --------
    >>> CircularGraph(first=[22, 5], last=[6, 14], n_columns=24)
    <CircularGraph: 2 rows, 19 edges>
    """

    def __init__(
        self, first: ArrayLike, last: ArrayLike, n_columns: int, *, weights: ArrayLike | None = None
    ) -> None:
        if not isinstance(n_columns, numbers.Integral) or not 0 <= int(n_columns) <= COLUMN_LIMIT:
            raise InputError(f"n_columns is {n_columns!r}; give an integer from 0 to 2^62")
        size = int(n_columns)
        starts = _as_columns(first, "first", size)
        ends = _as_columns(last, "last", size)
        require_length(ends, len(starts), "last", "entry of first")
        rows = Intervals.plain(starts, np.where(ends < starts, ends + size, ends))
        self._data = CircularData(with_weights(rows, weights), size, Axis(period=size))


def _as_columns(values: ArrayLike, name: str, size: int) -> Array:
    columns = as_integers(values, name, "number the columns").astype(np.int64)
    if (row := first_true((columns < 0) | (columns >= size))) is not None:
        raise ItemError("row", row, f"{name} is {columns[row]}; columns run from 0 to {size - 1}")
    return columns


class Graph(BaseGraph[EdgeListData[Any]]):
    """A graph with one set of nodes.

    Build it with `from_edges` or `from_adjacency`.

    Examples
    --------
    >>> import convexmatch as cm
    >>> list(cm.solve(cm.Graph.from_edges([("b", "a")])))
    [('b', 'a')]
    """

    def __init__(self, *_: object) -> None:
        raise InputError("build a Graph with Graph.from_edges or Graph.from_adjacency")

    @classmethod
    def from_edges(
        cls,
        pairs: Iterable[Iterable[Any]],
        weights: ArrayLike | None = None,
        *,
        directed: bool = False,
    ) -> Graph:
        """Join the two nodes of each pair.

        Results list a pair's nodes in the order in which they were first given. In a matching,
        `rows` and `columns` both give the pair's position in `pairs`.

        Parameters
        ----------
        pairs : iterable of tuples
            Nodes are any hashable values except None and NaN.
        weights : array, optional
            One for each edge. A repeated edge counts once, and must keep its weight.
        directed : bool, default False
            Treat each direction as a separate pair. An arc conflicts with everything that its edge
            conflicts with, and with the opposite arc.

        Returns
        -------
        Graph
            The graph.

        Raises
        ------
        InputError
            If there is a loop, or a node or a weight cannot be used.

        Notes
        -----
        Cost: O(m).

        Examples
        --------
        >>> Graph.from_edges([(0, 1), (1, 0), (1, 2), (2, 0)])
        <Graph: 3 nodes, 3 edges>
        """
        return wrap(cls, Network.from_pairs(pairs, weights, directed=bool(directed)).build())

    @classmethod
    def from_adjacency(cls, matrix: ArrayLike | SparseLike) -> Graph:
        """Join the nodes i and j where a square matrix has an entry.

        Parameters
        ----------
        matrix : array or sparse matrix
            Entries are weights unless all are 1. One triangle is enough. A stored zero is an edge,
            except on the diagonal.

        Returns
        -------
        Graph
            The graph, whose nodes count from 0.

        Raises
        ------
        InputError
            If the matrix is not square, has a loop, or its two triangles disagree.

        Notes
        -----
        Cost: linear in the stored entries.

        Examples
        --------
        >>> Graph.from_adjacency([[0, 1, 1], [1, 0, 1], [1, 1, 0]])
        <Graph: 3 nodes, 3 edges>
        """
        edges = from_matrix(matrix, weighted=True).edges
        if edges.row_count != edges.column_count:
            raise InputError(
                f"adjacency needs a square matrix, not {edges.row_count} x {edges.column_count}; "
                "for rows by columns, pass the matrix itself"
            )
        ends = np.array(edges.ends(), np.int64)
        weights = edges.weights
        if weights is not None:  # setdiag(0) leaves stored zeros
            is_meant = (ends[0] != ends[1]) | (weights != 0)
            ends, weights = ends[:, is_meant], weights[is_meant]
            weights = None if (weights == 1).all() else weights
        network = Network.unmarked(None, ends, weights, edges.row_count, listed=False)
        return wrap(cls, network.build())


class BipartiteGraph(BaseGraph[BipartiteData]):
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
            Any hashable values except None and NaN. The two sides have separate labels.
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
        data = from_numbered(row_ids, column_ids, weights, row_labels, column_labels)
        return wrap(BipartiteGraph, data)


class TriadGraph(BipartiteGraph):
    """A bipartite graph whose columns form three legs that meet in a centre.

    Parameters
    ----------
    graph : graph
        Any bipartite graph, in which every row is connected on the triad.
    centre : label
        The column in which the legs meet.
    legs : three sequences of labels
        The other columns, from the centre outward.

    Raises
    ------
    InputError
        If a column is missing or repeated, or a row is not connected.

    Notes
    -----
    Cost: O(n + m).

    Examples
    --------
    >>> TriadGraph(BipartiteGraph.from_edges("aaab", "oxyz"), "o", ["x", "y", "z"])
    <TriadGraph: 2 rows, 4 columns, 4 edges>
    """

    def __init__(
        self, graph: GraphLike, centre: Hashable, legs: Iterable[Iterable[Hashable]]
    ) -> None:
        self._data = triad_graph(graph, centre, legs)


_TYPES: dict[type, type[BaseGraph[Any]]] = {
    ConvexData: ConvexGraph,
    CircularData: CircularGraph,
    BipartiteData: BipartiteGraph,
    GeneralData: Graph,
    DirectedData: Graph,
}


def public_graph(data: GraphData) -> BaseGraph[Any]:
    """Wrap internal graph data in the public class that suits it."""
    if data.triad is not None:
        return wrap(TriadGraph, data)
    return wrap(_TYPES[type(data)], data)
