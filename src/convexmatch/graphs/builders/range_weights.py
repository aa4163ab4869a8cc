"""Attach weights to rows and columns. An edge weighs the sum of its row's and its column's."""

from dataclasses import replace
from typing import Any

import numpy as np

from convexmatch.errors import ItemError
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.arrays.weights import check_weights
from convexmatch.graphs.builders.range_groups import Repeated
from convexmatch.graphs.builders.validation import as_finite, as_weights, require_length
from convexmatch.graphs.labels import Selected, VertexMap
from convexmatch.runtime.arrays import (
    INT64_MAX,
    Array,
    Number,
    concat_ranges,
    first_true,
    read_only,
)


def weights_for(values: Any, count: int, name: str, item: str) -> Array:
    """Validate `count` finite weights, and return them as int64 or float64."""
    weights = as_weights(as_finite(values, "the weight", item))
    require_length(weights, count, name, item)
    return weights


def with_sums(
    rows: Intervals,
    row_weights: Any,
    point_weights: Array | None,
    columns: VertexMap,
    circles: Array | None = None,
) -> Intervals:
    """Attach the weights. For circular graphs, `circles` has the column bounds of the circles."""
    if row_weights is None and point_weights is None:
        return rows
    if row_weights is None:
        row_weights = np.zeros(len(rows), np.int64)
    else:
        row_weights = weights_for(row_weights, len(rows), "row_weights", "row").copy()
    if point_weights is not None:
        dtype = np.result_type(row_weights, point_weights)
        row_weights = row_weights.astype(dtype, copy=False)
        points, starts = _along_columns(rows.first.astype(np.int64), columns, circles)
        rows = replace(rows, weights=read_only(point_weights[points].astype(dtype)), starts=starts)
    return replace(rows, row_weights=row_weights, weight_bound=_weight_bound(rows, row_weights))


def _along_columns(first: Array, columns: VertexMap, circles: Array | None) -> tuple[Array, Array]:
    """Return an order of the points in which each row's are adjacent, and each row's start."""
    if isinstance(columns, Repeated):  # all groups have the same points
        order = columns.points.order
        laps = 1 if circles is None else 2
        return np.tile(order, laps), first % max(len(order), 1)
    assert isinstance(columns, Selected)
    if circles is None:
        return columns.order, first
    # Each circle is listed twice, for the rows that wrap.
    twice = concat_ranges(np.repeat(circles[:-1], 2), np.repeat(np.diff(circles), 2))
    circle = circles[1:-1].searchsorted(first, "right")
    return columns.order[twice], first + circles[circle]


def _weight_bound(rows: Intervals, row_weights: Array) -> Number:
    """Return an upper bound on the edge weights, or raise if their sums could overflow."""
    one_each = np.arange(len(rows) + 1)
    is_filled = rows.first <= rows.last
    if rows.weights is None or not is_filled.any():
        return check_weights(row_weights * is_filled, one_each)
    filled = np.flatnonzero(is_filled)
    highest: Number = row_weights[filled].max().item() + rows.weights.max().item()
    lowest = row_weights[filled].min().item() + rows.weights.min().item()
    limit = INT64_MAX if row_weights.dtype.kind == "i" else 1e307
    if max(highest * len(filled), -lowest) < limit:
        return max(highest, 0)

    # Near the limit, it matters which points each row contains.
    starts = rows.starts[filled]
    slices = np.column_stack([starts, starts + rows.lengths[filled]]).ravel()
    padded = np.r_[rows.weights, rows.weights[:1]]
    _checked_sums(row_weights, np.minimum.reduceat(padded, slices)[::2], filled)
    heaviest = np.zeros_like(row_weights)
    heaviest[filled] = _checked_sums(row_weights, np.maximum.reduceat(padded, slices)[::2], filled)
    return check_weights(heaviest, one_each)


def _checked_sums(row_weights: Array, point_weights: Array, rows: Array) -> Array:
    """Add one point's weight to the weight of each of `rows`, or raise on overflow."""
    with np.errstate(over="ignore"):
        sums: Array = row_weights[rows] + point_weights
    if sums.dtype.kind == "i":  # a sum that overflowed is off by 2^64
        rough = row_weights[rows] + point_weights.astype(float)
        sound = np.abs(sums - rough) < 2.0**62
    else:
        sound = np.isfinite(sums)
    if (fault := first_true(~sound)) is not None:
        problem = f"its weight plus a point's passes {sums.dtype}; scale them down"
        raise ItemError("row", int(rows[fault]), problem)
    return sums
