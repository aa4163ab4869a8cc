"""Take a graph in whatever form the caller holds it."""

from __future__ import annotations

from typing import Any

from convexmatch.errors import InputError
from convexmatch.graphs.base import Graph


def as_graph(graph: Any, weight: str | None) -> Graph:
    """One of our own graphs, with weights unless `weight` is None."""
    if weight is not None and not isinstance(weight, str):
        raise InputError("weight must be an attribute's name, or None to ignore weights")
    if not isinstance(graph, Graph):
        raise InputError(f"a {type(graph).__name__} is not a graph; build a ConvexGraph")
    return graph._unweighted() if weight is None else graph
