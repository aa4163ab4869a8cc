"""Apply pins and bans to a graph.

Pins and bans only make edges unusable: a pin rules out every edge that conflicts with it.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from convexmatch.errors import InputError
from convexmatch.graphs.arrays.answers import NO_EDGES, Edges
from convexmatch.graphs.arrays.circular_arcs import CircularArcs
from convexmatch.graphs.arrays.intervals import Intervals, Segments
from convexmatch.graphs.base import Exclusions, GraphData
from convexmatch.graphs.compact import CompactData
from convexmatch.graphs.conflicts import conflicts
from convexmatch.graphs.convert import to_edge_list
from convexmatch.graphs.describe import describe_pair, why_no_edge
from convexmatch.graphs.edge_list import EdgeListData
from convexmatch.graphs.exclusions import exclusions_after
from convexmatch.graphs.labels import Skipping
from convexmatch.graphs.lookup import ANY, NO_PAIRS, UncheckedPairs
from convexmatch.runtime.arrays import Array, concat_ranges, distinct, first_true, read_only
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import lookup, search

_FEW_CUTS, _CUTS_PER_ROW = 200_000, 4


def without_columns(graph: CompactData, banned: Array) -> tuple[CompactData, Skipping]:
    """Remove the sorted `banned` columns. Return the graph, and the map of its new columns."""
    column_map = Skipping(graph.labels.columns, banned)
    rows, bounds = graph.rows, graph.bounds
    new_bounds = column_map.before(bounds)

    def moved(segments: Segments) -> tuple[Array, Array]:
        first, stop = segments.first.astype(np.int64), segments.last.astype(np.int64) + 1
        if graph.intervals is not None:
            return column_map.before(first), column_map.before(stop) - 1
        circle = CircularArcs(rows, bounds).circle[segments.row]
        end = bounds[circle + 1]
        size, new_size = np.diff(bounds)[circle], np.diff(new_bounds)[circle]

        def unrolled(places: Array) -> Array:
            wraps = places > end
            ids: Array = column_map.before(places - wraps * size) + wraps * new_size
            return ids

        # A row whose first column was removed may now start in the second lap.
        shift = (column_map.before(rows.first[segments.row]) == new_bounds[circle + 1]) * new_size
        return unrolled(first) - shift, unrolled(stop) - shift - 1

    first, last = moved(Segments(np.arange(len(rows)), rows.first, rows.last))
    usable = Segments.tidy(rows.segments.row, *moved(rows.segments))
    shrunk = replace(rows, first=first, last=last, usable=usable)
    if rows.weights is not None:
        shrunk = _with_column_weights(shrunk, graph, column_map, bounds)
    pins = graph.pins and Edges(graph.pins.rows, column_map.before(graph.pins.columns))
    if (exclusions := graph.exclusions) is not None:
        out_rows, out_columns = exclusions.pinned_out
        is_gone = np.isin(out_columns, banned)
        exclusions = Exclusions(
            np.r_[exclusions.banned_rows, out_rows[is_gone]],
            Edges(out_rows[~is_gone], column_map.before(out_columns[~is_gone])),
        )
    smaller = replace(
        graph,
        rows=shrunk,
        pins=pins,
        exclusions=exclusions,
        labels=replace(graph.labels, columns=column_map),
        column_count=None if graph.column_count is None else int(new_bounds[-1]),
        group_starts=None if graph.group_starts is None else new_bounds[:-1],
    )
    return smaller, column_map


def _with_column_weights(
    shrunk: Intervals, graph: CompactData, column_map: Skipping, bounds: Array
) -> Intervals:
    """Give the remaining columns their weights.

    Within a group, a column's number and its position in the weights differ by a constant.
    """
    rows, filled = graph.rows, graph.rows.first <= graph.rows.last
    assert rows.weights is not None
    require_memory(40 * int(bounds[-1]), "leaving out the banned columns", "ban fewer")
    distances = np.zeros(len(bounds) - 1, np.int64)
    groups = bounds[1:-1].searchsorted(rows.first, "right")
    distances[groups[filled]] = (rows.starts - rows.first)[filled]
    entries = np.arange(bounds[-1]) + np.repeat(distances, np.diff(bounds))
    weights = np.delete(
        rows.weights[np.clip(entries, 0, len(rows.weights) - 1)], column_map.skipped
    )
    if graph.intervals is not None:
        return replace(shrunk, weights=read_only(weights), starts=shrunk.first)
    new_bounds = column_map.before(bounds)
    twice = concat_ranges(np.repeat(new_bounds[:-1], 2), np.repeat(np.diff(new_bounds), 2))
    starts = shrunk.first + new_bounds[groups]
    return replace(shrunk, weights=read_only(weights[twice]), starts=starts)


def restricted(graph: GraphData, pins: UncheckedPairs, bans: UncheckedPairs) -> GraphData:
    """Return the graph in which every matching contains the pins and no banned edge."""
    if not len(pins.rows) and not len(bans.rows):
        return graph
    result = banned = _restricted(graph, pins, bans)
    if len(pins.rows):
        banned = _restricted(graph, NO_PAIRS, bans) if len(bans.rows) else graph
    return replace(result, exclusions=exclusions_after(graph, banned, result))


def _restricted(graph: GraphData, pins: UncheckedPairs, bans: UncheckedPairs) -> GraphData:
    pins = _with_earlier(graph, pins)
    _check_pins(graph, pins, bans)
    pinned = Edges(pins.rows, pins.columns) if len(pins.rows) else None
    if not isinstance(graph, CompactData):
        listed = to_edge_list(graph)
        return replace(listed, usable=_usable_edges(listed, pins, bans), pins=pinned)
    banned = distinct(bans.columns[bans.rows == ANY])
    if _would_be_cut_up(graph, banned):
        graph, column_map = without_columns(graph, banned)
        others = ~np.isin(bans.columns, banned)
        columns = np.where(bans.columns == ANY, ANY, column_map.before(bans.columns))
        bans = UncheckedPairs(bans.rows[others], columns[others], str)
        pins = replace(pins, columns=column_map.before(pins.columns))
        pinned = pinned and Edges(pins.rows, pins.columns)
    rows = replace(graph.rows, usable=_usable_segments(graph, pins, bans))
    return replace(graph, rows=rows, pins=pinned)


def _would_be_cut_up(graph: CompactData, banned: Array) -> bool:
    """Return whether banning these columns would cut the rows into too many segments.

    The limit is 200,000 cuts and 4 more for each row. Below it, banned columns stay in the graph,
    so that pictures and messages can show them.
    """
    rows, arrays = graph.rows, graph.arrays
    if not len(banned) or (rows.weights is not None and rows.row_weights is None):
        return False
    if (
        graph.intervals is None
        and (np.diff(search(banned, graph.bounds)) == np.diff(graph.bounds)).any()
    ):
        return False  # a circle must keep a column
    held = arrays.split(rows.segments)
    cuts = search(banned, held.last, after_ties=True) - search(banned, held.first)
    return bool(cuts.sum() > _FEW_CUTS + _CUTS_PER_ROW * len(rows))


def _with_earlier(graph: GraphData, pins: UncheckedPairs) -> UncheckedPairs:
    """Return the graph's own pins followed by the new ones, without repeats."""
    earlier = graph.pins or NO_EDGES
    rows = np.r_[earlier.rows, pins.rows].astype(np.int64)
    columns = np.r_[earlier.columns, pins.columns].astype(np.int64)
    _, first_mentions = np.unique([rows, columns], axis=1, return_index=True)
    kept = np.sort(first_mentions)

    def show(pin: int) -> str:
        place = kept[pin]
        if place < len(earlier.rows):
            return describe_pair(graph, rows[place], columns[place])
        return pins.show(place - len(earlier.rows))

    return UncheckedPairs(rows[kept], columns[kept], show)


def require_edges(graph: GraphData, pairs: UncheckedPairs, noun: str) -> None:
    """Raise unless each of the pairs is an edge."""
    is_edge = graph.edge_status(pairs.rows, pairs.columns).is_edge
    if (at := first_true(~is_edge)) is not None:
        raise InputError(
            f"{noun} {pairs.show(at)} is not an edge: {why_no_edge(graph)}; correct it"
        )


def _check_pins(graph: GraphData, pins: UncheckedPairs, bans: UncheckedPairs) -> None:
    require_edges(graph, pins, "the pin")
    status = graph.edge_status(pins.rows, pins.columns)
    for first, second in conflicts(graph, pins.rows, pins.columns, 1):
        raise InputError(
            f"the pins {pins.show(first)} and {pins.show(second)} interfere; remove one of them"
        )
    if (pin := first_true(~status.usable)) is not None:
        raise InputError(
            f"the pin {pins.show(pin)} lies in a guard, or was banned before; remove it"
        )
    banned = _pin_under_each_ban(pins, bans)
    if (ban := first_true(banned >= 0)) is not None:
        raise InputError(
            f"the pin {pins.show(banned[ban])} is banned by {bans.show(ban)}; remove one of them"
        )


def _pin_under_each_ban(pins: UncheckedPairs, bans: UncheckedPairs) -> Array:
    """Return the index of the pin that each ban forbids, or -1.

    There is at most one, because pins that do not conflict share no row and no column.
    """
    in_row = lookup(pins.rows, bans.rows)
    in_column = lookup(pins.columns, bans.columns)
    column_fits = (bans.columns == ANY) | (in_row == in_column)
    return np.where(bans.rows == ANY, in_column, np.where(column_fits, in_row, -1))


def _usable_edges(graph: EdgeListData[Any], pins: UncheckedPairs, bans: UncheckedPairs) -> Array:
    augmented = graph.augmented_graph
    pinned = np.zeros(augmented.vertex_count, bool)
    pinned_rows, pinned_columns = graph.in_arrays(pins.rows, pins.columns)
    pinned[pinned_rows] = pinned[pinned_columns + augmented.column_start] = True

    blocked = np.zeros(augmented.vertex_count, bool)
    blocked[augmented.u[pinned[augmented.v]]] = True
    blocked[augmented.v[pinned[augmented.u]]] = True
    usable: Array = ~(blocked[augmented.u] | blocked[augmented.v])[: graph.edge_count]
    rows, columns = graph.edges.ends()
    usable &= ~np.isin(rows, bans.rows[bans.columns == ANY])
    usable &= ~np.isin(columns, bans.columns[bans.rows == ANY])
    banned_edges = graph.edges.index.locate(bans.rows, bans.columns)
    usable[banned_edges[banned_edges >= 0]] = False
    usable[graph.edges.index.find(pins.rows, pins.columns)] = True
    if graph.usable is not None:
        usable &= graph.usable
    return usable


def _usable_segments(graph: CompactData, pins: UncheckedPairs, bans: UncheckedPairs) -> Segments:
    arrays = graph.arrays
    whole_rows = arrays.split(graph.rows.whole_segments)
    usable = arrays.split(graph.rows.segments)

    # A pin blocks the rows that contain its column, and the columns that its row contains.
    pinned_columns = np.sort(pins.columns)
    pins_before = search(pinned_columns, whole_rows.first)
    holds_pin = pins_before < search(pinned_columns, whole_rows.last, after_ties=True)
    blocked_rows = np.zeros(graph.row_count, bool)
    blocked_rows[whole_rows.row[holds_pin]] = True
    blocked_rows[bans.rows[bans.columns == ANY]] = True
    pinned_rows = whole_rows.select(np.isin(whole_rows.row, pins.rows))
    banned_columns = bans.columns[bans.rows == ANY]

    usable = usable.select(~blocked_rows[usable.row])
    usable = usable.without_edges(bans.rows, bans.columns)
    usable = usable.without_columns(
        np.r_[pinned_rows.first, banned_columns], np.r_[pinned_rows.last, banned_columns]
    )
    row = np.r_[usable.row, pins.rows]
    first = np.r_[usable.first, pins.columns]
    last = np.r_[usable.last, pins.columns]
    shift = arrays.unrolled(row, first) - first
    return Segments.tidy(row, first + shift, last + shift)
