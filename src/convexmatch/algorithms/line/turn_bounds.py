"""Proofs that one turn for each row needs many rounds.

Give each row a share. If no induced matching holds more than T, then there are at least as many
rounds as T goes into the sum of all shares. The front finds T, with its proof.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from convexmatch.algorithms.line.vertex_weighted import sweep_front
from convexmatch.core.rounds import Rounds, Shares, with_shares
from convexmatch.core.rows import Rows
from convexmatch.runtime.arrays import Array, ceil_divide
from convexmatch.runtime.jit import kernel
from convexmatch.runtime.sorting import order_by, search, sort_keys

_FEW_ROWS = 48  # for linear programming
_MOST_PROGRAMS = 150
_SCALE = 720_720  # turns fractions with small denominators into integers


def simple_shares(rows: Rows, size: int) -> Shares:
    """Return the stronger of two simple proofs, each with `size` shares."""
    segments = rows.segments
    opens_row = np.diff(segments.row, prepend=-1) > 0
    usable_rows = segments.row[opens_row]
    if not len(usable_rows):
        return _with_steps(rows, np.zeros(size, np.int64))
    # Rows nested in one another need a round each. Of those at one gap, a round takes two.
    low, high = segments.first[opens_row], segments.last[np.roll(opens_row, -1)]
    nested = usable_rows[_nested(low, high)]
    crowded = usable_rows[_at_busiest_gap(rows.first[usable_rows], rows.last[usable_rows])]
    candidates = [
        _with_steps(rows, np.bincount(chosen, minlength=size)) for chosen in (nested, crowded)
    ]
    return max(candidates, key=_strength)


def tightened(rows: Rows, turns: Rounds, known: Shares, needs_turn: Array) -> Shares:
    """Look for stronger shares among the rows near the last round, by column generation."""
    from scipy.optimize import linprog

    def served_by(pair_rows: Array, pair_columns: Array) -> Array:
        return np.where(needs_turn[pair_rows], pair_rows, pair_columns + len(rows))

    middles = rows.first[turns.rows] / 2 + rows.last[turns.rows] / 2
    near = np.sort(np.argsort(np.abs(middles - middles[-1]), kind="stable")[:_FEW_ROWS])
    members = served_by(turns.rows[near], turns.columns[near])
    segments = rows.segments
    segments = segments.select(np.isin(segments.row, members) | ~needs_turn[segments.row])
    kept, renumbered = np.unique(segments.row, return_inverse=True)
    nearby = replace(rows.select(kept), usable=segments._replace(row=renumbered))

    rounds = [turns.numbers[near] == number for number in np.unique(turns.numbers[near])]
    shares = np.zeros(len(needs_turn), np.int64)
    for _ in range(_MOST_PROGRAMS):
        solved: Any = linprog(-np.ones(len(near)), np.array(rounds, float), np.ones(len(rounds)))
        hoped_for = -solved.fun
        if hoped_for <= known.bound + 1e-6:
            return known
        shares[members] = np.round(solved.x * _SCALE)
        nearby_shares = np.r_[shares[kept], shares[len(rows) :]]
        fullest_round = sweep_front(with_shares(nearby, nearby_shares)).matching()
        if ceil_divide(shares.sum(), fullest_round.weight) >= math.ceil(hoped_for - 1e-6):
            break
        rounds.append(np.isin(members, served_by(kept[fullest_round.rows], fullest_round.columns)))
    better = _with_steps(rows, shares)
    return better if better.bound > known.bound else known


def _with_steps(rows: Rows, shares: Array) -> Shares:
    segments = rows.segments
    if not shares[len(rows) :].any():  # then rows without a share add no step
        rows = replace(rows, usable=segments.select(shares[segments.row] > 0))
    return Shares(shares, sweep_front(with_shares(rows, shares)).steps())


def _at_busiest_gap(first: Array, last: Array) -> Array:
    """Which rows hold one of the two neighbouring columns that the most rows do."""
    first, last = first.astype(np.int64), last.astype(np.int64)
    starts, ends = sort_keys(first).keys, sort_keys(last).keys
    depths = np.arange(len(starts)) - search(ends, starts - 1)
    right = starts[depths.argmax()]
    touches: Array = (first <= right) & (last >= right - 1)
    return touches


def _nested(low: Array, high: Array) -> Array:
    """A longest sequence of intervals, each within the one before."""
    order = order_by(low, -high)
    tails, before = np.empty((2, len(order)), np.int64)
    length = _longest_fall(high[order], tails, before)
    return order[tails[:length]]


@kernel
def _longest_fall(values: Array, tails: Array, before: Array) -> int:
    """Patience sorting. Leave the places of a longest sequence that never rises in `tails`."""
    length = 0
    for at in range(len(values)):
        start, stop = 0, length
        while start < stop:
            middle = (start + stop) >> 1
            if values[tails[middle]] >= values[at]:
                start = middle + 1
            else:
                stop = middle
        before[at] = tails[start - 1] if start else -1
        tails[start] = at
        length = max(length, start + 1)
    for place in range(length - 2, -1, -1):
        tails[place] = before[tails[place + 1]]
    return length


def _strength(shares: Shares) -> float:
    """Return the bound on the rounds, before it is rounded up."""
    return float(shares.amounts.sum() / max(shares.steps.total, 1))
