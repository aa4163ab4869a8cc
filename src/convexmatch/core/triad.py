"""The bare arrays of a triad: three legs of columns that meet in a centre."""

from dataclasses import dataclass

from convexmatch.runtime.arrays import Array

CENTRE = 3  # the centre counts as a fourth leg, with the one depth 0


@dataclass(frozen=True)
class Triad:
    """The `leg` and `depth` of each column, and how `near` and `far` each row is on each leg.

    Depths count from 1 outward. Where a row is not on a leg, `far` is -1.
    """

    leg: Array
    depth: Array
    near: Array
    far: Array
