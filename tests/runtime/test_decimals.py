"""Arithmetic on decimals, compared with Python's exact fractions."""

import operator
import random
from fractions import Fraction

import numpy as np
import pytest

from convexmatch.runtime.decimals import Decimals, on_common_scale
from convexmatch.runtime.fixed_point import from_floats


def as_fractions(exact):
    return [Fraction(numerator, exact.denominator) for numerator in exact.numerators.tolist()]


def shortest(values):
    return [Fraction(repr(value)) for value in values.tolist()]


@pytest.mark.parametrize("digits", [3, 15, 16, 17])
@pytest.mark.parametrize("exponent", [-4, 0, 9, 14])
def test_a_float_becomes_the_decimal_that_python_prints(digits, exponent):
    rng = np.random.default_rng(digits)
    drawn = rng.uniform(1, 9, 1500) * 10.0**exponent * rng.choice([-1, 1], 1500)
    values = np.array([float(f"{value:.{digits}g}") for value in drawn])
    assert as_fractions(from_floats(values)) == shortest(values)


def test_a_decimal_place_that_only_a_late_value_has_is_kept():
    values = np.r_[np.arange(5000.0), 0.125]
    assert as_fractions(from_floats(values)) == shortest(values)


@pytest.mark.parametrize("values", [[1e19], [1e12, 1e-9], [1e-30]])
def test_decimals_that_do_not_fit_int64_have_no_common_scale(values):
    assert on_common_scale([Decimals.of(value) for value in values]) is None


@pytest.mark.parametrize("seed", range(40))
def test_each_result_is_exact_or_within_its_stated_error(seed):
    rng = random.Random(seed)
    exponents = rng.choice([[-2], [-6, 0], [-12, 0, 12]])

    def draw(count):
        digits = [rng.randrange(1, 10 ** rng.choice([1, 4, 9])) for _ in range(count)]
        return np.array([float(f"{number}e{rng.choice(exponents)}") for number in digits])

    one, other, period = draw(30), draw(30), draw(1)
    results = [
        (Decimals(one).plus(-Decimals(other)), map(operator.sub, shortest(one), shortest(other))),
        (Decimals(one).times(1000, 60), [value * 1000 / 60 for value in shortest(one)]),
        (Decimals(one).modulo(Decimals(period)), [x % shortest(period)[0] for x in shortest(one)]),
    ]
    for (result, expected), modulus in zip(results, [None, None, shortest(period)[0]], strict=True):
        found = as_fractions(result.exact) if result.exact else shortest(result.values)
        errors = np.zeros(30) if result.error is None else result.error
        for value, right, error in zip(found, expected, errors.tolist(), strict=True):
            distance = abs(value - right)
            assert (min(distance, modulus - distance) if modulus else distance) <= error


def test_sums_of_integers_saturate_or_become_floats():
    large = Decimals(np.array([2**63 - 2, -(2**63) + 2, 5]))
    assert large.plus(large, saturate=True).values.tolist() == [2**63 - 1, 1 - 2**63, 10]
    assert large.plus(large).values.tolist() == [2.0**64, -(2.0**64), 10]
    assert (large.plus(large).error > 0).tolist() == [True, True, False]
