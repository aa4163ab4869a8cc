"""Place ranges on the columns that they cover."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from convexmatch.core.rows import COLUMN_LIMIT, Rows
from convexmatch.core.segments import Segments
from convexmatch.errors import ItemError
from convexmatch.graphs.ranges.common_scale import as_positions, to_common_scale
from convexmatch.graphs.ranges.given import OPEN_ENDS, Positions, Ranges
from convexmatch.graphs.ranges.groups import Repeated, side_by_side
from convexmatch.graphs.ranges.guards import guard_margins, listed_twice
from convexmatch.graphs.ranges.sums import with_sums
from convexmatch.graphs.validation import as_integers, private_rows, require_within_limit
from convexmatch.records.axis import Axis, Groups
from convexmatch.records.compact import CompactRecord, ConvexRecord
from convexmatch.records.sides import Selected, Side, Ticks
from convexmatch.runtime.arrays import EXACT_IN_FLOAT, Array, first_true, is_time, offsets_of
from convexmatch.runtime.bucket_index import BucketIndex
from convexmatch.runtime.sorting import is_large, search, sort_keys, sort_values

R = TypeVar("R", bound=CompactRecord)

_GIVE_POINTS = "give the points that the ranges may cover with --points"


@dataclass(frozen=True)
class Placed:
    """Rows over numbered columns, and the way back to the caller's points."""

    first: Array
    last: Array
    columns: Side
    column_count: int | None = None
    group_starts: Array | None = None

    def record(self, kind: type[R], rows: Rows, ranges: Ranges, axis: Axis) -> R:
        """The graph of these columns and some finished rows."""
        if axis.points is None and axis.guard is None:  # the rows show the bounds
            axis = replace(axis, bounds=None)
        row_side = Side(ranges.row_labels)
        return kind(
            rows, self.column_count, axis, row_side, self.columns, group_starts=self.group_starts
        )


def place(ranges: Ranges) -> ConvexRecord:
    """Validate ranges and find the columns and the edge weights of each."""
    given = ranges.positions()
    low, high = given.low, given.high
    scaled = to_common_scale(ranges, given)
    if (row := first_true(scaled.low.exceeds(scaled.high))) is not None:
        raise ItemError(
            "row",
            row,
            f"the low end ({low[row]}) is above the high end ({high[row]}); swap them, "
            "or for a range that wraps round use a CircularGraph",
        )
    lows, highs, to_place, guard = [scaled.low], [scaled.high], ranges, None
    if scaled.guard is not None:
        below, above = guard_margins(scaled, ranges)
        lows.insert(0, scaled.low.plus(-below, saturate=True))
        highs.insert(0, scaled.high.plus(above, saturate=True))
        to_place, guard = listed_twice(ranges), scaled.unscaled(scaled.guard)[0]
    placed = place_ends(as_positions(lows, highs, scaled.points), to_place)
    first, last = placed.first, placed.last
    if ranges.closed == "neither":  # a range of no width would end before it is empty
        last = np.maximum(last, first - 1)
    count = len(low)
    rows = private_rows(first[:count], last[:count])
    if guard is not None:
        rows = replace(rows, usable=Segments.tidy(np.arange(count), first[count:], last[count:]))
    rows = with_sums(rows, ranges.row_weights, ranges.point_weights(), placed.columns)
    axis = Axis(low.dtype, (low, high), given.points, None, ranges.groups, ranges.title, guard)
    return placed.record(ConvexRecord, rows, ranges, axis)


def place_ends(given: Positions, ranges: Ranges) -> Placed:
    """The first column at or after each low end, and the last at or before each high end."""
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

    group_starts = offsets_of(np.bincount(groups.of_point, minlength=groups.count))[:-1]
    spacing = _spacing_of_groups([low, high, points], groups.count)
    if spacing is None:
        placed = _sorted_by_group(_over_points(low, high, points, ranges), groups)
    else:
        shift = groups.of_row * spacing
        placed = _over_points(low + shift, high + shift, points + groups.of_point * spacing, ranges)
    return replace(placed, group_starts=group_starts)


def _over_integers(low: Array, high: Array, ranges: Ranges) -> Placed:
    columns = Side()
    if is_time(low):
        columns = Side(Ticks(low.dtype))
        low, high = low.view(np.int64), high.view(np.int64)
    first = as_integers(low, "the low end", _GIVE_POINTS).astype(np.int64, copy=False)
    last = as_integers(high, "the high end", _GIVE_POINTS).astype(np.int64, copy=False)
    require_within_limit(first, "the low end")
    require_within_limit(last, "the high end")
    if OPEN_ENDS[ranges.closed].low:
        first = first + 1
    if OPEN_ENDS[ranges.closed].high:
        last = last - 1
    if ranges.groups is None:
        return Placed(first, last, columns)
    first, last, shifted = side_by_side(first, last, ranges.groups, columns.labels)
    return Placed(first, last, shifted, None, shifted.group_starts)


def _over_points(low: Array, high: Array, points: Array, ranges: Ranges) -> Placed:
    """The columns are the points in rising order, whatever their groups."""
    rising = sort_values(points)
    find: Callable[..., Array] = partial(search, rising.keys)
    if len(points) > 1000 and is_large(low):
        find = BucketIndex.of(rising.keys).search  # one serves both ends
    open_ends = OPEN_ENDS[ranges.closed]
    first = _points_before(rising.keys, find, low, ties=open_ends.low)
    stop = _points_before(rising.keys, find, high, ties=not open_ends.high)
    return Placed(first, stop - 1, Selected(rising.order, Side(ranges.column_labels)), len(points))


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
    """Renumber the columns so that each group's points lie together, in rising order."""
    assert isinstance(placed.columns, Selected)
    assert groups.of_point is not None
    order, count = placed.columns.order, len(groups.of_point)
    line = sort_keys(groups.of_point[order].astype(np.int64) * count + np.arange(count))
    shift = groups.of_row.astype(np.int64) * count
    first = search(line.keys, placed.first + shift)
    stop = search(line.keys, placed.last + 1 + shift)
    return Placed(first, stop - 1, Selected(line.arrange(order), placed.columns.base), count)


def _spacing_of_groups(positions: list[Array], group_count: int) -> np.int64 | None:
    """A shift from each group to the next that keeps integers apart, if they have room for one."""
    if not all(len(values) and values.dtype.kind == "i" for values in positions):
        return None
    least = min(int(values.min()) for values in positions)
    span = max(int(values.max()) for values in positions) - least + 1
    return None if abs(least) + span * group_count > COLUMN_LIMIT else np.int64(span)


def _points_before(points: Array, find: Callable[..., Array], ends: Array, *, ties: bool) -> Array:
    """How many sorted points lie below each end, or with `ties` at it too.

    Where one is a float and the other an integer, rounding must not change the answer.
    """
    if points.dtype.kind == ends.dtype.kind:
        return find(ends, after_ties=ties)
    largest = np.nextafter(2.0**63, 0)  # of the floats that int64 holds
    if points.dtype.kind == "i":
        rounded = np.floor(ends) if ties else np.ceil(ends)
        whole = np.clip(rounded, -largest, largest).astype(np.int64)
        return np.where(ends > largest, len(points), find(whole, after_ties=ties))
    nearest = np.minimum(ends.astype(np.float64), largest)
    if (np.abs(nearest) >= EXACT_IN_FLOAT).any():
        exact = nearest.astype(np.int64)
        overshot = exact > ends if ties else exact < ends
        nearest = np.where(overshot, np.nextafter(nearest, -np.inf if ties else np.inf), nearest)
    return find(nearest, after_ties=ties)
