"""The column of days that a table's times of day belong to."""

import re
from collections.abc import Sequence

import numpy as np

from convexmatch.errors import InputError
from convexmatch.files.cells.columns import (
    first_columns,
    holds_clocks,
    holds_days,
    holds_weekdays,
    is_blank,
)
from convexmatch.files.cells.table import Table
from convexmatch.files.cells.titles import words
from convexmatch.files.cells.values import as_dates, flag_table, read_column, read_durations
from convexmatch.files.inputs.vocabulary import DAYS, STARTS, bound_pairs, titled
from convexmatch.files.options import Options
from convexmatch.runtime.arrays import is_time
from convexmatch.runtime.messages import muted

_OTHER_DATES = re.compile(r"birth|born|hire|creat|updat|modif|expir|join|regist|review")


def days_for(
    table: Table, times: Sequence[int], options: Options, *, is_point: bool
) -> tuple[int, ...]:
    """Return the columns of days that some times belong to: none, one, or one for each end."""
    if options.day and not is_point:
        return tuple(table.chosen(name, "--day") for name in options.day)
    same_name = table.named((options.day or [])[:1])
    if same_name is not None and same_name not in times:
        return (same_name,)
    if not options.join_days or not holds_clocks(table, times[0]):
        return ()
    taken = [*times, *(table.find(name) for name in options.by or [])]
    days = [column for column in day_columns(table) if column not in taken]
    if options.period is not None:
        days = [column for column in days if holds_weekdays(table, column) and _is_a_week(options)]
    pairs = [pair.columns for pair in bound_pairs(table.titles or []) if {*pair.columns} <= {*days}]
    if len(pairs) == 1 and len(times) == 2:
        return pairs[0]
    days = [column for column in days if not _OTHER_DATES.search(table.heading(column).lower())]
    days = [column for column in days if not holds_weekdays(table, column)] or days
    days = [column for column in days if {*words(table.heading(column))} <= DAYS | STARTS] or days
    if len(days) == 1 and _can_join(table, days[0], times[0], options):
        return (days[0],)
    return ()


def day_columns(table: Table) -> list[int]:
    """The columns that hold days, and are called so if there is a header."""
    named = titled(table.titles, DAYS) if table.titles else first_columns(table)
    return [column for column in named if holds_days(table, column)]


def is_plain_day(title: str) -> bool:
    """Whether a header says "date" or "day", and no more."""
    return words(title) in (("date",), ("day",))


def _is_a_week(options: Options) -> bool:
    period = read_durations(flag_table("--period", [options.period or ""]), options, 0)
    return bool(period[0] >= np.timedelta64(7, "D"))


def _can_join(table: Table, day: int, time: int, options: Options) -> bool:
    """Whether to put times on a column's days: if those can be read, or if they plainly matter."""
    if is_plain_day(table.heading(day)) and len(set(table.sample(day, 200))) > 1:
        return True
    has_time = ~is_blank(table.columns[time])
    timed = table if has_time.all() else table.where(has_time)
    distinct = timed.where(timed.columns[day].is_first_distinct())
    try:
        with muted():
            values = read_column(distinct, options, day)
        return is_time(values.array) or as_dates(distinct, day, values) is not None
    except InputError:
        return is_plain_day(table.heading(day)) and len(distinct.sample(day)) > 1
