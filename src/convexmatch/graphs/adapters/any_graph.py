"""Take a graph in whatever form the caller holds it, without importing the caller's library."""

from __future__ import annotations

from typing import Any, Protocol, TypeAlias

import numpy as np

from convexmatch.errors import InputError
from convexmatch.graphs.adapters.matrices import (
    doubt_matrix,
    from_matrix,
    is_matrix,
)
from convexmatch.graphs.adapters.networks import Network
from convexmatch.records.base import BaseGraph, GraphRecord, unwrap
from convexmatch.runtime.arrays import Array, first_true
from convexmatch.runtime.foreign import is_a

_LARGEST_DEMAND = 2**31
_NETWORKS = {
    ("networkx", "Graph"): Network.from_networkx,
    ("igraph", "Graph"): Network.from_igraph,
    ("rustworkx", "PyGraph"): Network.from_rustworkx,
    ("rustworkx", "PyDiGraph"): Network.from_rustworkx,
}


class NetworkLike(Protocol):
    """A NetworkX or igraph graph. Neither library has to be installed to check a type."""

    def is_directed(self) -> bool: ...


class RustworkxLike(Protocol):
    """A rustworkx graph."""

    def weighted_edge_list(self) -> Any: ...


class SparseLike(Protocol):
    """A SciPy sparse array or matrix."""

    def tocoo(self) -> Any: ...


GraphLike: TypeAlias = (
    BaseGraph[Any]
    | GraphRecord
    | NetworkLike
    | RustworkxLike
    | SparseLike
    | Array
    | list[list[Any]]
    | list[Array]
)


def as_record(graph: Any, weight: str | None) -> GraphRecord:
    """The record of any graph, with weights unless `weight` is None."""
    if weight is not None and not isinstance(weight, str):
        raise InputError("weight must be an attribute's name, or None to ignore weights")
    if isinstance(graph, BaseGraph):
        graph = unwrap(graph)
    if isinstance(graph, GraphRecord):
        return graph.weighted_by(weight).simplest()
    if (network := as_network(graph, weight)) is not None:
        return network.record()
    if not is_matrix(graph):
        raise InputError(
            f"a {type(graph).__name__} is not a graph; pass a NetworkX, igraph or rustworkx graph "
            "or a matrix, or use Graph.from_edges, BipartiteGraph.from_edges or ConvexGraph"
        )
    record = from_matrix(graph, weighted=weight is not None)
    doubt_matrix(graph, record)
    return record


def with_demands(graph: Any, demand: str | None) -> GraphRecord:
    """The record of a graph to schedule, whose weights are the demands if it has such."""
    if demand is None:
        return as_record(graph, None)
    if not isinstance(demand, str):
        raise InputError("demand must be an attribute's name, or None for one round each")
    record = unwrap(graph) if isinstance(graph, BaseGraph) else graph
    if isinstance(record, GraphRecord) and record.reread and demand != "weight":
        graph = record.reread(demand)
    has_attributes = is_network(graph) or (isinstance(record, GraphRecord) and record.reweigh)
    record = as_record(graph, demand)
    if has_attributes and record.edge_count and not record.weighted:
        raise InputError(f"no edge has the attribute {demand!r} for --demand; correct its name")
    return as_whole_demands(record)


def is_network(graph: Any) -> bool:
    """Whether a graph is another library's, whose edges have attributes."""
    return any(is_a(graph, *kind) for kind in _NETWORKS)


def as_network(graph: Any, weight: str | None) -> Network | None:
    """The nodes and edges of another library's graph; None for anything else."""
    for kind, convert in _NETWORKS.items():
        if is_a(graph, *kind):
            return convert(graph, weight)
    return None


def as_whole_demands(graph: GraphRecord) -> GraphRecord:
    """Return the graph with its weights as integers. Raise InputError if one is no demand."""
    if not graph.weighted:
        return graph
    demands = graph.edge_weights()
    edge = first_true((demands < 0) | (demands > _LARGEST_DEMAND) | (demands % 1 != 0))
    if edge is not None:
        raise InputError(
            f"the edge {graph.describe_edge(edge)} has the demand {demands[edge]}; "
            "give a whole number of rounds, from 0 to 2^31"
        )
    return graph.with_edge_weights(demands.astype(np.int64))
