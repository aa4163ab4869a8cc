"""Orders of the vertices in which few have edges both before and after any point.

Each function gives an integer key for every vertex, of which only the order in a component counts.
"""

import numpy as np

from convexmatch.algorithms.order.breadth_first import Layers, breadth_first_search
from convexmatch.core.undirected import Undirected
from convexmatch.runtime.arrays import Array, offsets_of, positions_in
from convexmatch.runtime.jit import kernel

_SMOOTHING_EFFORT = 30_000_000  # edges visited


def far_search(graph: Undirected) -> Layers:
    """Breadth-first search from the far end of each component, so that it has one front."""
    layers = breadth_first_search(graph)
    for _ in range(2):
        deepest_first = np.lexsort((graph.degrees[layers.order], -layers.depth[layers.order]))
        layers = breadth_first_search(graph, layers.order[deepest_first])
    return layers


def by_fiedler(graph: Undirected, layers: Layers) -> Array:
    """Near the Fiedler vector: the depths, averaged with the neighbours' again and again."""
    count, component = graph.vertex_count, layers.component
    degrees = np.maximum(graph.degrees, 1)
    means = graph.as_matrix(float)
    means.data /= np.repeat(degrees, graph.degrees)
    volumes = np.bincount(component, degrees)
    keys = layers.depth.astype(float)
    for turn in range(min(max(_SMOOTHING_EFFORT // means.nnz, 10), 200)):
        if turn % 20 == 19:  # or what all keys share would drown how they differ
            keys -= (np.bincount(component, keys * degrees) / volumes)[component]
            keys /= np.sqrt(np.bincount(component, keys * keys) + 1e-300)[component]
        keys = (keys + 2 * (means @ keys)) / 3
    return positions_in(np.argsort(keys, kind="stable"), count)


def by_subtrees(layers: Layers) -> Array:
    """The post-order of the search's tree, with large subtrees first."""
    sizes, starts = np.ones((2, len(layers.order)), np.int64)
    _add_up(layers.order, layers.parent, sizes)
    children = np.lexsort((-sizes, layers.parent))
    parents = layers.parent[children]
    before = offsets_of(sizes[children])[:-1]
    starts[children] = before - before[parents.searchsorted(parents)]
    _add_down(layers.order, layers.parent, starts)
    ends: Array = starts + sizes
    return ends


@kernel
def _add_up(order: Array, parent: Array, sizes: Array) -> None:
    """Turn `sizes`, all 1, into the size of each vertex's subtree."""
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
