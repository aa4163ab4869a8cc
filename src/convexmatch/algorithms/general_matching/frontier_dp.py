"""Prepare the frontier DP: order the vertices, and choose the components that are thin enough."""

from functools import partial
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.general_matching.frontier_kernel import BITS, OrderedGraph, frontier_dp
from convexmatch.algorithms.general_matching.incumbent import Incumbent, rounded_down
from convexmatch.graphs.arrays.bfs import Layers, breadth_first_search
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array, indptr_from_counts, inverse_permutation
from convexmatch.runtime.jit.callees import unsigned
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.sorting import order_by

_THIN, _WIDEST = 48, 4 * BITS  # limits on the vertices that may be blocked at one time
_SMOOTHING_EFFORT = 30_000_000  # the edges visited while smoothing


class Cap(NamedTuple):
    """Limits on the states, and on a component's work: a fixed amount plus an amount per edge."""

    states: int
    work: int
    work_per_edge: int


class _Reach(NamedTuple):
    """The steps of each vertex's `last` and `first` edge, and the first step that can block it."""

    last: Array
    first: Array
    blockable: Array


def run_frontier_dp(incumbent: Incumbent, keys: Array, cap: Cap) -> None:
    """Run the DP on the unsolved components that are thin, with vertices sorted by `keys`."""
    graph, component = incumbent.graph, incumbent.component
    if not incumbent.unsolved.any() or not incumbent.keep_going("Sweeping"):
        return
    order = order_by(component, keys).astype(np.int64)
    step = inverse_permutation(order, graph.vertex_count).astype(np.int64)
    reach = _reach(graph, step)
    widths = _widths(reach, component)
    is_tried = incumbent.unsolved & (widths <= _widest_worth_trying(incumbent))
    if not is_tried.any():
        return
    is_kept = is_tried[component[order]]
    new_step = is_kept.cumsum() - 1
    ordered = OrderedGraph(
        *graph.incidence,
        positive_weights=graph.positive_weights,
        heaviest=_heaviest_at(graph),
        order=order[is_kept],
        step=new_step[step],
        last=np.where(reach.last < 0, -1, new_step[reach.last]),
        starts=indptr_from_counts(np.bincount(component)[is_tried]),
    )
    allowance = cap.work + cap.work_per_edge * incumbent.edge_counts[is_tried]
    keep_going = partial(incumbent.keep_going, "Sweeping")
    found = frontier_dp(ordered, int(widths[is_tried].max()), cap.states, allowance, keep_going)
    incumbent.take(found.chosen)
    is_finished = found.values >= 0
    finished, slack = np.flatnonzero(is_tried)[is_finished], found.slack[is_finished]
    bounds = (found.values[is_finished] + slack) * (1 + 1e-9)
    incumbent.limit(finished, rounded_down(bounds, graph.positive_weights.dtype))
    incumbent.mark_solved(finished[slack == 0])


def _widest_worth_trying(incumbent: Incumbent) -> Array:
    """Return the greatest width to try for each component, from 48 to 252 vertices.

    A wide DP finishes only in a band, which is dense or much longer than it is wide.
    """
    sizes = np.bincount(incumbent.component)
    mean_degrees = 2 * incumbent.edge_counts / sizes
    widest: Array = np.clip(np.maximum(6 * mean_degrees, np.sqrt(sizes / 2)), _THIN, _WIDEST)
    return widest


def _reach(graph: Undirected, step: Array) -> _Reach:
    count = graph.vertex_count
    reach = _Reach(np.full(count, -1), np.full(count, count), np.full(count, count))
    _find_reach(graph.u, graph.v, graph.positive_weights > 0, step, reach)
    return reach


def _widths(reach: _Reach, component: Array) -> Array:
    """Return, for each component, the most vertices that may be blocked at one time."""
    count, has_edge = len(component), reach.last >= 0
    entering = np.bincount(reach.blockable[has_edge], minlength=count + 1)
    leaving = np.bincount(reach.last[has_edge] + 1, minlength=count + 1)
    width = (entering - leaving).cumsum()[:count]
    return np.maximum.reduceat(width, indptr_from_counts(np.bincount(component))[:-1])


def _heaviest_at(graph: Undirected) -> Array:
    """Return the largest weight at each vertex, or an empty array if all weights are 0 or 1."""
    positive_weights = graph.positive_weights
    if graph.weights is None or (
        positive_weights.dtype.kind == "i" and positive_weights.max() <= 1
    ):
        return positive_weights[:0]
    heaviest = np.zeros(graph.vertex_count, positive_weights.dtype)
    np.maximum.at(heaviest, graph.u, positive_weights)
    np.maximum.at(heaviest, graph.v, positive_weights)
    return heaviest


@kernel
def _find_reach(ends_u: Array, ends_v: Array, is_usable: Array, step: Array, reach: _Reach) -> None:
    """Fill `reach` from each vertex's `step` and the edges that may be chosen."""
    last, first, blockable = reach
    for edge in range(len(ends_u)):
        if is_usable[edge]:
            u, v = unsigned(ends_u[edge]), unsigned(ends_v[edge])
            at = min(step[u], step[v])
            last[u], last[v] = max(last[u], at), max(last[v], at)
            first[u], first[v] = min(first[u], at), min(first[v], at)
    for edge in range(len(ends_u)):
        u, v = unsigned(ends_u[edge]), unsigned(ends_v[edge])
        blockable[u], blockable[v] = min(blockable[u], first[v]), min(blockable[v], first[u])


def far_search(graph: Undirected) -> Layers:
    """Search breadth first from a far end of each component, so that the layers are narrow."""
    layers = breadth_first_search(graph)
    for _ in range(2):
        deepest_first = np.lexsort((graph.degrees[layers.order], -layers.depth[layers.order]))
        layers = breadth_first_search(graph, layers.order[deepest_first])
    return layers


def by_fiedler(graph: Undirected, layers: Layers) -> Array:
    """Order the vertices roughly by the Fiedler vector, by repeatedly averaging their depths."""
    count, component = graph.vertex_count, layers.component
    degrees = np.maximum(graph.degrees, 1)
    means = graph.as_matrix(float)
    means.data /= np.repeat(degrees, graph.degrees)
    volumes = np.bincount(component, degrees)
    keys = layers.depth.astype(float)
    for step_number in range(min(max(_SMOOTHING_EFFORT // means.nnz, 10), 200)):
        if step_number % 20 == 19:  # remove the constant part, which would swamp the differences
            keys -= (np.bincount(component, keys * degrees) / volumes)[component]
            keys /= np.sqrt(np.bincount(component, keys * keys) + 1e-300)[component]
        keys = (keys + 2 * (means @ keys)) / 3
    return inverse_permutation(np.argsort(keys, kind="stable"), count)


def by_subtrees(layers: Layers) -> Array:
    """Return keys that sort the search tree in post-order, with large subtrees first."""
    sizes, starts = np.ones((2, len(layers.order)), np.int64)
    _add_up(layers.order, layers.parent, sizes)
    children = np.lexsort((-sizes, layers.parent))
    parents = layers.parent[children]
    before = indptr_from_counts(sizes[children])[:-1]
    starts[children] = before - before[parents.searchsorted(parents)]
    _add_down(layers.order, layers.parent, starts)
    ends: Array = starts + sizes
    return ends


@kernel
def _add_up(order: Array, parent: Array, sizes: Array) -> None:
    """Turn `sizes`, which must all be 1, into the size of each vertex's subtree."""
    for at in range(len(order) - 1, -1, -1):
        if parent[order[at]] >= 0:
            sizes[parent[order[at]]] += sizes[order[at]]


@kernel
def _add_down(order: Array, parent: Array, starts: Array) -> None:
    """Turn each vertex's start within its parent's subtree into its start in the tree."""
    for place in range(len(order)):
        vertex = order[place]
        if parent[vertex] >= 0:
            starts[vertex] += starts[parent[vertex]]
