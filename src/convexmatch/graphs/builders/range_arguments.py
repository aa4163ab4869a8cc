"""Ranges and points as the caller gave them, and their validation."""

import datetime
import numbers
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from convexmatch.errors import InputError
from convexmatch.graphs.builders.range_weights import weights_for
from convexmatch.graphs.builders.validation import (
    as_finite,
    as_vector,
    require_length,
    require_like_zones,
)
from convexmatch.graphs.labels import Groups, Labels
from convexmatch.runtime.arrays import Array, as_duration, is_time, kind_of_position
from convexmatch.runtime.decimals import Decimals, in_finest_unit


class OpenEnds(NamedTuple):
    """Flags for the ends that are excluded from a range."""

    low: bool
    high: bool


OPEN_ENDS = {
    "both": OpenEnds(low=False, high=False),
    "left": OpenEnds(low=False, high=True),
    "right": OpenEnds(low=True, high=False),
    "neither": OpenEnds(low=True, high=True),
}


class Positions(NamedTuple):
    """Finite ends and points that are all numbers, or all times in one unit."""

    low: Array
    high: Array
    points: Array | None


@dataclass(frozen=True)
class Ranges:
    """Ranges and points as the caller gave them. A reader gives its numbers as `Decimals`."""

    low: Any
    high: Any
    points: Any = None
    closed: str = "both"
    row_weights: Any = None
    column_weights: Any = None
    row_labels: Labels | None = None
    column_labels: Labels | None = None
    groups: Groups | None = None
    title: str = ""  # the label of the axis in pictures
    guard: Any = 0
    unbounded: Array | None = None  # marks ranges with a finite stand-in for an infinite end
    # Marks ranges that were cut by 1/2 at both ends to make integers.
    ends_on_halves: Array | None = None

    def positions(self) -> Positions:
        """Validate the ends and points, and return them."""
        if not isinstance(self.closed, str) or self.closed not in OPEN_ENDS:
            raise InputError(f"closed is {self.closed!r}; use one of {', '.join(OPEN_ENDS)}")
        low, high, points = (
            given.values if isinstance(given, Decimals) else given
            for given in (self.low, self.high, self.points)
        )
        zoned = {"the low ends": low, "the high ends": high, "the points": points}
        low, high = as_finite(low, "the low end"), as_finite(high, "the high end")
        require_length(high, len(low), "high", "entry of low")
        points = None if points is None else as_finite(points, "the value", "point")
        require_like_zones(zoned)
        if self.row_labels is not None:
            require_length(self.row_labels, len(low), "row_labels", "range")
        if self.column_labels is not None:
            count = 0 if points is None else len(points)
            require_length(self.column_labels, count, "column_labels", "entry of points")
        return comparable(low, high, points)

    def checked_guard(self, like: Array) -> Decimals | None:
        """Validate the guard for positions like these. Return None if it has no effect."""
        guard = self.guard
        if isinstance(guard, datetime.timedelta | np.timedelta64):
            guard = Decimals.of(as_duration(guard))
        elif isinstance(guard, numbers.Real):
            guard = Decimals(as_vector([guard], "the guard"))
        elif not isinstance(guard, Decimals):
            raise InputError(f"the guard is {guard!r}; give a number, or a duration for times")
        value = guard.values
        if not (np.isfinite(value) & (value >= np.zeros_like(value))).all():
            raise InputError(f"the guard is {value[0]}; give a finite distance of 0 or more")
        if not value.any() or not len(like):
            return None
        if is_time(value) != is_time(like):
            raise InputError(
                f"the guard is {value[0]}; give a duration for times, and a number for numbers"
            )
        return guard

    def point_weights(self) -> Array | None:
        """Validate and return the weights of the points, or return None if there are none."""
        if self.column_weights is None:
            return None
        if self.points is None:
            raise InputError("column_weights go with points; give the points too")
        return weights_for(self.column_weights, len(self.points), "column_weights", "point")


def comparable(low: Array, high: Array, points: Array | None) -> Positions:
    """Convert ends and points to one unit, or raise if they cannot be compared."""
    arrays = [low, high] if points is None else [low, high, points]
    filled = [array for array in arrays if len(array)] or [low]
    if len({kind_of_position(array.dtype) for array in filled}) > 1:
        raise InputError("bounds and points must be all numbers, all dates or all times of day")
    unit = np.result_type(*filled)
    if kind_of_position(unit) == "number":  # keep the types, as floats may round an integer
        arrays = [np.empty(0, unit) if is_time(array) else array for array in arrays]
    else:
        arrays = in_finest_unit([array if len(array) else np.empty(0, unit) for array in arrays])
    return Positions(arrays[0], arrays[1], None if points is None else arrays[2])
