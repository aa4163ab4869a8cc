"""The graph that has one set of nodes."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convexmatch.errors import InputError, ItemError
from convexmatch.graphs.adapters.any_graph import SparseLike
from convexmatch.graphs.adapters.matrices import from_matrix
from convexmatch.graphs.adapters.networks import Network
from convexmatch.graphs.validation import as_finite, require_length
from convexmatch.records.base import BaseGraph, wrap
from convexmatch.records.edge_lists import number_labels
from convexmatch.records.listed import ListedRecord


class Graph(BaseGraph[ListedRecord[Any]]):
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

        A pair comes back the way round that it was first given. In a matching, `rows` and `columns`
        both give its position among the pairs.

        Parameters
        ----------
        pairs : iterable of pairs
            Nodes are any hashables but None and NaN.
        weights : array, optional
            One for each edge. A repeated edge counts once, and must keep its weight.
        directed : bool, default False
            Take each direction as a pair of its own. An arc clashes as its edge does, and with its
            opposite.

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
        try:
            nodes, labels = number_labels(_in_turn(pairs), "pairs")
        except ItemError as error:
            raise ItemError("edge", error.index // 2, error.problem) from None
        ends = nodes.reshape(-1, 2).T
        if weights is not None:
            weights = as_finite(weights, "the weight", "edge")
            require_length(weights, ends.shape[1], "weights", "pair")
        network = Network.unmarked(labels, ends, weights, len(labels), listed=True)
        return wrap(cls, replace(network, keeps_order=True, directed=bool(directed)).record())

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
        return wrap(cls, network.record())


def _in_turn(pairs: Any) -> Any:
    """The two nodes of the first pair, those of the second, and so on."""
    problem = "pairs must be a sequence of (node, node); give any weights apart, as weights"
    if hasattr(pairs, "shape"):
        table = np.asarray(pairs)
        if table.size and table.shape[1:] != (2,):
            raise InputError(f"{problem}. Its shape is {table.shape}")
        return table.ravel()
    try:
        listed = list(map(tuple, pairs))
    except TypeError:
        raise InputError(problem) from None
    if set(map(len, listed)) - {2}:
        raise InputError(problem)
    return list(itertools.chain.from_iterable(listed))
