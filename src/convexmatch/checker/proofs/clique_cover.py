"""Check a clique cover in integer arithmetic. A matching has at most one edge of each clique."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from convexmatch.checker.fields import Section
from convexmatch.checker.problem import Problem, StoredProof
from convexmatch.checker.renumber import renumbered_pairs
from convexmatch.errors import CertificateError
from convexmatch.graphs.arrays.covers import NO_CENTRAL_EDGE, Cliques, WeightedCliques, in_units
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.describe import describe_edge
from convexmatch.graphs.edge_list import EdgeListData
from convexmatch.runtime.arrays import (
    INT64_MAX,
    Array,
    exact_sum,
    first_true,
    indptr_from_counts,
    repeat_indices,
)
from convexmatch.runtime.jit.kernel import helper, kernel
from convexmatch.runtime.sorting import order_by, search, sort_keys

_SOUND = -1
_LARGEST_EXPONENT = 1200  # beyond the range of floats


@dataclass(frozen=True)
class CliquesProof(StoredProof):
    """Cliques with multiplicities that add up to at least the weight of each edge."""

    cover: WeightedCliques
    goal = "matching"
    key = "cliques"
    version = 3

    def check(self, problem: Problem) -> Fraction:
        return _check_cliques(problem.edge_list, self.cover)

    def write(self, problem: Problem) -> dict[str, Any]:
        cliques, counts, exponent = self.cover
        graph = problem.edge_list

        def stored(numbers: Array, edges: Array) -> dict[str, Array]:
            rows, columns = graph.labels.to_stored(*graph.edge_ends(edges))
            return {"clique": numbers, "row": rows, "column": columns}

        centred = np.flatnonzero(cliques.central_edges != NO_CENTRAL_EDGE)
        central_edges = stored(centred, cliques.central_edges[centred])
        edges = stored(repeat_indices(cliques.sizes), cliques.edges)
        return {
            "cliques": {
                "exponent": exponent,
                "count": counts,
                "centres": central_edges,
                "edges": edges,
            }
        }

    @classmethod
    def read(cls, problem: Problem, certificate: Section) -> Self:
        graph, section = problem.edge_list, certificate.section("cliques")
        (counts,), exponent = section.integers("count"), section.number("exponent")
        if not isinstance(exponent, int) or abs(exponent) > _LARGEST_EXPONENT:
            raise section.damaged("exponent", f"must be an integer within ±{_LARGEST_EXPONENT}")
        centred, given_edges = _numbered_edges(graph, section.section("centres"), len(counts))
        central_edges = np.full(len(counts), NO_CENTRAL_EDGE)
        central_edges[centred] = given_edges
        if np.count_nonzero(central_edges != NO_CENTRAL_EDGE) < len(centred):
            raise CertificateError("a clique has two centres")
        clique_of, edges = _numbered_edges(graph, section.section("edges"), len(counts))
        indptr = indptr_from_counts(np.bincount(clique_of, minlength=len(counts)))
        cliques = Cliques(central_edges, indptr, sort_keys(clique_of).arrange(edges))
        return cls(WeightedCliques(cliques, counts, exponent))

    def translated(self, origin: GraphData, problem: Problem) -> Self:
        cliques, graph, origin = self.cover.cliques, problem.edge_list, origin.undirected
        used = (
            np.bincount(
                np.r_[
                    cliques.edges, cliques.central_edges[cliques.central_edges != NO_CENTRAL_EDGE]
                ]
            )
            > 0
        )
        unchecked = renumbered_pairs(graph, origin, *origin.edge_ends(np.flatnonzero(used)))
        found = graph.edges.index.locate(unchecked.rows, unchecked.columns)
        unchecked.refuse_stray(first_true(found < 0))
        numbers = np.zeros(len(used), np.int64)
        numbers[used] = found
        return replace(self, cover=self.cover._replace(cliques=cliques.renumbered(numbers)))

    def bounds_by_group(self, problem: Problem, group_of_row: Array, count: int) -> Array | None:
        cliques, counts, exponent = self.cover
        augmented = problem.edge_list.augmented_graph
        if exponent > 0 or augmented.positive_weights.dtype.kind != "i":
            return None
        totals = np.zeros(count, np.int64)
        np.add.at(totals, group_of_row[augmented.u[cliques.one_edge_each()]], counts)
        return totals >> -exponent


def _numbered_edges(graph: EdgeListData[Any], section: Section, count: int) -> tuple[Array, Array]:
    cliques, rows, columns = section.integers("clique", "row", "column")
    if ((cliques < 0) | (cliques >= count)).any():
        raise CertificateError("an edge is put into a clique that has no multiplicity")
    edges = graph.edges.index.locate(*graph.labels.from_stored(rows, columns))
    if (at := first_true(edges < 0)) is not None:
        raise CertificateError(
            f"the pair (row {rows[at]}, column {columns[at]}) of a clique is not an edge"
        )
    return cliques, edges


def _check_cliques(graph: EdgeListData[Any], cover: WeightedCliques) -> Fraction:
    """Return the weight of a valid cover, which no matching can exceed, or raise."""
    cliques, counts, exponent = cover
    if (counts < 0).any() or exact_sum(counts) > INT64_MAX:
        raise CertificateError("the multiplicities must be 0 or more, and add up to less than 2^63")
    check_conflicting(graph, cliques)
    augmented = graph.augmented_graph
    positive_weights = augmented.positive_weights
    if positive_weights.any() and Fraction(positive_weights.max().item()) >= cover.unit * 2**63:
        raise CertificateError("the multiplicities are too small to cover the heaviest edge")
    short = (
        _paid(augmented, cover) < in_units(positive_weights, exponent)
        if positive_weights.any()
        else positive_weights
    )
    if (edge := first_true(short)) is not None:
        raise CertificateError(
            f"the edge {describe_edge(graph, edge)} is not covered as often as it weighs"
        )
    return cover.weight


def check_conflicting(graph: EdgeListData[Any], cliques: Cliques, place: str = "clique {}") -> None:
    """Raise unless the edges of each clique are distinct and conflict pairwise."""
    edges, central_edges, listed = graph.augmented_graph, cliques.central_edges, cliques.edges
    count = graph.edge_count
    if ((listed < 0) | (listed >= count)).any() or (
        (central_edges < NO_CENTRAL_EDGE) | (central_edges >= count)
    ).any():
        raise CertificateError("a clique holds a pair that is not an edge of the graph")
    # Sort edges with the same end of high degree together, so that they share a test.
    u, v = edges.u[listed].astype(np.int64), edges.v[listed].astype(np.int64)
    u_is_heavy = edges.degrees[u] >= edges.degrees[v]
    heavy_end, light_end = np.where(u_is_heavy, u, v), np.where(u_is_heavy, v, u)
    clique_of = repeat_indices(cliques.sizes)
    order = order_by(clique_of, heavy_end * edges.vertex_count + light_end)
    listed, ends = listed[order], np.c_[heavy_end, light_end][order]
    is_repeat = (listed[1:] == listed[:-1]) & (clique_of[1:] == clique_of[:-1])
    if (at := first_true(is_repeat)) is not None:
        raise CertificateError(
            f"clique {clique_of[at]} lists {describe_edge(graph, listed[at])} twice"
        )
    neighbours = _Neighbours.of(edges)
    _check_central_edges(graph, neighbours, central_edges[clique_of], listed, clique_of)
    rest = np.empty(cliques.sizes.max(initial=0), np.int64)
    _first_independent_pair.expect(int((cliques.sizes.astype(float) ** 2).sum()))
    at, other_at = _first_independent_pair(neighbours, cliques.indptr, ends, rest)
    if at != _SOUND:
        pairs = f"{describe_edge(graph, listed[at])} and {describe_edge(graph, listed[other_at])}"
        raise CertificateError(
            f"in {place.format(clique_of[at])}, the pairs {pairs} do not interfere"
        )


class _Neighbours(NamedTuple):
    """Each vertex's neighbours in ascending order, in CSR form."""

    indptr: Array
    vertices: Array

    @classmethod
    def of(cls, graph: Undirected) -> Self:
        u, v = np.r_[graph.u, graph.v], np.r_[graph.v, graph.u]
        keys = np.sort(u * np.int64(graph.vertex_count) + v)
        return cls(indptr_from_counts(graph.degrees), keys % max(graph.vertex_count, 1))


def _check_central_edges(
    graph: EdgeListData[Any],
    neighbours: _Neighbours,
    central_edges: Array,
    listed: Array,
    clique_of: Array,
) -> None:
    """Raise unless each listed edge conflicts with the whole double star of its clique."""
    edges, centred = graph.augmented_graph, np.flatnonzero(central_edges != NO_CENTRAL_EDGE)
    central_edges, listed = central_edges[centred], listed[centred]
    count = np.int64(edges.vertex_count)
    keys = repeat_indices(edges.degrees) * count + neighbours.vertices
    is_sound = np.ones(len(listed), bool)
    for vertex in (edges.u[central_edges], edges.v[central_edges]):
        is_near = np.zeros(len(listed), bool)
        for end in (edges.u[listed], edges.v[listed]):
            is_sound &= end != vertex  # an edge of the double star would count twice
            wanted = vertex * count + end
            is_near |= keys[np.minimum(search(keys, wanted), len(keys) - 1)] == wanted
        is_sound &= is_near
    if (at := first_true(~is_sound)) is not None:
        pair, central_edge = (
            describe_edge(graph, listed[at]),
            describe_edge(graph, central_edges[at]),
        )
        raise CertificateError(
            f"in clique {clique_of[centred[at]]}, the pair {pair} must be "
            f"next to both ends of the centre {central_edge}, and touch neither"
        )


def _paid(graph: Undirected, cover: WeightedCliques) -> Array:
    """Return, for each edge, the sum of the counts of its cliques."""
    cliques, counts, _ = cover
    has_central_edge = cliques.central_edges != NO_CENTRAL_EDGE
    as_central_edge = np.zeros(len(graph.u), np.int64)
    np.add.at(as_central_edge, cliques.central_edges[has_central_edge], counts[has_central_edge])
    at_vertex = np.zeros(graph.vertex_count, np.int64)
    np.add.at(at_vertex, graph.u, as_central_edge)
    np.add.at(at_vertex, graph.v, as_central_edge)
    paid: Array = at_vertex[graph.u] - as_central_edge + at_vertex[graph.v]
    np.add.at(paid, cliques.edges, np.repeat(counts, cliques.sizes))
    return paid


@kernel
def _first_independent_pair(
    neighbours: _Neighbours, indptr: Array, ends: Array, rest: Array
) -> tuple[int, int]:
    """Return the positions of two independent edges in one clique, or _SOUND twice.

    `rest` is scratch space. For an edge uv, it lists the clique's later edges that have no endpoint
    adjacent to u. Each of them must have an endpoint adjacent to v.
    """
    for clique in range(len(indptr) - 1):
        start, stop, count = indptr[clique], indptr[clique + 1], 0
        for at in range(start, stop):
            if at == start or ends[at, 0] != ends[at - 1, 0]:
                count = 0
                for later in range(at + 1, stop):
                    if not _reaches(neighbours, ends[at, 0], ends[later, 0], ends[later, 1]):
                        rest[count] = later
                        count += 1
            for k in range(count):
                if not _reaches(neighbours, ends[at, 1], ends[rest[k], 0], ends[rest[k], 1]):
                    return at, int(rest[k])
    return _SOUND, _SOUND


@helper
def _reaches(neighbours: _Neighbours, vertex: int, u: int, v: int) -> bool:
    """Return whether `vertex` is adjacent to u or v. This holds if it is one of them."""
    for end in (u, v):
        low, high = neighbours.indptr[vertex], neighbours.indptr[vertex + 1]
        while low < high:
            middle = (low + high) >> 1
            if neighbours.vertices[middle] == end:
                return True
            if neighbours.vertices[middle] < end:
                low = middle + 1
            else:
                high = middle
    return False
