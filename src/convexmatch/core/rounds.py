"""The bare arrays of a schedule."""

from typing import NamedTuple

from convexmatch.runtime.arrays import Array


class Rounds(NamedTuple):
    """Edges of a convex graph with their rounds, and the edges of the bottleneck."""

    rows: Array
    columns: Array
    numbers: Array
    bottleneck_rows: Array
    bottleneck_columns: Array
