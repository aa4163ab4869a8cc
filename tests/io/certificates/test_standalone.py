"""Standalone certificates state the input's problem, and prove what the result claims."""

import itertools
import json
import random
from collections import Counter
from pathlib import Path

import brute
import networkx as nx
import pytest
from small_cases import FAMILIES
from stated import Stated, standalone_of

import convexmatch as cm
import convexmatch.check_certificate as checker
from convexmatch.graphs.wrapper import unwrap

RING = "node1,node2\n" + "".join(f"n{k},n{(k + 1) % 7}\n" for k in range(7))


def assert_proves(result, optimum):
    """Assert that the stated problem has this optimum, and that the certificate shows it."""
    content = standalone_of(result)
    truth = Stated(content["problem"])
    assert truth.value_of(content["answer"]) == truth.optimum == pytest.approx(optimum, rel=1e-14)
    assert (result.status, content["status"]) == ("certified", "certified")
    assert checker.check(content)[2]


@pytest.mark.parametrize("case", [*itertools.chain(*FAMILIES.values())])
@pytest.mark.filterwarnings("ignore:a pin holds")
def test_every_rule_is_stated_with_the_same_optimum(case, tmp_path):
    questions = {} if case.pins else {"pair": {}}
    if unwrap(case.graph).weighted:
        questions["demand"] = {"demand": "weight"}
    if case.is_bipartite:
        questions["row"] = {"each": "row"}
    solution = cm.solve(case.graph, general=True, prove=True)
    assert_proves(solution, case.heaviest)
    cm.save_certificate(solution, tmp_path / "c", standalone=True)
    cm.verify(case.graph, tmp_path / "c")
    for question, options in questions.items():
        rounds = cm.schedule(case.graph, general=True, prove=True, most=case.most, **options)
        assert_proves(rounds, case.fewest(question))
        cm.save_certificate(rounds, tmp_path / "c", standalone=True)
        cm.verify(case.graph, tmp_path / "c", demand=options.get("demand"), most=case.most)


@pytest.mark.parametrize("kind", [None, int, float])
def test_random_ranges_and_networks(kind):
    for graph, edges in brute.convex_cases(25, kind, most_rows=6):
        assert_proves(cm.solve(graph), brute.optimum(edges))
    for graph in brute.networks(25, kind, most=10):
        assert_proves(cm.solve(graph, general=True, prove=True), brute.network_optimum(graph))


def test_guards_circles_and_triads(run):
    run("--version", r="low,high\n0,2\n3,5\n6,9\n8,11\n")
    triad = cm.TriadGraph(cm.BipartiteGraph.from_edges("aabbcc", "oxoyoz"), "o", "xyz")
    for graph in (cm.read("r", guard=2), cm.read("r", period=12), triad):
        assert_proves(cm.solve(graph, prove=True), cm.max_induced_matching(graph).weight)


@pytest.mark.slow
def test_schedules_get_prices_or_refutations():
    kinds = Counter()
    for seed in range(40):
        graph = nx.random_regular_graph(3, 10 + seed % 3 * 2, seed)
        rounds = cm.schedule(graph, general=True, prove=True)
        content = standalone_of(rounds)
        assert checker.check(content) == (len(rounds), len(rounds), True)
        assert rounds.status == "certified"
        cm.verify(graph.copy(), rounds)
        kinds[next(iter(content["proof"])), len(rounds.bottleneck) < len(rounds)] += 1
    assert min(kinds["prices", True], kinds["refutation", True]) > 0


def test_a_proof_by_cases_is_saved_as_version_5_unasked(tmp_path):
    graph = nx.heawood_graph()
    solution = cm.solve(graph, general=True, prove=True)
    cm.save_certificate(solution, tmp_path / "c")
    content = json.loads((tmp_path / "c").read_text())
    assert (content["version"], content["status"]) == (5, "certified")
    assert "cases" in json.dumps(content["proof"])
    cm.verify(graph, tmp_path / "c")


def test_a_search_proof_does_not_fit_another_graph():
    graph = nx.heawood_graph()
    results = (
        cm.solve(graph, general=True, prove=True),
        cm.schedule(graph, general=True, prove=True),
    )
    unused = next(e for e in graph.edges if not {e, e[::-1]} & set(results[0].matching.pairs))
    graph.remove_edge(*unused)
    for result in results:
        with pytest.raises(cm.CertificateError):
            cm.verify(graph, result)


def test_without_a_proof_the_certificate_says_feasible():
    content = standalone_of(cm.schedule(nx.cycle_graph(7), general=True))
    assert (content["status"], content["value"], content["bound"]) == ("feasible", 4, 3)
    content = standalone_of(cm.solve(nx.heawood_graph(), general=True))
    assert (content["status"], content["value"]) == ("feasible", 3)


def test_beyond_the_cap_the_status_stays_optimal(monkeypatch):
    monkeypatch.setattr("convexmatch.solver.proving.MAX_CASES", 2)
    assert cm.solve(nx.heawood_graph(), general=True, prove=True).status == "optimal"


def test_the_search_for_a_proof_heeds_the_deadline():
    from convexmatch.runtime.deadline import Deadline
    from convexmatch.solver.proving import with_search_proof

    found = unwrap(cm.schedule(nx.cycle_graph(7), general=True))
    assert with_search_proof(found, Deadline(1e-9)).verdict.status == "optimal"
    assert with_search_proof(found, Deadline()).verdict.status == "certified"


def test_a_certificate_from_networkx_fits_the_same_edge_list(run):
    graph = nx.petersen_graph()
    cm.save_certificate(cm.solve(graph, general=True, prove=True), "c", standalone=True)
    lines = [f"{v},{u}\n" for u, v in graph.edges]
    random.Random(0).shuffle(lines)
    header = "source,target\n"
    found = run("verify e c --kind graph --format json", e=header + "".join(lines)).json
    assert found == run("verify c --format json").json
    assert (found["status"], found["size"]) == ("certified", 3)
    other = run("verify e c --kind graph", e=header + "".join(lines[1:]))
    assert other.refused("only the certificate has the edge", code=1)


@pytest.mark.parametrize(
    ("flags", "word"),
    [("--distance 3", "distance"), ("--most 1", "cap"), ("--ban b", "edge"), ("--near b", "near")],
)
def test_other_rules_are_another_problem(run, flags, word):
    ban = "row,column\nn0,n1\n" if "ban" in flags else "row,column\nn0,n3\n"
    assert run("schedule e --kind graph --general --prove --certificate c", e=RING, b=ban).code == 0
    assert run("verify e c --kind graph --format json").json["status"] == "certified"
    assert run(f"verify e c --kind graph {flags}").refused("another problem", word, code=1)


def test_a_certificate_fits_only_inputs_with_its_problem(tmp_path):
    cases = [*itertools.chain(*FAMILIES.values())]
    for one in cases:
        cm.save_certificate(cm.solve(one.graph, general=True), tmp_path / "c", standalone=True)
        for other in cases:
            is_same = one.weights == other.weights and one.usable == other.usable
            for rule in ("pins", "distance", "near", "conflicts", "is_bipartite"):
                is_same &= getattr(one, rule) == getattr(other, rule)
            assert brute.accepts(other.graph, tmp_path / "c") == is_same


@pytest.mark.parametrize("goal", ["weight", "demand"])
def test_other_numbers_are_another_problem(tmp_path, goal):
    graph, method = nx.path_graph(4), cm.solve if goal == "weight" else cm.schedule
    cm.save_certificate(method(graph, **{goal: {(0, 1): 2}}), tmp_path / "c", standalone=True)
    cm.verify(graph, tmp_path / "c", **{goal: {(0, 1): 2}})
    with pytest.raises(cm.CertificateError, match=f"has the {goal}"):
        cm.verify(graph, tmp_path / "c", **{goal: {(1, 2): 2}})


def test_a_false_status_is_rejected(run):
    run("schedule e --kind graph --general --certificate c --standalone", e=RING)
    forged = json.dumps(json.loads(Path("c").read_text()) | {"status": "certified"})
    assert run("verify c", c=forged).refused("claims to be certified", code=1)


def test_refusals(run):
    assert run("solve r --standalone", r="low,high\n0,1\n").refused("--certificate")
    run("solve r --certificate c")
    assert run("verify c").refused("only a standalone one")
    large = run("solve r --certificate d --standalone", r="low,high,weight\n0,2000000,2\n")
    assert large.refused("1,000,000", "ordinary certificate")
    assert not Path("d").exists()


@pytest.mark.slow
@pytest.mark.parametrize("command", ["solve", "schedule"])
def test_each_graph_of_a_family_gets_its_own_proof(run, command):
    graphs = [nx.cycle_graph(7), nx.empty_graph(3), nx.heawood_graph(), nx.path_graph(5)]
    stream = b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs)
    flags = "--general --totals --prove --certificate c --standalone --format json"
    groups = run(f"{command} f.g6 {flags}", f_g6=stream).json["groups"]
    expected = [2, 0, 3, 2] if command == "solve" else [4, 0, 7, 3]
    assert [(group["bound"], group["status"]) for group in groups] == [
        (value, "certified") for value in expected
    ]
    lines = Path("c").read_text().splitlines()
    assert [checker.check(json.loads(line)) for line in lines] == [(v, v, True) for v in expected]
    assert run("verify f.g6 c").code == 0
    swapped = "\n".join([lines[2], lines[1], lines[0], lines[3]])
    assert run("verify f.g6 c", c=swapped).refused("certificate 1", code=1)
