"""Column generation against brute force, and on demands that no other stage can settle."""

import functools
import random

import brute
import networkx as nx
import numpy as np
import pytest
from stated import Stated, standalone_of

import convexmatch as cm
import convexmatch.check_certificate as checker
from convexmatch.algorithms.general_colouring.column_generation import RoundsProgram
from convexmatch.algorithms.general_colouring.items import Assignment, Items
from convexmatch.runtime.deadline import Deadline


def with_demands(graph, most, seed):
    graph, rng = nx.convert_node_labels_to_integers(graph), random.Random(seed)
    return graph, {edge: rng.randint(1, most) for edge in graph.edges}


@pytest.mark.parametrize("cap", [None, 2])
def test_bounds_and_schedules_are_true(cap):
    met = 0
    for seed in range(20):
        graph, demands = with_demands(nx.gnm_random_graph(9, 7, seed), 2, seed)
        nx.set_edge_attributes(graph, demands, "weight")
        arrays, edges = brute.as_arrays(graph), list(graph.edges)
        items = Items.for_edges(arrays.weights)
        conflict = functools.partial(brute.conflict, graph)
        fewest = brute.fewest_colours([[edges[e]] for e in items.starts], conflict, cap)
        alone = Assignment(items.starts, np.arange(items.size))
        program = RoundsProgram(arrays, items.as_tasks(), cap or 99, alone, Deadline())
        bound = max(bound for bound, _ in program.bounds(0, lambda: True))
        best = [alone.colour_count + 1]
        for found in program.dive(bound, lambda best=best: best[-1], lambda: True):
            assert found.edges.tolist() == items.starts.tolist()
            rounds = [
                [edges[e] for e in found.edges[found.colours == colour]]
                for colour in range(found.colour_count)
            ]
            cm.verify(graph, rounds, demand=demands, most=cap)
            best.append(found.colour_count)
        assert bound <= fewest <= best[-1]
        met += bound == best[-1]
    assert met >= 18


def test_rows_choose_among_their_edges(stages):
    stages(recolouring=False, integer_program=False)
    for seed in range(15):
        graph = nx.bipartite.gnmk_random_graph(7, 7, 17, seed)
        rounds = cm.schedule(graph, each="row", general=True)
        assert rounds.bound <= Stated(standalone_of(rounds)["problem"]).optimum == len(rounds)


@pytest.mark.parametrize(
    ("graph", "most", "seed", "fewest"),
    [
        (nx.grid_2d_graph(6, 6), 50, 4, 230),
        (nx.random_regular_graph(3, 30, 3), 50, 3, None),
        (nx.cycle_graph(7), 3000, 1, 6204),
    ],
)
@pytest.mark.slow
def test_large_demands_are_certified_by_prices(stages, graph, most, seed, fewest):
    stages(integer_program=False)
    graph, demands = with_demands(graph, most, seed)
    rounds = cm.schedule(graph, general=True, demand=demands, prove=True)
    assert (len(rounds), rounds.status) == (fewest or len(rounds), "certified")
    assert checker.check(standalone_of(rounds)) == (len(rounds), len(rounds), True)


@pytest.mark.slow
def test_the_torus_needs_no_integer_program(stages):
    stages(integer_program=False)
    rounds = cm.schedule(nx.grid_2d_graph(7, 7, periodic=True), general=True)
    assert (len(rounds), rounds.status) == (10, "optimal")
