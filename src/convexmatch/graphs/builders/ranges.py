"""Turn ranges and points into a convex or circular graph, by finding each range's columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from convexmatch.errors import InputError, ItemError, option
from convexmatch.graphs.arrays.intervals import COLUMN_LIMIT, Intervals, Segments
from convexmatch.graphs.builders.range_arguments import OPEN_ENDS, Positions, Ranges
from convexmatch.graphs.builders.range_groups import Repeated, Shifted, disjoint_union
from convexmatch.graphs.builders.range_scale import (
    Scaled,
    as_positions,
    guard_margins,
    listed_twice,
    to_common_scale,
    warn_of_rounding,
)
from convexmatch.graphs.builders.range_weights import with_sums
from convexmatch.graphs.builders.validation import as_integers, private_rows, require_within_limit
from convexmatch.graphs.compact import CircularData, CompactData, ConvexData
from convexmatch.graphs.labels import Axis, GraphLabels, Groups, Selected, Ticks, VertexMap
from convexmatch.runtime.arrays import (
    EXACT_IN_FLOAT,
    Array,
    first_true,
    indptr_from_counts,
    is_time,
)
from convexmatch.runtime.decimals import Decimals
from convexmatch.runtime.sorting import BucketIndex, is_large, search, sort_keys, sort_values

R = TypeVar("R", bound=CompactData)


@dataclass(frozen=True)
class Placed:
    """Each range's first and last column, and the map from columns to the caller's points."""

    first: Array
    last: Array
    columns: VertexMap
    column_count: int | None = None
    group_starts: Array | None = None

    def build(self, kind: type[R], rows: Intervals, ranges: Ranges, axis: Axis) -> R:
        """Make a graph of the type `kind` from these columns and the finished rows."""
        if axis.points is None and axis.guard is None:  # the rows already give the bounds
            axis = replace(axis, bounds=None)
        labels = GraphLabels(VertexMap(ranges.row_labels), self.columns)
        return kind(rows, self.column_count, axis, labels=labels, group_starts=self.group_starts)


def place(ranges: Ranges) -> ConvexData:
    """Validate ranges on a line, and build their graph."""
    given = ranges.positions()
    low, high = given.low, given.high
    scaled = to_common_scale(ranges, given)
    if (row := first_true(scaled.low.exceeds(scaled.high))) is not None:
        raise ItemError(
            "row",
            row,
            f"the low end ({low[row]}) is above the high end ({high[row]}); swap them, "
            "or for a range that wraps around use a CircularGraph",
        )
    lows, highs, to_place, guard = [scaled.low], [scaled.high], ranges, None
    if scaled.guard is not None:
        below, above = guard_margins(scaled, ranges)
        lows.insert(0, scaled.low.plus(-below, saturate=True))
        highs.insert(0, scaled.high.plus(above, saturate=True))
        to_place, guard = listed_twice(ranges), scaled.unscaled(scaled.guard)[0]
    placed = place_ends(as_positions(lows, highs, scaled.points), to_place)
    first, last = placed.first, placed.last
    if ranges.closed == "neither":  # an open range of width 0 would get the length -1
        last = np.maximum(last, first - 1)
    count = len(low)
    rows = private_rows(first[:count], last[:count])
    if guard is not None:
        rows = replace(rows, usable=Segments.tidy(np.arange(count), first[count:], last[count:]))
    rows = with_sums(rows, ranges.row_weights, ranges.point_weights(), placed.columns)
    axis = Axis(low.dtype, (low, high), given.points, None, ranges.groups, ranges.title, guard)
    return placed.build(ConvexData, rows, ranges, axis)


def place_ends(given: Positions, ranges: Ranges) -> Placed:
    """Find the first column at or after each low end, and the last at or before each high end."""
    low, high, points = given
    if points is None:
        return _over_integers(low, high, ranges)
    if is_time(points):
        low, high, points = low.view(np.int64), high.view(np.int64), points.view(np.int64)
    groups = ranges.groups
    if groups is None:
        return _over_points(low, high, points, ranges)
    if groups.of_point is None:
        return _once_for_each_group(_over_points(low, high, points, ranges), groups)

    group_starts = indptr_from_counts(np.bincount(groups.of_point, minlength=groups.count))[:-1]
    spacing = _spacing_of_groups([low, high, points], groups.count)
    if spacing is None:
        placed = _sorted_by_group(_over_points(low, high, points, ranges), groups)
    else:
        shift = groups.of_row * spacing
        placed = _over_points(low + shift, high + shift, points + groups.of_point * spacing, ranges)
    return replace(placed, group_starts=group_starts)


def _over_integers(low: Array, high: Array, ranges: Ranges) -> Placed:
    columns = VertexMap()
    if is_time(low):
        columns = VertexMap(Ticks(low.dtype))
        low, high = low.view(np.int64), high.view(np.int64)
    remedy = f"give the points that the ranges may cover with {option('points')}"
    first = as_integers(low, "the low end", remedy).astype(np.int64, copy=False)
    last = as_integers(high, "the high end", remedy).astype(np.int64, copy=False)
    require_within_limit(first, "the low end")
    require_within_limit(last, "the high end")
    if OPEN_ENDS[ranges.closed].low:
        first = first + 1
    if OPEN_ENDS[ranges.closed].high:
        last = last - 1
    if ranges.groups is None:
        return Placed(first, last, columns)
    first, last, shifted = disjoint_union(first, last, ranges.groups, columns.labels)
    return Placed(first, last, shifted, None, shifted.group_starts)


def _over_points(low: Array, high: Array, points: Array, ranges: Ranges) -> Placed:
    """Place ranges on the points in ascending order, ignoring any groups."""
    ascending = sort_values(points)
    find: Callable[..., Array] = partial(search, ascending.keys)
    if len(points) > 1000 and is_large(low):
        find = BucketIndex.of(ascending.keys).search  # one index serves both ends
    open_ends = OPEN_ENDS[ranges.closed]
    first = _points_before(ascending.keys, find, low, ties=open_ends.low)
    stop = _points_before(ascending.keys, find, high, ties=not open_ends.high)
    return Placed(
        first, stop - 1, Selected(ascending.order, VertexMap(ranges.column_labels)), len(points)
    )


def _once_for_each_group(placed: Placed, groups: Groups) -> Placed:
    """Give every group its own copy of all the columns."""
    assert isinstance(placed.columns, Selected)
    count = len(placed.columns.order)
    shift = groups.of_row.astype(np.int64) * count
    return Placed(
        placed.first + shift,
        placed.last + shift,
        Repeated(placed.columns, groups.of_row),
        column_count=groups.count * count,
        group_starts=np.arange(groups.count) * count,
    )


def _sorted_by_group(placed: Placed, groups: Groups) -> Placed:
    """Renumber the columns so that each group's points are adjacent, in ascending order."""
    assert isinstance(placed.columns, Selected)
    assert groups.of_point is not None
    order, count = placed.columns.order, len(groups.of_point)
    by_group = sort_keys(groups.of_point[order].astype(np.int64) * count + np.arange(count))
    shift = groups.of_row.astype(np.int64) * count
    first = search(by_group.keys, placed.first + shift)
    stop = search(by_group.keys, placed.last + 1 + shift)
    return Placed(first, stop - 1, Selected(by_group.arrange(order), placed.columns.base), count)


def _spacing_of_groups(positions: list[Array], group_count: int) -> np.int64 | None:
    """Return a shift per group that separates integer positions, or None if none fits in int64."""
    if not all(len(values) and values.dtype.kind == "i" for values in positions):
        return None
    least = min(int(values.min()) for values in positions)
    span = max(int(values.max()) for values in positions) - least + 1
    return None if abs(least) + span * group_count > COLUMN_LIMIT else np.int64(span)


def _points_before(points: Array, find: Callable[..., Array], ends: Array, *, ties: bool) -> Array:
    """Count the sorted points below each end; with `ties`, at or below it.

    The count is exact even where floats are compared with integers.
    """
    if points.dtype.kind == ends.dtype.kind:
        return find(ends, after_ties=ties)
    largest = np.nextafter(2.0**63, 0)  # the largest float that fits in int64
    if points.dtype.kind == "i":
        rounded = np.floor(ends) if ties else np.ceil(ends)
        integers = np.clip(rounded, -largest, largest).astype(np.int64)
        return np.where(ends > largest, len(points), find(integers, after_ties=ties))
    nearest = np.minimum(ends.astype(np.float64), largest)
    if (np.abs(nearest) >= EXACT_IN_FLOAT).any():
        exact = nearest.astype(np.int64)
        overshot = exact > ends if ties else exact < ends
        nearest = np.where(overshot, np.nextafter(nearest, -np.inf if ties else np.inf), nearest)
    return find(nearest, after_ties=ties)


class _ReducedRanges(NamedTuple):
    """Ranges with both ends reduced modulo the period.

    `gap` is the period minus a range's length, which is 0 or less for a full circle. It is given
    only for `long_rows`, since the other ranges are sure to be shorter than the period.
    """

    low: Decimals
    high: Decimals
    long_rows: Array
    gap: Decimals


def place_on_circle(ranges: Ranges, period: Decimals) -> CircularData:
    """Build the graph of ranges modulo `period`. A range wraps if its low end is the higher."""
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
        rows = Intervals.plain(first, first + lengths - 1)
    else:
        rows = _with_usable(first, lengths, size[: len(given.low)])

    rows = with_sums(rows, ranges.row_weights, ranges.point_weights(), placed.columns, bounds)
    length, is_full = scaled.unscaled(scaled.period)[0], gaps[len(gaps) - len(rows) :] <= 0
    shown = scaled.unscaled(given.low), scaled.unscaled(given.high)
    if is_full.any():
        shown = np.where(is_full, 0 * length, shown[0]), np.where(is_full, length, shown[1])
    positions = None if points is None else scaled.unscaled(points)
    axis = Axis(shown[0].dtype, shown, positions, length, ranges.groups, ranges.title, guard)
    return placed.build(CircularData, rows, ranges, axis)


def _reduced(
    scaled: Scaled, period: Decimals, margins: Sequence[Decimals], unbounded: Array | None
) -> _ReducedRanges:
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
    return _ReducedRanges(low, high, rows, gap)


def _widened(arcs: _ReducedRanges, margins: Sequence[Decimals], period: Decimals) -> _ReducedRanges:
    """Extend the arcs by a guard at both ends."""
    below, above = margins
    # Both ends move downward, so that no sum can pass int64.
    low = arcs.low.plus(-below).modulo(period)
    high = arcs.high.plus(above.modulo(period).plus(-period)).modulo(period)
    gap = arcs.gap
    for margin in margins:
        gap = gap.plus(-(margin[arcs.long_rows] if len(margin) > 1 else margin), saturate=True)
    return _ReducedRanges(low, high, arcs.long_rows, gap)


def _gap_signs(arcs: _ReducedRanges) -> Array:
    """Return 1 for each arc that is shorter than the period, 0 if equal, and -1 if longer."""
    gap, error = arcs.gap.values, arcs.gap.error
    if error is not None and (at := first_true((error > 0) & (np.abs(gap) <= error))) is not None:
        warn_of_rounding(arcs.low.values[arcs.long_rows[at]])
    signs = np.ones(len(arcs.low), np.int8)
    signs[arcs.long_rows] = np.sign(gap).astype(np.int8)
    return signs


def _with_usable(first: Array, lengths: Array, size: Array) -> Intervals:
    """Build the rows of guarded arcs.

    The arrays list all arcs widened by the guard, and then all as given, which are the usable
    parts.
    """
    wide_first, given_first = first.reshape(2, -1)
    wide_length, given_length = lengths.reshape(2, -1)
    # A full circle may start anywhere, so let it start where its usable segment does.
    start = np.where((wide_length == size) & (given_length > 0), given_first, wide_first)
    usable_first = start + (given_first - start) % np.maximum(size, 1)
    usable = Segments.tidy(np.arange(len(start)), usable_first, usable_first + given_length - 1)
    return replace(Intervals.plain(start, start + wide_length - 1), usable=usable)


def _over_one_period(low: Array, high: Array, period: Any, ranges: Ranges) -> Placed:
    """Place ranges that have no points, so that every integer or tick of time is a column."""
    placed = place_ends(Positions(low, high, None), replace(ranges, groups=None))
    ticks = period / np.ones((), low.dtype) if low.dtype.kind == "m" else period
    groups = ranges.groups
    circles = 1 if groups is None else groups.count
    if ticks % 1 or int(ticks) * circles > COLUMN_LIMIT:
        raise InputError(f"the period {period} is fractional or too long; give {option('points')}")
    size = int(ticks)
    if groups is None:
        return replace(placed, column_count=size)
    firsts, sizes = np.zeros(circles, np.int64), np.full(circles, size)
    columns = Shifted(firsts, sizes, np.arange(circles), groups, placed.columns.labels)
    shift = columns.group_starts[groups.of_row]
    first, last = placed.first + shift, placed.last + shift
    return Placed(first, last, columns, size * circles, columns.group_starts)
