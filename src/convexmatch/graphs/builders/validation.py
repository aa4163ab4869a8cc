"""Convert the caller's sequences to arrays that a kernel can read without bounds checks."""

import datetime
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convexmatch.errors import InputError, ItemError
from convexmatch.graphs.arrays.intervals import COLUMN_LIMIT, Intervals
from convexmatch.runtime.arrays import (
    EXACT_IN_FLOAT,
    INT64_MAX,
    NARROW,
    Array,
    first_true,
    is_time,
    read_only,
)
from convexmatch.runtime.foreign import has_zone, plain_sequence
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.threads import run_sliced

_ZONE_REMEDY = "give all times one, or none"


def as_vector(values: Any, name: str, item: str = "row") -> Array:
    """Convert to a 1-D array of signed integers, float64, datetime64 or timedelta64."""
    try:
        array = np.asarray(plain_sequence(values))
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a flat sequence of numbers") from None
    if array.ndim != 1:
        raise InputError(f"{name} must be a flat sequence, but its shape is {array.shape}")
    if np.ma.isMaskedArray(values) and (at := first_true(np.ma.getmaskarray(values))) is not None:
        raise ItemError(item, at, f"{name} is masked; fill in the missing value")
    kind = array.dtype.kind
    states_its_type = kind in "fmM" and isinstance(values, np.ndarray)
    if not len(array) and not states_its_type:
        return np.empty(0, np.int64)
    if kind == "O":
        return _from_objects(list(array), name, item)
    # NumPy turns a list that mixes large integers with floats into rounded floats.
    if kind == "f" and isinstance(values, list | tuple) and (np.abs(array) >= EXACT_IN_FLOAT).any():
        return _from_objects(list(values), name, item)
    if kind == "u" and (at := first_true(array > INT64_MAX)) is not None:
        raise ItemError(item, at, f"{name} is {array[at]}, past int64; use a coarser unit")
    if kind not in "biufmM":
        raise InputError(f"{name} must hold numbers, not {array.dtype}; convert it first")
    if is_time(array) or array.dtype == np.int32:
        return array
    return array.astype(np.float64 if kind == "f" else np.int64, copy=False)


def _from_objects(values: list[Any], name: str, item: str) -> Array:
    if all(isinstance(value, datetime.date) for value in values):
        return _from_dates(values, name, item)
    for at, value in enumerate(values):
        if isinstance(value, complex) or not isinstance(value, numbers.Number | np.bool_):
            raise ItemError(item, at, f"{name} is {value!r}; it must be a number")
        if isinstance(value, numbers.Integral) and abs(int(value)) > INT64_MAX:
            raise ItemError(item, at, f"{name} is {value}, past int64; use a coarser unit")
    all_integers = all(abs(value) <= INT64_MAX and value == int(value) for value in values)
    if all_integers and any(isinstance(value, numbers.Integral) for value in values):
        return np.array([int(value) for value in values], np.int64)
    for at, value in enumerate(values):
        if isinstance(value, numbers.Integral) and int(float(value)) != value:
            problem = f"{name} {value} would be rounded among floats; use integers only"
            raise ItemError(item, at, problem)
    return np.array(values, np.float64)


def _from_dates(values: list[Any], name: str, item: str) -> Array:
    zoned = np.array([getattr(value, "tzinfo", None) is not None for value in values])
    if (at := first_true(zoned != zoned[0])) is not None:
        problem = f"{name} differs from the first in having a time zone; {_ZONE_REMEDY}"
        raise ItemError(item, at, problem)
    if zoned[0]:
        values = [value.astimezone(datetime.UTC).replace(tzinfo=None) for value in values]
    return np.array(values, "datetime64")


def require_like_zones(sequences: dict[str, Any]) -> None:
    """Raise if some sequences have a time zone and others do not, as they cannot be compared."""
    zoned, plain = None, None
    for name, values in sequences.items():
        if values is None or not len(values):
            continue
        if has_zone(values):
            zoned = name
        else:
            plain = name
    if zoned and plain:
        raise InputError(f"{zoned} have a time zone and {plain} do not; {_ZONE_REMEDY}")


def as_finite(values: Any, name: str, item: str = "row") -> Array:
    """Like `as_vector`, but reject NaN, NaT and infinity."""
    array = as_vector(values, name, item)
    if array.dtype.kind == "f" and np.isfinite(np.einsum("i->", array)):  # one pass, and no mask
        return array
    if array.dtype.kind != "i" and (at := first_true(~np.isfinite(array))) is not None:
        raise ItemError(item, at, f"{name} is {array[at]}; give a finite value")
    return array


def as_integers(values: Any, name: str, remedy: str, item: str = "row") -> Array:
    """Convert to an int32 or int64 array. Floats are accepted if they are integers."""
    array = as_finite(values, name, item)
    if array.dtype.kind == "i":
        return array
    if array.dtype.kind != "f":
        raise InputError(f"{name} must hold integers, not {array.dtype}; {remedy}")
    if (at := first_true(array != np.floor(array))) is not None:
        raise ItemError(item, at, f"{name} is {array[at]}, not a whole number; {remedy}")
    require_within_limit(array, name, item)
    return array.astype(np.int64)


def require_within_limit(array: Array, name: str, item: str = "row") -> None:
    """Refuse columns beyond ±2^62."""
    if len(array) and (array.min() < -COLUMN_LIMIT or array.max() > COLUMN_LIMIT):
        at = int(((array < -COLUMN_LIMIT) | (array > COLUMN_LIMIT)).argmax())
        raise ItemError(item, at, f"{name} is {array[at]}, beyond ±2^62; use a coarser unit")


def require_length(values: Any, count: int, name: str, each: str) -> None:
    """Raise unless a sequence has `count` entries. `each` says what they stand for."""
    if len(values) != count:
        raise InputError(
            f"{name} has {len(values):,} entries, but {count:,} are needed: one for each {each}"
        )


def as_weights(values: Any, name: str = "the weight", item: str = "edge") -> Array:
    """Convert to read-only int64 or float64 weights. An array of either type is not copied."""
    array = as_vector(values, name, item)
    if array.dtype.kind in "mM":
        raise InputError(f"weights must be numbers, not {array.dtype}; convert them first")
    wide = np.float64 if array.dtype.kind == "f" else np.int64
    return read_only(np.ascontiguousarray(array, wide))


def with_weights(rows: Intervals, weights: ArrayLike | None) -> Intervals:
    """Validate the caller's weights, if there are any, and attach them."""
    if weights is None:
        return rows
    values = as_weights(weights)
    require_length(values, rows.edge_count, "weights", "edge, row after row")
    return Intervals.with_weights(rows.first, rows.last, values)


def private_rows(first: Array, last: Array) -> Intervals:
    """Validate and copy the rows, as int32 if they fit. The caller may change the originals."""
    first, last = read_only(np.ascontiguousarray(first)), read_only(np.ascontiguousarray(last))
    starts, ends = np.empty((2, len(first)), np.int32)

    def copy(part: slice) -> bool:
        return _copy(first[part], last[part], starts[part], ends[part])

    if all(run_sliced(copy, len(first))):
        return Intervals.plain(starts, ends)
    starts, ends = first.astype(np.int64), last.astype(np.int64)
    require_within_limit(starts, "first")
    require_within_limit(ends, "last")
    if (row := first_true(ends < starts - 1)) is not None:
        raise ItemError(
            "row",
            row,
            f"first ({starts[row]}) is above last ({ends[row]}); swap them, "
            "or write an empty row as last = first - 1",
        )
    return Intervals.plain(starts, ends)


@kernel
def _copy(first: Array, last: Array, first_out: Array, last_out: Array) -> bool:
    """Copy into int32 arrays. Return whether every row is valid and fits."""
    all_fit = True
    for k in range(len(first)):
        left, right = first[k], last[k]
        fits = (left > -NARROW) & (left < NARROW) & (right >= left - 1) & (right < NARROW)
        first_out[k], last_out[k] = left * fits, right * fits
        all_fit &= fits
    return all_fit
