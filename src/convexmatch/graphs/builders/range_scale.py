"""Bring the ends, points, guard and period of a problem to one scale, on which all are integers.

Placing ranges is then exact. Times use the finest of their units as the scale.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from convexmatch.graphs.arrays.intervals import COLUMN_LIMIT
from convexmatch.graphs.builders.range_arguments import OPEN_ENDS, Positions, Ranges
from convexmatch.graphs.builders.validation import as_finite
from convexmatch.runtime.arrays import Array, ceil_divide, first_true, is_time
from convexmatch.runtime.decimals import Decimals, in_finest_unit, on_common_scale
from convexmatch.runtime.messages import warn
from convexmatch.runtime.sorting import search, sort_values


@dataclass(frozen=True)
class Scaled:
    """The numbers of a problem, multiplied by `scale`.

    They keep the scale 1, and may be floats, in three cases: they are only compared, there are no
    points and so the ends are integers, or they do not fit in int64 on a common scale.
    """

    low: Decimals
    high: Decimals
    points: Decimals | None = None
    guard: Decimals | None = None
    period: Decimals | None = None
    scale: int = 1

    def unscaled(self, numbers: Decimals) -> Array:
        """Convert numbers back to the caller's units."""
        return numbers.values if self.scale == 1 else numbers.values / float(self.scale)


def to_common_scale(ranges: Ranges, given: Positions, period: Decimals | None = None) -> Scaled:
    """Scale a problem, whose validated ends and points are `given`."""
    guard = ranges.checked_guard(given.low)
    numbers = {
        "low": _with_exact_values(given.low, ranges.low),
        "high": _with_exact_values(given.high, ranges.high),
    }
    if period is not None:
        numbers["period"] = period
    # Without points the guard is rounded to whole columns, so it must not refine the scale.
    unscaled = {"guard": guard}
    if given.points is not None:
        numbers["points"] = _with_exact_values(given.points, ranges.points)
        if guard is not None:
            numbers["guard"], unscaled = guard, {}

    arrays, scale = list(numbers.values()), 1
    is_only_compared = guard is None and period is None and not any(one.exact for one in arrays)
    if is_time(given.low):
        arrays = [*map(Decimals, in_finest_unit([array.values for array in arrays]))]
    elif given.points is not None and not is_only_compared and (scaled := on_common_scale(arrays)):
        arrays, scale = [*map(Decimals, scaled[0])], scaled[1]
    fields: dict[str, Any] = dict(zip(numbers, arrays, strict=True)) | unscaled
    return Scaled(**fields, scale=scale)


def _with_exact_values(validated: Array, original: Any) -> Decimals:
    if isinstance(original, Decimals) and len(original):
        return Decimals(validated, original.exact, original.error)
    return Decimals(validated)


def as_positions(
    lows: list[Decimals],
    highs: list[Decimals],
    points: Decimals | None,
    period: Decimals | None = None,
) -> Positions:
    """Join lists of ends for placement. Warn if rounding may have moved an end past a point."""
    low, high = (
        ends[0].values if len(ends) == 1 else np.concatenate([part.values for part in ends])
        for ends in (lows, highs)
    )
    if len(lows) > 1:  # a guard may have carried a float past the largest one
        low, high = as_finite(low, "the low end"), as_finite(high, "the high end")
    if points is None:
        return Positions(low, high, None)
    _warn_of_near_ties([*lows, *highs], points, period)
    return Positions(low, high, points.values)


def warn_of_rounding(position: float) -> None:
    """Warn that the answer may depend on how a number near this position was rounded."""
    warn(
        "the positions and lengths do not fit in 18 digits on one scale, so some were rounded, and "
        f"that may change which points a range holds near {float(position)!r}; give fewer decimal "
        "places, or count from a nearer origin"
    )


def _warn_of_near_ties(ends: list[Decimals], points: Decimals, period: Decimals | None) -> None:
    rounded_ends = [part for part in ends if part.exact or part.error is not None]
    if not (rounded_ends or points.exact or points.error is not None):
        return
    for inexact, others in ((rounded_ends, [points]), ([points], ends)):
        errors = np.concatenate([np.empty(0), *(part.rounding() for part in inexact)])
        if not errors.any():
            continue
        centres = np.concatenate([part.values for part in inexact]).astype(float, copy=False)
        targets = np.concatenate([part.values for part in others]).astype(float, copy=False)
        if period is not None and len(targets):  # the two ends of the axis are one place
            length = period.values[0]
            targets = np.r_[targets, targets.min() + length, targets.max() - length]
        ascending = np.r_[sort_values(targets).keys, np.inf]
        # Twice the error allows for a target that was rounded by as much.
        nearest = ascending[search(ascending[:-1], centres - 2 * errors)]
        if (at := first_true((errors > 0) & (nearest <= centres + 2 * errors))) is not None:
            warn_of_rounding(centres[at])
            return


def guard_margins(scaled: Scaled, ranges: Ranges) -> tuple[Decimals, Decimals]:
    """Return how far the guard reaches below each low end, and above each high end."""
    assert scaled.guard is not None
    if scaled.points is not None:
        return scaled.guard, scaled.guard
    guard, like = scaled.guard.values[0], scaled.low.values
    below, above = (
        _in_integer_columns(guard, like, end_is_open=is_open)
        for is_open in OPEN_ENDS[ranges.closed]
    )
    if ranges.ends_on_halves is not None and guard % 1 >= 0.5:
        below = above = below + ranges.ends_on_halves
    return Decimals(below), Decimals(above)


def listed_twice(ranges: Ranges) -> Ranges:
    """Repeat the ranges' groups, so that the widened and the given ranges are placed together."""
    if ranges.groups is None:
        return ranges
    return replace(ranges, groups=replace(ranges.groups, of_row=np.tile(ranges.groups.of_row, 2)))


def _in_integer_columns(guard: Any, like: Array, *, end_is_open: bool) -> Array:
    """Round a guard to whole columns, for ranges in which every integer or tick of time is one."""
    step: Any = 1
    if is_time(like):
        step = np.ones(1, like.dtype.str.replace("M", "m", 1))[0]
    steps = ceil_divide(guard, step) if end_is_open else guard // step
    return np.array([min(int(steps), COLUMN_LIMIT) * step])
