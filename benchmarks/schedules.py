"""Schedules of any network, beside rustworkx's DSATUR and gcol's TabuCol."""

import gcol
import networkx as nx
import numpy as np
import rustworkx
from scipy import sparse

import convexmatch as cm
from benchmarks import networks
from benchmarks.harness import Line, compared, peak_bytes, print_lines, seconds, timed, within

LIMIT = 10  # seconds
TABU_STEPS = 1000  # TabuCol takes no time limit
PATIENCE = 120  # seconds for a peer. If it has no answer by then, each edge counts as a round


def schedule(edges, time_limit=None):
    return cm.schedule(cm.Graph.from_edges(edges), general=True, time_limit=time_limit)


def dsatur(edges):
    conflicts = sparse.triu(networks.conflict_matrix(edges)).tocoo()
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(len(edges)))
    graph.add_edges_from_no_data(
        list(zip(conflicts.row.tolist(), conflicts.col.tolist(), strict=True))
    )
    strategy = rustworkx.ColoringStrategy.Saturation
    return max(rustworkx.graph_greedy_color(graph, strategy=strategy).values()) + 1


def tabucol(edges):
    graph = nx.from_scipy_sparse_array(networks.conflict_matrix(edges))
    return max(gcol.node_coloring(graph, opt_alg=2, it_limit=TABU_STEPS).values()) + 1


def lattice(name, edges, rounds, target):
    def certified():
        found = schedule(edges, 6 * LIMIT)
        assert (len(found), found.status) == (rounds, "certified")

    case = f"{name}, {edges.max() + 1:,} nodes"
    yield Line(f"{case}: {rounds} rounds, certified", seconds(certified, 1), "3 s", 3, target)
    yield Line("the same", rounds, "DSATUR", dsatur(edges), 1, "rounds")


def beside_peers(case, edges):
    found, taken = timed(schedule, edges, LIMIT)
    case = f"{case}, in {taken:.2g} s, with a bound of {found.bound}"
    for name, peer in (("DSATUR", dsatur), ("TabuCol", tabucol)):
        rounds, taken = within(PATIENCE, peer, edges)
        yardstick = f"{name}, in {taken:.2g} s" if rounds else f"{name}, unfinished at {taken} s"
        yield Line(case, len(found), yardstick, rounds or len(edges), 1, "rounds")
        case = "the same"


def mesh():
    edges = networks.mesh(40_000)
    rounds, theirs = timed(dsatur, edges)
    found, ours = timed(schedule, edges, theirs / 12)
    yield Line("mesh, 40,000 edges", len(found), "DSATUR", rounds, 1, "rounds")
    yield Line("the same", ours, "DSATUR", theirs, 0.1)


def first_schedule():
    large = networks.random_graph(5 * 10**5, 10**6)
    large = np.random.default_rng(0).permutation(large)
    yield compared(
        "random, 10^6 edges of degree 4: a first schedule",
        lambda: schedule(large, 0.001),
        "the edges as a SciPy matrix",
        lambda: networks.adjacency_matrix(large),
        10,
        3,
    )
    small = networks.random_graph(5 * 10**4, 10**5)
    if used := peak_bytes(lambda: schedule(large, 0.001)):
        before = peak_bytes(lambda: schedule(small, 0.001)) / len(small)
        yield Line("peak memory an edge", used / len(large), "at 10^5 edges", before, 1.5, "B")


def lines():
    for side, target in ((5, 1), (14, 1), (44, None)):
        yield from lattice("heavy hexagons", networks.heavy_hexagons(side), 4, target)
    for side, target in ((12, 1), (33, 1), (100, None)):
        yield from lattice("square lattice", networks.square_lattice(side), 8, target)
    yield from beside_peers("geometric, 6,000 edges", networks.geometric(1500))
    yield from beside_peers("scale-free, 6,000 edges", networks.scale_free(6000))
    yield from beside_peers("random, 6,000 edges", networks.random_graph(2000, 6000))
    yield from mesh()
    yield from first_schedule()


def main():
    print_lines(lines())
