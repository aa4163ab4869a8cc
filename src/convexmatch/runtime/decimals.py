"""Arithmetic on floats that keeps decimal fractions exact: 0.1 + 0.2 is 0.3."""

from typing import Any

import numpy as np

from convexmatch.runtime.arrays import Array

_DIGITS = 2.0**50  # a float holds this many without doubt


def scaled(values: Array, factors: Any) -> Array:
    """Numbers times whole factors, as if in decimal.

    >>> scaled(np.array([2.41, 0.0041]), 1000).tolist(), 0.0041 * 1000
    ([2410.0, 4.1], 4.1000000000000005)
    """
    rough = values * np.asarray(factors, float)
    if values.dtype.kind == "i" and (np.abs(rough) < 2.0**62).all():
        exact: Array = values * np.asarray(factors).astype(np.int64)
        return exact
    zeros = sum(np.asarray(factors) % 10**power == 0 for power in range(1, 19))
    return _rounded(rough, np.maximum(_places(values) - zeros, 0))


def added(one: Array, other: Array, *, halved: bool = False) -> Array:
    """`one + other`, or `one + other / 2`, as if in decimal.

    >>> added(np.array([0.1]), np.array([0.2])).tolist()
    [0.3]
    """
    rough = one + (other / 2 if halved else other.astype(float))
    whole = one.dtype.kind == other.dtype.kind == "i" and not (halved and (other % 2).any())
    if whole and (np.abs(rough) < 2.0**62).all():
        exact: Array = one + (other // 2 if halved else other)
        return exact
    return _rounded(rough, np.maximum(_places(one), _places(other) + halved))


def rounded_like(values: Array, one: Array, other: Array) -> Array:
    """The result of adding or subtracting multiples of two arrays, to their decimal places."""
    return _rounded(values, np.maximum(_places(one), _places(other))).astype(float)


def _places(values: Array) -> Array:
    """The fewest decimal places that spell each number; 99 if no short decimal does."""
    places, left = np.full(len(values), 99), np.arange(len(values))
    for count in range(23):  # up to 10^22, a power of ten is itself exact
        fits = np.round(values[left] * 10.0**count) / 10.0**count == values[left]
        places[left[fits]], left = count, left[~fits]
    return places


def _rounded(values: Array, places: Array) -> Array:
    scale = 10.0 ** np.minimum(places, 22)
    with np.errstate(over="ignore", invalid="ignore"):
        sure = (places <= 22) & (np.abs(values * scale) < _DIGITS)
        values = np.where(sure, np.round(values * scale) / scale, values)
    whole = (values == np.floor(values)).all() and (np.abs(values) < _DIGITS).all()
    return values.astype(np.int64) if whole else values
