"""An integer program that decides whether the items fit in a given number of colours.

It has one Boolean variable for each edge and colour.
"""

import numpy as np

from convexmatch.algorithms.general_colouring.items import Assignment, Items
from convexmatch.algorithms.general_matching.cliques import (
    CliqueMatrix,
    Effort,
    grow_cliques,
    without_known,
)
from convexmatch.algorithms.ilp.backends import Program
from convexmatch.graphs.arrays.bfs import breadth_first_search
from convexmatch.graphs.arrays.covers import Cliques
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array, concat_ranges, repeat_indices
from convexmatch.runtime.sorting import lookup

_MAX_ENTRIES = 6_000_000
_PASSES = 8


class ColouringModel:
    """The program for the components in which `start` uses more than `colour_count` colours.

    All colours are equivalent, so the items of a clique are `fixed` to the first colours.
    """

    def __init__(
        self,
        graph: Undirected,
        items: Items,
        start: Assignment,
        colour_count: int,
        fixed: Array,
        max_per_colour: int,
    ) -> None:
        self._graph, self._items, self._start, self._colour_count = (
            graph,
            items,
            start,
            colour_count,
        )
        self._fixed, self._max_per_colour = fixed, max_per_colour
        component = breadth_first_search(graph).component[graph.u]
        is_late = np.isin(component, component[start.edges[start.colours >= colour_count]])
        if max_per_colour < items.size:  # under a cap, the components compete for each colour
            is_late[:] = True
        # Items with the same choices are interchangeable, so the first of them represents all.
        firsts = np.flatnonzero(np.diff(items.starts, prepend=-1))
        needs = np.diff(firsts, append=items.size)
        is_asked = is_late[items.first_edges[firsts]]
        self._firsts, self._needs = firsts[is_asked], needs[is_asked]
        lengths = (items.stops - items.starts)[self._firsts]
        self._edges = items.choices[concat_ranges(items.starts[self._firsts], lengths)]
        self._group = repeat_indices(lengths)
        self._has_choices = bool((lengths > 1).any())
        self._central_edges = np.flatnonzero(is_late)

    @property
    def is_small(self) -> bool:
        """True if the model has at most 6 million entries, so that a solver has a chance."""
        graph, central_edges = self._graph, self._central_edges
        touching = graph.degrees[graph.u[central_edges]] + graph.degrees[graph.v[central_edges]]
        return int(touching.sum()) * self._colour_count <= _MAX_ENTRIES

    def program(self) -> Program:
        """Build the program. Each clique uses each colour at most once.

        A clique that needs all the colours uses each exactly once.
        """
        from scipy import sparse

        count, needs = self._colour_count, self._needs
        demands = np.bincount(self._edges, needs[self._group], len(self._graph.u))
        cliques = CliqueMatrix(self._graph, self._cliques(demands)).columns(self._edges)
        cliques = cliques[np.diff(cliques.indptr) > 0]
        is_full = (cliques @ demands[self._edges] == count) & (not self._has_choices)
        members = np.ones(len(self._edges)), (self._group, np.arange(len(self._edges)))
        groups = sparse.csr_array(members)
        colours = sparse.eye_array(count, format="csr")
        place = lookup(self._firsts, self._firsts_of(self._fixed))
        numbers = np.flatnonzero(place >= 0)
        fixed = groups[place[numbers]].tocoo()  # the k-th fixed item takes colour k
        variables = fixed.col.astype(np.int64) * count + numbers[fixed.row]
        shape = len(numbers), len(self._edges) * count
        everything = sparse.csr_array(np.ones((1, len(self._edges))))
        capped = count if self._max_per_colour < self._items.size else 0
        matrix = sparse.vstack(
            [
                sparse.kron(everything, colours, format="csr")[:capped],
                sparse.kron(cliques, colours, format="csr"),
                sparse.kron(groups, sparse.csr_array(np.ones((1, count))), format="csr"),
                sparse.csr_array((fixed.data, (fixed.row, variables)), shape),
            ],
            format="csr",
        )
        matrix.eliminate_zeros()
        ones = np.ones(len(numbers), np.int64)
        lower = np.r_[np.zeros(capped, np.int64), np.repeat(is_full, count), needs, ones]
        upper = np.r_[
            np.full(capped, self._max_per_colour),
            np.ones(len(is_full) * count, np.int64),
            needs,
            ones,
        ]
        return Program(matrix, lower, upper, np.zeros(len(self._edges) * count, np.int64))

    def _firsts_of(self, items: Array) -> Array:
        firsts: Array = self._items.starts.searchsorted(self._items.starts[items])
        return firsts

    def _cliques(self, demands: Array) -> Cliques:
        """Return all double stars, and any cliques found that need every colour.

        The latter help a solver most.
        """
        graph, cliques = self._graph, Cliques.listing(np.arange(0), np.arange(0))
        if not self._has_choices:
            random = np.random.default_rng(0)
            effort = Effort(2000 * len(self._edges), 20 * len(self._edges), 2000)
            for _ in range(_PASSES):
                priority = np.where(demands > 0, 1 + random.random(len(demands)), -1)
                seeds, least = random.permutation(self._edges), self._colour_count - 0.5
                grown = grow_cliques(graph, seeds, priority, demands, least, effort, lambda: True)
                cliques = cliques.plus(without_known(grown, cliques, len(demands)))
        return cliques.plus(Cliques.around(self._central_edges))

    def assignment(self, solution: Array) -> Assignment:
        """Return `start` with the solver's colours in the components that it has solved."""
        chosen, colours = np.divmod(solution, self._colour_count)
        items = concat_ranges(self._firsts, self._needs)
        all_edges, all_colours = self._start.edges.copy(), self._start.colours.copy()
        all_edges[items], all_colours[items] = self._edges[chosen], colours
        return Assignment.without_gaps(all_edges, all_colours)
