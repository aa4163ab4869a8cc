"""The frontier DP: dynamic programming over the sets of vertices that matched edges block.

The vertices are taken in order, and each decides on its edges to later vertices. A state is a
weight together with the set of blocked vertices, among those that still have edges to come.

State A *dominates* state B if its lead is at least the sum, over the vertices that only A blocks,
of their heaviest edges. If more states remain than a cap allows, the worst are cut. A state's
*deficit* is how far it was from being dominated, and bounds the weight that cutting it can lose.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from convexmatch.graphs.arrays.weights import largest_sum
from convexmatch.runtime.arrays import Array, Number
from convexmatch.runtime.jit.callees import bit_count, unsigned
from convexmatch.runtime.jit.kernel import helper, inlined, kernel
from convexmatch.runtime.memory import SPLIT_IT, require_memory

BITS = 63  # the bits that are used in each word, leaving out the sign
_NONE = -1
# The fields of `state`.
_STEP, _COMPONENT, _STATES, _POINTERS, _FREE, _FRESH, _WORDS, _SPENT = range(8)


class OrderedGraph(NamedTuple):
    """A graph with its vertices in `order`. Component k begins at step `starts[k]`.

    `last` is the step of each vertex's last edge of positive weight, or -1.
    """

    indptr: Array
    neighbours: Array
    edges: Array
    positive_weights: Array  # for each edge
    heaviest: Array  # for each vertex; empty if all weights are 0 or 1
    order: Array
    step: Array
    last: Array
    starts: Array


class Outcome(NamedTuple):
    """For each component, the weight found, or -1 if the DP gave up, and what the cap may have
    cost.
    """

    values: Array
    slack: Array
    allowance: Array  # the work after which the DP gives up
    chosen: Array  # for each edge


class _States(NamedTuple):
    """The states. `_prune` gathers the surviving ones in the second half of each array."""

    sets: Array
    values: Array
    back_pointers: Array  # to the last matched edge, not counting one that is still `fresh`
    fresh: Array
    sizes: Array
    ranking: Array


class _Slots(NamedTuple):
    """Assigns bits to vertices. A vertex has one from when it is first blocked to its last edge."""

    of_vertex: Array
    free: Array
    prices: Array
    mask: Array
    limit: Number  # no sum of prices exceeds this


def frontier_dp(
    graph: OrderedGraph,
    width: int,
    cap: int,
    allowance: Array,
    keep_going: Callable[[], bool],
) -> Outcome:
    """Run the DP with at most `cap` states, for as long as `keep_going` returns True.

    `width` is the most vertices that have a bit at one time.
    """
    dtype = graph.positive_weights.dtype
    component_count = len(allowance)
    outcome = Outcome(
        values=np.full(component_count, -1, dtype),
        slack=np.zeros(component_count),
        allowance=allowance,
        chosen=np.zeros(len(graph.positive_weights), bool),
    )
    capacity, words = 8 * cap, width // BITS + 1
    states = _States(
        sets=np.empty((capacity, words), np.int64),
        values=np.empty(capacity, dtype),
        back_pointers=np.empty(capacity, np.int64),
        fresh=np.empty(capacity, np.int64),
        sizes=np.empty(capacity, np.int64),
        ranking=np.empty(capacity, np.int64),
    )
    slots = _Slots(
        of_vertex=np.full(len(graph.step), _NONE),
        free=np.empty(words * BITS, np.int64),
        prices=np.empty(words * BITS, dtype),
        mask=np.empty(words, np.int64),
        limit=largest_sum(dtype),
    )
    history = np.empty((len(graph.order) + 8 * capacity, 3), np.int64)
    state = np.zeros(8, np.int64)
    work_budget = 50_000
    while state[_COMPONENT] < component_count and keep_going():
        work = _run(graph, states, slots, history, outcome, state, cap, work_budget)
        _run.expect(work // 25)
        work_budget = min(2 * work_budget, 30_000_000 if _run.loaded else 100_000)
        if 2 * state[_POINTERS] > len(history):
            require_memory(2 * history.nbytes, f"sweeping {len(graph.order):,} vertices", SPLIT_IT)
            history = np.concatenate([history, np.empty_like(history)])
    return outcome


@kernel
def _run(
    graph: OrderedGraph,
    states: _States,
    slots: _Slots,
    history: Array,
    outcome: Outcome,
    state: Array,
    cap: int,
    work_budget: int,
) -> int:
    """Process vertices and fill `outcome`, until done or `work_budget` is spent.

    Return the work.
    """
    indptr, neighbours, edges, positive_weights, _, order, step_of, last, starts = graph
    spent = 0
    while state[_COMPONENT] < len(outcome.values) and spent < work_budget:
        step, component = int(state[_STEP]), int(state[_COMPONENT])
        if step == starts[component]:
            state[_STATES], state[_WORDS], states.values[0] = 1, 0, 0
            state[_POINTERS] = state[_FREE] = state[_FRESH] = state[_SPENT] = 0
            states.back_pointers[0] = states.fresh[0] = _NONE
        vertex, before = order[step], int(state[_SPENT])
        for at in range(indptr[vertex], indptr[vertex + 1] if last[vertex] == step else 0):
            if step_of[neighbours[at]] > step and positive_weights[edges[at]] > 0:
                if state[_STATES] > 2 * cap:
                    outcome.slack[component] += _prune(
                        states, slots, state, cap, not len(graph.heaviest)
                    )
                _extend(graph, states, slots, state, vertex, at)
        if last[vertex] == step:
            _release(slots, states, state, vertex)
            for at in range(indptr[vertex], indptr[vertex + 1]):
                if last[neighbours[at]] == step:
                    _release(slots, states, state, neighbours[at])
                elif len(graph.heaviest):
                    _reprice(graph, slots, state, neighbours[at])
            outcome.slack[component] += _prune(states, slots, state, cap, not len(graph.heaviest))
            _save_back_pointers(states, history, state)
        spent, state[_STEP] = spent + 1 + int(state[_SPENT]) - before, step + 1
        if step + 1 == starts[component + 1]:
            outcome.values[component], pointer = states.values[0], states.back_pointers[0]
            while pointer != _NONE:
                outcome.chosen[history[pointer, 0]], pointer = True, history[pointer, 1]
        if step + 1 == starts[component + 1] or state[_SPENT] > outcome.allowance[component]:
            state[_STEP], state[_COMPONENT] = starts[component + 1], component + 1
        elif state[_POINTERS] + cap > len(history):
            _compact(states, history, state)
            if 2 * state[_POINTERS] > len(history):
                break
    return spent


@inlined
def _extend(
    graph: OrderedGraph, states: _States, slots: _Slots, state: Array, vertex: int, at: int
) -> None:
    """For each state in which both ends of an edge are free, add a state that takes the edge."""
    sets, mask, neighbour, count = (
        states.sets,
        slots.mask,
        graph.neighbours[at],
        int(state[_STATES]),
    )
    for word in range(len(mask)):
        mask[word] = 0
    for end in (vertex, neighbour):
        for near in range(graph.indptr[end], graph.indptr[end + 1]):
            blocked = graph.neighbours[near]
            if graph.last[blocked] >= state[_STEP]:
                if slots.of_vertex[blocked] == _NONE:
                    _assign_slot(slots, states, state, blocked, graph.heaviest)
                mask[slots.of_vertex[blocked] // BITS] |= 1 << (slots.of_vertex[blocked] % BITS)
        state[_SPENT] += graph.indptr[end + 1] - graph.indptr[end]
    slot_u, slot_v, words = slots.of_vertex[vertex], slots.of_vertex[neighbour], int(state[_WORDS])
    edge, new = graph.edges[at], count
    for old in range(count):
        if (
            not (
                sets[old, slot_u // BITS] >> (slot_u % BITS)
                | sets[old, slot_v // BITS] >> (slot_v % BITS)
            )
            & 1
        ):
            for word in range(words):
                sets[new, word] = sets[old, word] | mask[word]
            states.values[new] = states.values[old] + graph.positive_weights[edge]
            states.back_pointers[new], states.fresh[new], new = (
                states.back_pointers[old],
                edge,
                new + 1,
            )
    state[_STATES] = new


@inlined
def _assign_slot(
    slots: _Slots, states: _States, state: Array, vertex: int, heaviest: Array
) -> None:
    """Give a vertex a bit, and the price of blocking it."""
    if state[_FREE]:
        state[_FREE] -= 1
        slot = int(slots.free[state[_FREE]])
    else:
        slot = int(state[_FRESH])
        state[_FRESH] += 1
    if slot // BITS == state[_WORDS]:
        for at in range(state[_STATES]):
            states.sets[at, state[_WORDS]] = 0
        state[_WORDS] += 1
    slots.of_vertex[vertex], slots.prices[slot] = slot, heaviest[vertex] if len(heaviest) else 1


@inlined
def _reprice(graph: OrderedGraph, slots: _Slots, state: Array, vertex: int) -> None:
    """Lower the price of a vertex to the weight of its heaviest edge that is still to come."""
    start, stop, step = graph.indptr[vertex], graph.indptr[vertex + 1], state[_STEP]
    if slots.of_vertex[vertex] != _NONE and stop - start <= BITS and graph.step[vertex] > step:
        price = graph.positive_weights[0] - graph.positive_weights[0]
        for at in range(start, stop):
            if graph.step[graph.neighbours[at]] > step:
                price = max(price, graph.positive_weights[graph.edges[at]])
        slots.prices[slots.of_vertex[vertex]] = price


@inlined
def _release(slots: _Slots, states: _States, state: Array, vertex: int) -> None:
    """Free a vertex's bit, and clear it in every state."""
    slot = slots.of_vertex[vertex]
    if slot != _NONE:
        word, others = slot // BITS, ~(1 << (slot % BITS))
        for at in range(state[_STATES]):
            states.sets[at, word] &= others
        slots.free[state[_FREE]], slots.of_vertex[vertex] = slot, _NONE
        state[_FREE] += 1


@helper
def _prune(states: _States, slots: _Slots, state: Array, cap: int, plain: bool) -> Number:
    """Drop dominated states, and keep at most `cap` of the rest, by descending value.

    Return an upper bound on the weight that the cap may have cost.
    """
    sets, values, prices = states.sets, states.values, slots.prices
    count, words, half = int(state[_STATES]), int(state[_WORDS]), len(states.values) // 2
    ranked, kept, work = _rank(states, count, words), half, 16 * count
    zero: Number = values[0] - values[0]
    lost = zero
    for rank in range(ranked, ranked + count):
        candidate = unsigned(states.ranking[rank])
        value, deficit, rival = values[candidate], values[candidate], kept
        enough = lost if kept - half == cap else zero
        while rival > half:
            rival -= 1
            price = value - values[unsigned(rival)]
            for word in range(words):
                alone = sets[unsigned(rival), unsigned(word)] & ~sets[candidate, unsigned(word)]
                if plain:
                    price += bit_count(alone)
                while not plain and alone and (price <= zero or kept - half == cap):
                    added = prices[word * BITS + bit_count((alone - 1) & ~alone)]
                    price += min(added, slots.limit - max(price, zero))
                    alone, work = alone & (alone - 1), work + 1
            deficit = price if rival == kept - 1 else min(deficit, price)
            if price <= enough:
                break
        work += (kept - rival) * words
        if kept - half == cap:
            lost = max(lost, deficit)
        elif kept == half or deficit > zero:
            _copy(states, states.ranking[rank], kept, words)
            kept += 1
    for at in range(half, kept):
        _copy(states, at, at - half, words)
    state[_STATES], state[_SPENT] = kept - half, state[_SPENT] + work
    return lost


@inlined
def _rank(states: _States, count: int, words: int) -> int:
    """Merge-sort the states by descending value and ascending size of their blocked sets.

    Return the position in `ranking` at which the result begins.
    """
    values, sizes, ranking = states.values, states.sizes, states.ranking
    for at in range(count):
        size = 0
        for word in range(words):
            size += bit_count(states.sets[at, word])
        ranking[at], sizes[at] = at, size
    source, run = 0, 1
    while run < count:
        target = len(ranking) // 2 - source
        for start in range(0, count, 2 * run):
            middle, stop = min(start + run, count), min(start + 2 * run, count)
            left, right = start, middle
            for out in range(start, stop):
                left_state = ranking[source + min(left, stop - 1)]
                right_state = ranking[source + min(right, stop - 1)]
                ahead = (values[left_state] > values[right_state]) | (
                    (values[left_state] == values[right_state])
                    & (sizes[left_state] <= sizes[right_state])
                )
                first = (right == stop) | ((left < middle) & ahead)
                ranking[target + out] = left_state if first else right_state
                left, right = left + int(first), right + 1 - int(first)
        source, run = target, 2 * run
    return source


@inlined
def _copy(states: _States, old: int, new: int, words: int) -> None:
    for word in range(words):
        states.sets[new, word] = states.sets[old, word]
    states.values[new] = states.values[old]
    states.back_pointers[new], states.fresh[new] = states.back_pointers[old], states.fresh[old]


@inlined
def _save_back_pointers(states: _States, history: Array, state: Array) -> None:
    """Append each state's newest edge to the history, linked to the back-pointer before it."""
    for at in range(state[_STATES]):
        if states.fresh[at] != _NONE:
            pointer = state[_POINTERS]
            history[pointer, 0], history[pointer, 1] = states.fresh[at], states.back_pointers[at]
            states.back_pointers[at], states.fresh[at], state[_POINTERS] = (
                pointer,
                _NONE,
                pointer + 1,
            )


@inlined
def _compact(states: _States, history: Array, state: Array) -> None:
    """Drop the back-pointers that no state leads to. The third column holds new positions."""
    for pointer in range(state[_POINTERS]):
        history[pointer, 2] = _NONE
    for at in range(state[_STATES]):
        pointer = states.back_pointers[at]
        while pointer != _NONE and history[pointer, 2] == _NONE:
            history[pointer, 2], pointer = 0, history[pointer, 1]
    used = 0
    for pointer in range(state[_POINTERS]):
        if history[pointer, 2] != _NONE:
            before = history[pointer, 1]
            history[used, 0], history[used, 1] = (
                history[pointer, 0],
                _NONE if before == _NONE else history[before, 2],
            )
            history[pointer, 2], used = used, used + 1
    for at in range(state[_STATES]):
        if states.back_pointers[at] != _NONE:
            states.back_pointers[at] = history[states.back_pointers[at], 2]
    state[_POINTERS] = used
