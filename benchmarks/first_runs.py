"""The first run, which compiles, against a later one."""

import os
import subprocess
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl

from benchmarks import networks
from benchmarks.command import COMMAND
from benchmarks.harness import Line, print_lines, ranges, seconds
from benchmarks.ordering import hidden_order
from benchmarks.small_graphs import nine_nodes


def first_and_later(folder, *arguments):
    with tempfile.TemporaryDirectory() as cache:

        def run():
            command = [COMMAND, *arguments, "-o", folder / "pairs.csv"]
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            subprocess.run(command, check=True, capture_output=True, env=environment)

        # Under a time limit, the second run may get further than the first, and compile more.
        return seconds(run, 1, warm=False), seconds(run, 3, warm=False)


def tables(folder):
    first, last = ranges(50_000, shuffled=True)
    cases = {"50,000 ranges": (pl.DataFrame({"low": first, "high": last}), 1.5)}
    for case, count in (("an edge list of 50,000 lines", 4_760), ("500,000 lines", 50_000)):
        cases[case] = pl.DataFrame([*hidden_order(count)], ["row", "column"], orient="col"), 4
    for case, (table, target) in cases.items():
        table.write_csv(path := folder / "first.csv")
        cold, warm = first_and_later(folder, "solve", path)
        if len(table) > 100_000:  # large enough to compile
            yield Line(f"{case}, less a later run", cold - warm, "the limit", 8, 1)
        else:
            yield Line(case, cold, "a later run", warm, target)


def thinned(edges, count):
    """Return a planar network with few cycles, like a road network or a power grid."""
    return edges[np.random.default_rng(0).permutation(len(edges))[:count]]


def graphs(folder):
    (folder / "stream.g6").write_bytes(nine_nodes(20_000))
    inputs = {"a stream of 20,000 graphs": ([folder / "stream.g6", "--totals"], 10)}
    for name, edges in {
        "a chip of heavy hexagons": networks.heavy_hexagons(5),
        "a square chip": networks.square_lattice(10),
        "a mesh with hubs": networks.edges_of(nx.powerlaw_cluster_graph(650, 2, 0.3, seed=0)),
        "roads": thinned(networks.mesh(8000), 3300),
        "a power grid": thinned(networks.mesh(19_500), 8100),
        "co-authors": networks.coauthors(14_500),
        "finite elements": networks.mesh(43_000),
        "a dense graph": networks.edges_of(nx.gnp_random_graph(100, 0.5, seed=1)),
    }.items():
        np.savetxt(path := folder / f"{len(inputs)}.edges", edges, "%d")
        inputs[name] = [path, "--kind", "graph"], 0.5 if "chip" in name else 8
    for name, (arguments, limit) in inputs.items():
        for command in ("solve", "schedule"):
            cold, warm = first_and_later(folder, command, *arguments, "--general", "--time-limit=3")
            yield Line(f"`{command}`, {name}, less a later run", cold - warm, "the limit", limit, 1)


def main():
    with tempfile.TemporaryDirectory() as folder:
        print_lines([*tables(Path(folder)), *graphs(Path(folder))])
