"""Ranges and points as the caller gave them, and their validation."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from convexmatch.errors import InputError
from convexmatch.graphs.ranges.sums import weights_for
from convexmatch.graphs.validation import as_finite, require_length, require_like_zones
from convexmatch.records.axis import Groups
from convexmatch.records.sides import Labels
from convexmatch.runtime.arrays import Array, is_time, kind_of_position


class OpenEnds(NamedTuple):
    """Whether each end is left out of a range."""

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
    """Ranges and points as the caller gave them."""

    low: Any
    high: Any
    points: Any = None
    closed: str = "both"
    row_weights: Any = None
    column_weights: Any = None
    row_labels: Labels | None = None
    column_labels: Labels | None = None
    groups: Groups | None = None
    title: str = ""  # of the axis
    guard: Any = 0

    def positions(self) -> Positions:
        """The ends and points, validated."""
        if not isinstance(self.closed, str) or self.closed not in OPEN_ENDS:
            raise InputError(f"closed is {self.closed!r}; use one of {', '.join(OPEN_ENDS)}")
        low = as_finite(self.low, "the low end")
        high = as_finite(self.high, "the high end")
        require_length(high, len(low), "high", "entry of low")
        points = None if self.points is None else as_finite(self.points, "the value", "point")
        require_like_zones(
            {"the low ends": self.low, "the high ends": self.high, "the points": self.points}
        )
        if self.row_labels is not None:
            require_length(self.row_labels, len(low), "row_labels", "range")
        if self.column_labels is not None:
            count = 0 if points is None else len(points)
            require_length(self.column_labels, count, "column_labels", "entry of points")
        return comparable(low, high, points)

    def point_weights(self) -> Array | None:
        """The validated weights of the points, if they have any."""
        if self.column_weights is None:
            return None
        if self.points is None:
            raise InputError("column_weights go with points; give the points too")
        return weights_for(self.column_weights, len(self.points), "column_weights", "point")


def comparable(low: Array, high: Array, points: Array | None) -> Positions:
    """Finite ends and points in one unit, or an error if they have none in common."""
    arrays = [low, high] if points is None else [low, high, points]
    filled = [array for array in arrays if len(array)] or [low]
    if len({kind_of_position(array.dtype) for array in filled}) > 1:
        raise InputError("bounds and points must be all numbers, all dates or all times of day")
    unit = np.result_type(*filled)
    if points is not None:
        points = _in_unit(points, unit)
    return Positions(_in_unit(low, unit), _in_unit(high, unit), points)


def _in_unit(values: Array, unit: np.dtype[Any]) -> Array:
    """Convert times to a common unit. Numbers are kept, as floats might round an integer."""
    if kind_of_position(unit) == "number":
        return np.empty(0, unit) if is_time(values) else values
    converted = values.astype(unit)
    if (converted.astype(values.dtype) != values).any():
        raise InputError(f"some times do not fit {unit}; give all in one coarser unit")
    return converted
