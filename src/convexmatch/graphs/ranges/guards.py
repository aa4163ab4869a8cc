"""A guard: the distance that a chosen range keeps clear on both sides."""

import datetime
import numbers
from typing import Any

import numpy as np

from convexmatch.core.rows import COLUMN_LIMIT
from convexmatch.errors import InputError
from convexmatch.graphs.validation import as_vector
from convexmatch.runtime.arrays import INT64_MAX, Array
from convexmatch.runtime.decimals import added


def as_guard(guard: Any, like: Array) -> Any:
    """A guard as a NumPy number or duration that suits some positions; None if it is 0."""
    if isinstance(guard, datetime.timedelta):
        guard = np.timedelta64(guard)
    if not isinstance(guard, numbers.Real | np.timedelta64):
        raise InputError(f"the guard is {guard!r}; give a number, or a duration for times")
    value = (
        np.array([guard]) if isinstance(guard, np.timedelta64) else as_vector([guard], "the guard")
    )
    if not (np.isfinite(value) & (value >= 0 * value)).all():
        raise InputError(f"the guard is {guard}; give a finite distance of 0 or more")
    if not value.any() or not len(like):
        return None
    if (value.dtype.kind == "m") != (like.dtype.kind in "mM"):
        raise InputError(
            f"the guard is {guard}; give a duration for times, and a number for numbers"
        )
    return value[0]


def widened(ends: Array, by: Any) -> Array:
    """Ends moved by a distance. In decimal, 2.4 - 0.2 is 2.2; integers stop at their limit."""
    if ends.dtype.kind in "mM":
        moved: Array = ends + by
    elif ends.dtype.kind == "i" and by % 1 == 0 and abs(by) <= COLUMN_LIMIT:
        step, wide = int(by), ends.astype(np.int64)
        moved = np.clip(wide, -INT64_MAX - min(step, 0), INT64_MAX - max(step, 0)) + step
    else:
        moved = added(ends, np.full(len(ends), by))
    return moved
