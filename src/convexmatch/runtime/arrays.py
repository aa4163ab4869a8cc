"""Small array routines that several layers need."""

import datetime
import itertools
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from convexmatch.runtime.jit.callees import unsigned
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.threads import ITEMS_PER_THREAD, run_sliced

Array: TypeAlias = NDArray[Any]
Number: TypeAlias = int | float
INT64_MAX = 2**63 - 1
EXACT_IN_FLOAT = 2**53
NARROW = 2**30  # int32 holds values of this magnitude, and also their differences


def index_type(largest: int) -> type[np.signedinteger[Any]]:
    """Return int32 if it can hold values up to `largest` and their differences, or else int64."""
    return np.int32 if largest < NARROW else np.int64


def kind_of_position(dtype: np.dtype[Any]) -> Literal["number", "date", "duration"]:
    """Classify positions by what they can be compared with.

    A timestamp counts as a date, and a time of day as a duration.
    """
    if dtype.kind == "M":
        return "date"
    return "duration" if dtype.kind == "m" else "number"


def is_time(values: Array) -> bool:
    """Return whether an array holds dates or durations."""
    return values.dtype.kind in "mM"


def read_only(array: Array) -> Array:
    """Return a read-only view, so that a kernel is not compiled again for writable arrays."""
    view = array.view(np.ndarray)
    view.flags.writeable = False
    return view


def first_true(mask: Array) -> int | None:
    """Return the index of the first true element, or None if there is none."""
    return int(mask.argmax()) if mask.any() else None


def distinct(values: Array) -> Array:
    """Return the distinct values in ascending order. `np.unique` hashes, which is much slower."""
    ascending = np.sort(values)
    is_new = np.ones(len(ascending), bool)
    np.not_equal(ascending[1:], ascending[:-1], out=is_new[1:])
    return ascending[is_new]


def ceil_divide(dividend: Any, divisor: Any) -> Any:
    """Divide and round up. The result is exact for integers and durations of any size."""
    return -(-dividend // divisor)


def indptr_from_counts(lengths: Array) -> Array:
    """Return the prefix sums of `lengths`, starting with 0, like the `indptr` of a CSR matrix."""
    indptr = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=indptr[1:])
    return indptr


def batches_of(lengths: Array, size: int) -> list[tuple[int, int]]:
    """Split runs of the given lengths into batches of about `size` items, without cutting a run.

    Return the first run of each batch, and the run after its last.

    >>> batches_of(np.array([2, 2, 9, 1]), 4)
    [(0, 2), (2, 3), (3, 4)]
    """
    batch_of_run = indptr_from_counts(lengths)[:-1] // size
    cuts = np.flatnonzero(np.diff(batch_of_run)) + 1
    return list(itertools.pairwise([0, *cuts.tolist(), len(lengths)]))


def concat_ranges(starts: Array, lengths: Array) -> Array:
    """Concatenate `range(start, start + length)` for each start and length.

    >>> concat_ranges(np.array([7, 2]), np.array([2, 3])).tolist()
    [7, 8, 2, 3, 4]
    """
    indptr = indptr_from_counts(lengths)
    values = np.repeat(starts - indptr[:-1], lengths)
    values += np.arange(indptr[-1])
    return values


def repeat_indices(lengths: Array) -> Array:
    """Return an array in which each index k is repeated `lengths[k]` times."""
    return np.repeat(np.arange(len(lengths), dtype=index_type(len(lengths))), lengths)


def inverse_permutation(order: Array, count: int) -> Array:
    """Return the position in `order` of each of `range(count)`, or -1 for one that is absent."""
    positions = np.full(count, -1, index_type(count))
    positions[order] = np.arange(len(order), dtype=positions.dtype)
    return positions


def exact_sum(values: Array) -> int:
    """Return the sum of integers, which is exact even if it does not fit in int64."""
    if values.dtype.itemsize < 8:
        return int(values.sum(dtype=np.int64))
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())


def take(values: Array, positions: Array) -> Array:
    """Compute `values[positions]` on all cores. The positions are not checked."""
    if len(positions) < ITEMS_PER_THREAD or not _take.beats_numpy(len(positions) // 2):
        few: Array = values[positions]
        return few
    out = np.empty(len(positions), values.dtype)
    _take.expect(10 * len(out))
    source, wanted = read_only(values), read_only(positions)
    run_sliced(lambda part: _take(source, wanted[part], out[part]), len(out))
    return out


@kernel
def _take(values: Array, positions: Array, out: Array) -> None:
    for k in range(len(positions)):
        out[k] = values[unsigned(positions[k])]


def as_duration(length: datetime.timedelta | np.timedelta64) -> np.timedelta64:
    """Convert a duration to NumPy's type, keeping the nanoseconds of a pandas Timedelta."""
    has_nanoseconds = getattr(length, "nanoseconds", 0)
    return np.timedelta64(getattr(length, "asm8", length) if has_nanoseconds else length)
