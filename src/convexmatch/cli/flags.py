"""The flags, help pages and exit codes that all commands share."""

import copy
import dataclasses
import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

import typer
from typer.core import TyperCommand, TyperGroup

from convexmatch.cli.console import Console, say
from convexmatch.cli.context import CommandContext
from convexmatch.cli.process_limits import address_limit
from convexmatch.errors import CertificateError, InputError, NotConvexError, lines_of, spells_flags
from convexmatch.io.options import Options
from convexmatch.io.output.destination import Format
from convexmatch.runtime import messages
from convexmatch.runtime.deadline import gentle_interruption
from convexmatch.runtime.messages import use_handler

NO, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141
SEARCH, OUTPUT = "Search and proof", "Output"  # panels of the help
# These lead the help, in this order, followed by the command's other flags that have no panel.
_COMMON = ("points", "output", "plot", "weight", "guard", "pin", "ban", "general")
_INPUT = Annotated[
    str,
    typer.Argument(
        metavar="INPUT",
        help=(
            "A table of ranges (name, low, high), a list of edges, or a graph file. It may be "
            "CSV, Excel, BED and more, or - for standard input."
        ),
    ),
]
_QUIET = Annotated[
    bool,
    typer.Option(
        "--quiet", help="Print no summary, but only warnings and errors.", rich_help_panel=OUTPUT
    ),
]
_OUTPUT = Annotated[
    str | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the result here. The extension chooses the format.",
    ),
]
_ALL_COLUMNS = Annotated[
    bool,
    typer.Option(
        "--all-columns",
        help="Copy the input's other columns to the result.",
        rich_help_panel=OUTPUT,
    ),
]
General = Annotated[
    bool,
    typer.Option("--general", help="Allow any network. This uses a search, which may be slow."),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS", help="Stop the search after this long.", rich_help_panel=SEARCH
    ),
]


def _option(name: str, hint: Any, **settings: Any) -> Any:
    """Make a Typer option. A choice of more than two words is listed in the help text."""
    words = [
        word
        for choice in get_args(hint)
        if get_origin(choice) is Literal
        for word in get_args(choice)
    ]
    if len(words) > 2:
        settings |= {"metavar": "WORD", "help": f"{settings['help']} One of: {', '.join(words)}."}
    return typer.Option(name, **settings)


_FORMAT = Annotated[
    Format | None,
    _option(
        "--format",
        Format | None,
        help="By default a short table on a terminal, else CSV.",
        rich_help_panel=OUTPUT,
    ),
]


def command(function: Callable[..., None], *, reads: bool = True) -> Callable[..., None]:
    """Make a command from a function whose first parameter is a CommandContext.

    The command gets the shared flags, and its errors become exit codes. If it `reads`, it also gets
    the input path and a flag for each field of Options.
    """
    hints = get_type_hints(function, include_extras=True)
    _context, *declared = inspect.signature(function).parameters.values()
    parameters = [_parameter(flag.name, hints[flag.name], flag.default) for flag in declared]
    parameters += [_parameter("output", _OUTPUT, None), _parameter("format", _FORMAT, None)]
    parameters.append(_parameter("quiet", _QUIET, False))
    reading_flags = []
    if reads:
        reading_flags = _reading_flags()
        all_columns = _parameter("all_columns", _ALL_COLUMNS, False)
        parameters = [_parameter("path", _INPUT), *parameters, all_columns, *reading_flags]
        leading = ("path", *_COMMON)
        parameters.sort(key=lambda flag: (*leading, flag.name).index(flag.name))

    @functools.wraps(function)
    def run(
        *,
        output: str | None,
        format: Format | None,
        path: str = "",
        all_columns: bool = False,
        quiet: bool = False,
        **given: Any,
    ) -> None:
        console = Console(is_quiet=quiet)
        options = Options(**{flag.name: _frozen(given.pop(flag.name)) for flag in reading_flags})
        if "general" in given:
            lacks_general = not (given["general"] or given.get("prove"))
            options = dataclasses.replace(options, lacks_general=lacks_general)
        if output == "-":
            output = None

        def work() -> None:
            function(CommandContext(console, path, options, output, format, all_columns), **given)

        if code := _exit_code(work, console):
            raise typer.Exit(code)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _frozen(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


def _parameter(name: str, hint: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=hint)


@functools.cache
def _reading_flags() -> list[inspect.Parameter]:
    hints = get_type_hints(Options)
    flags = []
    for field in dataclasses.fields(Options):
        if not field.metadata:
            continue
        hint, word = hints[field.name], field.name.replace("_", "-")
        if hint == tuple[str, ...] | None:  # Typer takes a flag that may be repeated as a list
            hint = list[str] | None
        spelling = f"--{word}/--no-{word}" if hint == bool | None else f"--{word}"
        panel = {"rich_help_panel": None} if field.name in _COMMON else {}
        option = _option(spelling, hint, **{**field.metadata, **panel})
        flags.append(_parameter(field.name, Annotated[hint, option], field.default))
    return flags


def _exit_code(work: Callable[[], None], console: Console) -> int:
    listening, spelling = messages.listener.set(console.progress), spells_flags.set(True)
    details: Sequence[str] = ()
    try:
        # Under a limit, the parent process forwards each Ctrl-C again.
        echo = 0 if address_limit() is None else 0.2
        with use_handler(console), gentle_interruption(echo) as stop:
            work()
        if not stop.requested:
            return 0
        code, message = INTERRUPTED, "Interrupted: that is the best answer so far."
    except CertificateError as error:
        code, message = NO, f"Rejected: {error}"
    except NotConvexError as error:
        code, message = NO, str(error)
    except InputError as error:
        problem, details = lines_of(error)
        code, message = BAD_INPUT, f"error: {problem}"
    except MemoryError:
        code, message = BAD_INPUT, "error: out of memory; split the input into independent parts"
    except BrokenPipeError:
        return PIPE_CLOSED
    except OSError as error:
        code, message = BAD_INPUT, f"error: the system refused: {error}"
    finally:
        spells_flags.reset(spelling)
        messages.listener.reset(listening)
        console.end_progress()
    console.say(message, details)
    return code


class _Tidy:
    def get_params(self, ctx: Any) -> Any:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = " "
        return parameters


class Command(_Tidy, TyperCommand):
    """A subcommand that warns when a repeated flag loses a value."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = list(args)  # parsing consumes the list
        rest = super().parse_args(ctx, args)
        for flag in self._flags_that_lose_a_value(ctx, given):
            say(f"warning: {flag} is given more than once, and only its last value is used")
        return rest

    def _flags_that_lose_a_value(self, ctx: Any, args: list[str]) -> list[str]:
        """Parse the arguments again as if every flag could be repeated, and compare the values."""
        parser, flags = self.make_parser(ctx), {}
        for parameter in self.get_params(ctx):
            if parameter.param_type_name == "option" and not parameter.multiple:
                repeatable: Any = copy.copy(parameter)
                repeatable.multiple = True
                repeatable.add_to_parser(parser, ctx)
                flags[repeatable.name] = parameter.opts[0]
        values, _, _ = parser.parse_args(args)
        return [flag for name, flag in flags.items() if len(set(values.get(name, ()))) > 1]


class Group(_Tidy, TyperGroup):
    """The list of commands."""


def prepare_search(context: CommandContext, time_limit: float | None, *, is_wanted: bool) -> None:
    """Warn if the time limit has no effect, or arrange a note if compiling delays it."""
    if time_limit is None:
        return
    if is_wanted:
        context.console.announces_compiling = True
    else:
        context.console.warn("--time-limit is for the search of --general, and has no effect here")
