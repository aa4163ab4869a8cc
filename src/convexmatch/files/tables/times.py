"""From cells to dates, timestamps and times of day, and back."""

import numpy as np
import polars as pl

from convexmatch.files.options import Options
from convexmatch.files.tables.table import Table
from convexmatch.runtime.arrays import Array

_DATE = (
    r"(?P<a>[0-9]{1,4}|[a-z]{3,9})(?P<mark>[-/. ]) ?(?P<b>[0-9]{1,2}|[a-z]{3,9})"
    r"[-/., ] ?(?P<c>[0-9]{1,4})"
)
_CLOCK = (
    r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])"
    r"(?::(?P<second>[0-5][0-9])(?:[.,](?P<fraction>[0-9]{1,9}))?)? ?(?P<half>[ap]m)?"
)
_ZONE = r"(?P<zone>z|utc|(?P<sign>[-+])(?P<east>[01][0-9]):?(?P<past>[0-5][0-9])?)"
_STAMP = rf"^{_DATE}(?:(?:t|,? +){_CLOCK} ?{_ZONE}?)?$"
# Stricter than _DATE, so that 1.234.567 and 1 234 567 stay numbers.
LOOKS_LIKE_TIME = (
    r"(?i)^(?:[0-9]{1,4}([-/])[0-9a-z]{1,9}[-/][0-9]|[0-9]{1,4}\. ?[0-9]{1,2}\. ?[0-9]{2}"
    r"|[0-9]{1,2}:[0-9]{2}|[0-9]{1,2}\.? [a-z]{3,9},? [0-9]|[a-z]{3,9}\.? [0-9]{1,2},? [0-9])"
)
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MONTHS = {name[:size]: k for k, name in enumerate(_MONTH_NAMES, 1) for size in (3, 4, 9)}
_BAD = "is not a date or time like 2024-03-31, 2024-03-31 14:30 or 14:30; correct it"


def read_times(table: Table, cells: dict[int, pl.Series], options: Options) -> dict[int, Array]:
    """Read columns of text that share one day order. Times with a zone become UTC."""
    lowered = {at: text.str.to_lowercase() for at, text in cells.items()}
    if all(text.head(1).str.contains(r"^[0-9]+:").all() for text in lowered.values()):
        clocks = {at: _fields(table, at, text, f"^{_CLOCK}$") for at, text in lowered.items()}
        return {at: _time_of_day(table, at, fields, 99) for at, fields in clocks.items()}
    stamps = {at: _fields(table, at, text, _STAMP) for at, text in lowered.items()}
    day_first = _day_first(table, stamps, options)
    times = {}
    for at, fields in stamps.items():
        note_zone(table, at, fields["zone"].is_not_null())
        minutes = pl.col("east").cast(pl.Int64) * 60 + pl.col("past").cast(pl.Int64).fill_null(0)
        east = pl.when(pl.col("sign") == "-").then(-minutes).otherwise(minutes).fill_null(0)
        clock = _time_of_day(table, at, fields, 24)
        days = _days(table, at, fields, day_first)
        if clock.dtype == "m8[ns]":
            fits = pl.Series(np.abs(days.view(np.int64)) < 106_000)
            table.require(at, fits, "is too far from 1970 for nanoseconds; use microseconds")
        times[at] = days + (clock - fields.select(east).to_series().to_numpy().astype("m8[m]"))
    if all((values == values.astype("M8[D]")).all() for values in times.values()):
        return {at: values.astype("M8[D]") for at, values in times.items()}
    return times


def note_zone(table: Table, column: int, zoned: pl.Series) -> None:
    """Times with a zone and times without cannot be compared."""
    if table.zoned is None and len(zoned):
        table.zoned = zoned[0]
    problem = "lacks the time zone that others have" if table.zoned else "has a zone, unlike others"
    table.require(column, zoned == bool(table.zoned), f"{problem}; give all times one, or none")


def as_series(values: Array) -> pl.Series:
    """Numbers, dates or times of day as a column. Polars has no unit coarser than 1 ms."""
    coarse = (
        values.dtype.kind in "mM"
        and values.dtype != "M8[D]"
        and np.can_cast(values.dtype, f"{values.dtype.kind}8[s]")
    )
    return pl.Series(values.astype(f"{values.dtype.kind}8[ms]") if coarse else values)


def _fields(table: Table, column: int, text: pl.Series, pattern: str) -> pl.DataFrame:
    table.require(column, text.str.contains(pattern), _BAD)
    return text.str.extract_groups(pattern).struct.unnest()


def _time_of_day(table: Table, column: int, fields: pl.DataFrame, most_hours: int) -> Array:
    hour, minute, second = (
        fields[name].cast(pl.Int64).fill_null(0) for name in ("hour", "minute", "second")
    )
    half = fields["half"]
    table.require(column, (hour <= most_hours) & (half.is_null() | hour.is_between(1, 12)), _BAD)
    hour = hour.zip_with(half.is_null(), hour % 12 + 12 * (half == "pm").cast(pl.Int64))
    nanoseconds = fields["fraction"].str.pad_end(9, "0").cast(pl.Int64).fill_null(0)
    clock = (((hour * 60 + minute) * 60 + second) * 10**9 + nanoseconds).to_numpy().view("m8[ns]")
    units = (clock.astype(f"m8[{unit}]") for unit in ("s", "us", "ns"))
    return next(coarser for coarser in units if (coarser == clock).all())


def _day_first(table: Table, stamps: dict[int, pl.DataFrame], options: Options) -> bool:
    """Whether 03/04/2024 is in April, going by the flag or by the dates that can only be one."""
    if options.dates:
        return options.dates == "dmy"
    a, b = (pl.col(name).cast(pl.Int64, strict=False) for name in "ab")
    open_order = (pl.col("a").str.len_chars() <= 2) & (a != b).fill_null(False)
    doubtful = pl.concat(stamps.values()).filter(open_order)
    days, months = doubtful.select(
        days=((a > 12) | (pl.col("mark") == ".")).sum(), months=(b > 12).sum()
    ).row(0)
    if not days and not months:
        for at, fields in stamps.items():
            table.require(
                at,
                fields.select(~open_order).to_series(),
                "may have the day or the month first; give --dates dmy or --dates mdy",
            )
    return bool(days >= months)


def _days(table: Table, column: int, fields: pl.DataFrame, day_first: bool) -> Array:
    def number(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Int64, strict=False)

    def month_in(name: str) -> pl.Expr:
        return pl.col(name).replace_strict(_MONTHS, default=number(name), return_dtype=pl.Int64)

    year_first = number("a").is_not_null() & (pl.col("a").str.len_chars() == 4)
    month_first = number("a").is_null() | (
        ~year_first & number("b").is_not_null() & (not day_first)
    )
    written = pl.when(year_first).then("a").otherwise("c")
    digits, year = written.str.len_chars(), written.cast(pl.Int64, strict=False)
    parts = fields.select(
        year=pl.when(digits == 4).then(year).when(digits == 2).then((year + 31) % 100 + 1969),
        month=pl.when(month_first).then(month_in("a")).otherwise(month_in("b")),
        day=pl.when(year_first)
        .then(number("c"))
        .when(month_first)
        .then(number("b"))
        .otherwise(number("a")),
    )
    years, months, days = (part.fill_null(0).to_numpy() for part in parts)
    month = ((years - 1970) * 12 + months - 1).astype("M8[M]")
    dates: Array = month.astype("M8[D]") + (days - 1)
    real = (years > 0) & (months >= 1) & (months <= 12) & (dates.astype("M8[M]") == month)
    table.require(column, pl.Series(real), "is no date, or its day and month are in another order")
    return dates
