"""Exact arithmetic on positions and lengths, in which 0.1 + 0.2 is 0.3.

Each operation converts its operands to integers on a common scale. If those do not fit in int64,
it computes with floats instead, and records how far each result may be from the exact one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from convexmatch.errors import InputError
from convexmatch.runtime.arrays import EXACT_IN_FLOAT, INT64_MAX, Array, is_time
from convexmatch.runtime.fixed_point import (
    MAX_PLACES,
    SHORT,
    FixedPoint,
    from_floats,
    largest_magnitude,
    over_common_denominator,
)

_POWERS_OF_TEN = np.array([float(10**places) for places in range(MAX_PLACES + 1)])


@dataclass(frozen=True)
class Decimals:
    """An array of integers, decimal fractions or times.

    A float in `values` stands for the shortest decimal that rounds to it, unless one of the other
    fields is set. With `exact`, the floats only approximate those fractions. With `error`, each
    true value is known only to within that distance.

    >>> Decimals.of(0.1).plus(Decimals.of(0.2)).values.tolist()
    [0.3]
    """

    values: Array
    exact: FixedPoint | None = None
    error: Array | None = None

    @classmethod
    def of(cls, value: Any) -> Decimals:
        """Wrap one number or duration. It combines with an array of any length."""
        return cls(np.array([value]))

    @classmethod
    def from_fixed_point(cls, exact: FixedPoint) -> Decimals:
        """Wrap exact fractions. The values are integers if all the fractions are whole."""
        exact = exact.reduced()
        return cls(exact.numerators) if exact.denominator == 1 else cls(exact.to_floats(), exact)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, which: Array) -> Decimals:
        exact = self.exact and self.exact._replace(numerators=self.exact.numerators[which])
        error = None if self.error is None else self.error[which]
        return Decimals(self.values[which], exact, _or_none(error))

    def __neg__(self) -> Decimals:
        if self.is_integer:  # the lowest int64 has no negative
            return Decimals(-np.maximum(self.values, -INT64_MAX, dtype=np.int64))
        exact = self.exact and self.exact._replace(numerators=-self.exact.numerators)
        return Decimals(-self.values, exact, self.error)

    @property
    def is_integer(self) -> bool:
        """Return whether the numbers are held exactly, in an array of integers."""
        return self.values.dtype.kind == "i"

    def fixed_point(self) -> FixedPoint | None:
        """Return the numbers as exact fractions, or None if those are unknown or too long."""
        if self.exact is not None or self.error is not None:
            return self.exact
        if self.is_integer:
            return FixedPoint(self.values.astype(np.int64, copy=False), 1)
        return from_floats(self.values)

    def rounding(self) -> Array:
        """Return for each value how far it may be from the true one. It is 0 if it is exact."""
        if self.error is not None:
            return self.error
        if self.exact is None:
            return np.broadcast_to(0.0, len(self))
        decimal = from_floats(self.values)
        if decimal and (both := over_common_denominator([decimal, self.exact])):
            return np.where(np.equal(*both[0]), 0, 2 * np.spacing(np.abs(self.values)))
        spacing: Array = 2 * np.spacing(np.abs(self.values))
        return spacing

    def plus(self, other: Decimals, *, saturate: bool = False) -> Decimals:
        """Add two arrays. With `saturate`, a sum of integers stops at the limits of int64."""
        if is_time(self.values):
            one, two = in_finest_unit([self.values, other.values])
            return Decimals(one + two)
        if scaled := on_common_scale([self, other]):
            (one, two), scale = scaled
            sums, overflows = _saturated_sum(one, two)
            if not overflows or (saturate and scale == 1):
                return Decimals.from_fixed_point(FixedPoint(sums, scale))
        one, two = (operand.values.astype(float, copy=False) for operand in (self, other))
        with np.errstate(over="ignore"):
            sums = one + two
        is_trivial = (one == 0) | (two == 0) | (sums == 0)
        return _rounded(sums, [one, two], self.rounding() + other.rounding(), is_trivial)

    def times(self, factors: Array | int, divisor: int = 1) -> Decimals:
        """Multiply by positive integers, and divide by one."""
        if (exact := self.fixed_point()) and (products := exact.times(factors, divisor)):
            return Decimals.from_fixed_point(products)
        ratios = np.asarray(factors, float) / divisor
        with np.errstate(over="ignore"):
            results = self.values * ratios
        return _rounded(results, [self.values], self.rounding() * ratios, ratios == 1, ratios)

    def modulo(self, period: Decimals) -> Decimals:
        """Return the remainders, from 0 up to but not including the one positive `period`."""
        values, length = self.values, period.values[0]
        if not len(values) or (values.min() >= 0 * length and values.max() < length):
            return self  # division is slow
        if is_time(values):
            return Decimals(values % length)
        if scaled := on_common_scale([self, period]):
            (numerators, (modulus,)), scale = scaled
            return Decimals.from_fixed_point(FixedPoint(numerators % modulus, scale))
        laps, rest = np.divmod(values, float(length))
        inherited = self.rounding() + np.abs(laps) * period.rounding()
        result = _rounded(rest, [values, period.values], inherited, laps == 0)
        return Decimals(np.where(result.values < length, result.values, 0), None, result.error)

    def exceeds(self, other: Decimals) -> Array:
        """Compare two arrays element by element, by their exact values where those are known."""
        one, two = self.values, other.values
        if (self.exact or other.exact) and (scaled := on_common_scale([self, other])):
            (one, two), _ = scaled
        is_greater: Array = one > two
        return is_greater

    def replaced(self, where: Array, other: Decimals) -> Decimals:
        """Return a copy that has the values of `other` wherever a mask is true."""
        if (self.exact or other.exact) and (scaled := on_common_scale([self, other])):
            (one, two), scale = scaled
            return Decimals.from_fixed_point(FixedPoint(np.where(where, two, one), scale))
        error = np.where(where, other.rounding(), self.rounding())
        return Decimals(np.where(where, other.values, self.values), None, _or_none(error))


def on_common_scale(arrays: Sequence[Decimals]) -> tuple[list[Array], int] | None:
    """Multiply all numbers by the least scale that makes them whole. Return them and the scale.

    Return None if they then do not fit in int64.
    """
    fractions = []
    for array in arrays:
        if (exact := array.fixed_point()) is None:
            return None
        fractions.append(exact)
    return over_common_denominator(fractions)


def in_finest_unit(arrays: Sequence[Array]) -> list[Array]:
    """Convert dates and durations to the finest of their units. Raise InputError on overflow."""
    unit = np.result_type(*(array.dtype.str.replace("M", "m", 1) for array in arrays))
    converted = []
    for array in arrays:
        dtype = np.dtype(unit.str.replace("m", array.dtype.kind, 1))
        converted.append(array.astype(dtype, copy=False))
        if dtype != array.dtype and (converted[-1].astype(array.dtype) != array).any():
            raise InputError(f"some times do not fit {dtype}; give all in one coarser unit")
    return converted


def _saturated_sum(one: Array, other: Array) -> tuple[Array, bool]:
    """Add int64 arrays, stopping at the limits. Also return whether any sum was stopped."""
    sums = one + other
    if largest_magnitude(one) + largest_magnitude(other) <= INT64_MAX:
        return sums, False
    has_wrapped = (one ^ sums) & (other ^ sums) < 0
    return np.where(has_wrapped, np.sign(one) * INT64_MAX, sums), bool(has_wrapped.any())


def _rounded(
    results: Array,
    operands: list[Array],
    inherited: Array,
    is_trivial: Array,
    ratios: Array | None = None,
) -> Decimals:
    """Correct the results of an operation on floats where that is possible, and bound the rest.

    A result is exact if it `is_trivial`, or if it and its operands have at most 15 digits on one
    scale. `inherited` is the error that the operands bring along. `ratios` are the factors of a
    multiplication.
    """
    size = np.abs(results)
    for operand in operands if ratios is None else []:
        np.maximum(size, np.abs(operand), out=size)
    with np.errstate(all="ignore"):
        places = np.clip(np.log10(SHORT / size), 0, MAX_PLACES).astype(np.intp)
        scale = _POWERS_OF_TEN[places]
        is_short, operand_scale = size < SHORT, scale if ratios is None else scale * ratios
        for operand in operands:
            is_short &= np.rint(operand * operand_scale) / operand_scale == operand
        if is_short.any():
            results = np.where(is_short, np.rint(results * scale) / scale, results)
    is_exact = is_short | (is_trivial & (size < EXACT_IN_FLOAT))
    error = _or_none(np.where(is_exact, 0, size * 2.0**-51) + inherited)
    if error is None and (results == np.floor(results)).all():
        results = results.astype(np.int64)
    return Decimals(results, None, error)


def _or_none(error: Array | None) -> Array | None:
    return error if error is not None and error.any() else None
