"""The public function that adds pins, bans and further conflicts to a graph."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from convexmatch.api.graph_classes import public_graph
from convexmatch.errors import InputError, quoted
from convexmatch.graphs.base import GraphData, Use
from convexmatch.graphs.builders.any_graph import GraphLike, as_graph_data, can_be_reread
from convexmatch.graphs.lookup import UncheckedPairs, look_up_pairs
from convexmatch.graphs.rules import Rules, with_rules
from convexmatch.graphs.wrapper import BaseGraph


class _Restrictions(NamedTuple):
    pins: list[Any]
    bans: list[Any]
    distance: int
    near: list[Any]
    conflicts: list[Any]


def restrict(
    graph: GraphLike,
    *,
    pin: Iterable[tuple[Any, Any]] = (),
    ban: Iterable[tuple[Any, Any]] = (),
    distance: int = 2,
    near: Iterable[tuple[Any, Any]] = (),
    conflicts: Iterable[tuple[tuple[Any, Any], tuple[Any, Any]]] = (),
) -> BaseGraph[Any]:
    """Return the graph with pairs that are pinned or banned, or with more conflicts.

    Every function accepts the new graph. With pins and bans, answers on a convex graph are still
    certified.

    Parameters
    ----------
    graph : graph
        One of this package's graphs; a NetworkX, rustworkx or igraph graph; or a matrix of rows by
        columns.
    pin : iterable of tuples, optional
        Pairs that every matching must hold, by their labels, even if they weigh less than 0. An
        earlier matching can be passed.
    ban : iterable of tuples, optional
        Pairs that are never chosen, though they still interfere. None means any row, or any column.
    distance : int, default 2
        The fewest edges between the nearest ends of two chosen pairs. At 1, only pairs that share a
        node conflict. Any value but 2 needs `general=True`.
    near : iterable of tuples, optional
        Nodes that interfere as neighbours do, though they have no edge to choose. `distance` counts
        them as edges. The result needs `general=True`.
    conflicts : iterable of tuples, optional
        Edges that must not be chosen together, as in `[((0, 1), (5, 6))]`. With `distance=1`, they
        can state a whole interference model. The result needs `general=True`.

    Returns
    -------
    graph
        A new graph. The given one is unchanged.

    Raises
    ------
    InputError
        If a label is unknown, a pin or a conflict names no edge, or a pin is banned or conflicts
        with another.

    Notes
    -----
    Cost: near linear. With a `distance`, a later search needs memory for all pairs of nodes that
    are nearer. With `conflicts` or `distance=1`, it needs memory for all pairs of edges that
    conflict.

    Examples
    --------
    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> cm.solve(cm.restrict(graph, pin=[(0, 0)], ban=[(None, 2)])).matching.pairs
    [(0, 0), (1, 3)]
    """
    try:
        restrictions = _Restrictions([*pin], [*ban], distance, [*near], [*conflicts])
    except TypeError:
        raise InputError(
            "pin, ban and near must be lists of (row, column) labels, and conflicts a list of "
            "pairs of those"
        ) from None
    return public_graph(_restricted(graph, restrictions, "weight", "weight"))


def _restricted(graph: Any, restrictions: _Restrictions, weight: str, use: Use) -> GraphData:
    pins, bans, distance, near, conflicts = restrictions
    data = as_graph_data(graph, weight, use)
    rules = Rules(
        look_up_pairs(data, pins, "pin"),
        look_up_pairs(data, bans, "ban"),
        distance,
        look_up_pairs(data, near, "near pair"),
        _look_up_conflicts(data, conflicts),
    )
    result = with_rules(data, rules)
    if can_be_reread(graph):
        result = replace(result, reread=partial(_restricted, graph, restrictions))
    if data.origin is not None:
        step = partial(_restricted, restrictions=restrictions, weight="weight", use="weight")
        result = replace(result, origin=data.origin.then(step))
    return result


def _look_up_conflicts(graph: GraphData, given: list[Any]) -> tuple[UncheckedPairs, UncheckedPairs]:
    firsts, seconds = [], []
    for number, conflict in enumerate(given):
        try:
            (a, b), (c, d) = conflict
        except (TypeError, ValueError):
            raise InputError(
                f"conflicts[{number}] is {quoted(conflict)}; give two pairs, as in ((0, 1), (5, 6))"
            ) from None
        firsts.append((a, b))
        seconds.append((c, d))
    where = "conflicts[{}]".format
    return (
        look_up_pairs(graph, firsts, "conflict", where),
        look_up_pairs(graph, seconds, "conflict", where),
    )
