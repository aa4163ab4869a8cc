"""The conflicts of a small graph as Python integers, and the limits on a search for a proof."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from convexmatch.runtime.arrays import Array

MAX_EDGES = 5000  # the conflict matrix of this many edges takes 25 MB
_WORK_BETWEEN_LOOKS = 20_000


class GaveUp(Exception):
    """The search for a proof has reached one of its limits, or the claim is false."""


@dataclass
class Budget:
    """The `nodes` that a proof may still get, and the `work`, in edges visited, that is left."""

    nodes: int
    work: int
    keep_going: Callable[[], bool]
    _since_look: int = 0

    def spend(self, work: int) -> None:
        """Pay for one node of a proof, or raise GaveUp."""
        self.nodes -= 1
        self.work -= work
        self._since_look += work + 1
        if self.nodes < 0 or self.work < 0:
            raise GaveUp
        if self._since_look > _WORK_BETWEEN_LOOKS:
            self._since_look = 0
            if not self.keep_going():
                raise GaveUp


class ConflictSets(NamedTuple):
    """Bit k stands for the edge that a proof calls `names[k]`, and `sets[k]` has its conflicts.

    `order[k]` is that edge's position in the list that the sets were made from.
    """

    sets: list[int]
    names: list[int]
    order: list[int]

    @classmethod
    def of(cls, matrix: Array, names: Array) -> "ConflictSets":
        """Order the edges as the branch and bound does: the one with most conflicts goes last."""
        degrees, order = matrix.sum(axis=1), []
        for _ in range(len(matrix)):
            order.append(busiest := int(degrees.argmax()))
            degrees -= matrix[busiest]
            degrees[busiest] = -1
        order.reverse()
        packed = np.packbits(matrix[np.ix_(order, order)], axis=1, bitorder="little")
        sets = [int.from_bytes(row.tobytes(), "little") for row in packed]
        return cls(sets, names[order].tolist(), order)


def members(bits: int) -> Iterator[int]:
    """Yield the positions of the set bits, in ascending order.

    >>> list(members(0b1010))
    [1, 3]
    """
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest
