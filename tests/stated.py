"""Brute force for the `problem` of a standalone certificate, written from the format's manual."""

import functools
import itertools
import json
import math
from collections import Counter
from fractions import Fraction

import networkx as nx
from brute import fewest_colours

from convexmatch.api.verify import certificate_bytes


def standalone_of(result):
    return json.loads(b"".join(certificate_bytes(result, standalone=True)))


class Stated:
    def __init__(self, problem):
        self.pairs = None
        if "ranges" in problem:
            ranges = list(enumerate(problem["ranges"]))
            self.pairs = [[row, at] for row, (low, high) in ranges for at in range(low, high + 1)]
            problem = {"goal": "matching", "edges": [[f"r{r}", at] for r, at in self.pairs]}
        self.problem, edges = problem, problem["edges"]
        network = nx.Graph([*map(tuple, edges + problem.get("near", []))])
        near = dict(nx.all_pairs_shortest_path_length(network, problem.get("distance", 2) - 1))
        stated = {frozenset(pair) for pair in problem.get("conflicts", [])}
        self.conflicts = {
            (e, f)
            for e, f in itertools.product(range(len(edges)), repeat=2)
            if {e, f} in stated or any(v in near[u] for u in edges[e] for v in edges[f])
        }
        self.weights = [*map(Fraction, problem.get("weights", [1] * len(edges)))]
        self.serves = problem.get("serves", range(len(edges)))
        self.demands = problem.get("demands", [1] * (max(self.serves, default=-1) + 1))

    def is_matching(self, edges):
        return self.conflicts.isdisjoint(itertools.combinations(edges, 2))

    def value_of(self, answer):
        """Assert that an answer is valid, and return its value."""
        if self.pairs is not None:
            answer = [*map(self.pairs.index, answer)]
        if self.problem["goal"] == "matching":
            assert self.is_matching(answer)
            assert set(self.problem.get("pins", [])) <= set(answer)
            return sum(self.weights[edge] for edge in answer)
        assert all(map(self.is_matching, answer))
        assert all(len(edges) <= (self.problem.get("most") or math.inf) for edges in answer)
        served = Counter(self.serves[edge] for edges in answer for edge in edges)
        assert all(served[task] >= demand for task, demand in enumerate(self.demands))
        return len(answer)

    @functools.cached_property
    def optimum(self):
        if self.problem["goal"] == "schedule":
            jobs = [
                [edge for edge, served in enumerate(self.serves) if served == task]
                for task, demand in enumerate(self.demands)
                for _ in range(demand)
            ]
            return fewest_colours(
                jobs, lambda *two: two in self.conflicts, self.problem.get("most")
            )

        @functools.cache
        def best(free):
            if not free:
                return 0
            rest = tuple(edge for edge in free if (edge, free[0]) not in self.conflicts)
            return max(best(free[1:]), self.weights[free[0]] + best(rest))

        pins = set(self.problem.get("pins", []))
        free = [e for e in range(len(self.weights)) if self.is_matching([*pins, e])]
        return sum(self.weights[pin] for pin in pins) + best(tuple(free))
