"""The subcommands. Each function's docstring is its help text."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

import convexmatch as cm
from convexmatch.cli.context import CommandContext
from convexmatch.cli.flags import (
    OUTPUT,
    SEARCH,
    Command,
    General,
    Group,
    TimeLimit,
    command,
    prepare_search,
)
from convexmatch.cli.plot import Picture, PlotFile, Window
from convexmatch.cli.proof_files import ProofFile, deliver_each_proof
from convexmatch.cli.summaries import (
    cover_summary,
    schedule_summary,
    solution_summary,
)
from convexmatch.cli.totals import Tally, lines_of, scheduling, solving
from convexmatch.cli.verify import verify_alone, verify_certificate, verify_plan, verify_standalone
from convexmatch.errors import counted, join_names
from convexmatch.graphs.arrays.answers import Edges
from convexmatch.graphs.describe import noun_for
from convexmatch.graphs.wrapper import unwrap, wrap
from convexmatch.io.certificate import is_certificate
from convexmatch.io.output import reports
from convexmatch.io.output.reports import Report
from convexmatch.io.parsers.source import open_source
from convexmatch.io.standalone import is_standalone
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.messages import muted
from convexmatch.solver.colouring import (
    ScheduleRequest,
    checked_cap,
    find_schedule,
    graph_to_schedule,
)
from convexmatch.solver.decomposition import decompose, ordered_columns
from convexmatch.solver.family_proofs import FamilyRequest
from convexmatch.solver.matching import checked, solve_convex, solve_parts
from convexmatch.solver.per_group import matching_totals
from convexmatch.solver.proving import with_search_proof

app = typer.Typer(
    name="convexmatch",
    cls=Group,
    epilog="Start with: convexmatch demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

CertificateFile = Annotated[
    str | None,
    typer.Option(
        metavar="FILE", help="Save the proof, for 'convexmatch verify'.", rich_help_panel=SEARCH
    ),
]
Standalone = Annotated[
    bool,
    typer.Option(
        "--standalone",
        help="Put the problem in the certificate, so that it needs no input.",
        rich_help_panel=SEARCH,
    ),
]
Demand = Annotated[
    str | None,
    typer.Option(metavar="COLUMN", help="The column that says how many rounds each pair needs."),
]
Most = Annotated[int | None, typer.Option(metavar="N", help="Allow at most N pairs in a round.")]
Totals = Annotated[
    bool,
    typer.Option(
        "--totals",
        help="List one line for each group or graph, not for each pair.",
        rich_help_panel=OUTPUT,
    ),
]


def _with_example(arguments: str) -> Callable[[Callable[..., None]], object]:
    return app.command(cls=Command, epilog=f"Example: convexmatch {arguments}")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"convexmatch {cm.__version__}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Find connections that can be active together without interfering, or schedule them all."""


@_with_example("demo --plot demo.png")
@partial(command, reads=False)
def demo(context: CommandContext, plot: PlotFile = None) -> None:
    """Solve a small example of radios and channels."""
    examples, picture = Path(cm.__file__).with_name("examples"), Picture(context, plot)
    context.path = str(examples / "radios.csv")
    context.options = replace(context.options, points=str(examples / "channels.csv"))
    with muted():
        loaded = context.load(plot)
    context.console.inform(
        "Each radio hears a band. Which radios can each have a channel, all at once,"
    )
    context.console.inform("with no radio hearing another's channel?")
    solution = cm.solve(loaded.graph)
    files = picture.files(loaded.graph, solution)
    context.deliver(reports.solution_report(loaded, solution), solution_summary(solution), files)
    context.console.inform("On your own files, with the columns name,low,high and name,point:")
    context.console.inform("  convexmatch solve radios.csv --points channels.csv")
    context.console.inform(f"The example's two files are in {examples}")


@_with_example("solve radios.csv --points channels.csv -o pairs.xlsx")
@command
def solve(  # noqa: PLR0913
    context: CommandContext,
    certificate: CertificateFile = None,
    plot: PlotFile = None,
    window: Window = None,
    general: General = False,
    time_limit: TimeLimit = None,
    prove: Annotated[
        bool,
        typer.Option(
            "--prove",
            help="Search for a proof for an answer of --general.",
            rich_help_panel=SEARCH,
        ),
    ] = False,
    totals: Totals = False,
    standalone: Standalone = False,
) -> None:
    """Choose the largest or heaviest set of pairs that do not interfere.

    A pair is a range with one of its points, or an edge of a network.
    """
    prepare_search(context, time_limit, is_wanted=general or prove)
    proof = ProofFile(certificate, standalone)
    picture, loaded = Picture(context, plot, window), proof.load(context, plot, totals=totals)
    if totals and proof.is_for_each_graph(loaded, prove=prove) and not plot:
        family = FamilyRequest(None, general, prove, time_limit, certificate is not None)
        deliver_each_proof(context, loaded, family, certificate)
        return
    proof.warn_of_union(context, loaded, totals=totals)
    if totals and loaded.graph.graph_starts is not None and not (certificate or plot):
        Tally(context, loaded, solving(time_limit, general=general)).deliver()
        return
    with picture.or_obstruction(loaded.graph):
        solution = cm.solve(loaded.graph, general=general, time_limit=time_limit, prove=prove)
    files = proof.files(solution) | picture.files(loaded.graph, solution)
    context.check_other_reading(loaded, _edges_of(solution))
    report = reports.solution_report(loaded, solution)
    if totals:
        group_of_row, names = loaded.groups_of_rows()
        by_group = matching_totals(solution, group_of_row, len(names))
        report = Report(
            report.facts, "groups", [lines_of(context, loaded, names, by_group)], len(names)
        )
    context.deliver(report, solution_summary(solution), files)


@_with_example("explain radios.csv --points channels.csv")
@command
def explain(
    context: CommandContext, general: General = False, time_limit: TimeLimit = None
) -> None:
    """Say for each range or node whether it is chosen, what blocks it, and what it would cost."""
    prepare_search(context, time_limit, is_wanted=general)
    loaded = context.load()
    reasons = cm.explain(loaded.graph, general=general, time_limit=time_limit)
    solution = unwrap(reasons).solution
    context.check_other_reading(loaded, _edges_of(solution))
    rows = counted(len(reasons), noun_for(loaded.graph, "row"))
    with_cause = context.reading.options.carry is not None
    summary = f"{rows} explained. {solution_summary(solution)}"
    context.deliver(reports.explanation_report(loaded, reasons, with_cause=with_cause), summary)


@_with_example("cover radios.csv --points channels.csv --plot proof.png")
@command
def cover(
    context: CommandContext,
    certificate: CertificateFile = None,
    plot: PlotFile = None,
    window: Window = None,
    edges: Annotated[
        bool, typer.Option("--edges", help="List single pairs instead of intervals of them.")
    ] = False,
    general: General = False,
    time_limit: TimeLimit = None,
    standalone: Standalone = False,
) -> None:
    """List the proof that an answer is optimal: groups of pairs that all interfere."""
    prepare_search(context, time_limit, is_wanted=general)
    file = ProofFile(certificate, standalone)
    picture, loaded = Picture(context, plot, window), file.load(context, plot, totals=False)
    if general:  # only the cliques are listed, so no proof by cases is sought
        parts = decompose(loaded.graph.simplest(), general=True)
        solution = checked(solve_parts(parts, Deadline(time_limit), with_cover=True, prove=True))
    else:
        with picture.or_obstruction(loaded.graph):
            solution = checked(solve_convex(loaded.graph))
    proof = solution.cover
    assert proof is not None
    if isinstance(proof, cm.CliqueCover):
        report = reports.cliques_report(loaded, proof, solution.status)
    else:
        report = reports.cover_report(loaded, proof, edges=edges)
    files = file.files(solution) | picture.files(loaded.graph, proof)
    context.deliver(report, cover_summary(solution), files)


@_with_example("schedule radios.csv --points channels.csv --each row")
@command
def schedule(  # noqa: PLR0913
    context: CommandContext,
    certificate: CertificateFile = None,
    plot: PlotFile = None,
    window: Window = None,
    each: Annotated[
        Literal["pair", "row"], typer.Option(help="Schedule every pair, or one pair of each range.")
    ] = "pair",
    general: General = False,
    time_limit: TimeLimit = None,
    demand: Demand = None,
    most: Most = None,
    totals: Totals = False,
    prove: Annotated[
        bool,
        typer.Option(
            "--prove",
            help="Search for a proof if the schedule is not yet certified.",
            rich_help_panel=SEARCH,
        ),
    ] = False,
    standalone: Standalone = False,
) -> None:
    """Split all pairs into the fewest rounds, so that no two in one round interfere."""
    prepare_search(context, time_limit, is_wanted=general or prove)
    context.take_demands(demand)
    context.most = most
    proof = ProofFile(certificate, standalone)
    picture, loaded = Picture(context, plot, window), proof.load(context, plot, totals=totals)
    request = ScheduleRequest.from_arguments(each, most, time_limit if general else None, general)
    if totals and proof.is_for_each_graph(loaded, prove=prove) and not plot:
        family = FamilyRequest(request, general, prove, time_limit, certificate is not None)
        deliver_each_proof(context, loaded, family, certificate, demand and "weight")
        return
    proof.warn_of_union(context, loaded, totals=totals)
    files: dict[str, Iterable[bytes]] = {}
    with picture.or_obstruction(loaded.graph):
        if totals:
            tally = Tally(context, loaded, scheduling(request, demand and "weight", prove=prove))
        if certificate or plot or not totals:
            found = find_schedule(
                graph_to_schedule(loaded.graph, each, demand and "weight"), request
            )
            if prove:
                found = with_search_proof(
                    found, request.deadline if general else Deadline(time_limit)
                )
            rounds = wrap(cm.Schedule, found)
            files = proof.files(rounds) | picture.files(loaded.graph, rounds)
    if totals:
        tally.deliver(files)
        return
    colouring = unwrap(rounds).colouring
    context.check_other_reading(loaded, Edges(colouring.rows, colouring.columns), colouring.colours)
    report = reports.schedule_report(loaded, rounds, general=general)
    if each == "row" and report.left_out and len(names := report.left_out()["row"]):
        shown = join_names([*map(repr, names.head(12))], 12, of=len(names))
        context.console.warn(
            f"{counted(len(names), 'row')} can have no turn, because no pair is allowed: {shown}"
        )
    context.deliver(report, schedule_summary(rounds, report.lines, each), files)


@_with_example("order edges.csv")
@command
def order(
    context: CommandContext,
    plot: PlotFile = None,
    window: Window = None,
    circular: Annotated[bool, typer.Option("--circular", help="Let rows wrap around.")] = False,
) -> None:
    """List the columns in an order that makes every row consecutive."""
    picture, loaded = Picture(context, plot, window), context.load(plot)
    with picture.or_obstruction(loaded.graph):
        graph, columns = ordered_columns(loaded.graph, circular=circular)
    order = "a circular order" if circular else "an order"
    summary = f"{counted(len(columns), 'column')}, in {order} that makes every row consecutive."
    report = reports.order_report(loaded.with_graph(graph), columns, circular=circular)
    context.deliver(report, summary, picture.files(loaded.graph, None))


@_with_example("verify radios.csv plan.csv --points channels.csv")
@command
def verify(
    context: CommandContext,
    certificate: Annotated[
        str | None,
        typer.Argument(
            metavar="[PLAN]",
            help="A saved proof, or a table of pairs. Leave it out if INPUT is a standalone proof.",
        ),
    ] = None,
    demand: Demand = None,
    most: Most = None,
) -> None:
    """Check a certificate or a plan. Give the same flags as when it was made."""
    if certificate is None:
        verify_alone(context, has_question=demand is not None or most is not None)
        return
    context.take_demands(demand)
    context.most = most
    context.options = replace(context.options, offers_alternatives=False)
    loaded, source = context.load(also_read=certificate), open_source(certificate).whole()
    if is_standalone(source):
        verify_standalone(context, source, loaded, checked_cap(most))
    elif is_certificate(source):
        verify_certificate(context, loaded, source, checked_cap(most))
    else:
        verify_plan(context, loaded, source, checked_cap(most))


def _edges_of(solution: cm.Solution) -> Edges:
    chosen = unwrap(solution.matching).chosen
    return Edges(chosen.rows, chosen.columns)
