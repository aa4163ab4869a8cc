"""Minimum chain cover in O(n) time: section 4, Algorithm 5 and Theorem 3 of the paper.

The edges with W = w go into chain w - 1. In each row they form one interval from B to E, which is
called a piece here. Extending the pieces to the left makes them nested, so that they form a chain
subgraph (Lemma 6), and keeps them inside their rows (Lemma 7).

Algorithm 5 loops over the columns, and keeps a minimum G_w for every chain. This module sorts the
pieces by chain and then by E. It therefore needs no array over the columns, and separate chains can
be built on separate cores.
"""

from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.klemz_rote.max_cardinality import Sweep
from convexmatch.graphs.arrays.covers import Pieces
from convexmatch.runtime.arrays import Array, index_type, indptr_from_counts
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.sorting import sort_keys
from convexmatch.runtime.threads import both, run_sliced


class _Swept(NamedTuple):
    """The result of the sweep for each row, in order of first column. `_count` fills `guests`."""

    first: Array
    last: Array
    before: Array
    level: Array
    guests: Array


def chain_cover(swept: Sweep) -> Pieces:
    """Build a minimum chain cover from a finished sweep.

    Each row gives at most two pieces (Lemma 5). The pieces are sorted by chain, and within a chain
    by last column.
    """
    index = index_type(2 * len(swept.first))
    guests, sizes = np.zeros_like(swept.before, index), np.zeros(swept.size, index)

    def counted() -> _Swept:
        rows = _Swept(swept.first, swept.last, swept.before, swept.levels, guests)
        _count(rows, sizes)
        return rows

    rows, by_last = both(counted, lambda: sort_keys(swept.last).order, len(guests))
    slots = indptr_from_counts(sizes)
    starts = slots.copy()
    chain, row = np.empty((2, slots[-1]), index)
    begin, end = np.empty((2, slots[-1]), swept.first.dtype)
    original_rows = swept.by_first.order

    def build(chunk: slice) -> None:
        """Build the chains whose first piece lies in `chunk`."""
        low, high = map(int, starts.searchsorted([chunk.start, chunk.stop]))
        _place(rows, by_last, original_rows, low, high, slots, (chain, row, begin, end))
        placed = slice(starts[low], starts[high])
        extend_left(chain[placed], begin[placed], end[placed])

    run_sliced(build, len(chain))
    return Pieces(chain, row, begin, end)


@kernel
def _count(rows: _Swept, sizes: Array) -> None:
    """Count the pieces of each chain in `sizes`.

    If row i overlaps its predecessor `p = before[i]`, its columns up to `last[p]` form a second
    piece, in p's chain. `guests[p]` counts these pieces, so that they can be stored directly after
    p's own.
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
    rows: _Swept,
    by_last: Array,
    original_rows: Array,
    low: int,
    high: int,
    slots: Array,
    out: tuple[Array, ...],
) -> None:
    """Write the pieces of the chains in `range(low, high)`.

    Once a row is placed, its entry of `guests` becomes the position for its next guest piece.
    """
    first, last, before, level, guests = rows
    chain, owner, begin, end = out
    for k in range(len(by_last)):
        row = by_last[k]
        own = level[row]  # the predecessor is in the chain before this one
        if own < low or own > high or first[row] > last[row]:
            continue
        left, host = first[row], before[row]
        # The predecessor ends earlier, so it is already placed.
        if host >= 0 and last[host] >= left:
            if own > low:
                at = guests[host]
                guests[host] += 1
                chain[at], owner[at] = own - 1, original_rows[row]
                begin[at], end[at] = left, last[host]
            left = last[host] + 1
        if own < high:
            at = slots[own]
            slots[own] += 1 + guests[row]
            guests[row] = at + 1
            chain[at], owner[at] = own, original_rows[row]
            begin[at], end[at] = left, last[row]


@kernel
def extend_left(chain: Array, begin: Array, end: Array) -> None:
    """Extend the pieces to the left until each chain is nested: equation (6) of the paper.

    The pieces must be sorted by chain and then by last column.
    """
    # The smallest start among the pieces that end earlier, and among all pieces so far.
    shorter = seen = 0
    for k in range(len(chain)):
        if k == 0 or chain[k] != chain[k - 1]:
            shorter = seen = 2**63 - 1
        elif end[k] != end[k - 1]:
            shorter = seen
        begin[k] = min(int(begin[k]), shorter)
        seen = min(seen, int(begin[k]))
