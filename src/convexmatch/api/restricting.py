"""Pins, bans and distances."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from convexmatch.errors import InputError
from convexmatch.graphs.adapters.any_graph import GraphLike, as_record, can_be_reread
from convexmatch.graphs.naming import claim_of
from convexmatch.graphs.public.bipartite import BipartiteGraph
from convexmatch.graphs.public.ordinary import Graph
from convexmatch.graphs.public.ranges import CircularGraph, ConvexGraph
from convexmatch.graphs.public.triad import TriadGraph
from convexmatch.graphs.restricting import kept_apart, restricted
from convexmatch.records.base import BaseGraph, GraphRecord, Use, wrap
from convexmatch.records.compact import CircularRecord, ConvexRecord
from convexmatch.records.directed import DirectedRecord
from convexmatch.records.listed import BipartiteRecord, OrdinaryRecord


class _Restrictions(NamedTuple):
    pins: list[Any]
    bans: list[Any]
    distance: int
    near: list[Any]


def restrict(
    graph: GraphLike,
    *,
    pin: Iterable[tuple[Any, Any]] = (),
    ban: Iterable[tuple[Any, Any]] = (),
    distance: int = 2,
    near: Iterable[tuple[Any, Any]] = (),
) -> BaseGraph[Any]:
    """The graph in which every answer holds the pinned pairs, and no banned one.

    Both are `(row, column)` labels; an earlier matching serves as `pin`. In a ban, None means any
    row or any column. A banned edge is never chosen, but still interferes. Every function takes
    the result, and a convex one stays certified.

    The nearest ends of two pairs that go together are at least `distance` edges apart. With more
    than 2, the graph needs `general=True`. So it does with `near`: pairs of nodes that interfere as
    neighbours do, though they have no edge to choose. `distance` counts those as edges.

    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> cm.solve(cm.restrict(graph, pin=[(0, 0)], ban=[(None, 2)])).matching.pairs
    [(0, 0), (1, 3)]
    """
    try:
        restrictions = _Restrictions([*pin], [*ban], distance, [*near])
    except TypeError:
        raise InputError("pin, ban and near must be lists of (row, column) labels") from None
    return public_graph(_restricted(graph, restrictions, "weight", "weight"))


def _restricted(graph: Any, restrictions: _Restrictions, weight: str, use: Use) -> GraphRecord:
    pins, bans, distance, near = restrictions
    record = as_record(graph, weight, use)
    result = restricted(record, claim_of(record, pins, "pin"), claim_of(record, bans, "ban"))
    result = kept_apart(result, distance, claim_of(result, near, "near pair"))
    if can_be_reread(graph):
        result = replace(result, reread=partial(_restricted, graph, restrictions))
    return result


_TYPES: dict[type, type[BaseGraph[Any]]] = {
    ConvexRecord: ConvexGraph,
    CircularRecord: CircularGraph,
    BipartiteRecord: BipartiteGraph,
    OrdinaryRecord: Graph,
    DirectedRecord: Graph,
}


def public_graph(record: GraphRecord) -> BaseGraph[Any]:
    """Wrap a record in the public type that suits it."""
    if record.triad is not None:
        return wrap(TriadGraph, record)
    return wrap(_TYPES[type(record)], record)
