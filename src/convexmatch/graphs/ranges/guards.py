"""A guard is the distance that a chosen range keeps clear on both sides."""

from dataclasses import replace
from typing import Any

import numpy as np

from convexmatch.core.rows import COLUMN_LIMIT
from convexmatch.graphs.ranges.common_scale import Scaled
from convexmatch.graphs.ranges.given import OPEN_ENDS, Ranges
from convexmatch.runtime.arrays import Array, ceil_divide, is_time
from convexmatch.runtime.decimals import Decimals


def guard_margins(scaled: Scaled, ranges: Ranges) -> tuple[Decimals, Decimals]:
    """Return how far the guard reaches below each low end, and above each high end."""
    assert scaled.guard is not None
    if scaled.points is not None:
        return scaled.guard, scaled.guard
    guard, like = scaled.guard.values[0], scaled.low.values
    below, above = (
        _in_whole_columns(guard, like, end_is_open=is_open) for is_open in OPEN_ENDS[ranges.closed]
    )
    if ranges.ends_on_halves is not None and guard % 1 >= 0.5:
        below = above = below + ranges.ends_on_halves
    return Decimals(below), Decimals(above)


def listed_twice(ranges: Ranges) -> Ranges:
    """Repeat the ranges' groups, so that the widened and the given ranges are placed together."""
    if ranges.groups is None:
        return ranges
    return replace(ranges, groups=replace(ranges.groups, of_row=np.tile(ranges.groups.of_row, 2)))


def _in_whole_columns(guard: Any, like: Array, *, end_is_open: bool) -> Array:
    """Round a guard to whole columns, for ranges in which every integer or tick of time is one."""
    step: Any = 1
    if is_time(like):
        step = np.ones(1, like.dtype.str.replace("M", "m", 1))[0]
    steps = ceil_divide(guard, step) if end_is_open else guard // step
    return np.array([min(int(steps), COLUMN_LIMIT) * step])
