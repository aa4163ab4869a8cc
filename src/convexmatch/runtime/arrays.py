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
NARROW = 2**30  # int32 holds values within this, and their differences too


def index_type(largest: int) -> type[np.signedinteger[Any]]:
    """The narrowest type for values up to this magnitude."""
    return np.int32 if largest < NARROW else np.int64


def kind_of_position(dtype: np.dtype[Any]) -> Literal["number", "date", "duration"]:
    """Which positions can be compared. A timestamp is a date, and a time of day a duration."""
    if dtype.kind == "M":
        return "date"
    return "duration" if dtype.kind == "m" else "number"


def is_time(values: Array) -> bool:
    """Whether an array holds dates or durations."""
    return values.dtype.kind in "mM"


def read_only(array: Array) -> Array:
    """A view that cannot be written to. Kernels then compile once, whoever owns the data."""
    view = array.view(np.ndarray)
    view.flags.writeable = False
    return view


def first_true(mask: Array) -> int | None:
    """The position of the first true element, if there is one."""
    return int(mask.argmax()) if mask.any() else None


def distinct(values: Array) -> Array:
    """Each value once, in rising order. `np.unique` hashes them, which takes far longer."""
    ascending = np.sort(values)
    is_new = np.ones(len(ascending), bool)
    np.not_equal(ascending[1:], ascending[:-1], out=is_new[1:])
    return ascending[is_new]


def ceil_divide(dividend: Any, divisor: Any) -> Any:
    """Division that rounds up, and is exact for integers and durations of any size."""
    return -(-dividend // divisor)


def indptr_from_counts(lengths: Array) -> Array:
    """Where each run starts when runs lie end to end, and last of all their total."""
    indptr = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=indptr[1:])
    return indptr


def batches_of(lengths: Array, size: int) -> list[tuple[int, int]]:
    """Where each batch of whole runs starts and stops, for about `size` items in a batch.

    >>> batches_of(np.array([2, 2, 9, 1]), 4)
    [(0, 2), (2, 3), (3, 4)]
    """
    batch_of_run = indptr_from_counts(lengths)[:-1] // size
    cuts = np.flatnonzero(np.diff(batch_of_run)) + 1
    return list(itertools.pairwise([0, *cuts.tolist(), len(lengths)]))


def concat_ranges(starts: Array, lengths: Array) -> Array:
    """Consecutive integers from each start, end to end.

    >>> concat_ranges(np.array([7, 2]), np.array([2, 3])).tolist()
    [7, 8, 2, 3, 4]
    """
    indptr = indptr_from_counts(lengths)
    values = np.repeat(starts - indptr[:-1], lengths)
    values += np.arange(indptr[-1])
    return values


def repeat_indices(lengths: Array) -> Array:
    """For runs that lie end to end, the run that each element belongs to."""
    return np.repeat(np.arange(len(lengths), dtype=index_type(len(lengths))), lengths)


def inverse_permutation(order: Array, count: int) -> Array:
    """Where each of `range(count)` stands in `order`, or -1."""
    positions = np.full(count, -1, index_type(count))
    positions[order] = np.arange(len(order), dtype=positions.dtype)
    return positions


def exact_sum(values: Array) -> int:
    """The sum of integers, even where it passes int64."""
    if values.dtype.itemsize < 8:
        return int(values.sum(dtype=np.int64))
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())


def take(values: Array, positions: Array) -> Array:
    """`values[positions]` on all cores, for positions known to be in range."""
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
    """Fill `out` with the values at the positions."""
    for k in range(len(positions)):
        out[k] = values[unsigned(positions[k])]


def as_duration(length: datetime.timedelta | np.timedelta64) -> np.timedelta64:
    """Convert a duration to NumPy's type, keeping the nanoseconds of a pandas Timedelta."""
    has_nanoseconds = getattr(length, "nanoseconds", 0)
    return np.timedelta64(getattr(length, "asm8", length) if has_nanoseconds else length)
