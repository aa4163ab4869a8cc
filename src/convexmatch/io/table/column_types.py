"""Tests of what a column holds, by its type or its first cells. They supply evidence to guesses."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import polars as pl

from convexmatch.io.table.header_words import KNOWN_UNIT
from convexmatch.io.table.patterns import (
    NO_VALUE,
    WEEKDAY,
    ends_of,
    is_boolean,
    is_measured,
    is_value,
)
from convexmatch.io.table.table import Table
from convexmatch.io.table.times import LOOKS_LIKE_TIME

_CLOCK = re.compile(rf"(?i)(?:{WEEKDAY})?\d+(?:[:h]\d\d[:.\d]*\s?(?:[ap]\.?m\.?)?|\s?[ap]\.?m\.?)")
_ENDS_ON_UNIT = re.compile(rf"\d{KNOWN_UNIT}$")
_PLAIN_NUMBER = re.compile(r"\W?[\d\s.,']+(?:[eE][-+]?\d+)?")


def first_columns(table: Table) -> range:
    """Return the first 50 columns, which are enough for evidence. A matrix may have thousands."""
    return range(min(len(table.columns), 50))


def mostly(table: Table, column: int, test: Callable[[str], object]) -> bool:
    """Return whether more than half of a column's first 20 cells pass a test."""
    sample = table.sample(column)
    return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)


def holds_values(table: Table, column: int) -> bool:
    """Return whether a column holds numbers, dates or times, and not names.

    In a source that has types, digits in a text column are names.
    """
    dtype = table.columns[column].dtype
    if dtype != pl.String:
        return dtype.is_numeric() or dtype.is_temporal()
    return mostly(table, column, is_value) and not (table.typed and holds_integers(table, column))


def holds_integers(table: Table, column: int) -> bool:
    """Return whether a column holds mostly integers, which could also be names."""
    return mostly(table, column, lambda cell: re.fullmatch(r"-?\d+(?:\.0)?", cell))


def holds_booleans(table: Table, column: int) -> bool:
    """Return whether a column's first 200 cells all mean yes or no, in any spelling."""
    plain = len(table) > 0 and table.is_plain(column)
    return plain and all(map(is_boolean, set(table.sample(column, 200))))


def holds_mostly_booleans(table: Table) -> bool:
    """Return whether most columns of a table, and at least three, hold booleans."""
    columns = first_columns(table)
    return sum(holds_booleans(table, column) for column in columns) > max(2, len(columns) / 2)


def holds_entries(table: Table, column: int) -> bool:
    """Return whether a column is empty, or any of its first cells is a number or a boolean."""
    cells = table.sample(column)
    return not cells or any(is_boolean(cell) or _PLAIN_NUMBER.fullmatch(cell) for cell in cells)


def holds_spans(table: Table, column: int) -> bool:
    """Return whether most cells of a column hold both ends of a range."""
    return table.columns[column].dtype == pl.String and mostly(table, column, ends_of)


def holds_clocks(table: Table, column: int) -> bool:
    """Return whether a column holds times of day without a day, or ranges of them."""

    def is_clock(cell: str) -> bool:
        low, high = ends_of(cell) or (cell, cell)
        found = _CLOCK.fullmatch(high if low.isdecimal() else low)  # as in 9-11 AM
        return bool(found and not found["weekday"])

    return table.columns[column].dtype == pl.Time or mostly(table, column, is_clock)


def holds_weekdays(table: Table, column: int) -> bool:
    """Return whether a column holds mostly names of weekdays."""
    return mostly(table, column, lambda cell: re.fullmatch(WEEKDAY, cell, re.I))


def holds_dates(table: Table, column: int) -> bool:
    """Return whether a column holds dates. `20240131` counts, so check the column name first."""
    if table.columns[column].dtype in (pl.Date, pl.Datetime):
        return True
    dated = re.compile(rf"{LOOKS_LIKE_TIME}|^[12]\d{{3}}[01]\d[0-3]\d$")
    timeless = holds_clocks(table, column) or holds_weekdays(table, column)
    return not timeless and mostly(table, column, dated.search)


def holds_days(table: Table, column: int) -> bool:
    """Return whether a column holds dates or weekdays."""
    return holds_dates(table, column) or holds_weekdays(table, column)


def is_blank(cells: pl.Series) -> pl.Series:
    """Return a mask of the cells that are empty or hold a marker such as "n/a"."""
    if cells.dtype == pl.String:
        return cells.str.contains(NO_VALUE).fill_null(True)
    return cells.is_nan().fill_null(True) if cells.dtype.is_float() else cells.is_null()


def value_columns(table: Table, among: Iterable[int]) -> list[int]:
    """Return the columns that hold values.

    A single column like `2m`, `70cm` beside at least two of plain numbers is taken to hold names.
    """
    values = [column for column in among if holds_values(table, column)]
    with_units = [column for column in values if mostly(table, column, _ENDS_ON_UNIT.search)]
    if len(with_units) == 1 and len(values) > 2:
        values.remove(with_units[0])
    return values


def measures(table: Table, column: int) -> bool:
    """Return whether a column holds weekdays or values, even in an unsupported spelling."""
    text = table.columns[column].dtype == pl.String
    measured = text and (mostly(table, column, is_measured) or holds_weekdays(table, column))
    return measured or holds_values(table, column)


def spelling_warnings(names: Any, column: str) -> Iterator[str]:
    """Yield a warning if two distinct names differ only by case, spaces or a final mark."""
    if names.dtype != pl.String or not names.str.contains(r"[^a-z0-9_.-]|\.$").any():
        return
    plain = names.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s|\b[.,;:]$", "")
    repeats = plain.filter(~plain.is_first_distinct())
    if len(repeats):
        first, second, *_ = names.filter(plain == repeats[0])
        yield (
            f"{first!r} and {second!r} in {column} were read as two names; "
            "if they are one, spell them alike"
        )


def without_final_zero(names: pl.Series) -> pl.Series:
    """Turn `3.0` into `3`. pandas writes integers so if their column has a missing value."""
    return names.str.replace(r"^(-?\d+)\.0+$", "$1")


def unquoted(names: pl.Series) -> pl.Series:
    """Remove the quotes that Python's `repr` puts around text."""
    return names.str.replace(r"""^'(.*)'$|^"(.*)"$""", "${1}${2}")
