"""List what is wrong with some pairs, rather than stop at the first fault."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from convexmatch.graphs.arrays.adjacency import Adjacency
from convexmatch.graphs.arrays.circular_arcs import CircularArcs
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array, batches_of, concat_ranges, indptr_from_counts
from convexmatch.runtime.sorting import search, sort_keys

_BATCH = 2_000_000


class _Reaches(NamedTuple):
    """Pair `pair[k]` is joined to the `counts[k]` pairs in `reached` from `starts[k]` on."""

    pair: Array
    starts: Array
    counts: Array
    reached: Array


def conflicts(
    graph: Intervals | CircularArcs | Adjacency | Undirected,
    rows: Array,
    columns: Array,
    limit: int,
    colours: Array | None = None,
) -> Array:
    """The pairs that cannot be chosen together, two a line: all such, or more than `limit`.

    All pairs must be edges. Those in different `colours`, which count from 0, do not clash.
    """
    colours = np.zeros(len(rows), np.int64) if colours is None else colours.astype(np.int64)
    batches: Iterable[_Reaches]
    if isinstance(graph, Intervals | CircularArcs):
        batches = [_along_rows(graph, rows, columns, colours)]
    else:
        batches = _along_edges(graph.as_undirected(), rows, columns, colours)
    found = np.empty((0, 2), np.int64)
    for reaches in batches:
        # A clash turns up eight times at most, and a pair twice with itself.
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


def _along_rows(
    graph: Intervals | CircularArcs, rows: Array, columns: Array, colours: Array
) -> _Reaches:
    """For each pair, find the pairs of its round whose columns its row holds."""
    of_pairs = graph.select(rows)
    held = of_pairs.split(of_pairs.rows.whole_segments)
    ascending = sort_keys(columns).keys
    origins = colours * len(rows)  # ranks, unlike columns, leave room for the round in a key
    by_key = sort_keys(origins + search(ascending, columns))
    starts = search(by_key.keys, origins[held.row] + search(ascending, held.first))
    stops = search(by_key.keys, origins[held.row] + search(ascending, held.last, after_ties=True))
    return _Reaches(held.row, starts, stops - starts, by_key.order)


def _along_edges(
    graph: Undirected, rows: Array, columns: Array, colours: Array
) -> Iterator[_Reaches]:
    """For each edge, find the pairs of one round that it joins, from its less used end."""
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
