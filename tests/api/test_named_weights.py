"""A weight or a demand that the caller names is used, or else the caller is told."""

import igraph
import networkx as nx
import numpy as np
import polars as pl
import pytest
import rustworkx as rx

import convexmatch as cm

RADIOS = pl.DataFrame({"radio": ["a", "b"], "low": [1, 1], "high": [2, 2], "rank": [1, 5]})
PATH = nx.Graph([(0, 1, {"fidelity": 1}), (1, 2, {"fidelity": 9}), (2, 3, {"fidelity": 1})])
CALLS = [cm.solve, cm.max_induced_matching, cm.min_chain_cover, cm.explain]


def with_attributes():
    return {
        "networkx": PATH,
        "igraph": igraph.Graph.from_networkx(PATH),
        "rustworkx": rx.networkx_converter(PATH),
        "restricted": cm.restrict(PATH, ban=[(0, 1)]),
        "triad": cm.TriadGraph(PATH, 1, [[3], [], []]),
        "table": cm.read(nx.to_pandas_edgelist(PATH), kind="graph"),
        "restricted table": cm.restrict(cm.read(nx.to_pandas_edgelist(PATH), kind="graph")),
    }


@pytest.mark.parametrize("name", with_attributes())
def test_a_named_attribute_is_used(name):
    graph = with_attributes()[name]
    solution = cm.solve(graph, weight="fidelity")
    assert solution.matching.weight == 9
    cm.verify(graph, solution, weight="fidelity")
    assert len(cm.schedule(graph, demand="fidelity")) >= 10


@pytest.mark.parametrize("name", with_attributes())
def test_a_misspelt_attribute_is_an_error_that_lists_the_others(name):
    graph = with_attributes()[name]
    for call in CALLS:
        with pytest.raises(cm.InputError, match=r"'fidelty' for weight=.*'fidelity'"):
            call(graph, weight="fidelty")
    with pytest.raises(cm.InputError, match=r"'fidelty' for demand=.*'fidelity'"):
        cm.schedule(graph, demand="fidelty")


@pytest.mark.parametrize("name", with_attributes())
def test_the_default_name_as_a_demand_is_1_on_an_unweighted_graph(name):
    graph = with_attributes()[name]
    with pytest.warns(UserWarning, match="'weight' for demand=, so every edge counts as 1"):
        assert len(cm.schedule(graph, demand="weight")) == len(cm.schedule(graph))


def test_a_table_of_ranges_is_read_again_by_another_column():
    assert cm.solve(cm.read(RADIOS), weight="rank").matching.pairs == [("b", 1)]


@pytest.mark.parametrize(
    "graph", [cm.ConvexGraph([0], [1]), cm.Graph.from_edges([(0, 1)]), np.ones((1, 2))], ids=type
)
def test_a_graph_without_attributes_counts_each_edge_as_1(graph):
    with pytest.warns(UserWarning, match="no edge has the attribute 'rank'"):
        assert cm.solve(graph, weight="rank").matching.weight == 1
    with pytest.warns(UserWarning, match="no edge has the attribute 'slots'"):
        assert len(cm.schedule(graph, demand="slots")) == len(cm.schedule(graph))


def test_a_graphs_own_weights_serve_under_another_name_with_a_warning():
    with pytest.warns(UserWarning, match="its own weights were taken as the demands"):
        assert len(cm.schedule(cm.Graph.from_edges([(0, 1)], [3]), demand="slots")) == 3


def test_a_matrix_of_ones_asks_for_one_round_each():
    assert len(cm.schedule(np.ones((1, 2)), demand="weight")) == 2


@pytest.mark.parametrize("flag", ["solve g --weight w", "schedule g --demand w"])
def test_a_format_without_columns_has_none_to_name(run, flag):
    assert run(flag, g=nx.to_graph6_bytes(PATH)).refused("no edge has the attribute 'w'")


def test_an_empty_answer_says_why():
    logarithms = nx.Graph([(0, 1, {"weight": -0.01}), (1, 2, {"weight": -0.02})])
    with pytest.warns(UserWarning, match="every weight is 0 or less.*weight=None"):
        cm.solve(logarithms)
    with pytest.warns(UserWarning, match="bans rule out every one"):
        cm.solve(cm.restrict(PATH, ban=[(1, None), (2, None)]))
