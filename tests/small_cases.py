"""Small problems of every kind, each with its definition, to be solved by brute force."""

import functools
import itertools
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
from brute import fewest_colours

import convexmatch as cm


@dataclass
class Case:
    """A graph, and its definition: `weights` by the (row, column) that a certificate uses."""

    graph: object
    weights: dict
    unusable: tuple = ()
    pins: tuple = ()
    distance: int = 2
    is_bipartite: bool = True
    near: tuple = ()
    most: int | None = None
    conflicts: tuple = ()

    def __post_init__(self):
        network = nx.Graph(map(self.ends, [*self.weights, *self.near]))
        self.steps = dict(nx.all_pairs_shortest_path_length(network, self.distance - 1))
        self.usable = [
            pair
            for pair in self.weights
            if pair not in self.unusable
            and not any(pair != pin and self.conflict(pair, pin) for pin in self.pins)
        ]

    def ends(self, pair):
        return (("row", pair[0]), ("column", pair[1])) if self.is_bipartite else pair

    def conflict(self, one, other):
        if (one, other) in self.conflicts or (other, one) in self.conflicts:
            return True
        return any(v in self.steps[u] for u in self.ends(one) for v in self.ends(other))

    def is_round(self, pairs):
        return set(pairs) <= set(self.usable) and not any(
            self.conflict(*two) for two in itertools.combinations(pairs, 2)
        )

    @cached_property
    def heaviest(self):
        subsets = (some for size in range(5) for some in itertools.combinations(self.usable, size))
        return max(
            sum(map(self.weights.get, some))
            for some in subsets
            if self.is_round(some) and set(self.pins) <= set(some)
        )

    def jobs(self, question):
        """For each turn that is due, the pairs that would serve it."""
        if question == "row":
            rows = sorted({row for row, _ in self.usable})
            return [[pair for pair in self.usable if pair[0] == row] for row in rows]
        copies = self.weights if question == "demand" else dict.fromkeys(self.weights, 1)
        return [[pair] for pair in self.usable for _ in range(copies[pair])]

    @cached_property
    def fewest(self):
        return functools.cache(
            lambda asked: fewest_colours(self.jobs(asked), self.conflict, self.most)
        )


def ranges(first, last, weights=None):
    pairs = [(row, at) for row in range(len(first)) for at in range(first[row], last[row] + 1)]
    return dict(zip(pairs, weights or [1] * len(pairs), strict=True))


def listed_as(pairs, weights=None):
    return dict(zip(pairs, weights or [1] * len(pairs), strict=True))


FIRST, LAST, WEIGHTS = [0, 1, 3], [1, 3, 4], [1, 2, 1, 1, 2, 1, 1]
LINE = cm.ConvexGraph(FIRST, LAST)
SHUFFLED = [(0, 2), (0, 0), (1, 0), (1, 1), (2, 1), (2, 3)]
CLAW = [(0, 0), (0, 1), (0, 2), (1, 0), (2, 1), (3, 2)]  # convex on its other side only
RING = [(0, 0), (0, 1), (1, 1), (1, 2), (2, 2), (2, 0)]
KITE = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 5), (1, 6), (2, 6)]
LONG = [(node, node + 1) for node in range(6)] + [(0, 2)]
PATH = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 5)]
ARCS = [(0, 1), (1, 0), (1, 2), (3, 2), (3, 4), (5, 4)]


def bipartite(pairs, weights=None):
    return Case(
        cm.BipartiteGraph.from_edges(*zip(*pairs, strict=True), weights), listed_as(pairs, weights)
    )


def ordinary(pairs, weights=None, ban=(), *, directed=False, most=None, **conflicts):
    graph = cm.Graph.from_edges(pairs, weights, directed=directed)
    graph = cm.restrict(graph, ban=ban, **conflicts)
    return Case(graph, listed_as(pairs, weights), ban, is_bipartite=False, most=most, **conflicts)


# The cases of one family share their vertices, so that each is offered the others' certificates.
FAMILIES = {
    "ranges": [
        Case(LINE, ranges(FIRST, LAST)),
        Case(cm.ConvexGraph(FIRST, LAST, weights=WEIGHTS), ranges(FIRST, LAST, WEIGHTS)),
        Case(
            cm.ConvexGraph.from_ranges(FIRST, LAST, row_weights=[1, 2, 1]),
            ranges(FIRST, LAST, [1, 1, 2, 2, 2, 1, 1]),
        ),
        Case(
            cm.restrict(LINE, ban=[(0, 0), (2, None)]),
            ranges(FIRST, LAST),
            ((0, 0), (2, 3), (2, 4)),
        ),
        Case(cm.restrict(LINE, pin=[(1, 1)]), ranges(FIRST, LAST), pins=((1, 1),)),
        Case(cm.restrict(LINE, distance=3), ranges(FIRST, LAST), distance=3),
    ],
    "edges": [
        bipartite(SHUFFLED),
        bipartite(SHUFFLED, [2, 1, 1, 2, 1, 1]),
        bipartite(CLAW),
        bipartite(RING),
        Case(cm.CircularGraph([0, 1, 2], [1, 2, 0], 3), listed_as(RING)),
    ],
    "nodes": [
        ordinary(KITE),
        ordinary(KITE, [1, 1, 2, 1, 1, 2, 1, 1]),
        ordinary(KITE, ban=((4, 5),)),
        ordinary(LONG),
        ordinary(LONG, distance=3),
    ],
    "devices": [
        ordinary(PATH),
        ordinary(PATH, near=[(0, 4)]),
        ordinary(PATH, most=1),
        ordinary(ARCS, directed=True),
        ordinary(ARCS, [1, 2, 1, 1, 2, 1], ban=((1, 0),), directed=True, most=2),
    ],
    "conflicts": [
        ordinary(PATH, distance=1),
        ordinary(PATH, conflicts=[((0, 1), (4, 5)), ((0, 1), (3, 4))]),
        ordinary(PATH, [1, 2, 1, 1, 2, 1], distance=1, conflicts=[((0, 2), (3, 4))]),
        ordinary(ARCS, directed=True, distance=1, conflicts=[((1, 0), (3, 4)), ((1, 0), (5, 4))]),
    ],
}
