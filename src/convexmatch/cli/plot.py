"""The flags --plot and --window."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated

import typer

from convexmatch.cli.context import CommandContext
from convexmatch.cli.flags import OUTPUT
from convexmatch.errors import InputError, NotConvexError
from convexmatch.graphs.base import GraphData
from convexmatch.io.output.destination import save_all
from convexmatch.io.table.values import flag_table, read_column
from convexmatch.plotting import figures

PlotFile = Annotated[
    str | None, typer.Option(metavar="FILE", help="Draw the result as .png, .svg or .pdf.")
]
Window = Annotated[
    tuple[str, str] | None,
    typer.Option(metavar="LOW HIGH", help="Zoom --plot to this interval.", rich_help_panel=OUTPUT),
]


@dataclass(frozen=True)
class Picture:
    """The picture that a command was asked for, if any."""

    context: CommandContext
    path: str | None
    window: tuple[str, str] | None = None

    def __post_init__(self) -> None:
        if self.path is None and self.window:
            raise InputError("--window zooms a picture; give --plot FILE too")
        if self.path is not None:
            if self._format not in figures.FORMATS:
                raise InputError(f"cannot draw {self.path}: name a .png, .svg or .pdf file")
            figures.require_matplotlib()

    @property
    def _format(self) -> str:
        return (self.path or "").rpartition(".")[2].lower()

    def files(self, graph: GraphData, result: figures.Result | None) -> dict[str, Iterable[bytes]]:
        """Return the picture's bytes by file name, or nothing if no picture was asked for."""
        if self.path is None:
            return {}
        window = None
        if self.window:
            window = read_column(flag_table("--window", self.window), self.context.options, 0).array
        picture = figures.picture(graph, result, window, self._format)
        return {self.path: [picture]}

    @contextlib.contextmanager
    def or_obstruction(self, graph: GraphData) -> Iterator[None]:
        """If the graph turns out to have no convex order, draw the obstruction instead."""
        try:
            yield
        except NotConvexError as error:
            save_all(self.files(graph, error))
            raise
