"""Matchings in any network, beside KaMIS's reductions with CHILS."""

import networkx as nx
import numpy as np
from chszlablib import Graph, IndependenceProblems

import convexmatch as cm
from benchmarks import networks
from benchmarks.harness import Line, compared, peak_bytes, print_lines, seconds, within

LIMIT = 10  # seconds
PATIENCE = 60  # the peer overruns its time limit on large graphs
PEER = "KaMIS and CHILS"


def search(edges, weights=None, time_limit=None):
    graph = cm.Graph.from_edges(edges, weights=weights)
    return cm.solve(graph, general=True, time_limit=time_limit)


def optimum(edges, **options):
    solution = search(edges, **options)
    assert solution.status != "feasible"
    return solution


def peer(edges, limit):
    """Return the peer's number of pairs on two cores. Building its input is not timed."""
    conflicts = networks.conflict_matrix(edges)
    graph = Graph.from_csr(
        conflicts.indptr, conflicts.indices, node_weights=np.ones(len(edges), int)
    )
    return IndependenceProblems.learn_and_reduce(
        graph, time_limit=0.3 * limit, solver_time_limit=0.7 * limit, num_concurrent=2
    ).weight


def peer_seconds(edges, pairs):
    """Raise the peer's limit until it finds `pairs` pairs, and return the time of that run."""
    for limit in (1, LIMIT):
        found, taken = within(PATIENCE, peer, edges, limit)
        if found is None:
            break
        if found >= pairs:
            return f"{PEER}, to reach it", taken
    return f"{PEER}, without reaching it", taken


def geometric():
    edges = networks.geometric(5000)
    weights = np.random.default_rng(0).integers(1, 101, len(edges))
    taken = seconds(lambda: optimum(edges, weights=weights, time_limit=6 * LIMIT), 1)
    yield Line("geometric, 5,000 nodes, weighted, to the optimum", taken, "10 s", LIMIT, 1)
    solution = search(edges, time_limit=LIMIT)
    pairs = len(solution.matching)
    yield Line("without weights, the bound at 10 s", solution.bound, "its pairs", pairs, 1.003, "")


def coauthors():
    edges = networks.coauthors(10**5)
    taken = seconds(lambda: optimum(edges), 2)
    theirs = peer_seconds(edges, optimum(edges).bound)
    yield Line("co-authors, 10^5 edges, to the optimum", taken, *theirs, 0.1)


def after_limit(case, edges, target):
    """Compare the sizes at the time limit. A ratio under 1 means that we found more pairs."""
    ours = len(search(edges, time_limit=LIMIT).matching)
    theirs, taken = within(PATIENCE, peer, edges, LIMIT)
    case = f"{case}: the peer's pairs, in {taken:.0f} s"
    return Line(case, theirs or 0, "ours, in 10 s", ours, target, "")


def lines():
    yield from geometric()
    yield from coauthors()
    yield after_limit("random, 6,000 edges", networks.random_graph(2000, 6000), 1.003)
    yield after_limit("scale-free, 6,000 edges", networks.scale_free(6000), 1.003)
    yield after_limit("mesh, 40,000 edges", networks.mesh(40_000), 1)
    large = networks.mesh(5 * 10**5)
    yield after_limit("mesh, 5·10^5 edges", large, 1)
    if used := peak_bytes(lambda: search(large, time_limit=LIMIT)):
        yield Line("the same, our peak memory", used / 10**6, "1 GB", 1000, 1, "MB")
    wheel = networks.edges_of(nx.wheel_graph(50_000))
    cycle = networks.edges_of(nx.cycle_graph(50_000))
    case = "wheel, 50,000 nodes, to the optimum"
    yield compared(case, lambda: optimum(wheel), "a cycle", lambda: optimum(cycle), 5)


def main():
    print_lines(lines())
