"""Graph objects and graph files in, and workbooks out."""

import json
import sys
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl
import xlsxwriter

import convexmatch as cm
from benchmarks.command import COMMAND, process
from benchmarks.harness import Line, compared, print_lines, seconds


def networkx_tree():
    tree = nx.random_labeled_tree(2 * 10**5, seed=0)
    return compared(
        "`solve`, a NetworkX tree of 2·10^5 nodes",
        lambda: cm.solve(tree, general=True),
        "`nx.to_scipy_sparse_array`",
        lambda: nx.to_scipy_sparse_array(tree),
        1,
        3,
    )


def many_graphs(folder):
    """Each of the 36 possible edges is there with a chance of one half."""
    codes = np.random.default_rng(0).integers(63, 127, (50_000, 8), np.uint8)
    codes[:, 0] = 63 + 9
    codes[:, -1] = ord("\n")
    path = folder / "graphs.g6"
    path.write_bytes(codes.tobytes())
    ours = process(COMMAND, "solve", path, "--general", "--totals", repeats=2)
    code = f"import networkx; networkx.read_graph6({str(path)!r})"
    read = process(sys.executable, "-c", code, repeats=2)
    return Line(
        "`solve`, 50,000 graphs of 9 nodes from graph6", ours, "`nx.read_graph6`", read, 1.5
    )


def node_link(folder):
    path = folder / "network.json"
    graph = nx.gnm_random_graph(300_000, 10**6, seed=0)
    path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
    del graph
    return compared(
        "`read`, a node-link file of 10^6 edges",
        lambda: cm.read(path),
        "`json.load` and `nx.node_link_graph`",
        lambda: nx.node_link_graph(json.loads(path.read_bytes()), edges="edges"),
        2,
        1,
    )


def workbook(folder):
    """The workbook's cost is what the command takes beyond writing the same pairs as CSV."""
    row = pl.int_range(200_000)
    source = folder / "ranges.csv"
    pl.select(name=pl.format("r{}", row), low=3 * row, high=3 * row + 1).write_csv(source)
    as_csv = process(COMMAND, "solve", source, "-o", folder / "pairs.csv", repeats=2)
    as_xlsx = process(COMMAND, "solve", source, "-o", folder / "pairs.xlsx", repeats=2)
    pairs = pl.read_csv(folder / "pairs.csv")

    def row_loop():
        with xlsxwriter.Workbook(folder / "plain.xlsx", {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, cells in enumerate(pairs.iter_rows()):
                sheet.write_row(number, 0, cells)

    plain = seconds(row_loop, 2, warm=False)
    return Line("200,000 pairs as xlsx", as_xlsx - as_csv, "XlsxWriter's row loop", plain, 1.3)


def lines(folder):
    yield networkx_tree()
    yield many_graphs(folder)
    yield node_link(folder)
    yield workbook(folder)


def main():
    with tempfile.TemporaryDirectory() as folder:
        print_lines(lines(Path(folder)))
