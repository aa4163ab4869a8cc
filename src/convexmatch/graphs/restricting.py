"""Pins and bans. Both only make edges unusable: a pin, all those that clash with it."""

import numbers
from dataclasses import replace
from typing import Any

import numpy as np

from convexmatch.check.clashes import clashes
from convexmatch.check.matching import Claim
from convexmatch.core.pairs import NO_EDGES, Edges
from convexmatch.core.segments import Segments
from convexmatch.errors import InputError
from convexmatch.graphs.banned_columns import without_columns
from convexmatch.records.base import GraphRecord
from convexmatch.records.compact import CompactRecord
from convexmatch.records.listed import ListedRecord
from convexmatch.records.sides import MISSING, Skipping
from convexmatch.runtime.arrays import Array, distinct, first_true
from convexmatch.runtime.sorting import lookup, search

ANY = MISSING - 1  # in a ban, every row or every column
_FEW_CUTS, _CUTS_FOR_A_ROW = 200_000, 4


def restricted(graph: GraphRecord, pins: Claim, bans: Claim) -> GraphRecord:
    """The graph in which every matching holds the pins, and no banned edge."""
    if not len(pins.rows) and not len(bans.rows):
        return graph
    pins = _with_earlier(graph, pins)
    _check_pins(graph, pins, bans)
    pinned = Edges(pins.rows, pins.columns) if len(pins.rows) else None
    if not isinstance(graph, CompactRecord):
        listed = graph.by_edges()
        return replace(listed, usable=_usable_edges(listed, pins, bans), pins=pinned)
    banned = distinct(bans.columns[bans.rows == ANY])
    if _would_be_cut_up(graph, banned):
        graph, side = without_columns(graph, banned)
        others = ~np.isin(bans.columns, banned)
        columns = np.where(bans.columns == ANY, ANY, side.before(bans.columns))
        bans = Claim(bans.rows[others], columns[others], str)
        pins = replace(pins, columns=side.before(pins.columns))
        pinned = pinned and Edges(pins.rows, pins.columns)
    rows = replace(graph.rows, usable=_usable_segments(graph, pins, bans))
    return replace(graph, rows=rows, pins=pinned)


def kept_apart(graph: GraphRecord, distance: int, near: Claim) -> GraphRecord:
    """Return the graph in which pairs are this many edges apart, with `near` pairs as edges too."""
    if isinstance(distance, bool) or not isinstance(distance, numbers.Integral) or distance < 2:
        raise InputError(f"--distance is {distance!r}; give a whole number of edges, 2 or more")
    if distance == 2 and not len(near.rows):
        return graph
    if isinstance(graph.column_side, Skipping):
        flag = "--near" if distance == 2 else "--distance"
        raise InputError(f"so many columns are banned that {flag} cannot be kept; ban fewer")
    whole = graph.by_edges()
    apart = replace(whole, distance=max(int(distance), whole.distance), pins=None)
    if len(near.rows):
        apart = replace(apart, near=_with_near(graph, whole, near))
    rows, columns = whole.pins or NO_EDGES
    pins = Claim(rows, columns, lambda pin: whole.describe(rows[pin], columns[pin]))
    return restricted(apart, pins, Claim(*NO_EDGES, str))


def _with_near(graph: GraphRecord, listed: GraphRecord, near: Claim) -> Edges:
    """Return the graph's own near pairs and then the new ones, in the ids of its list of edges."""
    rows, columns = near.rows, near.columns
    if (pair := first_true(columns == MISSING)) is not None:
        raise InputError(f"the near pair {near.show(pair)} has no such column; correct it")
    if listed is not graph:  # a column that no row holds is in nobody's way
        rows, columns = listed.ids(*graph.vertex_indices(rows, columns))
        rows, columns = rows[columns != MISSING], columns[columns != MISSING]
    earlier = listed.near or NO_EDGES
    return Edges(np.r_[earlier.rows, rows], np.r_[earlier.columns, columns])


def _would_be_cut_up(graph: CompactRecord, banned: Array) -> bool:
    """Whether cutting columns out of every row that holds them would take far more than the input.

    Short of that, a banned column stays in the graph, for pictures and messages to show.
    """
    rows, arrays = graph.rows, graph.arrays
    if not len(banned) or (rows.weights is not None and rows.row_weights is None):
        return False
    if (
        graph.line is None
        and (np.diff(search(banned, graph.bounds)) == np.diff(graph.bounds)).any()
    ):
        return False  # a circle must keep a column
    held = arrays.split(rows.segments)
    cuts = search(banned, held.last, after_ties=True) - search(banned, held.first)
    return bool(cuts.sum() > _FEW_CUTS + _CUTS_FOR_A_ROW * len(rows))


def _with_earlier(graph: GraphRecord, pins: Claim) -> Claim:
    """The graph's own pins and then the new ones, each once."""
    earlier = graph.pins or NO_EDGES
    rows = np.r_[earlier.rows, pins.rows].astype(np.int64)
    columns = np.r_[earlier.columns, pins.columns].astype(np.int64)
    _, first_mentions = np.unique([rows, columns], axis=1, return_index=True)
    kept = np.sort(first_mentions)

    def show(pin: int) -> str:
        place = kept[pin]
        if place < len(earlier.rows):
            return graph.describe(rows[place], columns[place])
        return pins.show(place - len(earlier.rows))

    return Claim(rows[kept], columns[kept], show)


def _check_pins(graph: GraphRecord, pins: Claim, bans: Claim) -> None:
    status = graph.edge_status(pins.rows, pins.columns)
    if (pin := first_true(~status.is_edge)) is not None:
        raise InputError(f"the pin {pins.show(pin)} is no edge: {graph.why_no_edge}; correct it")
    for one, other in clashes(graph.arrays, pins.rows, pins.columns, 1):
        raise InputError(
            f"the pins {pins.show(one)} and {pins.show(other)} interfere; remove one of them"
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


def _pin_under_each_ban(pins: Claim, bans: Claim) -> Array:
    """Return the index of the pin that each ban forbids, or -1.

    There is one at most, as pins that do not interfere share no row and no column.
    """
    in_row = lookup(pins.rows, bans.rows)
    in_column = lookup(pins.columns, bans.columns)
    column_fits = (bans.columns == ANY) | (in_row == in_column)
    return np.where(bans.rows == ANY, in_column, np.where(column_fits, in_row, -1))


def _usable_edges(graph: ListedRecord[Any], pins: Claim, bans: Claim) -> Array:
    network = graph.network
    pinned = np.zeros(network.vertex_count, bool)
    pinned[pins.rows] = True
    pinned[pins.columns + network.column_start] = True

    blocked = np.zeros(network.vertex_count, bool)
    blocked[network.one[pinned[network.other]]] = True
    blocked[network.other[pinned[network.one]]] = True
    usable: Array = ~(blocked[network.one] | blocked[network.other])[: graph.edge_count]
    rows, columns = graph.edges.ends()
    usable &= ~np.isin(rows, bans.rows[bans.columns == ANY])
    usable &= ~np.isin(columns, bans.columns[bans.rows == ANY])
    banned_edges = graph.edges.index.locate(bans.rows, bans.columns)
    usable[banned_edges[banned_edges >= 0]] = False
    usable[graph.edges.index.find(pins.rows, pins.columns)] = True
    if graph.usable is not None:
        usable &= graph.usable
    return usable


def _usable_segments(graph: CompactRecord, pins: Claim, bans: Claim) -> Segments:
    arrays = graph.arrays
    whole_rows = arrays.split(graph.rows.whole_segments)
    usable = arrays.split(graph.rows.segments)

    # A pin blocks the rows that hold its column, and the columns that its row holds.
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
