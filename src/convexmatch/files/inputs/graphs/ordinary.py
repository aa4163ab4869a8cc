"""Ordinary graphs: edges whose two ends share one set of names."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from convexmatch.errors import InputError, ItemError, counted
from convexmatch.files.cells.columns import without_final_zero
from convexmatch.files.cells.keys import number_keys
from convexmatch.files.inputs.loaded import names_of
from convexmatch.files.options import Options
from convexmatch.graphs.adapters.networks import Network
from convexmatch.records.listed import BipartiteRecord, ListedRecord
from convexmatch.runtime.arrays import Array, distinct
from convexmatch.runtime.messages import warn


def ordinary_graph(
    one: pl.Series,
    other: pl.Series,
    weights: Array | None,
    source: str,
    directed: bool,
    nodes: pl.Series | None = None,
    positions: Array | None = None,
) -> tuple[ListedRecord[Any], int]:
    """Join `one[k]` and `other[k]`. Return the graph, and the number of loops that were left out.

    Nodes are numbered by first appearance. Any listed `nodes` without an edge come last.
    """
    parts = [one, other] if nodes is None else [one, other, nodes]
    if len({names.dtype for names in parts}) > 1:
        parts = [names.cast(pl.String) for names in parts]
    names, count = pl.concat([names.alias("name") for names in parts]), 2 * len(one)
    in_turn = np.r_[np.arange(count).reshape(2, -1).T.ravel(), count : len(names)]
    numbers, labels = _numbered(names.gather(in_turn))
    ends = numbers[:count].reshape(-1, 2).T
    network = Network.unmarked(labels, ends, weights, len(labels), listed=True)
    network = replace(network, keeps_order=True, directed=directed)
    if positions is not None and len(positions) == len(labels) == len(distinct(numbers[count:])):
        network = replace(network, positions=positions[np.argsort(numbers[count:])])
    return without_loops(network, source), int((ends[0] == ends[1]).sum())


def _numbered(names: pl.Series) -> tuple[Array, pl.Series]:
    """Number names by first appearance, with `3` and `3.0` as one. Also return each name once."""
    numbers, found = number_keys(names.to_frame())
    labels = found.to_series()
    if labels.dtype == pl.String and labels.str.ends_with(".0").any():
        merged, plain = number_keys(without_final_zero(labels).to_frame())
        if plain.height < len(labels):
            return merged[numbers], plain.to_series()
    return numbers, labels


def without_loops(network: Network, source: str) -> ListedRecord[Any]:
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


def as_ordinary(graph: BipartiteRecord, source: str, directed: bool) -> ListedRecord[Any]:
    """A square matrix as the graph whose adjacency it gives."""
    edges = graph.edges
    one = names_of(graph.row_side.labels, edges.rows)
    other = names_of(graph.column_side.labels, edges.columns)
    try:
        ordinary, _ = ordinary_graph(one, other, edges.weights, source, directed)
        return replace(ordinary, flipped=None, has_opposites=False)  # a matrix gives no order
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


def in_words(graph: ListedRecord[Any], node_count: int | None = None) -> str:
    """Say what an ordinary graph is, for the line on what was read."""
    sort = "a directed" if graph.is_directed else "an undirected"
    return f"{sort} graph on {counted(node_count or graph.node_count, 'node')}"
