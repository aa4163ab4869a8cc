"""Maximum-cardinality induced matching from the compact form (Klemz and Rote, section 3).

Nothing is indexed by column, so the size of the coordinates costs nothing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from convexmatch.graphs.arrays.answers import Matching
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import Array, index_type
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.sorting import Sorted, sort_keys

NEVER = 2**63 - 1
NO_ROW = -1


@dataclass(frozen=True)
class Sweep:
    """The rows sorted by first column, and what the sweep found out about them.

    `before[i]` is the row matched just before row i in a longest matching that ends in row i.
    """

    by_first: Sorted
    last: Array
    before: Array
    size: int
    final_row: int

    @property
    def first(self) -> Array:
        """The first columns, in rising order."""
        return self.by_first.keys

    def matching(self) -> Matching:
        """A largest induced matching, from left to right."""
        rows, columns = np.empty((2, self.size), np.int64)
        _trace(self.first, self.last, self.before, self.final_row, rows, columns)
        return Matching(self.by_first.source(rows), columns, self.size)

    @cached_property
    def levels(self) -> Array:
        """For each sorted row, the most pairs that can precede its last edge: the paper's M."""
        levels = np.empty_like(self.before)
        _count_back(self.before, levels)
        return levels


def sweep(rows: Intervals) -> Sweep:
    """Sort the rows and sweep them, in O(n) after the sort."""
    by_first = sort_keys(rows.first)
    last = by_first.arrange(rows.last)
    before = np.empty(len(rows), index_type(len(rows)))
    stacks = np.empty((2, len(rows) + 1), before.dtype)  # a row is pushed once at most
    size, final_row = _sweep(by_first.keys, last, before, stacks)
    return Sweep(by_first, last, before, int(size), int(final_row))


@kernel
def _sweep(first: Array, last: Array, before: Array, stacks: Array) -> tuple[int, int]:
    """Fill `before`. Return the size of the best matching and its last row.

    Only two levels are alive: w = F + 1 and w + 1. A row has level w up to `threshold`, the
    paper's t_w, and w + 1 after it. The rows that reach w + 1 fall due, as candidates for
    t_(w+1), in the reverse of their order here, so a stack replaces the paper's lists.
    """
    finished, finished_row = 0, NO_ROW  # F, and the row that attains it
    threshold, threshold_row = NEVER, NO_ROW
    fresh, fresh_row = NEVER, NO_ROW  # the earliest end of a row that lies in level w alone
    end, end_row = NEVER, NO_ROW  # the earliest end of a row that reaches level w
    next_end, next_row = NEVER, NO_ROW  # the same for level w + 1
    side, waiting, pushed = 0, 0, 0  # stacks[side] holds level w, the other one level w + 1
    due = NEVER  # the column after which the top of stacks[side] counts
    column = -NEVER
    for row in range(len(first)):
        left, right = int(first[row]), int(last[row])
        if right < left:
            before[row] = NO_ROW
            continue
        if (left > column) & (fresh < threshold):
            threshold, threshold_row = fresh, fresh_row
        column = left
        while left > end:
            finished, finished_row = finished + 1, end_row
            end, end_row = next_end, next_row
            threshold = fresh = next_end = NEVER
            side, waiting, pushed = 1 - side, pushed, 0
            due = int(last[before[stacks[side, waiting - 1]]]) + 1 if waiting else NEVER
        while left > due:
            waiting -= 1
            candidate = int(stacks[side, waiting])
            if last[candidate] < threshold:
                threshold, threshold_row = int(last[candidate]), candidate
            due = int(last[before[stacks[side, waiting - 1]]]) + 1 if waiting else NEVER
        # Invariant: threshold is the earliest end of a row with an entry w left of this row.
        if threshold < right:
            before[row] = threshold_row
            stacks[1 - side, pushed] = row
            pushed += 1
            if right < next_end:
                next_end, next_row = right, row
        else:
            before[row] = finished_row
            if right < fresh:
                fresh, fresh_row = right, row
            if right < end:
                end, end_row = right, row
    if next_end != NEVER:
        return finished + 2, next_row
    if end != NEVER:
        return finished + 1, end_row
    return finished, finished_row


@kernel
def _trace(first: Array, last: Array, before: Array, row: int, rows: Array, columns: Array) -> None:
    """Follow `before` back from `row`; each row takes its first column past the one before."""
    for k in range(len(rows) - 1, -1, -1):
        earlier = int(before[row])
        rows[k] = row
        columns[k] = first[row] if earlier == NO_ROW else max(first[row], last[earlier] + 1)
        row = earlier


@kernel
def _count_back(before: Array, levels: Array) -> None:
    """Fill `levels` with the length of the path that `before` leads along from each row."""
    for row in range(len(before)):
        levels[row] = 0 if before[row] == NO_ROW else levels[before[row]] + 1
