"""Small graphs, dense graphs, and streams of them."""

import itertools
import random
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

import convexmatch as cm
from benchmarks import networks
from benchmarks.harness import Line, print_lines, seconds, timed
from benchmarks.solvers import cp_sat_on, plain_cp_sat

PATIENCE = 30  # seconds for CP-SAT alone
DENSE = [(50, 0.2), (70, 0.5), (100, 0.1), (100, 0.2), (100, 0.5), (100, 0.8)]
PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"
)


def weighted(graph, rng):
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 100) for edge in graph.edges}, "weight")
    return graph


def settle(method, graph, *statuses):
    assert method(graph, general=True, time_limit=PATIENCE).status in statuses


def dense():
    graphs = {f"G({n}, {p})": nx.gnp_random_graph(n, p, seed=1) for n, p in DENSE}
    for name in ("G(100, 0.2)", "G(100, 0.5)"):
        graphs[f"{name}, weighted"] = weighted(graphs[name].copy(), random.Random(1))
    for name, graph in graphs.items():
        ours = seconds(partial(settle, cm.solve, graph, "optimal"), 2)
        yield Line(name, ours, "the limit", 2, 1)
        one, other, weights = np.array([*graph.edges(data="weight", default=1)]).T
        best, theirs = timed(cp_sat_on, one, other, PATIENCE, weights)
        yield Line("the same", ours, "CP-SAT alone" + ", unfinished" * (best is None), theirs, 0.1)


def geometric_meshes():
    for radius in (0.085, 0.1):
        graph, rng, times = nx.random_geometric_graph(300, radius, seed=1), random.Random(0), []
        for _ in range(21):
            one, other, weights = np.array([*weighted(graph, rng).edges(data="weight")]).T
            ours = timed(settle, cm.solve, graph, "optimal")[1]
            times.append((ours, timed(plain_cp_sat, one, other, PATIENCE, weights)[1]))
        for name, summary in (("median", statistics.median), ("slowest", max)):
            ours, theirs = map(summary, zip(*times[1:], strict=True))
            case = f"geometric, 300 nodes, radius {radius}, new weights: {name} call"
            yield Line(case, ours, "plain CP-SAT", theirs, 1)


def slots():
    meshes = {
        "grid": nx.grid_2d_graph(10, 10),
        "scale-free": nx.barabasi_albert_graph(100, 2, seed=1),
        "small world": nx.watts_strogatz_graph(100, 4, 0.1, seed=1),
        "geometric": nx.random_geometric_graph(100, 0.16, seed=1),
    }
    rng, everything = random.Random(0), []
    for name, graph in meshes.items():
        call = partial(cm.solve, general=True)
        times = [1000 * timed(call, weighted(graph, rng))[1] for _ in range(60)][10:]
        everything += times
        yield Line(f"new weights, {name}", statistics.median(times), "the limit", 40, 1, "ms")
    yield Line("new weights, all four", statistics.median(everything), "the limit", 15, 1, "ms")


def nine_nodes(count):
    """Random graphs in graph6: a character for the size, and six for the 36 possible edges."""
    edges = np.random.default_rng(0).integers(63, 127, (count, 6))
    return np.c_[np.full(count, 72), edges, np.full(count, 10)].astype(np.uint8).tobytes()


def totals(command, path):
    """Return the seconds and the megabytes of a whole process."""
    line = [sys.executable, "-m", "convexmatch", command, path, "--general", "--totals"]
    run = partial(subprocess.run, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    result, duration = timed(run, [sys.executable, "-c", PEAK, *line])
    assert b"feasible" not in result.stderr
    return duration, int(result.stderr.split()[-1]) / 1024


def streams(folder):
    many, more, cubic = (Path(folder, name) for name in ("many.g6", "more.g6", "cubic.g6"))
    many.write_bytes(nine_nodes(250_000))
    more.write_bytes(nine_nodes(2_500_000))
    graphs = (nx.random_regular_graph(3, 16, seed) for seed in range(4060))
    cubic.write_bytes(b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs))
    _, reading = timed(nx.read_graph6, many)
    for command in ("solve", "schedule"):
        duration, memory = min(totals(command, many) for _ in range(2))
        yield Line(
            f"`{command} --totals`, 250,000 graphs", duration, "`nx.read_graph6`", reading, 0.5
        )
        yield Line("ten times as many", totals(command, more)[1], "250,000", memory, 1.15, "MB")
    duration, _ = min(totals("schedule", cubic) for _ in range(2))
    yield Line("rounds of 4,060 cubic graphs of 16 nodes", duration, "the limit", 3, 1)


def hubs():
    for name, edges in {
        "scale-free": networks.scale_free(6000),
        "scale-free, larger": networks.scale_free(10**5),
        "clustered": networks.edges_of(nx.powerlaw_cluster_graph(5000, 4, 0.6, seed=0)),
        "co-authors": networks.coauthors(10**5),
    }.items():
        ours = seconds(partial(settle, cm.schedule, cm.Graph.from_edges(edges), "certified"), 1)
        yield Line(f"certified rounds, {name}, {len(edges):,} edges", ours, "the limit", 3, 1)


def main():
    with tempfile.TemporaryDirectory() as folder:
        print_lines(itertools.chain(slots(), geometric_meshes(), hubs(), streams(folder), dense()))
