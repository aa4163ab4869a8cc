"""The paper's statements by name, and the tuned kernels against its printed algorithms."""

import itertools
import random

import brute
import pytest

import convexmatch as cm
from convexmatch import paper


def graphs(count=150, most_rows=7):
    """Yield L, R and weights C, all counted from 1 as in the paper."""
    rng = random.Random(0)
    for _ in range(count):
        L = [rng.randint(1, 2 * most_rows) for _ in range(rng.randint(0, most_rows))]
        R = [start + rng.randrange(rng.choice([5, most_rows])) for start in L]
        yield L, R, {(row + 1, j): rng.randint(-2, 9) for row, j in brute.edges_of(L, R)}


def by_recursion_1(L, R, C):
    W = {}
    for i, j in sorted(C, key=lambda edge: edge[1]):
        earlier = [W[h, k] for h, k in W if R[h - 1] < j and k < L[i - 1]]
        W[i, j] = C[i, j] + max([0, *earlier])
    return W


def unweighted_rows():
    for L, R, C in graphs():
        W = by_recursion_1(L, R, dict.fromkeys(C, 1))
        for i in range(1, len(L) + 1):
            yield [W[i, j] for j in range(L[i - 1], R[i - 1] + 1)]


def test_observation_1_characterises_independent_edges():
    for L, R, C in graphs(40):
        for two in itertools.combinations(C, 2):
            assert paper.is_induced_matching(L, R, two) == brute.independent(C, *two)


def test_lemma_1_independence_is_transitive():
    for _, _, C in graphs(60):
        for a, b, c in itertools.combinations(sorted(C, key=lambda edge: edge[1]), 3):
            if brute.independent(C, a, b) and brute.independent(C, b, c):
                assert brute.independent(C, a, c)


def test_lemma_2_the_recursion_is_correct():
    for L, R, C in graphs(40):
        for edge, value in by_recursion_1(L, R, C).items():
            rest = {e: C[e] * (e[1] < edge[1] and brute.independent(C, e, edge)) for e in C}
            assert value == C[edge] + brute.optimum(rest)


def test_lemma_3_the_arrays_p_give_the_recursion():
    for L, R, C in graphs():
        assert by_recursion_1(L, R, C) == paper.algorithm_1(L, R, C).W


def test_lemma_4_rows_are_nondecreasing():
    assert all(row == sorted(row) for row in unweighted_rows())


def test_lemma_5_a_row_has_at_most_two_values():
    assert {max(row) - min(row) for row in unweighted_rows()} == {0, 1}


def test_lemma_6_chain_graphs_have_nested_rows():
    for L, R, C in graphs(most_rows=3):
        one_chain = [(1, i, L[i - 1], R[i - 1]) for i in range(1, len(L) + 1)]
        is_chain = not any(brute.independent(C, *two) for two in itertools.combinations(C, 2))
        assert paper.is_chain_cover(L, R, one_chain) == is_chain


def test_lemma_7_extended_pieces_stay_in_their_rows():
    extended = 0
    for L, R, _ in graphs(100, most_rows=60):
        pieces = paper.algorithm_4(L, R).pieces
        cover = paper.algorithm_5(pieces).cover
        assert all(L[i - 1] <= B for _, i, B, _ in cover)
        extended += len(set(cover) - set(pieces))
    assert extended > 20


def test_theorem_1_maximum_weight():
    for L, R, C in graphs():
        found = paper.algorithm_1(L, R, C)
        assert brute.is_induced(C, found.matching)
        assert sum(map(C.get, found.matching)) == found.F == brute.optimum(C)


def test_theorem_2_maximum_cardinality():
    for L, R, C in graphs():
        found, ones = paper.algorithm_4(L, R), dict.fromkeys(C, 1)
        assert brute.is_induced(C, found.matching)
        assert len(found.matching) == found.F == brute.optimum(ones)
        table = {(i, j): w for w, i, B, E in found.pieces for j in range(B, E + 1)}
        assert table == by_recursion_1(L, R, ones) == paper.algorithm_1(L, R).W


def is_cover_by_definition(C, cover):
    chains = {}
    for w, i, B, E in cover:
        chains.setdefault(w, set()).update((i, j) for j in range(B, E + 1))
    return set().union(*chains.values()) == set(C) and not any(
        brute.independent(chain, *two)
        for chain in chains.values()
        for two in itertools.combinations(chain, 2)
    )


def test_theorems_3_and_4_minimum_chain_cover():
    for L, R, C in graphs():
        found = paper.algorithm_4(L, R)
        cover = paper.algorithm_5(found.pieces).cover
        assert is_cover_by_definition(C, cover)
        assert paper.is_chain_cover(L, R, cover)
        assert len({w for w, *_ in cover}) == found.F
        assert len(cover) <= 2 * len(L)


def test_section_5_accepts_no_forged_cover():
    rejected = 0
    for L, R, C in graphs(40):
        cover = paper.algorithm_5(paper.algorithm_4(L, R).pieces).cover
        for at, field, step in itertools.product(range(len(cover)), range(4), (-1, 1)):
            piece = tuple(value + step * (k == field) for k, value in enumerate(cover[at]))
            forged = [*cover[:at], piece, *cover[at + 1 :]]
            if paper.is_chain_cover(L, R, forged):
                assert is_cover_by_definition(C, forged)
            else:
                rejected += 1
    assert rejected > 500
    assert not paper.is_induced_matching([1], [2], [(1, 3)])


def test_the_tuned_kernels_agree_with_the_paper(tier):
    for L, R, C in graphs(30, most_rows=120):
        weighted = cm.solve(cm.ConvexGraph(L, R, weights=list(C.values())))
        assert weighted.weight == paper.algorithm_1(L, R, C).F
        plain = cm.solve(cm.ConvexGraph(L, R))
        assert plain.weight == len(plain.cover) == paper.algorithm_4(L, R).F
        for solution in (weighted, plain):
            assert paper.is_induced_matching(L, R, [(row + 1, j) for row, j in solution])


@pytest.mark.parametrize(
    "arguments", [([0], [1]), ([2], [1]), ([1], []), ([1.5], [2]), ([1], [2], {(1, 1): 1})]
)
def test_bad_input_is_refused(arguments):
    with pytest.raises(cm.InputError):
        paper.algorithm_1(*arguments)
