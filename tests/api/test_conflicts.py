"""The user's own conflicts, and the distance 1, with every other rule against brute force."""

import itertools
import pickle
import random

import networkx as nx
import pytest
from small_cases import Case
from stated import Stated, standalone_of

import convexmatch as cm

PATH = "node1,node2\n" + "".join(f"q{k},q{k + 1}\n" for k in range(7))


def random_case(seed):
    """Return a Case with random rules, on arcs, edges, rows and columns, or ranges."""
    rng, kind = random.Random(seed), seed % 4
    if kind < 2:
        pairs = list(nx.gnm_random_graph(7, 7, seed, directed=kind == 0).edges)
    elif kind == 2:
        pairs = sorted(rng.sample([*itertools.product(range(4), repeat=2)], 7))
    else:
        first = [rng.randrange(6) for _ in range(4)]
        last = [start + rng.randrange(2) for start in first]
        pairs = [(row, at) for row in range(4) for at in range(first[row], last[row] + 1)]
    weights = [rng.randint(1, 2) for _ in pairs]
    if kind < 2:
        graph = cm.Graph.from_edges(pairs, weights, directed=kind == 0)
    elif kind == 2:
        graph = cm.BipartiteGraph.from_edges(*zip(*pairs, strict=True), weights)
    else:
        graph = cm.ConvexGraph(first, last, weights=weights)
    pin, ban = rng.sample(pairs, 2)
    pins, bans = [pin] * (rng.random() < 0.3), [ban] * (rng.random() < 0.4)
    rules = {
        "distance": rng.choice([1, 1, 2, 3]),
        "conflicts": rng.sample([*itertools.combinations(pairs, 2)], rng.randrange(5)),
    }
    graph = cm.restrict(graph, pin=pins, ban=bans, **rules)
    by_pair = dict(zip(pairs, weights, strict=True))
    most = rng.choice([None, None, 2])
    return Case(graph, by_pair, bans, pins, is_bipartite=kind >= 2, most=most, **rules)


@pytest.mark.parametrize("seed", range(80))
@pytest.mark.filterwarnings("ignore:a pin holds", "ignore:a schedule ignores")
def test_every_combination_of_rules(seed, tmp_path):
    case = random_case(seed)
    graph = pickle.loads(pickle.dumps(case.graph))
    for prove in (False, True):
        solution = cm.solve(graph, general=True, prove=prove)
        assert case.is_round(solution.matching.pairs)
        assert set(case.pins) <= set(solution.matching.pairs)
        assert solution.matching.weight == case.heaviest
    assert solution.status == "certified"
    assert Stated(standalone_of(solution)["problem"]).optimum == case.heaviest
    cm.verify(case.graph, solution)
    cm.save_certificate(solution, tmp_path / "c")
    cm.verify(case.graph, tmp_path / "c")
    for clique in solution.cover:
        assert all(case.conflict(*two) for two in itertools.combinations(clique.edges(), 2))
    questions = {} if case.pins else {"demand": {"demand": "weight"}}
    if case.is_bipartite:
        questions["row"] = {"each": "row"}
    for question, options in questions.items():
        rounds = cm.schedule(graph, general=True, most=case.most, prove=True, **options)
        assert all(case.is_round(list(pairs)) for pairs in rounds)
        assert len(rounds) == rounds.bound == case.fewest(question)
        assert Stated(standalone_of(rounds)["problem"]).optimum == len(rounds)


@pytest.mark.parametrize("seed", range(0, 80, 3))
def test_verify_and_explain_follow_the_rules(seed):
    case = random_case(seed)
    for two in itertools.combinations(set(case.usable) - set(case.pins), 2):
        if case.conflict(*two):
            with pytest.raises(cm.CertificateError, match="interfere"):
                cm.verify(case.graph, [*two, *case.pins])
        else:
            cm.verify(case.graph, [*two, *case.pins])
    if case.is_bipartite:
        reasons = cm.explain(case.graph, general=True)
        chosen = [(reason.row, reason.column) for reason in reasons if reason.chosen]
        for reason in reasons:
            if not reason.chosen and reason.loss is None and reason.column is not None:
                pair = reason.row, reason.column
                blocking = {row for row, column in chosen if case.conflict(pair, (row, column))}
                assert set(reason.blocked_by) == blocking != set()


def test_the_distance_1_gives_ordinary_matchings_and_edge_colourings():
    graph = cm.restrict(nx.petersen_graph(), distance=1)
    assert len(cm.solve(graph, general=True).matching) == 5
    rounds = cm.schedule(graph, general=True, prove=True)
    assert (len(rounds), rounds.status) == (4, "certified")


def test_later_restrictions_keep_the_earlier_ones():
    graph = cm.restrict(nx.path_graph(6), distance=1, conflicts=[((0, 1), (4, 5))])
    graph = cm.restrict(cm.restrict(graph, pin=[(0, 1)]), conflicts=[((3, 2), (1, 0))])
    assert sorted(map(sorted, cm.solve(graph, general=True).matching)) == [[0, 1], [3, 4]]
    with pytest.raises(cm.InputError, match="give the pins together"):
        cm.restrict(cm.restrict(nx.path_graph(6), pin=[(0, 1)]), distance=1)


@pytest.mark.parametrize(
    ("conflict", "message"),
    [
        (((0, 1), (2, 5)), r"\(2, 5\) \(conflicts\[1\]\) is not an edge"),
        (((0, 1), (2, 9)), r"conflicts\[1\].*no node 9"),
        (((0, 1), (1, 0)), r"conflicts\[1\].*twice"),
        ((0, 1), r"conflicts\[1\] is \(0, 1\)"),
    ],
)
def test_a_bad_conflict_is_named(conflict, message):
    with pytest.raises(cm.InputError, match=message):
        cm.restrict(nx.path_graph(6), conflicts=[((0, 1), (3, 4)), conflict])


def test_too_many_conflicts_are_refused_beforehand():
    star = cm.Graph.from_edges([(0, leaf) for leaf in range(1, 100_000)])
    with pytest.raises(cm.InputError, match="pairs of edges that conflict"):
        cm.solve(cm.restrict(star, distance=1), general=True)


@pytest.mark.parametrize("header", ["", "a1,a2,b1,b2\n"])
def test_on_the_command_line(run, header):
    rules = "--kind graph --distance 1 --conflicts x"
    assert run(f"solve e {rules}", e=PATH, x=f"{header}q0,q1,q7,q6\n").refused("--general")
    solved = run(f"solve e {rules} --general --format json")
    assert solved.json["size"] == 3
    assert "Read 1 conflict from x" in solved.err
    assert run(f"schedule e {rules} --general --certificate c --format json").json["rounds"] == 3
    plan = run(f"verify e p {rules}", p="row,column\nq0,q1\nq2,q3\nq6,q7\n")
    assert plan.refused("'q0', 'q1'", "'q6', 'q7'", "as the list of conflicts says", code=1)
    assert run("verify e p --kind graph --distance 1").code == 0


def test_bad_files_of_conflicts(run):
    line = "solve e --kind graph --general --conflicts x"
    assert run(line, e=PATH, x="q0,q1,q3,q4\nq0,q1,q3,q5\n").refused("line 2", "is not an edge")
    assert run(line, x="q0,q1\n").refused("exactly four columns")
    assert run(f"{line} -o x", x="q0,q1,q3,q4\n").refused("x")
    assert run(line, x="a1,a2,b1,b2\n").code == 0


def test_ranges_and_families(run):
    files = {
        "r": "name,low,high\na,0,0\nb,5,5\nc,5,6\n",
        "x": "a,0,b,5\n",
        "p": "row,column\nb,5\n",
    }
    found = run("solve r --general --distance 1 --conflicts x --pin p --format json", **files)
    assert found.pairs == [("b", 5), ("c", 6)]
    for command, key, values in (("solve", "size", [2, 2]), ("schedule", "rounds", [2, 3])):
        for flags in ("", "--prove"):
            line = f"{command} f.g6 --general --totals --distance 1 --format json {flags}"
            groups = run(line, f_g6="DhC\nC~\n").json["groups"]
            assert [group[key] for group in groups] == values
    assert run("solve f.g6 --general --conflicts x", x="0,1,2,3\n").refused("one graph")
