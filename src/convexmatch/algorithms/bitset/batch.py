"""Solve many small unweighted graphs in one compiled loop, for matchings or for colourings."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.bitset.conflict_graph import (
    BITS,
    SmallGraphs,
    find_conflicts,
    words_for,
)
from convexmatch.algorithms.bitset.dsatur import COLOUR, DOES_NOT_FIT, FITS, Board, fit
from convexmatch.algorithms.bitset.independent_set import DEPTH, SIZE, Tree, begin, branch
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array, indptr_from_counts, inverse_permutation
from convexmatch.runtime.jit.kernel import helper, kernel
from convexmatch.runtime.sorting import sort_keys
from convexmatch.runtime.threads import run_each, thread_count

MAX_EDGES = 1000  # the most edges in one graph
_FIRST_BUDGET = 40_000  # a search with this little work is not worth compiling
_WORK_AT_A_TIME = 50_000_000


class BatchResult(NamedTuple):
    """The results for all graphs.

    For each graph, `is_solved` says whether the answer is optimal, and `bounds` has a lower bound
    on its colours. For each edge, `colours` has its colour, and `is_chosen` marks the matching or,
    in a colouring, the bottleneck.
    """

    is_solved: Array
    bounds: Array
    colours: Array
    is_chosen: Array


class _Workspace(NamedTuple):
    """The scratch arrays of one thread."""

    by_vertex: Array
    conflicts: Array
    ones: Array
    tree: Tree
    board: Board


class _Limits(NamedTuple):
    work: int  # the budget of one search
    max_per_colour: int


def match_each(graph: Undirected, graph_of_vertex: Array, count: int, budget: int) -> BatchResult:
    """Find a maximum induced matching in each of `count` graphs, with at most `budget` work each.

    Edges of positive weight count 1, and the others cannot be chosen.
    """
    return _solve_each(graph, graph_of_vertex, count, budget, None, lambda: True)


def schedule_each(
    graph: Undirected,
    graph_of_vertex: Array,
    count: int,
    budget: int,
    max_per_colour: int | None,
    keep_going: Callable[[], bool] = lambda: True,
) -> BatchResult:
    """Like `match_each`, but find a colouring with the fewest colours. Edges may be repeated."""
    return _solve_each(
        graph, graph_of_vertex, count, budget, max_per_colour or MAX_EDGES, keep_going
    )


def _solve_each(
    graph: Undirected,
    graph_of_vertex: Array,
    count: int,
    budget: int,
    max_per_colour: int | None,
    keep_going: Callable[[], bool],
) -> BatchResult:
    """Colour the graphs or, if `max_per_colour` is None, match them. The budget grows in steps."""
    graphs, order = split_graph(graph, graph_of_vertex, count)
    is_solved, is_chosen = graphs.counts == 0, np.zeros(len(order), bool)
    found = BatchResult(
        is_solved, np.zeros(count, np.int64), np.zeros(len(order), np.int64), is_chosen
    )
    is_small = (graphs.counts <= MAX_EDGES) & (graphs.vertex_counts <= 10 * MAX_EDGES)
    for allowed in (*(budget >> shift for shift in (9, 6, 3)), budget):
        if allowed >= _FIRST_BUDGET and keep_going():
            wanted = np.flatnonzero(is_small & ~is_solved)
            _on_all_cores(graphs, wanted, found, max_per_colour, allowed)
    place = inverse_permutation(order, len(order))
    return found._replace(colours=found.colours[place], is_chosen=is_chosen[place])


def split_graph(graph: Undirected, graph_of_vertex: Array, count: int) -> tuple[SmallGraphs, Array]:
    """Split a disjoint union into its graphs. Also return the original number of each edge."""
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
    graphs: SmallGraphs, wanted: Array, found: BatchResult, max_per_colour: int | None, budget: int
) -> None:
    if not len(wanted):
        return
    edge_count = int(graphs.counts[wanted].max())
    words = words_for(edge_count)

    solve_some = _match_some if max_per_colour is None else _schedule_some
    limits = _Limits(budget, max_per_colour or 0)

    def advance(thread: int) -> Array:
        return parts[thread][solve_some(graphs, parts[thread], workspaces[thread], found, limits) :]

    threads = min(thread_count(len(wanted) * budget // 100), len(wanted))
    workspaces = [
        _Workspace(
            by_vertex=np.empty(2 * graphs.vertex_counts[wanted].max() * words, np.int64),
            conflicts=np.empty(edge_count * words, np.int64),
            ones=np.ones(edge_count, np.int64),
            tree=Tree.with_capacity(edge_count, edge_count),
            board=Board.with_capacity(edge_count),
        )
        for _ in range(threads)
    ]
    solve_some.expect(int(np.minimum(graphs.counts[wanted] ** 2, budget).sum()))
    solve_some.expect(len(wanted) * (budget // 4 if budget > 2 * _FIRST_BUDGET else 0))
    parts = np.array_split(wanted, threads)
    while any(map(len, parts)):  # return to Python at intervals, so that Ctrl-C works
        parts = run_each(advance, range(threads))


@kernel
def _match_some(
    graphs: SmallGraphs, wanted: Array, workspace: _Workspace, found: BatchResult, limits: _Limits
) -> int:
    """Match the `wanted` graphs until the work for one call is spent.

    Return how many were tried.
    """
    work = 0
    for at in range(len(wanted)):
        if work > _WORK_AT_A_TIME:
            return at
        graph = wanted[at]
        start, count = graphs.starts[graph], graphs.counts[graph]
        work += find_conflicts(graphs, graph, workspace.by_vertex, workspace.conflicts)
        work += _choose(workspace, count, limits.work, found.is_chosen, start)
        found.is_solved[graph] = workspace.tree.state[DEPTH] == 0
    return len(wanted)


@kernel
def _schedule_some(
    graphs: SmallGraphs, wanted: Array, workspace: _Workspace, found: BatchResult, limits: _Limits
) -> int:
    """Like `_match_some`, for colourings. A maximum matching and a clique give the first bound."""
    by_vertex, conflicts, _, tree, board = workspace
    budget, max_per_colour = limits
    work = 0
    for at in range(len(wanted)):
        if work > _WORK_AT_A_TIME:
            return at
        graph = wanted[at]
        start, count = graphs.starts[graph], graphs.counts[graph]
        work += find_conflicts(graphs, graph, by_vertex, conflicts)
        work += _choose(workspace, count, budget, found.is_chosen, start)
        fullest = (
            min(tree.state[SIZE], max_per_colour) if tree.state[DEPTH] == 0 else max_per_colour
        )
        _complement(conflicts, count)
        work += _choose(workspace, count, budget, found.is_chosen, start)
        _complement(conflicts, count)
        crowded = tree.state[SIZE]
        bound = max(found.bounds[graph], crowded, (count + fullest - 1) // fullest) - 1
        outcome = DOES_NOT_FIT
        while outcome == DOES_NOT_FIT:
            bound += 1
            outcome, spent = fit(
                conflicts, count, tree.chosen, board, (crowded, bound, max_per_colour, budget)
            )
            work += spent
        found.bounds[graph], found.is_solved[graph] = bound, outcome == FITS
        for edge in range(count):
            found.colours[start + edge] = board.table[edge, COLOUR]
    return len(wanted)


@helper
def _choose(workspace: _Workspace, count: int, budget: int, is_chosen: Array, start: int) -> int:
    """Search for a maximum independent set of the conflict graph, mark it, and return the work."""
    tree = workspace.tree
    begin(tree, count)
    work = branch(workspace.conflicts, workspace.ones, count, tree, budget)
    for edge in range(count):
        is_chosen[start + edge] = False
    for place in range(tree.state[SIZE]):
        is_chosen[start + tree.chosen[place]] = True
    return work


@helper
def _complement(conflicts: Array, count: int) -> None:
    """Complement the conflict graph in place, so that its cliques become independent sets."""
    words = words_for(count)
    for edge in range(count):
        for word in range(words):
            conflicts[edge * words + word] ^= (1 << min(count - word * BITS, BITS)) - 1
        conflicts[edge * words + edge // BITS] ^= 1 << edge % BITS
