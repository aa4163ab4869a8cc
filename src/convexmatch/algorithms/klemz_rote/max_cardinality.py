"""Maximum-cardinality induced matching in O(n) time: section 3 and Theorem 2 of the paper.

This is a variant of Algorithm 4. By Lemmas 4 and 5, the table entries W in a row are one value w,
followed perhaps by w + 1. The algorithm only has to find the threshold t_w at which they change.
This module departs from the printed algorithm in three ways:

- It loops over the sorted rows, and not over the columns. Nothing is indexed by column, so the
  coordinates may be as large as 2^62.
- It keeps t_w and the row ends (the paper's Q) only for the two values of w that are still needed,
  as the paper suggests. The pending updates fall due in reverse order, so one stack for each of
  these values replaces the lists T_j.
- It records each row's predecessor, so that the matching can be recovered.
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
    """The rows sorted by first column, and the result of sweeping them.

    `before[i]` is the row that is matched just before row i, in a largest matching that ends in row
    i.
    """

    by_first: Sorted
    last: Array
    before: Array
    size: int
    final_row: int

    @property
    def first(self) -> Array:
        """The first columns, in ascending order."""
        return self.by_first.keys

    def matching(self) -> Matching:
        """Return a maximum induced matching, from left to right."""
        rows, columns = np.empty((2, self.size), np.int64)
        _trace(self.first, self.last, self.before, self.final_row, rows, columns)
        return Matching(self.by_first.source(rows), columns, self.size)

    @cached_property
    def levels(self) -> Array:
        """For each sorted row, the paper's M at its last edge, which is its largest W minus 1."""
        levels = np.empty_like(self.before)
        _count_back(self.before, levels)
        return levels


def sweep(rows: Intervals) -> Sweep:
    """Sort the rows and sweep them, in O(n) after the sort."""
    by_first = sort_keys(rows.first)
    last = by_first.arrange(rows.last)
    before = np.empty(len(rows), index_type(len(rows)))
    stacks = np.empty((2, len(rows) + 1), before.dtype)  # each row is pushed at most once
    size, final_row = _sweep(by_first.keys, last, before, stacks)
    return Sweep(by_first, last, before, int(size), int(final_row))


@kernel
def _sweep(first: Array, last: Array, before: Array, stacks: Array) -> tuple[int, int]:
    """Fill `before`, and return the size of a maximum matching and its last row.

    Only two values of W matter at any time: w = F + 1 and w + 1. A row has the value w up to
    `threshold`, which is the paper's t_w, and w + 1 after it. A row that reaches w + 1 becomes a
    candidate for t_(w+1) once the sweep has passed its first entry w + 1, and waits on a stack
    until then.
    """
    finished, finished_row = 0, NO_ROW  # F, and the row that attains it
    threshold, threshold_row = NEVER, NO_ROW
    fresh, fresh_row = NEVER, NO_ROW  # the earliest end of a row whose entries are all w
    end, end_row = NEVER, NO_ROW  # the earliest end of a row whose last entry is w
    next_end, next_row = NEVER, NO_ROW  # the same for w + 1
    side, waiting, pushed = 0, 0, 0  # stacks[side] is for w, and the other stack for w + 1
    due = NEVER  # the top of stacks[side] falls due after this column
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
    """Follow `before` back from `row`. Each row takes its first column after its predecessor."""
    for k in range(len(rows) - 1, -1, -1):
        earlier = int(before[row])
        rows[k] = row
        columns[k] = first[row] if earlier == NO_ROW else max(first[row], last[earlier] + 1)
        row = earlier


@kernel
def _count_back(before: Array, levels: Array) -> None:
    """Fill `levels` with the number of predecessors of each row, following `before`."""
    for row in range(len(before)):
        levels[row] = 0 if before[row] == NO_ROW else levels[before[row]] + 1
