"""Arrays of exact fractions that share a denominator, and their conversion from and to floats."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from convexmatch.runtime.arrays import EXACT_IN_FLOAT, INT64_MAX, Array

SHORT = 2**50  # a float tells apart all decimals whose digits, as an integer, are below this
MAX_PLACES = 22  # 10^22 is the largest power of ten that a float holds exactly
_SAMPLE = 1000
_SURELY_FITS = 0.999 * INT64_MAX  # leaves room for the rounding of an estimate in floats


class FixedPoint(NamedTuple):
    """The numbers `numerators / denominator`, with numerators of type int64."""

    numerators: Array
    denominator: int

    def reduced(self) -> FixedPoint:
        """Return the same numbers over the smallest possible denominator."""
        if self.denominator == 1:
            return self
        largest = largest_magnitude(self.numerators)
        if not largest:
            return FixedPoint(self.numerators, 1)
        # A sample usually shows the common divisor, and one division then confirms it.
        divisor, undivided = math.gcd(self.denominator, int(largest)), self.numerators[:_SAMPLE]
        while (divisor := math.gcd(divisor, int(np.gcd.reduce(undivided)))) > 1:
            quotients = self.numerators // divisor
            undivided = self.numerators[quotients * divisor != self.numerators]
            if not len(undivided):
                return FixedPoint(quotients, self.denominator // divisor)
        return self

    def times(self, factors: Array | int, divisor: int = 1) -> FixedPoint | None:
        """Multiply by `factors / divisor`. Return None if a numerator does not fit in int64."""
        denominator = self.denominator * divisor
        if isinstance(factors, int):
            common = math.gcd(factors, denominator)
            numerators = _products(self.numerators, factors // common)
            return None if numerators is None else FixedPoint(numerators, denominator // common)
        if largest_magnitude(self.numerators * factors.astype(float)) >= _SURELY_FITS:
            return None
        return FixedPoint(self.numerators * factors, denominator)

    def to_floats(self) -> Array:
        """Return the nearest floats. Beyond 2^53, a result may be one float away from that."""
        floats: Array = self.numerators / float(self.denominator)
        if largest_magnitude(self.numerators) >= EXACT_IN_FLOAT > self.denominator:
            whole, rest = np.divmod(self.numerators, self.denominator)
            is_long = np.abs(self.numerators) >= EXACT_IN_FLOAT
            floats = np.where(is_long, whole + rest / self.denominator, floats)
        return floats


def largest_magnitude(values: Array) -> int | float:
    """Return the largest absolute value as a Python number, or 0 for an empty array."""
    largest: int | float = max(values.max(initial=0).item(), -values.min(initial=0).item())
    return largest


def over_common_denominator(arrays: Sequence[FixedPoint]) -> tuple[list[Array], int] | None:
    """Return the numerators over the least common denominator, and that denominator.

    Return None if some numerator does not fit in int64.
    """
    common = math.lcm(*(array.denominator for array in arrays))
    numerators = []
    for array in arrays:
        if (expanded := _products(array.numerators, common // array.denominator)) is None:
            return None
        numerators.append(expanded)
    return numerators, common


def _products(integers: Array, factor: int) -> Array | None:
    if factor == 1 or not (largest := largest_magnitude(integers)):
        return integers
    return integers * factor if largest * factor <= INT64_MAX else None


def from_floats(values: Array) -> FixedPoint | None:
    """Convert each float to the shortest decimal that rounds to it, which is what `repr` shows.

    Return None if those decimals do not fit in int64 over one denominator.

    >>> from_floats(np.array([0.1, 360.25]))
    FixedPoint(numerators=array([   2, 7205]), denominator=20)
    """
    largest = largest_magnitude(values)
    if largest > INT64_MAX:
        return None
    if len(values) > _SAMPLE and _shortest_decimals(values[:_SAMPLE], largest) is None:
        return None
    exact = _shortest_decimals(values, largest)
    return None if exact is None else exact.reduced()


def _shortest_decimals(values: Array, largest: float) -> FixedPoint | None:
    places = MAX_PLACES
    while places and largest * 10**places >= SHORT:
        places -= 1
    # Below SHORT, rounding the product finds the decimal if there is one.
    digits = np.rint(values * 10.0**places)
    pending = np.flatnonzero(digits / 10.0**places != values)
    numerators = digits.astype(np.int64)
    while len(pending):
        places += 1
        if places > MAX_PLACES or largest * 10**places >= _SURELY_FITS:
            return None
        numerators *= 10
        rest = values[pending]
        numerators[pending], distance = _nearest_to_product(rest, 10.0**places)
        pending = pending[2 * distance >= np.spacing(np.abs(rest)) * 10.0**places]
    return FixedPoint(numerators, 10**places)


def _nearest_to_product(values: Array, factor: float) -> tuple[Array, Array]:
    """Return the integers nearest to the exact products, and the distances to those.

    This uses Dekker's method, which recovers the rounding error of a product from the upper and
    lower halves of its factors.
    """
    product = values * factor
    (high, low), (factor_high, factor_low) = _halves(values), _halves(np.array(factor))
    error = high * factor_high - product + high * factor_low + low * factor_high + low * factor_low
    whole = np.rint(product)
    rest = product - whole + error
    carry = np.rint(rest)
    return whole.astype(np.int64) + carry.astype(np.int64), np.abs(rest - carry)


def _halves(values: Array) -> tuple[Array, Array]:
    spread = values * (2.0**27 + 1)
    high = spread - (spread - values)
    return high, values - high
