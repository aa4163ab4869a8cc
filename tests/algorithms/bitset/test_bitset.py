"""The exact searches on bit sets, for one graph and for a stream of them."""

import functools
import io
import itertools
import json
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl
import pytest
from brute import as_arrays, conflict, fewest_colours, network_optimum, networks

import convexmatch as cm
from convexmatch.algorithms.general_colouring import search as colouring
from convexmatch.algorithms.general_matching import branch_and_bound
from convexmatch.algorithms.general_matching.incumbent import Incumbent
from convexmatch.checker.batch import check_each
from convexmatch.graphs.arrays.answers import Colouring
from convexmatch.graphs.wrapper import unwrap
from convexmatch.runtime.deadline import Deadline

pytestmark = pytest.mark.filterwarnings("ignore:no pair can be chosen")


@pytest.fixture
def branching_alone(stages):
    stages(
        branch_first=True,
        frontier_states=0,
        cover_passes=0,
        annealing_sweeps=0,
        integer_program=False,
    )


@pytest.mark.usefixtures("tier", "branching_alone")
@pytest.mark.parametrize("kind", [None, int, float])
def test_branching_matches_brute_force(kind):
    dense = [nx.gnp_random_graph(18, 0.5, seed) for seed in range(3)]  # more than one word
    for graph in [*networks(40, kind), *dense]:
        solution = cm.solve(graph, general=True)
        assert solution.matching.weight == solution.bound == network_optimum(graph)


def test_a_search_that_is_cut_off_has_a_true_bound_and_goes_on():
    graph = nx.gnp_random_graph(20, 0.25, seed=3)
    nx.set_edge_attributes(graph, {(u, v): 1 + u * v % 7 for u, v in graph.edges}, "weight")
    best, incumbent = network_optimum(graph), Incumbent(as_arrays(graph), Deadline())
    branching, bounds = branch_and_bound.BranchAndBound(incumbent), []
    while incumbent.unsolved.any():
        branching.run(1)
        bounds.append(incumbent.bounds.sum())
        assert incumbent.values.sum() <= best <= bounds[-1]
    assert bounds[0] > bounds[-1] == best


@pytest.mark.slow
@pytest.mark.usefixtures("branching_alone")
@pytest.mark.parametrize(("nodes", "density", "best"), [(50, 0.2, 8), (70, 0.5, 5)])
def test_dense_random_graphs(nodes, density, best):
    solution = cm.solve(nx.gnp_random_graph(nodes, density, seed=1), general=True)
    assert (len(solution.matching), solution.status) == (best, "optimal")


@pytest.mark.parametrize(("nodes", "rounds"), [(5, 5), (7, 4), (10, 4)])
def test_one_small_graph_needs_no_solver(nodes, rounds, monkeypatch):
    monkeypatch.setattr(colouring, "run_solver", None)
    schedule = cm.schedule(nx.cycle_graph(nodes), general=True)
    assert (len(schedule), schedule.bound) == (rounds, rounds)


def test_a_bottleneck_among_hubs_takes_in_further_edges():
    graph = nx.barabasi_albert_graph(2000, 3, seed=2)
    schedule = cm.schedule(graph, general=True, time_limit=30)
    assert (len(schedule), schedule.status) == (382, "certified")


GRAPHS = [nx.cycle_graph(7), nx.empty_graph(3), nx.petersen_graph()]
GRAPHS += [nx.gnm_random_graph(9, 3 + seed % 7, seed) for seed in range(25)]
STREAM = b"".join(
    (nx.to_sparse6_bytes if at % 3 else nx.to_graph6_bytes)(graph, header=False)
    for at, graph in enumerate(GRAPHS)
)


@functools.cache
def colour_convex_edges(most):
    return [
        fewest_colours([[edge] for edge in graph.edges], functools.partial(conflict, graph), most)
        for graph in GRAPHS[:2] + GRAPHS[3:]
    ]


@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize(("block", "budget"), [(1 << 17, 10**6), (30, 10**6), (60, 0)])
@pytest.mark.slow
def test_a_stream_matches_brute_force(run, monkeypatch, stages, block, budget):
    monkeypatch.setattr("convexmatch.io.formats.graph6.BLOCK", block)
    stages(batch_work=budget)
    pairs = run("solve g --general --totals --all-columns --format json", g=STREAM).json
    assert [line["size"] for line in pairs["groups"]] == [*map(network_optimum, GRAPHS)]
    assert [line["graph6"] for line in pairs["groups"]] == STREAM.decode().split()
    assert [line["group"] for line in pairs["groups"]] == [*range(len(GRAPHS))]
    assert pairs["size"] == pairs["bound"] == sum(map(network_optimum, GRAPHS))
    for most, flag in ((None, ""), (2, "--most 2")):
        lines = pl.read_csv(io.StringIO(run(f"schedule g --general --totals {flag}").out))
        assert lines.columns == ["group", "rounds", "bound", "status"]
        assert lines["rounds"].to_list() == lines["bound"].to_list()
        assert lines.filter(pl.col("group") != 2)["rounds"].to_list() == colour_convex_edges(most)


def test_a_stream_keeps_its_distance_and_names_a_bad_line(run, monkeypatch):
    monkeypatch.setattr("convexmatch.io.formats.graph6.BLOCK", 10)
    rings = nx.to_graph6_bytes(nx.cycle_graph(9), header=False) * 6
    result = run("solve g --general --totals --distance 3 --format jsonl", g=rings)
    assert [json.loads(line)["size"] for line in result.out.splitlines()] == [2] * 6
    assert run("schedule g.g6 --general --totals -o out.csv", g_g6=rings + b"H?\n").refused(
        "line 7"
    )
    assert not Path("out.csv").exists()


@pytest.mark.parametrize(
    ("numbers", "crowded", "most", "message"),
    [
        ([0, 1, 2, 0], [0, 1, 2], None, None),
        ([0, 1, 0, 2], [0], None, "interfere"),
        ([0, 1, 2, 3], [0, 3], None, "do not interfere"),
        ([0, 1, 2, 0], [0, 0], None, "twice"),
        ([0, 1, 2, 0], [0], 1, "1 are allowed"),
    ],
)
def test_forged_schedules_of_many_graphs(numbers, crowded, most, message):
    graph = unwrap(cm.Graph.from_edges([*itertools.pairwise(range(5))], directed=True))
    rounds = Colouring(*graph.edge_ends(np.arange(4)), np.array(numbers))
    arguments = graph, np.zeros(5, int), rounds, np.array(crowded), most
    if message is None:
        assert np.ravel(check_each(*arguments)).tolist() == [3, 3]
        return
    with pytest.raises(cm.CertificateError, match=message):
        check_each(*arguments)
