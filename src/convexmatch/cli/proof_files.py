"""The flags --certificate and --standalone, for one graph and for each graph of a family."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

import convexmatch as cm
from convexmatch.api.verify import certificate_bytes
from convexmatch.cli.context import CommandContext
from convexmatch.cli.totals import Tally
from convexmatch.errors import InputError
from convexmatch.graphs.base import GraphData
from convexmatch.io.loaded import LoadedInput
from convexmatch.io.output.destination import growing_file
from convexmatch.io.standalone import encode_lines
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.deadline import Deadline
from convexmatch.solver.colouring import graph_to_schedule
from convexmatch.solver.family_proofs import FamilyRequest, solve_each
from convexmatch.solver.per_group import MatchingTotals, RoundTotals


@dataclass(frozen=True)
class ProofFile:
    """The certificate that a command was asked to write, if `path` is not None."""

    path: str | None
    standalone: bool

    def load(self, context: CommandContext, plot: str | None, *, totals: bool) -> LoadedInput:
        """Read the input. A family is read as a stream if each graph gets its own certificate."""
        if self.standalone and self.path is None:
            raise InputError(
                "--standalone is a form of certificate; name its file with --certificate"
            )
        return context.load(
            self.path, plot, totals=totals, streams_outputs=self.standalone and not plot
        )

    def is_for_each_graph(self, loaded: LoadedInput, *, prove: bool) -> bool:
        """Return whether --totals should solve and prove each graph of a family on its own."""
        return loaded.graph.graph_starts is not None and (self.standalone or prove)

    def warn_of_union(self, context: CommandContext, loaded: LoadedInput, *, totals: bool) -> None:
        """Warn that a certificate written beside --totals is not about the single groups."""
        is_split = self.standalone and loaded.graph.graph_starts is not None
        if totals and self.path and not is_split and (count := len(loaded.groups_of_rows()[1])) > 1:
            is_family = loaded.graph.graph_starts is not None
            remedy = (
                "each line, add --standalone"
                if is_family
                else "one group's line, run that group alone"
            )
            context.console.warn(
                f"{self.path} is about the union of the {count:,} groups, as one graph; it does "
                f"not hold the lines of --totals. To prove {remedy}"
            )

    def files(self, result: cm.Solution | cm.Schedule) -> dict[str, Iterable[bytes]]:
        """Return the file's path and its bytes, or nothing."""
        if self.path is None:
            return {}
        return {self.path: certificate_bytes(result, standalone=self.standalone)}


def deliver_each_proof(
    context: CommandContext,
    loaded: LoadedInput,
    request: FamilyRequest,
    path: str | None,
    demand: str | None = None,
) -> None:
    """Write the line of each graph, and its standalone certificate as soon as it is found."""
    Deadline(request.time_limit)  # this rejects a bad limit
    with growing_file(path) as write:

        def solve(
            graph: GraphData, group_of_row: Array, count: int
        ) -> MatchingTotals | RoundTotals:
            if request.schedule is not None:
                graph = graph_to_schedule(graph, request.schedule.each, demand)
            values, bounds, statuses = [], [], []
            for outcome in solve_each(graph, group_of_row, count, request):
                values.append(outcome.value)
                bounds.append(outcome.bound)
                statuses.append(outcome.status)
                if path is not None and outcome.certificate is not None:
                    write(b"".join(encode_lines([outcome.certificate])))
            value, bound = np.array([values, bounds], np.int64)
            if request.schedule is None:
                return MatchingTotals(value, value, bound, np.array(statuses, str))
            return RoundTotals(value, bound, np.array(statuses, str))

        Tally(context, loaded, solve).deliver()
