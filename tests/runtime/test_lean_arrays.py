"""Compiled kernels must read and write arrays, and take extremes, as Python does."""

import itertools
from typing import NamedTuple

import numpy as np
import pytest

pytestmark = pytest.mark.slow


class Tables(NamedTuple):
    source: np.ndarray
    target: np.ndarray


def compiled(function):
    from convexmatch.runtime.jit.tuned import Compiled

    return Compiled(function, cache=False)


def copy_backwards(tables, width):
    source, target = tables
    for row in range(len(source)):
        for column in range(width):
            target[-1 - row, column] = source[row, -1 - column]


def digits_of_part(values, start, stop):
    part, number = values[start:stop], 0
    for at in range(len(part)):
        number = 10 * number + part[at]
    return number


def extremes(values):
    one, other = values[0], values[1]
    return min(one, other), max(one, other), min(one, other, 1), int(one)


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int32, np.float64])
def test_tables_of_any_layout(dtype):
    table = np.random.default_rng(0).integers(0, 3, (6, 8)).astype(dtype)
    copy = compiled(copy_backwards)
    for source in (table, table.T, table[::2, ::-3], np.broadcast_to(table[0], (3, 8))):
        target = np.zeros(source.shape, dtype)
        copy(Tables(source, target), source.shape[1])
        assert target.tolist() == source[::-1, ::-1].tolist()
    assert len(copy.overloads) == 2  # arrays with steps, and without


def test_slices_end_where_pythons_do():
    digits = compiled(digits_of_part)
    for values in (np.arange(1, 6), np.arange(1, 10)[::-2]):
        for start, stop in itertools.product(range(-7, 8), repeat=2):
            assert digits(values, start, stop) == digits_of_part(values, start, stop)


@pytest.mark.parametrize(
    "values", [np.uint8([200, 3]), np.int32([-5, 2]), np.int64([2**62, -1]), np.array([-2.5, 0.5])]
)
def test_extremes_and_whole_numbers(values):
    assert compiled(extremes)(values) == extremes(values.tolist())


def test_an_array_that_is_read_only_needs_no_code_of_its_own():
    digits, values = compiled(digits_of_part), np.arange(3)
    assert digits(values, 0, 3) == 12
    values.flags.writeable = False
    assert digits(values, 1, 2) == 1
    assert (len(digits.signatures), len(digits.overloads)) == (2, 1)
