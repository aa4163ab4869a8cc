"""Pins, bans and distances."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from convexmatch.errors import InputError
from convexmatch.graphs.adapters.any_graph import GraphLike, as_record, can_be_reread
from convexmatch.graphs.naming import claim_of
from convexmatch.graphs.public.bipartite import BipartiteGraph
from convexmatch.graphs.public.ordinary import Graph
from convexmatch.graphs.public.ranges import CircularGraph, ConvexGraph
from convexmatch.graphs.public.triad import TriadGraph
from convexmatch.graphs.restricting import at_distance, restricted
from convexmatch.records.base import BaseGraph, GraphRecord, Use, wrap
from convexmatch.records.compact import CircularRecord, ConvexRecord
from convexmatch.records.listed import BipartiteRecord, OrdinaryRecord


def restrict(
    graph: GraphLike,
    *,
    pin: Iterable[tuple[Any, Any]] = (),
    ban: Iterable[tuple[Any, Any]] = (),
    distance: int = 2,
) -> BaseGraph[Any]:
    """The graph in which every answer holds the pinned pairs, and no banned one.

    Both are `(row, column)` labels; an earlier matching serves as `pin`. In a ban, None means any
    row or any column. A banned edge is never chosen, but still interferes. Every function takes
    the result, and a convex one stays certified.

    The nearest ends of two pairs that go together are at least `distance` edges apart. With more
    than 2, the graph needs `general=True`.

    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> cm.solve(cm.restrict(graph, pin=[(0, 0)], ban=[(None, 2)])).matching.pairs
    [(0, 0), (1, 3)]
    """
    try:
        pins, bans = [*pin], [*ban]
    except TypeError:
        raise InputError("pin and ban must be lists of (row, column) labels") from None
    return public_graph(_restricted(graph, pins, bans, distance, "weight", "weight"))


def _restricted(
    graph: Any, pins: list[Any], bans: list[Any], distance: int, weight: str, use: Use
) -> GraphRecord:
    record = as_record(graph, weight, use)
    result = restricted(record, claim_of(record, pins, "pin"), claim_of(record, bans, "ban"))
    result = at_distance(result, distance)
    if can_be_reread(graph):
        result = replace(result, reread=partial(_restricted, graph, pins, bans, distance))
    return result


_TYPES: dict[type, type[BaseGraph[Any]]] = {
    ConvexRecord: ConvexGraph,
    CircularRecord: CircularGraph,
    BipartiteRecord: BipartiteGraph,
    OrdinaryRecord: Graph,
}


def public_graph(record: GraphRecord) -> BaseGraph[Any]:
    """Wrap a record in the public type that suits it."""
    if record.triad is not None:
        return wrap(TriadGraph, record)
    return wrap(_TYPES[type(record)], record)
