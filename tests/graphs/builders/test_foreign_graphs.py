"""Edge lists, matrices, NetworkX and igraph: their conventions, and answers in their terms."""

import igraph
import networkx as nx
import numpy as np
import pytest
from brute import assert_best, assert_cover, convex_cases
from scipy import sparse

import convexmatch as cm


def scrambled_cases(count, kind):
    """Two convex graphs side by side, one of them transposed, with their edges shuffled."""
    rng = np.random.default_rng(0)
    cases = convex_cases(2 * count, kind, most_rows=7)
    for (_, one), (_, other) in zip(cases, cases, strict=True):
        edges = [((f"r{row}", ("c", column)), weight) for (row, column), weight in one.items()]
        edges += [((column, f"t{row}"), weight) for (row, column), weight in other.items()]
        yield dict(edges[k] for k in rng.permutation(len(edges)))


def as_list(edges):
    return cm.BipartiteGraph.from_edges(
        [r for r, _ in edges], [c for _, c in edges], [*edges.values()]
    )


def as_networkx(edges):
    graph = nx.Graph()
    graph.add_weighted_edges_from((column, row, weight) for (row, column), weight in edges.items())
    nx.set_node_attributes(
        graph, {row: 0 for row, _ in edges} | {c: 1 for _, c in edges}, "bipartite"
    )
    return graph


def as_igraph(edges):
    graph = igraph.Graph.from_networkx(as_networkx(edges), vertex_attr_hashable="name")
    graph.vs["type"] = [bool(vertex["bipartite"]) for vertex in graph.vs]
    if edges:
        del graph.vs["bipartite"]
    return graph


@pytest.mark.slow
@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize("build", [as_list, as_networkx, as_igraph])
@pytest.mark.parametrize("kind", [None, int])
def test_components_convex_on_either_side(build, kind):
    for edges in scrambled_cases(60, kind):
        graph = build(edges)
        weight = "weight" if kind else None
        solution = cm.solve(graph, weight=weight)
        assert_best(edges, solution.matching)
        assert cm.max_induced_matching(graph, weight=weight).pairs == solution.matching.pairs
        assert_cover(edges, cm.min_chain_cover(graph, weight=weight))
        reordered = build(dict(reversed(edges.items())))
        cm.verify(reordered, solution.matching, solution.cover, weight=weight)
        cm.verify(graph, solution.matching.pairs, solution.cover, weight=weight)


def test_verify_uses_the_callers_own_edges():
    graph = nx.path_graph(8)
    solution = cm.solve(graph)
    cm.verify(graph, [pair[::-1] for pair in solution.matching.pairs], solution.cover)
    for extra, message in [
        ((0, 3), "interfere"),
        ((2, 9), "no place"),
        ((2, 7), "not consecutive"),
    ]:
        with pytest.raises(cm.CertificateError, match=message):
            cm.verify(nx.Graph([*graph.edges, extra]), solution.matching, solution.cover)
    with pytest.raises(cm.CertificateError, match=r"\(0, 3\) is not an edge"):
        cm.verify(graph, [(0, 3)])
    with pytest.raises(cm.CertificateError, match="interfere"):
        cm.verify(graph, [(0, 1), (2, 1)])


def test_a_cover_in_pieces_refers_to_a_matrixs_own_order():
    cover = cm.ChainCover.from_pieces([0, 1], [0, 1], [0, 1], [1, 2])
    cm.verify(np.array([[1, 1, 0], [0, 1, 1]]), [(0, 0), (1, 2)], cover)
    with pytest.raises(cm.CertificateError, match="row 0 are not consecutive"):
        cm.verify(np.array([[1, 0, 1], [0, 1, 1]]), [(0, 0), (1, 1)], cover)


def test_indices_point_into_the_input():
    rows, columns = np.array([70, 70, 5, 70]), ["x", "y", "y", "x"]
    matching = cm.solve(cm.BipartiteGraph.from_edges(rows, columns, [1, 2, 9, 1])).matching
    assert (matching.pairs, [*matching.rows], [*matching.columns]) == ([(5, "y")], [2], [2])
    graph = nx.Graph([("b", "a")])
    graph.add_node("a", bipartite=0)
    matching = cm.solve(graph).matching
    assert (matching.pairs, [*matching.rows], [*matching.columns]) == ([("a", "b")], [1], [0])


def test_a_missing_weight_is_one():
    graph = nx.Graph([(0, 1, {"cost": 0.5}), (2, 3), (4, 5, {"weight": 7})])
    assert [cm.solve(graph, weight=w).matching.weight for w in ("cost", "weight", None)] == [
        2.5,
        9,
        3,
    ]
    graph = igraph.Graph([(0, 1), (2, 3)], edge_attrs={"weight": [None, 4]})
    assert cm.solve(graph).matching.weight == 5


def test_a_stored_zero_is_an_edge_but_a_dense_zero_is_not():
    matrix = sparse.csr_array(([2, 0, 3], [0, 1, 1], [0, 2, 3]))
    assert cm.solve(matrix).matching.pairs == [(1, 1)]
    assert cm.solve(matrix.toarray()).matching.weight == 5
    assert matrix.nnz == 3


@pytest.mark.parametrize("form", ["coo", "csr", "csc", "lil", "dok", "dia"])
def test_sparse_formats(form):
    matrix = sparse.coo_matrix([[1, 0, 4], [0, 2, 1]]).asformat(form)
    assert cm.solve(matrix).matching.weight == 4


def test_repeated_sparse_entries_add_up_without_overflow():
    def twice(value, dtype):
        return sparse.coo_array((np.array([value, value], dtype), ([0, 0], [0, 0])))

    assert cm.solve(twice(100, np.int8)).matching.weight == 200
    assert cm.solve(twice(True, bool)).matching.weight == 1
    for matrix in (twice(2**62, np.int64), twice(1e308, float)):
        with pytest.raises(cm.InputError, match=r"row 0, column 0: .* add up past"):
            cm.solve(matrix)


def test_repeated_edges():
    assert len(cm.solve(cm.BipartiteGraph.from_edges([1, 1], [1, 1])).matching) == 1
    assert cm.solve(nx.MultiGraph([(0, 1), (1, 0)])).matching.pairs == [(0, 1)]
    with pytest.raises(cm.InputError, match=r"edge 2: .* weight 4 after 3"):
        cm.BipartiteGraph.from_edges([1, 2, 1], [1, 1, 1], [3, 3, 4])
    with pytest.raises(cm.InputError, match=r"edge \(0, 1\): .* repeated"):
        cm.solve(nx.MultiGraph([(0, 1, {"weight": 2}), (1, 0)]))


@pytest.mark.parametrize(
    "graph",
    [
        *(nx.Graph(), nx.empty_graph(3), igraph.Graph(), igraph.Graph(2)),
        *(np.zeros((0, 0)), np.zeros((2, 3)), sparse.csr_array((0, 4)), [[]]),
        cm.BipartiteGraph.from_edges([], []),
    ],
)
def test_graphs_without_edges(graph):
    solution = cm.solve(graph)
    assert (solution.status, solution.matching.pairs, list(solution.cover)) == ("certified", [], [])
    assert len(cm.convex_order(graph)) <= 4


def test_unmarked_sides_are_chosen_so_that_an_order_exists():
    spider = nx.Graph([("a", 0), ("b", 0), ("c", 0), ("a", 1), ("b", 2), ("c", 3)])
    assert sorted(cm.convex_order(spider)) == ["a", "b", "c"]
    spider.add_node("a", bipartite=0)
    with pytest.raises(cm.NotConvexError):
        cm.convex_order(spider)


def test_a_long_path_needs_no_recursion():
    solution = cm.solve(nx.relabel_nodes(nx.path_graph(6000), lambda k: k * 7919 % 6000))
    assert (solution.status, len(solution.matching)) == ("certified", 2000)


def marked(edges, **sides):
    graph = nx.Graph(edges)
    nx.set_node_attributes(graph, sides, "bipartite")
    return graph


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.Graph(["ta", "ab", "bc", "ca"]), "odd cycle of length 3, 'a' - '[bc]' - '[bc]' - 'a'"),
        (nx.Graph([(0, 0)]), "the node 0 has a loop"),
        (marked(["ab"], a=0, b=0), "'a' and 'b' contradict"),
        (marked(["ab"], a="top"), "'bipartite' attribute is 'top'"),
        (nx.Graph([(0, 1, {"weight": float("nan")})]), r"edge \(0, 1\): the weight is nan"),
        (nx.Graph([(0, 1, {"weight": "2"})]), "must hold numbers"),
        (np.array([[0, np.inf]]), "row 0, column 1: the value is inf"),
        (np.array([[2**62, 0], [0, 2**62]]), "overflow"),
        (np.zeros(3), "2-D"),
        (sparse.coo_array(np.array([[1j]])), "must hold numbers"),
        (sparse.coo_array((10**12, 10**12)), "would need about"),
        ([(0, 1, 5), (1, 2, 5)], "from_edges"),
        ("graph", "not a graph"),
    ],
)
def test_clear_refusals(graph, message):
    with pytest.raises(cm.InputError, match=message):
        cm.solve(graph)


@pytest.mark.parametrize(
    ("rows", "message"), [([[1], [2]], "hashable"), ([1], "columns has 2"), (["a", None], "edge 1")]
)
def test_bad_labels(rows, message):
    with pytest.raises(cm.InputError, match=message):
        cm.BipartiteGraph.from_edges(rows, [1, 2])
