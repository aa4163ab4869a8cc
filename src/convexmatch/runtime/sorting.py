"""Stable sorting and searching in linear time, by radix passes on all cores.

The paper's running times rest on bucket sort. NumPy's stable sort of 64-bit keys takes O(n log n)
time, and is used only for small inputs.
"""

import itertools
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from convexmatch.runtime.arrays import (
    INT64_MAX,
    Array,
    Number,
    ceil_divide,
    index_type,
    indptr_from_counts,
    read_only,
    take,
)
from convexmatch.runtime.jit.callees import prefetch, unsigned
from convexmatch.runtime.jit.kernel import helper, kernel
from convexmatch.runtime.threads import run_each, run_sliced, slices

_BLOCK = 64  # the number of needles that are prefetched together
RADIX_FROM = 100_000  # NumPy sorts fewer keys than this
_DIGIT_BITS = 12  # the write positions of 2^12 buckets stay in the processor's cache


class Scale(NamedTuple):
    """A monotone map from numbers to cells of equal width, starting at `low`."""

    low: float
    density: float
    last: float

    @classmethod
    def of(cls, low: Any, high: Any, count: int) -> Self:
        """Divide the range from `low` to `high` into `count` cells."""
        half_span = float(high) / 2 - float(low) / 2  # the full span could overflow
        density = min(count / half_span, 1e300) if half_span > 0 else 0.0
        return cls(float(low) / 2, density, count - 1.0)


class BucketIndex(NamedTuple):
    """A search index over sorted values. Cell c holds `values[starts[c]:starts[c + 1]]`."""

    values: Array
    starts: Array
    scale: Scale

    @classmethod
    def of(cls, values: Array) -> Self:
        """Build the index. `values` must be sorted and not empty."""
        cells = len(values) // 4 + 1
        values = read_only(values)
        starts = np.zeros(cells + 1, index_type(len(values)))
        scale = Scale.of(values[0], values[-1], cells)
        _mark_cell_ends.expect(10 * len(values))
        _mark_cell_ends(values, starts, scale)
        np.maximum.accumulate(starts, out=starts)
        return cls(values, starts, scale)

    def search(self, needles: Array, *, after_ties: bool = False) -> Array:
        """Count the values below each needle. With `after_ties`, count equal values too."""
        wanted, found = read_only(needles), np.empty(len(needles), self.starts.dtype)
        _find.expect(10 * len(needles))
        run_sliced(lambda part: _find(*self, wanted[part], after_ties, found[part]), len(found))
        return found


@helper
def cell_of(value: Number, scale: Scale) -> int:
    """Return the cell of a value. Values outside the scale go to its first or last cell."""
    return int(min(max((value * 0.5 - scale.low) * scale.density, 0.0), scale.last))


@kernel
def _mark_cell_ends(values: Array, starts: Array, scale: Scale) -> None:
    """For each cell that holds a value, set the start of the next cell."""
    for k in range(len(values)):
        starts[unsigned(cell_of(values[k], scale) + 1)] = k + 1


@kernel
def _find(
    values: Array, starts: Array, scale: Scale, needles: Array, ties: bool, found: Array
) -> None:
    """Store in `found` the number of values below each needle; with `ties`, at or below it.

    Three blocks of needles are in a pipeline. The first prefetches its cells, the second prefetches
    its values, and the third does the binary search.
    """
    for block in range(0, len(needles) + 2 * _BLOCK, _BLOCK):
        for k in range(block, min(block + _BLOCK, len(needles))):
            found[k] = cell_of(needles[k], scale)
            prefetch(starts, found[k])
        for k in range(max(block - _BLOCK, 0), min(block, len(needles))):
            prefetch(values, starts[unsigned(found[k])])
            prefetch(values, starts[unsigned(found[k] + 1)] - 1)
        for k in range(max(block - 2 * _BLOCK, 0), min(block - _BLOCK, len(needles))):
            needle, at = needles[k], starts[unsigned(found[k])] + 0
            span = starts[unsigned(found[k] + 1)] - at
            while span > 0:
                half = span >> 1
                value = values[unsigned(at + half)]
                below = (value < needle) | (ties & (value == needle))
                at, span = at + below * (span - half), half
            found[k] = at


@dataclass(frozen=True)
class Sorted:
    """Sorted keys, and their original positions. `moved` is None if they were already sorted."""

    keys: Array
    moved: Array | None

    @property
    def order(self) -> Array:
        """The original position of each sorted key."""
        count = len(self.keys)
        return np.arange(count, dtype=index_type(count)) if self.moved is None else self.moved

    def arrange(self, values: Array) -> Array:
        """Reorder values that belong to the original keys, as the keys were reordered."""
        return values if self.moved is None else take(values, self.moved)

    def source(self, positions: Array) -> Array:
        """Convert positions in the sorted order to original positions."""
        return positions if self.moved is None else take(self.moved, positions)


def is_large(keys: Array) -> bool:
    """Return whether to sort with kernels. NumPy sorts a million keys before Numba has loaded."""
    if len(keys) < RADIX_FROM or not _count.beats_numpy(len(keys)):
        return False
    _count.expect(10 * len(keys))
    _scatter.expect(10 * len(keys))
    return True


def is_sorted(keys: Array) -> bool:
    """Return whether the keys are in ascending order. The first 1,000 are tested first."""
    earlier, later = keys[:-1], keys[1:]

    def rises(part: slice) -> bool:
        return bool((later[part] >= earlier[part]).all())

    return rises(slice(1000)) and all(run_sliced(rises, len(later)))


def sort_keys(keys: Array) -> Sorted:
    """Sort integers stably."""
    if is_sorted(keys):
        return Sorted(keys, None)
    if not is_large(keys):
        return _by_numpy(keys)
    low = int(keys.min())
    span = int(keys.max()) - low
    if span <= 2 * len(keys) and _is_local(keys):
        return _counting_sort(keys, low, span)
    width = span.bit_length()
    passes = ceil_divide(width, _DIGIT_BITS)
    bits = ceil_divide(width, passes)
    result = Sorted(keys, None)
    for shift in range(0, width, bits):
        result = _radix_pass(result, low, shift, bits)
    return result


def sort_values(values: Array) -> Sorted:
    """Sort finite numbers stably, however they are distributed."""
    if is_sorted(values):
        return Sorted(values, None)
    if not is_large(values):
        return _by_numpy(values)
    values = read_only(values)
    if (result := _by_coarse_scale(values)) is not None:
        return result
    order = sort_keys(_as_ordered_integers(values)).order
    return Sorted(take(values, order), order)


def order_by(major: Array, minor: Array) -> Array:
    """Return the stable order by `major`, with ties broken by `minor`."""
    inner = sort_keys(minor)
    return inner.source(sort_keys(inner.arrange(major)).order)


def search(haystack: Array, needles: Array, *, after_ties: bool = False) -> Array:
    """Compute `np.searchsorted`, with fewer cache misses on large arrays."""
    if len(haystack) < RADIX_FROM or not is_large(needles) or is_sorted(needles):
        return np.searchsorted(haystack, needles, "right" if after_ties else "left")
    return BucketIndex.of(haystack).search(needles, after_ties=after_ties).astype(np.int64)


def lookup(values: Array, wanted: Array) -> Array:
    """Return the first position of each wanted integer in the unsorted `values`, or -1."""
    if not len(values):
        return np.full(len(wanted), -1)
    known = sort_keys(values)
    at = np.minimum(search(known.keys, wanted), len(values) - 1)
    return np.where(known.keys[at] == wanted, known.source(at), -1)


def _by_numpy(keys: Array) -> Sorted:
    order = np.argsort(keys, kind="stable").astype(np.int32)
    return Sorted(keys[order], order)


def _by_coarse_scale(values: Array) -> Sorted | None:
    """Sort values by two radix passes over their cells, and then by insertion.

    Return None if the values crowd into so few cells that insertion would be slow.
    """
    cells = np.empty(len(values), np.int32)
    scale = Scale.of(values.min(), values.max(), 1 << 2 * _DIGIT_BITS)
    _find_cells.expect(10 * len(values))
    run_sliced(lambda part: _find_cells(values[part], scale, cells[part]), len(values))
    by_cell = sort_keys(cells)
    order = by_cell.order
    keys = take(values, order)

    # No cell may be shared between two threads.
    first_cells = by_cell.keys[[part.start for part in slices(len(keys))]]
    cuts = [*by_cell.keys.searchsorted(first_cells), len(keys)]
    chunks = [slice(start, stop) for start, stop in itertools.pairwise(cuts)]
    _insertion_sort.expect(10 * len(values))
    finished = run_each(lambda chunk: _insertion_sort(keys[chunk], order[chunk]), chunks)
    return Sorted(keys, order) if all(finished) else None


def _as_ordered_integers(values: Array) -> Array:
    """Return integers that sort in the same order as `values`."""
    if values.dtype.kind != "f":
        return values
    bits = (values + 0).view(np.int64)  # adding 0 turns -0.0 into 0.0
    ordered: Array = bits ^ ((bits >> 63) & INT64_MAX)
    return ordered


def _is_local(keys: Array) -> bool:
    """Return whether neighbouring keys are mostly close, so that one pass stays in the cache."""
    step = len(keys) // 100 + 1
    return bool(np.median(np.abs(keys[1::step] - keys[:-1:step])) < 1 << _DIGIT_BITS)


def _counting_sort(keys: Array, low: int, span: int) -> Sorted:
    order = Sorted(keys, None).order
    keys = read_only(keys)
    slots = np.zeros((1 << span.bit_length()) + 1, order.dtype)
    _count(keys, low, 0, slots[1:])
    np.cumsum(slots[: span + 1], out=slots[: span + 1])
    keys_out, order_out = np.empty_like(keys), np.empty_like(order)
    _scatter(keys, order, low, 0, slots[:-1], keys_out, order_out)
    return Sorted(keys_out, order_out)


def _radix_pass(current: Sorted, low: int, shift: int, bits: int) -> Sorted:
    """Sort stably by `bits` bits of `keys - low`, from bit `shift` up."""
    keys, order = read_only(current.keys), current.order
    chunks = slices(len(keys))
    threads = range(len(chunks))
    counts = np.zeros((len(chunks), 1 << bits), np.int64)
    run_each(lambda thread: _count(keys[chunks[thread]], low, shift, counts[thread]), threads)

    # Within a bucket, each thread writes after the threads before it.
    slots_by_bucket = indptr_from_counts(counts.T.ravel())[:-1].reshape(-1, len(chunks))
    slots = slots_by_bucket.T.copy()
    keys_out, order_out = np.empty_like(keys), np.empty_like(order)

    def scatter(thread: int) -> None:
        chunk = chunks[thread]
        _scatter(keys[chunk], order[chunk], low, shift, slots[thread], keys_out, order_out)

    run_each(scatter, threads)
    return Sorted(keys_out, order_out)


@helper
def _digit(key: int, low: int, shift: int, buckets: int) -> int:
    """Return the bucket of a key. The number of buckets must be a power of two."""
    distance = unsigned(key + 0) - unsigned(low)  # this may not fit in int64
    return (distance >> unsigned(shift)) & unsigned(buckets - 1)


@kernel
def _count(keys: Array, low: int, shift: int, counts: Array) -> None:
    """Count the keys in each bucket."""
    for k in range(len(keys)):
        counts[_digit(keys[k], low, shift, len(counts))] += 1


@kernel
def _scatter(
    keys: Array, order: Array, low: int, shift: int, slots: Array, keys_out: Array, order_out: Array
) -> None:
    """Move each key, with its entry of `order`, to the next free position of its bucket."""
    for k in range(len(keys)):
        digit = _digit(keys[k], low, shift, len(slots))
        at = unsigned(slots[digit])
        slots[digit] += 1
        keys_out[at], order_out[at] = keys[k], order[k]


@kernel
def _find_cells(values: Array, scale: Scale, cells: Array) -> None:
    """Store the cell of each value in `cells`."""
    for k in range(len(values)):
        cells[k] = cell_of(values[k], scale)


@kernel
def _insertion_sort(keys: Array, order: Array) -> bool:
    """Sort by insertion, and return True. Give up and return False after 8 moves per key."""
    moves = 8 * len(keys)
    for k in range(1, len(keys)):
        if keys[k] < keys[k - 1]:
            key, source, at = keys[k], order[k], k
            while at and keys[at - 1] > key:
                keys[at], order[at], at = keys[at - 1], order[at - 1], at - 1
            keys[at], order[at], moves = key, source, moves - (k - at)
            if moves < 0:
                return False
    return True
