"""Place ranges that repeat with a period, such as shifts or compass sectors, on a circle."""

from dataclasses import replace
from typing import Any

import numpy as np

from convexmatch.core.rows import COLUMN_LIMIT, Rows
from convexmatch.errors import InputError
from convexmatch.graphs.ranges.groups import Shifted
from convexmatch.graphs.ranges.line import Placed, Ranges, column_weights, comparable, place_ends
from convexmatch.graphs.ranges.sums import with_sums
from convexmatch.graphs.records import CircularRecord
from convexmatch.graphs.units import Units
from convexmatch.runtime.arrays import Array


def place_on_circle(ranges: Ranges, period: Any) -> CircularRecord:
    """Positions count modulo `period`. A range wraps if its low end is above its high end."""
    low, high, points = comparable(ranges)
    fits = low.dtype.kind == "m" or np.abs(np.r_[low, high, 0]).max() < 2**62
    turns = high - low if fits and low.dtype.kind != "f" else high.astype(np.longdouble) - low
    whole, beyond = turns >= period, turns > period
    low, high = _within(low, period), _within(high, period)
    if points is None:
        placed = _over_one_period(low, high, period, ranges)
    else:
        points = _within(points, period)
        placed = place_ends(low, high, points, ranges)
    bounds = np.r_[0 if placed.group_starts is None else placed.group_starts, placed.column_count]
    circle = np.zeros(len(low), np.int64) if ranges.groups is None else ranges.groups.of_row
    start, size = bounds[circle], np.diff(bounds)[circle]
    lengths = placed.last - placed.first + 1 + (whole | (low > high)) * size
    lengths = np.where(beyond, size, np.clip(lengths, 0, size))
    first = np.where(placed.first < start + size, placed.first, start) * (lengths > 0)
    rows = Rows.plain(first, first + lengths - 1)
    rows = with_sums(rows, ranges.row_weights, column_weights(ranges), placed.columns, bounds)
    ends = np.where(whole, 0 * period, low), np.where(whole, period, high)
    units = Units(low.dtype, ends, points, period, ranges.groups, ranges.title)
    return placed.record(CircularRecord, rows, ranges, units)


def _within(values: Array, period: Any) -> Array:
    """Division is slow, and most values need none."""
    inside = len(values) and values.min() >= 0 * period and values.max() < period
    return values.astype(np.result_type(values, period), copy=False) if inside else values % period


def _over_one_period(low: Array, high: Array, period: Any, ranges: Ranges) -> Placed:
    placed = place_ends(low, high, None, replace(ranges, groups=None))
    size = period / np.ones((), low.dtype) if low.dtype.kind == "m" else period
    count = 1 if ranges.groups is None else ranges.groups.count
    if size % 1 or int(size) * count > COLUMN_LIMIT:
        raise InputError(f"the period {period} is fractional or too long; give --points")
    placed = replace(placed, column_count=int(size) * count)
    if ranges.groups is None:
        return placed
    zeros = np.zeros(count, np.int64)
    columns = Shifted(
        zeros, zeros + int(size), np.arange(count), ranges.groups, placed.columns.labels
    )
    shift = columns.group_starts[ranges.groups.of_row]
    return Placed(
        placed.first + shift,
        placed.last + shift,
        columns,
        placed.column_count,
        columns.group_starts,
    )
