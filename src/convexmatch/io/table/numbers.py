"""Parse numbers in any common spelling, and keep integers and long decimals exact."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import polars as pl

from convexmatch.errors import option
from convexmatch.io.options import Options
from convexmatch.io.table.table import Table
from convexmatch.runtime.arrays import EXACT_IN_FLOAT, Array
from convexmatch.runtime.decimals import Decimals
from convexmatch.runtime.fixed_point import MAX_PLACES, FixedPoint

_LONGEST_SHORT = 16  # characters: a float holds 15 digits, and one character is the point
_SAMPLE = 200
_SPACERS = r"\x{20}\x{a0}\x{202f}\x{2009}'\x{2019}"
_MARKS = {"point": (".", ","), "comma": (",", ".")}  # the decimal and the thousands mark


def long_decimals(cells: pl.Series, floats: pl.Series) -> Decimals | None:
    """Return the numbers as they are written, or None if `floats` already hold all their digits.

    The cells must be plain numbers with a decimal point.
    """
    lengths = cells.str.len_bytes().to_numpy()
    if lengths.max(initial=0) <= _LONGEST_SHORT:
        return None
    if _long_sample(cells, lengths).str.ends_with("0").any():  # padding may hide the longest
        lengths = cells.str.strip_chars_end("0").str.len_bytes().to_numpy()
    if all(map(_is_printed_float, _long_sample(cells, lengths))):
        return None
    if (exact := _as_fixed_point(cells)) is None:
        values = floats.to_numpy()
        return Decimals(values, error=np.spacing(np.abs(values)) * (lengths > _LONGEST_SHORT))
    exact = exact.reduced()
    if exact.denominator == 1:
        return Decimals(exact.numerators)
    return Decimals(floats.to_numpy(), exact)


def _long_sample(cells: pl.Series, lengths: Array) -> pl.Series:
    """Return the first cells that are long, and the first of the longest."""
    masks = lengths > _LONGEST_SHORT, lengths == lengths.max()
    return cells.gather(np.concatenate([np.flatnonzero(mask)[:_SAMPLE] for mask in masks]))


def _is_printed_float(cell: str) -> bool:
    """Return whether a cell is a float as programs print it, and so says no more than that float.

    Python prints 2.412 as 2.412, C's `%.17g` as 2.4119999999999999, and `numpy.savetxt` as
    2.411999999999999922e+00. All three mean the same number. Without an exponent, the long form
    counts only for a number of up to 12 digits, since other cells match it by chance.
    """
    value, digits = float(cell), _significant_digits(cell)
    shortest = _significant_digits(repr(value))
    if digits == shortest:
        return True
    in_full = _significant_digits(f"{value:.{len(digits) - 1}e}")
    return digits == in_full and ("e" in cell.lower() or len(shortest) <= 12)


def _significant_digits(number: str) -> str:
    return re.sub(r"[eE].*|\D", "", number).strip("0")


def _as_fixed_point(cells: pl.Series) -> FixedPoint | None:
    """Return the cells as exact fractions, or None if they do not fit in int64 on one scale."""
    mantissa, exponent = cells.str.to_lowercase().str.split_exact("e", 1).struct.unnest()
    whole, fraction = mantissa.str.split_exact(".", 1).struct.unnest()
    fraction = fraction.fill_null("").str.strip_chars_end("0")
    digits = (whole + fraction).replace(["", "-", "+"], "0").cast(pl.Int64, strict=False)
    exponent = exponent.fill_null("0").cast(pl.Int32, strict=False)
    if digits.has_nulls() or exponent.has_nulls():
        return None
    numerators = digits.to_numpy()
    places = (fraction.str.len_bytes().cast(pl.Int64) - exponent).to_numpy()
    common = int(places.max(initial=0, where=numerators != 0))
    shifts = np.where(numerators == 0, 0, common - places)
    if common > MAX_PLACES or shifts.max() > 18:
        return None
    return FixedPoint(numerators, 10**common).times(10**shifts)


def _spelling(decimal: str, thousands: str) -> str:
    """Return the pattern for a number with these decimal and thousands marks."""
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{thousands}{_SPACERS}][0-9]{{3}})+"
    indian = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if thousands == "," else ""
    digits = rf"(?:{grouped}{indian}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return rf"^[-+\x{{2212}}]?(?:{digits})(?:[eE][-+]?[0-9]+)?$"


class NumberText(NamedTuple):
    """A column of text and its cast to floats, which is null where a cell is not a plain number."""

    cells: pl.Series
    floats: pl.Series


def read_numbers(
    table: Table, columns: dict[int, NumberText], options: Options, exact: Collection[int] = ()
) -> dict[int, Decimals]:
    """Read columns of text, which share one decimal mark, as int64 or float64.

    The columns in `exact` also keep any digits that a float cannot hold.
    """
    point_is_decimal = options.decimal == "point" or (
        options.decimal is None and table.delimiter != ";"
    )
    if not point_is_decimal or any(text.floats.has_nulls() for text in columns.values()):
        mark = options.decimal or _decimal_mark(table, columns)
        columns = {
            column: _in_plain_spelling(table, column, text.cells, mark)
            for column, text in columns.items()
        }
    numbers = {}
    for column, text in columns.items():
        numbers[column] = Decimals(_narrowest(table, column, text))
        if column in exact and (in_full := long_decimals(*text)) is not None:
            numbers[column] = in_full
    return numbers


def _in_plain_spelling(table: Table, column: int, cells: pl.Series, mark: str) -> NumberText:
    decimal, thousands = _MARKS[mark]
    valid = cells.str.contains(_spelling(decimal, thousands))
    advice = "correct it"
    if cells.filter(~valid).head(1).str.contains(_spelling(thousands, decimal)).any():
        advice = (
            f"the decimal mark here is the {mark}; use one throughout, or give {option('decimal')}"
        )
    table.require(column, valid, f"is not a number; {advice}")
    plain = cells.str.replace_all(f"[{thousands}{_SPACERS}]", "")
    plain = plain.str.replace_many([decimal, "\N{MINUS SIGN}"], [".", "-"])
    return NumberText(plain, plain.cast(pl.Float64))


def _decimal_mark(table: Table, columns: dict[int, NumberText]) -> str:
    """Infer the decimal mark from the cells. Raise if they are ambiguous, like `1,250` alone."""
    for_point = for_comma = 0
    for column, text in columns.items():
        fits_point = text.cells.str.contains(_spelling(*_MARKS["point"]))
        fits_comma = text.cells.str.contains(_spelling(*_MARKS["comma"]))
        table.require(column, fits_point | fits_comma, "is not a number; correct it")
        for_point += int((fits_point & ~fits_comma).sum())
        for_comma += int((fits_comma & ~fits_point).sum())
    if not for_point and not for_comma:
        # A point is ambiguous only in files with semicolons, where commas may be decimal.
        doubtful = "[.,]" if table.delimiter == ";" else ","
        for column, text in columns.items():
            table.require(
                column,
                ~text.cells.str.contains(doubtful),
                f"may have a decimal mark or a thousands mark; give {option('decimal', 'point')} "
                f"if 1,250 means 1250, or {option('decimal', 'comma')} if it means 1.25",
            )
    return "comma" if for_comma > for_point else "point"


def _narrowest(table: Table, column: int, numbers: NumberText) -> Array:
    """Return int64 if every cell is an integer, or else floats. Raise if those would round one."""
    text, floats = numbers
    table.require(column, floats.is_finite(), "is not a finite number; correct it")
    values = floats.to_numpy()
    large = floats.abs() >= EXACT_IN_FLOAT
    if not large.any():
        return values.astype(np.int64) if (values == np.floor(values)).all() else values
    exact = text.cast(pl.Decimal(38, 18), strict=False)
    integers = exact.cast(pl.Int64, strict=False)
    if (exact == integers.cast(exact.dtype)).all(ignore_nulls=False):
        return integers.to_numpy()
    written_as_integer = large & text.str.contains(r"^[-+]?[0-9]+(?:\.0*)?$")
    table.require(
        column, ~written_as_integer | integers.is_not_null(), "is past int64; use a coarser unit"
    )
    table.require(
        column,
        ~written_as_integer | (floats.cast(pl.Int64, strict=False) == integers).fill_null(False),
        "would be rounded among the fractions in its column; use whole numbers only",
    )
    return values
