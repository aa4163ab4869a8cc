"""Decide by backtracking whether edges fit in a given number of colours.

As in Brélaz's DSATUR, the edge with the fewest colours left is coloured next.
"""

from typing import NamedTuple, Self

import numpy as np

from convexmatch.algorithms.bitset.conflict_graph import BITS, fill, lowest_bit, words_for
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.jit.callees import bit_count, unsigned
from convexmatch.runtime.jit.kernel import helper

FITS, DOES_NOT_FIT, UNDECIDED = range(3)
COLOUR, _URGENCY, _EDGE, _OPENED, _SIZE = range(5)


class Board(NamedTuple):
    """A partial colouring.

    `table` holds the COLOUR and the urgency of each edge; the edge of each step, and the colours
    opened before that step; and the size of each colour class.
    """

    table: Array
    waiting: Array  # the set of uncoloured edges
    barred: Array  # for each colour, the set of edges that cannot take it
    newly_barred: Array  # for each step, the set of edges that it barred

    @classmethod
    def with_capacity(cls, count: int) -> Self:
        """Return a board for up to `count` edges."""
        words = words_for(count)
        barred, newly_barred = np.empty((2, count * words), np.int64)
        table = np.empty((count + 1, 5), np.int64)
        return cls(table, np.empty(words, np.int64), barred, newly_barred)


@helper
def fit(
    conflicts: Array, count: int, clique: Array, board: Board, limits: tuple[int, int, int, int]
) -> tuple[int, int]:
    """Return FITS, DOES_NOT_FIT or UNDECIDED, and the work spent.

    The edges of `clique` are placed first, each in its own colour. `limits` holds the size of that
    clique, the number of colours, the cap on a colour class, and the work budget.
    """
    clique_size, colour_count, max_per_colour, budget = limits
    table, waiting, barred, newly_barred = board
    words = words_for(count)
    fill(waiting, 0, count)
    for edge in range(count):
        table[edge, _URGENCY] = table[edge, _SIZE] = table[edge, _OPENED] = 0
        for word in range(edge * words, edge * words + words):
            table[edge, _URGENCY] += bit_count(conflicts[word])  # the degree breaks ties
            barred[word] = 0
    step, work, is_going_back = 0, 0, False
    while 0 <= step < count and work < budget:
        work += 2 * count
        if is_going_back:
            edge = table[step, _EDGE]
            colour = table[edge, COLOUR]
            table[colour, _SIZE] -= 1
            _toggle(board, words, step, colour, -count)
            colour += 1
        else:
            edge = clique[step] if step < clique_size else _most_urgent(table, waiting, words)
            table[step, _EDGE], colour = edge, 0
            waiting[edge // BITS] ^= 1 << edge % BITS
        stop = min(table[step, _OPENED] + 1, colour_count)  # all unused colours are equivalent
        while colour < stop and barred[colour * words + edge // BITS] >> edge % BITS & 1:
            colour += 1
        is_going_back = colour >= stop
        if is_going_back:
            waiting[edge // BITS] ^= 1 << edge % BITS
            step -= 1
            continue
        table[edge, COLOUR] = colour
        table[colour, _SIZE] += 1
        for word in range(words):
            bits = waiting[word] & ~barred[colour * words + word]
            if table[colour, _SIZE] < max_per_colour:
                bits &= conflicts[edge * words + word]
            newly_barred[step * words + word] = bits
        _toggle(board, words, step, colour, count)
        table[step + 1, _OPENED] = max(table[step, _OPENED], colour + 1)
        step += 1
    if step == count:
        return FITS, work
    return DOES_NOT_FIT if step < 0 else UNDECIDED, work


@helper
def _toggle(board: Board, words: int, step: int, colour: int, urgency: int) -> None:
    """Bar a step's edges from a colour, or admit them again, and add `urgency` to theirs."""
    table, _, barred, newly_barred = board
    for word in range(words):
        bits = newly_barred[step * words + word]
        barred[colour * words + word] ^= bits
        while bits:
            table[unsigned(word * BITS + lowest_bit(bits)), _URGENCY] += urgency
            bits &= bits - 1


@helper
def _most_urgent(table: Array, waiting: Array, words: int) -> int:
    best, highest = 0, -1
    for word in range(words):
        bits = waiting[word]
        while bits:
            edge = word * BITS + lowest_bit(bits)
            if table[unsigned(edge), _URGENCY] > highest:
                best, highest = edge, table[unsigned(edge), _URGENCY]
            bits &= bits - 1
    return best
