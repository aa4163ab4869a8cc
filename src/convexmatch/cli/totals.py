"""The flag --totals, which gives one line per group. A stream is written as it is solved."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import polars as pl

import convexmatch as cm
from convexmatch.checker.verdict import Verdict
from convexmatch.cli.context import CommandContext
from convexmatch.errors import counted
from convexmatch.graphs.base import GraphData
from convexmatch.io.loaded import LoadedInput
from convexmatch.io.output.destination import Target
from convexmatch.io.output.reports import Report
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.deadline import Deadline, Interruption, interruption
from convexmatch.runtime.messages import quietly
from convexmatch.solver.colouring import ScheduleRequest, graph_to_schedule
from convexmatch.solver.decomposition import decompose
from convexmatch.solver.per_group import (
    MatchingTotals,
    RoundTotals,
    match_each_graph,
    matching_totals,
    round_totals,
)

# A function from a graph, the group of each row and the number of groups to the totals.
Method = Callable[[GraphData, Array, int], MatchingTotals | RoundTotals]


_STRONGEST_FIRST = ("certified", "optimal", "feasible")


def solving(time_limit: float | None, *, general: bool) -> Method:
    """Return a Method that matches several graphs, each with the whole time limit."""
    Deadline(time_limit)  # this rejects a bad limit

    def solve(graph: GraphData, group_of_row: Array, count: int) -> MatchingTotals:
        is_convex = graph.is_bipartite and decompose(graph, general=True).is_convex
        if general and not is_convex:
            return match_each_graph(graph, group_of_row, count, time_limit)
        limit = time_limit and time_limit * count
        solution = cm.solve(graph, general=general, time_limit=limit)
        return matching_totals(solution, group_of_row, count)

    return solve


def scheduling(request: ScheduleRequest, demand: str | None, *, prove: bool) -> Method:
    """Return a Method that schedules each group."""

    def schedule(graph: GraphData, group_of_row: Array, count: int) -> RoundTotals:
        graph = graph_to_schedule(graph, request.each, demand)
        return round_totals(graph, group_of_row, count, request, prove=prove)

    return schedule


def lines_of(
    context: CommandContext, loaded: LoadedInput, names: pl.Series, totals: Any
) -> pl.DataFrame:
    """Return one line for each group."""
    further = loaded.group_columns() if context.all_columns else {}
    return pl.DataFrame({"group": names} | totals._asdict() | further)


class Tally:
    """Produces the lines for an input, and keeps the overall figures of its groups so far."""

    def __init__(self, context: CommandContext, loaded: LoadedInput, method: Method) -> None:
        self._context, self._loaded, self._method = context, loaded, method
        self._statuses: Counter[str] = Counter()
        self._proved = 0  # the most rounds that a group is certified to need
        self._facts: dict[str, Any] = {"status": "certified"}
        self._batches: Iterable[pl.DataFrame] = self._solved()
        self._is_stream = (
            loaded.is_stream and not Target.of(context.output, context.format).needs_whole
        )
        if not self._is_stream:
            self._batches = list(self._batches)

    def deliver(self, files: dict[str, Iterable[bytes]] | None = None) -> None:
        """Write the lines, and print the summary."""
        context, count = self._context, self._statuses.total()
        report = Report(self._facts, "groups", self._batches, count, is_stream=self._is_stream)
        if not self._is_stream:
            context.deliver(report, self._summary(), files)
            return
        context.deliver(report, "")
        for _ in self._batches:  # a terminal shows only the first lines
            pass
        context.console.end_progress()
        context.console.inform(context.qualified(report, self._summary()))

    def _solved(self) -> Iterator[pl.DataFrame]:
        """Yield the lines of each block. Ctrl-C ends a stream as if it had no further blocks."""
        if not self._loaded.is_stream:
            yield self._lines_of(self._loaded)
            return
        state, blocks = interruption.get() or Interruption(), self._loaded.blocks()
        while not state.requested:
            try:
                state.searching = False  # Ctrl-C must be able to break off a wait for input
                block = next(blocks, None)
                state.searching = True  # but not the writing of finished lines
            except KeyboardInterrupt:
                if not self._statuses:
                    raise
                state.searching = state.requested = True
                break
            if block is None:
                return
            with quietly():
                lines = self._lines_of(block)
            yield lines
        done = counted(self._statuses.total(), "graph")
        self._context.console.warn(f"the stream was interrupted; the result holds its first {done}")

    def _lines_of(self, block: LoadedInput) -> pl.DataFrame:
        group_of_row, names = block.groups_of_rows()
        totals = self._method(block.graph, group_of_row, len(names))
        lines = lines_of(self._context, block, names, totals)
        self._add(totals, dict(lines["status"].value_counts().rows()))
        return lines

    def _add(self, totals: MatchingTotals | RoundTotals, statuses: dict[str, int]) -> None:
        """Update the overall figures.

        For matchings, sum the size, weight and bound over the groups. For schedules, take the
        maximum of the rounds and of the bound.
        """
        facts = self._facts
        self._statuses.update(statuses)
        if isinstance(totals, MatchingTotals):
            for key in ("size", "weight", "bound"):
                facts[key] = facts.get(key, 0) + int(getattr(totals, key).sum())
            facts["status"] = max(["certified", *self._statuses], key=_STRONGEST_FIRST.index)
            return
        for key in ("rounds", "bound"):
            facts[key] = int(getattr(totals, key).max(initial=facts.get(key, 0)))
        certified = totals.rounds[totals.status == "certified"]
        self._proved = int(np.max(certified, initial=self._proved))
        facts["status"] = Verdict(facts["rounds"], self._proved, facts["bound"]).status

    def _summary(self) -> str:
        shown = ", ".join(f"{count:,} {status}" for status, count in sorted(self._statuses.items()))
        return f"{counted(self._statuses.total(), 'group')}, checked: {shown or 'none'}."
