"""Schedules of any graph, with demands, distances and one turn for each row."""

import functools
import itertools
import sys
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from brute import accepts, convex_cases, fewest_colours, independent, matrix_edges, networks

import convexmatch as cm

SMALL = [graph for graph in nx.graph_atlas_g()[:209] if graph.edges]  # all of up to 6 nodes


def too_near(graph, distance):
    lengths = dict(nx.all_pairs_shortest_path_length(graph, distance - 1))
    return functools.cache(lambda one, other: any(v in lengths[u] for u in one for v in other))


def assert_fewest(graph, rounds, distance=2, demand=None):
    conflicting = too_near(graph, distance)
    needs = {frozenset(ends): need for *ends, need in graph.edges(data=demand or "-", default=1)}
    assert +Counter(frozenset(pair) for pairs in rounds for pair in pairs) == +Counter(needs)
    assert not any(
        conflicting(*two) for pairs in rounds for two in itertools.combinations(pairs, 2)
    )
    assert all(conflicting(*two) for two in itertools.combinations(rounds.bottleneck, 2))
    assert not Counter(map(frozenset, rounds.bottleneck)) - Counter(needs)
    assert rounds.status == ("certified" if len(rounds.bottleneck) == len(rounds) else "optimal")
    assert rounds.bound == len(rounds)
    if rounds.status == "optimal":  # else the bottleneck has just shown it
        jobs = [(edge,) for edge, need in needs.items() for _ in range(need)]
        assert len(rounds) == fewest_colours(jobs, conflicting)


@pytest.mark.slow
@pytest.mark.parametrize("distance", [2, 3])
def test_all_small_graphs(distance):
    for graph in SMALL:
        rounds = cm.schedule(cm.restrict(graph, distance=distance), general=True)
        assert_fewest(graph, rounds, distance)


@pytest.mark.slow
def test_all_small_graphs_with_demands():
    rng = np.random.default_rng(0)
    for graph in map(nx.Graph, SMALL):
        demands = rng.integers(0, 3, len(graph.edges)).tolist()
        nx.set_edge_attributes(graph, dict(zip(graph.edges, demands, strict=True)), "slots")
        rounds = cm.schedule(graph, general=True, demand="slots")
        assert_fewest(graph, rounds, demand="slots")
        assert accepts(graph, rounds)


@pytest.mark.slow
@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize("distance", [2, 3, 4])
def test_sparse_graphs(distance):
    for graph in [*networks(20, None, 10), *map(nx.cycle_graph, range(7, 12))]:
        rounds = cm.schedule(cm.restrict(graph, distance=distance), general=True)
        assert_fewest(graph, rounds, distance)


@pytest.mark.slow
@pytest.mark.parametrize("distance", [3, 4])
def test_matchings_at_a_distance(distance):
    for graph in networks(40, int, 11):
        conflicting, apart = too_near(graph, distance), cm.restrict(graph, distance=distance)
        free = nx.Graph()
        for one, other, weight in graph.edges(data="weight"):
            free.add_node((one, other), weight=max(weight, 0))
        free.add_edges_from(two for two in itertools.combinations(free, 2) if not conflicting(*two))
        solution = cm.solve(apart, general=True, prove=True)
        assert solution.bound == solution.matching.weight == nx.max_weight_clique(free)[1]
        assert not any(conflicting(*two) for two in itertools.combinations(solution, 2))
        assert all(
            conflicting(*two) for c in solution.cover for two in itertools.combinations(c, 2)
        )
        for two in itertools.islice(itertools.combinations(graph.edges, 2), 10):
            assert accepts(apart, two) != conflicting(*two)


def test_pins_and_explanations_at_a_distance():
    path = cm.restrict(nx.path_graph(9), pin=[(3, 4)], distance=3)
    assert {*map(frozenset, cm.solve(path, general=True))} == {frozenset({3, 4}), frozenset({7, 8})}
    reasons = cm.explain(cm.restrict(nx.path_graph(5), distance=3), general=True)
    assert all(len(reason.blocked_by) == (not reason.chosen) for reason in reasons)
    assert not accepts(path, [(2, 4)])
    with pytest.raises(cm.InputError, match="interfere"):
        cm.restrict(nx.path_graph(9), pin=[(0, 1), (3, 4)], distance=3)
    with pytest.raises(cm.InputError, match="general=True"):
        cm.solve(path)
    for distance in (0, 2.5, "3", True):
        with pytest.raises(cm.InputError, match="1 or more"):
            cm.restrict(nx.path_graph(3), distance=distance)


@pytest.mark.parametrize(
    ("graph", "count", "status"),
    [
        (nx.petersen_graph(), 5, "certified"),
        (nx.cycle_graph(7), 4, "optimal"),
        (nx.heawood_graph(), 7, "optimal"),
        (nx.grid_2d_graph(12, 13), 8, "certified"),
        (nx.disjoint_union(nx.complete_bipartite_graph(3, 30), nx.cycle_graph(5)), 90, "certified"),
    ],
)
def test_known_graphs(graph, count, status):
    rounds = cm.schedule(graph, general=True)
    assert (len(rounds), rounds.bound, rounds.status) == (count, count, status)
    assert accepts(graph.copy(), rounds)
    with pytest.raises(cm.InputError, match="general=True"):
        cm.schedule(graph)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:solving with HiGHS")
@pytest.mark.parametrize("solver", ["CP-SAT", "HiGHS"])
def test_a_solver_alone_finds_the_fewest(solver, monkeypatch, stages):
    stages(dsatur_work=0, recolouring=False)
    graphs = [nx.cycle_graph(7)]
    if solver == "HiGHS":
        monkeypatch.setitem(sys.modules, "ortools", None)
    else:
        graphs += networks(30, None, 10)
    for graph in graphs:
        nx.set_edge_attributes(graph, {edge: 1 + sum(edge) % 2 for edge in graph.edges}, "slots")
        assert_fewest(graph, cm.schedule(graph, general=True, demand="slots"), demand="slots")


def test_a_time_limit_gives_a_valid_schedule():
    graph = nx.random_regular_graph(5, 60, seed=0)
    for limit in (0, 0.3):
        rounds = cm.schedule(graph, general=True, time_limit=limit)
        assert (rounds.status, 9 <= rounds.bound < len(rounds)) == ("feasible", True)
        assert accepts(graph, rounds)


@pytest.mark.usefixtures("tier")
def test_demands_on_convex_graphs_are_exact():
    rng = np.random.default_rng(0)
    for plain, edges in convex_cases(150):
        demands = rng.integers(0, 4, len(edges))
        graph = cm.ConvexGraph(plain.first, plain.last, weights=demands)
        rounds, needs = (
            cm.schedule(graph, demand="weight"),
            Counter(dict(zip(edges, demands, strict=True))),
        )
        assert Counter(pair for pairs in rounds for pair in pairs) == +needs
        assert all(
            independent(edges, *two) for pairs in rounds for two in itertools.combinations(pairs, 2)
        )
        assert len(rounds.bottleneck) == len(rounds)
        assert not Counter(rounds.bottleneck) - needs
        assert not any(
            independent(edges, *two) for two in itertools.combinations(rounds.bottleneck, 2)
        )


@pytest.mark.parametrize(
    ("slots", "options", "words"),
    [
        (1.5, {}, "whole number"),
        (-1, {}, "whole number"),
        (1, {"demand": "slot"}, "no edge has"),
        (1, {"each": "row"}, "drop one"),
    ],
)
def test_bad_demands(slots, options, words):
    with pytest.raises(cm.InputError, match=words):
        cm.schedule(nx.Graph([(0, 1, {"slots": slots})]), **{"demand": "slots"} | options)


def test_what_a_schedule_ignores_or_guesses_is_said():
    with pytest.warns(UserWarning, match="demand=") as caught:
        cm.schedule(cm.ConvexGraph([0], [1], weights=[2, 3]))
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="taken as rows: 'hub'"):
        cm.schedule(nx.star_graph(["hub", "a", "b"]), each="row")
    with pytest.raises(cm.InputError, match="no rows"):
        cm.schedule(nx.cycle_graph(5), each="row", general=True)


def assert_fewest_turns(edges, usable, turns):
    options = [[edge for edge in usable if edge[0] == row] for row in {row for row, _ in usable}]
    assert sorted(row for pairs in turns for row, _ in pairs) == sorted(
        job[0][0] for job in options
    )
    assert all(pair in usable for pairs in turns for pair in pairs)
    assert all(
        independent(edges, *two) for pairs in turns for two in itertools.combinations(pairs, 2)
    )
    fewest = fewest_colours(options, lambda one, other: not independent(edges, one, other))
    assert (turns.bound, len(turns)) == (fewest, fewest)


@pytest.mark.usefixtures("tier")
@pytest.mark.slow
def test_turns_in_any_bipartite_graph():
    rng = np.random.default_rng(0)
    for _ in range(25):
        edges = matrix_edges(rng.random((6, 6)) < 0.5)
        banned = list(edges)[:: rng.integers(5, 40)]
        graph = cm.restrict(cm.BipartiteGraph.from_edges(*zip(*edges, strict=True)), ban=banned)
        assert_fewest_turns(
            edges, set(edges) - set(banned), cm.schedule(graph, each="row", general=True)
        )


@pytest.mark.usefixtures("tier")
@pytest.mark.slow
def test_turns_on_circles():
    rng = np.random.default_rng(0)
    for _ in range(25):
        first, lengths = rng.integers(0, 9, 6), rng.integers(1, 6, 6)
        edges = {(row, (first[row] + k) % 9) for row in range(6) for k in range(lengths[row])}
        graph = cm.CircularGraph(first, (first + lengths - 1) % 9, 9)
        assert_fewest_turns(edges, edges, cm.schedule(graph, each="row", general=True))


def test_a_circle_too_long_to_list():
    size = 10**15
    graph = cm.CircularGraph([0, size // 3, size // 2], [size // 2, size - 9, 7], size)
    assert len(cm.schedule(graph, each="row", general=True)) == 2


def test_the_search_follows_greedy_passes_that_miss():
    turns = cm.schedule(cm.ConvexGraph([6, 5, 3, 0, 2], [11, 8, 9, 3, 8]), each="row")
    assert (len(turns), turns.status) == (2, "certified")
