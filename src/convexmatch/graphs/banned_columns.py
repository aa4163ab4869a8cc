"""Take banned columns out of a graph of ranges. As no row can take them, they block nothing."""

from dataclasses import replace

import numpy as np

from convexmatch.core.arcs import Arcs
from convexmatch.core.pairs import Edges
from convexmatch.core.rows import Rows
from convexmatch.core.segments import Segments
from convexmatch.records.compact import CompactRecord
from convexmatch.records.sides import Skipping
from convexmatch.runtime.arrays import Array, read_only, runs
from convexmatch.runtime.memory import require_memory


def without_columns(graph: CompactRecord, banned: Array) -> tuple[CompactRecord, Skipping]:
    """The graph without some columns, in rising order, and the side that leads back to them."""
    side = Skipping(graph.column_side, banned)
    rows, bounds = graph.rows, graph.bounds
    new_bounds = side.before(bounds)

    def moved(segments: Segments) -> tuple[Array, Array]:
        first, stop = segments.first.astype(np.int64), segments.last.astype(np.int64) + 1
        if graph.line is not None:
            return side.before(first), side.before(stop) - 1
        circle = Arcs(rows, bounds).circle[segments.row]
        end = bounds[circle + 1]
        size, new_size = np.diff(bounds)[circle], np.diff(new_bounds)[circle]

        def unrolled(places: Array) -> Array:
            wraps = places > end
            ids: Array = side.before(places - wraps * size) + wraps * new_size
            return ids

        # A row whose first column is gone may now start in the second lap.
        shift = (side.before(rows.first[segments.row]) == new_bounds[circle + 1]) * new_size
        return unrolled(first) - shift, unrolled(stop) - shift - 1

    first, last = moved(Segments(np.arange(len(rows)), rows.first, rows.last))
    usable = Segments.tidy(rows.segments.row, *moved(rows.segments))
    shrunk = replace(rows, first=first, last=last, usable=usable)
    if rows.weights is not None:
        shrunk = _with_column_weights(shrunk, graph, side, bounds)
    pins = graph.pins and Edges(graph.pins.rows, side.before(graph.pins.columns))
    smaller = replace(
        graph,
        rows=shrunk,
        pins=pins,
        column_side=side,
        column_count=None if graph.column_count is None else int(new_bounds[-1]),
        group_starts=None if graph.group_starts is None else new_bounds[:-1],
    )
    return smaller, side


def _with_column_weights(shrunk: Rows, graph: CompactRecord, side: Skipping, bounds: Array) -> Rows:
    """Give the remaining columns their weights.

    Within a group, a column's number and its place among the weights differ by a constant.
    """
    rows, filled = graph.rows, graph.rows.first <= graph.rows.last
    assert rows.weights is not None
    require_memory(40 * int(bounds[-1]), "leaving out the banned columns", "ban fewer")
    distances = np.zeros(len(bounds) - 1, np.int64)
    groups = bounds[1:-1].searchsorted(rows.first, "right")
    distances[groups[filled]] = (rows.starts - rows.first)[filled]
    entries = np.arange(bounds[-1]) + np.repeat(distances, np.diff(bounds))
    weights = np.delete(rows.weights[np.clip(entries, 0, len(rows.weights) - 1)], side.skipped)
    if graph.line is not None:
        return replace(shrunk, weights=read_only(weights), starts=shrunk.first)
    new_bounds = side.before(bounds)
    twice = runs(np.repeat(new_bounds[:-1], 2), np.repeat(np.diff(new_bounds), 2))
    starts = shrunk.first + new_bounds[groups]
    return replace(shrunk, weights=read_only(weights[twice]), starts=starts)
