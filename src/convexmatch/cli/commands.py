"""The commands."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import polars as pl
import typer

import convexmatch as cm
from convexmatch.api.ordering import ordered_columns
from convexmatch.api.solving import checked, solve_convex
from convexmatch.cli.job import Job
from convexmatch.cli.picture import Picture, PlotFile, Window
from convexmatch.cli.wrapper import command
from convexmatch.files.certificates import proofs
from convexmatch.files.certificates.json_file import encode, read_certificate
from convexmatch.files.outputs import reports
from convexmatch.graphs.faces import record_of
from convexmatch.runtime.text import counted

app = typer.Typer(
    name="convexmatch",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

CertificateFile = Annotated[
    str | None, typer.Option(metavar="FILE", help="Save the proof, for 'convexmatch verify'.")
]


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
    """Pair ranges with points so that no chosen range covers another pair's point."""


@app.command()
@partial(command, reads=False)
def demo(job: Job, plot: PlotFile = None) -> None:
    """Solve a small example of radios and channels."""
    examples, picture = Path(cm.__file__).with_name("examples"), Picture(job, plot)
    job.path = str(examples / "radios.csv")
    job.options = replace(job.options.silent(), points=str(examples / "channels.csv"))
    loaded = job.load(plot)
    job.console.say("Each radio hears a band. Which radios can each have a channel, all at once,")
    job.console.say("with no radio hearing another's channel?")
    solution = cm.solve(loaded.graph)
    files = picture.files(loaded.graph, solution)
    job.deliver(reports.solution_report(loaded, solution), _summary(solution), files)
    job.console.say("On your own files, with the columns name,low,high and name,point:")
    job.console.say("  convexmatch solve radios.csv --points channels.csv")
    job.console.say(f"The example's two files are in {examples}")


@app.command()
@command
def solve(
    job: Job,
    certificate: CertificateFile = None,
    plot: PlotFile = None,
    window: Window = None,
    general: Annotated[
        bool, typer.Option("--general", help="Search any graph, also one that is not convex.")
    ] = False,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop --general after this long.")
    ] = None,
) -> None:
    """Choose the most pairs, or the heaviest, that do not interfere."""
    picture, loaded = Picture(job, plot, window), job.load(certificate, plot)
    with picture.or_obstruction(loaded.graph):
        solution = cm.solve(loaded.graph, general=general, time_limit=time_limit)
    files = _certificate(certificate, solution) | picture.files(loaded.graph, solution)
    job.deliver(reports.solution_report(loaded, solution), _summary(solution), files)


@app.command()
@command
def cover(
    job: Job,
    certificate: CertificateFile = None,
    plot: PlotFile = None,
    window: Window = None,
    edges: Annotated[bool, typer.Option("--edges", help="List pairs, not pieces.")] = False,
) -> None:
    """List the chains that prove a matching optimal."""
    picture, loaded = Picture(job, plot, window), job.load(certificate, plot)
    with picture.or_obstruction(loaded.graph):
        solution = checked(loaded.graph, solve_convex(loaded.graph))
    chains = solution.cover
    assert chains is not None
    summary = (
        f"{counted(len(chains), 'chain')} of total weight {chains.weight}, "
        "certified minimum: checked against a matching of equal weight."
    )
    files = _certificate(certificate, solution) | picture.files(loaded.graph, chains)
    job.deliver(reports.cover_report(loaded, chains, edges=edges), summary, files)


@app.command()
@command
def schedule(
    job: Job, certificate: CertificateFile = None, plot: PlotFile = None, window: Window = None
) -> None:
    """Put every pair in one of the fewest rounds, with no interference within a round."""
    picture, loaded = Picture(job, plot, window), job.load(certificate, plot)
    with picture.or_obstruction(loaded.graph):
        rounds = cm.schedule(loaded.graph)
    report = reports.schedule_report(loaded, rounds)
    summary = (
        f"{counted(len(rounds), 'round')} for {counted(report.lines, 'pair')}, "
        "certified fewest: checked against as many pairs that all interfere."
    )
    files = _certificate(certificate, rounds) | picture.files(loaded.graph, rounds)
    job.deliver(report, summary, files)


@app.command()
@command
def order(
    job: Job,
    plot: PlotFile = None,
    window: Window = None,
    circular: Annotated[bool, typer.Option("--circular", help="Let rows wrap round.")] = False,
) -> None:
    """List the columns in an order that makes every row consecutive."""
    picture, loaded = Picture(job, plot, window), job.load(plot)
    with picture.or_obstruction(loaded.graph):
        columns = ordered_columns(loaded.graph, circular=circular)[1]
    order = "a circular order" if circular else "an order"
    summary = f"{counted(len(columns), 'column')}, in {order} that makes every row consecutive."
    report = reports.order_report(loaded, columns, circular=circular)
    job.deliver(report, summary, picture.files(loaded.graph, None))


@app.command()
@command
def verify(
    job: Job,
    certificate: Annotated[str, typer.Argument(metavar="CERTIFICATE", help="The saved proof.")],
) -> None:
    """Check a certificate against the input, read with the same flags, without solving."""
    loaded = job.load(also_read=certificate)
    try:
        verdict = proofs.check_certificate(loaded.graph, read_certificate(certificate))
    except cm.CertificateError as error:
        hint = "Is this the input it was written for, read with the same flags?"
        raise cm.CertificateError(f"{certificate}: {error}. {hint}") from None
    facts = {"status": "certified" if verdict.optimal else "feasible"} | verdict.facts
    shown = ", ".join(f"{name} {value}" for name, value in verdict.facts.items())
    proved = "it is optimal" if verdict.optimal else "it holds no proof of optimality"
    report = reports.Report(facts, None, [pl.DataFrame([facts])], 1)
    job.deliver(report, f"Verified: the answer is valid ({shown}), and {proved}.")


def _certificate(path: str | None, result: cm.Solution | cm.Schedule) -> dict[str, Iterable[bytes]]:
    if path is None:
        return {}
    if isinstance(result, cm.Schedule):
        return {path: encode(proofs.schedule_content(result))}
    return {path: encode(proofs.solution_content(result))}


def _summary(solution: cm.Solution) -> str:
    matching = solution.matching
    answer = counted(len(matching), "pair")
    if record_of(matching).graph.weighted:
        answer += f" of total weight {matching.weight}"
    if solution.status == "certified":
        return f"{answer}, certified optimal: checked against a chain cover of equal weight."
    if solution.status == "optimal":
        return f"{answer}, checked; optimal by an exact method, which gives no proof."
    return f"{answer}, checked but only feasible: the best may be as high as {solution.bound}."
