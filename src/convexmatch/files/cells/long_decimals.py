"""Read decimals that have more digits than a float holds, such as seconds with nanoseconds."""

import re

import numpy as np
import polars as pl

from convexmatch.runtime.arrays import Array
from convexmatch.runtime.decimals import Decimals
from convexmatch.runtime.fixed_point import MOST_PLACES, FixedPoint

_LONGEST_SHORT = 16  # characters: a float holds 15 digits, and one character is the point
_SAMPLE = 200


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
    if common > MOST_PLACES or shifts.max() > 18:
        return None
    return FixedPoint(numerators, 10**common).times(10**shifts)
