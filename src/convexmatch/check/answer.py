"""Check a whole answer, on any kind of graph: a matching, and the cover that proves it optimal."""

from __future__ import annotations

import numpy as np

from convexmatch.check.edges import check_arrangement, check_on_edges
from convexmatch.check.levels import check_levels
from convexmatch.check.line import Line
from convexmatch.check.matching import Claim, check_on_circles, check_on_line, same_weight
from convexmatch.check.pieces import check_pieces
from convexmatch.core.adjacency import Arrangement
from convexmatch.core.chains import Chains, Levels, Pieces
from convexmatch.errors import CertificateError
from convexmatch.graphs.circular import CircularGraph
from convexmatch.graphs.convex import ConvexGraph
from convexmatch.graphs.records import Graph
from convexmatch.runtime.arrays import Number


def check_matching(graph: Graph, claim: Claim) -> Number:
    """Return the weight of an induced matching, or raise CertificateError."""
    if isinstance(graph, ConvexGraph):
        return check_on_line(Line(graph._rows, graph._describe), claim)
    if isinstance(graph, CircularGraph):
        return check_on_circles(graph._arcs, claim)
    return check_on_edges(graph._as_bipartite()._edges, claim)


def check_line(graph: Graph, arrangement: Arrangement | None) -> Line:
    """The graph as a convex one: in the arrangement given, or else in its own order."""
    if arrangement is None and isinstance(graph, ConvexGraph):
        return Line(graph._rows, graph._describe)
    graph = graph._as_bipartite()
    if arrangement is None:
        vertices = np.arange(graph._row_count + graph._edges.column_count)
        arrangement = Arrangement(*np.split(vertices, [graph._row_count]))
    return check_arrangement(graph, arrangement)


def check_optimal(line: Line, weight: Number, proof: Chains | Levels) -> None:
    """Raise CertificateError unless `proof` shows that no matching weighs more than `weight`."""
    advice = ""
    if isinstance(proof, Levels):
        bound = check_levels(line, proof)
    else:
        assert isinstance(proof, Pieces)
        bound = check_pieces(line, proof)
        if line.rows.weights is not None:  # a matching has one edge at most in each chain
            bound *= line.rows.weights.max(initial=0).item()
            advice = "; this cover is for the graph without its weights (weight=None)"
    if not same_weight(bound, weight, len(line.rows)):
        raise CertificateError(
            f"the cover does not prove the matching optimal: the matching has weight {weight}, "
            f"but the cover allows {bound}{advice}"
        )
