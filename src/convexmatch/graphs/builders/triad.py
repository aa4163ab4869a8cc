"""Build a triad-convex graph, whose columns lie on three paths that meet at a centre."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from convexmatch.errors import InputError
from convexmatch.graphs.arrays.adjacency import CENTRE, Triad
from convexmatch.graphs.base import Use
from convexmatch.graphs.builders.any_graph import (
    GraphLike,
    as_graph_data,
    as_network,
    can_be_reread,
)
from convexmatch.graphs.builders.networks import COLUMN, UNMARKED
from convexmatch.graphs.convert import as_bipartite
from convexmatch.graphs.describe import describe_vertex
from convexmatch.graphs.edge_list import BipartiteData
from convexmatch.runtime.arrays import Array, concat_ranges, first_true, repeat_indices


def triad_graph(
    graph: GraphLike, centre: Hashable, legs: Iterable[Iterable[Hashable]]
) -> BipartiteData:
    """Validate the legs of a triad, and place a graph on it."""
    try:
        paths = [leg.tolist() if isinstance(leg, np.ndarray) else list(leg) for leg in legs]
        labels = [label for path in paths for label in path] + [centre]
        repeated = len(set(labels)) < len(labels)
    except TypeError:
        raise InputError("legs must be three sequences of hashable column labels") from None
    if len(paths) != 3:
        raise InputError(f"a triad has three legs, not {len(paths)}; a leg may be empty")
    if repeated:
        label = Counter(labels).most_common(1)[0][0]
        raise InputError(f"the column {label!r} is on the triad twice; list it once")
    return on_triad(graph, labels, np.array([*map(len, paths), 1]), "weight", "weight")


def on_triad(graph: Any, labels: list[Any], lengths: Array, weight: str, use: Use) -> BipartiteData:
    """Place a graph on a triad. `labels` has the three legs and the centre, of these `lengths`."""
    plain = as_bipartite(as_graph_data(graph, weight, use))
    network = None if plain.labels.sides_given else as_network(graph, weight)
    if network is not None:  # the legs show which nodes are columns
        is_column = np.isin(np.arange(len(network.marks)), network.nodes.find(labels))
        marks = np.where(is_column, COLUMN, UNMARKED)
        plain = as_bipartite(replace(network, marks=marks).build())
    reread = partial(on_triad, graph, labels, lengths) if can_be_reread(graph) else None
    leg, depth = _place_columns(plain, labels, lengths)
    triad = _place_rows(plain, leg, depth, len(labels))
    return replace(plain, triad=triad, reread=reread)


def _place_columns(graph: BipartiteData, labels: list[Any], lengths: Array) -> tuple[Array, Array]:
    """Return the leg and the depth of each column."""
    ids = graph.labels.columns.find(labels)
    known = (ids >= 0) & (ids < graph.column_count)  # a column with no edges may be unknown
    leg, depth = np.full((2, graph.column_count), -1)
    leg[ids[known]] = repeat_indices(lengths)[known]
    first_depths = np.array([1, 1, 1, 0])
    depth[ids[known]] = concat_ranges(first_depths, lengths)[known]
    columns = graph.edges.columns
    if (edge := first_true(leg[columns] < 0)) is not None:
        name = describe_vertex(graph, graph.row_count + columns[edge])
        raise InputError(f"{name} is not on the triad; add it to a leg")
    return leg, depth


def _place_rows(graph: BipartiteData, leg: Array, depth: Array, too_deep: int) -> Triad:
    """Find each row's least and greatest depth on each leg. Raise if a row is not connected."""
    rows, columns = graph.edges.ends()
    row_and_leg = rows * np.int64(4) + leg[columns]
    counts = np.bincount(row_and_leg, minlength=4 * graph.row_count).reshape(-1, 4)
    near, far = np.full(counts.shape, too_deep), np.full(counts.shape, -1)
    np.minimum.at(near.ravel(), row_and_leg, depth[columns])
    np.maximum.at(far.ravel(), row_and_leg, depth[columns])

    on_leg = counts > 0
    central = on_leg[:, CENTRE]
    has_gap = (on_leg & (far - near + 1 != counts)).any(axis=1)
    apart_from_centre = central & (on_leg & (near > 1)).any(axis=1)
    skips_centre = ~central & (on_leg.sum(axis=1) > 1)
    if (row := first_true(has_gap | apart_from_centre | skips_centre)) is not None:
        raise InputError(
            f"{describe_vertex(graph, row)} is not connected on the triad; check the order of the "
            "legs, or solve the graph without them"
        )
    return Triad(leg, depth, near, far)
