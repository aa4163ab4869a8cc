"""First fit: give each item in turn the lowest free colour, in passes of 62 colours.

Each vertex has a bit for every colour that has an edge at one of its neighbours. Of two adjacent
vertices, the one of lower degree passes these bits in both directions, so that a hub never walks
its whole adjacency list.

A hub's items need many passes, and trying all of them in each pass would take quadratic time. So
after a fixed amount of work the items are queued at their hubs, and a pass leaves a queue after 8
consecutive failures.
"""

import math
from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.general_colouring.items import Assignment, Items
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array, indptr_from_counts, repeat_indices
from convexmatch.runtime.jit.callees import bit_count
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.sorting import lookup, order_by, sort_keys

_BITS = 62
_FULL = 2**_BITS - 1
_END = -1
_TRIES_PER_ITEM, _FREE_TRIES = 4, 4_000_000  # the work before items are queued at their hubs
_TRIES_AT_A_TIME = 1_000_000
_MAX_FAILURES = 8
_BASE, _FIRST_QUEUE = range(2)


class _Upward(NamedTuple):
    """The ends of each edge, and each vertex's neighbours of higher degree in CSR form."""

    u: Array
    v: Array
    indptr: Array
    neighbours: Array


class _Queues(NamedTuple):
    """Linked lists of runs. Run k is the items `order[starts[k]:stops[k]]`, with equal choices."""

    order: Array
    starts: Array
    stops: Array
    next_run: Array
    first_run: Array  # for each queue
    next_queue: Array


class _Fit(NamedTuple):
    """The result so far, and the state of the 62 colours from `state[_BASE]` on."""

    edges: Array  # for each item
    colours: Array
    at: Array  # for each vertex, the colours of its own edges
    near: Array  # for each vertex, the colours that are known to be blocked there
    base: Array  # for each vertex, the first colour that these bits stand for
    sizes: Array  # for each colour
    state: Array


class FirstFit:
    """First fit on one graph, to be called with any order of the items."""

    def __init__(self, graph: Undirected, items: Items, max_per_colour: int) -> None:
        u, v = graph.u.astype(np.int64), graph.v.astype(np.int64)
        u_is_light = graph.degrees[u] <= graph.degrees[v]
        by_light_end = sort_keys(np.where(u_is_light, u, v))
        indptr = indptr_from_counts(np.bincount(by_light_end.keys, minlength=graph.vertex_count))
        self._graph = _Upward(u, v, indptr, by_light_end.arrange(np.where(u_is_light, v, u)))
        self._items, self._max_per_colour = items, max_per_colour

    def __call__(self, order: Array) -> Assignment:
        count = len(order)
        at, near, base = np.zeros((3, len(self._graph.indptr) - 1), np.int64)
        edges, colours = np.full((2, count), _END, np.int64)
        fit = _Fit(edges, colours, at, near, base, np.zeros(_BITS, np.int64), np.zeros(2, np.int64))
        _first_fit.expect(2 * len(self._items.choices))
        order = order.astype(np.int64)
        self._fill(
            fit, order, np.zeros(count, np.int64), count, _TRIES_PER_ITEM * count + _FREE_TRIES
        )
        waiting = order[colours[order] == _END]
        if len(waiting):
            hubs = self._hubs()[waiting]
            by_hub = order_by(hubs, self._first_places(waiting))
            self._fill(fit, waiting[by_hub], hubs[by_hub], _MAX_FAILURES, math.inf)
        return Assignment.without_gaps(edges, colours)

    def _fill(self, fit: _Fit, order: Array, queue: Array, failures: int, tries: float) -> None:
        """Place items that are sorted by queue, until all are placed or `tries` are used up."""
        if not len(order):
            return
        starts = np.flatnonzero(np.diff(self._items.starts[order], prepend=-1))
        first_run = np.flatnonzero(np.diff(queue[starts], prepend=-1))
        next_run, next_queue = np.arange(len(starts)) + 1, np.arange(len(first_run)) + 1
        next_run[first_run - 1] = next_queue[-1] = _END
        queues = _Queues(
            order, starts, np.r_[starts[1:], len(order)], next_run, first_run, next_queue
        )
        fit.state[_FIRST_QUEUE] = 0
        # Return to Python at intervals, so that Ctrl-C works.
        while fit.state[_FIRST_QUEUE] != _END and tries > 0:
            done = _first_fit(self._graph, self._items, queues, fit, self._max_per_colour, failures)
            _first_fit.expect(done)
            tries -= done

    def _first_places(self, waiting: Array) -> Array:
        """Return for each item the position of the first with the same choices, to sort by."""
        starts = self._items.starts[waiting]
        return lookup(starts, starts)

    def _hubs(self) -> Array:
        """Return each item's more heavily loaded end, or a neighbour with 8 times that load."""
        u, v, indptr, neighbours = self._graph
        edges, count = self._items.first_edges, len(indptr) - 1
        loads = np.bincount(np.r_[u[edges], v[edges]], minlength=count)
        # The most heavily loaded vertex has the largest key.
        keys = loads * count + np.arange(count)
        around = np.zeros(count, np.int64)
        np.maximum.at(around, repeat_indices(np.diff(indptr)), keys[neighbours])
        own = np.maximum(keys[u[edges]], keys[v[edges]])
        beside = np.maximum(around[u[edges]], around[v[edges]])
        return np.where(beside // count > 8 * (own // count), beside, own) % count


@kernel
def _first_fit(
    graph: _Upward, items: Items, queues: _Queues, fit: _Fit, max_per_colour: int, max_failures: int
) -> int:
    """Make whole passes over the queues, until they are empty or a million tries are spent.

    Return the number of tries.
    """
    order, starts, stops, next_run, first_run, next_queue = queues
    u, v, indptr, neighbours = graph
    at, near, state, tries = fit.at, fit.near, fit.state, 0
    while state[_FIRST_QUEUE] != _END and tries < _TRIES_AT_A_TIME:
        base, full_colours = state[_BASE], 0
        queue, earlier_queue = state[_FIRST_QUEUE], _END
        while queue != _END and full_colours != _FULL:
            run, earlier_run, failures = first_run[queue], _END, 0
            while run != _END and failures < max_failures and full_colours != _FULL:
                item, best, lowest = order[starts[run]], 0, _FULL + 1
                tries += 1
                for choice in range(items.starts[item], items.stops[item]):
                    edge = items.choices[choice]
                    for end in (u[edge], v[edge]):
                        if fit.base[end] != base:
                            fit.base[end], at[end], near[end] = base, 0, 0
                    if ~(near[u[edge]] | near[v[edge]] | full_colours) & (lowest - 1):
                        for end in (u[edge], v[edge]):
                            for up in range(indptr[end], indptr[end + 1]):
                                if fit.base[neighbours[up]] == base:
                                    near[end] |= at[neighbours[up]]
                        blocked = near[u[edge]] | near[v[edge]] | full_colours
                        if ~blocked & (blocked + 1) < lowest:
                            best, lowest = edge, ~blocked & (blocked + 1)
                if lowest > _FULL:
                    run, earlier_run, failures = next_run[run], run, failures + 1
                    continue
                colour, failures = bit_count(lowest - 1), 0
                fit.edges[item], fit.colours[item] = best, base + colour
                fit.sizes[colour] += 1
                if fit.sizes[colour] == max_per_colour:
                    full_colours |= lowest
                for end in (u[best], v[best]):
                    at[end] |= lowest
                    near[end] |= lowest
                    for up in range(indptr[end], indptr[end + 1]):
                        vertex = neighbours[up]
                        if fit.base[vertex] != base:
                            fit.base[vertex], at[vertex], near[vertex] = base, 0, 0
                        near[vertex] |= lowest
                starts[run] += 1
                if starts[run] == stops[run]:
                    run = next_run[run]
                    if earlier_run == _END:
                        first_run[queue] = run
                    else:
                        next_run[earlier_run] = run
            if first_run[queue] != _END:
                earlier_queue = queue
            elif earlier_queue == _END:
                state[_FIRST_QUEUE] = next_queue[queue]
            else:
                next_queue[earlier_queue] = next_queue[queue]
            queue = next_queue[queue]
        state[_BASE] = base + _BITS
        for colour in range(_BITS):
            fit.sizes[colour] = 0
    return tries
