"""The graph of clashes. Set k of an array of sets is its `words` entries from `k * words` on."""

from typing import NamedTuple

from convexmatch.runtime.arrays import Array
from convexmatch.runtime.jit.callees import bit_count, unsigned
from convexmatch.runtime.jit.kernel import helper

BITS = 62  # of a word, which then is never negative


class SmallGraphs(NamedTuple):
    """Graphs whose vertices each count from 0.

    Graph g has the edges from `starts[g]` to `starts[g + 1]`. The first `counts[g]` of them can
    be chosen, and have a bit each. The others only make those clash.
    """

    u: Array
    v: Array
    starts: Array
    counts: Array
    vertex_counts: Array


@helper
def words_for(count: int) -> int:
    """Return the number of words in a set of so many bits."""
    return (count + BITS - 1) // BITS


@helper
def lowest_bit(word: int) -> int:
    """Return the place of the lowest one in a word."""
    return bit_count((word & -word) - 1)


@helper
def fill(sets: Array, start: int, count: int) -> None:
    """Make the set that begins at `start` hold the first `count` bits."""
    for word in range(words_for(count)):
        sets[start + word] = (1 << min(count - word * BITS, BITS)) - 1


@helper
def find_conflicts(graphs: SmallGraphs, graph: int, by_vertex: Array, conflicts: Array) -> int:
    """Give each edge of a graph the set of the others that clash with it. Return the work.

    `by_vertex` has room for two sets a vertex: the edges at it, and the edges at its neighbours.
    """
    u, v, starts, counts, vertex_counts = graphs
    start, count = starts[graph], counts[graph]
    words = words_for(count)
    around = vertex_counts[graph] * words
    for at in range(2 * around):
        by_vertex[at] = 0
    for edge in range(count):
        by_vertex[u[start + edge] * words + edge // BITS] |= 1 << edge % BITS
        by_vertex[v[start + edge] * words + edge // BITS] |= 1 << edge % BITS
    for edge in range(start, starts[graph + 1]):
        set_u, set_v = u[edge] * words, v[edge] * words
        for word in range(words):
            by_vertex[unsigned(around + set_u + word)] |= by_vertex[unsigned(set_v + word)]
            by_vertex[unsigned(around + set_v + word)] |= by_vertex[unsigned(set_u + word)]
    for edge in range(count):
        set_u, set_v = around + u[start + edge] * words, around + v[start + edge] * words
        for word in range(words):
            conflicts[edge * words + word] = by_vertex[set_u + word] | by_vertex[set_v + word]
        conflicts[edge * words + edge // BITS] ^= 1 << edge % BITS
    return int((starts[graph + 1] - start + count) * words)
