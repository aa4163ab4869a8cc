"""Maximum-weight induced matching with weights on rows and columns, or with unusable edges."""

from dataclasses import dataclass

import numpy as np

from convexmatch.algorithms.convex.pareto_front import (
    BEFORE,
    COLUMN,
    FULL,
    HEAD,
    NO_EDGE,
    TAG,
    USED,
    Front,
    SortedSegments,
    advance,
    clear,
    new_front,
    offer,
    sort_segments,
)
from convexmatch.graphs.arrays.answers import Matching
from convexmatch.graphs.arrays.covers import Steps
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import INT64_MAX, Array, Number
from convexmatch.runtime.jit.kernel import kernel


@dataclass(frozen=True)
class FrontSweep:
    """The result of a sweep: every edge that joined the Pareto front, with its W.

    `finals` has the best back-pointer of each part that was summed separately.
    """

    back_pointers: Array
    values: Array
    finals: Array
    row_of_segment: Array

    @property
    def total(self) -> Number:
        """The weight of a maximum-weight induced matching."""
        weight: Number = self.values[self.finals].sum().item()
        return weight

    def matching(self) -> Matching:
        """Return a maximum-weight induced matching, from left to right."""
        chosen = np.empty(len(self.row_of_segment), np.int64)
        start = _trace(self.back_pointers, self.finals, chosen)
        chosen = chosen[start:]
        rows = self.row_of_segment[self.back_pointers[chosen, TAG]]
        return Matching(rows, self.back_pointers[chosen, COLUMN], self.total)

    def steps(self) -> Steps:
        """Return the proof that no matching is heavier. The sweep must not be `per_component`."""
        back_pointers, tops = self.back_pointers[NO_EDGE + 1 :], self.values[NO_EDGE + 1 :]
        rows = self.row_of_segment[back_pointers[:, TAG]]
        return Steps(rows, back_pointers[:, COLUMN].copy(), tops, self.total)


def sweep_front(rows: Intervals, *, per_component: bool = False) -> FrontSweep:
    """Sweep a graph that has weights on rows and columns, or unusable edges.

    With `per_component`, each connected component is summed from zero.
    """
    segments, row_of_segment = sort_segments(rows)
    count = len(row_of_segment)
    finals = np.empty(count + 1, np.int64)
    _sweep.expect(3 * rows.effort)
    capacity = 4 * (count + 4)
    while True:
        front = new_front(count, capacity, rows.dtype)
        final_count = _sweep(segments, front, per_component, finals)
        if final_count >= 0:
            break
        capacity *= 4
    used = front.state[USED]
    return FrontSweep(
        front.back_pointers[:used], front.values[:used], finals[:final_count], row_of_segment
    )


@kernel
def _sweep(rows: SortedSegments, front: Front, per_component: bool, finals: Array) -> int:
    """Fill `finals`, and return how many entries it got, or -1 if the front is full."""
    front.values[NO_EDGE], count, reach = 0, 0, -INT64_MAX
    clear(front)
    for segment in range(len(rows.first) + 1):
        done = segment == len(rows.first)
        left = INT64_MAX if done else int(rows.first[segment])
        advance(front, left)
        if front.state[FULL]:
            return -1
        if done or (per_component and left > reach):
            finals[count], count = front.entries[front.state[HEAD]], count + 1
            clear(front)
        if not done:
            offer(front, rows, segment, 0, int(rows.low[segment]), segment)
            reach = max(reach, int(rows.last[segment]))
    return count


@kernel
def _trace(back_pointers: Array, finals: Array, chosen: Array) -> int:
    """Fill `chosen` with the matching's back-pointers from the back. Return where they begin."""
    at = len(chosen)
    for k in range(len(finals) - 1, -1, -1):
        pointer = finals[k]
        while pointer != NO_EDGE:
            at -= 1
            chosen[at], pointer = pointer, back_pointers[pointer, BEFORE]
    return at
