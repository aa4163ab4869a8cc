"""Stable sorting of integer keys in linear time, by radix passes on all cores."""

import itertools
from dataclasses import dataclass

import numpy as np

from convexmatch.runtime.arrays import INT64_MAX, Array, index_type, offsets_of, read_only, take
from convexmatch.runtime.directory import Directory, Scale, cell_of
from convexmatch.runtime.intrinsics import unsigned
from convexmatch.runtime.jit import compiler_is_loaded, helper, kernel
from convexmatch.runtime.threads import run_each, run_sliced, slices

RADIX_FROM = 100_000  # fewer keys are not worth a kernel, and go to NumPy
_DIGIT_BITS = 12  # the ends of this many buckets stay in the cache


@dataclass(frozen=True)
class Sorted:
    """Keys in rising order, and where they came from; None if they were in order already."""

    keys: Array
    moved: Array | None

    @property
    def order(self) -> Array:
        """The original position of each sorted key."""
        count = len(self.keys)
        return np.arange(count, dtype=index_type(count)) if self.moved is None else self.moved

    def arrange(self, values: Array) -> Array:
        """Values that go with the keys, in the sorted order."""
        return values if self.moved is None else take(values, self.moved)

    def source(self, positions: Array) -> Array:
        """The original positions of some sorted ones."""
        return positions if self.moved is None else take(self.moved, positions)


def is_large(keys: Array) -> bool:
    """Whether kernels pay. NumPy sorts a million keys in less time than Numba takes to load."""
    if large := len(keys) >= RADIX_FROM * (1 if compiler_is_loaded() else 10):
        for own in (_count, _scatter):
            own.expect(10 * len(keys))
    return large


def is_sorted(keys: Array) -> bool:
    """Whether the keys never fall. Unsorted ones nearly always show it at the start."""
    head = keys[:1000]
    return bool((head[1:] >= head[:-1]).all()) and all(
        run_sliced(lambda part: (keys[1:][part] >= keys[:-1][part]).all(), max(len(keys) - 1, 0))
    )


def sort_keys(keys: Array) -> Sorted:
    """Sort integers, keeping equal ones in their order."""
    if is_sorted(keys):
        return Sorted(keys, None)
    if not is_large(keys):
        order = np.argsort(keys, kind="stable").astype(np.int32)
        return Sorted(keys[order], order)
    low = int(keys.min())
    span = int(keys.max()) - low
    width = span.bit_length()
    if span <= 2 * len(keys) and _is_local(keys):
        return _counting_sort(keys, low, span)
    passes = -(-width // _DIGIT_BITS)
    bits = -(-width // passes)
    result = Sorted(keys, None)
    for shift in range(0, width, bits):
        result = _radix_pass(result, low, shift, bits)
    return result


def sort_values(values: Array) -> Sorted:
    """Sort finite numbers of any spread, keeping equal ones in their order.

    Two radix passes over their places on a coarse scale leave only neighbours to be exchanged.
    """
    if is_sorted(values):
        return Sorted(values, None)
    if is_large(values):
        values, cells = read_only(values), np.empty(len(values), np.int32)
        scale = Scale.of(values.min(), values.max(), 1 << 2 * _DIGIT_BITS)
        _cells.expect(10 * len(values))
        run_sliced(lambda part: _cells(values[part], scale, cells[part]), len(values))
        rough = sort_keys(cells)
        keys, order = take(values, rough.order), rough.order
        cuts = [
            *rough.keys.searchsorted(rough.keys[[part.start for part in slices(len(keys))]]),
            len(keys),
        ]
        _settle.expect(10 * len(values))
        if all(
            run_each(
                lambda ends: _settle(keys[slice(*ends)], order[slice(*ends)]),
                [*itertools.pairwise(cuts)],
            )
        ):
            return Sorted(keys, order)
        # They crowd into a few places. Floats of one sign compare as their bits do.
        bits = (values + 0).view(np.int64) if values.dtype.kind == "f" else None
        order = sort_keys(values if bits is None else bits ^ ((bits >> 63) & INT64_MAX)).order
    else:
        order = np.argsort(values, kind="stable").astype(np.int32)
    return Sorted(take(values, order), order)


def order_by(major: Array, minor: Array) -> Array:
    """The stable order by one key, with ties broken by another."""
    inner = sort_keys(minor)
    return inner.source(sort_keys(inner.arrange(major)).order)


def search(haystack: Array, needles: Array, *, after_ties: bool = False) -> Array:
    """`np.searchsorted`, without its cache misses."""
    if len(haystack) < RADIX_FROM or not is_large(needles) or is_sorted(needles):
        return np.searchsorted(haystack, needles, "right" if after_ties else "left")
    return Directory.of(haystack).search(needles, after_ties=after_ties).astype(np.int64)


def lookup(values: Array, wanted: Array) -> Array:
    """The first position of each wanted integer among unsorted values, or -1."""
    if not len(values):
        return np.full(len(wanted), -1)
    known = sort_keys(values)
    at = np.minimum(search(known.keys, wanted), len(values) - 1)
    return np.where(known.keys[at] == wanted, known.source(at), -1)


def _is_local(keys: Array) -> bool:
    """Whether a sample of neighbours have close keys, so that one pass stays in the cache."""
    step = len(keys) // 100 + 1
    return bool(np.median(np.abs(keys[1::step] - keys[:-1:step])) < 1 << _DIGIT_BITS)


def _counting_sort(keys: Array, low: int, span: int) -> Sorted:
    keys, order = read_only(keys), Sorted(keys, None).order
    slots = np.zeros((1 << span.bit_length()) + 1, order.dtype)
    _count(keys, low, 0, slots[1:])
    np.cumsum(slots[: span + 1], out=slots[: span + 1])
    out = np.empty_like(keys), np.empty_like(order)
    _scatter(keys, order, low, 0, slots[:-1], *out)
    return Sorted(*out)


def _radix_pass(current: Sorted, low: int, shift: int, bits: int) -> Sorted:
    """Sort stably by `bits` bits of `keys - low`, from bit `shift` up."""
    keys, order = read_only(current.keys), current.order
    parts = list(enumerate(slices(len(keys))))
    counts = np.zeros((len(parts), 1 << bits), np.int64)
    run_each(lambda job: _count(keys[job[1]], low, shift, counts[job[0]]), parts)
    # Within a bucket, each thread writes after the threads before it.
    slots = offsets_of(counts.T.ravel())[:-1].reshape(-1, len(parts)).T.copy()
    out = np.empty_like(keys), np.empty_like(order)
    run_each(
        lambda job: _scatter(keys[job[1]], order[job[1]], low, shift, slots[job[0]], *out), parts
    )
    return Sorted(*out)


@helper
def _digit(key: int, low: int, shift: int, buckets: int) -> int:
    distance = unsigned(key + 0) - unsigned(low)  # it may pass int64
    return (distance >> unsigned(shift)) & unsigned(buckets - 1)


@kernel
def _count(keys: Array, low: int, shift: int, counts: Array) -> None:
    for k in range(len(keys)):
        counts[_digit(keys[k], low, shift, len(counts))] += 1


@kernel
def _scatter(
    keys: Array, order: Array, low: int, shift: int, slots: Array, keys_out: Array, order_out: Array
) -> None:
    for k in range(len(keys)):
        digit = _digit(keys[k], low, shift, len(slots))
        at = unsigned(slots[digit])
        slots[digit] += 1
        keys_out[at], order_out[at] = keys[k], order[k]


@kernel
def _cells(values: Array, scale: Scale, cells: Array) -> None:
    for k in range(len(values)):
        cells[k] = cell_of(values[k], scale)


@kernel
def _settle(keys: Array, order: Array) -> bool:
    """Insertion sort. Give up, and return False, if it takes more than a few moves a key."""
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
