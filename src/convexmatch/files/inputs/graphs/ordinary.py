"""Ordinary graphs: edges whose two ends share one set of names."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from convexmatch.errors import InputError, ItemError, counted
from convexmatch.files.cells.keys import number_keys
from convexmatch.files.inputs.loaded import names_of
from convexmatch.files.options import Options
from convexmatch.graphs.adapters.networks import Network
from convexmatch.records.listed import BipartiteRecord, ListedRecord
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.messages import warn


def ordinary_graph(
    one: pl.Series, other: pl.Series, weights: Array | None, source: str, options: Options
) -> ListedRecord[Any]:
    """Join `one[k]` and `other[k]`. Nodes are numbered by first appearance."""
    if one.dtype != other.dtype:
        one, other = one.cast(pl.String), other.cast(pl.String)
    in_turn = np.arange(2 * len(one)).reshape(2, -1).T.ravel()
    nodes, labels = number_keys(pl.concat([one, other.alias(one.name)]).gather(in_turn).to_frame())
    ends = nodes.reshape(-1, 2).T
    network = Network.unmarked(labels.to_series(), ends, weights, labels.height, listed=True)
    return without_loops(network, source, options)


def without_loops(network: Network, source: str, options: Options) -> ListedRecord[Any]:
    """The record of a file's graph. Its edges keep their places in the file."""
    is_loop = network.ends[0] == network.ends[1]
    if not is_loop.any():
        return network.record()
    (node,) = network.names(network.ends[0, is_loop][:1])
    warn(f"{source}: left out {counted(int(is_loop.sum()), 'loop')}, first at {node!r}")
    kept = np.flatnonzero(~is_loop)
    weights = network.weights
    if isinstance(weights, list):
        weights = list(itertools.compress(weights, ~is_loop))
    elif weights is not None:
        weights = weights[kept]
    try:
        record = replace(network, ends=network.ends[:, kept], weights=weights).record()
    except ItemError as error:
        raise ItemError(error.kind, int(kept[error.index]), error.problem) from None
    return replace(record, sources=kept[record.sources])


def as_ordinary(graph: BipartiteRecord, source: str, options: Options) -> ListedRecord[Any]:
    """A square matrix as the graph whose adjacency it gives."""
    edges = graph.edges
    one = names_of(graph.row_side.labels, edges.rows)
    other = names_of(graph.column_side.labels, edges.columns)
    try:
        return ordinary_graph(one, other, edges.weights, source, options)
    except ItemError as error:
        edge = one[error.index], other[error.index]
        raise InputError(f"{source}, the edge {edge!r}: {error.problem}") from None


def warn_of_shared_names(source: str, name: object, kind: str, options: Options) -> None:
    """The two sides have a name in common, and nothing says that they are separate."""
    if options.kind is None:
        options.doubt(
            f"{source}: {name!r} is both a row and a column, and is read as two separate things; "
            f"give --kind graph if it is one, or --kind {kind} to keep them apart"
        )
