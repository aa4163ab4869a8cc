"""Maximum-weight induced matching in triad-convex graphs, in O(n + m + c^3) time.

There are c central rows, which contain the centre. Either one of them is matched at the centre, or
up to three are matched, each on a different leg. The weight that a leg then adds is called its gain
here. It is the M of the weighted sweep, run from the leg's tip.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.klemz_rote.max_weight import heaviest, heaviest_with_levels
from convexmatch.graphs.arrays.adjacency import CENTRE, Adjacency, Triad
from convexmatch.graphs.arrays.answers import Matching, joined
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import Array, Number, indptr_from_counts, read_only
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.messages import report

IMPOSSIBLE = -1  # marks a choice that is not allowed, since a gain is never negative


@dataclass(frozen=True)
class _Leg:
    """One leg as a convex graph, whose columns are the negated depths.

    The central rows come first, followed by a dummy row that stands for choosing none of them.
    """

    rows: Intervals
    original_rows: Array
    columns: Array  # by depth
    table: Array
    central: int

    @classmethod
    def of(cls, graph: Adjacency, triad: Triad, leg: int, central: Array) -> _Leg:
        only_here = np.flatnonzero((triad.far[:, leg] > 0) & (triad.far[:, CENTRE] < 0))
        original_rows = np.r_[central, graph.row_count, only_here]
        first = -np.r_[np.maximum(triad.far[central, leg], 0), 0, triad.far[only_here, leg]]
        last = -np.r_[np.zeros(len(central) + 1, np.int64), triad.near[only_here, leg]]
        indptr = indptr_from_counts(last - first + 1)

        # For each original row, the index of its weight at depth 0.
        weight_at_centre = np.zeros(graph.row_count + 1, np.int64)
        weight_at_centre[original_rows] = indptr[:-1] - first
        edges = np.flatnonzero(triad.leg[graph.columns] == leg)
        given = graph.weights_of(edges)
        weights = np.zeros(indptr[-1], given.dtype)
        weights[weight_at_centre[graph.rows[edges]] - triad.depth[graph.columns[edges]]] = given
        rows = Intervals(first, last, read_only(weights), indptr[:-1], graph.weight_bound)
        _, levels = heaviest_with_levels(rows)
        table = levels.as_table("sweeping a leg's")

        columns = np.zeros(triad.depth.max() + 1, np.int64)
        columns[triad.depth[triad.leg == leg]] = np.flatnonzero(triad.leg == leg)
        return cls(rows, original_rows, columns, table, len(central))

    @property
    def reach(self) -> Array:
        """The greatest depth of each central row on this leg."""
        return -self.rows.first[: self.central + 1]

    @property
    def unmatched(self) -> Array:
        """The leg's gain beyond each central row, if that row is not matched on this leg."""
        added: Array = self.table[self.rows.starts[: self.central + 1] + self.reach]
        return added

    def gains(self) -> Array:
        """Return the leg's gain for each central row, and each depth that the other rows reach."""
        weights, start = self.rows.weights, self.rows.starts[self.central]
        assert weights is not None
        gains = np.full(start + self.reach.max() + 1, IMPOSSIBLE, weights.dtype)
        _suffix_maxima(self.rows.starts, self.reach[:-1], weights, self.table, gains)
        gains[start + self.reach] = self.unmatched
        return gains

    def pairs(self, row: int, blocked: int) -> Matching:
        """Return the matching behind one gain, where other rows reach to the depth `blocked`."""
        matchings = []
        depth = 0
        if row != self.central:
            depths = np.arange(blocked + 1, self.reach[row] + 1)
            weights = self.rows.weights_of(np.full(len(depths), row), -depths)
            totals = weights + self.table[self.rows.starts[row] + self.reach[row] - depths]
            best = np.where(weights > 0, totals, IMPOSSIBLE).argmax()
            depth, blocked = int(depths[best]), int(self.reach[row])
            matchings.append(Matching(np.array([row]), np.array([-depth]), weights[best].item()))
        beyond = self.rows.clipped(int(self.rows.first.min()), -blocked - 1)
        kept = np.flatnonzero((self.rows.last < -depth) & (beyond.first <= beyond.last))
        matchings.append(heaviest(beyond.select(kept)).renamed(kept))
        found = joined(matchings)
        return Matching(self.original_rows[found.rows], self.columns[-found.columns], found.weight)


class _Central(NamedTuple):
    """The reach, limit and gains of each central row on each of the three legs."""

    reach: Array
    limit: Array
    starts: Array
    gains_x: Array
    gains_y: Array
    gains_z: Array


def match_triad(graph: Adjacency, triad: Triad) -> Matching:
    """Return a maximum-weight induced matching."""
    if not len(graph.columns):
        return joined([])
    at_centre = np.flatnonzero(triad.leg[graph.columns] == CENTRE)
    central = graph.rows[at_centre]
    no_row = len(central)
    legs = [_Leg.of(graph, triad, leg, central) for leg in range(3)]
    weight_on_legs, chosen = _best_three(legs, np.array([leg.reach for leg in legs]))

    weights = graph.weights_of(at_centre)
    beyond = sum(leg.unmatched[:no_row] for leg in legs)
    with_centre = np.where(weights > 0, weights + beyond, IMPOSSIBLE)
    if len(central) and with_centre.max() > weight_on_legs:
        row = int(with_centre.argmax())
        edge = Matching(central[[row]], graph.columns[at_centre[[row]]], weights[row].item())
        return joined([edge, *(leg.pairs(no_row, int(leg.reach[row])) for leg in legs)])
    matchings = []
    for number, leg in enumerate(legs):
        rows_of_other_legs = np.delete(chosen, number)
        matchings.append(leg.pairs(chosen[number], int(leg.reach[rows_of_other_legs].max())))
    return joined(matchings)


def _best_three(legs: list[_Leg], reach: Array) -> tuple[Number, Array]:
    """Choose the best central row, or none, for each leg. Return the weight and the choices."""
    gains, count = [leg.gains() for leg in legs], reach.shape[1]
    starts = np.array([leg.rows.starts[:count] for leg in legs])
    limit = reach.copy()  # a row can be matched on a leg if the other rows stay below this depth
    limit[:, -1] = reach.max(axis=1) + 1
    best, chosen = np.full(1, IMPOSSIBLE, gains[0].dtype), np.zeros(3, np.int64)
    _try_first.expect(count**3 // 8)
    for row in range(count):
        report("Trying the central rows", row / count)
        _try_first(row, count, _Central(reach, limit, starts, *gains), best, chosen)
    return best.item(), chosen


@kernel
def _suffix_maxima(starts: Array, reach: Array, weights: Array, table: Array, gains: Array) -> None:
    """For each central row and depth, find the best matching that uses that row further out."""
    for row in range(len(reach)):
        for step in range(reach[row]):  # from the tip inward
            edge, slot = starts[row] + step, starts[row] + reach[row] - step - 1
            total = weights[edge] + table[edge] if weights[edge] > 0 else gains[slot]
            gains[slot] = max(gains[slot + 1], total)


@kernel
def _try_first(x: int, count: int, central: _Central, best: Array, chosen: Array) -> None:
    """With row x on the first leg, try all rows y and z on the other two."""
    reach, limit, starts, gains_x, gains_y, gains_z = central
    for y in range(count):
        if reach[0, y] >= limit[0, x] or reach[1, x] >= limit[1, y]:
            continue
        on_z = max(reach[2, x], reach[2, y])
        for z in range(count):
            on_x, on_y = max(reach[0, y], reach[0, z]), max(reach[1, x], reach[1, z])
            if (on_x >= limit[0, x]) | (on_y >= limit[1, y]) | (on_z >= limit[2, z]):
                continue
            gain_x, gain_y = gains_x[starts[0, x] + on_x], gains_y[starts[1, y] + on_y]
            gain_z = gains_z[starts[2, z] + on_z]
            if min(gain_x, gain_y, gain_z) >= 0 and gain_x + gain_y + gain_z > best[0]:
                best[0], chosen[0], chosen[1], chosen[2] = gain_x + gain_y + gain_z, x, y, z
