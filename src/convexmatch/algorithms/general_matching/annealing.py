"""Simulated annealing: insert an edge, and remove the matched edges that conflict with it.

An edge is inserted if those edges weigh less than its own weight plus T ln(p / (1 - p)), for a
uniform random p. A tie is therefore accepted half the time. Accepting every tie would move all
matched edges in step, and find much smaller matchings.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.general_matching.incumbent import Incumbent, relative_weights
from convexmatch.graphs.arrays.undirected import Incidence
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.jit.callees import unsigned
from convexmatch.runtime.jit.kernel import helper, kernel
from convexmatch.runtime.sorting import sort_values

# Temperatures, relative to a component's mean weight. Hotter runs destroy the structure of a mesh,
# and help only if the weights vary.
_HOT, _HOTTER_BY_SPREAD, _COLD = 0.11, 0.2, 0.05
_MEAN = 2**20  # weights are rounded to integers with this mean, so that their sums do not drift
_FIRST_SWEEPS = 32
_NOISE_BITS = 13
_VISITS_AT_A_TIME = 4_000_000
_NONE = -1
# The total weight, count and sum of numbers of the matched edges that block a vertex.
_WEIGHT, _COUNT, _SUM = range(3)


class _Matching(NamedTuple):
    u: Array  # for each edge
    v: Array
    weight: Array
    pair_at: Array  # the matched edge at each vertex
    blockers: Array
    seen: Array  # for each vertex, the stamp of the last walk that visited it
    conflicting: Array  # scratch space for the matched edges that an edge would remove
    stamp: Array


class Annealer:
    """Heats and cools one matching repeatedly, and offers each result to the incumbent."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        graph = incumbent.graph
        self.sweeps = _FIRST_SWEEPS  # the length of the next run
        self._incumbent = incumbent
        self._random = np.random.default_rng(seed)
        chances = (self._random.permutation(1 << _NOISE_BITS) + 0.5) / (1 << _NOISE_BITS)
        self._noise = np.log(chances / (1 - chances)).astype(np.float32)
        relative = relative_weights(incumbent)
        self._hot = _HOT + _HOTTER_BY_SPREAD * min(relative[relative > 0].std(), 1)
        weights = np.ceil(_MEAN * relative)
        count = graph.vertex_count
        self._matching = _Matching(
            graph.u,
            graph.v,
            np.minimum(weights, 2**30).astype(np.int32),
            pair_at=np.full(count, _NONE, np.int32),
            blockers=np.zeros((count, 3), np.int64),
            seen=np.zeros(count, np.int64),
            conflicting=np.empty(count, np.int64),
            stamp=np.zeros(1, np.int64),
        )

    def be_greedy(self) -> None:
        """Build a greedy matching, starting with the edges that are heavy for their degrees."""
        degrees, visits = self._incumbent.graph.degrees, self._visits()
        costs = (degrees[visits[:, 0]] + degrees[visits[:, 1]]) / visits[:, 2]
        self._finish(visits[sort_values(costs).order])

    def run(self, keep_going: Callable[[], bool]) -> None:
        """Heat and cool the unsolved components once, and double the length of the next run."""
        visits = self._visits()
        at_a_time = _VISITS_AT_A_TIME // (len(visits) + 100) + 1
        for start in range(0, self.sweeps, at_a_time):
            if not keep_going():
                break
            progress = np.arange(start, min(start + at_a_time, self.sweeps)) / self.sweeps
            self._sweep(visits, _MEAN * self._hot * (_COLD / self._hot) ** progress)
        self._finish(visits)
        self.sweeps *= 2

    def run_until_deadline(self, keep_going: Callable[[], bool]) -> None:
        """Make longer and longer runs, and shorten the last so that it ends by the deadline."""
        deadline = self._incumbent.deadline
        while keep_going():
            sweeps, before = self.sweeps, deadline.seconds_left
            self.run(keep_going)
            left = max(deadline.seconds_left, 0)
            if left:
                possible = 0.95 * sweeps * left / max(before - left, 1e-4)
                self.sweeps = self.sweeps if possible > 6 * sweeps else math.ceil(possible)

    def _visits(self) -> Array:
        incumbent, matching = self._incumbent, self._matching
        edges = np.flatnonzero(incumbent.unsolved[incumbent.of_edge] & (matching.weight > 0))
        visits: Array = np.c_[matching.u[edges], matching.v[edges], matching.weight[edges], edges]
        return visits.astype(np.int32)

    def _finish(self, visits: Array) -> None:
        """Insert every edge that increases the weight, and offer the matching to the incumbent."""
        self._sweep(visits, np.zeros(2))
        pairs = self._matching.pair_at
        self._incumbent.take(np.bincount(pairs[pairs != _NONE], None, len(self._matching.u)) > 0)

    def _sweep(self, visits: Array, temperatures: Array) -> None:
        shifts = self._random.integers(0, len(self._noise), len(temperatures))
        _anneal.expect(len(visits) * len(temperatures))
        graph = self._incumbent.graph.incidence
        _anneal(graph, self._matching, visits, temperatures, self._noise, shifts)


@kernel
def _anneal(
    graph: Incidence,
    matching: _Matching,
    visits: Array,
    temperatures: Array,
    noise: Array,
    shifts: Array,
) -> None:
    """Make one sweep at each temperature. A visit holds an edge's ends, weight and number."""
    blockers, mask = matching.blockers, len(noise) - 1
    for sweep in range(len(temperatures)):
        temperature, shift = temperatures[sweep], shifts[sweep]
        for at in range(len(visits)):
            u, v = unsigned(visits[at, 0]), unsigned(visits[at, 1])
            allowed = visits[at, 2] + temperature * noise[unsigned((at + shift) & mask)]
            # The cost is at least that at either end, and it is their sum if the ends have one
            # blocker each and these differ.
            at_u, at_v = blockers[u, _WEIGHT], blockers[v, _WEIGHT]
            are_single = (blockers[u, _COUNT] | blockers[v, _COUNT]) == 1
            are_apart = are_single & (blockers[u, _SUM] != blockers[v, _SUM])
            least = max(at_u, at_v) + are_apart * min(at_u, at_v)
            if least < allowed and matching.pair_at[u] != visits[at, 3]:
                _try_edge(graph, matching, visits[at, 3], allowed)


@helper
def _try_edge(graph: Incidence, matching: _Matching, edge: int, allowed: float) -> None:
    """Insert an edge if the matched edges that conflict with it weigh less than `allowed`."""
    matching.stamp[0] += 1
    stamp, cost, count = matching.stamp[0], 0, 0
    for end in (matching.u[edge], matching.v[edge]):
        for at in range(graph.indptr[end], graph.indptr[end + 1]):
            pair = matching.pair_at[unsigned(graph.neighbours[unsigned(at)])]
            if pair != _NONE and matching.seen[matching.u[pair]] != stamp:
                matching.seen[matching.u[pair]] = stamp
                cost += matching.weight[pair]
                if cost >= allowed:
                    return
                matching.conflicting[count] = pair
                count += 1
    for at in range(count):
        _change(graph, matching, matching.conflicting[at], -1)
    _change(graph, matching, edge, 1)


@helper
def _change(graph: Incidence, matching: _Matching, pair: int, sign: int) -> None:
    """Add an edge to the matching if `sign` is 1, or remove it if `sign` is -1."""
    matching.stamp[0] += 1
    stamp, weight = matching.stamp[0], sign * matching.weight[pair]
    for end in (matching.u[pair], matching.v[pair]):
        matching.pair_at[end] = pair if sign > 0 else _NONE
        for at in range(graph.indptr[end], graph.indptr[end + 1]):
            vertex = unsigned(graph.neighbours[unsigned(at)])
            step = int(matching.seen[vertex] != stamp)
            matching.seen[vertex] = stamp
            matching.blockers[vertex, _WEIGHT] += step * weight
            matching.blockers[vertex, _COUNT] += step * sign
            matching.blockers[vertex, _SUM] += step * sign * pair
