"""Accept a graph in any supported form, without importing the library that it comes from."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np

from convexmatch.errors import InputError, ItemError, join_names, option
from convexmatch.graphs.base import GraphData, Use
from convexmatch.graphs.builders.matrices import from_matrix, is_matrix, warn_if_not_biadjacency
from convexmatch.graphs.builders.networks import Network, edge_attributes
from convexmatch.graphs.builders.validation import as_finite, as_weights
from convexmatch.graphs.describe import describe_edge
from convexmatch.graphs.lookup import look_up_pairs
from convexmatch.graphs.wrapper import BaseGraph, unwrap
from convexmatch.runtime.arrays import Array, distinct, first_true
from convexmatch.runtime.foreign import is_a
from convexmatch.runtime.messages import warn

_LARGEST_DEMAND = 2**31
# The name of an attribute, or a number for each pair.
Weights: TypeAlias = str | Mapping[Any, float]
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
    | GraphData
    | NetworkLike
    | RustworkxLike
    | SparseLike
    | Array
    | list[list[Any]]
    | list[Array]
    | list[tuple[Any, Any]]
)


def as_graph_data(graph: Any, weight: Weights | None, use: Use = "weight") -> GraphData:
    """Convert any graph to a GraphData, weighted by `weight` or unweighted if that is None.

    An attribute that is named must exist, except for the default name "weight".
    """
    if isinstance(weight, Mapping):
        return _with_mapping(as_graph_data(graph, None), weight, use)
    if weight is not None and not isinstance(weight, str):
        raise InputError(
            f"{use} must be an attribute's name, a mapping from pairs to numbers, or None"
        )
    is_required = weight is not None and (weight != "weight" or use == "demand")
    if (network := as_network(graph, weight)) is not None:
        data: GraphData = network.build()
        if is_required and data.edge_count and not data.weighted:
            known = edge_attributes(graph)
            if known and not (weight == "weight" and use == "demand"):
                raise no_such_attribute(str(weight), use, known)
            _warn_of_no_attribute(str(weight), use)
        return data
    data = _without_attributes(graph, weighted=weight is not None)
    if weight is None:
        return (data.unweighted() if data.weighted else data).simplest()
    if is_required and not (weight == "weight" and data.weighted):
        data = _by_attribute(data, weight, use)
    return data.simplest()


def _with_mapping(graph: GraphData, numbers: Mapping[Any, Any], use: Use) -> GraphData:
    """Return the graph with a weight for each listed pair. Other edges keep their weights."""
    pairs = look_up_pairs(graph, numbers, use)
    if (pair := first_true(~graph.edge_status(pairs.rows, pairs.columns).is_edge)) is not None:
        raise InputError(f"the pair {pairs.show(pair)} has a {use}, and is not an edge; correct it")
    try:
        given = as_weights(as_finite(list(numbers.values()), f"its {use}", "pair"))
    except ItemError as error:
        raise InputError(f"the pair {pairs.show(error.index)}: {error.problem}") from None
    weights = graph.edge_weights().astype(given.dtype)
    edges = graph.edge_numbers(pairs.rows, pairs.columns)
    weights[edges] = given
    if (pair := first_true(weights[edges] != given)) is not None:
        raise InputError(
            f"the pair {pairs.show(pair)} has another {use} in the other direction; keep one, "
            f"or make the graph with {option('directed', True)}"
        )
    if use == "demand" and len(distinct(edges)) < len(edges):
        _warn_of_merged_directions()
    return graph.with_edge_weights(weights)


def _without_attributes(graph: Any, *, weighted: bool) -> GraphData:
    """Convert one of this package's graphs, or a matrix."""
    if isinstance(graph, BaseGraph):
        graph = unwrap(graph)
    if isinstance(graph, GraphData):
        return graph
    if isinstance(graph, list) and set(map(type, graph)) == {tuple} and set(map(len, graph)) == {2}:
        return Network.from_pairs(graph).build()
    if isinstance(graph, str | os.PathLike):
        raise InputError(
            "a path is not a graph; open the file first, with "
            f"convexmatch.read({os.fspath(graph)!r})"
        )
    if not is_matrix(graph):
        raise InputError(
            f"a {type(graph).__name__} is not a graph; pass a NetworkX, igraph or rustworkx "
            "graph, a matrix or a list of 2-tuples, or use Graph.from_edges, "
            "BipartiteGraph.from_edges or ConvexGraph"
        )
    data = from_matrix(graph, weighted=weighted)
    warn_if_not_biadjacency(graph, data)
    return data


def _by_attribute(graph: GraphData, name: str, use: Use) -> GraphData:
    """Return the graph with an attribute as its weights, by reading its source again."""
    if graph.reread:
        graph = graph.reread(name, use)
    elif graph.weighted:
        warn(f"the graph has no attribute {name!r}, so its own weights were taken as the {use}s")
    is_all_ones = graph.is_matrix and name == "weight"
    if graph.edge_count and not (graph.weighted or is_all_ones):
        _warn_of_no_attribute(name, use)
    return graph


def _warn_of_no_attribute(name: str, use: Use) -> None:
    warn(f"no edge has the attribute {name!r} for {option(use)}, so every edge counts as 1")


def no_such_attribute(name: str, use: Use, known: Iterable[Any]) -> InputError:
    """Return the error for a named weight or demand that no edge has."""
    names = join_names(sorted(map(repr, known)))
    remedy = f"the edges have {names}" if names else "the edges have none, so leave it out"
    return InputError(f"no edge has the attribute {name!r} for {option(use)}; {remedy}")


def with_demands(graph: Any, demand: Weights | None) -> GraphData:
    """Convert a graph for scheduling, with `demand` as its integer weights."""
    return as_integer_demands(as_graph_data(graph, demand, "demand"))


def can_be_reread(graph: Any) -> bool:
    """Return whether a graph has attributes or columns that a later call could name."""
    if isinstance(graph, BaseGraph):
        graph = unwrap(graph)
    return bool(getattr(graph, "reread", None)) or any(is_a(graph, *kind) for kind in _NETWORKS)


def as_network(graph: Any, weight: str | None) -> Network | None:
    """Return the nodes and edges of another library's graph, or None for anything else."""
    for kind, convert in _NETWORKS.items():
        if is_a(graph, *kind):
            return convert(graph, weight)
    return None


def as_integer_demands(graph: GraphData) -> GraphData:
    """Return the graph with integer weights, or raise if one is not a valid demand."""
    if not graph.weighted:
        return graph
    if graph.has_opposites:
        _warn_of_merged_directions()
    demands = graph.edge_weights()
    edge = first_true((demands < 0) | (demands > _LARGEST_DEMAND) | (demands % 1 != 0))
    if edge is not None:
        raise InputError(
            f"the edge {describe_edge(graph, edge)} has the demand {demands[edge]}; "
            "give a whole number of rounds, from 0 to 2^31"
        )
    return graph.with_edge_weights(demands.astype(np.int64))


def _warn_of_merged_directions() -> None:
    warn(
        "the two directions of an edge are one pair, and their demands were not added; "
        f"give {option('directed', True)} if each needs rounds of its own"
    )
