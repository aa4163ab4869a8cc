"""Lay out a graph that has no coordinates, and pack ranges into lanes."""

import numpy as np

from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.jit.kernel import kernel


def layout(graph: Undirected) -> Array:
    """Place the nodes by stress majorisation, so that distances resemble those in the graph."""
    count = graph.vertex_count
    if count < 2:
        return np.zeros((count, 2))
    distances = _distances(graph)
    jitter = np.random.default_rng(0).normal(0, 0.05, (count, 2))
    places: Array = jitter + _classical_scaling(distances)
    pull = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    total_pull = np.maximum(pull.sum(axis=1, keepdims=True), 1e-9)
    for _ in range(min(300, 50_000_000 // count**2)):
        across = places[:, None] - places
        push = pull * distances / np.maximum(np.hypot(across[..., 0], across[..., 1]), 1e-9)
        aim = pull @ places + places * push.sum(axis=1, keepdims=True) - push @ places
        places = (places + aim / total_pull) / 2
    return places


def _distances(graph: Undirected) -> Array:
    """Return all shortest-path distances. Separate components get half the largest, plus 1."""
    from scipy.sparse import csgraph

    matrix = graph.as_matrix(float)
    distances: Array = csgraph.shortest_path(matrix, directed=False, unweighted=True)
    connected = np.isfinite(distances)
    distances[~connected] = distances[connected].max(initial=0) / 2 + 1
    return distances


def _classical_scaling(distances: Array) -> Array:
    """Make a first layout by classical multidimensional scaling."""
    squares = distances**2 - (distances**2).mean(axis=0)
    sizes, axes = np.linalg.eigh((squares.mean(axis=1, keepdims=True) - squares) / 2)
    main = [-1, -2]
    places: Array = axes[:, main] * np.sqrt(np.abs(sizes[main]))
    # The sign of an eigenvector depends on the machine, so fix it.
    reference = np.random.default_rng(0).normal(size=len(places))
    places[:, reference @ places < 0] *= -1
    return places


_MAX_LANES = 1000  # more than a picture has pixels for; further bars share the lanes


def pack(low: Array, high: Array) -> Array:
    """Assign each bar a lane, such that bars in one lane do not touch."""
    lanes = np.empty(len(low), np.int64)
    _assign.expect(len(low) ** 2 // 50)
    _assign(low, high, np.argsort(low, kind="stable"), np.empty(min(len(low), _MAX_LANES)), lanes)
    return lanes


@kernel
def _assign(low: Array, high: Array, order: Array, ends: Array, lanes: Array) -> None:
    """Put each bar, from the left, in the first lane whose last bar `ends` before it."""
    used = 0
    for k in range(len(order)):
        bar, lane = order[k], 0
        while lane < used and ends[lane] >= low[bar]:
            lane += 1
        if lane == len(ends):
            lanes[bar] = k % len(ends)
        else:
            lanes[bar], ends[lane], used = lane, high[bar], max(used, lane + 1)
