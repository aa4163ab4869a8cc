"""Colour any graph: reduce the colours and raise the lower bound until they meet or time is up."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.bitset.batch import schedule_each
from convexmatch.algorithms.general_colouring.clique_bounds import (
    densest_bottleneck,
    hub_bottlenecks,
    largest_double_star,
    row_bottlenecks,
)
from convexmatch.algorithms.general_colouring.column_generation import (
    RoundsProgram,
    is_small_enough,
)
from convexmatch.algorithms.general_colouring.ejection import EjectionSearch
from convexmatch.algorithms.general_colouring.first_fit import FirstFit
from convexmatch.algorithms.general_colouring.integer_program import ColouringModel
from convexmatch.algorithms.general_colouring.items import Assignment, Items
from convexmatch.algorithms.ilp.backends import INFEASIBLE, Update
from convexmatch.algorithms.ilp.runner import run_solver
from convexmatch.algorithms.stages import stages
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import (
    INT64_MAX,
    Array,
    ceil_divide,
    concat_ranges,
    indptr_from_counts,
)
from convexmatch.runtime.deadline import Deadline, SearchMode
from convexmatch.runtime.messages import report
from convexmatch.runtime.sorting import sort_keys, sort_values
from convexmatch.runtime.threads import Task

_PASSES = 12
_WORK_AT_A_TIME = 10_000_000
_DENSE_TRIES = 24
_RESTARTS = 30
_HEAVY_DEMAND = 4  # above this mean demand, column generation is faster than moving single items
_WORK_PER_ITEM = 3000  # the work for one attempt to remove a colour


class Coloured(NamedTuple):
    """An assignment, the items of a clique, and a lower bound that may exceed the clique's size."""

    assignment: Assignment
    bottleneck: Array
    bound: int


def colour_edges(
    graph: Undirected,
    mode: SearchMode,
    deadline: Deadline,
    least: int = 0,
    max_per_colour: int | None = None,
    known_clique: Array | None = None,
) -> Coloured:
    """Give each edge as many colours as it weighs.

    `least` is a known lower bound on the number of colours. No colour may have more than
    `max_per_colour` edges.
    """
    demands = graph.positive_weights.astype(np.int64)
    search = _Search(graph, Items.for_edges(demands), mode, deadline, least, max_per_colour)
    copies = indptr_from_counts(demands)
    is_unsolved = partial(search.is_unsolved, "Bounding")

    def offer(clique: Array) -> None:
        search.raise_bound(concat_ranges(copies[clique], demands[clique]))

    if known_clique is not None:
        offer(known_clique)
    if search.items.size:
        offer(largest_double_star(graph, demands))
    if not is_unsolved():
        return search.result
    conflicts = graph.conflict_counts(demands)
    is_heavy = search.items.size > _HEAVY_DEMAND * np.count_nonzero(demands)
    if not (is_heavy and search.can_generate_columns):
        search.fit_greedily(conflicts[search.items.starts])
    around_hubs = hub_bottlenecks(graph, demands, conflicts)
    while is_unsolved() and (clique := next(around_hubs, None)) is not None:
        offer(clique)
    if is_heavy:
        search.generate_columns()
    search.eject(1)
    for seed in _hardest_edges(search, conflicts):
        if is_unsolved():
            offer(densest_bottleneck(graph, demands, conflicts, seed))
    if mode is SearchMode.FULL and is_unsolved():
        _backtrack(search)
    return search.finish()


def _backtrack(search: _Search) -> None:
    """Try the exact search on bit sets, in which each item becomes an edge of its own."""
    graph, edges = search.graph, search.items.first_edges
    listed = np.r_[edges, np.flatnonzero(graph.positive_weights == 0)]
    is_item = (np.arange(len(listed)) < len(edges)).astype(np.int64)
    items = Undirected(graph.u[listed], graph.v[listed], graph.vertex_count, is_item)
    in_one = np.zeros(graph.vertex_count, np.int64)
    keep_going = partial(search.is_unsolved, "Backtracking")
    found = schedule_each(items, in_one, 1, stages().dsatur_work, search.max_per_colour, keep_going)
    search.raise_bound(np.flatnonzero(found.is_chosen))
    search.bound = max(search.bound, int(found.bounds[0]))
    if found.is_solved[0]:
        search.take(Assignment.without_gaps(edges, found.colours[: len(edges)]))


def _hardest_edges(search: _Search, conflicts: Array) -> list[int]:
    """Return seeds for cliques: the edges that were hardest to place or have most conflicts."""
    if search.ejection is None or not search.is_unsolved():
        return []
    edges = search.items.starts
    count = min(_DENSE_TRIES // 2, len(edges) // 8 + 1)
    hardest = [
        np.argsort(-key, kind="stable")[:count]
        for key in (search.ejection.prices, conflicts[edges])
    ]
    return list(dict.fromkeys(edges[np.column_stack(hardest).ravel()].tolist()))


def colour_rows(
    graph: Undirected,
    mode: SearchMode,
    deadline: Deadline,
    least: int = 0,
    max_per_colour: int | None = None,
    start: Assignment | None = None,
) -> Coloured:
    """Give each row a usable edge and a colour, starting from `start` if that is given."""
    search = _Search(graph, Items.for_rows(graph), mode, deadline, least, max_per_colour, start)
    rows = graph.u[search.items.first_edges]
    cap_bound = ceil_divide(search.items.size, max_per_colour) if max_per_colour else 0

    def lacks_proof() -> bool:  # `least` does not count, because its proof may not be kept
        return bool(search.best.colour_count > max(cap_bound, len(search.bottleneck)))

    if mode is not SearchMode.CONVEX_ONLY and lacks_proof():
        for bottleneck in row_bottlenecks(graph, lambda: lacks_proof() and not deadline.passed):
            search.raise_bound(rows.searchsorted(bottleneck))
    if search.is_unsolved("Scheduling"):
        # Items with the fewest choices go first.
        search.fit_greedily(search.items.starts - search.items.stops)
        search.eject(4)
    return search.finish()


class _Search:
    """The best assignment so far, and the best bound."""

    def __init__(
        self,
        graph: Undirected,
        items: Items,
        mode: SearchMode,
        deadline: Deadline,
        least: int,
        max_per_colour: int | None,
        start: Assignment | None = None,
    ) -> None:
        self.graph, self.items, self.mode, self.deadline = graph, items, mode, deadline
        self.max_per_colour = min(max_per_colour or INT64_MAX, items.size + 1)
        self.bound = max(least, int(ceil_divide(items.size, max_per_colour or INT64_MAX)))
        self.bottleneck = np.empty(0, np.int64)
        self._first_fit = FirstFit(graph, items, self.max_per_colour)
        self.ejection: EjectionSearch | None = None
        self._has_generated_columns = False
        self._lock = threading.Lock()
        self.best = start or self._first_fit(np.arange(items.size))
        if mode is not SearchMode.LINEAR:  # that mode has no answer worth keeping on Ctrl-C
            deadline.begin_search()

    @property
    def result(self) -> Coloured:
        return Coloured(self.best, self.bottleneck, self.bound)

    def is_unsolved(self, activity: str | None = None) -> bool:
        """Return whether a gap remains and there is time to close it. Also report `activity`."""
        colour_count = self.best.colour_count
        if activity:
            report(f"{activity}: best {colour_count:,}, bound {self.bound:,}")
        return colour_count > self.bound and not self.deadline.passed

    def raise_bound(self, bottleneck: Array) -> None:
        self.bottleneck = max(self.bottleneck, bottleneck, key=len)
        self.bound = max(self.bound, len(bottleneck))

    def take(self, assignment: Assignment) -> None:
        with self._lock:
            if assignment.colour_count <= self.best.colour_count:
                self.best = assignment

    def fit_greedily(self, urgency: Array) -> None:
        """Run first fit by descending urgency, then up to 12 times with the colours reordered."""
        if not stages().recolouring:
            return
        self.take(self._first_fit(sort_values(-urgency.astype(float)).order))
        random = np.random.default_rng(0)
        for number in range(_PASSES):
            if not self.is_unsolved("Scheduling"):
                return
            count = self.best.colour_count
            places = random.permutation(count) if number % 2 else np.arange(count)[::-1]
            self.take(self._first_fit(sort_keys(places[self.best.colours]).order))

    def eject(self, effort: float, keep_going: Callable[[], bool] | None = None) -> None:
        """Remove colours one by one, until an attempt takes more work than `effort` allows."""
        if not stages().recolouring:
            return
        keep_going = keep_going or partial(self.is_unsolved, "Scheduling")
        if self.mode is SearchMode.LINEAR:
            effort /= 10
        spent, work_budget = 0, 5000
        while spent < effort * _WORK_PER_ITEM * self.items.size and keep_going():
            if self.ejection is None or self.ejection.colour_count >= self.best.colour_count:
                self.ejection = EjectionSearch(
                    self.graph, self.items, self.best, self.max_per_colour
                )
            found = self.ejection.advance(work_budget)
            spent += work_budget
            work_budget = min(2 * work_budget, _WORK_AT_A_TIME)
            if found is not None:
                self.take(found)
                spent = 0

    def _eject_with_restarts(self) -> None:
        """Make 30 short attempts to remove a colour. In a small graph, long ones get stuck."""
        random = np.random.default_rng(0)
        for _ in range(_RESTARTS * stages().recolouring):
            if not self.is_unsolved("Scheduling"):
                return
            best = self.best
            places = random.permutation(best.colour_count)[best.colours]
            start = self._first_fit(sort_keys(places).order)
            if start.colour_count > best.colour_count:  # rows may have chosen other edges
                start = best._replace(colours=places)
            attempt = EjectionSearch(self.graph, self.items, start, self.max_per_colour)
            self.take(attempt.advance(10 * _WORK_PER_ITEM * self.items.size) or start)

    @property
    def can_generate_columns(self) -> bool:
        is_allowed = self.mode is SearchMode.FULL and stages().column_generation
        return is_allowed and is_small_enough(self.items.as_tasks())

    def generate_columns(self) -> None:
        """Raise the bound by the linear program for rounds, and round its solution."""
        if self._has_generated_columns or not (self.is_unsolved() and self.can_generate_columns):
            return
        self._has_generated_columns = True
        tasks = self.items.as_tasks()
        program = RoundsProgram(self.graph, tasks, self.max_per_colour, self.best, self.deadline)
        is_unsolved = partial(self.is_unsolved, "Generating rounds")
        for bound, _ in program.bounds(self.bound, is_unsolved):
            self.bound = bound
        if self.items.size <= _HEAVY_DEMAND * len(tasks.demands):
            self._eject_with_restarts()
        for assignment in program.dive(self.bound, lambda: self.best.colour_count, is_unsolved):
            self.take(assignment)

    def finish(self) -> Coloured:
        """Let solvers close the gap. Under a time limit, the ejection search runs beside them."""
        if self.mode is not SearchMode.FULL or not self.is_unsolved():
            return self.result
        if not self.deadline.is_set:
            if self.best.colour_count > 12:  # a solver's chances fall as the colours increase
                self.eject(30)
            self.generate_columns()
            self._ask_solver()
            return self.result
        stopped = threading.Event()
        ejecting = Task(
            lambda: self.eject(math.inf, lambda: self.is_unsolved() and not stopped.is_set())
        )
        try:
            self.generate_columns()
            self._ask_solver()
            while not ejecting.wait(0.05):
                self.is_unsolved("Scheduling")
        finally:
            stopped.set()
            ejecting.result()
        return self.result

    def _ask_solver(self) -> None:
        """Ask a solver for as many colours as the bound, and raise the bound each time it fails."""
        while stages().integer_program and self.is_unsolved():
            bound = self.bound
            model = ColouringModel(
                self.graph, self.items, self.best, bound, self.bottleneck, self.max_per_colour
            )
            if not model.is_small:
                return

            def note(_: int, update: Update, model: ColouringModel = model) -> None:
                if update.solution is not None:
                    self.take(model.assignment(update.solution))
                elif update.bound == INFEASIBLE:
                    self.bound += 1

            is_needed = partial(self.is_unsolved, "Solving the integer program")
            run_solver([model.program()], self.deadline, note, is_needed)
            if self.bound == bound:
                return
