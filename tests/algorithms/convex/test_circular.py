"""Circular-convex graphs."""

import networkx as nx
import numpy as np
import polars as pl
import pytest
from brute import (
    TESTS,
    accepts,
    assert_best,
    assert_cover,
    edges_of,
    is_induced,
    optimum,
    random_weights,
)

import convexmatch as cm
from convexmatch.graphs.wrapper import unwrap


def circular_cases(count, kind, most=10):
    rng = np.random.default_rng(0)
    for _ in range(count):
        size, rows = int(rng.integers(1, most + 4)), rng.integers(0, most)
        first = rng.integers(0, size, rows)
        last = first + np.minimum(
            rng.integers(rng.integers(0, 3), rng.integers(3, 8), rows), size - 1
        )
        weights = random_weights(rng, (last - first + 1).sum(), kind)
        edges = {(r, c % size): w for (r, c), w in edges_of(first, last, weights).items()}
        yield cm.CircularGraph(first, last % size, size, weights=weights), edges


@pytest.mark.slow
@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize("kind", [None, int, float])
def test_matches_brute_force(kind):
    statuses = set()
    for graph, edges in circular_cases(400, kind):
        solution = cm.solve(graph)
        assert_best(edges, solution.matching)
        cm.verify(graph, solution.matching, solution.cover)
        statuses.add(solution.status)
        if solution.status == "certified":
            assert_cover(edges, solution.cover)
    assert statuses == {"certified", "optimal"}


@pytest.mark.slow
@pytest.mark.parametrize("kind", [None, int])
def test_hidden_circles_on_either_side(kind):
    cases = circular_cases(160, kind, most=9)
    for (_, one), (_, other) in zip(cases, cases, strict=True):
        edges = {(row, f"c{column * 7 % 13}"): weight for (row, column), weight in one.items()}
        edges |= {(f"t{column}", row): weight for (row, column), weight in other.items()}
        weights = [*edges.values()] if kind else None
        graph = cm.BipartiteGraph.from_edges([r for r, _ in edges], [c for _, c in edges], weights)
        matching = cm.solve(graph).matching
        assert is_induced(edges, matching.pairs)
        assert matching.weight == optimum(one) + optimum(other)


def test_checker_agrees_with_the_definition():
    rng = np.random.default_rng(1)
    verdicts = set()
    for graph, edges in circular_cases(600, None):
        pool = [*edges, (0, -1), (0, unwrap(graph).column_count), (0, 0), (99, 0)]
        pairs = [pool[k] for k in rng.integers(0, len(pool), rng.integers(0, 4))]
        verdicts.add(verdict := is_induced(edges, pairs))
        assert accepts(graph, pairs) == verdict
    assert verdicts == {True, False}


@pytest.mark.parametrize("length", [6, 8, 10, 12, 100])
def test_even_cycles(length):
    solution = cm.solve(nx.cycle_graph(length))
    assert (len(solution.matching), solution.status, solution.cover) == (
        length // 3,
        "optimal",
        None,
    )
    assert len(cm.convex_order(nx.cycle_graph(length), circular=True)) == length // 2


def test_size_of_coordinates_does_not_matter():
    first, scale = np.arange(16), 2**58
    graph = cm.CircularGraph(first * scale, (first + 2) % 16 * scale + 5, 16 * scale)
    assert len(cm.solve(graph).matching) == 10


def test_weights_whose_bounds_would_overflow():
    graph = cm.CircularGraph([0, 1, 2], [1, 2, 0], 3, weights=[2**61 + k for k in range(6)])
    assert_best({(k // 2, (k + 1) // 2 % 3): 2**61 + k for k in range(6)}, cm.solve(graph).matching)


def test_covers_and_schedules_only_where_they_are_exact():
    cycle = cm.CircularGraph([0, 1, 2, 3], [1, 2, 3, 0], 4)
    for function in (cm.min_chain_cover, cm.schedule, cm.convex_order):
        with pytest.raises(cm.NotConvexError):
            function(cycle)
    assert cm.convex_order(cycle, circular=True) == [0, 1, 2, 3]
    full = cm.CircularGraph([1, 2], [0, 1], 3)
    cm.verify(full, cm.max_induced_matching(full), cm.min_chain_cover(full))
    assert len(cm.schedule(full)) == 6
    assert cm.schedule(cm.CircularGraph([3], [0], 4))[:] == [[(0, 3)], [(0, 0)]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0], [4], 4), "row 0: last is 4"),
        (([-1], [0], 4), "row 0"),
        (([0], [0], 1.5), "n_columns"),
    ],
)
def test_bad_arcs(arguments, message):
    with pytest.raises(cm.InputError, match=message):
        cm.CircularGraph(*arguments)


@pytest.mark.slow
@pytest.mark.parametrize("closed", TESTS)
@pytest.mark.parametrize("flags", ["", "--points p", "--by g", "--by g --points p"])
def test_period_matches_brute_force(run, closed, flags):
    rng = np.random.default_rng(2)
    above, below = TESTS[closed]
    for _ in range(5):
        rows = rng.integers(0, [2, 8, 9, 9], (6, 4)).tolist()
        spots = (
            rng.integers(0, [2, 16], (8, 2)) / [1, 2]
            if "p" in flags
            else [(0, x) for x in range(8)]
        )
        edges = {
            (row, (group * ("g" in flags), k)): weight
            for row, (group, low, high, weight) in enumerate(rows)
            for k, (site, x) in enumerate(spots)
            if any(above(low, y) and below(y, high + 8 * (low > high)) for y in (x, x + 8))
            and (flags != "--by g --points p" or site == group)
        }
        r = "g,low,high,weight\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
        p = "g,point\n" + "".join(f"{int(site)},{x}\n" for site, x in spots)
        line = f"--period 8 --closed {closed} {flags}"
        answer = run(f"solve r --format json --certificate c {line}", r=r, p=p).json
        pairs = [
            (
                pair["row_index"],
                (int(pair.get("group", 0)), pair.get("column_index", pair["column"])),
            )
            for pair in answer["pairs"]
        ]
        assert is_induced(edges, pairs)
        assert sum(pair["weight"] for pair in answer["pairs"]) == optimum(edges)
        assert run(f"verify r c {line}").code == 0


def test_overnight_shifts(run):
    shifts = "name,start,end\nnight,22:00,06:30\nearly,06:00,14:00\nlate,13:00,23:00\n"
    assert run("solve r", r=shifts).refused("line 2", "--period")
    assert run("solve r --period 24").refused("24:00")
    slots = "time\n03:00\n10:00\n18:00\n22:30\n"
    pairs = run("solve r --period 24:00 --points p --format json", p=slots).pairs
    assert sorted(pairs) == [("early", "10:00:00"), ("late", "18:00:00"), ("night", "03:00:00")]
    assert run("solve r --period 24:00 --format json").json["size"] == 3
    assert run("schedule r --period 24:00 --points p --format json").json["rounds"] == 3


@pytest.mark.parametrize(
    ("points", "period"), [("03:00", "24:00"), ("2.5", "360"), ("", "24:00"), ("", "360")]
)
def test_a_period_with_no_ranges(run, points, period):
    files = {"r": "start,end\n", "p": f"point\n{points}\n"}
    assert run(f"solve r --points p --period {period} --format json", **files).pairs == []


def test_a_period_that_does_not_fit_the_values(run):
    assert "span 1 to 900" in run("solve r --period 360", r="low,high\n1,900\n").err
    assert run("solve r --period 9 --points p", p="time\n03:00\n").refused("all numbers")
    assert run("solve r --period 9", r="low,high\n1,03:00\n").refused("all numbers")
    assert run("solve r --period 9 --points p", r="low,high\n").refused("24:00")


def test_circular_order_from_the_command(run):
    assert run("order g", g="a,x\na,y\nb,y\nb,z\nc,z\nc,x\n").refused("no order", code=1)
    assert len(run("order g --circular --format json").json["order"]) == 3


def by_every_edge(first, last, size, weights):
    """Solve by the definition: for each edge, solve the convex graph that choosing it leaves."""
    edges = {(r, c % size): w for (r, c), w in edges_of(first, last, weights).items()}
    best = 0
    for (row, column), weight in edges.items():
        low, high = (first - column - 1) % size, (first - column - 1) % size + last - first
        rest = [
            (r, x, edges[r, (x + column + 1) % size])
            for r in np.flatnonzero(high < size - 1)
            for x in range(low[r], high[r] + 1)
            if (row, (x + column + 1) % size) not in edges
        ]
        graph = cm.BipartiteGraph.from_edges(*np.array(rest, int).reshape(-1, 3).T)
        best = max(best, weight + cm.max_induced_matching(graph).weight)
    return best


@pytest.mark.slow
@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize("kind", ["edges", "rows", "points", "none"])
def test_deep_overlaps_match_the_plain_search(kind):
    rng = np.random.default_rng(3)
    for _ in range(2):
        first, size = rng.integers(0, 40, 25), 40
        last = first + rng.integers(4, 14, 25)
        own, added = rng.integers(1, 99, 25), rng.integers(0, 50, size) * (kind == "points")
        rows, columns = np.array([*edges_of(first, last)]).T
        weights = {"edges": rng.integers(1, 99, len(rows)), "none": rows * 0 + 1}
        weights = weights.get(kind, own[rows] + added[columns % size])
        if kind in ("edges", "none"):
            graph = cm.CircularGraph(
                first, last % size, size, weights=weights if kind == "edges" else None
            )
        else:
            ranges = pl.DataFrame({"low": first, "high": last % size, "weight": own})
            points = (
                pl.DataFrame({"point": range(size), "weight": added}) if kind == "points" else None
            )
            graph = cm.read(ranges, points=points, period=size)
        assert cm.solve(graph).matching.weight == by_every_edge(first, last, size, weights)


@pytest.mark.usefixtures("tier", "large_paths")
@pytest.mark.parametrize("shared", [False, True])
def test_many_weighted_circles_at_once(shared):
    rng = np.random.default_rng(4)
    ranges = pl.DataFrame(rng.integers(0, [12, 9, 9, 9], (70, 4)), ["g", "low", "high", "weight"])
    points = pl.DataFrame(
        rng.integers(0, [14, 9, 9], (8 if shared else 70, 3)), ["g", "point", "weight"]
    )
    pairs = cm.solve_frame(ranges, by="g", period=9, points=points.drop("g") if shared else points)
    for (group,), own in ranges.group_by("g"):
        edges = {
            (row, column): weight + added
            for row, (_, low, high, weight) in enumerate(own.rows())
            for column, (site, x, added) in enumerate(points.rows())
            if (shared or site == group) and (x - low) % 9 <= (high - low) % 9
        }
        assert pairs.filter(g=group)["weight"].sum() == optimum(edges)


def test_weighted_shifts_list_no_seconds():
    scale = 2**58
    ranges = pl.DataFrame({"low": np.arange(16) * scale, "weight": range(1, 17)})
    ranges = ranges.with_columns(high=(pl.col("low") + 2 * scale + 5) % (16 * scale))
    small = cm.CircularGraph(
        np.arange(16) * 2, (np.arange(16) * 2 + 4) % 32, 32, weights=np.repeat(range(1, 17), 5)
    )
    assert cm.solve(cm.read(ranges, period=16 * scale)).bound == cm.solve(small).bound
