"""The public function that adds pins, bans, a distance and near pairs to a graph."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from convexmatch.api.graph_classes import public_graph
from convexmatch.errors import InputError
from convexmatch.graphs.base import GraphData, Use
from convexmatch.graphs.builders.any_graph import GraphLike, as_graph_data, can_be_reread
from convexmatch.graphs.constraints import kept_apart, restricted
from convexmatch.graphs.lookup import look_up_pairs
from convexmatch.graphs.wrapper import BaseGraph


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
    """Return the graph with pairs that are pinned or banned, or with more conflicts.

    Every function takes the result. Under pins and bans, a convex graph stays certified.

    Parameters
    ----------
    graph : graph
        One of this package's graphs; a NetworkX, rustworkx or igraph graph; or a matrix of rows by
        columns.
    pin : iterable of pairs, optional
        Pairs that every matching must hold, by their labels, even if they weigh less than 0. An
        earlier matching can be passed.
    ban : iterable of pairs, optional
        Pairs that are never chosen, though they still interfere. None means any row, or any column.
    distance : int, default 2
        The fewest edges between the nearest ends of two chosen pairs. Above 2, the result
        needs `general=True`.
    near : iterable of pairs, optional
        Nodes that interfere as neighbours do, though they have no edge to choose. `distance` counts
        them as edges. The result needs `general=True`.

    Returns
    -------
    graph
        A new graph. The given one is unchanged.

    Raises
    ------
    InputError
        If a label is unknown, or if a pin is no edge, is banned, or conflicts with another.

    Notes
    -----
    Cost: near linear. With a `distance`, a later search needs memory for all pairs of nodes that
    are nearer.

    Examples
    --------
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


def _restricted(graph: Any, restrictions: _Restrictions, weight: str, use: Use) -> GraphData:
    pins, bans, distance, near = restrictions
    data = as_graph_data(graph, weight, use)
    result = restricted(data, look_up_pairs(data, pins, "pin"), look_up_pairs(data, bans, "ban"))
    result = kept_apart(result, distance, look_up_pairs(result, near, "near pair"))
    if can_be_reread(graph):
        result = replace(result, reread=partial(_restricted, graph, restrictions))
    if data.origin is not None:
        step = partial(_restricted, restrictions=restrictions, weight="weight", use="weight")
        result = replace(result, origin=data.origin.then(step))
    return result
