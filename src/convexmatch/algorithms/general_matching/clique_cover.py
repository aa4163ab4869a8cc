"""Bound a matching from above by a fractional cover of the edges with cliques.

This generalises the paper's chain covers to any graph. Each clique of the conflict graph gets a
multiplicity, such that the multiplicities at each edge add up to at least its weight. No matching
then weighs more than their total.

Minimising the total is a linear program. Its dual gives each edge a *dual weight*, such that these
sum to at most 1 in every clique. We solve the program approximately, add cliques whose dual weights
sum to more than 1, and repeat.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from convexmatch.algorithms.general_matching.cliques import (
    CliqueMatrix,
    Effort,
    grow_cliques,
    without_known,
)
from convexmatch.algorithms.general_matching.domination import Reduction
from convexmatch.algorithms.general_matching.incumbent import (
    Incumbent,
    mean_weights,
    relative_weights,
    rounded_down,
)
from convexmatch.errors import option
from convexmatch.graphs.arrays.covers import NO_CENTRAL_EDGE, Cliques, WeightedCliques, in_units
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import (
    INT64_MAX,
    Array,
    concat_ranges,
    indptr_from_counts,
    repeat_indices,
)
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import sort_keys, sort_values

_STEPS = 200
_SLACK = 0.1  # an unused clique is dropped if its dual weights sum to this much less than 1
_VIOLATION = 1e-3
_MAX_CANDIDATES = 3000
_FEW_EDGES = 400  # up to this size, the simplex method is faster than approximate passes
_SIMPLEX_ENTRIES = 400_000
_MAX_PASSES = 30
# If approximate passes end this far above the matching, exact ones would not reach it either.
_HOPELESS_EXCESS = 0.25


class CliqueCoverLP:
    """The linear program, and the lightest cover found so far for each component."""

    def __init__(self, incumbent: Incumbent) -> None:
        graph = incumbent.graph
        self.incumbent = incumbent
        self.cliques = Cliques.around(np.arange(len(graph.u)))
        self.positive_weights = relative_weights(incumbent)
        self.dual_weights: Array = np.zeros(len(graph.u))
        self.multiplicities = np.zeros(len(graph.u))  # on the scale of `positive_weights`
        # The limit on the edges that all cliques list.
        self._capacity = 10 * len(graph.u) + 3_000_000
        # Choose the unit so that no sum of counts overflows, even with the largest number of
        # cliques.
        largest = math.frexp(graph.positive_weights.max().item())[1]
        self.exponent = largest + (3 * len(graph.u) + self._max_cliques).bit_length() - 62
        self.needs = in_units(graph.positive_weights, self.exponent)
        self.best = WeightedCliques(
            self.cliques.select(np.arange(0)), self.needs[:0], self.exponent
        )
        self.totals = np.full(len(incumbent.values), INT64_MAX)
        self.offer(self.best.cliques, np.zeros(0))

    @property
    def _max_cliques(self) -> int:
        return 16 * len(self.dual_weights)

    @property
    def excess(self) -> Array:
        """For each component, the weight of the lightest cover minus that of the matching."""
        above: Array = np.ldexp(self.totals.astype(float), self.exponent) - self.incumbent.values
        return above

    def improve(self, wanted: Array, keep_going: Callable[[], bool]) -> None:
        """Make one pass for the `wanted` components: renew the cliques, and solve again."""
        self.renew_cliques(wanted, keep_going)
        matrix = CliqueMatrix(self.incumbent.graph, self.cliques)
        is_used = (self.positive_weights > 0) & wanted[self.incumbent.of_edge]
        edge_steps = is_used / np.maximum(matrix.by_edge(np.ones(len(self.multiplicities))), 1)
        clique_steps = 1 / np.maximum(matrix.by_clique(is_used.astype(float)), 1)
        dual_weights, multiplicities = self.dual_weights * is_used, self.multiplicities
        for step in range(_STEPS):  # the primal-dual hybrid gradient method
            if (step % 20 == 0 or len(dual_weights) > 100_000) and not keep_going():
                break
            shortfall = self.positive_weights - matrix.by_edge(multiplicities)
            earlier, dual_weights = (
                dual_weights,
                np.maximum(dual_weights + edge_steps * shortfall, 0),
            )
            overload = matrix.by_clique(2 * dual_weights - earlier) - 1
            multiplicities = np.maximum(multiplicities + clique_steps * overload, 0)
        self.dual_weights, self.multiplicities = dual_weights, multiplicities
        self.offer(self.cliques, multiplicities)

    def renew_cliques(self, wanted: Array, keep_going: Callable[[], bool]) -> None:
        """Drop the slack cliques, and add cliques whose dual weights sum to more than 1."""
        graph, of_edge, dual_weights = (
            self.incumbent.graph,
            self.incumbent.of_edge,
            self.dual_weights,
        )
        is_kept = wanted[of_edge[self.cliques.one_edge_each()]]
        if dual_weights.any():
            loads = CliqueMatrix(graph, self.cliques).by_clique(dual_weights)
            is_kept &= (self.multiplicities > 0) | (loads > 1 - _SLACK)
        kept = self.cliques.select(is_kept)
        at_vertex = np.bincount(np.r_[graph.u, graph.v], np.r_[dual_weights, dual_weights])
        is_central = at_vertex[graph.u] + at_vertex[graph.v] - dual_weights > 1 + _VIOLATION
        is_central &= wanted[of_edge]
        is_central[kept.central_edges[kept.central_edges != NO_CENTRAL_EDGE]] = False
        seeds = np.flatnonzero((dual_weights > 0) & wanted[of_edge])
        seeds = seeds[np.argsort(-dual_weights[seeds], kind="stable")]
        seeds = seeds[: max(self._max_cliques - len(kept.central_edges), 0)]
        shortfall = np.where(self.positive_weights > 0, dual_weights, -1)
        capacity = max(self._capacity - len(kept.edges), 0)
        effort = Effort(2000 * len(dual_weights) + 20_000_000, capacity, _MAX_CANDIDATES)
        grown = grow_cliques(
            graph, seeds, shortfall, dual_weights, 1 + _VIOLATION, effort, keep_going
        )
        added = without_known(grown, kept, len(dual_weights)).plus(
            Cliques.around(np.flatnonzero(is_central))
        )
        self.cliques = kept.plus(added)
        self.multiplicities = np.r_[
            self.multiplicities[is_kept], np.zeros(len(added.central_edges))
        ]

    def offer(self, cliques: Cliques, multiplicities: Array) -> None:
        """Round multiplicities to an exact cover, and keep it in the components where it is
        lighter.
        """
        incumbent = self.incumbent
        components = incumbent.of_edge[cliques.one_edge_each()]
        largest_need = int(self.needs.max())
        scale = mean_weights(incumbent)[components] * largest_need
        counts = np.round(np.minimum(multiplicities * scale, largest_need)).astype(np.int64)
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
            exact: Array = self.totals >> -self.exponent
            return exact
        bounds = np.nextafter(np.ldexp(self.totals * (1 + 2.0**-52), self.exponent), np.inf)
        return rounded_down(bounds, values.dtype)


def topped_up(graph: Undirected, cover: WeightedCliques) -> WeightedCliques:
    """Return a valid cover, by adding the double star of each edge that is not covered enough."""
    is_used = cover.counts > 0
    cliques, counts = cover.cliques.select(is_used), cover.counts[is_used]
    lacking = in_units(graph.positive_weights, cover.exponent) - CliqueMatrix(
        graph, cliques
    ).by_edge(counts)
    short = np.flatnonzero(lacking > 0)
    short = short[sort_values(-lacking[short].astype(float)).order]
    added = np.zeros(len(lacking), np.int64)
    _top_up(graph.u, graph.v, short, lacking, np.zeros(graph.vertex_count, np.int64), added)
    has_central_edge = cliques.central_edges != NO_CENTRAL_EDGE
    np.add.at(added, cliques.central_edges[has_central_edge], counts[has_central_edge])
    central_edges = np.flatnonzero(added)
    return WeightedCliques(
        cliques.select(~has_central_edge).plus(Cliques.around(central_edges)),
        np.r_[counts[~has_central_edge], added[central_edges]],
        cover.exponent,
    )


@kernel
def _top_up(
    u: Array, v: Array, short: Array, lacking: Array, at_vertex: Array, added: Array
) -> None:
    """Fill `added` with what each edge still lacks after the double stars added before it."""
    for place in range(len(short)):
        edge = short[place]
        amount = lacking[edge] - at_vertex[u[edge]] - at_vertex[v[edge]]
        if amount > 0:
            added[edge] = amount
            at_vertex[u[edge]] += amount
            at_vertex[v[edge]] += amount


def tighten(cover_lp: CliqueCoverLP) -> None:
    """Reduce the cover to the weight of the matching, or as near to it as the cliques allow."""
    incumbent = cover_lp.incumbent
    keep_going = partial(incumbent.keep_going, "Proving")
    methods: list[Callable[..., None]] = [cover_lp.improve, partial(_by_simplex, cover_lp)]
    if len(incumbent.graph.u) <= _FEW_EDGES:
        del methods[0]
    has_chance = np.ones(len(incumbent.values), bool)
    for method in methods:
        stalls = 0
        for _ in range(_MAX_PASSES):
            wanted = _not_yet_proved(cover_lp) & has_chance
            if not wanted.any() or stalls == 3 or not keep_going():
                break
            before = cover_lp.excess.sum()
            method(wanted, keep_going)
            stalls = stalls + 1 if cover_lp.excess.sum() > 0.9 * before else 0
        has_chance = cover_lp.excess <= _HOPELESS_EXCESS * incumbent.values


def _not_yet_proved(cover_lp: CliqueCoverLP) -> Array:
    """Return a mask of the components that need a lighter cover.

    With integer weights, it is enough that the whole cover is less than 1 above the matching.
    """
    excess, values = cover_lp.excess, cover_lp.incumbent.values
    allowed = 0.999 if values.dtype.kind == "i" else values.sum() * 2.0**-50
    wanted: Array = (excess.sum() > allowed) & (excess > allowed / len(excess))
    return wanted


def _by_simplex(cover_lp: CliqueCoverLP, wanted: Array, keep_going: Callable[[], bool]) -> None:
    """Make one pass that solves the linear program exactly, if it has at most 400,000 entries."""
    from scipy.optimize import linprog

    incumbent, graph = cover_lp.incumbent, cover_lp.incumbent.graph
    cover_lp.renew_cliques(wanted, keep_going)
    cliques = cover_lp.cliques
    central_edges = cliques.central_edges[cliques.central_edges != NO_CENTRAL_EDGE]
    touching = (
        graph.degrees[graph.u[central_edges]].sum() + graph.degrees[graph.v[central_edges]].sum()
    )
    if len(cliques.edges) + touching > _SIMPLEX_ENTRIES:
        return
    edges = np.flatnonzero((cover_lp.positive_weights > 0) & wanted[incumbent.of_edge])
    matrix = CliqueMatrix(graph, cliques).columns(edges)
    # The upper bound of 2 keeps the program bounded. An edge that reaches it gets its clique back
    # in the next pass.
    result = linprog(
        -cover_lp.positive_weights[edges],
        matrix,
        np.ones(matrix.shape[0]),
        bounds=(0, 2),
        options={"maxiter": 50_000, "time_limit": max(incumbent.deadline.seconds_left, 0)},
    )
    if result.status == 0:
        cover_lp.dual_weights = np.bincount(edges, result.x, len(graph.u))
        cover_lp.multiplicities = np.maximum(-result.ineqlin.marginals, 0)
        cover_lp.offer(cliques, cover_lp.multiplicities)


def in_simplest_units(graph: Undirected, cover: WeightedCliques) -> WeightedCliques:
    """Return the cover in the coarsest unit that gives the same bound, since that reads best."""
    if graph.positive_weights.dtype.kind == "i":
        for exponent in range(0, cover.exponent, -2):
            shift = exponent - cover.exponent
            counts = (cover.counts + (1 << shift - 1)) >> shift
            coarser = topped_up(graph, WeightedCliques(cover.cliques, counts, exponent))
            if math.floor(coarser.weight) <= math.floor(cover.weight):
                return coarser
    return cover


def with_dropped_edges(
    graph: Undirected, reduction: Reduction, cover: WeightedCliques
) -> WeightedCliques:
    """Extend a cover to the whole graph. A dropped edge joins the cliques of its stand-in."""
    part = reduction.part
    cliques = cover.cliques.renumbered(part.edges)
    paid = CliqueMatrix(graph, cliques).by_edge(cover.counts)
    dropped = np.flatnonzero(paid < in_units(graph.positive_weights, cover.exponent))
    stand_ins, column = np.unique(reduction.stand_ins[dropped], return_inverse=True)
    holders = CliqueMatrix(part.graph, cover.cliques).columns(stand_ins).tocsc()
    counts = np.diff(holders.indptr)[column]
    require_memory(
        60 * int(counts.sum()),
        "listing the cliques of the proof",
        f"leave {option('prove', True)} out",
    )
    clique = holders.indices[concat_ranges(holders.indptr[column], counts)]
    edge = np.repeat(dropped, counts)
    central_edge = cliques.central_edges[clique]
    is_inside = np.zeros(len(edge), bool)
    for of_central_edge, of_edge in itertools.product([graph.u, graph.v], repeat=2):
        is_inside |= (central_edge != NO_CENTRAL_EDGE) & (
            of_central_edge[central_edge] == of_edge[edge]
        )
    by_clique = sort_keys(np.r_[repeat_indices(cliques.sizes), clique[~is_inside]])
    sizes = np.bincount(by_clique.keys, minlength=len(cover.counts))
    edges = by_clique.arrange(np.r_[cliques.edges, edge[~is_inside]])
    return cover._replace(cliques=Cliques(cliques.central_edges, indptr_from_counts(sizes), edges))
