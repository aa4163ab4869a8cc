"""Weights on rows and columns, usable segments, and the proof in steps with its checker."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from brute import (
    accepts,
    assert_best,
    assert_cover,
    optimum,
    random_rows,
    random_weights,
    recursion,
)

import convexmatch as cm
from convexmatch.graphs.arrays.intervals import Segments
from convexmatch.graphs.describe import labelled_pairs
from convexmatch.graphs.wrapper import unwrap, wrap

pytestmark = pytest.mark.usefixtures("tier")


def cases(count, kind, *, points, most_rows=8, seed=0):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        low, high = random_rows(rng, most_rows)
        high, own = np.maximum(low, high), random_weights(rng, len(low), kind)
        spots = rng.integers(-4, 2 * most_rows, 12) if points else None
        added = random_weights(rng, 12, kind) if points else None
        columns = (
            [*zip(range(12), spots, added, strict=True)]
            if points
            else [(x, x, 0) for x in range(-5, 50)]
        )
        edges = {
            (row, name): own[row] + weight
            for row in range(len(low))
            for name, x, weight in columns
            if low[row] <= x <= high[row]
        }
        yield (
            cm.ConvexGraph.from_ranges(low, high, spots, row_weights=own, column_weights=added),
            edges,
        )


def with_parts(graph, rng):
    """Make random edges unusable."""
    record = unwrap(graph)
    rows, columns = record.rows.edges()
    kept = rng.random(len(rows)) < 0.7
    rows, columns = rows[kept], columns[kept]
    opens = (np.diff(rows, prepend=-1) > 0) | (np.diff(columns, prepend=-99) != 1)
    segments = Segments(rows[opens], columns[opens], columns[np.roll(opens, -1)])
    restricted = replace(record, rows=replace(record.rows, usable=segments))
    return wrap(cm.ConvexGraph, restricted), set(labelled_pairs(record, rows, columns))


def forged(cover, **changes):
    record = unwrap(cover)
    return wrap(cm.ChainCover, replace(record, chains=replace(record.chains, **changes)))


@pytest.mark.slow
@pytest.mark.parametrize("points", [False, True])
@pytest.mark.parametrize("kind", [int, float])
def test_matches_brute_force(kind, points):
    for graph, edges in cases(250, kind, points=points):
        solution = cm.solve(graph)
        assert_best(edges, solution.matching)
        assert_cover(edges, solution.cover)
        assert sorted(graph.weights) == sorted(edges.values())


@pytest.mark.slow
@pytest.mark.parametrize("weight", ["weight", None])
@pytest.mark.parametrize("points", [False, True])
def test_edges_that_are_not_usable_still_interfere(points, weight):
    rng = np.random.default_rng(1)
    for whole, edges in cases(200, int, points=points):
        graph, usable = with_parts(whole, rng)
        worth = {edge: (w if weight else 1) * (edge in usable) for edge, w in edges.items()}
        solution = cm.solve(graph, weight=weight)
        assert_best(worth, solution.matching)
        assert_cover(worth, solution.cover)
        assert all(accepts(graph, [edge]) == (edge in usable) for edge in [*edges][:6])


@pytest.mark.parametrize("shape", ["random", "length", "rising points"])
def test_matches_the_plain_recursion(shape):
    rng = np.random.default_rng(2)
    low = rng.integers(0, 120, 120)
    high = low + rng.integers(0, 50, 120)
    own = high - low + 1.0 if shape == "length" else rng.random(120)
    added = np.arange(170) / 7 if shape == "rising points" else None
    graph = cm.ConvexGraph.from_ranges(low, high, range(170), row_weights=own, column_weights=added)
    levels = recursion(low, high, graph.weights)
    assert cm.solve(graph).matching.weight == (levels + graph.weights).max()


def test_neither_coordinates_nor_edges_cost_anything():
    top = 2**62
    graph = cm.ConvexGraph.from_ranges([-top, 0, 5], [9, top, 7], row_weights=[2**62, 2**61, 3])
    solution = cm.solve(graph)
    assert (solution.matching.pairs, solution.bound) == ([(0, -top), (1, 10)], 3 * 2**61)
    assert sum(chain.multiplicity for chain in solution.cover) == 3 * 2**61
    for needs_every_edge in (
        lambda: graph.weights,
        lambda: cm.schedule(graph),
        solution.cover[0].edges,
    ):
        with pytest.raises(cm.InputError, match="would need about"):
            needs_every_edge()


def test_only_sums_that_occur_can_overflow():
    big = {"row_weights": [2**62, -(2**62)], "column_weights": [-5, 2**62]}
    assert cm.solve(cm.ConvexGraph.from_ranges([0, 1], [0, 1], [0, 1], **big)).bound == 2**62 - 5
    with pytest.raises(cm.InputError, match="row 0: its weight plus"):
        cm.ConvexGraph.from_ranges([0, 1], [1, 1], [0, 1], **big)


def test_the_weights_are_copied():
    own = np.array([1, 2])
    graph = cm.ConvexGraph.from_ranges([0, 0], [0, 0], row_weights=own)
    own[0] = 9
    assert cm.solve(graph).bound == 2


@pytest.mark.slow
@pytest.mark.parametrize("points", [False, True])
def test_forged_steps_are_judged_as_the_definition_judges_them(points):
    rng, verdicts = np.random.default_rng(3), []
    for graph, edges in cases(500, int, points=points):
        solution, rows = cm.solve(graph), unwrap(graph).rows
        true = unwrap(solution.cover).chains
        order = rng.integers(0, len(true.row), 3) if len(true.row) else np.empty(0, int)
        order = np.r_[
            rng.permutation(len(true.row))[int(rng.integers(4) == 0) :], order[: rng.integers(3)]
        ]
        row, column, top = true.row[order], true.column[order], true.top[order]
        for values in (column, top):
            values += rng.integers(-1, 2, len(values)) * (rng.random(len(values)) < 0.1)

        def highest(x, y, ends=rows.last[row], column=column, top=top):
            return top[(column < x) & (ends < y)].max(initial=0)

        valid = (
            ((rows.first[row] <= column) & (column <= rows.last[row])).all()
            and (top <= true.total).all()
            and all(
                highest(rows.first[i], j) + weight <= highest(j + 1, rows.last[i] + 1)
                for i, j, weight in zip(*rows.edges(), graph.weights, strict=True)
            )
        )
        verdicts.append(valid)
        cover = forged(solution.cover, row=row, column=column, top=top)
        assert accepts(graph, solution.matching, cover) == valid
        assert not valid or optimum(edges) == true.total
    assert 100 < sum(verdicts) < 400


@pytest.mark.parametrize(
    ("weights", "changes"),
    [
        ([5, 7], {"total": 5}),
        ([5, 7], {"top": np.array([5, 5]), "total": 5}),
        ([5, 7], {"top": np.array([-7, 5]), "total": 5}),
        ([5, 7], {"row": np.array([0, 9]), "top": np.array([5, 5]), "total": 5}),
        ([5, 7], dict.fromkeys(["row", "column", "top"], np.empty(0, int)) | {"total": 5}),
        ([2**60, 1], {"top": np.array([2.0**60, 2.0**60]), "total": 2.0**60}),
        ([5.0, 7.0], {"top": np.array([np.nan, np.nan]), "total": 5.0}),
        ([5.0, 7.0], {"top": np.array([5, np.inf]), "total": 5.0}),
        ([-5, -7], {"total": -5}),
    ],
)
def test_no_forgery_proves_a_lighter_matching(weights, changes):
    graph = cm.ConvexGraph.from_ranges([0, 2], [0, 2], row_weights=weights)
    assert not accepts(graph, [(0, 0)], forged(cm.min_chain_cover(graph), **changes))


def test_either_proof_serves_either_form_of_the_weights():
    for graph, _ in cases(40, int, points=False):
        listed = cm.ConvexGraph(graph.first, graph.last, weights=graph.weights)
        for one, other in itertools.permutations([graph, listed]):
            cm.verify(one, cm.solve(other))
