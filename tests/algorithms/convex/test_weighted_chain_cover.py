"""The minimum-weight chain cover, and its checker."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from brute import assert_cover, convex_cases, edges_of, independent, optimum, recursion
from scipy.optimize import linprog

import convexmatch as cm
from convexmatch.graphs.arrays.covers import Levels
from convexmatch.graphs.wrapper import unwrap, wrap

pytestmark = pytest.mark.usefixtures("tier")


def forged(cover, **changes):
    record = unwrap(cover)
    return wrap(cm.ChainCover, replace(record, chains=replace(record.chains, **changes)))


@pytest.mark.slow
@pytest.mark.parametrize("kind", [int, float])
def test_chains_meet_the_definition(kind):
    for graph, edges in convex_cases(300, kind):
        solution = cm.solve(graph)
        assert solution.status == "certified"
        assert solution.cover.weight == solution.matching.weight == optimum(edges)
        assert_cover(edges, solution.cover)


@pytest.mark.usefixtures("large_paths")
@pytest.mark.slow
def test_chains_are_the_same_in_batches_and_one_by_one():
    for graph, edges in convex_cases(20, int, most_rows=20):
        cover = cm.min_chain_cover(graph)
        assert_cover(edges, cover)
        assert [c.edges() for c in cover] == [cover[k].edges() for k in range(len(cover))]


def test_table_is_the_plain_recursions():
    rng = np.random.default_rng(0)
    first = rng.integers(0, 100, 120)
    last = first + rng.integers(-1, 25, 120)
    weights = rng.normal(0.5, size=(last - first + 1).sum())
    solution = cm.solve(cm.ConvexGraph(first, last, weights=weights))
    assert (
        unwrap(solution.cover).chains.as_table("testing").tolist()
        == recursion(first, last, weights).tolist()
    )
    assert solution.cover.weight == solution.matching.weight


def test_weight_is_the_linear_programs():
    for graph, edges in convex_cases(40, int, most_rows=6):
        if not edges:
            continue
        conflicts = nx.empty_graph(edges)
        two_by_two = itertools.combinations(edges, 2)
        conflicts.add_edges_from(two for two in two_by_two if not independent(edges, *two))
        holds = np.array([[e in clique for e in edges] for clique in nx.find_cliques(conflicts)])
        least = linprog(np.ones(len(holds)), A_ub=-1.0 * holds.T, b_ub=[-w for w in edges.values()])
        assert cm.min_chain_cover(graph).weight == pytest.approx(least.fun)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [int, float])
def test_any_change_that_raises_the_optimum_is_rejected(kind):
    rng = np.random.default_rng(1)
    raised = 0
    for graph, edges in convex_cases(700, kind):
        if not edges:
            continue
        solution = cm.solve(graph)
        first, last, weights = graph.first.copy(), graph.last.copy(), graph.weights.copy()
        if rng.random() < 0.5:
            weights[rng.integers(len(weights))] += rng.integers(1, 9)
        else:
            row, shift = rng.integers(len(first)), rng.integers(-3, 4)
            first[row], last[row] = first[row] + shift, last[row] + shift
        if optimum(edges_of(first, last, weights)) > solution.matching.weight:
            raised += 1
            with pytest.raises(cm.CertificateError):
                cm.verify(
                    cm.ConvexGraph(first, last, weights=weights), solution.matching, solution.cover
                )
    assert raised > 100


def with_table(cover, table=None, **changes):
    if table is not None:
        levels = Levels.of_table(table, 0)
        changes |= {"lengths": levels.lengths, "level": levels.level}
    return forged(cover, **changes)


def test_a_cover_holds_stretches_and_no_table():
    first = np.arange(0, 30_000, 1000)
    graph = cm.ConvexGraph(first, first + 1999, weights=np.arange(60_000) % 2000)
    assert len(unwrap(cm.solve(graph).cover).chains.level) <= 3 * len(first)


@pytest.mark.slow
def test_forged_tables_are_judged_as_the_definition_judges_them():
    rng = np.random.default_rng(2)
    verdicts = set()
    for graph, edges in convex_cases(500, int):
        solution = cm.solve(graph)
        table = unwrap(solution.cover).chains.as_table("testing")
        table[rng.random(len(table)) < 0.1] += rng.integers(-2, 3)
        low = dict(zip(edges, table, strict=True))
        valid = all(0 <= low[e] <= solution.bound - edges[e] for e in edges) and all(
            low[one] + edges[one] <= low[other]
            for one, other in itertools.permutations(edges, 2)
            if one[1] < other[1] and independent(edges, one, other)
        )
        verdicts.add(valid)
        try:
            cm.verify(graph, solution.matching, with_table(solution.cover, table))
            assert valid
        except cm.CertificateError:
            assert not valid
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("weights", "changes"),
    [
        ([5, 7], {"table": np.array([0, 2**63 - 1]), "total": 5}),
        ([5, 7], {"table": np.array([-7, -2]), "total": 5}),
        ([5, 7], {"table": np.array([0])}),
        ([5, 7], {}),
        ([-5, -7], {"total": -5}),
        ([2**60, 1], {"table": np.array([0.0, 2.0**60]), "total": 2.0**60}),
        ([5.0, 7.0], {"table": np.array([np.nan, np.nan]), "total": 5.0}),
        ([5.0, 7.0], {"table": np.array([0, -np.inf]), "total": 5.0}),
        ([1.0, 1e-12], {}),
    ],
)
def test_no_forgery_proves_a_lighter_matching(weights, changes):
    graph = cm.ConvexGraph([0, 2], [0, 2], weights=weights)
    with pytest.raises(cm.CertificateError):
        cm.verify(graph, [(0, 0)], with_table(cm.min_chain_cover(graph), **changes))
