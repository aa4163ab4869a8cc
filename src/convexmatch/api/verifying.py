"""Bring an answer into a graph's own ids, and hand it to the checkers."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from convexmatch.check.answer import check_matching, check_optimal
from convexmatch.check.matching import Claim
from convexmatch.errors import CertificateError, InputError
from convexmatch.graphs.adapters import as_graph
from convexmatch.graphs.base import Graph
from convexmatch.graphs.cover import ChainCover
from convexmatch.graphs.results import InducedMatching
from convexmatch.runtime.arrays import Array, Number
from convexmatch.runtime.progress import report


def verify(
    graph: Any,
    matching: InducedMatching | Iterable[tuple[Any, Any]],
    cover: ChainCover | None = None,
    *,
    weight: str | None = "weight",
) -> None:
    """Check an answer without solving anything. Return, or raise `CertificateError`.

    `matching` is an `InducedMatching` or plain `(row, column)` labels. Without a cover, this
    checks only that it is an induced matching; with one, also that none is better.

    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> cm.verify(graph, [(0, 0), (1, 2), (2, 4)], cm.min_chain_cover(graph))
    >>> cm.verify(graph, [(0, 1), (1, 2)])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    convexmatch.errors.CertificateError: the pairs (0, 1) and (1, 2) interfere: ...
    """
    if cover is not None and not isinstance(cover, ChainCover):
        raise InputError("cover must be a ChainCover; build one with ChainCover.from_pieces")
    known = as_graph(graph, weight)
    if isinstance(matching, InducedMatching):
        claim = claim_from(known, matching._graph, matching._chosen.rows, matching._chosen.columns)
    else:
        claim = _claim_by_label(known, matching)
    check_claim(known, claim, cover)


def check_claim(graph: Graph, claim: Claim, cover: ChainCover | None) -> Number:
    """Check a matching, and its cover if it has one. Return the matching's true weight."""
    report("Checking")
    weight = check_matching(graph, claim)
    if cover is not None:
        check_optimal(graph, weight, cover._chains)
    return weight


def claim_from(graph: Graph, origin: Graph, rows: Array, columns: Array) -> Claim:
    """Edges of the graph that an answer came from, as edges of the graph to check it against."""
    ids = rows, columns
    if origin is not graph:
        ids = graph._ids(origin._row_side.index(rows), origin._column_side.index(columns))
    return Claim(*ids, lambda k: origin._describe(rows[k], columns[k]))


def claim_by_index(graph: Graph, rows: Array, columns: Array) -> Claim:
    """Pairs that are given as positions in the input."""
    return Claim(*graph._ids(rows, columns), lambda k: f"(row {rows[k]}, column {columns[k]})")


def _claim_by_label(graph: Graph, pairs: Any) -> Claim:
    try:
        listed = [
            (row, column)
            for row, column in (pairs.tolist() if isinstance(pairs, np.ndarray) else pairs)
        ]
    except (TypeError, ValueError):
        raise CertificateError("the matching must be a list of (row, column) pairs") from None
    return Claim(*graph._find(listed), lambda k: repr(listed[k]))
