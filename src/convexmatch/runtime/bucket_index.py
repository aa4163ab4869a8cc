"""Search a long sorted array in two steps that can be prefetched, not twenty that cannot."""

from typing import Any, NamedTuple, Self

import numpy as np

from convexmatch.runtime.arrays import Array, Number, index_type, read_only
from convexmatch.runtime.intrinsics import prefetch, unsigned
from convexmatch.runtime.jit import helper, kernel
from convexmatch.runtime.threads import run_sliced

_BLOCK = 64  # needles whose memory is asked for together


class Scale(NamedTuple):
    """Equal cells from `low` on. A value's cell never falls as the value rises."""

    low: float
    density: float
    last: float

    @classmethod
    def of(cls, low: Any, high: Any, count: int) -> Self:
        """This many cells between two values."""
        half_span = float(high) / 2 - float(low) / 2  # the whole may pass the largest float
        density = min(count / half_span, 1e300) if half_span > 0 else 0.0
        return cls(float(low) / 2, density, count - 1.0)


class BucketIndex(NamedTuple):
    """Sorted values in equal buckets: bucket c has those from `starts[c]` to `starts[c + 1]`."""

    values: Array
    starts: Array
    scale: Scale

    @classmethod
    def of(cls, values: Array) -> Self:
        """Index some values in rising order, of which there must be some."""
        cells = len(values) // 4 + 1
        values = read_only(values)
        starts = np.zeros(cells + 1, index_type(len(values)))
        scale = Scale.of(values[0], values[-1], cells)
        _mark_cell_ends.expect(10 * len(values))
        _mark_cell_ends(values, starts, scale)
        np.maximum.accumulate(starts, out=starts)
        return cls(values, starts, scale)

    def search(self, needles: Array, *, after_ties: bool = False) -> Array:
        """How many values lie below each needle, or at it too."""
        wanted, found = read_only(needles), np.empty(len(needles), self.starts.dtype)
        _find.expect(10 * len(needles))
        run_sliced(lambda part: _find(*self, wanted[part], after_ties, found[part]), len(found))
        return found


@helper
def cell_of(value: Number, scale: Scale) -> int:
    """The cell that a value lies in. Values beyond the scale count for its ends."""
    return int(min(max((value * 0.5 - scale.low) * scale.density, 0.0), scale.last))


@kernel
def _mark_cell_ends(values: Array, starts: Array, scale: Scale) -> None:
    """Set the start of the cell after each one that holds a value."""
    for k in range(len(values)):
        starts[unsigned(cell_of(values[k], scale) + 1)] = k + 1


@kernel
def _find(
    values: Array, starts: Array, scale: Scale, needles: Array, ties: bool, found: Array
) -> None:
    """Fill `found` with how many values lie below each needle, or with `ties` at it too.

    Three blocks are under way: one asks for its cells, one for its values, and one searches.
    """
    for block in range(0, len(needles) + 2 * _BLOCK, _BLOCK):
        for k in range(block, min(block + _BLOCK, len(needles))):
            found[k] = cell_of(needles[k], scale)
            prefetch(starts, found[k])
        for k in range(max(block - _BLOCK, 0), min(block, len(needles))):
            prefetch(values, starts[unsigned(found[k])])
            prefetch(values, starts[unsigned(found[k] + 1)] - 1)
        for k in range(max(block - 2 * _BLOCK, 0), min(block - _BLOCK, len(needles))):
            needle, at = needles[k], starts[unsigned(found[k])] + 0
            span = starts[unsigned(found[k] + 1)] - at
            while span > 0:
                half = span >> 1
                value = values[unsigned(at + half)]
                below = (value < needle) | (ties & (value == needle))
                at, span = at + below * (span - half), half
            found[k] = at
