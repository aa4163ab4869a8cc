"""Turn a cover into the tree of a standalone proof, and close its gaps by cases."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from convexmatch.algorithms.proofs.cases import MAX_DEPTH, Tree, as_count, prove_by_cases
from convexmatch.algorithms.proofs.conflict_sets import (
    MAX_EDGES,
    Budget,
    ConflictSets,
    GaveUp,
)
from convexmatch.graphs.arrays.bfs import breadth_first_search
from convexmatch.graphs.arrays.covers import in_units
from convexmatch.graphs.edge_list import EdgeListData
from convexmatch.runtime.arrays import Array, exact_sum, inverse_permutation
from convexmatch.solver.results.covers import CliqueCoverData, CoverData

MAX_ENTRIES = 5_000_000  # the edges of all cliques together


class TooLarge(Exception):
    """A cover has too many entries to be listed."""


class ListedCover(NamedTuple):
    """The edge `edges[k]` is in the clique `cliques[k]`, which ascend.

    Clique c has the multiplicity `counts[c] * 2**exponent`.
    """

    cliques: Array
    edges: Array
    counts: Array
    exponent: int = 0


def open_weights(graph: EdgeListData[Any]) -> Array:
    """Return the weights that a tree must bound: the positive ones of usable, unpinned edges."""
    weights: Array = np.maximum(graph.usable_edges.weights_of(np.arange(graph.edge_count)), 0)
    if graph.pins is not None:
        weights[graph.edge_numbers(*graph.pins)] = 0
    return weights


def as_integers(weights: Array, terms: int) -> tuple[Array, int]:
    """Return weights in units of `2**exponent`, rounded up, and the exponent.

    Floats get the finest unit in which a sum of `terms` of them fits in int64.
    """
    if weights.dtype.kind == "i" or not weights.any():
        return weights.astype(np.int64), 0
    exponent = math.frexp(weights.max())[1] + min(terms, len(weights)).bit_length() - 61
    return in_units(weights, exponent), exponent


def listed_cliques(data: CliqueCoverData, graph: EdgeListData[Any]) -> ListedCover:
    """List a clique cover edge by edge, or raise TooLarge."""
    if exact_sum(data.sizes) > MAX_ENTRIES:
        raise TooLarge
    cliques, rows, columns = data.members(0, len(data.cover.counts))
    return ListedCover(cliques, graph.edge_numbers(rows, columns), *data.cover[1:])


def listed_chains(data: CoverData, graph: EdgeListData[Any], exponent: int) -> ListedCover:
    """List a chain cover of integer weights edge by edge, or raise TooLarge."""
    chains = data.chains
    if chains.edge_count > MAX_ENTRIES:
        raise TooLarge
    if not len(chains.multiplicities):
        return ListedCover(*np.empty((3, 0), np.int64))
    pieces = chains.pieces(0, len(chains.multiplicities))
    piece, rows, columns = data.edges(pieces)
    edges = graph.edge_numbers(rows, columns)
    return ListedCover(pieces.chain[piece], edges, chains.multiplicities, exponent)


def as_cliques(cover: ListedCover, weights: Array, numbers: Array) -> list[list[Any]]:
    """Return a cover as the `cliques` of a tree, in which edge e is called `numbers[e]`.

    Edges without weight are left out, and so are the cliques that this leaves empty.
    """
    is_kept = (weights[cover.edges] > 0) & (cover.counts[cover.cliques] > 0)
    cliques, names = cover.cliques[is_kept], numbers[cover.edges[is_kept]].tolist()
    bounds = np.flatnonzero(np.diff(cliques, prepend=-1, append=-1)).tolist() if names else [0]
    counts = cover.counts[cliques[bounds[:-1]]].tolist()
    return [
        [as_count(count, cover.exponent), names[start:stop]]
        for count, start, stop in zip(counts, bounds, bounds[1:], strict=False)
    ]


def tree_with_cases(
    graph: EdgeListData[Any], edges: Array, cover: ListedCover, chosen: Array, budget: Budget
) -> Tree:
    """Return a tree that bounds each component by the weight of `chosen` in it, or raise GaveUp.

    A component keeps its cliques if they are enough, and otherwise gets a proof by cases. The
    tree's edge k is the graph's edge `edges[k]`.
    """
    weights, numbers = open_weights(graph), inverse_permutation(edges, graph.edge_count)
    network = graph.augmented_graph
    component = breadth_first_search(network).component[network.u[: graph.edge_count]]
    cliques_in: dict[int, list[list[Any]]] = {}
    for clique in as_cliques(cover, weights, numbers):
        cliques_in.setdefault(int(component[edges[clique[1][0]]]), []).append(clique)
    is_chosen = np.bincount(chosen, minlength=graph.edge_count) > 0
    parts = []
    for part in _by_component(np.flatnonzero(weights), component):
        cliques = cliques_in.get(int(component[part[0]]), [])
        value = sum(map(Fraction, weights[part[is_chosen[part]]].tolist()), Fraction(0))
        if weights.dtype.kind == "f":  # half of the rounding error that the checkers allow
            value *= 1 + Fraction(graph.row_count, 2**52)
        total = sum((Fraction(count) for count, _ in cliques), Fraction(0))
        node: Tree = {"cliques": cliques}
        if (total if weights.dtype.kind == "f" else math.floor(total)) > value:
            if len(part) > MAX_EDGES or is_chosen[part].sum() > MAX_DEPTH:
                raise GaveUp
            units, exponent = as_integers(weights[part], graph.node_count // 2)
            conflicts = ConflictSets.of(network.conflict_matrix(part), numbers[part])
            limit = math.floor(value / Fraction(2) ** exponent)
            node = prove_by_cases(conflicts, units.tolist(), limit, budget, exponent)
        parts.append([numbers[part].tolist(), node])
    return parts[0][1] if len(parts) == 1 else {"parts": parts}


def _by_component(edges: Array, component: Array) -> Iterator[Array]:
    ordered = edges[np.argsort(component[edges], kind="stable")]
    if len(ordered):
        yield from np.split(ordered, np.flatnonzero(np.diff(component[ordered])) + 1)


def with_only_these_weights(graph: EdgeListData[Any], weights: Array) -> EdgeListData[Any]:
    """Return the graph with new weights, and without its pins."""
    return replace(graph.with_edge_weights(weights), pins=None)
