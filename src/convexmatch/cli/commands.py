"""The subcommands. Each function's docstring is its help text."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

import convexmatch as cm
from convexmatch.api.verify import certificate_of
from convexmatch.cli.context import CommandContext
from convexmatch.cli.flags import Command, General, Group, TimeLimit, command, prepare_search
from convexmatch.cli.plot import Picture, PlotFile, Window
from convexmatch.cli.summaries import (
    cover_summary,
    schedule_summary,
    solution_summary,
)
from convexmatch.cli.totals import Tally, lines_of, scheduling, solving
from convexmatch.cli.verify import verify_certificate, verify_plan
from convexmatch.errors import counted, join_names
from convexmatch.graphs.arrays.answers import Edges
from convexmatch.graphs.describe import noun_for
from convexmatch.graphs.wrapper import unwrap, wrap
from convexmatch.io.certificate import encode, is_certificate
from convexmatch.io.loaded import LoadedInput
from convexmatch.io.output import reports
from convexmatch.io.output.reports import Report
from convexmatch.io.parsers.source import open_source
from convexmatch.runtime.messages import muted
from convexmatch.solver.colouring import (
    ScheduleRequest,
    checked_cap,
    find_schedule,
    graph_to_schedule,
)
from convexmatch.solver.decomposition import ordered_columns
from convexmatch.solver.matching import checked, solve_convex
from convexmatch.solver.per_group import matching_totals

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
    str | None, typer.Option(metavar="FILE", help="Save the proof, for 'convexmatch verify'.")
]
Demand = Annotated[
    str | None,
    typer.Option(metavar="COLUMN", help="The column that says how many rounds each pair needs."),
]
Most = Annotated[int | None, typer.Option(metavar="N", help="Allow at most N pairs in a round.")]
Totals = Annotated[
    bool, typer.Option("--totals", help="List one line for each group or graph, not for each pair.")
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
    """Choose or schedule pairs that do not interfere: ranges with points, or a network's edges."""


@_with_example("demo --plot demo.png")
@partial(command, reads=False)
def demo(context: CommandContext, plot: PlotFile = None) -> None:
    """Solve a small example of radios and channels."""
    examples, picture = Path(cm.__file__).with_name("examples"), Picture(context, plot)
    context.path = str(examples / "radios.csv")
    context.options = replace(context.options, points=str(examples / "channels.csv"))
    with muted():
        loaded = context.load(plot)
    context.console.say(
        "Each radio hears a band. Which radios can each have a channel, all at once,"
    )
    context.console.say("with no radio hearing another's channel?")
    solution = cm.solve(loaded.graph)
    files = picture.files(loaded.graph, solution)
    context.deliver(reports.solution_report(loaded, solution), solution_summary(solution), files)
    context.console.say("On your own files, with the columns name,low,high and name,point:")
    context.console.say("  convexmatch solve radios.csv --points channels.csv")
    context.console.say(f"The example's two files are in {examples}")


@_with_example("solve radios.csv --points channels.csv -o pairs.xlsx")
@command
def solve(
    context: CommandContext,
    certificate: CertificateFile = None,
    plot: PlotFile = None,
    window: Window = None,
    general: General = False,
    time_limit: TimeLimit = None,
    prove: Annotated[
        bool, typer.Option("--prove", help="Look for a proof even if the graph is not convex.")
    ] = False,
    totals: Totals = False,
) -> None:
    """Choose the most pairs, or the heaviest, that do not interfere."""
    prepare_search(context, time_limit, is_wanted=general or prove)
    picture, loaded = Picture(context, plot, window), context.load(certificate, plot, totals=totals)
    _warn_of_union(context, loaded, certificate if totals else None)
    if totals and loaded.graph.graph_starts is not None and not (certificate or plot):
        Tally(context, loaded, solving(time_limit, general=general, prove=prove)).deliver()
        return
    with picture.or_obstruction(loaded.graph):
        solution = cm.solve(loaded.graph, general=general, time_limit=time_limit, prove=prove)
    files = _certificate(certificate, solution) | picture.files(loaded.graph, solution)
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
    """List every row: whether it is chosen, who blocks it, and what having it would cost."""
    prepare_search(context, time_limit, is_wanted=general)
    loaded = context.load()
    reasons = cm.explain(loaded.graph, general=general, time_limit=time_limit)
    solution = unwrap(reasons).solution
    context.check_other_reading(loaded, _edges_of(solution))
    rows = counted(len(reasons), noun_for(loaded.graph, "row"))
    summary = f"{rows} explained. {solution_summary(solution)}"
    context.deliver(reports.explanation_report(loaded, reasons), summary)


@_with_example("cover radios.csv --points channels.csv --plot proof.png")
@command
def cover(
    context: CommandContext,
    certificate: CertificateFile = None,
    plot: PlotFile = None,
    window: Window = None,
    edges: Annotated[
        bool, typer.Option("--edges", help="List single pairs, not stretches of them.")
    ] = False,
    general: General = False,
    time_limit: TimeLimit = None,
) -> None:
    """List the chains, or with --general the cliques, that prove a matching optimal."""
    prepare_search(context, time_limit, is_wanted=general)
    picture, loaded = Picture(context, plot, window), context.load(certificate, plot)
    if general:
        solution = cm.solve(loaded.graph, general=True, time_limit=time_limit, prove=True)
    else:
        with picture.or_obstruction(loaded.graph):
            solution = checked(solve_convex(loaded.graph))
    proof = solution.cover
    assert proof is not None
    if isinstance(proof, cm.CliqueCover):
        report = reports.cliques_report(loaded, proof, solution.status)
    else:
        report = reports.cover_report(loaded, proof, edges=edges)
    files = _certificate(certificate, solution) | picture.files(loaded.graph, proof)
    context.deliver(report, cover_summary(solution), files)


@_with_example("schedule radios.csv --points channels.csv --each row")
@command
def schedule(  # noqa: PLR0913
    context: CommandContext,
    certificate: CertificateFile = None,
    plot: PlotFile = None,
    window: Window = None,
    each: Annotated[
        Literal["pair", "row"], typer.Option(help="Give each pair a turn, or each row just one.")
    ] = "pair",
    general: General = False,
    time_limit: TimeLimit = None,
    demand: Demand = None,
    most: Most = None,
    totals: Totals = False,
) -> None:
    """Give every pair, or every row, a turn in one of the fewest rounds."""
    prepare_search(context, time_limit, is_wanted=general)
    context.take_demands(demand)
    picture, loaded = Picture(context, plot, window), context.load(certificate, plot, totals=totals)
    _warn_of_union(context, loaded, certificate if totals else None)
    request = ScheduleRequest.from_arguments(each, most, time_limit if general else None, general)
    files: dict[str, Iterable[bytes]] = {}
    with picture.or_obstruction(loaded.graph):
        if totals:
            tally = Tally(context, loaded, scheduling(request, demand and "weight"))
        if certificate or plot or not totals:
            graph = graph_to_schedule(loaded.graph, each, demand and "weight")
            rounds = wrap(cm.Schedule, find_schedule(graph, request))
            files = _certificate(certificate, rounds) | picture.files(loaded.graph, rounds)
    if totals:
        tally.deliver(files)
        return
    colouring = unwrap(rounds).colouring
    context.check_other_reading(loaded, Edges(colouring.rows, colouring.columns), colouring.colours)
    report = reports.schedule_report(loaded, rounds, general=general)
    if each == "row" and report.left_out and len(names := report.left_out()["row"]):
        shown = join_names([*map(repr, names.head(12))], 12, of=len(names))
        context.console.warn(
            f"{counted(len(names), 'row')} can have no turn, having no usable pair: {shown}"
        )
    context.deliver(report, schedule_summary(rounds, report.lines, each), files)


@_with_example("order edges.csv")
@command
def order(
    context: CommandContext,
    plot: PlotFile = None,
    window: Window = None,
    circular: Annotated[bool, typer.Option("--circular", help="Let rows wrap round.")] = False,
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
        str, typer.Argument(metavar="PLAN", help="A saved proof, or a table of pairs.")
    ],
    demand: Demand = None,
    most: Most = None,
) -> None:
    """Check a certificate, or a plan of your own, against the input read with the same flags."""
    context.take_demands(demand)
    context.options = replace(context.options, offers_alternatives=False)
    loaded, source = context.load(also_read=certificate), open_source(certificate)
    if is_certificate(source):
        verify_certificate(context, loaded, source, checked_cap(most))
    else:
        verify_plan(context, loaded, source, checked_cap(most))


def _edges_of(solution: cm.Solution) -> Edges:
    chosen = unwrap(solution.matching).chosen
    return Edges(chosen.rows, chosen.columns)


def _warn_of_union(context: CommandContext, loaded: LoadedInput, certificate: str | None) -> None:
    """Warn that a certificate which is written beside --totals is not about the single groups."""
    if certificate is not None and (count := len(loaded.groups_of_rows()[1])) > 1:
        context.console.warn(
            f"{certificate} is about the union of the {count:,} groups, as one graph; it does not "
            "hold the lines of --totals. To prove one group's line, run that group alone"
        )


def _certificate(path: str | None, result: cm.Solution | cm.Schedule) -> dict[str, Iterable[bytes]]:
    if path is None:
        return {}
    return {path: encode(certificate_of(result))}
