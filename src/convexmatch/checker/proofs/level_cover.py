"""Check a weighted chain cover that gives each edge a level, in O(n + m) time.

An edge spans the levels from its own up to that plus its weight. Suppose that every span lies
between 0 and the total, and entirely above the spans of the edges that precede it. Then the spans
of any induced matching are disjoint, so it weighs no more than the total.

To be independent of the solver, which takes the rows by last column, this takes them by first
column, as Algorithm 1 of the paper does.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from convexmatch.checker.fields import Section
from convexmatch.checker.order import NamedRows
from convexmatch.checker.problem import Problem, StoredProof
from convexmatch.errors import CertificateError
from convexmatch.graphs.arrays.covers import Levels
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.arrays.weights import largest_sum
from convexmatch.runtime.arrays import Array, Number, exact_sum, indptr_from_counts, read_only
from convexmatch.runtime.jit.callees import unsigned
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.memory import SPLIT_IT, require_memory
from convexmatch.runtime.sorting import search, sort_keys
from convexmatch.runtime.threads import both, thread_count

_FINE, _FULL = -1, -2
_NONE = -1
_FINISHED, _LOWEST = range(2)


class _Stated(NamedTuple):
    """The rows sorted by first column, and the claimed levels.

    A row's edges are numbered from `starts`, and begin in `run`. The edges of run k have
    `level[k]`, and numbers below `stops[k]`.
    """

    first: Array
    last: Array
    starts: Array
    run: Array
    weights: Array
    stops: Array
    level: Array


class _Waiting(NamedTuple):
    """The tops of spans, which wait with the end of their row until their column is passed.

    `heads` is a ring buffer over the columns. Each entry begins a list that continues through
    `links`.
    """

    heads: Array
    links: Array
    ends: Array
    tops: Array


@dataclass(frozen=True)
class LevelsProof(StoredProof):
    """A cover of a convex graph that has a weight on each edge."""

    levels: Levels
    goal = "matching"
    key = "levels"
    version = 1

    def check(self, problem: Problem) -> Number:
        return _check_levels(problem.convex_part, self.levels)

    def write(self, problem: Problem) -> dict[str, Any]:
        table = self.levels.as_table("a certificate for")
        return {"levels": {"total": self.levels.total, "start": table}}

    @classmethod
    def read(cls, problem: Problem, certificate: Section) -> Self:
        section = certificate.section("levels")
        return cls(Levels.of_table(section.numbers("start"), section.number("total")))


def _check_levels(convex: NamedRows, levels: Levels) -> Number:
    """Return a weight that no induced matching exceeds, or raise."""
    _check_form(convex.rows, levels)
    rows = convex.rows.with_edge_weights("checking")
    assert rows.weights is not None
    total = levels.total if rows.dtype.kind == "i" else float(levels.total)

    by_first = sort_keys(rows.first)
    stops = indptr_from_counts(levels.lengths)[1:]
    stated = _Stated(
        first=by_first.keys,
        last=by_first.arrange(rows.last),
        starts=by_first.arrange(rows.starts),
        run=by_first.arrange(search(stops, rows.starts, after_ties=True)),
        weights=rows.weights,
        stops=stops,
        level=read_only(levels.level.astype(rows.dtype, copy=False)),
    )
    longest = int(rows.lengths.max(initial=0))
    if _halves_are_fine(stated, total, longest):
        return total
    row, column, _ = _first_fault(stated, total, longest, 0, len(rows), 0)
    if row != _FINE:
        edge = convex.describe(by_first.order[row], column)
        raise CertificateError(
            f"the cover does not cover the edge {edge} for its whole weight: its span of levels "
            f"must lie within 0 to {total}, above those of the edges that precede it"
        )
    return total


def _check_form(rows: Intervals, levels: Levels) -> None:
    if not rows.weighted:
        raise CertificateError("the cover is for a weighted graph, and this one has no weights")
    count = exact_sum(levels.lengths)
    if count != rows.edge_count:
        raise CertificateError(
            f"the cover is for {count:,} edges, and the graph has {rows.edge_count:,}"
        )
    if not levels.total >= 0:
        raise CertificateError(f"the cover weighs {levels.total}, less than the empty matching")
    integer_levels = levels.level.dtype.kind == "i" and isinstance(levels.total, int)
    if rows.dtype.kind == "i" and count and not integer_levels:
        raise CertificateError("the weights are integers, and the cover's levels are not")


def _halves_are_fine(stated: _Stated, total: Number, longest: int) -> bool:
    """Check two overlapping halves of the rows in parallel. False means failed or not tried.

    The halves share the rows that may reach the middle row. Any earlier row has ended by then, so
    its spans must lie below all spans from the middle on.
    """
    count = len(stated.first)
    if thread_count(len(stated.weights)) < 2 or count < 2:
        return False
    middle = count // 2
    shared = int(
        stated.first.searchsorted(max(int(stated.first[middle]) - longest, stated.first[0]))
    )
    if shared < middle // 2:
        return False
    left, right = both(
        partial(_first_fault, stated, total, longest, 0, middle + 1, 0),
        partial(_first_fault, stated, total, longest, shared, count, middle - shared),
        len(stated.weights),
    )
    return left[0] == right[0] == _FINE and bool(left[2][_FINISHED] <= right[2][_LOWEST])


def _first_fault(
    stated: _Stated, total: Number, longest: int, start: int, stop: int, middle: int
) -> tuple[int, int, Array]:
    """Check `range(start, stop)` of the rows. Return the result of `_walk`, and its `extremes`."""
    stated = _Stated._make([*(by_row[start:stop] for by_row in stated[:4]), *stated[4:]])
    dtype = stated.weights.dtype
    # Rows that overlap end within the longest row's length, so a ring buffer holds them.
    ring_size = 1 << longest.bit_length()
    capacity = len(stated.first) + 1
    _walk.expect(len(stated.weights))
    while True:
        require_memory(24 * capacity, f"checking {len(stated.weights):,} edges", SPLIT_IT)
        links, ends = np.empty((2, capacity), np.int64)
        waiting = _Waiting(np.full(ring_size, _NONE), links, ends, np.empty(capacity, dtype))
        extremes, ring = np.zeros(2, dtype), np.zeros(ring_size, dtype)
        row, column = _walk(stated, total, largest_sum(dtype), ring, waiting, middle, extremes)
        if row != _FULL:
            return row, column, extremes
        capacity *= 4


@kernel
def _walk(
    stated: _Stated,
    total: Number,
    limit: Number,
    ring: Array,
    waiting: _Waiting,
    middle: int,
    extremes: Array,
) -> tuple[int, int]:
    """Return the row and column of an edge whose span is wrong, or _FINE, or _FULL.

    `extremes` receives the last value of `finished`, and the lowest level from row `middle` on.

    Invariant: among the edges left of `passed`, `finished` is the highest top in the rows that have
    ended, and the ring's entry for a later column is the highest top in the rows that end there. An
    edge need not wait if an edge left of it has as high a top, and a row that ends no later. Every
    comparison is written so that NaN fails it.
    """
    first, last, starts, runs, weights, stops, levels = stated
    heads, links, ends, tops = waiting
    mask, finished = len(ring) - 1, ring[0]
    passed = reach = int(first[0]) if len(first) else 0  # no row so far contains the column `reach`
    used, free, lowest = 0, _NONE, limit
    for row in range(len(first)):
        left, right = int(first[row]), int(last[row])
        for column in range(passed, min(left, reach)):
            slot = unsigned(column & mask)
            while heads[slot] != _NONE:
                entry = heads[slot]
                ring[ends[entry] & mask] = max(ring[ends[entry] & mask], tops[entry])
                heads[slot], links[entry], free = links[entry], free, entry
            finished, ring[slot] = max(finished, ring[slot]), 0
        passed, reach = left, max(reach, right + 1)

        need = highest = finished
        for column in range(left, right + 1):
            top = ring[unsigned(column & mask)]
            highest = top if top > highest else highest
        origin, run, begin = int(starts[row]) - left, int(runs[row]), left
        while begin <= right:
            level, stop = levels[run], min(int(stops[run]) - origin, right + 1)
            if row >= middle and level < lowest:
                lowest = level
            for column in range(begin, stop):
                weight, slot = weights[unsigned(origin + column)], unsigned(column & mask)
                if not (level >= need and weight <= limit - level and level + weight <= total):
                    return row, column
                need = ring[slot] if ring[slot] > need else need
                if level + weight > highest:
                    highest = level + weight
                    if free != _NONE:
                        entry, free = free, links[free]
                    elif used < len(links):
                        entry, used = used, used + 1
                    else:
                        return _FULL, 0
                    ends[entry], tops[entry] = right, highest
                    links[entry], heads[slot] = heads[slot], entry
            begin, run = stop, run + 1
    extremes[_FINISHED], extremes[_LOWEST] = finished, lowest
    return _FINE, 0
