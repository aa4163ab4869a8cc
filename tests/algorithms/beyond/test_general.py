"""Graphs with no order, by integer programming."""

import numpy as np
import pytest
from brute import assert_best, matrix_edges, optimum
from scipy.linalg import block_diag

import convexmatch as cm

CUBE = np.array([[i ^ j in (0, 1, 2) for j in range(4)] for i in range(4)])
HARD = np.array([[(j - i) % 7 in (0, 1, 3) for j in range(7)] for i in range(7)])


@pytest.mark.parametrize("scale", [None, 1, 2.0**-40, 2.0**60])
def test_matches_brute_force(scale):
    rng = np.random.default_rng(0)
    statuses = set()
    for _ in range(25):
        matrix = block_diag(rng.random((7, 7)) < 0.45, rng.random((3, 3)) < 0.5).astype(int)
        if scale:
            matrix = matrix * rng.integers(-2, 20, matrix.shape) * scale
        solution = cm.solve(matrix, general=True)
        assert_best(matrix_edges(matrix), solution.matching)
        assert solution.bound == solution.matching.weight
        statuses.add(solution.status)
    assert "optimal" in statuses
    assert "feasible" not in statuses


def test_many_components():
    assert len(cm.solve(block_diag(*[HARD] * 25), general=True).matching) == 25 * 3


def test_without_the_option_the_error_explains_and_names_it():
    with pytest.raises(cm.NotConvexError, match=r"the rows \d.* columns \d.*general=True"):
        cm.max_induced_matching(HARD)
    with pytest.raises(cm.NotConvexError, match="only for convex"):
        cm.min_chain_cover(CUBE)


@pytest.mark.usefixtures("tier")
def test_with_no_time_the_answer_is_valid_and_the_bound_honest():
    solution = cm.solve(HARD, general=True, time_limit=0)
    assert (solution.status, solution.cover) == ("feasible", None)
    assert 0 < len(solution.matching) <= optimum(matrix_edges(HARD)) <= solution.bound


def test_integers_past_the_solvers_precision_are_not_called_optimal():
    matrix = HARD * (2**58 + np.arange(49).reshape(7, 7))
    solution = cm.solve(matrix, general=True)
    assert solution.status == "feasible"
    assert solution.matching.weight <= optimum(matrix_edges(matrix)) <= solution.bound


@pytest.mark.parametrize("limit", [-1, float("nan"), "5"])
def test_bad_time_limits(limit):
    with pytest.raises(cm.InputError, match="number of seconds"):
        cm.solve(HARD, general=True, time_limit=limit)
