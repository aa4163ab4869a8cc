"""Bring an answer for one graph into the ids of another that should be the same."""

from typing import Any, NamedTuple

import numpy as np

from convexmatch.check.matching import Claim
from convexmatch.check.subjects import NamedNetwork
from convexmatch.core.adjacency import Arrangement
from convexmatch.core.cliques import NO_CENTRE, WeightedCliques
from convexmatch.core.pairs import Pairs
from convexmatch.core.rounds import Colouring
from convexmatch.errors import CertificateError, quoted
from convexmatch.records.base import GraphRecord
from convexmatch.records.compact import CompactRecord
from convexmatch.records.listed import BipartiteRecord, ListedRecord
from convexmatch.records.sides import Side
from convexmatch.results.cliques import CliqueCoverRecord
from convexmatch.results.matching import MatchingRecord
from convexmatch.runtime.arrays import Array, first_true


def claim_from(graph: GraphRecord, matching: MatchingRecord) -> Claim:
    """The pairs of a matching, as edges of the graph to check it against."""
    origin = matching.graph
    rows, columns = matching.chosen.rows, matching.chosen.columns
    if origin is graph:
        ids = rows, columns
    elif _correspond_by_index(graph, origin):
        ids = graph.ids(origin.row_side.index(rows), origin.column_side.index(columns))
    else:
        ids = graph.find(origin.row_side.name(rows), origin.column_side.name(columns))
    return Claim(*ids, lambda pair: origin.describe(rows[pair], columns[pair]))


def edges_from(graph: ListedRecord[Any], origin: ListedRecord[Any], edges: Array) -> Array:
    """Some edges of the graph that a proof came from, as edges of the graph to check."""
    if origin is graph:
        return edges
    pairs = Pairs._make((*origin.edge_ends(edges), 0))
    claim = claim_from(graph, MatchingRecord(origin, pairs))
    found: Array = graph.edges.index.locate(claim.rows, claim.columns)
    claim.refuse_stray(first_true(found < 0))
    return found


def cliques_from(graph: ListedRecord[Any], proof: CliqueCoverRecord) -> WeightedCliques:
    """A cover, in the edges of the graph to check."""
    cliques = proof.cover.cliques
    used = np.bincount(np.r_[cliques.edges, cliques.centres[cliques.centres != NO_CENTRE]]) > 0
    translated = np.zeros(len(used), np.int64)
    translated[used] = edges_from(graph, proof.graph, np.flatnonzero(used))
    return proof.cover._replace(cliques=cliques.renumbered(translated))


def claim_from_labels(graph: GraphRecord, pairs: Any) -> Claim:
    """Plain `(row, column)` labels, as edges of the graph."""
    try:
        listed = pairs.tolist() if isinstance(pairs, np.ndarray) else list(pairs)
        rows = [row for row, _ in listed]
        columns = [column for _, column in listed]
    except (TypeError, ValueError):
        raise CertificateError("the matching must be a list of (row, column) pairs") from None
    return Claim(*graph.find(rows, columns), lambda pair: quoted((rows[pair], columns[pair])))


def arrangement_from(
    graph: GraphRecord, origin: GraphRecord | None, arrangement: Arrangement | None
) -> tuple[GraphRecord, Arrangement | None]:
    """An arrangement of the graph that a proof came from, as one of the graph to check."""
    if arrangement is None or origin is None or origin is graph:
        return graph, arrangement
    graph = graph.as_bipartite()
    vertex = _corresponding_vertices(graph, origin.as_bipartite())
    return graph, Arrangement(vertex[arrangement.rows], vertex[arrangement.columns])


class _VertexRange(NamedTuple):
    """One side of a bipartite graph, as the `size` vertices from `start` on."""

    side: Side
    start: int
    size: int


def _sides_of(graph: BipartiteRecord) -> tuple[_VertexRange, _VertexRange]:
    rows = _VertexRange(graph.row_side, 0, graph.row_count)
    columns = _VertexRange(graph.column_side, graph.row_count, graph.column_count)
    return rows, columns


def _corresponding_vertices(graph: BipartiteRecord, origin: BipartiteRecord) -> Array:
    """For each vertex of `origin`, that of `graph`, or -1."""
    by_index = _correspond_by_index(graph, origin)
    vertices = []
    for source, same_side in zip(_sides_of(origin), _sides_of(graph), strict=True):
        ids = np.arange(source.size)
        found = np.full(source.size, -1)
        # An unmarked node may have come out on the other side.
        for target in _sides_of(graph) if graph.one_name_space else [same_side]:
            if by_index:
                there = target.side.locate(source.side.index(ids))
            else:
                there = target.side.find(source.side.name(ids))
            found = np.where((there >= 0) & (there < target.size), there + target.start, found)
        vertices.append(found)
    return np.concatenate(vertices)


def _correspond_by_index(graph: GraphRecord, origin: GraphRecord) -> bool:
    """Whether vertices correspond by their place in the input. If not, they do by label."""
    if isinstance(graph, CompactRecord):  # its labels may repeat
        return isinstance(origin, CompactRecord) or origin.row_side is graph.row_side
    same_rows = graph.row_side.same_labels(origin.row_side)
    return same_rows and graph.column_side.same_labels(origin.column_side)


def named_network(graph: ListedRecord[Any]) -> NamedNetwork:
    """A graph as the checkers of cliques take it."""
    network = graph.network

    def describe(edge: int) -> str:
        return graph.describe(network.one[edge], network.other[edge] - network.column_start)

    return NamedNetwork(network, describe)


def colouring_from(graph: GraphRecord, origin: GraphRecord, colouring: Colouring) -> Colouring:
    """A schedule, in the ids of the graph to check."""

    def translated(rows: Array, columns: Array) -> tuple[Array, Array]:
        claim = claim_from(graph, MatchingRecord(origin, Pairs(rows, columns, 0)))
        return claim.rows, claim.columns

    pairs = translated(colouring.rows, colouring.columns)
    bottleneck = translated(colouring.bottleneck_rows, colouring.bottleneck_columns)
    return Colouring(*pairs, colouring.numbers, *bottleneck, colouring.each)
