"""Which columns say where a range begins and ends, and in what form."""

import itertools
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

from convexmatch.errors import InputError
from convexmatch.files.cells.columns import (
    first_columns,
    holds_clocks,
    holds_spans,
    measures,
    mostly,
    value_columns,
)
from convexmatch.files.cells.patterns import ends_of, is_value
from convexmatch.files.cells.table import Table
from convexmatch.files.cells.titles import words
from convexmatch.files.inputs.ranges.days import day_columns, days_for
from convexmatch.files.inputs.vocabulary import (
    BOUNDS,
    CENTRES,
    DURATIONS,
    LOOSE,
    MOMENTS,
    PLAIN,
    RADII,
    SPAN_TITLES,
    STARTS,
    WIDTHS,
    NamedPair,
    bound_pairs,
    titled,
)
from convexmatch.files.options import Options

Form = Literal["pair", "cell", "duration", "width", "radius", "point"]
_IN_WORDS = {
    "pair": "{} to {}",
    "cell": "both ends in {}",
    "duration": "from {} for {}",
    "width": "centre {} and width {}",
    "radius": "centre {} and radius {}",
    "point": "position {}",
}


@dataclass(frozen=True)
class EndColumns:
    """The columns that give the two ends of the ranges, and any `days` for their times."""

    form: Form
    columns: tuple[int, ...]
    days: tuple[int, ...] = ()

    @property
    def has_length(self) -> bool:
        """Whether the second column is a length, and not a position."""
        return self.form in ("duration", "width", "radius")

    def flags(self, table: Table) -> str:
        """The flags that choose these columns."""
        named = zip(("--low", "--high"), self.columns, strict=False)
        return " ".join(f"{flag} {table.title(at)}" for flag, at in named)

    def describe(self, table: Table) -> str:
        """The columns and their roles, in words."""
        titles = [table.label(column) for column in self.columns]
        for end, day in enumerate(self.days):
            titles[end] = f"{table.label(day)} {titles[end]}"
        return _IN_WORDS[self.form].format(*titles)


def find_ends(table: Table, options: Options, spare: list[int]) -> EndColumns:
    """The ends that the flags choose, or the only ones that the table shows."""
    if options.low or options.high:
        found = _chosen(table, options)
    else:
        days = [table.chosen(name, "--day") for name in options.day or []]
        found = readings(table, days)
        if not found and (not table.titles or options.kind):
            values = value_columns(table, [column for column in spare if column not in days])
            if len(values) == 2:
                found = [EndColumns("pair", tuple(values))]
    if len(found) == 1:
        return with_days(table, found[0], options)
    remedy = "Call them low and high, or give --low and --high"
    if found:
        remedy = "Give " + " or ".join(ends.flags(table) for ends in found[:4])
    raise InputError(
        f"{table.source}: cannot tell which columns hold the two ends of the ranges; "
        f"{table.listing()}. {remedy}"
    )


def readings(table: Table, days: Collection[int] = ()) -> list[EndColumns]:
    """The ranges that the header or the cells show. If there are several, none stands out."""
    named = [pair for pair in bound_pairs(table.titles or []) if pair.low not in days]
    pairs = [pair for pair in named if measures(table, pair.low) and measures(table, pair.high)]
    if any(holds_clocks(table, pair.low) for pair in pairs):  # dates then go with the times
        pairs = [pair for pair in pairs if pair.low not in day_columns(table)]
    found = _strongest(pairs) or _by_length(table) or _in_one_cell(table)
    return found or _strongest([pair for pair in named if pair.rank != LOOSE or not len(table)])


def names_ends(titles: list[str]) -> bool:
    """Whether a line of cells is a header of ranges."""
    starts, centres = titled(titles, STARTS), titled(titles, CENTRES)
    lengths = (starts and titled(titles, DURATIONS)) or (centres and titled(titles, WIDTHS))
    return bool(bound_pairs(titles) or (lengths and not any(map(is_value, titles))))


def with_days(table: Table, ends: EndColumns, options: Options) -> EndColumns:
    """The ends, with the columns of days that their times belong to."""
    days = days_for(table, ends.columns, options, is_point=ends.form == "point")
    if len(days) > (2 if ends.form == "pair" else 1):
        raise InputError("--day is given too often; give it once, or once for each column of ends")
    return replace(ends, days=days)


def _strongest(pairs: list[NamedPair]) -> list[EndColumns]:
    """The pairs whose names say most clearly that they are the range, and not some other."""
    unqualified = [pair for pair in pairs if not pair.rest and pair.rank != LOOSE]
    if any(pair.rank == PLAIN for pair in unqualified):
        pairs = unqualified
    elif unqualified:
        pairs = [*unqualified, *(pair for pair in pairs if pair.rank == PLAIN)]
    elif any(pair.rank != LOOSE and pair.general for pair in pairs):
        pairs = [pair for pair in pairs if pair.rank != LOOSE]
    return [EndColumns("pair", pair.columns) for pair in pairs]


def _by_length(table: Table) -> list[EndColumns]:
    """A start with a duration, or a centre with a width."""

    def positions(wanted: set[str]) -> list[int]:
        found = titled(table.titles, wanted)
        if len(table):
            found = [column for column in found if measures(table, column)]
        return [column for column in found if holds_clocks(table, column)] or found

    def lengths(wanted: set[str]) -> list[int]:
        found = titled(table.titles, wanted)
        if len(table):
            found = [column for column in found if mostly(table, column, re.compile(r"\d").search)]
        return found

    forms: list[tuple[Form, list[int], list[int]]] = [
        ("duration", positions(STARTS), lengths(DURATIONS) or lengths(WIDTHS)),
        ("width", positions(CENTRES), lengths(WIDTHS)),
        ("radius", positions(CENTRES), lengths(RADII)),
        ("duration", positions(MOMENTS), lengths({"duration", "dauer"})),
        ("duration", positions({"in", "checkin"}), lengths({"nights"})),
    ]
    for form, firsts, seconds in forms:
        firsts = [column for column in firsts if column not in seconds]
        if firsts and seconds:
            return [EndColumns(form, columns) for columns in itertools.product(firsts, seconds)]
    return []


def _in_one_cell(table: Table) -> list[EndColumns]:
    """Find the columns that hold a whole range in each cell.

    `2024-03` and `555-1234` have a dash too, so plain numbers must rise, or be called ranges.
    """

    def rises(cell: str) -> bool:
        ends = ends_of(cell) or ("", "")
        return not all(map(str.isdecimal, ends)) or int(ends[0]) <= int(ends[1])

    spans = [at for at in first_columns(table) if holds_spans(table, at)]
    named = [at for at in spans if at in titled(table.titles, SPAN_TITLES)]
    rising = [at for at in spans if all(map(rises, table.sample(at)))]
    return [EndColumns("cell", (at,)) for at in named or rising]


def _chosen(table: Table, options: Options) -> list[EndColumns]:
    low = table.pick(options.low, "--low", [low for low, _ in BOUNDS])
    if low is not None and options.high in (None, options.low) and holds_spans(table, low):
        return [EndColumns("cell", (low,))]
    high = table.pick(options.high, "--high", [high for _, high in BOUNDS])
    if low is None or high is None:
        return [ends for ends in readings(table) if {low, high} & set(ends.columns)]
    if with_length := [ends for ends in _by_length(table) if ends.columns == (low, high)]:
        return with_length
    is_duration = words(table.heading(high))[:1] == ("duration",)
    if is_duration and low not in titled(table.titles, DURATIONS):
        return [EndColumns("duration", (low, high))]
    return [EndColumns("pair", (low, high))]
