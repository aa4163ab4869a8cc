"""Building convex graphs: what is accepted, and what is refused."""

import numpy as np
import pytest
from brute import TESTS, assert_best, assert_cover

import convexmatch as cm

NAN = float("nan")


@pytest.mark.parametrize(
    ("first", "last", "weights", "message"),
    [
        ([0, 5], [1, 3], None, "row 1: first .5. is above last .3."),
        ([0, 1.5], [1, 3], None, "row 1: first is 1.5, not a whole number"),
        ([0, 1], [NAN, 3], None, "row 0: last is nan"),
        ([0], [2**62 + 1], None, "row 0: last .* beyond"),
        ([0], [2**70], None, "row 0: last .* past int64"),
        ([0], np.array([2**63], np.uint64), None, "row 0: last .* past int64"),
        ([0, None], [1, 1], None, "row 1: first is None"),
        (np.ma.array([0, 1], mask=[0, 1]), [1, 1], None, "row 1: first is masked"),
        (["0"], ["1"], None, "must hold numbers"),
        ([[0]], [[1]], None, "flat sequence"),
        ([0, 1], [1], None, "last has 1 entries, but 2"),
        ([0], [2], [1, 2], "weights has 2 entries, but 3"),
        ([-(2**62)], [2**62], [1], "9,223,372,036,854,775,809 are needed"),
        ([0, 3], [1, 3], [1, 2, NAN], "row 1: a weight is nan"),
        ([0, 3], [1, 3], [1, -np.inf, 1], "row 0: a weight is -inf"),
        ([0, 3], [0, 3], [2**62, 2**62], "overflow int64"),
        ([0, 3], [0, 3], [1e308, 1e308], "overflow float64"),
        ([0, 3], [0, 3], [2**60 + 1, 0.5], "would be rounded"),
    ],
)
@pytest.mark.usefixtures("tier")
def test_bad_rows_are_named(first, last, weights, message):
    with pytest.raises(cm.InputError, match=message):
        cm.ConvexGraph(first, last, weights=weights)


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.int32, np.uint64, np.float32, object])
def test_any_numeric_type(dtype):
    graph = cm.ConvexGraph(np.array([0, 127], dtype), np.array([126, 127], dtype))
    assert cm.solve(graph).matching.pairs == [(0, 0), (1, 127)]


@pytest.mark.usefixtures("tier")
def test_changing_the_inputs_afterwards_is_harmless():
    first, last, weights = np.array([0, 2]), np.array([1, 3]), np.array([1.0, 2, 3, 4])
    graph = cm.ConvexGraph(first, last, weights=weights)
    first[:], last[:] = -(10**9), 10**9
    assert cm.solve(graph).matching.weight == 6
    weights[:] = [np.inf, NAN, -np.inf, 1e308]
    assert len(cm.max_induced_matching(graph)) <= 2
    assert not graph.first.flags.writeable


def test_weights_in_a_read_only_memmap_are_not_copied(tmp_path):
    np.arange(4.0).tofile(tmp_path / "w")
    weights = np.memmap(tmp_path / "w", np.float64, "r")
    graph = cm.ConvexGraph([0, 2], [1, 3], weights=weights)
    assert np.shares_memory(graph.weights, weights)
    assert cm.solve(graph).matching.weight == 4


@pytest.mark.parametrize("closed", TESTS)
@pytest.mark.parametrize("with_points", [False, True])
@pytest.mark.slow
def test_ranges_match_brute_force(closed, with_points):
    rng = np.random.default_rng(0)
    above, below = TESTS[closed]
    for _ in range(60):
        low = rng.integers(0, 9, rng.integers(0, 6))
        high = low + rng.integers(0, 4, len(low))
        points = rng.integers(0, 24, rng.integers(0, 9)) / 2 if with_points else np.arange(13)
        of_row = rng.integers(-1, 5, len(low))
        of_point = rng.integers(-1, 5, len(points)) * with_points
        edges = {
            (row, column): of_row[row] + of_point[column]
            for row in range(len(low))
            for column, point in enumerate(points)
            if above(low[row], point) and below(point, high[row])
        }
        extra = {"points": points, "column_weights": of_point} if with_points else {}
        graph = cm.ConvexGraph.from_ranges(low, high, closed=closed, row_weights=of_row, **extra)
        assert_best(edges, cm.solve(graph).matching)
        assert_cover(dict.fromkeys(edges, 1), cm.min_chain_cover(graph, weight=None))


def test_results_use_the_callers_order_and_labels():
    graph = cm.ConvexGraph.from_ranges(
        [10, 0], [12, 2], [11.5, 50, 1], row_labels=["b", "a"], column_labels=np.array([*"xyz"])
    )
    matching = cm.solve(graph).matching
    assert matching.pairs == [("a", "z"), ("b", "x")]
    assert (matching.rows.tolist(), matching.columns.tolist()) == ([1, 0], [2, 0])
    cm.verify(graph, matching.pairs, cm.min_chain_cover(graph))


def test_large_integers_are_compared_exactly_with_floats():
    big = 2**53
    graph = cm.ConvexGraph.from_ranges([big + 1], [big + 3], np.array([big, big + 2, big + 4.0]))
    assert (graph.first[0], graph.last[0]) == (1, 1)
    graph = cm.ConvexGraph.from_ranges(np.array([0.5]), np.array([big * 1.0]), [0, big, big + 1])
    assert (graph.first[0], graph.last[0]) == (1, 1)


def test_dates_in_mixed_units():
    low, high = np.array(["2024-01-01"], "M8[D]"), np.array(["2024-01-03"], "M8[D]")
    points = np.array(["2024-01-03T00:01", "2024-01-02T12:00"], "M8[m]")
    assert cm.solve(cm.ConvexGraph.from_ranges(low, high, points)).matching.pairs == [(0, 1)]
    every_day = cm.ConvexGraph.from_ranges(low, high, closed="right")
    assert cm.solve(every_day).matching.pairs == [(0, np.datetime64("2024-01-02"))]
    cm.verify(every_day, [(0, np.datetime64("2024-01-03"))])
    with pytest.raises(cm.CertificateError):
        cm.verify(every_day, [(0, np.datetime64("2024-01-02T05"))])


@pytest.mark.parametrize(
    ("low", "high", "options", "message"),
    [
        ([0, 3], [1, 2], {}, "row 1: the low end .3. is above"),
        ([0.5], [2], {}, "row 0: .* give the points"),
        ([0], [2], {"points": [1, NAN]}, "point 1: the value is nan"),
        ([0], [2], {"closed": "open"}, "both, left, right, neither"),
        ([0], [2], {"row_weights": [1, 2]}, "row_weights has 2"),
        ([0], [2], {"row_labels": "ab"}, "row_labels has 2"),
        ([0], [2], {"column_weights": [1]}, "give the points"),
        ([0], [2], {"points": np.array([1], "M8[D]")}, "all numbers, all dates"),
        ([0], [2], {"points": [1], "row_weights": [2**62], "column_weights": [2**62]}, "int64"),
    ],
)
def test_bad_ranges_are_named(low, high, options, message):
    with pytest.raises(cm.InputError, match=message):
        cm.ConvexGraph.from_ranges(low, high, **options)


def test_a_chain_too_large_to_list_is_refused():
    with pytest.raises(cm.InputError, match="would need about"):
        cm.min_chain_cover(cm.ConvexGraph([0], [10**18]))[0].edges()
