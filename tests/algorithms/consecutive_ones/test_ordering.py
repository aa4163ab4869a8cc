"""Finding an order, and the obstruction when there is none."""

import itertools
import pickle

import numpy as np
import pytest
from brute import as_matrix, has_order, is_order

import convexmatch as cm
from convexmatch.algorithms.consecutive_ones import linear as ordering
from convexmatch.algorithms.consecutive_ones import obstruction
from convexmatch.graphs.wrapper import unwrap


def small_matrices(count, seed=0):
    """Yield random matrices, and convex ones with a few cells flipped, which are the hard cases."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        rows, columns = rng.integers(0, 8), rng.integers(1, 8)
        ends = np.sort(rng.integers(0, columns, (2, rows, 1)), axis=0)
        hidden = (ends[0] <= np.arange(columns)) & (np.arange(columns) <= ends[1])
        noise = rng.random((rows, columns)) < rng.choice([0, 0.1, 0.2, 0.4])
        yield rng.permutation(hidden ^ noise, axis=1)


def hidden_order(rng, rows, columns, shape):
    first = rng.integers(0, columns, rows)
    last = first + rng.integers(0, {"short": 4, "long": columns}.get(shape, 30), rows)
    if shape == "nested":
        width = 2 ** rng.integers(0, 9, rows)
        first, last = first // width * width, first // width * width + width - 1
    if shape == "repeated":
        first, last = np.tile(first[: rows // 4], 4), np.tile(last[: rows // 4], 4)
        first[::17], last[::17] = 0, columns
    line = np.arange(columns)
    return rng.permutation((first[:, None] <= line) & (line <= last[:, None]), axis=1)


def assert_minimal(matrix, found, circular=False):
    part = matrix[np.ix_(found.rows, found.columns)]
    assert found.minimal
    assert not has_order(part, circular)
    for axis in (0, 1):
        assert all(has_order(np.delete(part, k, axis), circular) for k in range(part.shape[axis]))


@pytest.mark.slow
@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize("circular", [False, True])
def test_matches_exhaustive_search(circular):
    refused = 0
    for matrix in small_matrices(700):
        if has_order(matrix, circular):
            assert is_order(matrix, cm.convex_order(matrix, circular=circular), circular)
            continue
        with pytest.raises(cm.NotConvexError) as caught:
            cm.convex_order(matrix, circular=circular)
        assert_minimal(matrix, caught.value.obstruction, circular)
        refused += 1
    assert refused > 30


@pytest.mark.slow
def test_every_set_of_three_rows_on_five_columns():
    subsets = [row for row in itertools.product([False, True], repeat=5) if 2 <= sum(row) <= 4]
    for rows in itertools.combinations(subsets, 3):
        graph = unwrap(cm.BipartiteGraph.from_edges(*np.nonzero(rows))).edges
        assert ordering.find_order(graph).solved[0] == has_order(np.array(rows))


@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize("shape", ["short", "medium", "long", "nested", "repeated"])
@pytest.mark.slow
def test_large_hidden_orders(shape):
    rng = np.random.default_rng(1)
    for rows, columns in [(12, 20)] * 30 + [(40, 60)] * 10 + [(60, 400), (400, 300)]:
        matrix = hidden_order(rng, rows, columns, shape)
        assert is_order(matrix, cm.convex_order(matrix))


@pytest.mark.usefixtures("tier", "large_paths")
def test_paths_for_large_inputs():
    matrix = hidden_order(np.random.default_rng(2), 50, 60, "medium")
    matrix[3] = False
    assert is_order(matrix, cm.convex_order(matrix))


def test_the_given_order_is_kept():
    assert cm.convex_order(as_matrix([[1, 2], [2, 3]], 5)) == [0, 1, 2, 3, 4]
    assert cm.convex_order(cm.ConvexGraph([4, 2], [5, 2])) == [2, 3, 4, 5]
    assert cm.convex_order(cm.ConvexGraph.from_ranges([0], [1], [7, 0.5, -1])) == [2, 1, 0]


def test_a_wrong_order_is_not_returned(monkeypatch):
    matrix = as_matrix([[0, 2], [1, 2]], 3)
    for wrong in ([0, 1, 2], [0, 2, 2], [0, 2]):
        monkeypatch.setattr(
            ordering, "reduce_all", lambda *_, w=wrong: (np.array(w), np.array([-1]))
        )
        with pytest.raises(cm.CertificateError):
            cm.convex_order(matrix)


@pytest.mark.slow
def test_a_local_fault_in_a_large_graph():
    rows = [[k, k + 1] for k in range(3000)] + [[1500, 3001]]
    with pytest.raises(cm.NotConvexError) as caught:
        cm.convex_order(as_matrix(rows, 3002))
    assert "obstruction" not in vars(caught.value)
    found = pickle.loads(pickle.dumps(caught.value)).obstruction
    assert (found.rows, found.columns) == ([1499, 1500, 3000], [1499, 1500, 1501, 3001])


def test_shrinking_stops_when_the_effort_runs_out(monkeypatch):
    monkeypatch.setattr(obstruction, "EFFORT", 20_000)
    with pytest.raises(cm.NotConvexError, match="not minimal") as caught:
        cm.convex_order(as_matrix([[k, (k + 1) % 50] for k in range(50)], 50))
    assert not caught.value.obstruction.minimal
    assert len(caught.value.obstruction.rows) == 50
