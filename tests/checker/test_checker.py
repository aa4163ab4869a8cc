"""The checkers of matchings and unweighted covers, on true and on forged certificates."""

import itertools

import numpy as np
import pytest
from brute import accepts, convex_cases, is_induced, optimum

import convexmatch as cm
from convexmatch.checker.problem import Problem
from convexmatch.checker.proofs.level_cover import LevelsProof
from convexmatch.graphs.arrays.covers import Levels
from convexmatch.graphs.wrapper import unwrap

pytestmark = pytest.mark.usefixtures("tier")
GRAPH = cm.ConvexGraph([0, 1, 3], [1, 3, 4])
BEST = [(0, 0), (1, 2), (2, 4)]


def cover_of(pieces):
    return cm.ChainCover.from_pieces(*np.array(pieces, int).reshape(-1, 4).T)


def test_matchings_are_judged_as_the_definition_judges_them():
    rng = np.random.default_rng(0)
    verdicts = set()
    for graph, edges in convex_cases(600):
        pool = [*edges, (0, 99), (-1, 0), (len(graph.first), 0)]
        pairs = [pool[k] for k in rng.integers(0, len(pool), rng.integers(0, 4))]
        verdicts.add(verdict := is_induced(edges, pairs))
        assert accepts(graph, pairs) == verdict
    assert verdicts == {True, False}


@pytest.mark.slow
def test_covers_are_judged_as_the_definition_judges_them():
    rng = np.random.default_rng(1)
    verdicts = set()
    for graph, edges in convex_cases(900, most_rows=6):
        solution = cm.solve(graph)
        own = unwrap(solution.cover).chains
        pieces = rng.permutation(np.column_stack([own.chain, own.row, own.first, own.last]))
        if len(pieces):
            pieces[rng.integers(len(pieces)), rng.integers(4)] += rng.integers(-1, 2)
        pieces = pieces[pieces[:, 2] <= pieces[:, 3]]
        spans = [(chain, row, set(range(a, b + 1))) for chain, row, a, b in pieces.tolist()]
        valid = (
            {(row, column) for _, row, span in spans for column in span} == set(edges)
            and len({chain for chain, _, _ in spans}) == optimum(edges)
            and all(
                one[0] != other[0] or one[2] <= other[2] or other[2] <= one[2]
                for one, other in itertools.combinations(spans, 2)
            )
        )
        verdicts.add(valid)
        assert accepts(graph, solution.matching, cover_of(pieces)) == valid
    assert verdicts == {True, False}


def test_someone_elses_cover():
    overlapping = [(70, 2, 3, 4), (-5, 1, 1, 3), (9, 0, 0, 1), (9, 1, 1, 1), (70, 1, 3, 3)]
    cover = cover_of([*overlapping, (9, 2, 4, 3)])
    cm.verify(GRAPH, BEST, cover)
    assert [chain.edges() for chain in cover][1] == [(0, 0), (0, 1), (1, 1)]


@pytest.mark.parametrize(
    ("pairs", "pieces", "message"),
    [
        ([(0, 2)], None, r"\(0, 2\) is not an edge"),
        ([(-1, 4)], None, r"\(-1, 4\) is not an edge"),
        ([(0, 0.5)], None, "is not an edge"),
        ([(0, 2**80)], None, "is not an edge"),
        ([("a", None)], None, "is not an edge"),
        ([(0, 0, 0)], None, "list of .row, column. pairs"),
        ([(0, 0), (0, 0)], None, "interfere"),
        ([(2, 3), (1, 1)], None, r"\(1, 1\) and \(2, 3\) interfere"),
        (BEST, [(0, 0, 0, 1), (1, 1, 1, 3), (2, 2, 4, 4)], r"\(2, 3\) is not covered"),
        (BEST, [(0, 0, 0, 1), (1, 1, 1, 1), (2, 1, 3, 3), (2, 2, 3, 4)], r"\(1, 2\) is not cov"),
        (BEST, [(0, 0, 0, 2), (1, 1, 1, 3), (2, 2, 3, 4)], "chain 0 is not a subgraph"),
        (BEST, [(0, 0, 0, 1), (1, 1, 1, 3), (2, 7, 3, 4)], "row 7"),
        (BEST[:2], [(0, 0, 0, 1), (1, 1, 1, 3), (1, 2, 3, 4)], "chain 1 is not a chain"),
        (BEST[:2], [(0, 0, 0, 1), (1, 1, 1, 3), (2, 2, 3, 4)], "weight 2, but the cover allows 3"),
    ],
)
def test_forgeries_are_named(pairs, pieces, message):
    with pytest.raises(cm.CertificateError, match=message):
        cm.verify(GRAPH, pairs, pieces and cover_of(pieces))


def test_an_unweighted_cover_proves_nothing_about_weights():
    graph = cm.ConvexGraph([0], [1], weights=[1, 5])
    plain = cm.solve(graph, weight=None)
    assert accepts(graph, plain.matching, plain.cover, weight=None)
    assert not accepts(graph, plain.matching, plain.cover)


def test_a_solution_is_checked_with_its_cover():
    assert accepts(GRAPH, cm.solve(GRAPH))
    assert not accepts(cm.ConvexGraph([0, 1, 3, 9], [1, 3, 4, 9]), cm.solve(GRAPH))


def test_solve_does_not_trust_the_sweep(monkeypatch):
    from convexmatch.algorithms.klemz_rote.max_cardinality import Sweep

    honest = Sweep.matching
    monkeypatch.setattr(
        Sweep, "matching", lambda s: honest(s)._replace(columns=np.array([1, 2, 4]))
    )
    with pytest.raises(cm.CertificateError, match="interfere"):
        cm.solve(GRAPH)


@pytest.mark.usefixtures("large_paths")
def test_levels_that_are_checked_in_two_halves():
    rng = np.random.default_rng(0)
    first = np.sort(rng.integers(0, 200, 60))
    last = first + rng.integers(0, 3, 60)
    graph = cm.ConvexGraph(first, last, weights=rng.integers(1, 9, (last - first + 1).sum()))
    problem = Problem(unwrap(graph))
    levels = unwrap(cm.solve(graph).cover).chains
    table, starts = levels.as_table("testing"), problem.graph.rows.starts
    assert LevelsProof(Levels.of_table(table, levels.total)).check(problem) == levels.total
    for row in np.flatnonzero(first[1:] > np.maximum.accumulate(last)[:-1]) + 1:
        lowered = table - (np.arange(len(table)) >= starts[row])  # each side is sound alone
        with pytest.raises(cm.CertificateError):
            LevelsProof(Levels.of_table(lowered, levels.total - 1)).check(problem)
