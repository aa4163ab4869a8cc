"""Bound and find schedules by column generation, the method of Mehrotra and Trick.

A linear program chooses how often to use each known round. Its dual values are a price for each
task, and an induced matching that collects more than 1 becomes a new round. The work depends on
the edges, and hardly on the size of the demands.

No bound rests on floating point. The prices are scaled to integers, as Held, Cook and Sewell do.
If the heaviest matching then weighs W, no round collects more than W of the total price.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from convexmatch.algorithms.general_colouring.items import Assignment, Tasks
from convexmatch.algorithms.general_colouring.pricing import MatchingSampler
from convexmatch.algorithms.general_matching.search import match_any
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array, concat_ranges, inverse_permutation
from convexmatch.runtime.deadline import Deadline

MAX_EDGES_WITH_DEMANDS, MAX_EDGES_WITHOUT = 600, 300
_PROGRAMS_FOR_BOUND, _PROGRAMS_FOR_DIVING = 400, 150  # the most linear programs that are solved
_SEARCHES = 40  # the tabu searches that run side by side
_STEPS = (8, 60)  # their lengths: the long ones run if the short ones find nothing
_BRANCHES = 3
_TOLERANCE = 1e-6
_PRICE_SCALE = 2**30


def is_small_enough(tasks: Tasks) -> bool:
    """Return whether column generation is worth trying."""
    has_demands = tasks.demands.max(initial=0) > 1
    return 0 < len(tasks.edges) <= (MAX_EDGES_WITH_DEMANDS if has_demands else MAX_EDGES_WITHOUT)


class _Solution(NamedTuple):
    """The rounds that a linear program uses, how often it uses each, and each task's price."""

    rounds: Array
    uses: Array
    prices: Array

    @property
    def length(self) -> int:
        return math.ceil(float(self.uses.sum()) - _TOLERANCE)


class RoundsProgram:
    """The linear program. Each known round is a row of flags, one for each of the tasks' edges."""

    def __init__(
        self, graph: Undirected, tasks: Tasks, most: int, known: Assignment, deadline: Deadline
    ) -> None:
        self._graph, self._tasks, self._most, self._deadline = graph, tasks, most, deadline
        self._sampler = MatchingSampler(graph.conflict_matrix(tasks.edges))
        self._programs_left = _PROGRAMS_FOR_BOUND
        count = len(tasks.edges)
        places = inverse_permutation(tasks.edges, len(graph.u))[known.edges]
        is_taken = known.colours < count
        of_known = np.zeros((min(known.colour_count, count), count), bool)
        of_known[known.colours[is_taken], places[is_taken]] = True
        # The first rounds are never dropped. Each edge is in one, so the program stays feasible.
        seeds = np.r_[np.eye(count, dtype=bool), of_known]
        filled = self._sampler.filled(seeds, tasks.demands[tasks.serves].astype(float))
        self._rounds = self._capped(filled, seeds * 1.0)

    def bounds(self, known: int, keep_going: Callable[[], bool]) -> Iterator[tuple[int, Array]]:
        """Yield rising lower bounds above `known`, each with the integer prices that give it."""
        _, serves, demands = self._tasks
        while solution := self._solve(demands, known, keep_going):
            if solution.length <= known:
                return
            prices = _as_integers(solution.prices)
            heaviest, limit = self._heaviest_matching(prices[serves])
            total = sum(map(int.__mul__, prices.tolist(), demands.tolist()))
            if (bound := -(-total // max(limit, 1))) > known:
                known = bound
                yield bound, prices
            weights = solution.prices[serves]
            nearby = self._sampler.improved(np.tile(heaviest, (_SEARCHES, 1)), weights, _STEPS[0])
            if solution.length <= known or not self._add(nearby, weights):
                return

    def dive(
        self, bound: int, best: Callable[[], int], keep_going: Callable[[], bool]
    ) -> Iterator[Assignment]:
        """Yield schedules that are shorter than `best()`, by fixing rounds and solving again.

        The first dive always fixes what the program uses most. Later ones depart from that choice
        once, then twice, and so on.
        """
        self._programs_left = _PROGRAMS_FOR_DIVING
        _, _, demands = self._tasks
        arrival = itertools.count()
        nothing = self._rounds[:0], np.zeros(0, np.int64)
        waiting = [(0, 0, next(arrival), *nothing)]
        while waiting:
            departures, _, _, rounds, uses = heapq.heappop(waiting)
            left, used = np.maximum(demands - uses @ self._served(rounds), 0), int(uses.sum())
            solution = self._solve(left, max(bound - used - 1, 0), keep_going)
            if solution is None:
                return
            if used + solution.length >= best():
                continue
            rounded_up = np.ceil(solution.uses - _TOLERANCE).astype(np.int64)
            if used + rounded_up.sum() < best():
                yield self._assignment(np.r_[rounds, solution.rounds], np.r_[uses, rounded_up])
            if rounded_up.sum() == solution.length:
                continue
            for rank, further in enumerate(_choices(solution.uses)):
                fixed = (
                    np.r_[rounds, solution.rounds[further > 0]],
                    np.r_[uses, further[further > 0]],
                )
                order = departures + rank, -int(fixed[1].sum()), next(arrival)
                heapq.heappush(waiting, (*order, *fixed))

    def _solve(
        self, demands: Array, enough: int, keep_going: Callable[[], bool]
    ) -> _Solution | None:
        """Add rounds until the length is `enough`, or the tabu searches promise no shorter one."""
        from scipy.optimize import linprog
        from scipy.sparse import csr_array

        serves, wanted = self._tasks.serves, np.flatnonzero(demands)
        while self._programs_left and keep_going():
            self._programs_left -= 1
            served = self._served(self._rounds)[:, wanted]
            result = linprog(
                np.ones(len(served)),
                cast(Any, -csr_array(served.T)),  # the type stubs lack sparse matrices
                -demands[wanted],
                method="highs-ds",
                options={"presolve": False, "time_limit": max(self._deadline.seconds_left, 0)},
            )
            if result.status != 0 or result.x is None:
                break
            prices = np.bincount(wanted, np.maximum(-result.ineqlin.marginals, 0), len(demands))
            is_used = result.x > _TOLERANCE / 100
            solution = _Solution(self._rounds[is_used], result.x[is_used], prices)
            if solution.length <= enough:
                return solution
            self._drop_cheap_rounds(served @ prices[wanted], is_used)
            starts = solution.rounds[self._sampler.random.integers(is_used.sum(), size=_SEARCHES)]
            for steps in _STEPS:
                found = self._sampler.improved(starts, prices[serves], steps)
                heaviest = max(self._add(found, prices[serves]), 1)
                if math.ceil(solution.uses.sum() / heaviest - _TOLERANCE) < solution.length:
                    break
            else:
                return solution
        return None

    def _served(self, rounds: Array) -> Array:
        """Return, for each round and each task, 1 if the round serves the task and otherwise 0."""
        served = np.zeros((len(rounds), len(self._tasks.demands)), np.int64)
        number, edge = np.nonzero(rounds)
        served[number, self._tasks.serves[edge]] = 1
        return served

    def _capped(self, rounds: Array, weights: Array) -> Array:
        """Keep only as many of each round's heaviest edges as the cap allows."""
        if self._most >= rounds.shape[1]:
            return rounds
        order = np.argsort(np.where(rounds, -weights, 1), axis=1, kind="stable")
        capped = rounds.copy()
        np.put_along_axis(capped, order[:, self._most :], False, axis=1)
        return capped

    def _add(self, matchings: Array, weights: Array) -> float:
        """Add the matchings that collect more than 1. Return the most that one does, or 0."""
        rounds = self._capped(matchings, weights)
        collected = (rounds * weights).sum(axis=1)
        is_useful = collected > 1 + _TOLERANCE
        distinct = {flags.tobytes(): flags for flags in rounds[is_useful]}
        self._rounds = np.vstack([self._rounds, *distinct.values()])
        return float(collected[is_useful].max(initial=0))

    def _drop_cheap_rounds(self, collected: Array, is_used: Array) -> None:
        """Halve the rounds when there are over 8 for each edge, to keep the program small."""
        count = len(self._tasks.edges)
        if len(self._rounds) > 8 * count + 200:
            is_kept = is_used | (collected > np.median(collected))
            is_kept[:count] = True
            self._rounds = self._rounds[is_kept]

    def _heaviest_matching(self, weights: Array) -> tuple[Array, int]:
        """Return a heaviest induced matching, and a bound on the weight of any round."""
        edges = self._tasks.edges
        of_all = np.zeros(len(self._graph.u), np.int64)
        of_all[edges] = weights
        priced = replace(self._graph, weights=of_all, weight_bound=int(weights.max()))
        found = match_any(priced, self._deadline)
        under_cap = int(np.sort(weights)[::-1][: self._most].sum())
        limit = min(int(of_all[found.edges].sum()) + int(found.gap), under_cap)
        return np.isin(edges, found.edges), limit

    def _assignment(self, rounds: Array, uses: Array) -> Assignment:
        """Give each task as many of the rounds that serve it as it demands."""
        edges, serves, demands = self._tasks
        place, number = np.nonzero(rounds.T)  # by edge, and so by task
        offered = np.cumsum(uses[number]) - uses[number]
        offered -= offered[serves[place].searchsorted(serves[place])]
        taken = np.clip(demands[serves[place]] - offered, 0, uses[number])
        colours = concat_ranges((np.cumsum(uses) - uses)[number], taken)
        return Assignment.without_gaps(np.repeat(edges[place], taken), colours)


def _choices(uses: Array) -> Iterator[Array]:
    """Yield ways to fix further uses of a fractional solution's rounds, the likeliest first."""
    whole = np.floor(uses + _TOLERANCE).astype(np.int64)
    if whole.any():
        yield whole
        if whole.max() > 1:
            yield np.maximum(whole - 1, 0)
            return
    for number in np.argsort(-uses, kind="stable")[:_BRANCHES]:
        yield (np.arange(len(uses)) == number).astype(np.int64)


def _as_integers(prices: Array) -> Array:
    """Scale prices by their common denominator if that is at most 1,000, or else by 2^30."""
    scaled = np.arange(1, 1001)[:, None] * np.unique(prices)
    fits = np.abs(scaled - np.rint(scaled)).max(axis=1) < _TOLERANCE / 10
    scale = int(fits.argmax()) + 1 if fits.any() else _PRICE_SCALE
    integers: Array = np.rint(prices * scale).astype(np.int64)
    return integers
