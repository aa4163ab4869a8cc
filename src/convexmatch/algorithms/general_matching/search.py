"""Maximum-weight induced matching in any graph.

Each stage takes only the components that the earlier ones left unsolved: dropping dominated edges,
branch and bound, the frontier DP, annealing beside a clique cover, and an integer program.
"""

import contextlib
import math
import threading
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.bitset.conflict_graph import BITS
from convexmatch.algorithms.general_matching.annealing import Annealer
from convexmatch.algorithms.general_matching.branch_and_bound import BRIEF_WORK, BranchAndBound
from convexmatch.algorithms.general_matching.clique_cover import (
    CliqueCoverLP,
    in_simplest_units,
    tighten,
    with_dropped_edges,
)
from convexmatch.algorithms.general_matching.domination import drop_dominated
from convexmatch.algorithms.general_matching.frontier_dp import (
    Cap,
    by_fiedler,
    by_subtrees,
    far_search,
    run_frontier_dp,
)
from convexmatch.algorithms.general_matching.incumbent import Incumbent
from convexmatch.algorithms.general_matching.integer_program import by_solver
from convexmatch.algorithms.ilp.worker import has_cp_sat
from convexmatch.algorithms.stages import stages
from convexmatch.graphs.arrays.bfs import breadth_first_search
from convexmatch.graphs.arrays.covers import Cliques, WeightedCliques
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array, Number, exact_sum, inverse_permutation
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.messages import report
from convexmatch.runtime.threads import Task, core_count

_MAX_SWEEPS_WHILE_COVERING = 256  # after that, a gap is more likely due to the bound
_EDGES_FOR_TWO_CORES = 1000
# Each slice has twice the work of the one before.
_FIRST_SLICE_WORK, _BRANCHING_SLICES = 100_000_000, 3
_QUICK_SOLVER_EDGES = 2000  # up to this size, CP-SAT closes a small gap faster than more covering
_SOLVER_EDGES = 60_000  # under a time limit, a solver has no chance in a larger component


class SearchResult(NamedTuple):
    """The edges of an induced matching, and a clique cover if one was asked for.

    Each unsolved component has one of its edges in `unsolved_edges`, and an entry in `gaps`.
    """

    edges: Array
    unsolved_edges: Array
    gaps: Array
    cover: WeightedCliques | None = None

    @property
    def gap(self) -> Number:
        """An upper bound on how much heavier an optimal matching may be."""
        return exact_sum(self.gaps) if self.gaps.dtype.kind == "i" else float(self.gaps.sum())


def match_any(
    graph: Undirected, deadline: Deadline, *, prove: bool = False, solved: Array | None = None
) -> SearchResult:
    """Search until the deadline. Without a time limit, the result is deterministic.

    `solved` lists edges that are known to be an optimal matching of their components.
    """
    none = np.empty(0, np.int64)
    if not graph.positive_weights.any():
        return SearchResult(none, none, none, WeightedCliques(Cliques.around(none), none, 0))
    deadline.begin_search()
    # Dropping dominated edges would take longer than branching.
    if len(graph.u) <= BITS and not prove:
        incumbent = Incumbent(graph, deadline)
        BranchAndBound(incumbent).run(_FIRST_SLICE_WORK // 1000)
        if not incumbent.unsolved.any():
            return SearchResult(np.flatnonzero(incumbent.chosen), none, none)
    # In breadth-first order, neighbours lie close together in memory.
    ordered = graph.subgraph(breadth_first_search(graph).order)
    report("Dropping dominated edges")
    reduction = drop_dominated(ordered.graph, lambda: not deadline.passed)
    incumbent = Incumbent(reduction.part.graph, deadline)
    if solved is not None:
        _adopt(
            incumbent,
            reduction.stand_ins[inverse_permutation(ordered.edges, len(graph.u))[solved]],
        )
    branching = BranchAndBound(incumbent)
    if branching.goes_first:
        branching.run(_FIRST_SLICE_WORK)
        branching.run(30 * _FIRST_SLICE_WORK, small_matchings_only=True)
    elif branching.may_be_quick:
        branching.run(BRIEF_WORK)
    _solve_thin_components(incumbent)
    cover = None
    if prove or incumbent.unsolved.any():
        cover_lp = _anneal_and_cover(incumbent, branching)
    if prove:
        tighten(cover_lp)
        cover = in_simplest_units(incumbent.graph, cover_lp.best)
        cover = with_dropped_edges(ordered.graph, reduction, cover)
        cover = cover._replace(cliques=cover.cliques.renumbered(ordered.edges))
    original = ordered.edges[reduction.part.edges]
    is_unsolved = incumbent.unsolved
    edge_of_component = np.zeros(len(is_unsolved), np.int64)
    usable = np.flatnonzero(incumbent.graph.positive_weights)
    edge_of_component[incumbent.of_edge[usable]] = original[usable]
    gaps = (incumbent.bounds - incumbent.values)[is_unsolved]
    return SearchResult(
        np.sort(original[incumbent.chosen]), edge_of_component[is_unsolved], gaps, cover
    )


def _adopt(incumbent: Incumbent, best_edges: Array) -> None:
    incumbent.take(np.bincount(best_edges, minlength=len(incumbent.chosen)) > 0)
    incumbent.mark_solved(incumbent.of_edge[best_edges])


def _solve_thin_components(incumbent: Incumbent) -> None:
    graph = incumbent.graph
    cap = Cap(stages().frontier_states, work=400_000, work_per_edge=300)
    if not cap.states or not incumbent.unsolved.any() or incumbent.deadline.passed:
        return
    layers = far_search(graph)
    if len(graph.u) < 1.05 * graph.vertex_count:  # a forest, or nearly
        run_frontier_dp(incumbent, by_subtrees(layers), cap)
    if incumbent.unsolved.any() and not incumbent.deadline.passed:
        run_frontier_dp(incumbent, by_fiedler(graph, layers), cap)


def _anneal_and_cover(incumbent: Incumbent, branching: BranchAndBound) -> CliqueCoverLP:
    """Improve the matching and the bound, and give the remaining gaps to a solver."""
    deadline = incumbent.deadline
    cover_lp = CliqueCoverLP(incumbent)
    if not incumbent.unsolved.any():
        return cover_lp
    annealer = Annealer(incumbent, seed=0)
    annealer.be_greedy()
    if not deadline.is_set:
        _cover(cover_lp, annealer)
        _branch_and_anneal(incumbent, branching, annealer)
        while annealer.sweeps <= stages().annealing_sweeps and _is_unsolved(incumbent, "Annealing"):
            annealer.run(partial(_is_unsolved, incumbent, "Annealing"))
        by_solver(cover_lp, incumbent.unsolved)
        return cover_lp
    with _annealing_on_another_core(incumbent) as has_help:
        _cover(cover_lp, None if has_help else annealer)
        _branch_and_anneal(incumbent, branching, None if has_help else annealer)
        gaps = incumbent.bounds - incumbent.values
        is_near = (
            gaps <= incumbent.values / 100 + 10.0 * incumbent.graph.positive_weights.max().item()
        )
        by_solver(cover_lp, incumbent.unsolved & is_near & (incumbent.edge_counts <= _SOLVER_EDGES))
        annealer.run_until_deadline(partial(_is_unsolved, incumbent, "Annealing"))
    return cover_lp


def _cover(cover_lp: CliqueCoverLP, annealer: Annealer | None) -> None:
    """Improve the cover while that helps, and run the annealer, if any, before each pass."""
    incumbent = cover_lp.incumbent
    keep_going = partial(_is_unsolved, incumbent, "Covering")
    stalls = 0
    may_stop_early = len(incumbent.graph.u) <= _QUICK_SOLVER_EDGES and stages().integer_program
    for number in range(stages().cover_passes):
        if may_stop_early and number >= 5 and incumbent.is_nearly_solved.all() and has_cp_sat():
            return
        if annealer and annealer.sweeps <= _MAX_SWEEPS_WHILE_COVERING and keep_going():
            annealer.run(keep_going)
        if stalls == 2 or not keep_going():
            return
        wanted = incumbent.unsolved
        before = cover_lp.excess[wanted].sum()
        totals = cover_lp.totals[wanted].sum(dtype=float)
        cover_lp.improve(wanted, keep_going)
        fall = np.ldexp(totals - cover_lp.totals[wanted].sum(dtype=float), cover_lp.exponent)
        stalls = stalls + 1 if fall < before / 30 else 0


def _branch_and_anneal(
    incumbent: Incumbent, branching: BranchAndBound, annealer: Annealer | None
) -> None:
    """Alternate branching and annealing. Then branch to the end where the matching is small."""
    keep_going = partial(_is_unsolved, incumbent, "Annealing")
    branching.run(BRIEF_WORK)
    for time_slice in range(_BRANCHING_SLICES):
        branching.run(_FIRST_SLICE_WORK << time_slice)
        if annealer and annealer.sweeps <= stages().annealing_sweeps and keep_going():
            annealer.run(keep_going)
    branching.run(math.inf, small_matchings_only=True)


def _is_unsolved(incumbent: Incumbent, activity: str) -> bool:
    return incumbent.keep_going(activity) and bool(incumbent.unsolved.any())


@contextlib.contextmanager
def _annealing_on_another_core(incumbent: Incumbent) -> Iterator[bool]:
    is_small = len(incumbent.graph.u) < _EDGES_FOR_TWO_CORES
    if is_small or core_count() < 2 or incumbent.deadline.passed:
        yield False
        return
    stopped = threading.Event()

    def keep_going() -> bool:
        return bool(incumbent.unsolved.any()) and not (
            stopped.is_set() or incumbent.deadline.passed
        )

    annealing = Task(lambda: Annealer(incumbent, seed=1).run_until_deadline(keep_going))
    try:
        yield True
    finally:
        stopped.set()
        annealing.result()
