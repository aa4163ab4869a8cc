"""Find the columns that say where a range begins and ends, and in what form."""

import itertools
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from convexmatch.errors import InputError, Suggestion, UnclearInput, option
from convexmatch.io.guess.column_names import (
    BOUNDS,
    CENTRES,
    DAYS,
    DURATIONS,
    LOOSE,
    MOMENTS,
    PLAIN,
    RADII,
    SPAN_NAMES,
    STARTS,
    WIDTHS,
    NamedPair,
    bound_pairs,
    columns_mentioning,
)
from convexmatch.io.options import Options
from convexmatch.io.roles import EndColumns, Form
from convexmatch.io.table.column_types import (
    first_columns,
    holds_clocks,
    holds_days,
    holds_spans,
    holds_weekdays,
    is_blank,
    measures,
    mostly,
    value_columns,
)
from convexmatch.io.table.header_words import words
from convexmatch.io.table.patterns import ends_of, is_value
from convexmatch.io.table.table import Table
from convexmatch.io.table.values import as_dates, flag_table, read_column, read_durations
from convexmatch.runtime.arrays import is_time
from convexmatch.runtime.messages import muted

_OTHER_DATES = re.compile(r"birth|born|hire|creat|updat|modif|expir|join|regist|review")


def days_for(
    table: Table, times: Sequence[int], options: Options, *, is_point: bool
) -> tuple[int, ...]:
    """Return the columns of days that go with the `times`: none, one, or one for each end."""
    if options.day and not is_point:
        return tuple(table.chosen(name, option("day")) for name in options.day)
    same_name = table.named((options.day or [])[:1])
    if same_name is not None and same_name not in times:
        return (same_name,)
    if not options.join_days or not holds_clocks(table, times[0]):
        return ()
    taken = [*times, *(table.find(name) for name in options.by or [])]
    days = [column for column in day_columns(table) if column not in taken]
    if options.period is not None:
        days = [column for column in days if holds_weekdays(table, column) and _is_a_week(options)]
    pairs = [
        pair.columns for pair in bound_pairs(table.column_names or []) if {*pair.columns} <= {*days}
    ]
    if len(pairs) == 1 and len(times) == 2:
        return pairs[0]
    days = [column for column in days if not _OTHER_DATES.search(table.column_name(column).lower())]
    days = [column for column in days if not holds_weekdays(table, column)] or days
    days = [
        column for column in days if {*words(table.column_name(column))} <= DAYS | STARTS
    ] or days
    if len(days) == 1 and _can_join(table, days[0], times[0], options):
        return (days[0],)
    return ()


def day_columns(table: Table) -> list[int]:
    """Return the columns that hold days. If there is a header, they must also be named as days."""
    named = (
        columns_mentioning(table.column_names, DAYS) if table.column_names else first_columns(table)
    )
    return [column for column in named if holds_days(table, column)]


def is_plain_day(column_name: str) -> bool:
    """Return whether a column is named exactly "date" or "day"."""
    return words(column_name) in (("date",), ("day",))


def _is_a_week(options: Options) -> bool:
    period = read_durations(flag_table(option("period"), [options.period or ""]), options, 0)
    return bool(period[0] >= np.timedelta64(7, "D"))


def _can_join(table: Table, day: int, time: int, options: Options) -> bool:
    """Return whether to combine the times with the days in column `day`.

    They are combined if the days can be read. If a column named "date" or "day" has several values,
    they are combined in any case, so that an unreadable day is reported.
    """
    if is_plain_day(table.column_name(day)) and len(set(table.sample(day, 200))) > 1:
        return True
    has_time = ~is_blank(table.columns[time])
    timed = table if has_time.all() else table.where(has_time)
    distinct = timed.where(timed.columns[day].is_first_distinct())
    try:
        with muted():
            values = read_column(distinct, options, day)
        return is_time(values.array) or as_dates(distinct, day, values) is not None
    except InputError:
        return is_plain_day(table.column_name(day)) and len(distinct.sample(day)) > 1


def find_ends(table: Table, options: Options, spare: list[int]) -> EndColumns:
    """Return the ends that the flags choose, or else the only ones that the table indicates."""
    if options.low or options.high:
        found = _chosen(table, options)
    else:
        days = [table.chosen(name, option("day")) for name in options.day or []]
        found = readings(table, days)
        if not found and (not table.column_names or options.kind):
            values = value_columns(table, [column for column in spare if column not in days])
            if len(values) == 2:
                found = [EndColumns("pair", tuple(values))]
    if len(found) == 1:
        return with_days(table, found[0], options)
    raise UnclearInput(
        f"{table.source}: cannot tell which columns hold the two ends of the ranges; "
        f"{table.listing()}",
        [ends.suggestion(table) for ends in found] or other_ends(table, options),
        f"call them low and high, or give {option('low')} and {option('high')}",
        table.first_lines(),
    )


def other_ends(table: Table, options: Options, taken: EndColumns | None = None) -> list[Suggestion]:
    """Return the options for all columns that could hold ranges, unless the user chose some."""
    if options.low or options.high:
        return []
    named = [EndColumns("pair", pair.columns) for pair in bound_pairs(table.column_names or [])]
    values = value_columns(table, first_columns(table))
    adjacent = [EndColumns("pair", (at, at + 1)) for at in values if at + 1 in values]
    found = [*named, *_by_length(table), *_in_one_cell(table), *([] if taken else adjacent)]
    return [ends.suggestion(table) for ends in found if not taken or ends.columns != taken.columns]


def readings(table: Table, days: Collection[int] = ()) -> list[EndColumns]:
    """Return the ends that the header or the cells indicate. Several results are equally likely."""
    named = [pair for pair in bound_pairs(table.column_names or []) if pair.low not in days]
    pairs = [pair for pair in named if measures(table, pair.low) and measures(table, pair.high)]
    if any(holds_clocks(table, pair.low) for pair in pairs):  # the dates belong to the times
        pairs = [pair for pair in pairs if pair.low not in day_columns(table)]
    found = _strongest(pairs)
    if all(pair.is_bracketed for pair in pairs):  # `power (min)` is the weakest sign of a range
        spans = _in_one_cell(table)
        span_names = columns_mentioning(table.column_names, SPAN_NAMES)
        named_spans = [ends for ends in spans if ends.columns[0] in span_names]
        found = _by_length(table) or named_spans or found or spans
    return found or _strongest([pair for pair in named if pair.rank != LOOSE or not len(table)])


def names_ends(column_names: list[str]) -> bool:
    """Return whether a line of cells is a header of ranges."""
    starts, centres = (
        columns_mentioning(column_names, STARTS),
        columns_mentioning(column_names, CENTRES),
    )
    lengths = (starts and columns_mentioning(column_names, DURATIONS)) or (
        centres and columns_mentioning(column_names, WIDTHS)
    )
    return bool(bound_pairs(column_names) or (lengths and not any(map(is_value, column_names))))


def with_days(table: Table, ends: EndColumns, options: Options) -> EndColumns:
    """Return `ends` with the columns of days that their times belong to."""
    days = days_for(table, ends.columns, options, is_point=ends.form == "point")
    if len(days) > (2 if ends.form == "pair" else 1):
        raise InputError(
            f"{option('day')} is given too often; give it once, or once for each column of ends"
        )
    return replace(ends, days=days)


def _strongest(pairs: list[NamedPair]) -> list[EndColumns]:
    """Return the pairs whose names most clearly denote the range itself."""
    unqualified = [pair for pair in pairs if not pair.rest and pair.rank != LOOSE]
    if any(pair.rank == PLAIN for pair in unqualified):
        pairs = unqualified
    elif unqualified:
        pairs = [*unqualified, *(pair for pair in pairs if pair.rank == PLAIN)]
    elif any(pair.rank != LOOSE and pair.general for pair in pairs):
        pairs = [pair for pair in pairs if pair.rank != LOOSE]
    return [EndColumns("pair", pair.columns) for pair in pairs]


def _by_length(table: Table) -> list[EndColumns]:
    """Find a start with a duration, or a centre with a width."""

    def positions(wanted: set[str]) -> list[int]:
        found = columns_mentioning(table.column_names, wanted)
        if len(table):
            found = [column for column in found if measures(table, column)]
        return [column for column in found if holds_clocks(table, column)] or found

    def lengths(wanted: set[str]) -> list[int]:
        found = columns_mentioning(table.column_names, wanted)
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

    `2024-03` and `555-1234` have a dash too, so plain numbers must ascend, unless the column is
    named as a range.
    """

    def rises(cell: str) -> bool:
        ends = ends_of(cell) or ("", "")
        return not all(map(str.isdecimal, ends)) or int(ends[0]) <= int(ends[1])

    spans = [at for at in first_columns(table) if holds_spans(table, at)]
    named = [at for at in spans if at in columns_mentioning(table.column_names, SPAN_NAMES)]
    ascending = [at for at in spans if all(map(rises, table.sample(at)))]
    return [EndColumns("cell", (at,)) for at in named or ascending]


def _chosen(table: Table, options: Options) -> list[EndColumns]:
    low = table.pick(options.low, option("low"), [low for low, _ in BOUNDS])
    if low is not None and options.high in (None, options.low) and holds_spans(table, low):
        return [EndColumns("cell", (low,))]
    high = table.pick(options.high, option("high"), [high for _, high in BOUNDS])
    if low is None or high is None:
        return [ends for ends in readings(table) if {low, high} & set(ends.columns)]
    if with_length := [ends for ends in _by_length(table) if ends.columns == (low, high)]:
        return with_length
    is_duration = words(table.column_name(high))[:1] == ("duration",)
    if is_duration and low not in columns_mentioning(table.column_names, DURATIONS):
        return [EndColumns("duration", (low, high))]
    return [EndColumns("pair", (low, high))]
