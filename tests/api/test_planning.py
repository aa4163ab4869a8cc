"""Guards, pins and bans, explanations, and one turn for each row, against the definitions."""

import datetime
import functools
import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import polars as pl
import pytest
from brute import (
    accepts,
    assert_cover,
    edges_of,
    independent,
    is_induced,
    optimum,
    random_rows,
    random_weights,
)

import convexmatch as cm
from convexmatch.checker.proofs.shares import DualWeightsProof
from convexmatch.graphs.arrays.answers import Colouring
from convexmatch.graphs.describe import labelled_pairs
from convexmatch.graphs.wrapper import unwrap, wrap

KINDS = [
    "plain",
    "edge weights",
    "guard",
    "points",
    "circle",
    "guarded circle",
    "listed",
    "turned",
    "tangled",
]


def cases(count, kind, seed=0, most=6):
    """A graph, all its edges with their weights, and those that no guard rules out."""
    rng = np.random.default_rng(seed)
    for turn in range(count):
        low, high = random_rows(rng, most)
        weighted, guard = (
            turn % 2,
            int(rng.integers(0, 3)) * (kind in ("guard", "points", "guarded circle")),
        )
        if kind in ("plain", "edge weights", "listed", "turned", "tangled"):
            weights = random_weights(
                rng, (high - low + 1).sum(), int if weighted and kind != "plain" else None
            )
            edges = edges_of(low, high, weights)
            if kind == "tangled":
                edges = {edge: weight for edge, weight in edges.items() if rng.random() < 0.75}
            if kind == "turned":
                edges = {edge[::-1]: weight for edge, weight in edges.items()}
            if kind in ("plain", "edge weights"):
                graph = cm.ConvexGraph(low, high, weights=weights)
            else:
                ends = np.array([*edges], int).reshape(-1, 2).T
                graph = cm.BipartiteGraph.from_edges(
                    *ends, None if weights is None else [*edges.values()]
                )
            yield graph, edges, set(edges)
            continue
        low, high = low + 5, np.maximum(low, high) + 5
        own = rng.integers(-1, 9, len(low)) if weighted else np.ones(len(low), int)
        size = 11 if "circle" in kind else 99
        spots = (
            rng.permutation(30)[:12]
            if kind == "points"
            else np.arange(-5 * (size == 99), min(size, 40))
        )
        added = rng.integers(0, 5, len(spots)) * (kind == "points" and weighted)

        def within(reach, low=low, high=high, spots=spots, size=size, own=own, added=added):
            return {
                (row, x): own[row] + weight
                for row in range(len(low))
                for x, weight in zip(spots.tolist(), added, strict=True)
                if (x - low[row] + reach) % size <= high[row] - low[row] + 2 * reach
            }

        frame = pl.DataFrame({"low": low % size, "high": high % size, "weight": own})
        points = pl.DataFrame({"point": spots, "weight": added}) if kind == "points" else None
        options = {
            "guard": guard,
            "period": size if size == 11 else None,
            "unweighted": not weighted,
        }
        yield cm.read(frame, points=points, **options), within(guard), set(within(0))


def restricted_cases(count, kind, **options):
    """The same under random pins and bans, with the pins."""
    rng = np.random.default_rng(1)
    for graph, edges, usable in cases(count, kind, **options):
        pool = sorted(usable)
        picks = [pool[k] for k in rng.integers(0, len(pool), rng.integers(0, 5))] if pool else []
        bans = [[pair, (pair[0], None), (None, pair[1])][rng.integers(3)] for pair in picks[:2]]
        usable = {e for e in usable if not {e, (e[0], None), (None, e[1])} & set(bans)}
        pins = []
        for pair in picks[2:]:
            pins += [pair] * (pair in usable and is_induced(edges, [*pins, pair]))
        usable = {e for e in usable if all(e == pin or independent(edges, e, pin) for pin in pins)}
        yield cm.restrict(cm.restrict(graph, ban=bans), pin=pins), edges, usable, pins


def best_with(edges, usable, forced):
    free = {e for e in usable if all(independent(edges, e, pair) for pair in forced)}
    return sum(map(edges.get, forced)) + optimum({e: w * (e in free) for e, w in edges.items()})


pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_answers_heed_guards_pins_and_bans(kind):
    for graph, edges, usable, pins in restricted_cases(120, kind):
        solution = cm.solve(graph, general=True)
        pairs = [*solution.matching]
        assert is_induced(edges, pairs)
        assert set(pins) <= set(pairs) <= usable
        assert sum(map(edges.get, pairs)) == solution.bound == best_with(edges, usable, pins)
        assert solution.status == "certified" or kind in ("circle", "guarded circle", "tangled")
        if solution.cover:
            assert_cover({e: w * (e in usable) for e, w in edges.items()}, solution.cover)
        for edge in [*edges][:4]:
            assert accepts(graph, {edge, *pins}) == (edge in usable)
        assert not pins or not accepts(graph, [])


@pytest.mark.slow
@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize("restricted", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_explanations(kind, restricted):
    known = 0
    for graph, edges, usable, *pins in (restricted_cases if restricted else cases)(50, kind):
        pins, matching = pins[0] if pins else [], cm.solve(graph, general=True).matching
        reasons = cm.explain(graph, general=True)
        assert [reasons[k] for k in range(len(reasons))] == [*reasons]
        assert {(r.row, r.column) for r in reasons if r.chosen and r.loss == 0} == set(matching)
        for reason in (r for r in reasons if not r.chosen):
            row, _, column, loss, blocked_by = reason
            through = {e[1]: best_with(edges, usable, [e, *pins]) for e in usable if e[0] == row}
            assert (column in through) if through else (column, loss) == (None, None)
            assert (reason.cause == "blocked") == bool(blocked_by)
            assert (reason.cause == "no gain") == bool(through and not blocked_by)
            if blocked_by and not through:  # these are the blockers of an edge that a pin rules out
                assert set(blocked_by) in [
                    {pair[0] for pair in matching if not independent(edges, pair, edge)}
                    for edge in edges
                    if edge[0] == row and not all(independent(edges, pin, edge) for pin in pins)
                ]
                continue
            conflicting = [
                pair[0]
                for pair in matching
                if through and not independent(edges, pair, (row, column))
            ]
            assert sorted(blocked_by) == sorted(conflicting)
            if loss is not None:
                known += 1
                assert matching.weight - loss == through[column] == max(through.values())
            assert (
                loss is not None or not through or kind in ("circle", "guarded circle", "tangled")
            )
    assert known or "circle" in kind


def fewest_turns(edges, usable):
    choices = [[*own] for _, own in itertools.groupby(sorted(usable), lambda edge: edge[0])]

    @functools.cache
    def fewest(left):
        if not left:
            return 0
        rounds = [[edge] for edge in choices[left[0]]]
        for row in left[1:]:
            rounds += [
                [*r, e]
                for r in rounds
                for e in choices[row]
                if all(independent(edges, e, o) for o in r)
            ]
        served = {frozenset(edge[0] for edge in own) for own in rounds}
        return 1 + min(
            fewest(tuple(k for k in left if choices[k][0][0] not in own)) for own in served
        )

    return fewest(tuple(range(len(choices))))


@pytest.mark.slow
@pytest.mark.usefixtures("tier")
@pytest.mark.parametrize("kind", ["plain", "guard", "points", "listed", "turned"])
def test_schedules(kind):
    certified = []
    for graph, edges, usable, pins in restricted_cases(80, kind, most=4 if kind == "turned" else 6):
        if not pins:
            everything = cm.schedule(graph)
            assert all(is_induced(edges, pairs) and pairs for pairs in everything)
            assert sorted(itertools.chain(*everything)) == sorted(usable)
            crowded = itertools.combinations(everything.bottleneck, 2)
            assert not any(independent(edges, *two) for two in crowded)
            assert len(everything.bottleneck) == len(everything) == everything.bound
        turns = cm.schedule(graph, each="row")
        assert all(is_induced(edges, pairs) and pairs for pairs in turns)
        pairs = [*itertools.chain(*turns)]
        assert (sorted(row for row, _ in pairs), set(pairs) <= usable) == (
            sorted({r for r, _ in usable}),
            True,
        )
        assert turns.bound <= fewest_turns(edges, usable) <= len(turns)
        assert (turns.status == "certified") == (turns.bound == len(turns))
        certified.append(turns.status == "certified")
    assert np.mean(certified) >= 0.95


@pytest.mark.slow
def test_turns_are_nearly_always_certified():
    graphs = [graph for most in (12, 40) for graph, *_ in cases(100, "guard", most=most)]
    assert (
        np.mean([cm.schedule(graph, each="row").status == "certified" for graph in graphs]) >= 0.95
    )


@pytest.mark.slow
def test_forged_turns_never_prove_too_much():
    rng, verdicts = np.random.default_rng(2), set()
    for graph, edges, usable, _ in restricted_cases(300, "guard"):
        record = unwrap(cm.schedule(graph, each="row"))
        arrays = [array.copy() for array in (*record.colouring, record.proof.dual_weights.amounts)]
        if not len(arrays[0]):
            continue
        target = arrays[rng.integers(4)]
        target[rng.integers(len(target))] += rng.choice([-1, 1])
        proof = DualWeightsProof(record.proof.dual_weights._replace(amounts=arrays[3]))
        forged = replace(record, colouring=Colouring(*arrays[:3]), proof=proof)
        verdicts.add(verdict := accepts(graph, wrap(cm.Schedule, forged)))
        if verdict:
            pairs = labelled_pairs(record.graph, *arrays[:2])
            assert sorted(row for row, _ in pairs) == sorted({row for row, _ in usable})
            assert set(pairs) <= usable
            assert all(
                is_induced(edges, [*itertools.compress(pairs, arrays[2] == k)]) for k in arrays[2]
            )
            assert proof.dual_weights.bound <= fewest_turns(edges, usable)
    assert verdicts == {True, False}


def test_guards_are_exact_and_in_the_ranges_units():
    graph = cm.ConvexGraph.from_ranges([0.1, 0.9], [0.7, 1.0], [0.1, 0.9], guard=0.2)
    assert len(cm.solve(graph).matching) == 1
    days = np.array(["2024-01-01", "2024-01-03"], "M8[D]")
    sizes = [
        len(
            cm.solve(
                cm.ConvexGraph.from_ranges(days, days, guard=datetime.timedelta(hours=hours))
            ).matching
        )
        for hours in (47, 48)
    ]
    assert sizes == [2, 1]
    frame = pl.DataFrame({"g": [0, 0, 1], "low": [0, 2, 1], "high": [0, 2, 1]})
    assert cm.solve_frame(frame, by="g", guard=2)["g"].to_list() == [0, 1]


def test_pins_keep_a_huge_graph_compact():
    graph = cm.ConvexGraph([0, 10**15], [10**16, 10**17])
    solution = cm.solve(cm.restrict(graph, pin=[(0, 5)], ban=[(1, 10**16 + 1)]))
    assert (solution.matching.pairs, solution.status) == ([(0, 5), (1, 10**16 + 2)], "certified")


def test_networks_and_triads():
    path = nx.path_graph(8)
    path[5][6]["cost"] = 9
    graph = cm.restrict(path, pin=[(2, 1)], ban=[(7, None)])
    assert {*map(frozenset, cm.solve(graph, weight="cost").matching)} == {
        frozenset({1, 2}),
        frozenset({5, 6}),
    }
    graph = cm.restrict(nx.petersen_graph(), pin=[(1, 0)], ban=[(None, 8), (9, 7)])
    assert cm.solve(graph, general=True).matching.pairs == [(0, 1)]
    assert sum(reason.chosen for reason in cm.explain(nx.petersen_graph(), general=True)) == 6
    triad = cm.TriadGraph(cm.BipartiteGraph.from_edges("aabbcc", "oxoyoz"), "o", "xyz")
    assert sorted(cm.solve(cm.restrict(triad, ban=[("a", "x")])).matching) == [
        ("b", "y"),
        ("c", "z"),
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pin": [("a", "y"), ("b", "z")]}, r"pins \('a', 'y'\) and \('b', 'z'\) interfere"),
        ({"pin": [("a", "x")], "ban": [(None, "x")]}, r"\('a', 'x'\) is banned by \(None, 'x'\)"),
        ({"pin": [("a", "z")]}, r"\('a', 'z'\) is not an edge"),
        ({"pin": [("q", "x")]}, "there is no row 'q'"),
        ({"ban": [("a", "q")]}, "there is no column 'q'"),
        ({"pin": [("c", "x")]}, "2 rows are called 'c'"),
        ({"ban": [(None, "w")]}, "several columns are called 'w'"),
        ({"pin": [("a", None)]}, "missing"),
        ({"pin": ["abc"]}, "list of"),
    ],
)
def test_errors_name_both_sides(options, message):
    labels = {"row_labels": "abcc", "column_labels": "xyzww"}
    graph = cm.ConvexGraph.from_ranges([0, 1, 0, 0], [1, 2, 4, 4], range(5), **labels)
    with pytest.raises(cm.InputError, match=message):
        cm.restrict(graph, **options)


@pytest.mark.slow
def test_turns_are_the_same_on_several_cores(request):
    rng = np.random.default_rng(5)
    starts = rng.integers(0, 40, (15, 30))
    graphs = [cm.ConvexGraph(first, first + rng.integers(0, 12, 30)) for first in starts]

    def turns():
        return [list(cm.schedule(graph, each="row")) for graph in graphs]

    on_one_core = turns()
    request.getfixturevalue("large_paths")
    assert turns() == on_one_core
