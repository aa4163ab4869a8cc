"""One run of a command: its input, and where its results go."""

import dataclasses
import sys
from collections.abc import Iterable
from typing import Literal

from convexmatch.cli.console import Console
from convexmatch.cli.record import record_of, rules_in_words, verify_command
from convexmatch.errors import InputError
from convexmatch.graphs.arrays.answers import Edges
from convexmatch.io.loaded import LoadedInput
from convexmatch.io.options import Options
from convexmatch.io.origin import Reading
from convexmatch.io.output.destination import Format, Target, check_outputs, save_all
from convexmatch.io.output.reports import Report
from convexmatch.io.shared_names import invalid_as_one_graph
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.memory import format_size

_HUGE = 10_000_000  # warn before writing more lines than this


@dataclasses.dataclass
class CommandContext:
    """The paths, options and console of one run of a command."""

    console: Console
    path: str
    options: Options
    output: str | None
    format: Format | None
    all_columns: bool = False
    notes: list[str] = dataclasses.field(default_factory=list)  # the summaries of what was read
    reading: Reading = dataclasses.field(init=False)  # set by `load`
    most: int | None = None  # the cap on the pairs in a round
    loaded: LoadedInput | None = None
    caveat: str = ""  # the end of the summary, if the answer is invalid under another reading

    def __post_init__(self) -> None:
        if self.output is None and sys.stdout is None:
            raise InputError("standard output is closed; name a file for the result with -o")

    def take_demands(self, column: str | None) -> None:
        """Read this column in place of the weights."""
        if column is not None and self.options.weight is not None:
            self.console.warn("--weight is overridden by --demand, and has no effect here")
        self.options = self.options.for_demands(column)

    def load(
        self,
        *outputs: str | None,
        also_read: str | None = None,
        totals: bool = False,
        streams_outputs: bool = False,
    ) -> LoadedInput:
        """Check that the result and `outputs` can be written, and then read the input.

        If only `totals` are wanted, the input may be read as a stream, provided that no other file
        is read, and that any `outputs` can be written as a stream too.
        """
        target = Target.of(self.output, self.format)
        if "-" in outputs:
            raise InputError("standard output carries the result; give the other outputs names")
        options = self.options
        named = [self.path, options.points, options.legs, also_read]
        named += [*(options.pin or ()), *(options.ban or ()), *(options.near or ())]
        named += options.conflicts or ()
        inputs = [path for path in named if path is not None]
        if inputs.count("-") > 1:
            raise InputError("only one file can be standard input; save the others to files")
        check_outputs([path for path in (self.output, *outputs) if path is not None], inputs)
        carry, is_bed = self._carry(target.format), target.format == "bed"
        streams = totals and len(inputs) == 1 and (streams_outputs or not any(outputs))
        options = dataclasses.replace(options, carry=carry, copies_lines=is_bed, streams=streams)
        self.reading = Reading(self.path, options)
        loaded = self.loaded = self.reading.load()
        if totals and options.conflicts and len(loaded.groups_of_rows()[1]) > 1:
            raise InputError(
                "--totals takes each group alone, and --conflicts may join them; drop one"
            )
        self.notes += loaded.read_summaries
        return loaded

    def _carry(self, form: str | None) -> Literal["text", "typed"] | None:
        if not self.all_columns and form != "xlsx":
            return None
        return "typed" if form in ("xlsx", "parquet", "json", "jsonl") else "text"

    def check_other_reading(
        self, loaded: LoadedInput, pairs: Edges, rounds: Array | None = None
    ) -> None:
        """Prepare a caveat if the answer is invalid once shared names are taken as single nodes."""
        self.caveat = invalid_as_one_graph(loaded, pairs, rounds)

    def deliver(
        self, report: Report, summary: str, files: dict[str, Iterable[bytes]] | None = None
    ) -> None:
        """Write the result and any other files, and then print the summary."""
        if report.lines > _HUGE and (self.output or self.format or not sys.stdout.isatty()):
            size = format_size(40 * report.lines)
            self.console.warn(f"writing up to {report.lines:,} lines, roughly {size}")
        summary = self.qualified(report, summary)
        target, notes = Target.of(self.output, self.format), [summary, *self.notes]
        if self.output is not None and self.loaded is not None:
            is_plan = report.key == "pairs"
            command = verify_command(self.path, self.output, self.options, self.most)
            record = record_of(self.loaded, self._rules, command if is_plan else None)
            report = dataclasses.replace(report, record=record)
        if self.output is not None:
            save_all({self.output: target.render(report, notes)} | (files or {}))
        else:
            save_all(files or {})
            if terminal := sys.stdout.isatty():
                self.console.end_progress()
            for chunk in target.render(report, notes, terminal=terminal):
                _print(chunk)
        self.console.end_progress()
        if summary:
            self.console.inform(summary)

    @property
    def _rules(self) -> str:
        return rules_in_words(self.loaded, self.options, self.most) if self.loaded else ""

    def qualified(self, report: Report, summary: str) -> str:
        """Return the summary with its rules, and a reminder if the input had another reading."""
        if summary and self._rules:
            summary += f" Rules: {self._rules}."
        if not summary or not self.console.saw_ambiguity:
            return summary
        subject = "proof" if report.facts.get("status") == "certified" else "answer"
        return f"{summary} The {subject} is for this reading of the input.{self.caveat}"


def _print(chunk: bytes) -> None:
    try:
        sys.stdout.buffer.write(chunk)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        problem = f"cannot write the result: {error.strerror or error}"
        raise InputError(f"{problem}; name a file for it with -o") from None
