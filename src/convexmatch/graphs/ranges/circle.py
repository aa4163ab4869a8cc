"""Place ranges that repeat with a period, such as shifts or compass sectors, on a circle."""

from dataclasses import replace
from typing import Any

import numpy as np

from convexmatch.core.rows import COLUMN_LIMIT, Rows
from convexmatch.core.segments import Segments
from convexmatch.errors import InputError
from convexmatch.graphs.ranges.given import Positions, Ranges
from convexmatch.graphs.ranges.groups import Shifted
from convexmatch.graphs.ranges.guards import as_guard, guarded, widened
from convexmatch.graphs.ranges.line import Placed, place_ends
from convexmatch.graphs.ranges.sums import with_sums
from convexmatch.records.axis import Axis
from convexmatch.records.compact import CircularRecord
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.decimals import rounded_like


def place_on_circle(ranges: Ranges, period: Any) -> CircularRecord:
    """Place ranges whose positions count modulo `period`. One wraps if its low end is higher."""
    given = ranges.positions()
    count = len(given.low)
    guard = as_guard(ranges.guard, given.low)
    to_place = ranges
    if guard is not None:
        unwrapped = np.where(given.low > given.high, widened(given.high, period), given.high)
        given, to_place = guarded(given._replace(high=unwrapped), ranges, guard)
    widths = _widths(given.low, given.high)
    full_circle = widths >= period
    low, high = _within(given.low, period), _within(given.high, period)
    if given.points is None:
        points = None
        placed = _over_one_period(low, high, period, to_place)
    else:
        points = _within(given.points, period)
        placed = place_ends(Positions(low, high, points), to_place)

    bounds = np.r_[0 if placed.group_starts is None else placed.group_starts, placed.column_count]
    circle = np.zeros(len(low), np.int64) if to_place.groups is None else to_place.groups.of_row
    start, size = bounds[circle], np.diff(bounds)[circle]
    wraps = full_circle | (low > high)
    lengths = placed.last - placed.first + 1 + np.where(wraps, size, 0)
    lengths = np.where(widths > period, size, np.clip(lengths, 0, size))
    first = np.where(placed.first < start + size, placed.first, start)
    first[lengths == 0] = 0
    if guard is None:
        rows = Rows.plain(first, first + lengths - 1)
    else:
        rows = _with_usable(first, lengths, size[:count])
        low, high, full_circle = low[count:], high[count:], full_circle[count:]

    rows = with_sums(rows, ranges.row_weights, ranges.point_weights(), placed.columns, bounds)
    shown = np.where(full_circle, 0 * period, low), np.where(full_circle, period, high)
    axis = Axis(low.dtype, shown, points, period, ranges.groups, ranges.title, guard)
    return placed.record(CircularRecord, rows, ranges, axis)


def _widths(low: Array, high: Array) -> Array:
    """`high - low`, with no overflow and as little rounding as can be."""
    small_integers = low.dtype.kind == "i" and np.abs(np.r_[low, high, 0]).max() < 2**62
    if not (small_integers or low.dtype.kind == "m"):
        high = high.astype(np.longdouble)
    widths: Array = high - low
    return widths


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


def _within(values: Array, period: Any) -> Array:
    """The values modulo the period, as if in decimal: 370.1 is 10.1 on a circle of 360."""
    if len(values) and values.min() >= 0 * period and values.max() < period:  # division is slow
        return values.astype(np.result_type(values, period), copy=False)
    rest: Array = values % period
    return rounded_like(rest, values, np.array([period])) if rest.dtype.kind == "f" else rest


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
