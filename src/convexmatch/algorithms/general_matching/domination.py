"""Drop dominated edges, which no optimal matching needs.

A vertex is *live* while it has an edge that may be chosen. An edge e is *dominated* by an edge f if
f weighs at least as much, and e blocks every live vertex that f blocks. A matching can then replace
e by f, and e conflicts with every edge that f conflicts with.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from convexmatch.graphs.arrays.undirected import Incidence, Subgraph, Undirected
from convexmatch.runtime.arrays import INT64_MAX, Array, inverse_permutation
from convexmatch.runtime.jit.kernel import helper, kernel

_MAX_PASSES = 30
# The work allowed beyond an edge's degree, which cuts the search short next to a hub.
_WORK_FOR_AN_EDGE = 400
_WORK_AT_A_TIME = 20_000_000
_NONE = -1


class Reduction(NamedTuple):
    """The subgraph on the live vertices, and the stand-in for each original edge.

    A stand-in is an edge of `part.graph`, or -1 for an edge without positive weight.
    """

    part: Subgraph
    stand_ins: Array


class _Liveness(NamedTuple):
    """The state of the search for dominated edges. A mark is valid if it has the current stamp."""

    worth: Array  # for each edge, an integer that sorts as its weight does; 0 once it is dropped
    dominator: Array
    usable_degree: Array
    near_vertex: Array  # for each vertex, the stamp of the last vertex that had it as a neighbour
    near_edge: Array  # the same for the light end of an edge
    tested: Array  # the stamp at which it was last found to be inner, negated if it was not
    progress: Array  # the last stamp, and the number of vertices done


def drop_dominated(graph: Undirected, keep_going: Callable[[], bool]) -> Reduction:
    """Drop the dominated edges of a graph, and the vertices that are left without an edge.

    This works best if the vertices are in breadth-first order, because it starts from the leaves.
    """
    count, edges = graph.vertex_count, np.arange(len(graph.u))
    is_usable = graph.positive_weights > 0
    ends = np.r_[graph.u[is_usable], graph.v[is_usable]]
    state = _Liveness(
        worth=np.where(is_usable, graph.positive_weights.view(np.int64), 0),
        dominator=edges.copy(),
        usable_degree=np.bincount(ends, minlength=count),
        near_vertex=np.zeros(count, np.int64),
        near_edge=np.zeros(count, np.int64),
        tested=np.zeros(count, np.int64),
        progress=np.zeros(2, np.int64),
    )
    light_degrees = np.minimum(graph.degrees[graph.u], graph.degrees[graph.v])
    left = np.count_nonzero(state.worth)
    for number in range(_MAX_PASSES):
        order = np.flatnonzero(state.usable_degree)
        if number % 2 == 0:
            order = order[::-1].copy()
        state.progress[1] = 0
        while state.progress[1] < len(order) and keep_going():
            _drop.expect(2 * int(light_degrees[state.worth > 0].sum()))
            _drop(graph.incidence, state, order, _WORK_AT_A_TIME)
        before, left = left, np.count_nonzero(state.worth)
        if before - left <= before // 2000:
            break
    stand_ins = state.dominator
    while (stand_ins != (further := stand_ins[stand_ins])).any():
        stand_ins = further
    remaining = replace(graph, weights=np.where(state.worth > 0, graph.positive_weights, 0))
    part = remaining.subgraph(np.flatnonzero(state.usable_degree))
    return Reduction(
        part, np.where(is_usable, inverse_permutation(part.edges, len(edges))[stand_ins], -1)
    )


@kernel
def _drop(graph: Incidence, state: _Liveness, order: Array, work_budget: int) -> None:
    """Drop the dominated edges at the vertices in `order`, until `work_budget` is spent.

    Each edge is tested at its end of higher degree, so that a hub's neighbours are marked only
    once.
    """
    indptr, neighbours, edges = graph
    worth, usable_degree = state.worth, state.usable_degree
    work = 0
    while state.progress[1] < len(order) and work < work_budget:
        vertex = order[state.progress[1]]
        state.progress[1] += 1
        start, degree = indptr[vertex], indptr[vertex + 1] - indptr[vertex]
        if not usable_degree[vertex]:
            continue
        vertex_stamp = _mark(graph, state, state.near_vertex, vertex)
        # An edge that blocks only this vertex's neighbours dominates any lighter edge at it.
        enclosed, spent = _find_dominator(graph, state, vertex, 0, vertex_stamp, _NONE, 40 * degree)
        work += spent + degree
        for at in range(start, start + degree):
            edge, light_end = edges[at], neighbours[at]
            light_degree = indptr[light_end + 1] - indptr[light_end]
            if not worth[edge] or (light_degree, light_end) > (degree, vertex):
                continue
            found = enclosed
            if found in (_NONE, edge) or worth[found] < worth[edge]:
                _mark(graph, state, state.near_edge, light_end)
                limit = _WORK_FOR_AN_EDGE + 8 * light_degree
                # A twin of the light end is likely to be the next neighbour.
                found, spent = _find_dominator(
                    graph, state, vertex, at - start, vertex_stamp, edge, limit
                )
                if found == _NONE:
                    found, more = _find_dominator(
                        graph, state, light_end, 0, vertex_stamp, edge, limit
                    )
                    spent += more
                work += spent + light_degree
            if found != _NONE:
                worth[edge], state.dominator[edge] = 0, found
                usable_degree[vertex] -= 1
                usable_degree[light_end] -= 1


@helper
def _mark(graph: Incidence, state: _Liveness, marks: Array, vertex: int) -> int:
    """Mark a vertex and its neighbours with a new stamp, and return the stamp."""
    stamp = int(state.progress[0]) + 1
    state.progress[0] = marks[vertex] = stamp
    state.tested[vertex] = stamp
    for at in range(graph.indptr[vertex], graph.indptr[vertex + 1]):
        marks[graph.neighbours[at]] = stamp
    return stamp


@helper
def _find_dominator(
    graph: Incidence,
    state: _Liveness,
    around: int,
    first: int,
    vertex_stamp: int,
    edge: int,
    limit: int,
) -> tuple[int, int]:
    """Find an edge between two inner vertices, one next to `around`. Also return the work.

    The neighbours are tried from position `first` on. The result is the first such edge that weighs
    at least as much as `edge`; or the heaviest, if `edge` is _NONE; or _NONE if there is none.
    """
    indptr, neighbours, edges = graph
    best, work = _NONE, 0
    least = 1 if edge == _NONE else state.worth[edge]
    start, degree = indptr[around], indptr[around + 1] - indptr[around]
    for at in range(first, first + degree):
        middle = neighbours[start + (at if at < degree else at - degree)]
        is_inner, spent = _is_inner(graph, state, middle, vertex_stamp)
        work += spent
        for near in range(indptr[middle], indptr[middle + 1] if is_inner else 0):
            work += 1
            if state.worth[edges[near]] >= least and edges[near] != edge:
                both_inner, spent = _is_inner(graph, state, neighbours[near], vertex_stamp)
                work += spent
                if both_inner and edge != _NONE:
                    return int(edges[near]), work
                if both_inner:
                    best = int(edges[near])
                    least = state.worth[best] + int(state.worth[best] < INT64_MAX)
            if work > limit:
                break
        if work > limit:
            break
    return best, work


@helper
def _is_inner(
    graph: Incidence, state: _Liveness, vertex: int, vertex_stamp: int
) -> tuple[bool, int]:
    """Return whether a vertex is live and all its live neighbours are marked, and the work."""
    stamp = state.progress[0]
    if not state.usable_degree[vertex]:
        return False, 1
    if state.tested[vertex] == vertex_stamp or abs(state.tested[vertex]) == stamp:
        return bool(state.tested[vertex] > 0), 1
    start = graph.indptr[vertex]
    for at in range(start, graph.indptr[vertex + 1]):
        neighbour = graph.neighbours[at]
        is_marked = (
            state.near_vertex[neighbour] == vertex_stamp or state.near_edge[neighbour] == stamp
        )
        if not is_marked and state.usable_degree[neighbour]:
            state.tested[vertex] = -stamp
            return False, int(at - start) + 1
    state.tested[vertex] = stamp
    return True, int(graph.indptr[vertex + 1] - start)
