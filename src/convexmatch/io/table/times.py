"""Parse dates, timestamps and times of day, and format them again."""

from typing import NamedTuple

import numpy as np
import polars as pl
from polars import selectors

from convexmatch.errors import option
from convexmatch.io.options import Options
from convexmatch.io.table.patterns import WEEKDAY
from convexmatch.io.table.table import Table
from convexmatch.runtime.arrays import Array, is_time

_DATE = (
    r"(?P<a>[0-9]{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?(?P<mark>[-/. ]) ?(?P<b>[0-9]{1,2}|[a-z]{3,9})"
    r"(?:st|nd|rd|th)?[-/., ] ?(?P<c>[0-9]{1,4})"
)
_CLOCK = (
    r"(?P<hour>[0-9]{1,6})(?:[:h](?P<minute>[0-5][0-9])"
    r"(?::(?P<second>[0-5][0-9])(?:[.,](?P<fraction>[0-9]{1,9}))?)?)?\s?(?:(?P<half>[ap])\.?m\.?)?"
)
_ZONE = r"(?P<zone>z|utc|(?P<sign>[-+])(?P<east>[01][0-9]):?(?P<past>[0-5][0-9])?)"
_STAMP = rf"^(?:{WEEKDAY})?{_DATE}(?:(?:t|,?\s+(?:at )?){_CLOCK} ?{_ZONE}?)?$"
_IN_THE_WEEK = rf"^(?:{WEEKDAY}|(?P<days>[0-9]{{1,5}}) days?,? )?(?:{_CLOCK})?$"
# Stricter than _DATE, so that 1.234.567 and 1 234 567 stay numbers.
LOOKS_LIKE_TIME = (
    r"(?i)^(?:[0-9]{1,4}([-/])[0-9a-z]{1,9}[-/][0-9]|[0-9]{1,4}\. ?[0-9]{1,2}\. ?[0-9]{2}"
    r"|[0-9]+[:h][0-9]{2}|[0-9]{1,2}\s?[ap]\.?m\b|noon$|midnight$"
    rf"|[0-9]{{1,2}}(?:\.|st|nd|rd|th)? \w{{3,9}},? [0-9]"
    rf"|[a-z]{{3,9}}\.? [0-9]{{1,2}}\w*,? [0-9]|{WEEKDAY})"
)
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MONTHS = {name[:size]: k for k, name in enumerate(_MONTH_NAMES, 1) for size in (3, 4, 9)}
_BAD = "is not a date or time like 2024-03-31, 2024-03-31 14:30 or 14:30; correct it"


class Times(NamedTuple):
    """A column of times, with flags for time zones and for counting from a Monday."""

    array: Array
    zoned: bool | None = None
    weekly: bool = False


def read_times(table: Table, cells: dict[int, pl.Series], options: Options) -> dict[int, Times]:
    """Parse text columns that share one order of day and month. Zoned times become UTC."""
    times, dated = {}, {}
    for column, text in cells.items():
        text = text.str.to_lowercase().replace({"noon": "12:00", "midnight": "0:00"})
        if text.head(1).str.contains(_IN_THE_WEEK).all():
            times[column] = _in_the_week(table, column, _fields(table, column, text, _IN_THE_WEEK))
        else:
            dated[column] = _fields(table, column, text, _STAMP)
    if dated:
        order = options.dates or _date_order(table, dated)
        for column, fields in dated.items():
            times[column] = _stamps(table, column, fields, order)
    return times


def _in_the_week(table: Table, column: int, fields: pl.DataFrame) -> Times:
    """Parse times of day, which may follow a weekday or a number of days."""
    has_weekday = fields["weekday"].is_not_null()
    problem = "differs from the first; give all a weekday, or none"
    table.require(column, has_weekday == has_weekday[0], problem)
    numbers = dict(zip(_WEEKDAYS, range(7), strict=True))
    days = fields["weekday"].replace_strict(numbers, default=fields["days"].cast(pl.Int64))
    times = days.fill_null(0).cast(pl.Int64).to_numpy().view("m8[D]")
    if fields["hour"].is_not_null().any():
        times = times + _time_of_day(table, column, fields)
    return Times(times, weekly=has_weekday[0])


def _stamps(table: Table, column: int, fields: pl.DataFrame, order: str) -> Times:
    zoned = fields["zone"].is_not_null()
    problem = "lacks the time zone that others have" if zoned[0] else "has a zone, unlike others"
    table.require(column, zoned == zoned[0], f"{problem}; give all times one, or none")
    days, real = _days(fields, order)
    table.require(
        column, pl.Series(real), "is not a date, or its day and month are in another order"
    )
    if not fields["hour"].is_not_null().any():
        return Times(days, False)
    table.require(column, fields["hour"].cast(pl.Int64).fill_null(0) < 48, _BAD)
    minutes = pl.col("east").cast(pl.Int64) * 60 + pl.col("past").cast(pl.Int64).fill_null(0)
    east = pl.when(pl.col("sign") == "-").then(-minutes).otherwise(minutes).fill_null(0)
    clock = _time_of_day(table, column, fields)
    if clock.dtype == "m8[ns]":
        fits = pl.Series(np.abs(days.view(np.int64)) < 106_000)
        table.require(column, fits, "is too far from 1970 for nanoseconds; use microseconds")
    utc_offsets = fields.select(east).to_series().to_numpy().astype("m8[m]")
    return Times(days + (clock - utc_offsets), zoned[0])


def calendar(years: Array, months: Array, days: Array) -> tuple[Array, Array]:
    """Build dates from their parts. Also return a mask of those that exist."""
    month = ((years - 1970) * 12 + months - 1).astype("M8[M]")
    dates = month.astype("M8[D]") + (days - 1)
    return dates, (years > 0) & (months >= 1) & (months <= 12) & (dates.astype("M8[M]") == month)


def compact_dates(numbers: Array) -> tuple[Array, Array]:
    """Convert numbers like 20240131 to dates. Also return a mask of those that exist."""
    return calendar(numbers // 10**4 % 10**4, numbers // 100 % 100, numbers % 100)


def coarsest(spans: Array) -> Array:
    """Convert durations to the coarsest exact unit: seconds, microseconds or nanoseconds."""
    units = (spans.astype(f"m8[{unit}]") for unit in ("s", "us", "ns"))
    return next(coarser for coarser in units if (coarser == spans).all())


def as_series(values: Array) -> pl.Series:
    """Convert numbers or times to a Series. Polars has no time unit coarser than 1 ms."""
    kind = values.dtype.kind
    if is_time(values) and values.dtype != "M8[D]" and np.can_cast(values.dtype, f"{kind}8[s]"):
        values = values.astype(f"{kind}8[ms]")
    return pl.Series(values)


def as_weekdays(values: Array) -> pl.Series:
    """Format times since the start of a Monday as a weekday and a time."""
    moments = as_series(np.datetime64("2024-01-01") + values)
    return moments.dt.to_string("%a" if values.dtype == "m8[D]" else "%a %H:%M:%S%.f")


def with_half_of_day(low: pl.Series, high: pl.Series) -> pl.Series:
    """Add AM or PM to starts that lack it, so that each range is as short as possible.

    >>> with_half_of_day(pl.Series(["9", "11:00"]), pl.Series(["11 AM", "1:00 PM"])).to_list()
    ['9 am', '11:00 am']
    """
    if not high.str.contains("(?i)[ap]\\.?m\\.?$").any():
        return low
    clock = r"(?:^|\s)(?P<hour>1[0-2]|0?[1-9])(?:[:h](?P<minute>\d\d)(?::\d\d)?)?"
    start = low.str.extract_groups(f"{clock}$").struct.unnest()
    end = high.str.to_lowercase().str.extract_groups(rf"{clock}\s?(?P<half>[ap])\.?m\.?$")
    end_fields = end.struct.unnest()

    def minutes(fields: pl.DataFrame) -> pl.Series:
        return fields["hour"].cast(pl.Int64) % 12 * 60 + fields["minute"].cast(pl.Int64).fill_null(
            0
        )

    in_same_half = minutes(start) < minutes(end_fields)
    is_morning = (end_fields["half"] == "a") == in_same_half
    half = is_morning.replace_strict({True: " am", False: " pm"}, return_dtype=pl.String)
    return low + half.fill_null("")


def _fields(table: Table, column: int, text: pl.Series, pattern: str) -> pl.DataFrame:
    table.require(column, text.str.contains(pattern), _BAD)
    return text.str.extract_groups(pattern).struct.unnest()


def _time_of_day(table: Table, column: int, fields: pl.DataFrame) -> Array:
    hour, minute, second = (
        fields[name].cast(pl.Int64).fill_null(0) for name in ("hour", "minute", "second")
    )
    half = fields["half"]  # "a" for AM and "p" for PM
    valid_24_hours = half.is_null() & (fields["hour"].is_null() | fields["minute"].is_not_null())
    valid_12_hours = half.is_not_null() & hour.is_between(1, 12)
    table.require(column, valid_24_hours | valid_12_hours, _BAD)
    start_of_half = half.replace_strict({"a": 0, "p": 12}, default=0, return_dtype=pl.Int64)
    hour = hour.zip_with(half.is_null(), hour % 12 + start_of_half)
    nanoseconds = fields["fraction"].str.pad_end(9, "0").cast(pl.Int64).fill_null(0)
    clock = ((hour * 60 + minute) * 60 + second) * 10**9 + nanoseconds
    return coarsest(clock.to_numpy().view("m8[ns]"))


def _date_order(table: Table, dated: dict[int, pl.DataFrame]) -> str:
    """Infer from the unambiguous dates whether 03/04/24 is dmy, mdy or ymd, or raise."""
    fields = pl.concat(dated.values())
    first, second = _number("a"), _number("b")
    two_short_numbers = (pl.col("a").str.len_chars() <= 2) & second.is_not_null()
    order_matters = two_short_numbers & (first != second).fill_null(False)
    votes = fields.filter(order_matters).select(
        day_first=((first > 12) | (pl.col("mark") == ".")).sum(), month_first=(second > 12).sum()
    )
    day_first, month_first = votes.row(0)
    order = "dmy" if day_first >= month_first else "mdy"

    def refuse(doubtful: pl.Expr, problem: str) -> None:
        for column, fields_of_column in dated.items():
            table.require(column, fields_of_column.select(~doubtful).to_series(), problem)

    if fields.select((two_short_numbers & (pl.col("c").str.len_chars() <= 2)).all()).item():
        year_last, year_last_exists = _days(fields, order)
        year_first, year_first_exists = _days(fields, "ymd")
        if year_first_exists.all() and not year_last_exists.all():
            return "ymd"
        # With the year last, the days of one month would lie years apart.
        if year_first_exists.all() and np.ptp(year_first) <= np.ptp(year_last):
            flags = (
                option("dates", "ymd")
                if day_first
                else f"{option('dates', 'ymd')}, {option('dates', 'mdy')}"
            )
            refuse(
                two_short_numbers,
                f"may have the year first or last; give {flags} or {option('dates', 'dmy')}",
            )
    if not day_first and not month_first:
        refuse(
            order_matters,
            f"may have the day or the month first; give {option('dates', 'dmy')} or "
            f"{option('dates', 'mdy')}",
        )
    return order


def _number(field: str) -> pl.Expr:
    return pl.col(field).cast(pl.Int64, strict=False)


def _month(field: str) -> pl.Expr:
    return pl.col(field).replace_strict(_MONTHS, default=_number(field), return_dtype=pl.Int64)


def _days(fields: pl.DataFrame, order: str) -> tuple[Array, Array]:
    """Build dates from the fields a, b and c. Also return a mask of those that exist."""
    starts_with_number = _number("a").is_not_null()
    year_first = starts_with_number & ((pl.col("a").str.len_chars() == 4) | (order == "ymd"))
    month_number_first = ~year_first & _number("b").is_not_null() & (order == "mdy")
    month_first = ~starts_with_number | month_number_first
    written_year = pl.when(year_first).then("a").otherwise("c")
    digits, year = written_year.str.len_chars(), written_year.cast(pl.Int64, strict=False)
    from_1969_to_2068 = (year + 31) % 100 + 1969
    day_beside_month = pl.when(month_first).then(_number("b")).otherwise(_number("a"))
    parts = fields.select(
        year=pl.when(digits == 4).then(year).when(digits == 2).then(from_1969_to_2068),
        month=pl.when(month_first).then(_month("a")).otherwise(_month("b")),
        day=pl.when(year_first).then(_number("c")).otherwise(day_beside_month),
    )
    return calendar(*(part.fill_null(0).to_numpy() for part in parts))


def plain_times(batch: pl.DataFrame) -> pl.DataFrame:
    """Format times as ISO text, without zeros after the seconds, and with any zone's offset."""
    span, stamp = pl.col(pl.Duration), "%Y-%m-%dT%H:%M:%S%.f"
    size = span.abs()
    clock = (pl.lit(0).cast(pl.Datetime("ns")) + size).dt.to_string(":%M:%S%.f")
    sign = pl.when(span.dt.total_nanoseconds() < 0).then(pl.lit("-")).otherwise(pl.lit(""))
    return batch.with_columns(
        selectors.datetime(time_zone=None).dt.to_string(stamp),
        selectors.datetime(time_zone="*").dt.to_string(stamp + "%:z"),
        (sign + size.dt.total_hours().cast(pl.String).str.zfill(2) + clock).name.keep(),
    )
