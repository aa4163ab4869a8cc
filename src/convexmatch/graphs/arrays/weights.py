"""The limits that keep sums of weights finite and exact."""

import math
from typing import Any

import numpy as np

from convexmatch.errors import ItemError
from convexmatch.runtime.arrays import INT64_MAX, Array, Number, exact_sum, first_true
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.threads import run_sliced


def check_weights(weights: Array, indptr: Array) -> Number:
    """Return the largest weight, or 0 if none is positive, after checking the weights.

    Raise ItemError for NaN, for infinity, or if the heaviest edges of all rows could add up to an
    overflow.
    """
    is_integer = weights.dtype.kind == "i"
    limit = INT64_MAX if is_integer else float(np.finfo(np.float64).max) / 4
    bits = weights.view(np.int64)
    extremes = np.max(run_sliced(lambda part: _extremes(bits[part]), len(bits)), axis=0)
    found: list[Number] = extremes.view(weights.dtype).tolist()
    largest, magnitude = found
    all_finite = is_integer or math.isfinite(magnitude)
    if not all_finite or largest * (len(indptr) - 1) > limit:
        _check_row_by_row(weights, indptr, limit)
    return largest


def _check_row_by_row(weights: Array, indptr: Array, limit: Number) -> None:
    if (edge := first_true(~np.isfinite(weights))) is not None:
        row = int(np.searchsorted(indptr, edge, "right")) - 1
        raise ItemError("row", row, f"a weight is {weights[edge]}; give finite weights")
    filled = np.flatnonzero(np.diff(indptr))
    heaviest = np.maximum(np.maximum.reduceat(weights, indptr[filled]), 0)
    if weights.dtype.kind == "i":
        overflows = exact_sum(heaviest) > limit
        remedy = "scale the weights down or give them as floats"
    else:
        overflows = (heaviest / limit).sum() > 1
        remedy = "scale them down"
    if overflows:
        problem = f"with the weight {heaviest.max()} the total could overflow {weights.dtype}"
        raise ItemError("row", int(filled[heaviest.argmax()]), f"{problem}; {remedy}")


@kernel
def _extremes(bits: Array) -> tuple[int, int]:
    """Return the largest 64-bit word, and the largest after clearing the sign bits.

    Positive floats compare as their bit patterns do, with infinity and NaN on top. The compiler
    vectorises a maximum of integers, but not one of floats.
    """
    largest = magnitude = 0
    for k in range(len(bits)):
        largest = max(largest, bits[k])
        magnitude = max(magnitude, bits[k] & (2**63 - 1))
    return largest, magnitude


def largest_sum(dtype: np.dtype[Any]) -> Number:
    """Return an upper bound on any sum of checked weights of this type."""
    return INT64_MAX if dtype.kind == "i" else math.inf
