"""One run of a command: its input, and where its results go."""

import dataclasses
import sys
from collections.abc import Iterable, Iterator
from typing import Literal

from convexmatch.cli.console import Console
from convexmatch.errors import InputError
from convexmatch.files.inputs.base import Loaded
from convexmatch.files.inputs.choice import load
from convexmatch.files.options import Options
from convexmatch.files.outputs import text
from convexmatch.files.outputs.reports import Report
from convexmatch.files.outputs.saving import check_outputs, save_all
from convexmatch.runtime.memory import format_size

Format = Literal["table", "csv", "json"]
_HUGE = 10_000_000  # lines
_NOT_WRITTEN = (".xlsx", ".xls", ".parquet", ".gz", ".tsv", ".bed", ".png", ".svg", ".pdf")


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
            return text.as_json(report, terminal=terminal)
        if self.format == "table" or (self.format is None and terminal):
            return text.as_table(report, short=self.format is None)
        return text.as_csv(report, terminal=terminal)
