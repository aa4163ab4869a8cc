"""Place ranges that repeat with a period, such as shifts or compass sectors, on a circle."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from convexmatch.core.rows import COLUMN_LIMIT, Rows
from convexmatch.core.segments import Segments
from convexmatch.errors import InputError
from convexmatch.graphs.ranges.common_scale import (
    Scaled,
    as_positions,
    to_common_scale,
    warn_of_rounding,
)
from convexmatch.graphs.ranges.given import Positions, Ranges
from convexmatch.graphs.ranges.groups import Shifted
from convexmatch.graphs.ranges.guards import guard_margins, listed_twice
from convexmatch.graphs.ranges.line import Placed, place_ends
from convexmatch.graphs.ranges.sums import with_sums
from convexmatch.records.axis import Axis
from convexmatch.records.compact import CircularRecord
from convexmatch.runtime.arrays import Array, first_true
from convexmatch.runtime.decimals import Decimals


class _Arcs(NamedTuple):
    """Ranges with both ends reduced modulo the period.

    `gap` is the period minus a range's length, which is 0 or less for a full circle. It is given
    only for `long_rows`, since the other ranges are sure to be shorter than the period.
    """

    low: Decimals
    high: Decimals
    long_rows: Array
    gap: Decimals


def place_on_circle(ranges: Ranges, period: Decimals) -> CircularRecord:
    """Place ranges whose positions count modulo `period`. One wraps if its low end is higher."""
    scaled = to_common_scale(ranges, ranges.positions(), period)
    assert scaled.period is not None
    margins = () if scaled.guard is None else guard_margins(scaled, ranges)
    given = _reduced(scaled, scaled.period, margins, ranges.unbounded)
    arcs, to_place, guard = [given], ranges, None
    if scaled.guard is not None:
        arcs.insert(0, _widened(given, margins, scaled.period))
        to_place, guard = listed_twice(ranges), scaled.unscaled(scaled.guard)[0]
    points = None if scaled.points is None else scaled.points.modulo(scaled.period)
    lows, highs = [arc.low for arc in arcs], [arc.high for arc in arcs]
    low, high, positions = as_positions(lows, highs, points, scaled.period)
    if positions is None:
        placed = _over_one_period(low, high, scaled.period.values[0], to_place)
    else:
        placed = place_ends(Positions(low, high, positions), to_place)
    gaps = np.concatenate([_gap_signs(arc) for arc in arcs])

    bounds = np.r_[0 if placed.group_starts is None else placed.group_starts, placed.column_count]
    circle = np.zeros(len(low), np.int64) if to_place.groups is None else to_place.groups.of_row
    start, size = bounds[circle], np.diff(bounds)[circle]
    wraps = (gaps <= 0) | (low > high)
    lengths = placed.last - placed.first + 1 + np.where(wraps, size, 0)
    lengths = np.where(gaps < 0, size, np.clip(lengths, 0, size))
    first = np.where(placed.first < start + size, placed.first, start)
    first[lengths == 0] = 0
    if guard is None:
        rows = Rows.plain(first, first + lengths - 1)
    else:
        rows = _with_usable(first, lengths, size[: len(given.low)])

    rows = with_sums(rows, ranges.row_weights, ranges.point_weights(), placed.columns, bounds)
    length, is_full = scaled.unscaled(scaled.period)[0], gaps[len(gaps) - len(rows) :] <= 0
    shown = scaled.unscaled(given.low), scaled.unscaled(given.high)
    if is_full.any():
        shown = np.where(is_full, 0 * length, shown[0]), np.where(is_full, length, shown[1])
    positions = None if points is None else scaled.unscaled(points)
    axis = Axis(shown[0].dtype, shown, positions, length, ranges.groups, ranges.title, guard)
    return placed.record(CircularRecord, rows, ranges, axis)


def _reduced(
    scaled: Scaled, period: Decimals, margins: Sequence[Decimals], unbounded: Array | None
) -> _Arcs:
    low, high = scaled.low.modulo(period), scaled.high.modulo(period)
    wraps = scaled.low.exceeds(scaled.high)
    # An estimate in floats, with a wide allowance for rounding, spares most rows the exact sums.
    lowest, highest = (ends.values / period.values for ends in (scaled.low, scaled.high))
    reach = sum(margin.values / period.values for margin in margins)
    may_be_long = wraps | (highest - lowest + reach + 1e-9 * np.abs(lowest) > 0.99)
    rows = np.flatnonzero(may_be_long if unbounded is None else may_be_long | unbounded)

    length = scaled.high[rows].plus(-scaled.low[rows], saturate=True)
    length = length.replaced(wraps[rows], high[rows].plus(-low[rows]).modulo(period))
    gap = period.plus(-length)
    if unbounded is not None:
        gap = gap.replaced(unbounded[rows], -period)
    return _Arcs(low, high, rows, gap)


def _widened(arcs: _Arcs, margins: Sequence[Decimals], period: Decimals) -> _Arcs:
    """Extend the arcs by a guard at both ends."""
    below, above = margins
    # Both ends move downward, so that no sum can pass int64.
    low = arcs.low.plus(-below).modulo(period)
    high = arcs.high.plus(above.modulo(period).plus(-period)).modulo(period)
    gap = arcs.gap
    for margin in margins:
        gap = gap.plus(-(margin[arcs.long_rows] if len(margin) > 1 else margin), saturate=True)
    return _Arcs(low, high, arcs.long_rows, gap)


def _gap_signs(arcs: _Arcs) -> Array:
    """Return 1 for each arc that is shorter than the period, 0 if equal, and -1 if longer."""
    gap, error = arcs.gap.values, arcs.gap.error
    if error is not None and (at := first_true((error > 0) & (np.abs(gap) <= error))) is not None:
        warn_of_rounding(arcs.low.values[arcs.long_rows[at]])
    signs = np.ones(len(arcs.low), np.int8)
    signs[arcs.long_rows] = np.sign(gap).astype(np.int8)
    return signs


def _with_usable(first: Array, lengths: Array, size: Array) -> Rows:
    """Build the rows of guarded arcs.

    The arrays list all arcs widened by the guard, and then all as given, which are the usable
    parts.
    """
    wide_first, given_first = first.reshape(2, -1)
    wide_length, given_length = lengths.reshape(2, -1)
    # A full circle may start anywhere, and so starts where its usable segment does.
    start = np.where((wide_length == size) & (given_length > 0), given_first, wide_first)
    usable_first = start + (given_first - start) % np.maximum(size, 1)
    usable = Segments.tidy(np.arange(len(start)), usable_first, usable_first + given_length - 1)
    return replace(Rows.plain(start, start + wide_length - 1), usable=usable)


def _over_one_period(low: Array, high: Array, period: Any, ranges: Ranges) -> Placed:
    """Place ranges that have no points, so that every integer or tick of time is a column."""
    placed = place_ends(Positions(low, high, None), replace(ranges, groups=None))
    ticks = period / np.ones((), low.dtype) if low.dtype.kind == "m" else period
    groups = ranges.groups
    circles = 1 if groups is None else groups.count
    if ticks % 1 or int(ticks) * circles > COLUMN_LIMIT:
        raise InputError(f"the period {period} is fractional or too long; give --points")
    size = int(ticks)
    if groups is None:
        return replace(placed, column_count=size)
    firsts, sizes = np.zeros(circles, np.int64), np.full(circles, size)
    columns = Shifted(firsts, sizes, np.arange(circles), groups, placed.columns.labels)
    shift = columns.group_starts[groups.of_row]
    first, last = placed.first + shift, placed.last + shift
    return Placed(first, last, columns, size * circles, columns.group_starts)
