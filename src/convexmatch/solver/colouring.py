"""Find a schedule: choose a colouring method for the graph, and have the result checked."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from convexmatch.algorithms.convex.edge_colouring import colour_convex_edges
from convexmatch.algorithms.convex.row_colouring import colour_convex_rows, improve_row_colouring
from convexmatch.algorithms.general_colouring.clique_bounds import largest_double_star
from convexmatch.algorithms.general_colouring.search import colour_edges, colour_rows
from convexmatch.checker.problem import Problem, ScheduleProof
from convexmatch.checker.proofs.bottlenecks import Bottleneck, RowBottleneck
from convexmatch.checker.proofs.shares import DualWeightsProof
from convexmatch.checker.verdict import check
from convexmatch.errors import InputError, join_names, option
from convexmatch.graphs.arrays.answers import Colouring, Edges, as_demands
from convexmatch.graphs.arrays.compression import ColumnCompression
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.builders.any_graph import GraphLike, Weights, as_graph_data, with_demands
from convexmatch.graphs.compact import CircularData
from convexmatch.graphs.convert import require_two_sides, to_edge_list
from convexmatch.graphs.directed import DirectedData, as_directed
from convexmatch.graphs.edge_list import EdgeListData
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.deadline import Deadline, SearchMode
from convexmatch.runtime.messages import report, warn
from convexmatch.runtime.sorting import sort_keys
from convexmatch.solver.decomposition import (
    Decomposition,
    Part,
    as_convex,
    decompose_for_colouring,
    ids_in,
)
from convexmatch.solver.results.schedule import ScheduleData


@dataclass(frozen=True)
class ScheduleRequest:
    """The schedule that is wanted, and the effort that may go into finding it."""

    each: Literal["pair", "row"]
    most: int | None  # the cap on the pairs in a round, as the caller gave it
    mode: SearchMode
    deadline: Deadline

    @classmethod
    def from_arguments(
        cls, each: Literal["pair", "row"], most: int | None, time_limit: float | None, general: bool
    ) -> ScheduleRequest:
        """Start the clock for a call of `schedule`. Without `general`, the limit has no effect."""
        deadline = Deadline(time_limit)  # this rejects a bad limit in either case
        if general:
            return cls(each, most, SearchMode.FULL, deadline)
        return cls(each, most, SearchMode.CONVEX_ONLY, Deadline())


class _UncheckedSchedule(NamedTuple):
    """A schedule that is not yet checked, its proof, and any bound that a search has reached."""

    problem: Problem
    colouring: Colouring
    proof: ScheduleProof
    bound: int = 0


def graph_to_schedule(graph: GraphLike, each: str, demand: Weights | None) -> GraphData:
    """Convert the caller's graph for scheduling. Its weights, if it keeps any, are the demands."""
    if each not in ("pair", "row"):
        raise InputError(f"each is {each!r}; use 'pair' or 'row'")
    if each == "row" and demand is not None:
        raise InputError(
            f"{option('demand')} is for pairs, and {option('each', 'row')} gives one turn for "
            "each row; drop one"
        )
    data = _without_weights(graph) if demand is None else with_demands(graph, demand)
    if each == "row":
        _say_which_are_rows(data)
        _say_which_rows_pins_leave_out(data)
    else:
        refuse_pins(data)
    return data


def find_schedule(graph: GraphData, request: ScheduleRequest) -> ScheduleData:
    """Find a schedule and have it checked. The graph's weights, if any, are the demands."""
    request = replace(request, most=checked_cap(request.most))
    arcs = as_directed(graph)
    edges = graph if arcs is None else arcs.with_demands_added()
    found = _colour(edges, request) if request.most is None else _colour_under_cap(edges, request)
    problem, colouring, proof, bound = found if arcs is None else _for_arcs(arcs, found)
    problem = replace(problem, most=request.most)
    return ScheduleData(problem, colouring, proof, check(problem, colouring, proof, bound))


def _colour(graph: GraphData, request: ScheduleRequest) -> _UncheckedSchedule:
    """Decompose the graph, and choose a method by its convexity and by what gets a round."""
    by_row = request.each == "row"
    if request.mode is SearchMode.CONVEX_ONLY:
        remedy = f"{option('general', True)} for any graph"
        parts = Decomposition(*as_convex(graph, "Schedules", remedy))
    elif by_row and isinstance(graph, CircularData):
        report("Scheduling")
        return _colour_general_rows(graph, request, _bound_from_straight_rows(graph))
    else:
        parts = decompose_for_colouring(graph)
    report("Scheduling")
    if parts.convex_part is not None and parts.is_convex:
        if by_row:
            return _colour_convex_rows(parts.graph, parts.convex_part, request)
        return _colour_convex_edges(parts.graph, parts.convex_part)
    if by_row:
        return _colour_general_rows(parts.graph, request)
    return _colour_general_edges(graph, parts, request)


def _colour_under_cap(graph: GraphData, request: ScheduleRequest) -> _UncheckedSchedule:
    """Search with a cap on the pairs in a round. A convex graph keeps its uncapped proof."""
    if request.mode is SearchMode.CONVEX_ONLY:
        raise InputError(f"{option('most')} needs a search; give {option('general', True)} too")
    assert request.most is not None
    uncapped, least = None, 0
    if graph.ranges is None or graph.intervals is not None:
        parts = decompose_for_colouring(graph)
        if parts.convex_part is not None and parts.is_convex:
            plain = ScheduleRequest(request.each, None, SearchMode.CONVEX_ONLY, Deadline())
            uncapped = _colour(graph, plain)
            least = int(uncapped.proof.check(uncapped.problem))
            fullest = np.bincount(uncapped.colouring.colours).max(initial=0)
            if uncapped.colouring.length == least and fullest <= request.most:
                return uncapped
    report("Scheduling")
    if request.each == "row":
        found = _colour_general_rows(graph, request, least)
    else:
        found = _colour_general_edges(graph, Decomposition(graph), request, least)
    return (
        found
        if uncapped is None
        else uncapped._replace(colouring=found.colouring, bound=found.bound)
    )


def _colour_convex_edges(graph: GraphData, convex_part: Part[Intervals]) -> _UncheckedSchedule:
    """Colour the edges of a convex graph optimally. The proof is a clique of equal size."""
    colouring, bottleneck = colour_convex_edges(as_demands(convex_part.arrays, graph.weighted))
    lifted = Colouring(*convex_part.lift(colouring.rows, colouring.columns), colouring.colours)
    proof = Bottleneck(Edges(*convex_part.lift(*bottleneck)))
    return _UncheckedSchedule(Problem(graph, "pair", convex_part.ordering), lifted, proof)


def _colour_convex_rows(
    graph: GraphData, convex_part: Part[Intervals], request: ScheduleRequest
) -> _UncheckedSchedule:
    """Give each row of a convex graph an edge and a colour. The proof is a dual solution."""
    rows, problem = (
        as_demands(convex_part.arrays, graph.weighted),
        Problem(graph, "row", convex_part.ordering),
    )
    colouring, dual_weights = colour_convex_rows(rows, problem.needs_colour)
    colouring, bound = improve_row_colouring(
        rows, colouring, dual_weights.bound, problem.needs_colour, request.mode, request.deadline
    )
    lifted = Colouring(*convex_part.lift(colouring.rows, colouring.columns), colouring.colours)
    return _UncheckedSchedule(problem, lifted, DualWeightsProof(dual_weights), bound)


def _for_arcs(graph: DirectedData, found: _UncheckedSchedule) -> _UncheckedSchedule:
    """Convert a colouring of the undirected edges to one of their arcs."""
    colouring = Colouring(
        *graph.shared_out(found.colouring.rows, found.colouring.columns), found.colouring.colours
    )
    bottleneck = graph.shared_out(*found.proof.bottleneck(found.problem, found.colouring))
    return _UncheckedSchedule(
        Problem(graph, "pair"), colouring, Bottleneck(Edges(*bottleneck)), found.bound
    )


def checked_cap(most: Any) -> int | None:
    """Return a cap on the pairs in a round as an integer, or raise InputError."""
    if most is None:
        return None
    if isinstance(most, bool) or not isinstance(most, numbers.Integral) or most < 1:
        raise InputError(f"{option('most')} is {most!r}; give a whole number of pairs, 1 or more")
    return min(int(most), 2**62)


def refuse_pins(graph: GraphData) -> None:
    """Raise if a graph whose pairs are all to be scheduled has a pin that conflicts with one."""
    if pins_have_conflicts(graph):
        raise InputError(
            "a pin rules out every pair that interferes with it, so those would get no round. "
            f"Leave {option('pin')} out; or ban the pinned pairs, and run them in a round of "
            "their own"
        )


def pins_have_conflicts(graph: GraphData) -> bool:
    """Return whether a pinned edge shares a vertex with another edge, or has a near vertex."""
    if graph.pins is None:
        return False
    edge_list = to_edge_list(graph)
    network, pins = edge_list.augmented_graph, edge_list.in_arrays(*(edge_list.pins or graph.pins))
    is_pinned = np.zeros(network.vertex_count, bool)
    is_pinned[pins.rows] = is_pinned[pins.columns + network.column_start] = True
    return int((is_pinned[network.u] | is_pinned[network.v]).sum()) > len(pins.rows)


def _say_which_rows_pins_leave_out(graph: GraphData) -> None:
    if graph.pins is not None:
        warn("a pin holds in every round, so a row whose pairs all interfere with one gets no turn")


def _without_weights(graph: GraphLike) -> GraphData:
    try:
        data = as_graph_data(graph, "weight")
    except InputError:  # whatever is wrong with the weights does not matter here
        return as_graph_data(graph, None)
    if data.weighted:
        warn(
            "a schedule ignores weights; if they count the rounds that each pair needs, "
            f"name them with {option('demand')}"
        )
    return as_graph_data(data, None)


def _say_which_are_rows(graph: GraphData) -> None:
    if not graph.is_bipartite:
        require_two_sides(
            graph, f"it has no rows to take turns, so leave {option('each', 'row')} out"
        )
    if not graph.labels.sides_given and graph.row_count:
        first_rows = graph.labels.rows.name(np.arange(min(graph.row_count, 5)))
        rows = join_names([*map(repr, first_rows)], 5, of=graph.row_count)
        warn(
            f"nothing marks the graph's two sides, so these were taken as rows: {rows}. To "
            "choose, mark the nodes with 'bipartite', or read a list of edges with "
            f"{option('kind', 'edges')}"
        )


def _colour_general_edges(
    graph: GraphData, parts: Decomposition, request: ScheduleRequest, least: int = 0
) -> _UncheckedSchedule:
    """Colour the convex components by the exact sweep, and the others by a search."""
    edge_list = to_edge_list(parts.graph)
    augmented = edge_list.augmented_graph
    edges, colours, bottleneck = np.empty((3, 0), np.int64)
    if convex_part := parts.convex_part:
        swept, crowded = colour_convex_edges(as_demands(convex_part.arrays, edge_list.weighted))
        edges = edge_list.edges.index.find(*convex_part.lift(swept.rows, swept.columns))
        bottleneck = edge_list.edges.index.find(*convex_part.lift(*crowded))
        colours = swept.colours
    demands = augmented.positive_weights.copy()
    demands[edges] = 0
    rest, least = replace(augmented, weights=demands), max(least, len(bottleneck))
    clique = _heaviest_star(edge_list) if edge_list.has_own_conflicts else None
    found = colour_edges(rest, request.mode, request.deadline, least, request.most, clique)
    bottleneck = max(bottleneck, found.assignment.edges[found.bottleneck], key=len)
    by_colour = sort_keys(np.r_[colours, found.assignment.colours])
    edges = by_colour.arrange(np.r_[edges, found.assignment.edges])

    def pairs(chosen: Array) -> tuple[Array, Array]:
        return ids_in(graph, edge_list, *edge_list.edge_ends(chosen))

    colouring, proof = (
        Colouring(*pairs(edges), by_colour.keys),
        Bottleneck(Edges(*pairs(bottleneck))),
    )
    return _UncheckedSchedule(Problem(graph, "pair"), colouring, proof, found.bound)


def _heaviest_star(graph: EdgeListData[Any]) -> Array | None:
    """Return a clique that is plain in the user's graph, but hard to find in the one solved."""
    network = graph.usable_edges.as_undirected()
    demands = network.positive_weights
    if not demands.any():
        return None
    if graph.distance > 1:
        return largest_double_star(network, demands)
    hub = network.loads(demands).argmax()
    return np.flatnonzero(((network.u == hub) | (network.v == hub)) & (demands > 0))


def _colour_general_rows(
    graph: GraphData, request: ScheduleRequest, least: int = 0
) -> _UncheckedSchedule:
    """Search for an edge and a colour for each row of any graph. `least` is a known bound."""
    if graph.ranges is None:
        augmented = to_edge_list(graph).augmented_graph
        pairs_of = graph.edge_ends
    else:  # columns that lie in the same ranges are interchangeable
        compressed = ColumnCompression(graph.ranges, np.arange(graph.row_count)).to_graph()
        augmented, pairs_of = compressed.graph, compressed.pairs_of
    found = colour_rows(augmented, request.mode, request.deadline, least, request.most)
    edges, colours = found.assignment
    by_colour = sort_keys(colours)
    colouring = Colouring(*pairs_of(by_colour.arrange(edges)), by_colour.keys)
    proof = RowBottleneck(Edges(*pairs_of(edges[found.bottleneck])))
    return _UncheckedSchedule(Problem(graph, "row"), colouring, proof, found.bound)


def _bound_from_straight_rows(graph: CircularData) -> int:
    """Return a lower bound on the colours, from the rows that do not wrap around the circle."""
    arcs, rows = graph.arrays, graph.rows
    is_straight = rows.last < arcs.bounds[arcs.circle + 1]
    straight = replace(rows, usable=rows.segments.select(is_straight[rows.segments.row]))
    straight = replace(straight, last=np.where(is_straight, rows.last, rows.first - 1))
    _, dual_weights = colour_convex_rows(straight, np.ones(len(rows), bool))
    return dual_weights.bound
