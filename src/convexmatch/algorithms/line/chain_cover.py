"""Minimum chain cover from the cardinality sweep (Klemz and Rote, section 4)."""

from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.line.cardinality import Sweep
from convexmatch.core.chains import Pieces
from convexmatch.runtime.arrays import Array, index_type, offsets_of
from convexmatch.runtime.jit import kernel
from convexmatch.runtime.sorting import sort_keys
from convexmatch.runtime.threads import both


class _Swept(NamedTuple):
    """For each row in order of first column: what the sweep found, and its `guests`."""

    first: Array
    last: Array
    before: Array
    level: Array
    guests: Array


def chain_cover(swept: Sweep) -> Pieces:
    """Build a minimum chain cover from a finished sweep.

    Each row gives two pieces at most. They are ordered by chain, and within a chain by last column.
    """
    index = index_type(2 * len(swept.first))
    guests, sizes = np.zeros_like(swept.before, index), np.zeros(swept.size, index)

    def counted() -> _Swept:
        rows = _Swept(swept.first, swept.last, swept.before, swept.levels, guests)
        _count(rows, sizes)
        return rows

    rows, by_last = both(counted, lambda: sort_keys(swept.last).order, len(guests))
    slots = offsets_of(sizes)
    chain, row = np.empty((2, slots[-1]), index)
    begin, end = np.empty((2, slots[-1]), swept.first.dtype)
    _place(rows, by_last, swept.by_first.order, slots, (chain, row, begin, end))
    extend_left(chain, begin, end)
    return Pieces(chain, row, begin, end)


@kernel
def _count(rows: _Swept, sizes: Array) -> None:
    """Count the pieces of each chain.

    A row that overlaps the row before it has a lower piece too, which ends where that row does.
    It is that row's guest, and will be placed next to it.
    """
    first, last, before, level, guests = rows
    for row in range(len(first)):
        if first[row] > last[row]:
            continue
        host = before[row]
        if host >= 0 and last[host] >= first[row]:
            guests[host] += 1
            sizes[level[host]] += 1
        sizes[level[row]] += 1


@kernel
def _place(
    rows: _Swept, by_last: Array, original_rows: Array, slots: Array, out: tuple[Array, ...]
) -> None:
    """Write the pieces. Once a row is placed, `guests` holds its next guest's slot."""
    first, last, before, level, guests = rows
    chain, owner, begin, end = out
    for k in range(len(by_last)):
        row = by_last[k]
        left, host = first[row], before[row]
        if left > last[row]:
            continue
        if host >= 0 and last[host] >= left:  # the host ends earlier, so it is placed already
            at = guests[host]
            guests[host] += 1
            chain[at], owner[at], begin[at], end[at] = (
                level[host],
                original_rows[row],
                left,
                last[host],
            )
            left = last[host] + 1
        at = slots[level[row]]
        slots[level[row]] += 1 + guests[row]
        guests[row] = at + 1
        chain[at], owner[at], begin[at], end[at] = level[row], original_rows[row], left, last[row]


@kernel
def extend_left(chain: Array, begin: Array, end: Array) -> None:
    """Extend pieces to the left until each chain is nested, as the paper's B becomes B-hat.

    The pieces must be ordered by chain and by last column.
    """
    shorter = seen = 0  # the leftmost begin among the pieces that end earlier, and among all
    for k in range(len(chain)):
        if k == 0 or chain[k] != chain[k - 1]:
            shorter = seen = 2**63 - 1
        elif end[k] != end[k - 1]:
            shorter = seen
        begin[k] = min(int(begin[k]), shorter)
        seen = min(seen, int(begin[k]))
