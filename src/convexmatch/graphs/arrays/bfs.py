"""Breadth-first search, which finds a graph's components and shows which are bipartite.

`scipy.sparse.csgraph` could do this, but SciPy would then be loaded for every small graph.
"""

from typing import NamedTuple

import numpy as np

from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.jit.kernel import kernel


class Layers(NamedTuple):
    """The result of a breadth-first search.

    `order` lists the vertices, component after component. The other arrays have an entry for each
    vertex.
    """

    order: Array
    component: Array
    depth: Array
    parent: Array

    def odd_edges(self, graph: Undirected) -> Array:
        """Return the edges whose ends have the same depth. Each of them closes an odd cycle."""
        return np.flatnonzero(self.depth[graph.u] == self.depth[graph.v])

    def cycle_through(self, u: int, v: int) -> list[int]:
        """Return the odd cycle that the edge uv closes, starting at its shallowest vertex."""
        left, right = [u], [v]
        while left[-1] != right[-1]:
            left.append(int(self.parent[left[-1]]))
            right.append(int(self.parent[right[-1]]))
        return left[::-1] + right[:-1]

    @property
    def roots(self) -> Array:
        """For each vertex, the vertex at which the search of its component began."""
        firsts: Array = self.order[self.depth[self.order] == 0]
        return firsts[self.component]


def breadth_first_search(graph: Undirected, roots: Array | None = None) -> Layers:
    """Search each component from the first of `roots` that lies in it, or its lowest vertex."""
    found = Layers(*np.full((4, graph.vertex_count), -1))
    indptr, neighbours, _ = graph.incidence
    _search(indptr, neighbours, np.arange(graph.vertex_count) if roots is None else roots, found)
    return found


@kernel
def _search(indptr: Array, neighbours: Array, roots: Array, found: Layers) -> None:
    """Search from each root in turn, and fill `found`. Its depths must all be -1 at the start."""
    order, component, depth, parent = found
    done = reached = components = 0
    for place in range(len(roots)):
        root = roots[place]
        if depth[root] >= 0:
            continue
        order[reached], depth[root], reached = root, 0, reached + 1
        while done < reached:
            vertex, done = order[done], done + 1
            component[vertex] = components
            for at in range(indptr[vertex], indptr[vertex + 1]):
                neighbour = neighbours[at]
                if depth[neighbour] < 0:
                    order[reached], reached = neighbour, reached + 1
                    depth[neighbour], parent[neighbour] = depth[vertex] + 1, vertex
        components += 1
