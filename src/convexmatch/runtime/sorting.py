"""Stable sorting of integer keys in linear time, by radix passes on all cores."""

from dataclasses import dataclass

import numpy as np

from convexmatch.runtime.arrays import Array, index_type, offsets_of, read_only, take
from convexmatch.runtime.jit import helper, kernel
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
    if len(keys) < RADIX_FROM:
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


def order_by(major: Array, minor: Array) -> Array:
    """The stable order by one key, with ties broken by another."""
    inner = sort_keys(minor)
    return inner.source(sort_keys(inner.arrange(major)).order)


def search(haystack: Array, needles: Array, *, after_ties: bool = False) -> Array:
    """`np.searchsorted`, kept within the cache by looking the needles up in rising order."""
    if len(haystack) < RADIX_FROM or is_sorted(needles):
        return np.searchsorted(haystack, needles, "right" if after_ties else "left")
    order = sort_keys(needles).order if needles.dtype.kind == "i" else np.argsort(needles)
    found = np.empty(len(needles), np.int64)
    found[order] = np.searchsorted(haystack, needles[order], "right" if after_ties else "left")
    return found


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
def _digit(key: int, low: int, shift: int, buckets: int) -> np.uint64:
    distance = np.uint64(np.int64(key)) - np.uint64(np.int64(low))  # it may pass int64
    return (distance >> np.uint64(shift)) & np.uint64(buckets - 1)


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
        at = np.uint64(slots[digit])
        slots[digit] += 1
        keys_out[at], order_out[at] = keys[k], order[k]
