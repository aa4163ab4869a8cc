"""Turn the covering of a reduced graph into a proof about the whole one."""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from convexmatch.algorithms.general.clique_matrix import CliqueMatrix
from convexmatch.algorithms.general.covering import Covering, topped_up
from convexmatch.algorithms.general.domination import Reduction
from convexmatch.core.cliques import NO_CENTRE, Cliques, WeightedCliques, in_units
from convexmatch.core.undirected import Undirected
from convexmatch.runtime.arrays import Array, offsets_of, owners, runs
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import sort_keys

_FEW_EDGES = 400  # for these, the simplex method is quicker than rough rounds
_SIMPLEX_ENTRIES = 400_000
_MOST_ROUNDS = 30


def tighten(covering: Covering) -> None:
    """Bring the cover down to the matching, or as near as the cliques allow."""
    incumbent = covering.incumbent
    keep_going = partial(incumbent.keep_going, "Proving")
    methods: list[Callable[..., None]] = [covering.improve, partial(_by_simplex, covering)]
    if len(incumbent.graph.one) <= _FEW_EDGES:
        del methods[0]
    for method in methods:
        stalls = 0
        for _ in range(_MOST_ROUNDS):
            wanted = _not_yet_proved(covering)
            if not wanted.any() or stalls == 3 or not keep_going():
                break
            before = covering.excess.sum()
            method(wanted, keep_going)
            stalls = stalls + 1 if covering.excess.sum() > 0.9 * before else 0


def _not_yet_proved(covering: Covering) -> Array:
    """Return which components need a lighter cover.

    With integer weights, it is enough that all together are less than 1 above the matching.
    """
    excess, values = covering.excess, covering.incumbent.values
    allowed = 0.999 if values.dtype.kind == "i" else values.sum() * 2.0**-50
    wanted: Array = (excess.sum() > allowed) & (excess > allowed / len(excess))
    return wanted


def _by_simplex(covering: Covering, wanted: Array, keep_going: Callable[[], bool]) -> None:
    """One round that solves the linear program exactly, if it is small."""
    from scipy.optimize import linprog

    incumbent, graph = covering.incumbent, covering.incumbent.graph
    covering.renew_cliques(wanted, keep_going)
    cliques = covering.cliques
    centres = cliques.centres[cliques.centres != NO_CENTRE]
    touching = graph.degrees[graph.one[centres]].sum() + graph.degrees[graph.other[centres]].sum()
    if len(cliques.edges) + touching > _SIMPLEX_ENTRIES:
        return
    edges = np.flatnonzero((covering.gains > 0) & wanted[incumbent.of_edge])
    matrix = CliqueMatrix(graph, cliques).columns(edges)
    # A share of 2 keeps the program bounded, and brings the edge's clique back in the next round.
    result = linprog(
        -covering.gains[edges],
        matrix,
        np.ones(matrix.shape[0]),
        bounds=(0, 2),
        options={"maxiter": 50_000, "time_limit": max(incumbent.deadline.seconds_left, 0)},
    )
    if result.status == 0:
        covering.shares = np.bincount(edges, result.x, len(graph.one))
        covering.multiplicities = np.maximum(-result.ineqlin.marginals, 0)
        covering.offer(cliques, covering.multiplicities)


def in_simplest_units(graph: Undirected, cover: WeightedCliques) -> WeightedCliques:
    """The coarsest multiplicities that give the same bound, which are the easiest to read."""
    if graph.gains.dtype.kind == "i":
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
    """The cover of the whole graph, in which a dropped edge joins the cliques of its stand-in."""
    part = reduction.part
    cliques = cover.cliques.renumbered(part.edges)
    paid = CliqueMatrix(graph, cliques).by_edge(cover.counts)
    dropped = np.flatnonzero(paid < in_units(graph.gains, cover.exponent))
    stand_ins, column = np.unique(reduction.stand_ins[dropped], return_inverse=True)
    holders = CliqueMatrix(part.graph, cover.cliques).columns(stand_ins).tocsc()
    counts = np.diff(holders.indptr)[column]
    require_memory(60 * int(counts.sum()), "listing the cliques of the proof", "leave --prove out")
    clique = holders.indices[runs(holders.indptr[column], counts)]
    edge = np.repeat(dropped, counts)
    centre = cliques.centres[clique]
    is_inside = np.zeros(len(edge), bool)
    for of_centre, of_edge in itertools.product([graph.one, graph.other], repeat=2):
        is_inside |= (centre != NO_CENTRE) & (of_centre[centre] == of_edge[edge])
    by_clique = sort_keys(np.r_[owners(cliques.sizes), clique[~is_inside]])
    sizes = np.bincount(by_clique.keys, minlength=len(cover.counts))
    edges = by_clique.arrange(np.r_[cliques.edges, edge[~is_inside]])
    return cover._replace(cliques=Cliques(cliques.centres, offsets_of(sizes), edges))
