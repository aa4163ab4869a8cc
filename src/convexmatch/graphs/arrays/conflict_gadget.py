"""Express any conflicts between edges as a graph whose induced matchings respect them.

Each edge keeps its row, and gets a new column of its own, whose id is the edge's number. Edges with
the same row conflict already. For any other two that conflict, an edge of weight 0 joins their
columns. Every solver and checker for induced matchings then applies unchanged.
"""

import numpy as np

from convexmatch.errors import option
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.memory import require_memory

_BYTES_PER_CONFLICT = 300  # with the copies that a search makes


def with_own_columns(
    edges: Undirected, row_count: int, neighbours: Undirected | None, stated: Array
) -> Undirected:
    """Return the graph for `edges`, which conflict if they share a vertex or `stated` pairs them.

    They also conflict if `neighbours`, a graph on the same vertices, joins an end of each.
    """
    from scipy import sparse

    count = len(edges.u)
    numbers = np.arange(count)
    reached = edges.degrees.astype(float)
    if neighbours is not None:
        reached += neighbours.as_matrix(float) @ reached
    at_most = np.minimum(reached[edges.u] + reached[edges.v], count).sum() / 2 + len(stated)
    require_memory(
        _BYTES_PER_CONFLICT * int(at_most),
        f"listing up to {int(at_most):,} pairs of edges that conflict",
        f"split the graph, or use {option('near')} with a distance of 2 or more",
    )
    ends = np.r_[numbers, numbers], np.r_[edges.u, edges.v]
    touches = sparse.csr_array((np.ones(2 * count, bool), ends), (count, edges.vertex_count))
    blocks = touches if neighbours is None else touches + touches @ neighbours.as_matrix(bool)
    listed = sparse.csr_array((np.ones(len(stated), bool), tuple(stated.T)), (count, count))
    conflicts = sparse.triu(blocks @ touches.T + listed + listed.T, 1, format="csr")
    first, second = conflicts.sorted_indices().nonzero()
    is_needed = edges.u[first] != edges.u[second]
    own = Undirected(
        edges.u.astype(np.int64),
        numbers + row_count,
        row_count + count,
        edges.weights,
        edges.weight_bound,
        row_count,
    )
    return own.with_further_edges(own.v[first[is_needed]], own.v[second[is_needed]])
