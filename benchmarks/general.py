"""Graphs that are not convex."""

import functools
import time

import networkx as nx
import numpy as np

import convexmatch as cm
from benchmarks.harness import Line, compared, print_lines, seconds
from benchmarks.ordering import hidden_order
from benchmarks.solvers import cp_sat_on, highs_on

PATIENCE = 20  # the time limit for a solver alone, in seconds


def searched(graph):
    def call():
        solution = cm.solve(graph() if callable(graph) else graph, general=True)
        assert solution.status != "feasible"
        return solution

    return call


def nearly_convex(count, missing):
    rows, columns = hidden_order(count)
    kept = np.random.default_rng(1).random(len(rows)) >= missing
    return searched(functools.partial(cm.BipartiteGraph.from_edges, rows[kept], columns[kept]))


def beside_solvers(case, graph, target, floor=0):
    """Compare with each solver alone. One that does not finish counts as its time limit."""
    graph = nx.convert_node_labels_to_integers(graph)
    ours, best = seconds(searched(graph), 3), searched(graph)().bound
    for name, solver, repeats in (("CP-SAT", cp_sat_on, 2), ("HiGHS", highs_on, 1)):
        times = []
        while len(times) < repeats and sum(times) < PATIENCE / 2:
            start = time.perf_counter()
            size = solver(*np.array(graph.edges).T, PATIENCE)
            times.append(time.perf_counter() - start)
            assert size in (None, best)
        yardstick = f"{name} alone" + ", unfinished" * (size is None)
        goal = round(max(target, floor / min(times)), 1) if name == "CP-SAT" else None
        yield Line(case if name == "CP-SAT" else "the same", ours, yardstick, min(times), goal)


def web(plants, animals, edges, seed):
    """Return a graph like a pollination web, in which a few species have most of the links."""
    rng = np.random.default_rng(seed)
    odds = [1 / np.arange(1, count + 1) ** 0.8 for count in (plants, animals)]
    one, other = (rng.choice(len(side), edges, p=side / side.sum()) for side in odds)
    return nx.Graph(zip(one.tolist(), (plants + other).tolist(), strict=True))


def small_graphs(kind):
    rng, graphs = np.random.default_rng(0), []
    while len(graphs) < 1000:
        first = rng.integers(0, 5, (6, 1))
        matrix = (first <= np.arange(6)) & (np.arange(6) < first + 3)
        graph = nx.from_edgelist(
            np.argwhere(matrix if kind == "convex" else rng.random((6, 6)) < 0.5) + np.array([0, 6])
        )
        graphs.append(nx.gnp_random_graph(12, 0.3, len(graphs)) if kind == "any" else graph)
    return lambda: [cm.solve(graph, general=True) for graph in graphs]


def lines():
    case, flawed = "10^5 shuffled rows, 2% of edges missing", nearly_convex(10**5, 0.02)
    yield compared(case, flawed, "the intact graph", nearly_convex(10**5, 0), 30, 3)
    yield compared("the same at 10^6 rows", nearly_convex(10**6, 0.02), "10^5 rows", flawed, 15, 1)
    tree, path = nx.random_labeled_tree(2 * 10**5, seed=0), nx.path_graph(2 * 10**5)
    yield compared("random tree, 2·10^5 vertices", searched(tree), "a path", searched(path), 10, 2)
    yield from beside_solvers("8 x 40 grid", nx.grid_2d_graph(8, 40), 1)
    geometric = nx.random_geometric_graph(300, 0.09, seed=0)
    yield from beside_solvers("geometric, 300 vertices, radius 0.09", geometric, 1)
    for graph in (
        web(96, 275, 1250, 0),
        web(18, 420, 3000, 1),
        nx.barabasi_albert_graph(500, 2, 1),
    ):
        yield from beside_solvers(f"tangled, {len(graph.edges):,} edges", graph, 2, 0.5)
    for kind in ("bipartite", "any"):
        case = f"1,000 graphs of 12 vertices, {kind}"
        yield compared(case, small_graphs(kind), "convex ones", small_graphs("convex"), 3, 2)


def main():
    print_lines(lines())
