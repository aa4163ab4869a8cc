"""Graph.from_edges, Graph.from_adjacency and rustworkx, and matrices that look like those."""

import itertools
import warnings

import networkx as nx
import numpy as np
import polars as pl
import pytest
import rustworkx as rx
from scipy import sparse

import convexmatch as cm
from convexmatch.graphs.builders.any_graph import as_graph_data

PATH = [(0, 1), (1, 2), (2, 3), (3, 4)]
ADJACENCY = np.eye(5, k=1) + np.eye(5, k=-1)


@pytest.mark.parametrize(
    "graph",
    [
        cm.Graph.from_edges(PATH),
        cm.Graph.from_edges(iter([*PATH, *(pair[::-1] for pair in PATH)])),
        cm.Graph.from_edges(np.array(PATH)),
        cm.Graph.from_adjacency(ADJACENCY),
        cm.Graph.from_adjacency(np.triu(ADJACENCY).tolist()),
        cm.Graph.from_adjacency(sparse.csr_array(ADJACENCY)),
        rx.generators.path_graph(5),
    ],
)
def test_one_path_in_many_forms(graph):
    assert {*map(frozenset, cm.solve(graph))} == {frozenset({0, 1}), frozenset({3, 4})}
    assert len(cm.schedule(graph)) == 3


def test_weights_and_demands():
    triangle = cm.Graph.from_edges([("a", "b"), ("b", "c"), ("c", "a")], [1, 3, 2])
    matching = cm.solve(triangle, general=True).matching
    assert (matching.pairs, matching.rows.tolist()) == ([("b", "c")], [1])
    assert len(cm.schedule(triangle, general=True, demand="weight")) == 6
    assert list(cm.solve(cm.Graph.from_edges([]))) == []

    chip = rx.PyGraph()
    chip.extend_from_weighted_edge_list([(0, 1, 2.5), (1, 2, {"weight": 4, "n": 2}), (4, 5, None)])
    chip.remove_node(3)
    assert cm.solve(chip).matching.weight == 5
    chip.update_edge(0, 1, "a name")
    assert cm.solve(chip).matching.weight == 5
    chip.update_edge(0, 1, None)
    assert len(cm.schedule(chip, demand="n")) == 3


def test_a_column_as_the_demand():
    table = pl.DataFrame({"u": [0, 1], "v": [1, 2], "weight": [9, 9], "slots": [2, 3]})
    graph = cm.read(table, kind="graph")
    assert len(cm.schedule(graph, demand="slots")) == 5
    assert len(cm.schedule(cm.restrict(graph, ban=[(0, 1)]), demand="slots")) == 3
    with pytest.raises(cm.InputError, match="no column 'slot' for demand"):
        cm.schedule(graph, demand="slot")


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: cm.Graph.from_edges([(0, 1, 5)]), "weights apart"),
        (lambda: cm.Graph.from_edges([0, 1]), "node, node"),
        (lambda: cm.Graph.from_edges([(0, 1), (2, 2)]), "edge 1.*loop"),
        (lambda: cm.Graph.from_edges([(0, 1), (2, None)]), "edge 1"),
        (lambda: cm.Graph.from_edges([(0, 1), (1, 0)], [1, 2]), "repeated"),
        (lambda: cm.Graph.from_edges([(0, 1)], [1, 2]), "weights"),
        (lambda: cm.Graph.from_adjacency(np.ones((2, 3))), "square"),
        (lambda: cm.Graph.from_adjacency(np.eye(2)), "loop"),
    ],
)
def test_refusals(build, words):
    with pytest.raises(cm.InputError, match=words):
        build()


@pytest.mark.parametrize(
    ("matrix", "remedy"),
    [
        (ADJACENCY, "from_adjacency"),
        (sparse.csr_array(ADJACENCY), "from_adjacency"),
        (np.array(PATH), "Graph.from_edges"),
        (np.array(PATH).T, "Graph.from_edges"),
        (np.triu(ADJACENCY), None),
        (np.array([[1, 0], [1, 1], [0, 1]]), None),
        (np.array([[30, 0], [2.5, 1]]), None),
    ],
)
def test_a_matrix_that_looks_like_something_else(matrix, remedy):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cm.solve(matrix, general=True)
    assert [remedy in str(warning.message) for warning in caught] == ([True] if remedy else [])


@pytest.mark.parametrize("kind", [rx.PyGraph, rx.PyDiGraph])
@pytest.mark.parametrize("chord", [[], [(3, 5)]])
def test_a_removed_node_stays_away(kind, chord):
    graph = kind()
    graph.add_nodes_from([{"pos": (node, 1)} for node in range(6)])
    graph.add_edges_from_no_data([*itertools.pairwise(range(6)), *chord])
    graph.remove_node(2)
    solution = cm.solve(cm.restrict(graph, ban=[(3, 4), *chord]), general=True, prove=True)
    assert {*map(frozenset, solution)} == {frozenset([0, 1]), frozenset([4, 5])}
    assert {*solution.matching.rows, *solution.matching.columns} == {0, 1, 4, 5}
    assert 2 not in [reason.row for reason in cm.explain(graph, general=True)]
    record = as_graph_data(graph, None)
    assert sorted(record.positions[record.node_of_vertex, 0]) == [0, 1, 3, 4, 5]


@pytest.mark.parametrize(("payloads", "weight"), [(["9", "2"], "cost"), (["9", 2], "cost")])
def test_a_payload_that_is_no_weight_is_refused(payloads, weight):
    graph = rx.PyGraph()
    graph.extend_from_weighted_edge_list([(0, 1, payloads[0]), (1, 2, payloads[1])])
    with pytest.raises(cm.InputError, match="the payload '9'"):
        cm.solve(graph, weight=weight)


def test_stored_zeros_on_the_diagonal_are_no_loops():
    matrix = nx.to_scipy_sparse_array(nx.Graph([(0, 0), (0, 1), (1, 1), (1, 2), (2, 2)]))
    matrix.setdiag(0)
    assert repr(cm.Graph.from_adjacency(matrix)) == "<Graph: 3 nodes, 2 edges>"
