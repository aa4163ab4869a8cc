"""Check that a colouring serves every edge or row, and that no colour has two conflicting edges."""

import numpy as np

from convexmatch.checker.matching import neighbours_conflict
from convexmatch.checker.problem import Problem
from convexmatch.errors import CertificateError, counted
from convexmatch.graphs.arrays.answers import Colouring
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.conflicts import conflicts, stated_reason
from convexmatch.graphs.describe import describe_edge, describe_pair, describe_row, noun_for
from convexmatch.runtime.arrays import Array, ceil_divide, first_true
from convexmatch.runtime.sorting import order_by


def check_colouring(problem: Problem, colouring: Colouring) -> int:
    """Return the number of colours in a valid colouring, or raise CertificateError."""
    require_usable(problem.graph, colouring.rows, colouring.columns, "the schedule")
    count = _count_colours(problem, colouring)
    if problem.most is not None:
        _check_cap(colouring, problem.most)
    if problem.goal == "row":
        _check_one_colour_each(problem.graph, colouring)
    else:
        _check_demands_are_met(problem, colouring)
    return count


def colours_for_cap(problem: Problem) -> int:
    """Return the lower bound on the colours that follows from the cap alone."""
    if problem.most is None:
        return 0
    due = problem.graph.rows_with_usable_edges() if problem.goal == "row" else problem.demands
    return int(ceil_divide(int(due.sum()), problem.most))


def _check_cap(colouring: Colouring, most: int) -> None:
    names, sizes = np.unique(colouring.colours, return_counts=True)
    if (at := first_true(sizes > most)) is not None:
        raise CertificateError(
            f"round {names[at]} has {sizes[at]:,} pairs, and {most:,} are allowed"
        )


def require_usable(graph: GraphData, rows: Array, columns: Array, place: str) -> None:
    """Raise unless each pair is an edge that may be chosen. `place` names the list in errors."""
    status = graph.edge_status(rows, columns)
    if (pair := first_true(~status.is_edge)) is not None:
        raise CertificateError(f"pair {pair} of {place} is not an edge of the graph")
    if (pair := first_true(~status.usable)) is not None:
        raise CertificateError(f"pair {pair} of {place} is ruled out by a guard, a pin or a ban")


def count_uses(problem: Problem, rows: Array, columns: Array) -> Array:
    """Return how often each edge of the graph occurs among the given edges."""
    demands = problem.demands
    return np.bincount(problem.graph.edge_numbers(rows, columns), minlength=len(demands))


def refuse_surplus(problem: Problem, uses: Array, place: str) -> None:
    """Raise if an edge is listed more often than its demand."""
    edge = first_true(uses > problem.demands)
    if edge is not None:
        demand, shown = problem.demands[edge], describe_edge(problem.graph, edge)
        too_often = "twice" if demand == 1 else f"more often than its demand, {demand}"
        raise CertificateError(f"{place} lists the edge {shown} {too_often}")


def _count_colours(problem: Problem, colouring: Colouring) -> int:
    """Return the number of colours, or raise if a colour class is not an induced matching."""
    graph = problem.graph
    if problem.is_convex:  # by Lemma 1, only neighbours in a colour need to be compared
        convex = problem.convex_part.rows
        rows, columns = problem.to_convex(colouring.rows, colouring.columns)
        order = order_by(colouring.colours, columns)
        colours = colouring.colours[order]
        together = colours[1:] == colours[:-1]
        places = np.flatnonzero(together & neighbours_conflict(convex, rows[order], columns[order]))
        conflicting = np.c_[order[places], order[places + 1]]
        count = len(colours) - int(together.sum())
    else:
        names, ranks = np.unique(colouring.colours, return_inverse=True)
        conflicting = conflicts(graph, colouring.rows, colouring.columns, 0, ranks)
        count = len(names)
    if len(conflicting):
        first, second = (
            describe_pair(graph, colouring.rows[at], colouring.columns[at]) for at in conflicting[0]
        )
        colour = colouring.colours[conflicting[0, 0]]
        reason = stated_reason(
            graph, colouring.rows[conflicting[0]], colouring.columns[conflicting[0]]
        )
        raise CertificateError(
            f"in round {colour}, the pairs {first} and {second} interfere{reason}"
        )
    return count


def _check_one_colour_each(graph: GraphData, colouring: Colouring) -> None:
    if not graph.is_bipartite:
        raise CertificateError("it gives turns to rows, and the graph has no two sides")
    uses = np.bincount(colouring.rows, minlength=graph.row_count)
    if (row := first_true(uses > 1)) is not None:
        raise CertificateError(f"the row {describe_row(graph, row)} has {uses[row]} turns, not one")
    due = graph.rows_with_usable_edges()
    if (row := first_true(due & (uses == 0))) is not None:
        raise CertificateError(
            f"{int(due.sum() - uses.sum()):,} of {counted(int(due.sum()), 'row')} have no turn, "
            f"first {describe_row(graph, row)}"
        )


def _check_demands_are_met(problem: Problem, colouring: Colouring) -> None:
    graph, noun = problem.graph, noun_for(problem.graph, "pair")
    if not graph.weighted and graph.usable_edge_count > 2 * len(colouring.rows) + 1000:
        # Long ranges may have too many edges to list, so reject this case by counting.
        raise CertificateError(
            f"the schedule has {counted(len(colouring.rows), noun)} "
            f"for {graph.usable_edge_count:,} edges"
        )
    uses = count_uses(problem, colouring.rows, colouring.columns)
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
