"""Weights that count the rounds that each edge needs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from convexmatch.core.arcs import Arcs
from convexmatch.errors import InputError
from convexmatch.records.base import GraphRecord
from convexmatch.records.compact import CompactRecord
from convexmatch.records.listed import ListedRecord
from convexmatch.runtime.arrays import Array, first_true, read_only

_MOST = 2**31


def as_whole_demands(graph: GraphRecord) -> GraphRecord:
    """The graph with a whole weight from 0 on each edge, or else an error."""
    if not graph.weighted:
        return graph
    if isinstance(graph, ListedRecord):
        weights = _whole(graph, graph.edges.weights, graph.edges.ends)
        return replace(graph, edges=replace(graph.edges, weights=weights))
    assert isinstance(graph, CompactRecord)
    rows = replace(graph.rows, usable=None).with_edge_weights("scheduling")

    def ends() -> tuple[Array, Array]:
        edges, arrays = rows.edges(), graph.arrays
        return (edges[0], arrays.wrapped(*edges)) if isinstance(arrays, Arcs) else edges

    weights = _whole(graph, rows.weights, ends)
    return replace(graph, rows=replace(rows, weights=weights, usable=graph.rows.usable))


def _whole(graph: GraphRecord, demands: Any, ends: Callable[[], tuple[Array, Array]]) -> Array:
    edge = first_true((demands < 0) | (demands > _MOST) | (demands % 1 != 0))
    if edge is not None:
        rows, columns = ends()
        raise InputError(
            f"the edge {graph.describe(rows[edge], columns[edge])} has the demand {demands[edge]}; "
            "give a whole number of rounds, from 0 to 2^31"
        )
    return read_only(demands.astype(np.int64))
