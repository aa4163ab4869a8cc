"""Branch and bound for a maximum-weight independent set of the conflict graph.

Each node of the search covers its candidate edges greedily with cliques. That gives an upper bound,
and the search branches only on the edges whose bound can beat the best set so far. This is the
method of the maximum-clique programs by Tomita and by San Segundo.
"""

from typing import NamedTuple, Self

import numpy as np

from convexmatch.algorithms.bitset.conflict_graph import BITS, fill, lowest_bit, words_for
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.jit.callees import unsigned
from convexmatch.runtime.jit.kernel import helper

CEILING = 2**61  # every matching must weigh less than this
DEPTH, BEST, SIZE, BOUND = range(4)
_TOP, _VALUE, _EDGE = range(3)
_NOT_COVERED = -1
_WORK_FOR_AN_EDGE = 8  # in addition to one unit for each word


class Tree(NamedTuple):
    """The state of a search. It is finished when `state[DEPTH]` is 0; the root has depth 1.

    The best set so far is the first `state[SIZE]` entries of `chosen`. No set that is still
    unexplored weighs more than `state[BOUND]`.
    """

    state: Array
    chosen: Array
    sets: Array  # the candidate edges at each depth, followed by two sets for `_cover`
    # For each depth: the top of its part of the stack, its weight, and the edge it tries.
    levels: Array
    stack: Array  # edges to branch on, each with its bound
    spare: Array  # scratch space, two numbers for each edge

    @classmethod
    def with_capacity(cls, count: int, max_size: int) -> Self:
        """Return a tree for up to `count` edges, of which at most `max_size` are chosen."""
        depths = max_size + 2
        return cls(
            state=np.zeros(4, np.int64),
            chosen=np.empty(depths, np.int64),
            sets=np.empty((depths + 2) * words_for(count), np.int64),
            levels=np.zeros((depths, 3), np.int64),
            stack=np.empty((count * depths, 2), np.int64),
            spare=np.empty(2 * count, np.int64),
        )


@helper
def begin(tree: Tree, count: int) -> None:
    """Start a search, with all edges as candidates at the root."""
    state = tree.state
    state[DEPTH], state[BEST], state[SIZE], state[BOUND] = 1, 0, 0, CEILING
    tree.levels[1, _TOP] = _NOT_COVERED
    fill(tree.sets, words_for(count), count)


@helper
def branch(conflicts: Array, weights: Array, count: int, tree: Tree, work_budget: int) -> int:
    """Continue the search until it ends or `work_budget` is spent. Return the work."""
    state, chosen, sets, levels, stack, _ = tree
    depth, words, work = state[DEPTH], words_for(count), 0
    while depth and work < work_budget:
        if levels[depth, _TOP] == _NOT_COVERED:
            work += _cover(conflicts, weights, count, tree, depth)
        top, value = levels[depth, _TOP] - 1, levels[depth, _VALUE]
        if top < levels[depth - 1, _TOP] or value + stack[top, 1] <= state[BEST]:
            depth -= 1
            continue
        edge, here = stack[top, 0], depth * words
        levels[depth, _TOP], levels[depth, _EDGE] = top, edge
        if depth == 1:
            state[BOUND] = stack[top, 1]
        sets[here + edge // BITS] ^= 1 << edge % BITS
        for word in range(words):
            sets[here + words + word] = sets[here + word] & ~conflicts[edge * words + word]
        value += weights[edge]
        if value > state[BEST]:
            state[BEST], state[SIZE] = value, depth
            for level in range(depth):
                chosen[level] = levels[level + 1, _EDGE]
        depth += 1
        levels[depth, _TOP], levels[depth, _VALUE] = _NOT_COVERED, value
    state[DEPTH] = depth
    return work


@helper
def _cover(conflicts: Array, weights: Array, count: int, tree: Tree, depth: int) -> int:
    """Push the edges that are worth branching on, by ascending bound, and return the work.

    A clique costs the least remaining weight among its edges, and that cost is subtracted from them
    all. When an edge has no weight left, its bound is the total cost of the cliques so far.
    """
    state, _, sets, levels, stack, spare = tree
    words = words_for(count)
    unpaid, joining = len(sets) - 2 * words, len(sets) - words
    for word in range(words):
        bits = sets[unpaid + word] = sets[depth * words + word]
        while bits:
            edge = word * BITS + lowest_bit(bits)
            spare[unsigned(edge)] = weights[unsigned(edge)]
            bits &= bits - 1
    needed, top = state[BEST] - levels[depth, _VALUE], levels[depth - 1, _TOP]
    first, total, work = 0, 0, words
    while first < words:
        if not sets[unsigned(unpaid + first)]:
            first += 1
            continue
        for word in range(first, words):
            sets[unsigned(joining + word)] = sets[unsigned(unpaid + word)]
        end, cost = count, CEILING  # the clique's edges are listed in the second half of `spare`
        for word in range(first, words):
            bits = sets[unsigned(joining + word)]
            while bits:
                edge = word * BITS + lowest_bit(bits)
                spare[unsigned(end)] = edge
                end += 1
                cost = min(cost, spare[unsigned(edge)])
                bits &= conflicts[unsigned(edge * words + word)]
                for later in range(word + 1, words):
                    sets[unsigned(joining + later)] &= conflicts[unsigned(edge * words + later)]
        total = min(total + cost, CEILING)
        for at in range(count, end):
            edge = spare[unsigned(at)]
            spare[unsigned(edge)] -= cost
            if not spare[unsigned(edge)]:
                sets[unsigned(unpaid + edge // BITS)] ^= 1 << edge % BITS
                if total > needed:
                    stack[unsigned(top), 0], stack[unsigned(top), 1] = edge, total
                    top += 1
        work += (end - count + 1) * ((words - first) // 2 + _WORK_FOR_AN_EDGE)
    levels[depth, _TOP] = top
    return work
