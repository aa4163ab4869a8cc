"""Check standalone convexmatch certificates (version 5), with the standard library alone.

Usage: python check_certificate.py FILE. The file holds one certificate, or one on each line. For
each, this prints `certified` or `feasible`, the answer's value, and the bound that the proof gives
in exact arithmetic. `certified` means that the two meet. The exit code is 1 if any is invalid.
"""

import json
import math
import re
import sys
from collections import Counter, defaultdict
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import pairwise
from operator import or_
from typing import Any

Number = int | Fraction
Result = tuple[Number, Number, bool]  # the value, the proved bound, and whether they meet


class Invalid(ValueError):
    """A certificate is malformed, or one of its claims is false."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Invalid(reason)


def items(value: Any, what: str, size: int | None = None) -> list[Any]:
    """Return `value`, which must be a list. With `size`, each item must be a list that long."""
    require(type(value) is list, f"{what} must be a list")
    if size is not None:
        fits = all(type(item) is list and len(item) == size for item in value)
        require(fits, f"each item of {what} must be a list of {size}")
    return list(value)


def integers(value: Any, what: str, low: float = 0, stop: float = math.inf) -> list[int]:
    """Return `value`, which must be a list of integers from `low` to `stop` - 1."""
    fits = all(type(item) is int and low <= item < stop for item in items(value, what))
    require(fits, f"{what} must hold integers in the range [{low}, {stop})")
    return list(value)


class Graph:
    """The edges of a problem, and the rule for which of them conflict."""

    def __init__(self, problem: dict[str, Any]) -> None:
        self.node_count = len(items(problem.get("nodes"), "nodes"))
        self.edges = items(problem.get("edges"), "edges", 2)
        (self.distance,) = integers([problem.get("distance", 2)], "distance", 1)
        self.neighbours: dict[int, set[int]] = defaultdict(set)
        for pair in self.edges + items(problem.get("near", []), "near", 2):
            u, v = integers(pair, "edges and near", 0, self.node_count)
            require(u != v, f"node {u} is joined to itself")
            self.neighbours[u].add(v)
            self.neighbours[v].add(u)
        self.stated: dict[int, set[int]] = defaultdict(set)
        for pair in items(problem.get("conflicts", []), "conflicts", 2):
            first, second = self.edge_list(pair, "conflicts")
            self.stated[first].add(second)
            self.stated[second].add(first)
        self.reach = lru_cache(100_000)(self.nodes_too_near)

    def edge_list(self, value: Any, what: str) -> list[int]:
        return integers(value, what, 0, len(self.edges))

    def nodes_too_near(self, node: int) -> set[int]:
        """Return the nodes that are fewer than `distance` steps from `node`, which is one."""
        reached, frontier, steps = {node}, {node}, 1
        while frontier and steps < self.distance:
            frontier = set().union(*(self.neighbours[end] for end in frontier)) - reached
            reached, steps = reached | frontier, steps + 1
        return reached

    def compatible(self, edge: int, others: set[int]) -> set[int]:
        """Return the `others` that do not conflict with `edge`. An edge conflicts with itself."""
        blocked = self.reach(self.edges[edge][0]) | self.reach(self.edges[edge][1])
        return {f for f in others if blocked.isdisjoint(self.edges[f])} - self.stated[edge]

    def require_independent(self, chosen: list[int], what: str) -> None:
        """Require that no two of the `chosen` edges conflict."""
        owner = {node: edge for edge in chosen for node in self.edges[edge]}
        require(len(owner) == 2 * len(chosen), f"two edges of {what} share a node")
        used, edges = set(owner), set(chosen)
        for node, edge in owner.items():
            met = {owner[other] for other in self.reach(node) & used} | (self.stated[edge] & edges)
            require(met == {edge}, f"the edges {sorted(met)} of {what} conflict")

    def require_clique(self, clique: list[int]) -> None:
        """Require that all edges of `clique` conflict. Bit k of a mask stands for `clique[k]`."""
        bit = {edge: 1 << k for k, edge in enumerate(clique)}
        require(len(bit) == len(clique), "a clique lists an edge twice")
        touching: dict[int, int] = defaultdict(int)
        for edge in clique:
            for node in self.edges[edge]:
                touching[node] |= bit[edge]
        nodes, everything = set(touching), (1 << len(clique)) - 1
        near = {u: reduce(or_, (touching[v] for v in self.reach(u) & nodes)) for u in nodes}
        for edge in clique:
            u, v = self.edges[edge]
            met = near[u] | near[v] | sum(bit.get(other, 0) for other in self.stated[edge])
            require(met == everything, f"edge {edge} does not conflict with all of its clique")


def tree_bound(graph: Graph, weights: list[Any], whole: bool, node: Any, free: set[int]) -> Number:
    """Return the bound that a node of a proof gives for matchings among the `free` edges."""
    require(type(node) is dict, "a node of the proof must be an object")
    free = set(free)
    best_case: Number = 0
    total: Number = 0
    for edge, child in items(node.get("cases", []), "cases", 2):
        (edge,) = graph.edge_list([edge], "cases")
        rest = tree_bound(graph, weights, whole, child, graph.compatible(edge, free))
        best_case = max(best_case, weights[edge] + rest)
        free.discard(edge)  # all matchings with this edge are now accounted for
    for edges, child in items(node.get("parts", []), "parts", 2):
        part = free & set(graph.edge_list(edges, "parts"))
        total += tree_bound(graph, weights, whole, child, part)
        free -= part
    unpaid = {edge: weights[edge] for edge in free}
    for count, edges in items(node.get("cliques", []), "cliques", 2):
        if type(count) is str and re.fullmatch(r"[0-9]+(/0*[1-9][0-9]*)?", count):
            count = Fraction(count)
        require(type(count) in (int, Fraction) and count >= 0, 'a count must be like 2 or "1/3"')
        graph.require_clique(graph.edge_list(edges, "cliques"))
        total += count  # a matching has at most one edge of the clique, and so collects this once
        for edge in free.intersection(edges):
            unpaid[edge] -= count
    bound = max(best_case, total + sum(weight for weight in unpaid.values() if weight > 0))
    return math.floor(bound) if whole else bound


def read_weights(graph: Graph, problem: dict[str, Any]) -> list[Number]:
    given = items(problem.get("weights", [1] * len(graph.edges)), "weights")
    are_numbers = all(type(w) is int or (type(w) is float and math.isfinite(w)) for w in given)
    require(are_numbers and len(given) == len(graph.edges), "each edge needs a finite weight")
    return [int(weight) if weight % 1 == 0 else Fraction(weight) for weight in given]


def matching_bound(graph: Graph, weights: list[Number], pins: list[int], proof: Any) -> Number:
    """Return an upper bound on the weight of every matching that contains the pins."""
    free = set(range(len(graph.edges)))
    for pin in pins:
        free = graph.compatible(pin, free)
    whole = all(type(weight) is int for weight in weights)
    return sum(weights[pin] for pin in set(pins)) + tree_bound(graph, weights, whole, proof, free)


def check_matching(problem: dict[str, Any], answer: Any, proof: Any) -> Result:
    graph = Graph(problem)
    weights, chosen = read_weights(graph, problem), graph.edge_list(answer, "answer")
    pins = graph.edge_list(problem.get("pins", []), "pins")
    graph.require_independent(chosen, "the answer")
    require(set(pins) <= set(chosen), "the answer lacks a pin")
    value = sum(weights[edge] for edge in chosen)
    bound = matching_bound(graph, weights, pins, proof)
    # A solver adds floats with a relative error of up to 2^-51 for each term.
    rounding = Fraction(graph.node_count, 2**51) * any(type(w) is Fraction for w in weights)
    gain = sum(max(weights[edge], 0) for edge in set(chosen) - set(pins))
    return value, bound, bound - value <= rounding * gain


def read_tasks(graph: Graph, problem: dict[str, Any]) -> tuple[list[int], list[int], float]:
    """Return the task of each edge, the demand of each task, and the most edges in a round."""
    serves = integers(problem.get("serves", list(range(len(graph.edges)))), "serves", 0, 10**7)
    demands = integers(problem.get("demands", [1] * (max(serves, default=-1) + 1)), "demands")
    require(len(serves) == len(graph.edges), "each edge must serve one task")
    require(max(serves, default=-1) < len(demands), "each task needs a demand")
    most = math.inf if problem.get("most") is None else integers([problem["most"]], "most", 1)[0]
    return serves, demands, most


def refute(graph: Graph, node: Any, rounds: list[set[int]], limit: int, most: float) -> None:
    """Require that a node shows that `rounds` cannot be completed within `limit` rounds."""
    ((edge, children),) = items([node], "a refutation", 2)
    (edge,) = graph.edge_list([edge], "a refutation")
    require(all(edge not in edges for edges in rounds), f"edge {edge} is placed twice")
    options = [
        [*rounds[:k], edges | {edge}, *rounds[k + 1 :]]
        for k, edges in enumerate(rounds)
        if len(edges) < most and graph.compatible(edge, edges) == edges
    ]
    if len(rounds) < limit:  # all empty rounds are alike, so one of them is enough
        options.append([*rounds, {edge}])
    require(len(items(children, "children")) == len(options), f"edge {edge} needs other cases")
    for child, option in zip(children, options, strict=True):
        refute(graph, child, option, limit, most)


def schedule_bound(graph: Graph, problem: dict[str, Any], length: int, proof: Any) -> int:
    """Return a lower bound on the rounds. A refutation is about `length` - 1 rounds."""
    serves, demands, most = read_tasks(graph, problem)
    require(type(proof) is dict, "the proof must be an object")
    bound = 0 if most == math.inf else -(-sum(demands) // int(most))
    if "refutation" in proof:
        require("serves" not in problem and all(demands), "a refutation needs every edge served")
        refute(graph, proof["refutation"], [], length - 1, most)
        bound = max(bound, length)
    if "prices" in proof:  # no round serves tasks that cost more than `heaviest` together
        prices = integers(proof["prices"], "prices")
        require(len(prices) == len(demands), "each task needs a price")
        weights: list[Number] = [prices[task] for task in serves]
        heaviest = matching_bound(graph, weights, [], proof.get("matching", {}))
        total = sum(price * demand for price, demand in zip(prices, demands, strict=True))
        bound = max(bound, -(-total // max(int(heaviest), 1)))
    return bound


def check_schedule(problem: dict[str, Any], answer: Any, proof: Any) -> Result:
    graph = Graph(problem)
    serves, demands, most = read_tasks(graph, problem)
    served: Counter[int] = Counter()
    for number, edges in enumerate(items(answer, "answer")):
        graph.require_independent(graph.edge_list(edges, "a round"), f"round {number}")
        require(len(edges) <= most, f"round {number} has too many edges")
        served.update(serves[edge] for edge in edges)
    for task, demand in enumerate(demands):
        require(served[task] >= demand, f"task {task} is served too rarely")
    bound = schedule_bound(graph, problem, len(answer), proof)
    return len(answer), bound, bound == len(answer)


def check_ranges(problem: dict[str, Any], answer: Any, proof: Any) -> Result:
    """Check a matching and a chain cover, as in section 5 of the paper by Klemz and Rote."""
    rules = {"edges", "near", "distance", "conflicts", "weights", "pins"} & problem.keys()
    require(not rules and type(proof) is dict, "ranges take no further rules, and need a proof")
    ranges, pairs = items(problem["ranges"], "ranges", 2), items(answer, "answer", 2)
    chains = [items(chain, "a chain", 3) for chain in items(proof.get("chains"), "chains")]
    pieces = [piece for chain in chains for piece in chain]
    integers([number for item in ranges + pairs + pieces for number in item], "ranges", -math.inf)
    for row, *columns in pairs + pieces:
        first, last = ranges[row] if 0 <= row < len(ranges) else (1, 0)
        require(first <= columns[0] <= columns[-1] <= last, "a pair or a piece is outside its row")
    # Independence is transitive from left to right, so it is enough to compare neighbours.
    for (row, column), (next_row, next_column) in pairwise(sorted(pairs, key=lambda p: p[1])):
        require(ranges[row][1] < next_column and column < ranges[next_row][0], "two pairs conflict")
    for chain in chains:  # nested pieces hold at most one pair of any matching
        for outer, inner in pairwise(sorted(chain, key=lambda piece: (piece[1], -piece[2]))):
            require(inner[2] <= outer[2], "the pieces of a chain are not nested")
    uncovered = [first for first, _ in ranges]  # the first column that no piece covers yet
    for row, first, last in sorted(pieces):
        if first <= uncovered[row]:
            uncovered[row] = max(uncovered[row], last + 1)
    for row, (_, last) in enumerate(ranges):
        require(uncovered[row] > last, f"the chains miss an edge of row {row}")
    return len(pairs), len(chains), len(pairs) == len(chains)


def check(certificate: Any) -> Result:
    """Return the answer's value, the proved bound, and whether they meet. Or raise Invalid."""
    require(type(certificate) is dict, "a certificate must be a JSON object")
    require(certificate.get("format") == "convexmatch-certificate", "this is not a certificate")
    require(certificate.get("version") == 5, "only version 5 can be checked without its input")
    problem, answer = certificate.get("problem"), certificate.get("answer")
    require(type(problem) is dict, "the problem must be an object")
    if problem.get("goal") == "schedule" and "ranges" not in problem:
        return check_schedule(problem, answer, certificate.get("proof", {}))
    require(problem.get("goal") == "matching", "the goal must be matching or schedule")
    checker = check_ranges if "ranges" in problem else check_matching
    return checker(problem, answer, certificate.get("proof", {}))


def without_repeats(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(fields)) == len(fields), "an object has the same key twice")
    return dict(fields)


def check_file(path: str) -> bool:
    """Print a line for each certificate in a file, and return whether all are valid."""
    decoder, is_valid, start = json.JSONDecoder(object_pairs_hook=without_repeats), True, 0
    with open(path, encoding="utf-8-sig") as file:
        text = file.read()
    require(text.strip(), "the file is empty")
    while found := re.compile(r"\S").search(text, start):
        certificate, start = decoder.raw_decode(text, found.start())
        try:
            value, bound, meets = check(certificate)
            shown = [number if type(number) is int else float(number) for number in (value, bound)]
            gap = [f"(gap {float(bound - value):.3g})"] if meets and bound != value else []
            print("certified" if meets else "feasible", *shown, *gap)
        except (ValueError, OverflowError, RecursionError) as error:
            print(f"invalid: {error}")
            is_valid = False
    return is_valid


if __name__ == "__main__":
    try:
        require(len(sys.argv) == 2, "name one file of certificates")
        sys.exit(0 if check_file(sys.argv[1]) else 1)
    except (OSError, ValueError, RecursionError) as error:
        sys.exit(f"invalid: {error}")
