"""A guard: the distance that a chosen range keeps clear on both sides."""

import datetime
import numbers
from dataclasses import replace
from typing import Any

import numpy as np

from convexmatch.core.rows import COLUMN_LIMIT
from convexmatch.errors import InputError
from convexmatch.graphs.ranges.given import OPEN_ENDS, Positions, Ranges
from convexmatch.graphs.validation import as_vector
from convexmatch.runtime.arrays import INT64_MAX, Array, ceil_divide, is_time
from convexmatch.runtime.decimals import added


def as_guard(guard: Any, like: Array) -> Any:
    """A guard as a NumPy number or duration that suits some positions; None if it is 0."""
    if isinstance(guard, datetime.timedelta):
        guard = np.timedelta64(guard)
    if isinstance(guard, np.timedelta64):
        value = np.array([guard])
    elif isinstance(guard, numbers.Real):
        value = as_vector([guard], "the guard")
    else:
        raise InputError(f"the guard is {guard!r}; give a number, or a duration for times")
    if not (np.isfinite(value) & (value >= np.zeros_like(value))).all():
        raise InputError(f"the guard is {guard}; give a finite distance of 0 or more")
    if not value.any() or not len(like):
        return None
    if is_time(value) != is_time(like):
        raise InputError(
            f"the guard is {guard}; give a duration for times, and a number for numbers"
        )
    return value[0]


def guarded(given: Positions, ranges: Ranges, guard: Any) -> tuple[Positions, Ranges]:
    """Every range twice, to be placed together: all widened by the guard, and then all as given."""
    below = above = guard
    if given.points is None:
        open_ends = OPEN_ENDS[ranges.closed]
        below = _in_whole_steps(guard, given.low, end_is_open=open_ends.low)
        above = _in_whole_steps(guard, given.low, end_is_open=open_ends.high)
    low = np.r_[widened(given.low, -below), given.low]
    high = np.r_[widened(given.high, above), given.high]
    if ranges.groups is not None:
        groups = replace(ranges.groups, of_row=np.tile(ranges.groups.of_row, 2))
        ranges = replace(ranges, groups=groups)
    return Ranges(low, high, given.points).positions(), ranges


def widened(ends: Array, by: Any) -> Array:
    """Ends moved by a distance. In decimal, 2.4 - 0.2 is 2.2; integers stop at their limit."""
    moved: Array
    if is_time(ends):
        moved = ends + by
    elif ends.dtype.kind == "i" and by % 1 == 0 and abs(by) <= COLUMN_LIMIT:
        step = int(by)
        lowest, highest = -INT64_MAX - min(step, 0), INT64_MAX - max(step, 0)
        moved = np.clip(ends.astype(np.int64), lowest, highest) + step
    else:
        moved = added(ends, np.full(len(ends), by))
    return moved


def _in_whole_steps(guard: Any, like: Array, *, end_is_open: bool) -> Any:
    """Round a guard to whole columns, where every integer or tick of time is one."""
    step: Any = 1
    if is_time(like):
        step = np.ones(1, like.dtype.str.replace("M", "m"))[0]
    steps = ceil_divide(guard, step) if end_is_open else guard // step
    return min(int(steps), COLUMN_LIMIT) * step
