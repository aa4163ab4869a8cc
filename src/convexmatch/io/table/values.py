"""Convert a table's cells to arrays of numbers, times or durations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np
import polars as pl

from convexmatch.errors import InputError, option
from convexmatch.io.options import Options
from convexmatch.io.table.header_words import Unit, any_unit, finest, known_unit, unit_of, words
from convexmatch.io.table.numbers import NumberText, read_numbers
from convexmatch.io.table.patterns import INFINITE, MILITARY_TIME
from convexmatch.io.table.table import Table
from convexmatch.io.table.times import LOOKS_LIKE_TIME, coarsest, compact_dates, read_times
from convexmatch.runtime.arrays import Array, first_true
from convexmatch.runtime.decimals import Decimals
from convexmatch.runtime.fixed_point import FixedPoint
from convexmatch.runtime.messages import warn

_OPEN_END, _LAST_DAY = 99_999_999, 9999_12_31
_LONGEST_SECONDS = 9e9  # the most seconds that int64 holds in nanoseconds
_TOO_LONG = "is longer than 285 years; correct it"
_WITH_UNIT = r"^(?P<number>.*[0-9.,])\s*(?P<unit>[^0-9\s.,+-][^0-9]*)$"
_SECONDS_IN = {
    "w(?:ks?|eeks?)?": 604800,
    "d(?:ays?)?": 86400,
    "h(?:rs?|ours?)?": 3600,
    "m(?:ins?|inutes?)?": 60,
    "s(?:ecs?|econds?)?": 1,
}
_AMOUNTS = "".join(rf"(?:([0-9]+(?:\.[0-9]+)?)\s?{unit}[,\st]*)?" for unit in _SECONDS_IN)
_DURATION = f"(?i)^(?:pt?)?{_AMOUNTS}$"


@dataclass(frozen=True)
class Values:
    """A column of numbers or times, with what its header and its cells say about them."""

    array: Array
    unit: Unit | None = None
    zoned: bool | None = None
    weekly: bool = False  # the times count from the start of a Monday
    infinite: Array | None = None  # -1 or 1 where a cell is infinite; `array` has a stand-in
    exact: FixedPoint | None = None  # this and `error` are as in Decimals
    error: Array | None = None

    @property
    def decimals(self) -> Decimals:
        """Return the values in the form that keeps arithmetic exact."""
        return Decimals(self.array, self.exact, self.error)

    def with_decimals(self, numbers: Decimals) -> Self:
        """Return a column with the same unit and conventions, and other values."""
        return replace(self, array=numbers.values, exact=numbers.exact, error=numbers.error)

    def in_unit(self, unit: Unit | None) -> Self:
        """Convert the values to another unit. Values that have none are taken to be in it."""
        values = self
        if unit and self.unit and unit.size != self.unit.size and self.array.dtype.kind in "if":
            ratio = self.unit.size / unit.size
            values = self.with_decimals(self.decimals.times(*ratio.as_integer_ratio()))
        return replace(values, unit=unit or self.unit)


def read_values(
    table: Table, options: Options, positions: Sequence[int], weights: int | None = None
) -> dict[int, Values]:
    """Read columns of positions, which may be times or infinite, and a column of weights."""
    reader = _Reader(table)
    for column in positions:
        reader.add(column, is_position=True)
    if weights is not None and weights not in positions:
        reader.add(weights, is_position=False)
    return reader.finish(options)


def read_column(table: Table, options: Options, column: int) -> Values:
    """Read one column of positions."""
    return read_values(table, options, [column])[column]


class _Reader:
    """Reads several columns together, since they share a decimal mark and an order of dates."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._values: dict[int, Values] = {}
        self._numbers: dict[int, NumberText] = {}
        self._times: dict[int, pl.Series] = {}
        self._factors: dict[int, Array] = {}  # the factor from each cell's unit to its column's
        self._positions: set[int] = set()

    def add(self, column: int, *, is_position: bool) -> None:
        table = self._table
        if is_position:
            self._positions.add(column)
        cells = table.filled(column, "value" if is_position else "weight")
        stated = Values(np.empty(0), unit_of(table.column_name(column)) if is_position else None)
        if cells.dtype in (pl.Decimal, pl.Categorical, pl.Enum, pl.Null):
            cells = cells.cast(pl.String)
        if cells.dtype != pl.String:
            self._values[column] = _from_typed(table, column, cells, stated, position=is_position)
            return
        integers = _cast(cells, pl.Int64)
        if not integers.has_nulls():
            self._values[column] = replace(stated, array=integers.to_numpy())
            return
        self._values[column] = stated
        floats = _cast(cells, pl.Float64)
        if is_position and not floats.is_finite().all(ignore_nulls=False):
            self._add_more_than_numbers(column, cells)
        else:
            self._numbers[column] = NumberText(cells, floats)

    def _add_more_than_numbers(self, column: int, cells: pl.Series) -> None:
        cells, infinite = _without_infinities(cells)
        values = replace(self._values[column], infinite=infinite)
        if cells.head(1).str.contains(LOOKS_LIKE_TIME).item():
            self._values[column] = values
            self._times[column] = cells
            return
        cells, unit, factors = _without_units(self._table, column, cells, values.unit)
        self._values[column] = replace(values, unit=unit)
        self._numbers[column] = NumberText(cells, _cast(cells, pl.Float64))
        if factors is not None:
            self._factors[column] = factors

    def finish(self, options: Options) -> dict[int, Values]:
        values = self._values
        read = read_numbers(self._table, self._numbers, options, exact=self._positions)
        for column, numbers in read.items():
            if column in self._factors:
                numbers = numbers.times(self._factors[column])
            values[column] = values[column].with_decimals(numbers)
        for column, times in read_times(self._table, self._times, options).items():
            values[column] = replace(values[column], **times._asdict())
        return values


def read_weights(table: Table, options: Options, column: int) -> Array:
    """Read a column of finite numbers."""
    return read_values(table, options, [], column)[column].array


def as_dates(table: Table, column: int, values: Values) -> Values | None:
    """Convert integers like 20240131 to dates, or return None if the first is not a date."""
    numbers = values.array
    if numbers.dtype.kind != "i" or not len(numbers) or not 10**7 <= numbers[0] < 3 * 10**7:
        return None
    dates, real = compact_dates(np.where(numbers == _OPEN_END, _LAST_DAY, numbers))
    if not real[0]:
        return None
    valid = pl.Series(real & (numbers >= 10**7) & (numbers < 10**8))
    table.require(column, valid, "is not a date like 20240131; correct it")
    return replace(values, array=dates)


def as_clocks(table: Table, column: int, values: Values) -> Values:
    """Convert values to times of day, including hours such as 8.5 and numbers such as 0830."""
    numbers = values.array
    if numbers.dtype.kind == "m" or not len(numbers):
        return values
    problem = (
        f"is not a time of day, as it must be with {option('day')}; write it like 8, 0830 or 08:30"
    )
    if numbers.dtype.kind == "M" or values.infinite is not None:
        raise table.cell_error(0, column, problem)
    if values.unit and values.unit.base == "s":
        seconds = numbers * float(values.unit.size)
    elif numbers.max() <= 48 and not any(map(MILITARY_TIME.fullmatch, table.sample(column))):
        seconds = numbers * 3600
    else:
        table.require(column, pl.Series((numbers % 100 < 60) & (numbers % 1 == 0)), problem)
        seconds = numbers // 100 * 3600 + numbers % 100 * 60
    table.require(column, pl.Series((seconds >= 0) & (seconds <= 48 * 3600)), problem)
    if values.unit and values.unit.base == "s" and values.unit.size < 60:
        return Values(_as_durations(table, column, values.decimals, values.unit.size))
    return Values(np.round(seconds).astype(np.int64).view("m8[s]"))


def read_durations(table: Table, options: Options, column: int, why: str = "") -> Array:
    """Read durations: `1:30`, `1h 30m`, `7d`, or numbers whose column name gives the unit."""
    cells = table.filled(column, "duration")
    if not len(cells):
        return np.empty(0, "m8[D]")
    if cells.dtype == pl.String and cells.str.contains(_DURATION).all():
        amounts = cells.str.extract_groups(_DURATION).struct.unnest().cast(pl.Float64).fill_null(0)
        lengths, size = Decimals.of(0), Fraction(1)
        for amount, seconds in zip(amounts, _SECONDS_IN.values(), strict=True):
            table.require(column, amount < _LONGEST_SECONDS, _TOO_LONG)
            lengths = lengths.plus(Decimals(amount.to_numpy()).times(seconds))
        is_coarse = not amounts[:, -1].sum()
    else:
        values = read_column(table, options, column)
        if values.array.dtype.kind == "m":
            return values.array
        unit = _unit_of_time(values.unit, table.column_name(column))
        if not unit or values.array.dtype.kind == "M" or values.infinite is not None:
            raise table.cell_error(
                0, column, f"is not a length of time{why}; write it like 24:00, 90 min or 7d"
            )
        lengths, size, is_coarse = values.decimals, unit.size, unit.size >= 60
    spans = _as_durations(table, column, lengths, size, snap_to_seconds=is_coarse)
    days = spans.astype("m8[D]")
    return days if (days == spans).all() else spans


def _as_durations(
    table: Table, column: int, amounts: Decimals, size: Fraction, *, snap_to_seconds: bool = False
) -> Array:
    """Convert amounts of a unit of `size` seconds to durations, exactly to the nanosecond.

    No decimal spells a third of an hour. So with `snap_to_seconds`, a length that is within half a
    microsecond of a whole, nonzero number of seconds is that number.
    """
    table.require(
        column, pl.Series(np.abs(amounts.values) < _LONGEST_SECONDS / float(size)), _TOO_LONG
    )
    given = amounts.times(*(size * 10**9).as_integer_ratio()).values
    nanoseconds = given if given.dtype.kind == "i" else np.rint(given).astype(np.int64)
    was_rounded = np.abs(given - nanoseconds) > 1e-14 * np.abs(given)
    if snap_to_seconds:
        nearest = (nanoseconds + 5 * 10**8) // 10**9 * 10**9
        snaps = (np.abs(nanoseconds - nearest) < 500) & (nearest != 0)
        nanoseconds, was_rounded = np.where(snaps, nearest, nanoseconds), was_rounded & ~snaps
    if (row := first_true(was_rounded)) is not None:
        warn(str(table.cell_error(row, column, "was rounded to whole nanoseconds")))
    return coarsest(nanoseconds.view("m8[ns]"))


def _unit_of_time(stated: Unit | None, column_name: str) -> Unit | None:
    """Return the stated unit if it measures time, or else such a unit in the column name."""
    for unit in (stated, *map(known_unit, words(column_name))):
        if unit and unit.base == "s":
            return unit
    return None


def flag_table(flag: str, texts: Sequence[str]) -> Table:
    """Wrap the values of an option in a table, so that they are parsed as cells are."""
    return Table(flag, [pl.Series(texts)], None, range(1, len(texts) + 1), "value")


def _cast(cells: pl.Series, dtype: Any) -> pl.Series:
    """Cast cells, with null where that fails. As a lazy query, this runs on all cores."""
    query = cells.to_frame().lazy().select(pl.first().cast(dtype, strict=False))
    return query.collect(engine="streaming").to_series()


def _without_infinities(cells: pl.Series) -> tuple[pl.Series, Array | None]:
    """Replace infinite cells by a finite stand-in, and return the signs of those cells."""
    is_infinite = cells.str.contains(f"^{INFINITE}$")
    if not is_infinite.any():
        return cells, None
    is_negative = cells.str.contains("^[-\N{MINUS SIGN}]").to_numpy()
    signs = np.where(is_infinite.to_numpy(), np.where(is_negative, -1, 1), 0)
    stand_in = pl.concat([cells.filter(~is_infinite), pl.Series(["0"])]).head(1)
    return cells.zip_with(~is_infinite, stand_in), signs


def _without_units(
    table: Table, column: int, cells: pl.Series, stated: Unit | None
) -> tuple[pl.Series, Unit | None, Array | None]:
    """Split off units. Return the numbers, the smallest unit, and each cell's factor to it."""
    number, suffix = cells.str.extract_groups(_WITH_UNIT).struct.unnest()
    has_unit = suffix.is_not_null()
    if not has_unit.any():
        return cells, stated, None
    units = {text: any_unit(text) for text in suffix.drop_nulls().unique(maintain_order=True)}
    first = stated or next(iter(units.values()))
    convertible = [text for text, unit in units.items() if unit.base == first.base]
    alike = suffix.is_in(convertible).fill_null(True)
    if not stated:
        alike &= has_unit == has_unit[0]
    problem = "is not a number like the others in its column; give all the same kind of unit"
    table.require(column, alike, problem)
    common = finest([first, *units.values()]) or first
    ratios = {text: int(unit.size / common.size) for text, unit in units.items()}
    factors = suffix.replace_strict(
        ratios, default=int(first.size / common.size), return_dtype=pl.Int64
    ).to_numpy()
    return number.zip_with(has_unit, cells), common, factors


def _from_typed(
    table: Table, column: int, cells: pl.Series, stated: Values, *, position: bool
) -> Values:
    dtype = cells.dtype
    if dtype.is_integer() or dtype == pl.Boolean:
        integers = cells.cast(pl.Int64, strict=False)
        table.require(column, integers.is_not_null(), "is past int64; use a coarser unit")
        return replace(stated, array=integers.to_numpy())
    if dtype.is_float():
        array = cells.cast(pl.Float64).to_numpy()
        if position and (is_infinite := np.isinf(array)).any():
            signs = np.where(is_infinite, np.sign(array), 0)
            return replace(stated, array=np.where(is_infinite, 0, array), infinite=signs)
        table.require(column, cells.is_finite(), "is not a finite number; correct it")
        return replace(stated, array=array)
    if not (position and dtype.is_temporal()):
        raise InputError(
            f"{table.source}: column {table.quoted_name(column)} holds {dtype}; it must hold "
            "numbers"
        )
    if dtype == pl.Time:
        return Values(cells.to_physical().to_numpy().view("m8[ns]"))
    if dtype == pl.Duration or not len(cells):
        return Values(cells.to_numpy())
    return Values(cells.to_numpy(), zoned=getattr(dtype, "time_zone", None) is not None)
