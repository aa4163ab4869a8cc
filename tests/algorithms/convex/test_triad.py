"""Triad-convex graphs."""

import networkx as nx
import numpy as np
import pytest
from brute import assert_best, random_weights

import convexmatch as cm

LEGS = [[f"{leg}{depth}" for depth in range(1, 5)] for leg in "xyz"]


def triad_cases(count, kind):
    rng = np.random.default_rng(0)
    for _ in range(count):
        pairs = []
        for row in range(rng.integers(0, 5)):
            reach = rng.integers(0, 3, 3) + 2 * (np.arange(3) == row % 3)
            held = ["o", *(c for leg, far in zip(LEGS, reach, strict=True) for c in leg[:far])]
            pairs += [(f"central{row}", column) for column in held]
        for row in range(rng.integers(0, 6)):
            near = rng.integers(0, 4)
            pairs += [(row, c) for c in LEGS[rng.integers(3)][near : near + rng.integers(1, 4)]]
        weights = random_weights(rng, len(pairs), kind)
        graph = cm.BipartiteGraph.from_edges([r for r, _ in pairs], [c for _, c in pairs], weights)
        yield graph, dict(zip(pairs, weights or [1] * len(pairs), strict=True))


@pytest.mark.slow
@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize("kind", [None, int, float])
def test_matches_brute_force(kind):
    central = set()
    for graph, edges in triad_cases(250, kind):
        solution = cm.solve(cm.TriadGraph(graph, "o", LEGS))
        assert_best(edges, solution.matching)
        assert solution.status == "optimal"
        central.add(sum(isinstance(row, str) for row, _ in solution.matching.pairs))
    assert central == {0, 1, 2, 3}


def test_the_legs_tell_the_sides_of_a_network():
    network = nx.Graph([("o", "a", {"cost": 9}), ("x1", "a"), ("y1", "b"), ("y1", "a")])
    triad = cm.TriadGraph(network, "o", LEGS)
    assert cm.solve(triad).matching.weight == 1
    assert cm.solve(triad, weight="cost").matching.weight == 9
    assert ("a", "o") in cm.solve(triad, weight="cost").matching.pairs


def test_a_matrix_and_a_convex_graph_as_the_source():
    for graph in (np.array([[1, 1, 0], [0, 1, 1]]), cm.ConvexGraph([0, 1], [1, 2])):
        triad = cm.TriadGraph(graph, 1, [[0], [2], []])
        assert sorted(cm.solve(triad).matching.pairs) == [(0, 0), (1, 2)]
        cm.verify(graph, cm.solve(triad).matching)


@pytest.mark.parametrize(
    ("held", "legs", "message"),
    [
        (["x1", "y1"], LEGS, "row 'r' is not connected"),
        (["o", "x2"], LEGS, "row 'r' is not connected"),
        (["z1", "z3"], LEGS, "row 'r' is not connected"),
        (["w"], LEGS, "column 'w' is not on the triad"),
        (["o"], LEGS[:2], "three legs"),
        (["o"], [["a"], ["a"], []], "'a' is on the triad twice"),
    ],
)
def test_refusals(held, legs, message):
    with pytest.raises(cm.InputError, match=message):
        cm.TriadGraph(cm.BipartiteGraph.from_edges(["r"] * len(held), held), "o", legs)


def test_legs_from_a_table(run):
    edges = "row,column\n" + "".join(f"{r},o\n{r},{r}1\n{r}',{r}1\n{r}',{r}2\n" for r in "xyz")
    legs = "leg,column\ncentre,o\n" + "".join(f"{r},{r}{k}\n" for k in (1, 2) for r in "xyz")
    answer = run("solve g --legs l --format json --certificate c", g=edges, l=legs).json
    assert (answer["status"], answer["size"]) == ("optimal", 4)
    assert run("verify g c --legs l").code == 0
    assert run("solve g --legs l", l=legs.replace("x,x1", "y,x1")).refused("not connected")
    assert run("solve g --legs l", l=legs.replace("centre", "w")).refused("0 centre(s)")
