"""Bound a matching by covering the edges with cliques, as the paper's chains do in a convex graph.

Cliques get multiplicities, so that those of each edge add up to its weight. No matching outweighs
their sum. The least sum is a linear program, whose dual gives each edge a *share*, such that no
clique's shares pass 1. It is solved roughly, and the cliques whose shares do pass 1 are added.
"""

import math
from collections.abc import Callable

import numpy as np

from convexmatch.algorithms.general.clique_matrix import CliqueMatrix
from convexmatch.algorithms.general.growing import Effort, grow_cliques, unlike
from convexmatch.algorithms.general.incumbent import (
    Incumbent,
    mean_gains,
    relative_gains,
    rounded_down,
)
from convexmatch.core.cliques import NO_CENTRE, Cliques, WeightedCliques, in_units
from convexmatch.core.undirected import Undirected
from convexmatch.runtime.arrays import INT64_MAX, Array
from convexmatch.runtime.jit import kernel
from convexmatch.runtime.sorting import sort_values

_STEPS = 200
_SLACK = 0.1  # a clique with no multiplicity is dropped if its shares fall this far short of 1
_VIOLATION = 1e-3
_MOST_CANDIDATES = 3000


class Covering:
    """The linear program, and for each component the lightest cover that it has given."""

    def __init__(self, incumbent: Incumbent) -> None:
        graph = incumbent.graph
        self.incumbent = incumbent
        self.cliques = Cliques.around(np.arange(len(graph.one)))
        self.gains = relative_gains(incumbent)
        self.shares: Array = np.zeros(len(graph.one))
        self.multiplicities = np.zeros(len(graph.one))  # in the scale of `gains`
        self._room = 10 * len(graph.one) + 3_000_000  # for the edges that cliques list
        # No sum of counts can pass int64, with a clique for each edge and each entry.
        largest = math.frexp(graph.gains.max().item())[1]
        self.exponent = largest + (3 * len(graph.one) + self._most_cliques).bit_length() - 62
        self.needs = in_units(graph.gains, self.exponent)
        self.best = WeightedCliques(
            self.cliques.select(np.arange(0)), self.needs[:0], self.exponent
        )
        self.totals = np.full(len(incumbent.values), INT64_MAX)
        self.offer(self.best.cliques, np.zeros(0))

    @property
    def _most_cliques(self) -> int:
        return 16 * len(self.shares)

    @property
    def excess(self) -> Array:
        """By component, how far the lightest cover is above the matching."""
        above: Array = np.ldexp(self.totals.astype(float), self.exponent) - self.incumbent.values
        return above

    def improve(self, wanted: Array, keep_going: Callable[[], bool]) -> None:
        """One round for the `wanted` components: renew the cliques, and solve again."""
        self.renew_cliques(wanted, keep_going)
        matrix = CliqueMatrix(self.incumbent.graph, self.cliques)
        is_used = (self.gains > 0) & wanted[self.incumbent.of_edge]
        edge_steps = is_used / np.maximum(matrix.by_edge(np.ones(len(self.multiplicities))), 1)
        clique_steps = 1 / np.maximum(matrix.by_clique(is_used.astype(float)), 1)
        shares, multiplicities = self.shares * is_used, self.multiplicities
        for step in range(_STEPS):  # of the primal-dual hybrid gradient method
            if (step % 20 == 0 or len(shares) > 100_000) and not keep_going():
                break
            shortfall = self.gains - matrix.by_edge(multiplicities)
            earlier, shares = shares, np.maximum(shares + edge_steps * shortfall, 0)
            overload = matrix.by_clique(2 * shares - earlier) - 1
            multiplicities = np.maximum(multiplicities + clique_steps * overload, 0)
        self.shares, self.multiplicities = shares, multiplicities
        self.offer(self.cliques, multiplicities)

    def renew_cliques(self, wanted: Array, keep_going: Callable[[], bool]) -> None:
        """Drop the cliques that are slack, and add those whose shares pass 1."""
        graph, of_edge, shares = self.incumbent.graph, self.incumbent.of_edge, self.shares
        is_kept = wanted[of_edge[self.cliques.one_edge_each()]]
        if shares.any():
            loads = CliqueMatrix(graph, self.cliques).by_clique(shares)
            is_kept &= (self.multiplicities > 0) | (loads > 1 - _SLACK)
        kept = self.cliques.select(is_kept)
        at_vertex = np.bincount(np.r_[graph.one, graph.other], np.r_[shares, shares])
        is_centre = at_vertex[graph.one] + at_vertex[graph.other] - shares > 1 + _VIOLATION
        is_centre &= wanted[of_edge]
        is_centre[kept.centres[kept.centres != NO_CENTRE]] = False
        seeds = np.flatnonzero((shares > 0) & wanted[of_edge])
        seeds = seeds[np.argsort(-shares[seeds], kind="stable")]
        seeds = seeds[: max(self._most_cliques - len(kept.centres), 0)]
        shortfall = np.where(self.gains > 0, shares, -1)
        room = max(self._room - len(kept.edges), 0)
        effort = Effort(2000 * len(shares) + 20_000_000, room, _MOST_CANDIDATES)
        grown = grow_cliques(graph, seeds, shortfall, shares, 1 + _VIOLATION, effort, keep_going)
        added = unlike(grown, kept, len(shares)).plus(Cliques.around(np.flatnonzero(is_centre)))
        self.cliques = kept.plus(added)
        self.multiplicities = np.r_[self.multiplicities[is_kept], np.zeros(len(added.centres))]

    def offer(self, cliques: Cliques, multiplicities: Array) -> None:
        """Make any multiplicities an exact cover, and keep that where it is the lightest."""
        incumbent = self.incumbent
        components = incumbent.of_edge[cliques.one_edge_each()]
        most = int(self.needs.max())
        scale = mean_gains(incumbent)[components] * most
        counts = np.round(np.minimum(multiplicities * scale, most)).astype(np.int64)
        cover = topped_up(incumbent.graph, WeightedCliques(cliques, counts, self.exponent))
        components = incumbent.of_edge[cover.cliques.one_edge_each()]
        totals = np.zeros_like(self.totals)
        np.add.at(totals, components, cover.counts)
        is_lighter = totals < self.totals
        new = is_lighter[components]
        old = ~is_lighter[incumbent.of_edge[self.best.cliques.one_edge_each()]]
        self.best = WeightedCliques(
            self.best.cliques.select(old).plus(cover.cliques.select(new)),
            np.r_[self.best.counts[old], cover.counts[new]],
            self.exponent,
        )
        self.totals = np.minimum(totals, self.totals)
        incumbent.limit(np.arange(len(totals)), self._bounds())

    def _bounds(self) -> Array:
        values = self.incumbent.values
        if values.dtype.kind == "i" and self.exponent <= 0:
            whole: Array = self.totals >> -self.exponent
            return whole
        bounds = np.nextafter(np.ldexp(self.totals * (1 + 2.0**-52), self.exponent), np.inf)
        return rounded_down(bounds, values.dtype)


def topped_up(graph: Undirected, cover: WeightedCliques) -> WeightedCliques:
    """A true cover: each edge that falls short becomes the centre of a clique that makes up."""
    is_used = cover.counts > 0
    cliques, counts = cover.cliques.select(is_used), cover.counts[is_used]
    lacking = in_units(graph.gains, cover.exponent) - CliqueMatrix(graph, cliques).by_edge(counts)
    short = np.flatnonzero(lacking > 0)
    short = short[sort_values(-lacking[short].astype(float)).order]
    added = np.zeros(len(lacking), np.int64)
    _top_up(graph.one, graph.other, short, lacking, np.zeros(graph.vertex_count, np.int64), added)
    is_centred = cliques.centres != NO_CENTRE
    np.add.at(added, cliques.centres[is_centred], counts[is_centred])
    centres = np.flatnonzero(added)
    return WeightedCliques(
        cliques.select(~is_centred).plus(Cliques.around(centres)),
        np.r_[counts[~is_centred], added[centres]],
        cover.exponent,
    )


@kernel
def _top_up(
    one: Array, other: Array, short: Array, lacking: Array, at_vertex: Array, added: Array
) -> None:
    """Fill `added` with what each edge still lacks, after those before it have helped."""
    for place in range(len(short)):
        edge = short[place]
        amount = lacking[edge] - at_vertex[one[edge]] - at_vertex[other[edge]]
        if amount > 0:
            added[edge] = amount
            at_vertex[one[edge]] += amount
            at_vertex[other[edge]] += amount
