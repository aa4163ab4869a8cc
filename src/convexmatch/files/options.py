"""How to read an input. Each field is a flag of every command."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self

from convexmatch.errors import InputError
from convexmatch.runtime.messages import doubt

Kind = Literal["ranges", "bed", "edges", "graph", "matrix"]

_TABLE, _RANGES, _POINTS, _EDGES = "Input", "Ranges", "Points", "Edge lists"
_PLAN = "Pins, bans and distance"
_TEXT = "How the file is written"
_PARTICULARS = re.compile(r"'[^']*'|\"[^\"]*\"|\d+")
_MOST_ALIKE = 3


def _flag(panel: str, text: str, metavar: str | None = None, default: Any = None) -> Any:
    return field(
        default=default, metadata={"help": text, "metavar": metavar, "rich_help_panel": panel}
    )


@dataclass(frozen=True)
class Options:
    """Everything is detected unless it is given here. A COLUMN is a name, or a number from 1."""

    kind: Kind | None = _flag(_TABLE, "What the input holds. Detected if not given.")
    weight: str | None = _flag(_TABLE, "The column of weights; for BED, 'score'.", "COLUMN")
    unweighted: bool = _flag(_TABLE, "Ignore all weights.", default=False)
    ignore: tuple[str, ...] | None = _flag(
        _TABLE, "Leave this column out. May be repeated.", "COLUMN"
    )
    where: tuple[str, ...] | None = _flag(
        _TABLE, "Keep only the rows with this value. May be repeated.", "COLUMN=VALUE"
    )
    strict: bool = _flag(_TABLE, "Stop at any doubt about how to read a file.", default=False)
    legs: str | None = _flag(
        _TABLE, "For columns on three lines that meet: which leg each is on.", "FILE"
    )
    pin: tuple[str, ...] | None = _flag(
        _PLAN,
        "Pairs that every answer must hold, such as an earlier result. May be repeated.",
        "FILE",
    )
    ban: tuple[str, ...] | None = _flag(
        _PLAN, "Pairs that no answer may hold. An empty cell means any. May be repeated.", "FILE"
    )
    near: tuple[str, ...] | None = _flag(
        _PLAN,
        "Nodes that interfere as neighbours do, though they have no edge. May be repeated.",
        "FILE",
    )
    distance: int | None = _flag(
        _PLAN, "Keep chosen pairs at least this many edges apart: 2 by default.", "K"
    )
    name: str | None = _flag(_RANGES, "The column of names.", "COLUMN")
    low: str | None = _flag(_RANGES, "The column of low ends.", "COLUMN")
    high: str | None = _flag(_RANGES, "The column of high ends.", "COLUMN")
    day: tuple[str, ...] | None = _flag(
        _RANGES, "The column of days for the times. Give it again for the high ends.", "COLUMN"
    )
    closed: Literal["both", "left", "right", "neither"] | None = _flag(
        _RANGES, "Which ends belong to a range: both by default, left for BED and durations."
    )
    period: str | None = _flag(_RANGES, "Ranges wrap round after this: 360, 24:00 or 7d.", "P")
    guard: str | None = _flag(
        _RANGES, "Keep this much clear on both sides of a chosen range: 0.2, 200kHz, 0:15.", "D"
    )
    by: tuple[str, ...] | None = _flag(
        _RANGES, "One graph for each value in this column.", "COLUMN"
    )
    skip_blank: bool = _flag(
        _RANGES, "Leave out rows that lack an end, and say how many.", default=False
    )
    points: str | None = _flag(
        _POINTS, "The table of points. Without it, every integer is a point.", "FILE"
    )
    point: str | None = _flag(_POINTS, "The column of positions.", "COLUMN")
    point_name: str | None = _flag(_POINTS, "The column of names.", "COLUMN")
    point_weight: str | None = _flag(_POINTS, "The column of weights.", "COLUMN")
    point_sheet: str | None = _flag(_POINTS, "The points' sheet in an Excel workbook.", "NAME")
    row: str | None = _flag(_EDGES, "The column of each edge's first end.", "COLUMN")
    column: str | None = _flag(_EDGES, "The column of each edge's second end.", "COLUMN")
    directed: bool = _flag(_EDGES, "Take each direction as a pair of its own.", default=False)
    key: str | None = _flag(_EDGES, "Where the network is in JSON, such as graph.edges.", "PATH")

    header: bool | None = _flag(_TEXT, "Whether the input's first row names its columns.")
    delimiter: str | None = _flag(_TEXT, "A character, 'tab' or 'space'.", "TEXT")
    encoding: str | None = _flag(_TEXT, "For text that is not Unicode, such as cp1251.", "NAME")
    decimal: Literal["point", "comma"] | None = _flag(_TEXT, "The decimal mark.")
    dates: Literal["dmy", "mdy", "ymd"] | None = _flag(_TEXT, "The order of day, month and year.")
    sheet: str | None = _flag(_TEXT, "The input's sheet in an Excel workbook.", "NAME")
    sheet_flag: str = "--sheet"  # what chooses the sheet of the file that is being read
    titled: bool = True  # lines above the rows may be a title
    has_demands: bool = False  # `weight` came from --demand
    join_days: bool = True  # a column of days may be taken to belong to the times
    compact_dates: bool = True  # 20240131 under a date's header is a date
    carry: Literal["text", "typed"] | None = None  # how the other columns join the result
    copies_lines: bool = False  # the result is BED, which has the input's lines as they came
    streams: bool = False  # a file of many graphs may come in blocks

    def for_demands(self, column: str | None) -> Self:
        """The options that read a column as the weights, which are then demands."""
        if column is None:
            return self
        return replace(self, weight=column, unweighted=False, has_demands=True)

    @property
    def weight_flag(self) -> str:
        """What chose the column of weights."""
        return "--demand" if self.has_demands else "--weight"

    @property
    def names_layout(self) -> bool:
        """Whether the user has said how a table is laid out, so that no format is guessed."""
        said = (self.kind, self.low, self.high, self.row, self.column)
        return self.header is False or any(flag is not None for flag in said)

    def doubt(self, message: str) -> None:
        """Say that a file may mean something other than what was read."""
        doubt(message, strict=self.strict)

    def doubt_each(self, messages: Iterable[str], source: str = "") -> None:
        """Raise several doubts. Many that differ only in names and numbers are one line."""
        by_form = defaultdict(list)
        for message in messages:
            by_form[_PARTICULARS.sub("", message)].append(
                f"{source}: {message}" if source else message
            )
        for alike in by_form.values():
            if len(alike) > _MOST_ALIKE:
                alike = [f"{alike[0]}. Others are like this one"]
            for message in alike:
                self.doubt(message)

    @property
    def conditions(self) -> dict[str, list[str]]:
        """For each column that --where names, the values that it may have."""
        values: dict[str, list[str]] = {}
        for condition in self.where or []:
            column, equals, value = condition.partition("=")
            if not equals or not column.strip():
                raise InputError(f"--where {condition!r} is not like COLUMN=VALUE; correct it")
            values.setdefault(column.strip(), []).append(value.strip())
        return values

    @property
    def flags_of_ranges(self) -> list[str]:
        """The flags that were given and make sense only for ranges."""
        return [
            "--" + flag.name.replace("_", "-")
            for flag in fields(self)
            if flag.metadata.get("rich_help_panel") in (_RANGES, _POINTS)
            and getattr(self, flag.name)
        ]

    @property
    def named_columns(self) -> list[str]:
        """The columns that flags name, in the input or in the points."""
        single = [self.name, self.low, self.high, self.weight, self.row, self.column]
        single += [self.point, self.point_name, self.point_weight]
        several = [*(self.by or []), *(self.day or []), *self.conditions]
        return [*filter(None, single), *several]
