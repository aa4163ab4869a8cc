"""The flags of a search."""

from typing import Annotated

import typer

from convexmatch.cli.job import Job

General = Annotated[
    bool, typer.Option("--general", help="Search any graph, also one that is not convex.")
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Stop the search after this long.")
]


def prepare_search(job: Job, time_limit: float | None, *, is_wanted: bool) -> None:
    """Say at once if the time limit has no effect, and later if compiling holds it up."""
    if time_limit is None:
        return
    if is_wanted:
        job.console.announces_compiling = True
    else:
        job.console.warn("--time-limit is for the search of --general, and has no effect here")
