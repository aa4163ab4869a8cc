"""Answers straight from the definitions, and random graphs to ask about.

Here a graph is a dict from (row, column) to weight.
"""

import functools
import itertools
import operator
from collections import Counter

import networkx as nx
import numpy as np

import convexmatch as cm
from convexmatch.graphs.arrays.undirected import Undirected

TESTS = {
    "both": (operator.le, operator.le),
    "left": (operator.le, operator.lt),
    "right": (operator.lt, operator.le),
    "neither": (operator.lt, operator.lt),
}


def accepts(*arguments, **options):
    try:
        cm.verify(*arguments, **options)
    except cm.CertificateError:
        return False
    return True


def independent(edges, one, other):
    return (one[0], other[1]) not in edges and (other[0], one[1]) not in edges


def is_induced(edges, pairs):
    return all(pair in edges for pair in pairs) and all(
        independent(edges, *two) for two in itertools.combinations(pairs, 2)
    )


def optimum(edges):
    @functools.cache
    def best(left):
        if not left:
            return 0
        rest = tuple(edge for edge in left[1:] if independent(edges, left[0], edge))
        return max(best(left[1:]), edges[left[0]] + best(rest))

    return best(tuple(edge for edge, weight in edges.items() if weight > 0))


def network_optimum(graph):
    """Return the optimum of a NetworkX graph, where any edge between two pairs is a conflict."""

    @functools.cache
    def best(free):
        for u in sorted(free, key=str)[:1]:
            ways = [best(free - {u})]
            for other in set(graph[u]) & free:
                weight = graph[u][other].get("weight", 1)
                ways.append(weight + best(free - set(graph[u]) - set(graph[other])))
            return max(ways)
        return 0

    return best(frozenset(graph))


def assert_best(edges, matching):
    assert is_induced(edges, matching.pairs)
    assert all(edges[pair] > 0 for pair in matching.pairs)
    assert sum(edges[pair] for pair in matching.pairs) == matching.weight == optimum(edges)


def assert_cover(edges, cover):
    """Assert that no chain has two independent edges, and that the chains cover every edge."""
    covered, total = Counter(), 0
    for chain in cover:
        inside = set(chain.edges())
        assert inside <= set(edges)
        assert not any(independent(inside, *two) for two in itertools.combinations(inside, 2))
        assert chain.multiplicity > 0
        covered.update(dict.fromkeys(inside, chain.multiplicity))
        total += chain.multiplicity
    assert total == cover.weight
    assert all(covered[edge] >= weight for edge, weight in edges.items())


def edges_of(first, last, weights=None):
    pairs = [
        (row, column)
        for row, (left, right) in enumerate(zip(first, last, strict=True))
        for column in range(left, right + 1)
    ]
    return dict(zip(pairs, [1] * len(pairs) if weights is None else weights, strict=True))


def random_weights(rng, count, kind):
    """Floats are multiples of 1/8, so that their sums are exact."""
    if kind is None:
        return None
    values = rng.integers(-3, rng.choice([3, 10, 100]), count)
    return (values if kind is int else values / 8).tolist()


def random_rows(rng, most_rows=9):
    count = rng.integers(0, most_rows + 1)
    first = rng.integers(0, rng.integers(1, 2 * most_rows), count) - rng.integers(0, 5)
    return first, first + rng.integers(-1, rng.integers(1, 9), count)


def convex_cases(count, kind=None, most_rows=9, seed=0):
    """Yield pairs of a ConvexGraph and its dict."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        first, last = random_rows(rng, most_rows)
        weights = random_weights(rng, (last - first + 1).sum(), kind)
        yield cm.ConvexGraph(first, last, weights=weights), edges_of(first, last, weights)


def recursion(first, last, weights):
    """Compute the paper's recursion for every edge, row after row."""
    first, last = np.asarray(first), np.asarray(last)
    rows, columns = np.array(list(edges_of(first, last)), int).reshape(-1, 2).T
    weights = np.asarray(weights)
    earlier = np.zeros_like(weights)
    for edge in np.argsort(columns):
        before = (last[rows] < columns[edge]) & (columns < first[rows[edge]])
        earlier[edge] = (earlier + weights)[before].max(initial=0)
    return earlier


def as_matrix(rows, columns):
    return np.array([[column in row for column in range(columns)] for row in map(set, rows)])


def matrix_edges(matrix):
    return {
        (row, column): matrix[row, column].item() for row, column in np.argwhere(matrix).tolist()
    }


def _runs(matrix, circular):
    """The number of runs of ones along the last axis."""
    line = matrix if circular else np.concatenate([matrix, np.zeros_like(matrix[..., :1])], axis=-1)
    return (line & ~np.roll(line, 1, axis=-1)).sum(axis=-1)


def is_order(matrix, order, circular=False):
    return sorted(order) == list(range(matrix.shape[1])) and bool(
        (_runs(matrix[:, order] != 0, circular) <= 1).all()
    )


@functools.cache
def _permutations(count):
    return np.array(list(itertools.permutations(range(count))), int)


def has_order(matrix, circular=False):
    orders = _permutations(matrix.shape[1])
    return bool((_runs((matrix != 0)[:, orders], circular) <= 1).all(axis=0).any())


def networks(count, kind, most=13):
    """Small NetworkX graphs of several shapes, with weights of a kind."""
    rng = np.random.default_rng(1)
    for seed in range(count):
        size = int(rng.integers(3, most))
        graph = [
            nx.gnp_random_graph(size, rng.uniform(0.1, 0.7), seed),
            nx.random_labeled_tree(size, seed=seed),
            nx.random_geometric_graph(size, 0.4, seed=seed),
            nx.bipartite.random_graph(size // 2, size - size // 2, 0.5, seed),
            nx.disjoint_union(nx.cycle_graph(size), nx.complete_graph(seed % 4)),
        ][seed % 5]
        weights = random_weights(rng, len(graph.edges), kind) or []
        nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=False)), "weight")
        yield graph


def as_arrays(graph):
    """A NetworkX graph on the nodes from 0, with integer weights, as the algorithms take it."""
    one, other, weights = np.array([*graph.edges(data="weight", default=1)], int).reshape(-1, 3).T
    return Undirected(one.copy(), other.copy(), len(graph), weights.copy())


def conflict(graph, one, other):
    """Return whether two edges of a NetworkX graph share a node, or are joined by an edge."""
    return any(u == v or graph.has_edge(u, v) for u in one for v in other)


def fewest_colours(jobs, conflicting, cap=None):
    """Count the fewest colours, where each item takes one option and conflicting ones differ."""

    def fits(rounds, left, most):
        if not left:
            return True
        for option in left[0]:
            for number in range(min(len(rounds) + 1, most)):
                together = rounds[number] if number < len(rounds) else ()
                if len(together) != cap and not any(
                    conflicting(option, other) for other in together
                ):
                    placed = (*rounds[:number], (*together, option), *rounds[number + 1 :])
                    if fits(placed, left[1:], most):
                        return True
        return False

    return next(most for most in itertools.count() if fits((), jobs, most))
