"""The options for reading an input. Each is a flag of every command and an argument of `read`."""

import datetime
import numbers
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Protocol, Self, TypeAlias, TypedDict, get_args, get_type_hints

import numpy as np

from convexmatch.errors import InputError, Suggestion, option
from convexmatch.runtime.arrays import as_duration
from convexmatch.runtime.messages import Ambiguity, warn_ambiguous

Kind = Literal["ranges", "bed", "edges", "graph", "matrix"]
_TABLE, _RANGES, _POINTS, _EDGES = "Input", "Ranges", "Points", "Edge lists"
_PLAN = "Pins, bans and conflicts"
_TEXT = "How the file is written"
_PARTICULARS = re.compile(r"'[^']*'|\"[^\"]*\"|\d+")
_MAX_ALIKE = 3
Column: TypeAlias = str | int  # a name, or a number from 1
FilePath: TypeAlias = str | os.PathLike[str]
Length: TypeAlias = str | float | datetime.timedelta | np.timedelta64


def _flag(panel: str, text: str, metavar: str | None = None, default: Any = None) -> Any:
    return field(
        default=default, metadata={"help": text, "metavar": metavar, "rich_help_panel": panel}
    )


@dataclass(frozen=True)
class Options:
    """The reading options. Anything that is not given here is detected.

    The fields made by `_flag` are public, and the others are set internally.
    """

    kind: Kind | None = _flag(_TABLE, "What the input holds. Detected if not given.")
    weight: str | None = _flag(_TABLE, "The column of weights; for BED, 'score'.", "COLUMN")
    unweighted: bool = _flag(_TABLE, "Ignore all weights.", default=False)
    ignore: tuple[str, ...] | None = _flag(
        _TABLE, "Leave this column out. May be repeated.", "COLUMN"
    )
    where: tuple[str, ...] | None = _flag(
        _TABLE, "Keep only the rows with this value. May be repeated.", "COLUMN=VALUE"
    )
    strict: bool = _flag(
        _TABLE, "Stop instead of warning if a file is probably misread.", default=False
    )
    legs: str | None = _flag(
        _TABLE, "A table that places the columns on three lines that meet.", "FILE"
    )
    pin: tuple[str, ...] | None = _flag(
        _PLAN,
        "Pairs that must be chosen, such as an earlier result. May be repeated.",
        "FILE",
    )
    ban: tuple[str, ...] | None = _flag(
        _PLAN, "Pairs that must not be chosen. An empty cell means any. May be repeated.", "FILE"
    )
    pin_sheet: str | None = _flag(
        _PLAN, "The sheet of the pins, in the workbook of --pin or else in the input.", "NAME"
    )
    ban_sheet: str | None = _flag(
        _PLAN, "The sheet of the bans, in the workbook of --ban or else in the input.", "NAME"
    )
    near: tuple[str, ...] | None = _flag(
        _PLAN,
        "Nodes that interfere as neighbours do, though they have no edge. May be repeated.",
        "FILE",
    )
    conflicts: tuple[str, ...] | None = _flag(
        _PLAN,
        "Pairs of edges that must not be chosen together, in four columns. May be repeated.",
        "FILE",
    )
    distance: int | None = _flag(
        _PLAN,
        "Keep chosen pairs this many edges apart: 2 by default. At 1, only pairs that share a "
        "node interfere.",
        "K",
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
    period: str | None = _flag(_RANGES, "Positions wrap around after this: 360, 24:00 or 7d.", "P")
    guard: str | None = _flag(
        _RANGES, "Keep this much clear on both sides of a chosen range: 0.2, 200kHz, 0:15.", "D"
    )
    by: tuple[str, ...] | None = _flag(
        _RANGES, "Solve separately for each value in this column.", "COLUMN"
    )
    skip_blank: bool = _flag(
        _RANGES, "Leave out rows that lack an end, and say how many.", default=False
    )
    points: str | None = _flag(
        _POINTS,
        "The points (name, point), such as channels. Without it, every integer is a point.",
        "FILE",
    )
    point: str | None = _flag(_POINTS, "The column of positions.", "COLUMN")
    point_name: str | None = _flag(_POINTS, "The column of names.", "COLUMN")
    point_weight: str | None = _flag(_POINTS, "The column of weights.", "COLUMN")
    point_sheet: str | None = _flag(_POINTS, "The points' sheet in an Excel workbook.", "NAME")
    row: str | None = _flag(_EDGES, "The column of each edge's first end.", "COLUMN")
    column: str | None = _flag(_EDGES, "The column of each edge's second end.", "COLUMN")
    directed: bool = _flag(
        _EDGES, "Treat the two directions of an edge as separate pairs.", default=False
    )
    key: str | None = _flag(_EDGES, "Where the network is in JSON, such as graph.edges.", "PATH")

    header: bool | None = _flag(_TEXT, "Whether the input's first row names its columns.")
    delimiter: str | None = _flag(_TEXT, "A character, 'tab' or 'space'.", "TEXT")
    encoding: str | None = _flag(_TEXT, "For text that is not Unicode, such as cp1251.", "NAME")
    decimal: Literal["point", "comma"] | None = _flag(_TEXT, "The decimal mark.")
    dates: Literal["dmy", "mdy", "ymd"] | None = _flag(_TEXT, "The order of day, month and year.")
    sheet: str | None = _flag(_TEXT, "The input's sheet in an Excel workbook.", "NAME")
    sheet_option: str = "sheet"  # the option that chooses the sheet of this file
    has_preamble: bool = True  # lines above the header may be a preamble
    has_demands: bool = False  # `weight` came from --demand
    join_days: bool = True  # a column of days may be joined to the times
    compact_dates: bool = True  # 20240131 under a date's column name is a date
    # The form in which other columns are copied to the result.
    carry: Literal["text", "typed"] | None = None
    copies_lines: bool = False  # the result is BED, which repeats the input's lines
    streams: bool = False  # a file of many graphs may be read in blocks
    lacks_general: bool = False  # the command has the flag --general, and it was not given
    offers_alternatives: bool = True  # False for `verify`, whose answer is for one reading
    is_suggested: bool = False  # some options come from a suggestion that is being tried
    name_hides_chromosomes: bool = False  # --name puts all ranges on one line, as in release 0.4.0
    inner_nodes_first: bool = False  # number the nodes of a nested GEXF file as release 0.3.0 did

    def extended(self, suggestion: Suggestion) -> Self:
        """Return the options with a suggestion added. Repeatable options keep their values."""
        changes: dict[str, Any] = {
            name: (*(getattr(self, name) or ()), *value) if isinstance(value, tuple) else value
            for name, value in suggestion.items()
        }
        return replace(self, **changes)

    def for_demands(self, column: str | None) -> Self:
        """Return the options that read `column` as the demands, if it is not None."""
        if column is None:
            return self
        return replace(self, weight=column, unweighted=False, has_demands=True)

    @property
    def weight_flag(self) -> str:
        """The option that chose the column of weights, spelt for a message."""
        return option("demand" if self.has_demands else "weight")

    @property
    def names_layout(self) -> bool:
        """True if the user has stated the table's layout, so that no format should be guessed."""
        said = (self.kind, self.low, self.high, self.row, self.column)
        return self.header is False or any(flag is not None for flag in said)

    def warn_ambiguous(self, warning: str | Ambiguity) -> None:
        """Warn that a file has another plausible reading, or raise under --strict."""
        warn_ambiguous(_as_ambiguity(warning), strict=self.strict)

    def warn_of_ambiguities(self, warnings: Iterable[str | Ambiguity], source: str = "") -> None:
        """Give several such warnings. More than three that differ only in details become one."""
        by_form = defaultdict(list)
        for warning in map(_as_ambiguity, warnings):
            by_form[_PARTICULARS.sub("", warning.message)].append(about(source, warning))
        for alike in by_form.values():
            if len(alike) > _MAX_ALIKE:
                alike = [alike[0]._replace(message=f"{alike[0].message}. Others are like this one")]
            for warning in alike:
                self.warn_ambiguous(warning)

    @property
    def conditions(self) -> dict[str, list[str]]:
        """For each column that --where names, the values that it may have."""
        values: dict[str, list[str]] = {}
        for condition in self.where or []:
            column, equals, value = condition.partition("=")
            if not equals or not column.strip():
                raise InputError(
                    f"{option('where', repr(condition))} is not like COLUMN=VALUE; correct it"
                )
            values.setdefault(column.strip(), []).append(value.strip())
        return values

    @property
    def flags_of_ranges(self) -> list[str]:
        """The options that were given and apply only to ranges, spelt for a message."""
        return [
            option(flag.name, True if getattr(self, flag.name) is True else None)
            for flag in fields(self)
            if flag.metadata.get("rich_help_panel") in (_RANGES, _POINTS)
            and getattr(self, flag.name)
        ]

    @property
    def named_columns(self) -> list[str]:
        """All columns that options name, in the input or in the points."""
        single = [self.name, self.low, self.high, self.weight, self.row, self.column]
        single += [self.point, self.point_name, self.point_weight]
        several = [*(self.by or []), *(self.day or []), *self.conditions]
        return [*filter(None, single), *several]


def _as_ambiguity(warning: str | Ambiguity) -> Ambiguity:
    return Ambiguity(warning) if isinstance(warning, str) else warning


def about(source: str, warning: str | Ambiguity) -> Ambiguity:
    """Start a warning with the name of its source, if that is not empty."""
    warning = _as_ambiguity(warning)
    return warning._replace(message=f"{source}: {warning.message}") if source else warning


class FrameLike(Protocol):
    """A Polars, pandas or Dask table."""

    @property
    def columns(self) -> Any: ...


class ReadOptions(TypedDict, total=False):
    """The keyword arguments of `read`, for type checkers."""

    kind: Kind | None
    weight: Column | None
    unweighted: bool
    ignore: Column | Sequence[Column] | None
    where: Mapping[Any, Any] | str | Sequence[str] | None
    strict: bool
    legs: FilePath | None
    pin: FilePath | Sequence[FilePath] | None
    ban: FilePath | Sequence[FilePath] | None
    pin_sheet: str | None
    ban_sheet: str | None
    near: FilePath | Sequence[FilePath] | None
    conflicts: FilePath | Sequence[FilePath] | None
    distance: int | None
    name: Column | None
    low: Column | None
    high: Column | None
    day: Column | Sequence[Column] | None
    closed: Literal["both", "left", "right", "neither"] | None
    period: Length | None
    guard: Length | None
    by: Column | Sequence[Column] | None
    skip_blank: bool
    point: Column | None
    point_name: Column | None
    point_weight: Column | None
    point_sheet: str | None
    row: Column | None
    column: Column | None
    directed: bool
    key: str | None
    header: bool | None
    delimiter: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    dates: Literal["dmy", "mdy", "ymd"] | None
    sheet: str | None


def from_arguments(given: Mapping[str, Any]) -> Options:
    """Validate Python arguments, and convert them to the types that the command's flags have."""
    hints = get_type_hints(Options)
    known = [flag.name for flag in fields(Options) if flag.metadata]
    chosen = {}
    for name, value in given.items():
        if name not in known:
            raise InputError(f"there is no option {name!r}; the options are {', '.join(known)}")
        if name == "where" and isinstance(value, Mapping):
            value = _as_conditions(value)
        if value is not None:
            chosen[name] = _converted(name, value, hints[name])
    return Options(**chosen)


def _as_conditions(wanted: Mapping[Any, Any]) -> list[str]:
    """Convert `{"type": ["gene", "exon"]}` to COLUMN=VALUE strings. None means an empty cell."""
    conditions = []
    for column, values in wanted.items():
        if not isinstance(values, list | tuple | set):
            values = [values]
        if not values:
            raise InputError(f"where gives no value for {column!r}; give at least one")
        conditions += [f"{column}={'' if value is None else value}" for value in values]
    return conditions


def _converted(name: str, value: Any, hint: Any) -> Any:
    """Convert one argument to the type that its flag has."""
    if hint is not bool:
        hint, _ = get_args(hint)  # the other member of the union is None
    if hint is str:
        return _as_text(name, value)
    if hint is int:
        return value  # checked where it is used
    if hint == tuple[str, ...]:
        several = value if isinstance(value, list | tuple) else [value]
        return tuple(_as_text(name, item) for item in several)
    allowed = (True, False) if hint is bool else get_args(hint)
    if value not in allowed:
        raise InputError(f"{name} is {value!r}; use one of {', '.join(map(repr, allowed))}")
    return value


def _as_text(name: str, value: Any) -> str:
    if isinstance(value, datetime.timedelta | np.timedelta64):
        length = as_duration(value)
        unit = "s" if length.astype("m8[s]") == length else "ns"
        return f"{length.astype(f'm8[{unit}]').astype(np.int64)}{unit}"
    if not isinstance(value, str | os.PathLike | numbers.Real) or isinstance(value, bool):
        raise InputError(f"{name} is {value!r}; give text or a number")
    return str(value)
