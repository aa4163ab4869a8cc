"""Covers by cliques: that they are found, and that the checker takes only sound ones."""

import copy
import itertools
import json
import math
import os
import random
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from brute import accepts, conflict, network_optimum, networks

import convexmatch as cm


def is_cover(graph, cliques):
    """Check a cover by the definition.

    `cliques` are pairs of a multiplicity and a list of edges.
    """
    paid = Counter()
    for multiplicity, edges in cliques:
        if multiplicity < 0 or not all(graph.has_edge(*edge) for edge in edges):
            return False
        if not all(conflict(graph, *two) for two in itertools.combinations(edges, 2)):
            return False
        paid.update(dict.fromkeys(map(frozenset, edges), multiplicity))
    return all(paid[frozenset(ends)] >= w for *ends, w in graph.edges(data="weight", default=1))


@pytest.mark.slow
@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize("kind", [None, int, float])
def test_covers_are_sound_and_nearly_always_meet_the_optimum(kind):
    statuses = Counter()
    for graph in networks(40, kind):
        solution = cm.solve(graph, general=True, prove=True)
        cover = solution.cover
        assert solution.matching.weight == solution.bound == network_optimum(graph)
        assert is_cover(graph, [(clique.multiplicity, clique.edges()) for clique in cover])
        assert cover.weight == sum(clique.multiplicity for clique in cover)
        if kind is not float:
            assert (solution.status == "certified") == (math.floor(cover.weight) == solution.bound)
        assert accepts(graph.copy(), solution)
        statuses[solution.status] += 1
    assert statuses["certified"] >= 33


def test_a_cover_that_does_not_meet_is_still_a_bound(monkeypatch):
    monkeypatch.setattr("convexmatch.checker.statement.MAX_EDGES", 0)  # so no cases are tried
    graph = nx.disjoint_union_all([nx.cycle_graph(7)] * 3)
    solution = cm.solve(graph, general=True, prove=True)
    assert (solution.status, solution.bound, math.floor(solution.cover.weight)) == ("optimal", 6, 7)
    assert isinstance(solution.cover[0].multiplicity, Fraction)
    assert accepts(graph, solution)
    assert not accepts(graph, solution.matching, solution.cover)


def test_circles_triads_pins_and_bans():
    triad = cm.TriadGraph(cm.BipartiteGraph.from_edges("aabbcc", "oxoyoz"), "o", "xyz")
    circle = cm.CircularGraph([0, 1, 2, 3, 4, 5], [1, 2, 3, 4, 5, 0], 6)
    wheel = nx.wheel_graph(10)
    nx.set_edge_attributes(wheel, {(1, 2): -4}, "weight")
    restricted = cm.restrict(wheel, pin=[(1, 2)], ban=[(4, None)])
    for graph, best in ((triad, 3), (circle, 4), (restricted, -3)):
        solution = cm.solve(graph, general=graph is restricted, prove=True)
        assert (solution.status, solution.bound) == ("certified", best)
        assert isinstance(solution.cover, cm.CliqueCover)
        assert not accepts(graph, solution.matching.pairs[:1], solution.cover)
        assert cm.solve(graph, general=True).cover is None


@pytest.mark.parametrize("weight", [2**61, 1e300, 1e-320])
def test_extreme_weights(weight):
    graph = nx.complete_graph(3)
    nx.set_edge_attributes(graph, weight, "weight")
    solution = cm.solve(graph, general=True, prove=True)
    assert (solution.status, solution.bound) == ("certified", weight)


def test_rough_rounds_certify_a_larger_graph():
    graph = nx.convert_node_labels_to_integers(nx.hexagonal_lattice_graph(3, 4))
    graph = nx.disjoint_union_all([graph, nx.wheel_graph(301), nx.karate_club_graph()])
    solution = cm.solve(graph, general=True, prove=True, weight=None)
    assert solution.cover.weight < solution.bound + 2
    assert accepts(graph, solution, weight=None)


def as_cliques(graph, stored):
    """List the edges of a certificate's cliques. Nodes are numbered in order of appearance."""
    nodes, cliques = list(graph), [[] for _ in stored["count"]]
    for part in ("centres", "edges"):
        for number, *ends in zip(*stored[part].values(), strict=True):
            edge = [nodes[end] for end in ends]
            cliques[number] += graph.edges(edge) if part == "centres" else []
            cliques[number].append(edge)
    unit = Fraction(2) ** stored["exponent"]
    return [(count * unit, edges) for count, edges in zip(stored["count"], cliques, strict=True)]


@pytest.mark.slow
@pytest.mark.usefixtures("tier")
def test_forged_cliques(run):
    edges = list(nx.gnm_random_graph(14, 26, seed=4).edges)
    graph, choose = nx.Graph(edges), random.Random(0)
    text = "# Undirected\nu v\n" + "".join(f"{u} {v}\n" for u, v in edges)
    assert run("solve g --general --prove --certificate c", g=text).code == 0
    honest, codes = json.loads(Path("c").read_text()), Counter()
    assert (honest["version"], is_cover(graph, as_cliques(graph, honest["cliques"]))) == (3, True)
    for _ in range(36):
        forged = copy.deepcopy(honest)
        stored = forged["cliques"]
        part = stored[choose.choice(["centres", "edges", "edges"])]
        if choose.random() < 0.3 or not part["clique"]:
            stored["count"][choose.randrange(len(stored["count"]))] += choose.choice([-1, -99])
        else:
            at, nodes = choose.randrange(len(part["clique"])), list(graph)
            part["row"][at], part["column"][at] = map(nodes.index, choose.choice(edges))
        code = run("verify g f", f=json.dumps(forged)).code
        assert code == 1 or (code == 0 and is_cover(graph, as_cliques(graph, stored)))
        codes[code] += 1
    assert codes[1] > 24


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "word"),
    [
        ({"count": [2**62, 2**62]}, "add up"),
        ({"count": [-1, 3]}, "0 or more"),
        ({"exponent": -1000}, "too small"),
        ({"exponent": 1}, "allows 4"),
        ({"centres": {"clique": [0, 0], "row": [0, 3], "column": [1, 4]}}, "two centres"),
        ({"centres": {"clique": [0, 2], "row": [0, 3], "column": [1, 4]}}, "no multiplicity"),
        ({"edges": {"clique": [0], "row": [0], "column": [3]}}, "not an edge"),
        ({"edges": {"clique": [0], "row": [1], "column": [2]}}, "touch neither"),
        ({"edges": {"clique": [0], "row": [3], "column": [4]}}, "next to both"),
        ({"edges": {"clique": [0, 0], "row": [3, 4], "column": [4, 3]}}, "twice"),
    ],
)
def test_each_check_can_fail(run, change, word):
    run("solve g --kind graph --general --prove --certificate c", g="0 1\n1 2\n2 0\n3 4\n")
    forged = json.loads(Path("c").read_text())
    forged["cliques"] |= change
    assert run("verify g c --kind graph", c=json.dumps(forged)).refused(word, code=1)


@pytest.mark.slow
def test_the_command(run):
    cycle = "".join(f"{k} {(k + 1) % 7}\n" for k in range(7))
    result = run(
        "cover g --kind graph --general --format json --certificate c --plot p.svg", g=cycle
    )
    assert (result.json["status"], math.floor(result.json["weight"])) == ("certified", 2)
    paid = Counter()
    for line in result.json["edges"]:
        paid[line["row_index"]] += line["multiplicity"]
    assert min(paid[edge] for edge in range(7)) >= 1
    assert run("verify g c --kind graph --format json").json["status"] == "certified"
    assert run("cover g --kind graph").refused("--general")

    three = "".join(f"{a}{k} {a}{(k + 1) % 7}\n" for a in "abc" for k in range(7))
    flags = "--kind graph --no-header"
    assert "proof by cases" in run(f"solve g {flags} --general --prove", g=three).err
    assert run(f"cover g {flags} --general --certificate c").code == 0
    verdict = run(f"verify g c {flags} --format json").json
    assert verdict == {"status": "feasible", "size": 6, "weight": 6, "bound": 7}


def test_shifts_round_the_clock(run):
    text = "name,start,end\nnight,22,6\nearly,6,14\nlate,13,23\n"
    assert run("cover r --period 24 --general --certificate c", r=text).code == 0
    assert run("verify r c --period 24 --format json").json["status"] == "certified"
    assert np.isclose(run("solve r --period 24 --prove --format json").json["bound"], 3)


@pytest.mark.slow
def test_a_chip_is_not_worth_compiling_for(tmp_path):
    code = (
        "import sys, convexmatch as cm, networkx as nx;"
        "print(len(cm.schedule(nx.grid_2d_graph(8, 8), general=True)), 'numba' in sys.modules)"
    )
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", code], env=cold, capture_output=True, text=True)
    assert done.stdout == "8 False\n"
