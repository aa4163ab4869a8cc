"""A binary min-heap in arrays that the caller allocates, since `heapq` would allocate memory."""

from typing import Any, NamedTuple

import numpy as np

from convexmatch.runtime.arrays import Array
from convexmatch.runtime.jit.callees import unsigned
from convexmatch.runtime.jit.kernel import inlined

SIZE, _TAKEN = range(2)


class Heap(NamedTuple):
    """A min-heap of `keys`. Each key points to a slot that holds three integers and a value.

    The entries of `slots` beyond the heap's size list the slots that can be reused.
    """

    keys: Array
    slots: Array
    items: Array
    values: Array
    state: Array


def new_heap(capacity: int, dtype: Any) -> Heap:
    """Return an empty heap. Capacity that is never used takes no physical memory."""
    keys, slots = np.empty((2, capacity), np.int64)
    items, values = np.empty((capacity, 3), np.int64), np.empty(capacity, dtype)
    return Heap(keys, slots, items, values, np.zeros(2, np.int64))


@inlined
def push(heap: Heap, key: int, item: tuple[int, int, int], value: Any) -> bool:
    """Add an item and return True, or return False if the heap is full."""
    keys, slots, items, values, state = heap
    at = int(state[SIZE])
    if at == len(keys):
        return False
    slot = unsigned(slots[at] if at < state[_TAKEN] else at)
    state[SIZE], state[_TAKEN] = at + 1, max(at + 1, state[_TAKEN])
    items[slot, 0], items[slot, 1], items[slot, 2] = item
    values[slot] = value
    while at:
        parent = unsigned((at - 1) >> 1)
        if keys[parent] <= key:
            break
        keys[at], slots[at], at = keys[parent], slots[parent], (at - 1) >> 1
    keys[at], slots[at] = key, slot
    return True


@inlined
def pop(heap: Heap) -> None:
    """Remove the item with the smallest key. The last item acts as a sentinel while it sinks."""
    keys, slots = heap.keys, heap.slots
    size = int(heap.state[SIZE]) - 1
    at, child, key, slot, freed = 0, 1, keys[size], slots[size], slots[0]
    while child < size:
        child += int(keys[child + 1] < keys[child])
        if keys[child] >= key:
            break
        keys[at], slots[at] = keys[child], slots[child]
        at, child = child, 2 * child + 1
    keys[at], slots[at] = key, slot
    slots[size], heap.state[SIZE] = freed, size


@inlined
def empty(heap: Heap) -> None:
    """Remove all items."""
    heap.state[SIZE] = heap.state[_TAKEN] = 0
