"""Apply all of the user's rules to a graph: pins, bans, a distance, near pairs and conflicts."""

import numbers
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from convexmatch.errors import InputError, option
from convexmatch.graphs.arrays.answers import NO_EDGES, Edges
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.constraints import require_edges, restricted
from convexmatch.graphs.convert import to_edge_list
from convexmatch.graphs.describe import describe_pair
from convexmatch.graphs.labels import MISSING, Skipping
from convexmatch.graphs.lookup import NO_PAIRS, UncheckedPairs
from convexmatch.runtime.arrays import Array, first_true
from convexmatch.runtime.messages import warn


class Rules(NamedTuple):
    """The rules, in the ids of the graph. Conflict k is between pair k of each of the two lists.

    The distance 2 is the default, and leaves the graph's own distance as it is.
    """

    pins: UncheckedPairs
    bans: UncheckedPairs
    distance: int
    near: UncheckedPairs
    conflicts: tuple[UncheckedPairs, UncheckedPairs]


def with_rules(graph: GraphData, rules: Rules) -> GraphData:
    """Return the graph under these rules as well as its own."""
    pins, bans, distance, near, conflicts = rules
    if isinstance(distance, bool) or not isinstance(distance, numbers.Integral) or distance < 1:
        raise InputError(
            f"{option('distance')} is {distance!r}; give a whole number of edges, 1 or more"
        )
    if distance == 2 and not len(near.rows) and not len(conflicts[0].rows):
        return restricted(graph, pins, bans)
    if distance == 1 and graph.distance > 1 and graph.pins is not None:
        raise InputError(
            "the graph's pins have already ruled out their neighbours; give the pins together "
            "with the distance of 1"
        )
    require_edges(graph, pins, "the pin")
    stated = _with_conflicts(graph, *conflicts)
    # What a pin rules out depends on the conflicts, so the pins are applied last.
    banned = restricted(graph, NO_PAIRS, bans)
    if isinstance(banned.labels.columns, Skipping):
        flag = option("distance" if distance != 2 else "near" if len(near.rows) else "conflicts")
        raise InputError(f"so many columns are banned that {flag} cannot be kept; ban fewer")
    listed = to_edge_list(banned)
    if distance != 1:
        distance = listed.distance if distance == 2 else max(int(distance), listed.distance)
    apart = replace(listed, distance=int(distance), conflicts=stated, pins=None)
    if len(near.rows):
        apart = replace(apart, near=_with_near(banned, listed, near))
    if distance == 1 and apart.near is not None:
        warn(f"{option('near')} has no effect at a distance of 1; use {option('conflicts')}")
    rows, columns = listed.pins or NO_EDGES
    new_rows, new_columns = listed.edge_ends(graph.edge_numbers(pins.rows, pins.columns))

    def show(pin: int) -> str:
        if pin < len(rows):
            return describe_pair(listed, rows[pin], columns[pin])
        return pins.show(pin - len(rows))

    all_pins = UncheckedPairs(np.r_[rows, new_rows], np.r_[columns, new_columns], show)
    return restricted(apart, all_pins, NO_PAIRS)


def _with_conflicts(
    graph: GraphData, first: UncheckedPairs, second: UncheckedPairs
) -> Array | None:
    """Return the graph's conflicts and the new ones, as sorted pairs of edge numbers."""
    if not len(first.rows):
        return graph.conflicts
    for pairs in (first, second):
        require_edges(graph, pairs, "in a conflict, the pair")
    edges = np.column_stack([graph.edge_numbers(p.rows, p.columns) for p in (first, second)])
    if (at := first_true(edges[:, 0] == edges[:, 1])) is not None:
        raise InputError(
            f"a conflict names the pair {first.show(at)} twice; correct it, or ban that pair"
        )
    if graph.conflicts is not None:
        edges = np.r_[graph.conflicts, edges]
    return np.unique(np.sort(edges, axis=1), axis=0)


def _with_near(graph: GraphData, listed: GraphData, near: UncheckedPairs) -> Edges:
    """Return the graph's near pairs followed by the new ones, in the ids of its edge list."""
    rows, columns = near.rows, near.columns
    if (pair := first_true(columns == MISSING)) is not None:
        raise InputError(f"the near pair {near.show(pair)} has no such column; correct it")
    if listed is not graph:  # a column that lies in no row causes no conflict
        rows, columns = listed.labels.ids(*graph.labels.vertex_indices(rows, columns))
        rows, columns = rows[columns != MISSING], columns[columns != MISSING]
    earlier = listed.near or NO_EDGES
    return Edges(np.r_[earlier.rows, rows], np.r_[earlier.columns, columns])
