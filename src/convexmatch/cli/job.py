"""What all commands share: their flags, their input, their output and their exit codes."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Any, Literal, get_type_hints

import typer

from convexmatch.cli.console import Console
from convexmatch.errors import CertificateError, InputError, NotConvexError
from convexmatch.files import formats
from convexmatch.files.loaded import Loaded
from convexmatch.files.loading import load
from convexmatch.files.options import Options
from convexmatch.files.reports import Report
from convexmatch.files.saving import check_outputs, save_all
from convexmatch.runtime import progress
from convexmatch.runtime.memory import format_size

Format = Literal["table", "csv", "json"]
NO, BAD_INPUT, PIPE_CLOSED = 1, 2, 141
_HUGE = 10_000_000  # lines
_NOT_WRITTEN = (".xlsx", ".xls", ".parquet", ".gz", ".tsv", ".bed", ".png", ".svg", ".pdf")

_INPUT = Annotated[str, typer.Argument(metavar="INPUT", help="A file, or - for standard input.")]
_OUTPUT = Annotated[
    str | None, typer.Option("--output", "-o", metavar="FILE", help="Write the result here.")
]
_FORMAT = Annotated[
    Format | None,
    typer.Option("--format", help="By default a short table on a terminal, otherwise CSV."),
]


@dataclasses.dataclass
class Job:
    """One run of a command."""

    console: Console
    path: str
    options: Options
    output: str | None
    format: Format | None

    def load(self, *outputs: str | None, also_read: str | None = None) -> Loaded:
        """Read the input, once it is clear that the result and these files can be written."""
        if self.output and not self.format and self.output.lower().endswith(_NOT_WRITTEN):
            raise InputError(f"cannot write {self.output}: results are .csv or .json files")
        if "-" in outputs:
            raise InputError("standard output carries the result; give the other outputs names")
        inputs = [
            path
            for path in (self.path, self.options.points, self.options.legs, also_read)
            if path is not None
        ]
        if inputs.count("-") > 1:
            raise InputError("only one file can be standard input; save the others to files")
        check_outputs([path for path in (self.output, *outputs) if path is not None], inputs)
        return load(self.path, self.options)

    def deliver(
        self, report: Report, summary: str, files: dict[str, Iterable[bytes]] | None = None
    ) -> None:
        """Write the result and any other files, and then sum up."""
        if report.lines > _HUGE and (self.output or self.format or not sys.stdout.isatty()):
            size = format_size(40 * report.lines)
            self.console.warn(f"writing up to {report.lines:,} lines, roughly {size}")
        if self.output is not None:
            save_all({self.output: self._render(report, terminal=False)} | (files or {}))
        else:
            save_all(files or {})
            if terminal := sys.stdout.isatty():
                self.console.end_progress()
            sys.stdout.buffer.writelines(self._render(report, terminal=terminal))
            sys.stdout.buffer.flush()
        self.console.end_progress()
        self.console.say(summary)

    def _render(self, report: Report, *, terminal: bool) -> Iterator[bytes]:
        named_json = (self.output or "").lower().endswith(".json")
        if self.format == "json" or (self.format is None and named_json):
            return formats.as_json(report, terminal=terminal)
        if self.format == "table" or (self.format is None and terminal):
            return formats.as_table(report, short=self.format is None)
        return formats.as_csv(report, terminal=terminal)


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Give a function of a Job the shared flags, and turn its errors into exit codes.

    A function that takes `path` gets the input and the flags for reading it as well.
    """
    hints = get_type_hints(function, include_extras=True)
    own = [
        parameter.replace(annotation=hints[name], kind=parameter.KEYWORD_ONLY)
        for name, parameter in list(inspect.signature(function).parameters.items())[1:]
    ]
    reads = function.__name__ != "demo"
    flags = _reading_flags() if reads else []
    parameters = [_parameter("path", _INPUT)] * reads + own
    parameters += [_parameter("output", _OUTPUT, None), _parameter("format", _FORMAT, None), *flags]

    @functools.wraps(function)
    def run(*, output: str | None, format: Format | None, path: str = "", **given: Any) -> None:
        console = Console()
        options = Options(**{flag.name: given.pop(flag.name) for flag in flags}, warn=console.warn)
        job = Job(console, path, options, None if output == "-" else output, format)
        if code := _exit_code(lambda: function(job, **given), console):
            raise typer.Exit(code)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _parameter(name: str, hint: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=hint)


@functools.cache
def _reading_flags() -> list[inspect.Parameter]:
    hints = get_type_hints(Options)
    flags = []
    for field in dataclasses.fields(Options):
        if field.metadata:
            name = "--" + field.name.replace("_", "-")
            if hints[field.name] == bool | None:
                name += "/--no" + name[1:]
            option = typer.Option(name, **field.metadata)
            flags.append(
                _parameter(field.name, Annotated[hints[field.name], option], field.default)
            )
    return flags


def _exit_code(work: Callable[[], None], console: Console) -> int:
    listening = progress.listener.set(console.progress)
    try:
        work()
        return 0
    except CertificateError as error:
        code, message = NO, f"Rejected: {error}"
    except NotConvexError as error:
        code, message = NO, f"No: {error}"
    except InputError as error:
        code, message = BAD_INPUT, f"error: {error}"
    except MemoryError:
        code, message = BAD_INPUT, "error: out of memory; split the input into independent parts"
    except OSError as error:  # files report their own errors, so this is standard output
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python fails again as it exits
        if isinstance(error, BrokenPipeError):
            return PIPE_CLOSED
        code, message = BAD_INPUT, f"error: cannot write the result: {error.strerror}"
    finally:
        progress.listener.reset(listening)
        console.end_progress()
    console.say(message)
    return code
