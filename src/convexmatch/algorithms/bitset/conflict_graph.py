"""The conflict graph of a small graph, as one bit set for each edge.

Set k of an array of sets occupies its `words` entries from `k * words` on.
"""

from typing import NamedTuple

from convexmatch.runtime.arrays import Array
from convexmatch.runtime.jit.callees import bit_count, unsigned
from convexmatch.runtime.jit.kernel import helper

BITS = 62  # the bits that are used in each word, which is therefore never negative


class SmallGraphs(NamedTuple):
    """Several graphs, each with its vertices numbered from 0.

    Graph g has the edges in `range(starts[g], starts[g + 1])`. The first `counts[g]` of them can be
    chosen, and each has a bit. The others only cause conflicts.
    """

    u: Array
    v: Array
    starts: Array
    counts: Array
    vertex_counts: Array


@helper
def words_for(count: int) -> int:
    """Return the number of words in a set of `count` bits."""
    return (count + BITS - 1) // BITS


@helper
def lowest_bit(word: int) -> int:
    """Return the position of the lowest set bit."""
    return bit_count((word & -word) - 1)


@helper
def fill(sets: Array, start: int, count: int) -> None:
    """Set the first `count` bits of the set that begins at `start`."""
    for word in range(words_for(count)):
        sets[start + word] = (1 << min(count - word * BITS, BITS)) - 1


@helper
def find_conflicts(graphs: SmallGraphs, graph: int, by_vertex: Array, conflicts: Array) -> int:
    """Store, for each edge of one graph, the set of edges it conflicts with. Return the work.

    `by_vertex` is scratch space for two sets per vertex: the edges at the vertex, and the edges at
    its neighbours.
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
