"""The two sweeps and the unweighted cover."""

import numpy as np
import pytest
from brute import assert_best, assert_cover, convex_cases, random_rows, recursion

import convexmatch as cm
from convexmatch.graphs.wrapper import unwrap

pytestmark = pytest.mark.usefixtures("tier")


@pytest.mark.slow
@pytest.mark.parametrize("kind", [None, int, float])
def test_matches_brute_force(kind):
    for graph, edges in convex_cases(600, kind):
        assert_best(edges, cm.max_induced_matching(graph))


@pytest.mark.slow
@pytest.mark.usefixtures("large_paths")
@pytest.mark.parametrize("kind", [None, int])
def test_paths_for_large_inputs_match_brute_force(kind):
    for graph, edges in convex_cases(60, kind, seed=1):
        assert_best(edges, cm.solve(graph).matching)


@pytest.mark.parametrize("shape", ["unit", "random", "rising", "falling", "spiky"])
@pytest.mark.slow
def test_matches_the_plain_recursion(shape):
    rng = np.random.default_rng(2)
    for longest in (2, 8, 40):
        first = rng.integers(0, 150, 150)
        last = first + rng.integers(-1, longest, 150)
        count = (last - first + 1).sum()
        weights = {
            "unit": np.ones(count, int),
            "random": rng.random(count),
            "rising": np.arange(count),
            "falling": count - np.arange(count),
            "spiky": rng.pareto(1, count) - 0.5,
        }[shape]
        graph = cm.ConvexGraph(first, last, weights=None if shape == "unit" else weights)
        matching = cm.max_induced_matching(graph)
        cm.verify(graph, matching)
        assert matching.weight == (recursion(first, last, weights) + weights).max()


def test_cover_is_valid_minimum_and_compact():
    for graph, edges in convex_cases(400, most_rows=14):
        cover = cm.min_chain_cover(graph)
        assert_cover(edges, cover)
        assert len(cover) == len(cm.max_induced_matching(graph))
        assert np.bincount(unwrap(cover).chains.row).max(initial=0) <= 2


def test_cover_is_the_same_when_threads_share_its_chains(request):
    cases = list(convex_cases(60, most_rows=14, seed=4))
    alone = [[chain.edges() for chain in cm.min_chain_cover(graph)] for graph, _ in cases]
    request.getfixturevalue("large_paths")
    for (graph, edges), expected in zip(cases, alone, strict=True):
        cover = cm.min_chain_cover(graph)
        assert_cover(edges, cover)
        assert [chain.edges() for chain in cover] == expected


def test_cover_is_a_sequence():
    cover = cm.min_chain_cover(cm.ConvexGraph([0, 1, 3], [1, 3, 4]))
    listed = [chain.edges() for chain in cover]
    assert [cover[k].edges() for k in range(-3, 0)] == listed
    assert [chain.edges() for chain in cover[1:]] == listed[1:]
    with pytest.raises(IndexError):
        cover[3]


@pytest.mark.parametrize(
    ("first", "last", "weights", "best"),
    [([2], [2], [2], 2), ([2, 1], [3, 2], [6, 2, 9, -1], 11)],
)
def test_inputs_that_the_printed_pseudocode_gets_wrong(first, last, weights, best):
    assert cm.solve(cm.ConvexGraph(first, last, weights=weights)).matching.weight == best


def test_size_of_coordinates_does_not_matter():
    rng = np.random.default_rng(3)
    for _ in range(100):
        first, last = random_rows(rng)
        scale = 2**57
        wide = cm.solve(cm.ConvexGraph(first * scale, (last + 1) * scale - 1))
        assert wide.status == "certified"
        assert len(wide.matching) == len(cm.max_induced_matching(cm.ConvexGraph(first, last)))


def test_columns_at_the_limits():
    top = 2**62
    solution = cm.solve(cm.ConvexGraph([-top, -top, top], [top, -top, top]))
    assert solution.matching.pairs == [(1, -top), (2, top)]
    far_apart = cm.ConvexGraph([top - 1, -top], [top, -top], weights=[1, 5, 2])
    assert cm.solve(far_apart).matching.pairs == [(1, -top), (0, top)]


def test_integer_weights_stay_exact_up_to_int64():
    graph = cm.ConvexGraph([0, 5], [1, 5], weights=[2**62, 2**62 + 1, 2**62 - 2])
    assert cm.solve(graph).matching.weight == 2**63 - 1
    graph = cm.ConvexGraph([0, 5], [1, 5], weights=[-(2**63), 1, 2**62])
    assert cm.solve(graph).matching.weight == 2**62 + 1


def test_weight_none_ignores_weights():
    graph = cm.ConvexGraph([0, 2], [0, 2], weights=[-1, 0])
    assert len(cm.max_induced_matching(graph)) == 0
    assert len(cm.solve(graph, weight=None).matching) == 2
