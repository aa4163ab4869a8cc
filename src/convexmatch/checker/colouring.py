"""Check that a schedule is valid: it serves all that it must, and no round holds a clash."""

import numpy as np

from convexmatch.checker.matching import neighbours_conflict
from convexmatch.checker.problem import Problem
from convexmatch.errors import CertificateError, counted
from convexmatch.graphs.arrays.answers import Colouring
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.conflicts import conflicts
from convexmatch.graphs.describe import describe_edge, describe_pair, describe_row, noun_for
from convexmatch.runtime.arrays import Array, ceil_divide, first_true
from convexmatch.runtime.sorting import order_by


def check_colouring(problem: Problem, rounds: Colouring) -> int:
    """Return the number of rounds in a valid schedule, or raise."""
    require_usable(problem.graph, rounds.rows, rounds.columns, "the schedule")
    count = _count_rounds(problem, rounds)
    if problem.most is not None:
        _check_cap(rounds, problem.most)
    if problem.goal == "row":
        _check_one_colour_each(problem.graph, rounds)
    else:
        _check_demands_are_met(problem, rounds)
    return count


def rounds_for_cap(problem: Problem) -> int:
    """Return the rounds that are needed just to have room for all turns under the cap."""
    if problem.most is None:
        return 0
    due = problem.graph.rows_with_usable_edges() if problem.goal == "row" else problem.demands
    return int(ceil_divide(int(due.sum()), problem.most))


def _check_cap(rounds: Colouring, most: int) -> None:
    names, sizes = np.unique(rounds.colours, return_counts=True)
    if (at := first_true(sizes > most)) is not None:
        raise CertificateError(
            f"round {names[at]} has {sizes[at]:,} pairs, and {most:,} are allowed"
        )


def require_usable(graph: GraphData, rows: Array, columns: Array, place: str) -> None:
    """Raise unless each pair is an edge that may be chosen. `place` says where they are listed."""
    status = graph.edge_status(rows, columns)
    if (pair := first_true(~status.is_edge)) is not None:
        raise CertificateError(f"pair {pair} of {place} is not an edge of the graph")
    if (pair := first_true(~status.usable)) is not None:
        raise CertificateError(f"pair {pair} of {place} is ruled out by a guard, a pin or a ban")


def count_uses(problem: Problem, rows: Array, columns: Array) -> Array:
    """Return how often each edge of the graph is among some edges."""
    demands = problem.demands
    return np.bincount(problem.graph.edge_numbers(rows, columns), minlength=len(demands))


def refuse_surplus(problem: Problem, uses: Array, place: str) -> None:
    """Raise if an edge is listed more often than its demand."""
    edge = first_true(uses > problem.demands)
    if edge is not None:
        demand, shown = problem.demands[edge], describe_edge(problem.graph, edge)
        too_often = "twice" if demand == 1 else f"more often than its demand, {demand}"
        raise CertificateError(f"{place} lists the edge {shown} {too_often}")


def _count_rounds(problem: Problem, rounds: Colouring) -> int:
    """Return the number of rounds, if each is an induced matching."""
    graph = problem.graph
    if problem.has_line:  # then only neighbours in a round need to be compared
        line = problem.line.rows
        rows, columns = problem.to_line(rounds.rows, rounds.columns)
        order = order_by(rounds.colours, columns)
        numbers = rounds.colours[order]
        together = numbers[1:] == numbers[:-1]
        places = np.flatnonzero(together & neighbours_conflict(line, rows[order], columns[order]))
        conflicting = np.c_[order[places], order[places + 1]]
        count = len(numbers) - int(together.sum())
    else:
        names, ranks = np.unique(rounds.colours, return_inverse=True)
        conflicting = conflicts(graph.arrays, rounds.rows, rounds.columns, 0, ranks)
        count = len(names)
    if len(conflicting):
        one, other = (
            describe_pair(graph, rounds.rows[at], rounds.columns[at]) for at in conflicting[0]
        )
        number = rounds.colours[conflicting[0, 0]]
        raise CertificateError(f"in round {number}, the pairs {one} and {other} interfere")
    return count


def _check_one_colour_each(graph: GraphData, rounds: Colouring) -> None:
    if not graph.is_bipartite:
        raise CertificateError("it gives turns to rows, and the graph has no two sides")
    turns = np.bincount(rounds.rows, minlength=graph.row_count)
    if (row := first_true(turns > 1)) is not None:
        raise CertificateError(
            f"the row {describe_row(graph, row)} has {turns[row]} turns, not one"
        )
    due = graph.rows_with_usable_edges()
    if (row := first_true(due & (turns == 0))) is not None:
        raise CertificateError(
            f"{int(due.sum() - turns.sum()):,} of {counted(int(due.sum()), 'row')} have no turn, "
            f"first {describe_row(graph, row)}"
        )


def _check_demands_are_met(problem: Problem, rounds: Colouring) -> None:
    graph, noun = problem.graph, noun_for(problem.graph, "pair")
    if not graph.weighted and graph.usable_edge_count > 2 * len(rounds.rows) + 1000:
        # Long ranges may have more edges than could ever be listed.
        raise CertificateError(
            f"the schedule has {counted(len(rounds.rows), noun)} "
            f"for {graph.usable_edge_count:,} edges"
        )
    uses = count_uses(problem, rounds.rows, rounds.columns)
    is_short = uses < problem.demands
    if (edge := first_true(is_short)) is not None:
        due = counted(int(np.count_nonzero(problem.demands)), noun)
        lack = "too few turns" if graph.weighted else "no turn"
        has = (
            f"only {uses[edge]} of its {problem.demands[edge]} rounds" if uses[edge] else "no round"
        )
        raise CertificateError(
            f"{int(is_short.sum()):,} of {due} have {lack}; {describe_edge(graph, edge)} is in "
            f"{has}"
        )
    if not problem.allows_repeats:
        refuse_surplus(problem, uses, "the schedule")
