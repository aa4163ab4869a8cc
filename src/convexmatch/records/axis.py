"""What a graph of ranges remembers of its input, beyond the rows."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from convexmatch.records.sides import Labels
from convexmatch.runtime.arrays import Array


@dataclass(frozen=True)
class Groups:
    """The group, from 0, of each row and each point. Points without groups serve them all."""

    count: int
    of_row: Array
    of_point: Array | None = None
    names: Labels | None = None


@dataclass(frozen=True)
class Axis:
    """The ranges as the caller gave them, kept for pictures."""

    dtype: np.dtype[Any] = field(default=np.dtype(np.int64))
    bounds: tuple[Array, Array] | None = None
    points: Array | None = None
    period: Any = None
    groups: Groups | None = None
    title: str = ""
    guard: Any = None
    weekly: bool = False  # times count from the start of a Monday

    @property
    def tick(self) -> float:
        """The distance between columns where every integer is one. Times count in days."""
        if self.dtype.kind not in "mM":
            return 1
        one = np.ones((), self.dtype)
        span = one - np.datetime64("1970-01-01") if self.dtype.kind == "M" else one
        return float(span / np.timedelta64(1, "D"))
