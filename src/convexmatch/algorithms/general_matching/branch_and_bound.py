"""Solve small or dense components by branch and bound, in time slices between other stages."""

import math
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.bitset.batch import split_graph
from convexmatch.algorithms.bitset.conflict_graph import (
    BITS,
    SmallGraphs,
    find_conflicts,
    lowest_bit,
    words_for,
)
from convexmatch.algorithms.bitset.independent_set import (
    BEST,
    BOUND,
    CEILING,
    DEPTH,
    SIZE,
    Tree,
    begin,
    branch,
)
from convexmatch.algorithms.general_matching.incumbent import Incumbent
from convexmatch.algorithms.stages import stages
from convexmatch.graphs.arrays.covers import in_units
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.jit.callees import bit_count, unsigned
from convexmatch.runtime.jit.kernel import kernel

# The limit for the conflict graphs of all searches together, and for the stack of one.
_MAX_BYTES = 40 << 20
_MAX_SPARSENESS = 20
_DENSE, _DENSE_IF_WEIGHTED = 5, 13  # weights help this search to prune, and slow the other stages
_FEW_VERTICES = 160  # in a larger graph that is not dense, weights do not help enough
_SMALL_MATCHING = 20  # up to this size, no other stage has a chance in a dense component
# A component that is nearly solved gets only this much work. Beyond it, a solver is faster.
BRIEF_WORK = 4_000_000
_WORK_AT_A_TIME = 20_000_000
_ACTIVITY = "Branching"


class _Search(NamedTuple):
    """The search of one component. Bit k is `edges[k]`, and weights count in `2**exponent`."""

    edges: Array
    weights: Array
    exponent: int
    conflicts: Array
    tree: Tree


class BranchAndBound:
    """A resumable branch and bound for each component that is small or dense enough."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._searches: dict[int, _Search] = {}
        graph, count = incumbent.graph, len(incumbent.values)
        is_usable = graph.positive_weights > 0
        of_edge = incumbent.of_edge[is_usable]
        self._sizes = np.bincount(of_edge, minlength=count)
        max_size = np.minimum(np.bincount(incumbent.component, minlength=count) // 2, self._sizes)
        self._fits = self._sizes * np.maximum(self._sizes // 8, 16 * max_size) <= _MAX_BYTES
        conflicts = np.minimum(graph.conflict_counts(is_usable)[is_usable], self._sizes[of_edge])
        # This sum is a lower bound on the size of a maximum matching (the Caro-Wei bound), and the
        # time grows exponentially with it.
        self._sparseness = np.bincount(of_edge, 1 / conflicts, count)

    @property
    def goes_first(self) -> bool:
        """True if the graph is so small or dense that this stage is likely to be the fastest."""
        is_small = self._incumbent.graph.vertex_count <= _FEW_VERTICES
        is_dense = self._total_sparseness <= _DENSE
        return stages().branch_first or is_dense or (is_small and self.may_be_quick)

    @property
    def may_be_quick(self) -> bool:
        """True if the graph is weighted, and dense enough that a brief search often solves it."""
        weights = self._incumbent.graph.positive_weights
        is_weighted = bool((weights[weights > 0] != weights.max(initial=0)).any())
        return is_weighted and self._total_sparseness <= _DENSE_IF_WEIGHTED

    @property
    def _total_sparseness(self) -> float:
        return float(self._sparseness[self._incumbent.unsolved].sum())

    def run(self, work: float, *, small_matchings_only: bool = False) -> None:
        """Give each suitable unsolved component `work` more units of work."""
        incumbent = self._incumbent
        is_wanted = incumbent.unsolved & (self._sparseness <= _MAX_SPARSENESS)
        is_wanted &= self._fits
        if stages().integer_program and work > BRIEF_WORK:
            is_wanted &= ~incumbent.is_nearly_solved | (self._sparseness <= _DENSE)
        if small_matchings_only:
            pairs = np.bincount(incumbent.of_edge[incumbent.chosen], minlength=len(is_wanted))
            is_wanted &= (pairs <= _SMALL_MATCHING) & (self._sparseness <= _DENSE)
        if not stages().branch_and_bound or not is_wanted.any():
            return
        graphs, order = split_graph(incumbent.graph, incumbent.component, len(is_wanted))
        for component in np.flatnonzero(is_wanted).tolist():
            if not incumbent.keep_going(_ACTIVITY):
                return
            search = self._searches.pop(component, None) or self._start(graphs, order, component)
            if search is None or self._advance(component, search, work):
                continue
            taken = sum(kept.conflicts.nbytes for kept in (search, *self._searches.values()))
            if taken <= 1.1 * _MAX_BYTES:
                self._searches[component] = search

    def _start(self, graphs: SmallGraphs, order: Array, component: int) -> _Search | None:
        """Set up a search, or return None if integer weights could overflow in it."""
        start, count = int(graphs.starts[component]), int(graphs.counts[component])
        vertex_count, words = int(graphs.vertex_counts[component]), words_for(count)
        edges = order[start : start + count].astype(np.int64)
        weights, max_size = (
            self._incumbent.graph.positive_weights,
            min(vertex_count // 2, count),
        )
        exponent = math.frexp(weights[edges].max())[1] + max_size.bit_length() - 61
        if weights.dtype.kind == "i":
            if exponent > 0:
                return None
            exponent = 0
        by_vertex = np.empty(2 * vertex_count * words, np.int64)
        conflicts = np.empty(count * words, np.int64)
        _arrange.expect(count**2 // 2)
        _arrange(graphs, component, edges, by_vertex, conflicts, np.empty(count, np.int64))
        tree = Tree.with_capacity(count, max_size)
        begin(tree, count)
        return _Search(edges, in_units(weights[edges], exponent), exponent, conflicts, tree)

    def _advance(self, component: int, search: _Search, work: float) -> bool:
        """Continue a search and update the incumbent. Return whether the component is solved."""
        incumbent, state = self._incumbent, search.tree.state
        in_component, work_budget = np.array([component]), 20_000
        is_going = True
        while is_going:
            state[BEST] = known = max(
                state[BEST], search.weights[incumbent.chosen[search.edges]].sum()
            )
            spent = _branch(
                search.conflicts, search.weights, search.tree, int(min(work_budget, work))
            )
            _branch.expect(spent // 4)
            work, work_budget = work - spent, min(8 * work_budget, _WORK_AT_A_TIME)
            if state[BEST] > known:
                chosen = incumbent.chosen & (incumbent.of_edge != component)
                chosen[search.edges[search.tree.chosen[: state[SIZE]]]] = True
                incumbent.take(chosen)
            if not state[DEPTH]:
                incumbent.mark_solved(in_component)
            elif (bound := int(max(state[BEST], state[BOUND]))) < CEILING:
                is_float = incumbent.values.dtype.kind == "f"
                incumbent.limit(
                    in_component, math.ldexp(bound, search.exponent) if is_float else bound
                )
            is_going = (
                work > 0 and incumbent.unsolved[component] and incumbent.keep_going(_ACTIVITY)
            )
        return not incumbent.unsolved[component]


@kernel
def _branch(conflicts: Array, weights: Array, tree: Tree, work_budget: int) -> int:
    return branch(conflicts, weights, len(weights), tree, work_budget)


@kernel
def _arrange(
    graphs: SmallGraphs,
    graph: int,
    edges: Array,
    by_vertex: Array,
    conflicts: Array,
    degrees: Array,
) -> None:
    """Sort a graph's edges for the search, and build their conflict graph.

    The edge with the most conflicts among the remaining ones repeatedly goes last.
    """
    find_conflicts(graphs, graph, by_vertex, conflicts)
    count, start = len(edges), graphs.starts[graph]
    words = words_for(count)
    for edge in range(count):
        degrees[edge] = 0
        for word in range(words):
            degrees[edge] += bit_count(conflicts[edge * words + word])
    for place in range(count - 1, -1, -1):
        busiest = 0
        for edge in range(count):
            if degrees[edge] >= degrees[unsigned(busiest)]:
                busiest = edge
        for word in range(words):
            bits = conflicts[busiest * words + word]
            while bits:
                edge = unsigned(word * BITS + lowest_bit(bits))
                degrees[edge] -= degrees[edge] >= 0
                bits &= bits - 1
        degrees[busiest] = -1 - place  # a removed edge stores its new position here
    u, v = graphs.u, graphs.v
    for edge in range(count):
        while degrees[edge] != -1 - edge:
            place = -1 - degrees[edge]
            degrees[edge], degrees[place] = degrees[place], degrees[edge]
            edges[edge], edges[place] = edges[place], edges[edge]
            u[start + edge], u[start + place] = u[start + place], u[start + edge]
            v[start + edge], v[start + place] = v[start + place], v[start + edge]
    find_conflicts(graphs, graph, by_vertex, conflicts)
