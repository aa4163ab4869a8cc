"""Matchings and covers."""

from __future__ import annotations

from typing import Any

from convexmatch.algorithms import convex
from convexmatch.api.verifying import verify
from convexmatch.errors import InputError
from convexmatch.graphs.adapters import as_graph
from convexmatch.graphs.cover import ChainCover
from convexmatch.graphs.results import InducedMatching, Solution


def max_induced_matching(graph: Any, *, weight: str | None = "weight") -> InducedMatching:
    """Find an induced matching of the greatest weight, or with the most pairs."""
    graph = as_graph(graph, weight)
    return InducedMatching(graph, convex.match(graph._rows, graph._group_starts))


def min_chain_cover(graph: Any, *, weight: str | None = "weight") -> ChainCover:
    """Find a chain cover of the least weight."""
    graph = as_graph(graph, weight)
    chains = convex.match_and_cover(graph._rows, graph._group_starts)[1]
    if chains is None:
        raise InputError("covers ignore weights; pass weight=None")
    return ChainCover(graph, chains)


def solve(graph: Any, *, weight: str | None = "weight") -> Solution:
    """Find a best induced matching and a proof of that, and check both."""
    graph = as_graph(graph, weight)
    pairs, chains = convex.match_and_cover(graph._rows, graph._group_starts)
    matching = InducedMatching(graph, pairs)
    cover = None if chains is None else ChainCover(graph, chains)
    verify(graph, matching, cover)
    return Solution(matching, cover, pairs.weight, "optimal" if cover is None else "certified")
