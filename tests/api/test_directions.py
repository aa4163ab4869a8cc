"""A pair comes back as it was given."""

import itertools

import networkx as nx
import polars as pl
import pytest

import convexmatch as cm

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))
SHAPES = {"convex": nx.path_graph(7), "bipartite": GRID, "odd": nx.petersen_graph()}


def couplers_of(graph):
    return [(u, v) if (u * v) % 3 else (v, u) for u, v in graph.edges]


@pytest.mark.parametrize("shape", SHAPES)
def test_results_list_pairs_as_they_were_given(shape):
    couplers = couplers_of(SHAPES[shape])
    graph = cm.Graph.from_edges([*couplers, *(pair[::-1] for pair in couplers[:3])])
    solution, rounds = cm.solve(graph, general=True, prove=True), cm.schedule(graph, general=True)
    assert sorted(itertools.chain(*rounds)) == sorted(couplers)
    assert {*solution, *rounds.bottleneck, *itertools.chain(*solution.cover)} <= set(couplers)
    assert [couplers[at] for at in solution.matching.rows] == solution.matching.pairs
    cm.verify(graph, [pair[::-1] for pair in solution], solution.cover if shape == "odd" else None)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("command", ["solve", "schedule", "cover"])
@pytest.mark.slow
def test_files_list_pairs_as_they_were_given(run, shape, command):
    couplers = couplers_of(SHAPES[shape])
    text = "control,target\n" + "".join(f"{u},{v}\n" for u, v in couplers)
    assert run(f"{command} g --kind graph --general -o out.csv --certificate c", g=text).code == 0
    assert set(pl.read_csv("out.csv").select("row", "column").rows()) <= set(couplers)
    assert run("verify g c --kind graph").code == 0


def test_messages_name_a_pair_as_it_was_given():
    graph = cm.Graph.from_edges([(0, 1), (2, 1), (3, 2)])
    with pytest.raises(cm.CertificateError, match=r"\(2, 1\) is missing"):
        cm.verify(cm.restrict(graph, pin=[(1, 2)]), [])
