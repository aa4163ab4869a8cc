"""The public type for each kind of record."""

from typing import Any

from convexmatch.graphs.public.bipartite import BipartiteGraph
from convexmatch.graphs.public.circular import CircularGraph
from convexmatch.graphs.public.convex import ConvexGraph
from convexmatch.graphs.public.ordinary import Graph
from convexmatch.graphs.public.triad import TriadGraph
from convexmatch.records.base import BaseGraph, GraphRecord, wrap
from convexmatch.records.compact import CircularRecord, ConvexRecord
from convexmatch.records.listed import BipartiteRecord, OrdinaryRecord, TriadRecord

_TYPES: dict[type, type[BaseGraph[Any]]] = {
    ConvexRecord: ConvexGraph,
    CircularRecord: CircularGraph,
    BipartiteRecord: BipartiteGraph,
    TriadRecord: TriadGraph,
    OrdinaryRecord: Graph,
}


def public_graph(record: GraphRecord) -> BaseGraph[Any]:
    """A public graph on a record."""
    return wrap(_TYPES[type(record)], record)
