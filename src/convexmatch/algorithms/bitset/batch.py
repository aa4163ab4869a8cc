"""The most pairs, or the fewest rounds, of many small graphs in one loop. No edge has a weight."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.bitset.conflict_graph import (
    BITS,
    SmallGraphs,
    find_conflicts,
    words_for,
)
from convexmatch.algorithms.bitset.dsatur import DOES_NOT_FIT, FITS, ROUND, Board, fit
from convexmatch.algorithms.bitset.independent_set import DEPTH, SIZE, Tree, begin, branch
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array, indptr_from_counts, inverse_permutation
from convexmatch.runtime.jit.kernel import helper, kernel
from convexmatch.runtime.sorting import sort_keys
from convexmatch.runtime.threads import run_each, thread_count

MAX_EDGES = 1000  # of one graph
_FIRST_BUDGET = 40_000  # so little that it is not worth compiling for
_WORK_AT_A_TIME = 50_000_000


class Settled(NamedTuple):
    """By graph, whether it `is_settled`, and a `bound` on its rounds, which it then meets.

    By edge, its round, and whether it `is_chosen`: for the matching, or else for the bottleneck.
    """

    is_settled: Array
    bounds: Array
    rounds: Array
    is_chosen: Array


class _Capacity(NamedTuple):
    """What one thread works in."""

    by_vertex: Array
    conflicts: Array
    ones: Array
    tree: Tree
    board: Board


class _Limits(NamedTuple):
    work: int  # of one search
    most: int  # edges in a round


def match_each(graph: Undirected, graph_of_vertex: Array, count: int, budget: int) -> Settled:
    """Match each of `count` graphs that `budget` work will do for. Edges with a gain count 1."""
    return _settle(graph, graph_of_vertex, count, budget, None, lambda: True)


def schedule_each(
    graph: Undirected,
    graph_of_vertex: Array,
    count: int,
    budget: int,
    most: int | None,
    keep_going: Callable[[], bool] = lambda: True,
) -> Settled:
    """Like `match_each`, for the fewest rounds of at most `most` edges. Edges may be repeated."""
    return _settle(graph, graph_of_vertex, count, budget, most or MAX_EDGES, keep_going)


def _settle(
    graph: Undirected,
    graph_of_vertex: Array,
    count: int,
    budget: int,
    most: int | None,
    keep_going: Callable[[], bool],
) -> Settled:
    """Schedule the graphs in rounds of at most `most` edges, or without that match them."""
    graphs, order = disjoint_union(graph, graph_of_vertex, count)
    is_settled, is_chosen = graphs.counts == 0, np.zeros(len(order), bool)
    found = Settled(
        is_settled, np.zeros(count, np.int64), np.zeros(len(order), np.int64), is_chosen
    )
    is_small = (graphs.counts <= MAX_EDGES) & (graphs.vertex_counts <= 10 * MAX_EDGES)
    for allowed in (*(budget >> shift for shift in (9, 6, 3)), budget):
        if allowed >= _FIRST_BUDGET and keep_going():
            wanted = np.flatnonzero(is_small & ~is_settled)
            _on_all_cores(graphs, wanted, found, most, allowed)
    place = inverse_permutation(order, len(order))
    return found._replace(rounds=found.rounds[place], is_chosen=is_chosen[place])


def disjoint_union(
    graph: Undirected, graph_of_vertex: Array, count: int
) -> tuple[SmallGraphs, Array]:
    """Take a graph apart. Return the parts, and which edge each of their edges is."""
    vertex_counts = np.bincount(graph_of_vertex, minlength=count)
    by_graph = sort_keys(graph_of_vertex)
    number = inverse_permutation(by_graph.order, graph.vertex_count).astype(np.int64)
    number -= indptr_from_counts(vertex_counts)[graph_of_vertex]
    keys = 2 * graph_of_vertex[graph.u].astype(np.int64) + (graph.positive_weights == 0)
    counts = np.bincount(keys, minlength=2 * count)
    order = sort_keys(keys).order
    u, v = number[graph.u[order]], number[graph.v[order]]
    starts = indptr_from_counts(counts)[::2].copy()
    return SmallGraphs(u, v, starts, counts[::2].copy(), vertex_counts), order


def _on_all_cores(
    graphs: SmallGraphs, wanted: Array, found: Settled, most: int | None, budget: int
) -> None:
    if not len(wanted):
        return
    edge_count = int(graphs.counts[wanted].max())
    words = words_for(edge_count)

    settle_some = _match_some if most is None else _schedule_some
    limits = _Limits(budget, most or 0)

    def advance(thread: int) -> Array:
        return parts[thread][settle_some(graphs, parts[thread], rooms[thread], found, limits) :]

    threads = min(thread_count(len(wanted) * budget // 100), len(wanted))
    rooms = [
        _Capacity(
            by_vertex=np.empty(2 * graphs.vertex_counts[wanted].max() * words, np.int64),
            conflicts=np.empty(edge_count * words, np.int64),
            ones=np.ones(edge_count, np.int64),
            tree=Tree.with_capacity(edge_count, edge_count),
            board=Board.with_capacity(edge_count),
        )
        for _ in range(threads)
    ]
    settle_some.expect(int(np.minimum(graphs.counts[wanted] ** 2, budget).sum()))
    settle_some.expect(len(wanted) * (budget // 4 if budget > 2 * _FIRST_BUDGET else 0))
    parts = np.array_split(wanted, threads)
    while any(map(len, parts)):  # Python sees Ctrl-C between calls
        parts = run_each(advance, range(threads))


@kernel
def _match_some(
    graphs: SmallGraphs, wanted: Array, capacity: _Capacity, found: Settled, limits: _Limits
) -> int:
    """Match the wanted graphs until it is time to pause. Return how many were tried."""
    work = 0
    for at in range(len(wanted)):
        if work > _WORK_AT_A_TIME:
            return at
        graph = wanted[at]
        start, count = graphs.starts[graph], graphs.counts[graph]
        work += find_conflicts(graphs, graph, capacity.by_vertex, capacity.conflicts)
        work += _choose(capacity, count, limits.work, found.is_chosen, start)
        found.is_settled[graph] = capacity.tree.state[DEPTH] == 0
    return len(wanted)


@kernel
def _schedule_some(
    graphs: SmallGraphs, wanted: Array, capacity: _Capacity, found: Settled, limits: _Limits
) -> int:
    """Like `_match_some`. The largest matching and a bottleneck say how few rounds to try."""
    by_vertex, conflicts, _, tree, board = capacity
    budget, most = limits
    work = 0
    for at in range(len(wanted)):
        if work > _WORK_AT_A_TIME:
            return at
        graph = wanted[at]
        start, count = graphs.starts[graph], graphs.counts[graph]
        work += find_conflicts(graphs, graph, by_vertex, conflicts)
        work += _choose(capacity, count, budget, found.is_chosen, start)
        fullest = min(tree.state[SIZE], most) if tree.state[DEPTH] == 0 else most
        _complement(conflicts, count)
        work += _choose(capacity, count, budget, found.is_chosen, start)
        _complement(conflicts, count)
        crowded = tree.state[SIZE]
        bound = max(found.bounds[graph], crowded, (count + fullest - 1) // fullest) - 1
        outcome = DOES_NOT_FIT
        while outcome == DOES_NOT_FIT:
            bound += 1
            outcome, spent = fit(
                conflicts, count, tree.chosen, board, (crowded, bound, most, budget)
            )
            work += spent
        found.bounds[graph], found.is_settled[graph] = bound, outcome == FITS
        for edge in range(count):
            found.rounds[start + edge] = board.table[edge, ROUND]
    return len(wanted)


@helper
def _choose(capacity: _Capacity, count: int, budget: int, is_chosen: Array, start: int) -> int:
    """Look for the most edges that do not clash, and mark them. Return the work."""
    tree = capacity.tree
    begin(tree, count)
    work = branch(capacity.conflicts, capacity.ones, count, tree, budget)
    for edge in range(count):
        is_chosen[start + edge] = False
    for place in range(tree.state[SIZE]):
        is_chosen[start + tree.chosen[place]] = True
    return work


@helper
def _complement(conflicts: Array, count: int) -> None:
    """Let just those edges clash that did not. A matching is then a clique."""
    words = words_for(count)
    for edge in range(count):
        for word in range(words):
            conflicts[edge * words + word] ^= (1 << min(count - word * BITS, BITS)) - 1
        conflicts[edge * words + edge // BITS] ^= 1 << edge % BITS
