"""List the conflicts among a set of edges, where the checker would stop at the first."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from convexmatch.graphs.arrays.circular_arcs import CircularArcs
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.graphs.base import GraphData
from convexmatch.runtime.arrays import Array, batches_of, concat_ranges, indptr_from_counts
from convexmatch.runtime.sorting import search, sort_keys

_BATCH = 2_000_000


class _Reaches(NamedTuple):
    """Edge `pair[k]` conflicts with the `counts[k]` edges in `reached` from `starts[k]` on."""

    pair: Array
    starts: Array
    counts: Array
    reached: Array


def conflicts(
    graph: GraphData,
    rows: Array,
    columns: Array,
    limit: int,
    colours: Array | None = None,
) -> Array:
    """Return pairs of positions of conflicting edges: all of them, or more than `limit`.

    Every (row, column) must be an edge. Edges of different `colours`, which count from 0, do not
    conflict.
    """
    colours = np.zeros(len(rows), np.int64) if colours is None else colours.astype(np.int64)
    batches: Iterable[_Reaches]
    arrays, (rows, columns) = graph.arrays, graph.in_arrays(rows, columns)
    if isinstance(arrays, Intervals | CircularArcs):
        batches = [_along_rows(arrays, rows, columns, colours)]
    else:
        batches = _along_edges(arrays.as_undirected(), rows, columns, colours)
    found = np.empty((0, 2), np.int64)
    for reaches in batches:
        # A conflict is found at most eight times, and an edge meets itself twice.
        enough = indptr_from_counts(reaches.counts)[:-1] <= 8 * limit + 2 * len(rows)
        first = np.repeat(reaches.pair[enough], reaches.counts[enough])
        second = reaches.reached[concat_ranges(reaches.starts[enough], reaches.counts[enough])]
        is_distinct = first != second
        found = np.unique(
            np.r_[found, np.sort(np.c_[first[is_distinct], second[is_distinct]], axis=1)], axis=0
        )
        if len(found) > limit:
            break
    return found


def stated_reason(graph: GraphData, rows: Array, columns: Array) -> str:
    """Return the end of a message about two edges that interfere, if the user said that they do."""
    if graph.conflicts is None:
        return ""
    is_listed = (graph.conflicts == np.sort(graph.edge_numbers(rows, columns))).all(axis=1)
    return ", as the list of conflicts says" if is_listed.any() else ""


def _along_rows(
    graph: Intervals | CircularArcs, rows: Array, columns: Array, colours: Array
) -> _Reaches:
    """For each given edge, find those of its colour whose columns lie in its row."""
    of_pairs = graph.select(rows)
    held = of_pairs.split(of_pairs.rows.whole_segments)
    ascending = sort_keys(columns).keys
    origins = colours * len(rows)  # ranks, unlike columns, leave space for the colour in a key
    by_key = sort_keys(origins + search(ascending, columns))
    starts = search(by_key.keys, origins[held.row] + search(ascending, held.first))
    stops = search(by_key.keys, origins[held.row] + search(ascending, held.last, after_ties=True))
    return _Reaches(held.row, starts, stops - starts, by_key.order)


def _along_edges(
    graph: Undirected, rows: Array, columns: Array, colours: Array
) -> Iterator[_Reaches]:
    """For each edge of the graph, find the given edges of one colour that it joins.

    The search starts from the end that fewer of the given edges use.
    """
    vertices = np.r_[rows, columns + graph.column_start].astype(np.int64)
    colour_count = int(colours.max(initial=0)) + 1
    by_key = sort_keys(vertices * colour_count + np.r_[colours, colours])
    pair_of = by_key.order % max(len(rows), 1)
    uses = np.bincount(vertices, minlength=graph.vertex_count)
    indptr = indptr_from_counts(uses)
    u_is_light = uses[graph.u] <= uses[graph.v]
    light_end = np.where(u_is_light, graph.u, graph.v)
    heavy_end = np.where(u_is_light, graph.v, graph.u).astype(np.int64)
    for start, stop in batches_of(uses[light_end], _BATCH):
        counts = uses[light_end[start:stop]]
        pairs = pair_of[concat_ranges(indptr[light_end[start:stop]], counts)]
        wanted = np.repeat(heavy_end[start:stop], counts) * colour_count + colours[pairs]
        starts = search(by_key.keys, wanted)
        is_met = by_key.keys[np.minimum(starts, len(vertices) - 1)] == wanted
        stops = search(by_key.keys, wanted[is_met], after_ties=True)
        yield _Reaches(pairs[is_met], starts[is_met], stops - starts[is_met], pair_of)
