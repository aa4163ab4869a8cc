"""Schedules."""

from __future__ import annotations

import numbers
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from convexmatch.algorithms.convex.edge_colouring import fewest_rounds
from convexmatch.algorithms.convex.row_colouring import improve_row_colouring, one_turn_each
from convexmatch.algorithms.general_colouring.search import Coloured, colour_edges, colour_rows
from convexmatch.checker.problem import Problem, ScheduleProof
from convexmatch.checker.proofs.bottlenecks import Bottleneck, RowBottleneck
from convexmatch.checker.proofs.shares import SharesProof
from convexmatch.checker.verdict import check
from convexmatch.errors import InputError, listed, option
from convexmatch.graphs.arrays.answers import Edges, Rounds, as_demands
from convexmatch.graphs.arrays.compression import Stretches
from convexmatch.graphs.base import GraphRecord
from convexmatch.graphs.builders.any_graph import GraphLike, Weights, as_record, with_demands
from convexmatch.graphs.compact import CircularRecord
from convexmatch.graphs.convert import require_two_sides, to_edge_list
from convexmatch.graphs.directed import DirectedRecord, as_directed
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.messages import report, warn
from convexmatch.runtime.sorting import sort_keys
from convexmatch.solver.decomposition import Decomposition, as_convex, decompose_for_rounds, ids_in
from convexmatch.solver.results.schedule import ScheduleRecord


class _Candidate(NamedTuple):
    """A schedule that is not yet checked, its proof, and any bound that a search has reached."""

    problem: Problem
    rounds: Rounds
    proof: ScheduleProof
    bound: int = 0


def graph_to_schedule(graph: GraphLike, each: str, demand: Weights | None) -> GraphRecord:
    """The record whose weights, if it has any, are the demands."""
    if each not in ("pair", "row"):
        raise InputError(f"each is {each!r}; use 'pair' or 'row'")
    if each == "row" and demand is not None:
        raise InputError(
            f"{option('demand')} is for pairs, and {option('each', 'row')} gives one turn a row; "
            "drop one"
        )
    record = _without_weights(graph) if demand is None else with_demands(graph, demand)
    if each == "row":
        _say_which_are_rows(record)
        _say_which_rows_pins_leave_out(record)
    else:
        refuse_pins(record)
    return record


def find_schedule(
    graph: GraphRecord,
    each: Literal["pair", "row"],
    deadline: Deadline | None,
    most: int | None = None,
) -> ScheduleRecord:
    """Find a schedule and check it. Weights are demands. With no deadline, nothing is searched."""
    arcs = as_directed(graph)
    edges = graph if arcs is None else arcs.with_demands_added()
    if (most := checked_cap(most)) is None:
        found = _find(edges, each, deadline)
    elif deadline is None:
        raise InputError(f"{option('most')} needs a search; give {option('general', True)} too")
    else:
        found = _under_cap(edges, each, deadline, most)
    problem, rounds, proof, bound = found if arcs is None else _for_arcs(arcs, found)
    problem = replace(problem, most=most)
    return ScheduleRecord(problem, rounds, proof, check(problem, rounds, proof, bound))


def _find(
    graph: GraphRecord, each: Literal["pair", "row"], deadline: Deadline | None
) -> _Candidate:
    if deadline is None:
        graph, line = as_convex(graph, "Schedules", f"{option('general', True)} for any graph")
    elif each == "row" and isinstance(graph, CircularRecord):
        return _turns_on_circles(graph, deadline)
    else:
        parts = decompose_for_rounds(graph)
        if parts.line is None or not parts.is_convex:
            report("Scheduling")
            if each == "row":
                return _turns_in_any_graph(parts.graph, deadline)
            return _rounds_in_any_graph(graph, parts, deadline)
        graph, line = parts.graph, parts.line
    report("Scheduling")
    rows = as_demands(line.arrays, graph.weighted)
    problem = Problem(graph, each, line.arrangement)
    proof: ScheduleProof
    if each == "pair":
        rounds, bottleneck = fewest_rounds(rows)
        proof, bound = Bottleneck(Edges(*line.lift(*bottleneck))), 0
    else:
        rounds, shares = one_turn_each(rows, problem.needs_turn)
        rounds, bound = improve_row_colouring(
            rows, rounds, shares.bound, problem.needs_turn, deadline
        )
        proof = SharesProof(shares)
    lifted = Rounds(*line.lift(rounds.rows, rounds.columns), rounds.numbers)
    return _Candidate(problem, lifted, proof, bound)


def _under_cap(
    graph: GraphRecord, each: Literal["pair", "row"], deadline: Deadline, most: int
) -> _Candidate:
    """Search with a cap on the pairs in a round. A convex graph keeps its proof from without."""
    exact = None
    if graph.ranges is None or graph.line is not None:
        parts = decompose_for_rounds(graph)
        if parts.line is not None and parts.is_convex:
            exact = _find(graph, each, None)
    least = 0
    if exact is not None:
        least = int(exact.proof.check(exact.problem))
        if (
            exact.rounds.length == least
            and np.bincount(exact.rounds.numbers).max(initial=0) <= most
        ):
            return exact
    report("Scheduling")
    if each == "row":
        found = _turns_in_any_graph(graph, deadline, least, most)
    else:
        found = _rounds_in_any_graph(graph, Decomposition(graph), deadline, least, most)
    return found if exact is None else exact._replace(rounds=found.rounds, bound=found.bound)


def _for_arcs(graph: DirectedRecord, found: _Candidate) -> _Candidate:
    """Turn a schedule of the edges into one of their arcs."""
    rounds = Rounds(
        *graph.shared_out(found.rounds.rows, found.rounds.columns), found.rounds.numbers
    )
    bottleneck = graph.shared_out(*found.proof.bottleneck(found.problem, found.rounds))
    return _Candidate(Problem(graph, "pair"), rounds, Bottleneck(Edges(*bottleneck)), found.bound)


def checked_cap(most: Any) -> int | None:
    """Return a cap on the pairs in a round as an integer, or raise InputError."""
    if most is None:
        return None
    if isinstance(most, bool) or not isinstance(most, numbers.Integral) or most < 1:
        raise InputError(f"{option('most')} is {most!r}; give a whole number of pairs, 1 or more")
    return min(int(most), 2**62)


def refuse_pins(graph: GraphRecord) -> None:
    """Raise if a graph whose pairs are all to be scheduled has pins."""
    if graph.pins is not None:
        raise InputError(
            "a pin rules out every pair that clashes with it, so those would get no round. Leave "
            f"{option('pin')} out; or ban the pinned pairs, and run them in a round of their own"
        )


def _say_which_rows_pins_leave_out(graph: GraphRecord) -> None:
    if graph.pins is not None:
        warn("a pin holds in every round, so a row whose pairs all clash with one gets no turn")


def _without_weights(graph: GraphLike) -> GraphRecord:
    try:
        record = as_record(graph, "weight")
    except InputError:  # whatever is wrong with the weights does not matter here
        return as_record(graph, None)
    if record.weighted:
        warn(
            "a schedule ignores weights; if they count the rounds that each pair needs, "
            f"name them with {option('demand')}"
        )
    return as_record(record, None)


def _say_which_are_rows(graph: GraphRecord) -> None:
    if not graph.has_sides:
        require_two_sides(
            graph, f"it has no rows to take turns, so leave {option('each', 'row')} out"
        )
    if not graph.labels.sides_given and graph.row_count:
        first_rows = graph.labels.rows.name(np.arange(min(graph.row_count, 5)))
        rows = listed([*map(repr, first_rows)], 5, of=graph.row_count)
        warn(
            f"nothing marks the graph's two sides, so these were taken as rows: {rows}. To "
            "choose, mark the nodes with 'bipartite', or read a list of edges with "
            f"{option('kind', 'edges')}"
        )


def _rounds_in_any_graph(
    graph: GraphRecord,
    parts: Decomposition,
    deadline: Deadline,
    least: int = 0,
    most: int | None = None,
) -> _Candidate:
    """Schedule the convex components by the exact sweep, and the others by a search."""
    whole = to_edge_list(parts.graph)
    network = whole.network
    edges, numbers, bottleneck = np.empty((3, 0), np.int64)
    if line := parts.line:
        swept, crowded = fewest_rounds(as_demands(line.arrays, whole.weighted))
        edges = whole.edges.index.find(*line.lift(swept.rows, swept.columns))
        bottleneck = whole.edges.index.find(*line.lift(*crowded))
        numbers = swept.numbers
    demands = network.gains.copy()
    demands[edges] = 0
    found = colour_edges(
        replace(network, weights=demands), deadline, max(least, len(bottleneck)), most
    )
    bottleneck = max(bottleneck, found.assignment.edges[found.bottleneck], key=len)
    by_round = sort_keys(np.r_[numbers, found.assignment.rounds])
    edges = by_round.arrange(np.r_[edges, found.assignment.edges])

    def pairs(some: Array) -> tuple[Array, Array]:
        return ids_in(graph, whole, *network.pairs_of(some))

    rounds, proof = Rounds(*pairs(edges), by_round.keys), Bottleneck(Edges(*pairs(bottleneck)))
    return _Candidate(Problem(graph, "pair"), rounds, proof, found.bound)


def _turns_in_any_graph(
    graph: GraphRecord, deadline: Deadline, least: int = 0, most: int | None = None
) -> _Candidate:
    """Search for one turn a row. Of the columns that lie in the same ranges, one is enough."""
    if graph.ranges is None:
        network = to_edge_list(graph).network
        return _as_turns(graph, colour_rows(network, deadline, least, most), network.pairs_of)
    compressed = Stretches(graph.ranges, np.arange(graph.row_count)).listed()
    found = colour_rows(compressed.graph, deadline, least, most)
    return _as_turns(graph, found, compressed.pairs_of)


def _turns_on_circles(graph: CircularRecord, deadline: Deadline) -> _Candidate:
    """Give each row of a circular graph a turn. The rows that do not wrap give a bound."""
    report("Scheduling")
    arcs, rows = graph.arrays, graph.rows
    is_straight = rows.last < arcs.bounds[arcs.circle + 1]
    straight = replace(rows, usable=rows.segments.select(is_straight[rows.segments.row]))
    straight = replace(straight, last=np.where(is_straight, rows.last, rows.first - 1))
    _, shares = one_turn_each(straight, np.ones(len(rows), bool))
    return _turns_in_any_graph(graph, deadline, shares.bound)


def _as_turns(
    graph: GraphRecord, found: Coloured, pairs_of: Callable[[Array], tuple[Array, Array]]
) -> _Candidate:
    edges, numbers = found.assignment
    by_round = sort_keys(numbers)
    rounds = Rounds(*pairs_of(by_round.arrange(edges)), by_round.keys)
    proof = RowBottleneck(Edges(*pairs_of(edges[found.bottleneck])))
    return _Candidate(Problem(graph, "row"), rounds, proof, found.bound)
