"""Proofs for searches, each passed to a copy of the standalone checker."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx as nx

import convexmatch as cm
import convexmatch.check_certificate as checker
from benchmarks import networks
from benchmarks.harness import Line, print_lines, ranges, seconds, timed

FAMILY_SIZE = 4000


def checking_seconds(folder):
    """Time a copy of the checker on the file `proof`, and require every line to be certified."""
    line = [sys.executable, "-I", "-S", shutil.copy(checker.__file__, folder), folder / "proof"]
    output, taken = timed(subprocess.check_output, line)
    assert all(verdict.startswith(b"certified") for verdict in output.splitlines())
    return taken


def checked(result, folder):
    cm.save_certificate(result, folder / "proof", standalone=True)
    return checking_seconds(folder)


def proved(case, method, graphs, limit, folder):
    """Time the slowest of `graphs`, with its proof."""
    results = [method(graph, general=True, prove=True) for graph in graphs]
    check = max(checked(result, folder) for result in results)
    taken = max(
        seconds(lambda graph=graph: method(graph, general=True, prove=True), 1, warm=False)
        for graph in graphs
    )
    return Line(f"{case}, checked in {check:.2g} s", taken, "the limit", limit, 1)


def single_graphs(folder):
    graphs = {
        "Heawood": nx.heawood_graph(),
        "Tutte": nx.tutte_graph(),
        "Hoffman-Singleton": nx.hoffman_singleton_graph(),
    }
    for n, p in ((50, 0.2), (70, 0.5), (100, 0.5)):
        graphs[f"G({n}, {p})"] = nx.gnp_random_graph(n, p, seed=1)
    for name, graph in graphs.items():
        yield proved(f"matching, {name}", cm.solve, [graph], 10, folder)
    for name, family in {
        "cycles up to 20": [*map(nx.cycle_graph, range(3, 21))],
        "Heawood": [nx.heawood_graph()],
        "7 by 7 torus": [nx.grid_2d_graph(7, 7, periodic=True)],
    }.items():
        yield proved(f"schedule, {name}", cm.schedule, family, 5, folder)


def checker_alone(folder):
    chip = cm.Graph.from_edges(networks.heavy_hexagons(5))
    taken = checked(cm.schedule(chip, general=True, prove=True), folder)
    yield Line("checking the schedule of a chip", taken, "the limit", 1, 1)
    small, large = (checked(cm.solve(cm.ConvexGraph(*ranges(n))), folder) for n in (10**5, 10**6))
    yield Line("checking 10^6 ranges", large, "10^5 ranges", small, 15)


def families(folder):
    for name, make in {
        "random graphs on 8 nodes": lambda seed: nx.gnp_random_graph(8, 0.5, seed),
        "cubic graphs on 16 nodes": lambda seed: nx.random_regular_graph(3, 16, seed),
    }.items():
        stream = (nx.to_graph6_bytes(make(seed), header=False) for seed in range(FAMILY_SIZE))
        (folder / "family.g6").write_bytes(b"".join(stream))
        for command in ("solve", "schedule"):
            plain = [
                sys.executable,
                "-m",
                "convexmatch",
                command,
                "family.g6",
                "--general",
                "--totals",
            ]
            proving = [*plain, "--prove", "--standalone", "--certificate", "proof"]

            def run(line):
                subprocess.run(line, cwd=folder, check=True, capture_output=True)

            without = seconds(lambda line=plain: run(line), 1)
            taken = timed(run, proving)[1]
            case = (
                f"`{command}`, {FAMILY_SIZE:,} {name}, checked in {checking_seconds(folder):.2g} s"
            )
            yield Line(case, taken, "without proofs", without)


def lines():
    with tempfile.TemporaryDirectory() as folder:
        for part in (single_graphs, checker_alone, families):
            yield from part(Path(folder))


def main():
    print_lines(lines())
