"""Ejection search: a local search that tries to remove the last colour.

A waiting item takes the colour in which the items that it ejects cost least. An item's price rises
each time that it is placed, so the items that are hard to place end up staying. If a colour class
is full and has no conflicting item, its oldest item is ejected.
"""

from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.general_colouring.items import Assignment, Items
from convexmatch.graphs.arrays.undirected import Incidence, Undirected
from convexmatch.runtime.arrays import INT64_MAX, Array, concat_ranges, indptr_from_counts
from convexmatch.runtime.jit.callees import unsigned
from convexmatch.runtime.jit.kernel import helper, kernel
from convexmatch.runtime.sorting import sort_keys

_WAITING = -1
_MAX_CHOICES = 6  # the most edges of one item that are tried at a time
_COUNT, _STAMP, _RANDOM = range(3)


class _Board(NamedTuple):
    u: Array  # for each edge
    v: Array
    edges: Array  # for each item
    colours: Array
    prices: Array
    seen: Array
    waiting: Array
    conflicting: Array  # scratch space for the items that conflict with one edge
    indptr: Array  # vertex v has `loads[v]` items, which are in `placed` from `indptr[v]` on
    loads: Array
    placed: Array
    costs: Array  # for each colour
    sizes: Array
    # A circular list of each colour's items, oldest first. The list heads follow the items.
    later: Array
    earlier: Array
    state: Array


class EjectionSearch:
    """An attempt to do without the last colour of an assignment."""

    def __init__(
        self, graph: Undirected, items: Items, start: Assignment, max_per_colour: int
    ) -> None:
        self.colour_count = start.colour_count - 1
        self._graph, self._items, self._max_per_colour = graph, items, max_per_colour
        u, v = graph.u.astype(np.int64), graph.v.astype(np.int64)
        possible = items.choices[concat_ranges(items.starts, items.stops - items.starts)]
        capacity = np.bincount(np.r_[u[possible], v[possible]], minlength=graph.vertex_count)
        is_waiting = start.colours == self.colour_count
        staying = np.flatnonzero(~is_waiting)
        by_vertex = sort_keys(np.r_[u[start.edges[staying]], v[start.edges[staying]]])
        indptr, loads = (
            indptr_from_counts(capacity),
            np.bincount(by_vertex.keys, minlength=len(capacity)),
        )
        placed = np.empty(indptr[-1], np.int64)
        placed[concat_ranges(indptr[:-1], loads)] = by_vertex.arrange(np.r_[staying, staying])
        later, earlier = _rings(start.colours, staying, self.colour_count)
        self._board = _Board(
            u,
            v,
            edges=start.edges.copy(),
            colours=np.where(is_waiting, _WAITING, start.colours),
            prices=np.ones(items.size, np.int64),
            seen=np.zeros(items.size, np.int64),
            waiting=np.r_[np.flatnonzero(is_waiting), staying],
            conflicting=np.empty(items.size, np.int64),
            indptr=indptr,
            loads=loads,
            placed=placed,
            costs=np.empty(self.colour_count, np.int64),
            sizes=np.bincount(start.colours[staying], minlength=self.colour_count),
            later=later,
            earlier=earlier,
            state=np.array([is_waiting.sum(), 0, 1], np.int64),
        )

    @property
    def prices(self) -> Array:
        """The price of each item, which shows how hard it is to place."""
        return self._board.prices

    def advance(self, work: int) -> Assignment | None:
        """Continue for `work` units. Return the assignment if every item has a colour, or None."""
        board = self._board
        _eject.expect(
            _eject(self._graph.incidence, self._items, board, self._max_per_colour, work) // 4
        )
        return None if board.state[_COUNT] else Assignment.without_gaps(board.edges, board.colours)


def _rings(colours: Array, placed: Array, colour_count: int) -> tuple[Array, Array]:
    """Build a doubly linked circular list of each colour's placed items and its head."""
    by_colour = sort_keys(np.r_[np.arange(colour_count), colours[placed]])
    ring = by_colour.arrange(np.r_[len(colours) + np.arange(colour_count), placed])
    is_last = np.diff(by_colour.keys, append=-1) != 0
    following = np.where(is_last, len(colours) + by_colour.keys, np.roll(ring, -1))
    later, earlier = np.zeros((2, len(colours) + colour_count), np.int64)
    later[ring], earlier[following] = following, ring
    return later, earlier


@kernel
def _eject(
    graph: Incidence, items: Items, board: _Board, max_per_colour: int, work_budget: int
) -> int:
    """Place waiting items until none is left or `work_budget` is spent. Return the work."""
    state, costs, work = board.state, board.costs, 0
    while state[_COUNT] and work < work_budget:
        place = _random_below(state, state[_COUNT])
        item = board.waiting[place]
        state[_COUNT] -= 1
        board.waiting[place] = board.waiting[state[_COUNT]]
        choices = items.stops[item] - items.starts[item]
        shift = _random_below(state, choices)
        best_edge, best_colour, least, ties, count = 0, 0, INT64_MAX, 0, 0
        for attempt in range(min(choices, _MAX_CHOICES)):
            step = attempt * max(choices // _MAX_CHOICES, 1)
            edge = items.choices[items.starts[item] + (shift + step) % choices]
            count, spent = _list_conflicting(graph, board, edge)
            work += spent + len(costs)
            for colour in range(len(costs)):
                costs[colour] = 0
            for at in range(count):
                costs[board.colours[board.conflicting[at]]] += board.prices[board.conflicting[at]]
            for colour in range(len(costs)):
                if board.sizes[colour] == max_per_colour and not costs[colour]:
                    costs[colour] = board.prices[board.later[len(board.colours) + colour]]
                if costs[colour] <= least:
                    ties = ties + 1 if costs[colour] == least else 1
                    least = costs[colour]
                    if _random_below(state, ties) == 0:
                        best_edge, best_colour = edge, colour
        if choices > 1:
            count, _ = _list_conflicting(graph, board, best_edge)
        for at in range(count):
            if board.colours[board.conflicting[at]] == best_colour:
                _take_out(board, board.conflicting[at])
        head = len(board.colours) + best_colour
        if board.sizes[best_colour] == max_per_colour:
            _take_out(board, board.later[head])
        board.earlier[item], board.later[item] = board.earlier[head], head
        board.later[board.earlier[head]] = item
        board.earlier[head] = item
        board.sizes[best_colour] += 1
        board.edges[item], board.colours[item] = best_edge, best_colour
        board.prices[item] += 1
        for end in (board.u[best_edge], board.v[best_edge]):
            board.placed[board.indptr[end] + board.loads[end]] = item
            board.loads[end] += 1
    return work


@helper
def _list_conflicting(graph: Incidence, board: _Board, edge: int) -> tuple[int, int]:
    """List the placed items that conflict with an edge. Return their number, and the work."""
    board.state[_STAMP] += 1
    stamp, count, work = board.state[_STAMP], 0, 0
    for end in (board.u[edge], board.v[edge]):
        for at in range(graph.indptr[end], graph.indptr[end + 1]):
            vertex = unsigned(graph.neighbours[at])
            start = board.indptr[vertex]
            work += 1 + board.loads[vertex]
            for slot in range(start, start + board.loads[vertex]):
                item = board.placed[unsigned(slot)]
                board.conflicting[unsigned(count)] = item
                count += int(board.seen[unsigned(item)] != stamp)
                board.seen[unsigned(item)] = stamp
    return count, work


@helper
def _take_out(board: _Board, item: int) -> None:
    """Remove a placed item from its colour, and add it to the waiting items."""
    edge = board.edges[item]
    for end in (board.u[edge], board.v[edge]):
        slot = board.indptr[end]
        while board.placed[slot] != item:
            slot += 1
        board.loads[end] -= 1
        board.placed[slot] = board.placed[board.indptr[end] + board.loads[end]]
    board.later[board.earlier[item]] = board.later[item]
    board.earlier[board.later[item]] = board.earlier[item]
    board.sizes[board.colours[item]] -= 1
    board.colours[item] = _WAITING
    board.waiting[board.state[_COUNT]] = item
    board.state[_COUNT] += 1


@helper
def _random_below(state: Array, limit: int) -> int:
    """Return a random integer below `limit`, from Park and Miller's generator."""
    state[_RANDOM] = state[_RANDOM] * 48271 % (2**31 - 1)
    return int(state[_RANDOM] * limit >> 31)
