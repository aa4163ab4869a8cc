"""Matchings in any graph: domination, the frontier DP, annealing and the integer program."""

import itertools
import re
import shutil
import sys
import threading
import types

import igraph
import networkx as nx
import numpy as np
import psutil
import pytest
from brute import (
    accepts,
    as_arrays,
    assert_best,
    edges_of,
    matrix_edges,
    network_optimum,
    networks,
    optimum,
)
from scipy.linalg import block_diag

import convexmatch as cm
from convexmatch.algorithms.general_matching.domination import drop_dominated
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.jit import compiler
from convexmatch.runtime.messages import listener

CUBE = np.array([[i ^ j in (0, 1, 2) for j in range(4)] for i in range(4)])
HARD = np.array([[(j - i) % 7 in (0, 1, 3) for j in range(7)] for i in range(7)])


@pytest.fixture(autouse=True)
def no_branching(stages):
    """Switch off branch and bound, which would solve these graphs before any other method."""
    stages(branch_and_bound=False)


@pytest.mark.parametrize("scale", [None, 1, 2.0**-40, 2.0**60])
@pytest.mark.slow
def test_matches_brute_force(scale):
    rng = np.random.default_rng(0)
    statuses = set()
    for _ in range(25):
        matrix = block_diag(rng.random((7, 7)) < 0.45, rng.random((3, 3)) < 0.5).astype(int)
        if scale:
            matrix = matrix * rng.integers(-2, 20, matrix.shape) * scale
        solution = cm.solve(matrix, general=True)
        assert_best(matrix_edges(matrix), solution.matching)
        assert solution.bound == solution.matching.weight
        statuses.add(solution.status)
    assert "optimal" in statuses
    assert "feasible" not in statuses


def test_many_components():
    assert len(cm.solve(block_diag(*[HARD] * 25), general=True).matching) == 25 * 3


def test_without_the_option_the_error_explains_and_names_it():
    with pytest.raises(cm.NotConvexError, match=r"the rows \d.* columns \d.*general=True"):
        cm.max_induced_matching(HARD)
    with pytest.raises(cm.NotConvexError, match="need a convex graph"):
        cm.min_chain_cover(CUBE)


@pytest.mark.usefixtures("tier")
def test_with_no_time_the_answer_is_valid_and_the_bound_honest():
    solution = cm.solve(HARD, general=True, time_limit=0)
    assert (solution.status, solution.cover) == ("feasible", None)
    assert 0 < len(solution.matching) <= optimum(matrix_edges(HARD)) <= solution.bound


@pytest.mark.slow
def test_large_integers_are_exact_in_the_sweep_and_bounded_in_a_solver(request):
    matrix = HARD * (2**58 + np.arange(49).reshape(7, 7))
    assert_best(matrix_edges(matrix), cm.solve(matrix, general=True).matching)
    request.getfixturevalue("low_caps")
    assert_best(matrix_edges(matrix), cm.solve(matrix, general=True).matching)
    request.getfixturevalue("monkeypatch").setitem(sys.modules, "ortools", None)
    with pytest.warns(UserWarning, match="HiGHS"):
        solution = cm.solve(matrix, general=True)
    assert solution.status == "feasible"
    assert solution.matching.weight <= optimum(matrix_edges(matrix)) <= solution.bound


@pytest.fixture
def low_caps(stages):
    """Leave most work to the solvers, with a tiny cap on states and no clique cover."""
    stages(frontier_states=1, cover_passes=0, annealing_sweeps=0)


@pytest.fixture(params=["CP-SAT", "HiGHS"])
def solver(request, monkeypatch):
    if request.param == "HiGHS":
        monkeypatch.setitem(sys.modules, "ortools", None)
    return request.param


def assert_honest(graph, solution):
    pairs = solution.matching.pairs
    nodes = [node for pair in pairs for node in pair]
    assert {*map(frozenset, graph.subgraph(nodes).edges)} == {*map(frozenset, pairs)}
    assert len(nodes) == len(set(nodes))
    weights = [graph.edges[pair].get("weight", 1) for pair in pairs]
    assert all(weight > 0 for weight in weights)
    assert sum(weights) == solution.matching.weight <= network_optimum(graph) <= solution.bound
    assert (solution.status == "feasible") == (solution.matching.weight < solution.bound)


@pytest.mark.slow
@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize("kind", [None, int])
def test_any_graph_matches_brute_force(kind):
    for graph in networks(150, kind):
        solution = cm.solve(graph, general=True)
        assert_honest(graph, solution)
        assert solution.status != "feasible"


@pytest.mark.slow
@pytest.mark.usefixtures("low_caps")
@pytest.mark.parametrize("kind", [None, int, float])
def test_bounds_stay_honest_when_caps_strike(kind, stages):
    stages(integer_program=False)
    solutions = [(graph, cm.solve(graph, general=True)) for graph in networks(100, kind, 16)]
    for graph, solution in solutions:
        assert_honest(graph, solution)
    assert sum(solution.status == "feasible" for _, solution in solutions) > 3


@pytest.mark.slow
@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize("kind", [None, int, float])
def test_annealing_and_covering_without_a_sweep_or_a_solver(kind, stages):
    stages(frontier_states=0, integer_program=False, annealing_sweeps=64)
    found = 0
    for graph in networks(25, kind):
        solution = cm.solve(graph, general=True)
        assert_honest(graph, solution)
        found += solution.matching.weight == network_optimum(graph)
    assert found >= 23


@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize("kind", [None, int])
@pytest.mark.slow
def test_dropping_edges_keeps_the_optimum(kind):
    dropped = 0
    for graph in networks(150, kind):
        whole = as_arrays(graph)
        part = drop_dominated(whole, lambda: True).part.graph
        rest = nx.Graph()
        rest.add_weighted_edges_from(np.c_[part.u, part.v, part.positive_weights].tolist())
        assert network_optimum(rest) == network_optimum(graph)
        dropped += np.count_nonzero(whole.positive_weights) - np.count_nonzero(
            part.positive_weights
        )
    assert dropped > 300


def test_a_wheel_loses_its_hub():
    part = drop_dominated(as_arrays(nx.wheel_graph(300)), lambda: True).part.graph
    assert part.degrees.tolist() == [2] * 299


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:solving with HiGHS")
@pytest.mark.usefixtures("low_caps", "solver")
def test_a_hub_in_a_solvers_model(stages):
    stages(hub_degree=3)
    parts = [*networks(15, int, 16)]
    solution = cm.solve(nx.disjoint_union_all(parts), general=True)
    assert (solution.status, solution.bound) == ("optimal", sum(map(network_optimum, parts)))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:solving with HiGHS")
@pytest.mark.usefixtures("low_caps")
@pytest.mark.parametrize("trouble", ["path", "greeting", "no executable", "other executable"])
def test_the_solvers_process_in_odd_installations(trouble, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "ortools", None)
    (tmp_path / "sitecustomize.py").write_text("print('welcome', end='', flush=True)")
    extra = {"path": [tmp_path], "greeting": [str(tmp_path)]}.get(trouble, [])
    monkeypatch.setattr(sys, "path", extra + sys.path)
    if "executable" in trouble:
        monkeypatch.setattr(sys, "executable", "" if "no" in trouble else shutil.which("true"))
    assert cm.solve(HARD, general=True).bound == 3


@pytest.mark.slow
@pytest.mark.usefixtures("low_caps")
def test_a_solver_that_cannot_be_imported_here_runs_elsewhere(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools.sat.python.cp_model", None)
    assert cm.solve(HARD, general=True).bound == 3


@pytest.mark.slow
def test_the_same_input_gives_the_same_pairs_on_both_tiers(monkeypatch, stages):
    graph = nx.random_regular_graph(3, 40, seed=0)
    stages(frontier_states=0, annealing_sweeps=128)
    answers = []
    for compile_threshold in (float("inf"), -1):
        monkeypatch.setattr("convexmatch.runtime.jit.kernel.compile_threshold", compile_threshold)
        answers.append(cm.solve(graph, general=True).matching.pairs)
    assert answers[0] == answers[1]


def test_compiling_does_not_count_toward_the_limit(monkeypatch):
    now = itertools.count(step=10)
    monkeypatch.setattr(compiler, "time", types.SimpleNamespace(monotonic=now.__next__))
    monkeypatch.setattr(compiler, "clock", compiler.Clock())
    deadline = Deadline(35)
    compiler.clock.pause()
    for _ in range(10):
        next(now)
    compiler.clock.resume()
    assert [deadline.passed for _ in range(3)] == [False, False, True]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:solving with HiGHS")
@pytest.mark.usefixtures("low_caps", "solver")
@pytest.mark.parametrize("kind", [None, int, float])
def test_solvers_finish_what_the_sweep_cannot(kind):
    parts = [*networks(25, kind, 16)]
    solution = cm.solve(nx.disjoint_union_all(parts), general=True)
    assert (solution.status, solution.bound) == ("optimal", sum(map(network_optimum, parts)))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:solving with HiGHS")
@pytest.mark.usefixtures("low_caps", "solver")
def test_tiny_floats():
    solution = cm.solve(HARD * 1e-320, general=True)
    assert (len(solution.matching), solution.status) == (3, "optimal")


@pytest.mark.slow
def test_a_bare_install_names_the_extra(low_caps, monkeypatch, run):
    monkeypatch.setitem(sys.modules, "ortools", None)
    graph = nx.gnm_random_graph(16, 40, seed=0)
    text = "".join(f"{u} {v}\n" for u, v in graph.edges)
    result = run("solve g --kind graph --general --format json --certificate c", g=text)
    assert (result.json["size"], "convexmatch[general]" in result.err) == (
        network_optimum(graph),
        True,
    )
    assert run("verify g c --kind graph").code == 0
    assert run("solve g --kind graph").refused("odd cycle", "--general")


def test_the_petersen_graph():
    for graph in (nx.petersen_graph(), igraph.Graph.Famous("Petersen")):
        solution = cm.solve(graph, general=True)
        assert (len(solution.matching), solution.status, solution.cover) == (3, "optimal", None)
        with pytest.raises(cm.InputError, match=r"odd cycle of length 5.*general=True"):
            cm.solve(graph)


@pytest.mark.slow
def test_the_checker_agrees_with_the_definition():
    rng, verdicts = np.random.default_rng(2), set()
    for graph in networks(300, None):
        pool = [*graph.edges, *(edge[::-1] for edge in graph.edges), (0, 0), (0, 1), (0, 99)]
        pairs = [pool[k] for k in rng.integers(0, len(pool), rng.integers(0, 4))]
        nodes = [node for pair in pairs for node in pair]
        induced = {*map(frozenset, graph.subgraph(nodes).edges)} == {*map(frozenset, pairs)}
        verdicts.add(valid := induced and len(set(nodes)) == len(nodes))
        assert accepts(graph, pairs) == valid
    assert verdicts == {True, False}


def test_bipartite_components_beside_an_odd_one_keep_their_own_method():
    """With no time for the search, only the polynomial methods can find the optimum."""
    rng = np.random.default_rng(0)
    triangle, path, cycle = nx.complete_graph(3), nx.path_graph(302), nx.cycle_graph(300)
    for part in (path, cycle):
        nx.set_edge_attributes(part, {e: int(rng.integers(1, 99)) for e in part.edges}, "weight")
    graph = nx.disjoint_union_all([triangle, path, cycle])
    best = 1 + cm.solve(path).bound + cm.solve(cycle).bound
    assert cm.solve(graph, general=True, time_limit=0).matching.weight == best


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["near convex", "tree", "grid"])
def test_the_sweep_finds_an_order_among_shuffled_labels(shape, stages):
    stages(integer_program=False)
    rng = np.random.default_rng(3)
    first = rng.integers(0, 1500, 1500)
    edges = [*edges_of(first, first + rng.integers(0, 20, 1500))]
    graph = {
        "near convex": nx.Graph((row, -1 - column) for row, column in edges if rng.random() > 0.02),
        "tree": nx.random_labeled_tree(30_000, seed=0),
        "grid": nx.convert_node_labels_to_integers(nx.grid_2d_graph(8, 40)),
    }[shape]
    shuffled = nx.Graph(rng.permutation(np.array(graph.edges)).tolist())
    one, other = (cm.solve(each, general=True) for each in (graph, shuffled))
    assert (one.status, other.status, one.bound) == ("optimal", "optimal", other.bound)
    assert cm.solve(shuffled, general=True).matching.pairs == other.matching.pairs


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:solving with HiGHS")
@pytest.mark.usefixtures("low_caps", "solver")
def test_ctrl_c_leaves_no_solver_running():
    calls = itertools.count()

    def interrupt(activity, _):
        if "integer program" in activity and next(calls) == 10:
            assert re.search(r"best \d+, bound \d+", activity)
            raise KeyboardInterrupt

    before = set(threading.enumerate()), psutil.Process().children()
    listening = listener.set(interrupt)
    with pytest.raises(KeyboardInterrupt):
        cm.solve(nx.gnm_random_graph(400, 2000, seed=0), general=True)
    listener.reset(listening)
    assert set(threading.enumerate()) <= before[0]
    assert set(psutil.Process().children()) <= set(before[1])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:solving with HiGHS")
@pytest.mark.usefixtures("low_caps", "solver")
def test_a_time_limit_ends_the_search():
    solution = cm.solve(nx.gnm_random_graph(400, 2000, seed=0), general=True, time_limit=1)
    assert (solution.status, 0 < len(solution.matching) < solution.bound < 200) == (
        "feasible",
        True,
    )


@pytest.mark.parametrize("limit", [-1, float("nan"), "5"])
def test_bad_time_limits(limit):
    with pytest.raises(cm.InputError, match="number of seconds"):
        cm.solve(HARD, general=True, time_limit=limit)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:solving with HiGHS")
@pytest.mark.usefixtures("low_caps")
@pytest.mark.parametrize("shape", ["one huge", "huge and fine", "random", "tenths", "integers"])
def test_a_solvers_rounding_never_hides_a_better_matching(shape, solver):
    rng, parts = np.random.default_rng(0), []
    for seed in range(6):
        graph = nx.gnm_random_graph(18, 40, seed=seed)
        small = rng.integers(1, 100, 39)
        weights = {
            "one huge": [1e12, *small.astype(float)],
            "huge and fine": [1e9, *rng.random(39)],
            "random": rng.random(40),
            "tenths": rng.integers(1, 4, 40) / 10,
            "integers": 2**54 + rng.integers(0, 9, 40),
        }[shape]
        nx.set_edge_attributes(
            graph, dict(zip(graph.edges, np.array(weights).tolist(), strict=True)), "weight"
        )
        parts.append(graph)
    whole = nx.disjoint_union_all(parts)
    solution, best = cm.solve(whole, general=True), sum(map(network_optimum, parts))
    rounding = 0 if shape == "integers" else best * len(whole) * 2.0**-50
    assert solution.bound >= best - rounding
    if solver == "CP-SAT" or shape in ("random", "tenths"):
        assert solution.status == "optimal"
    if solution.status == "optimal":
        assert solution.matching.weight >= best - rounding
