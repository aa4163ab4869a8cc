"""Certificate files: frozen samples, forgeries and damage."""

import json
import warnings
from pathlib import Path

import networkx as nx
import pytest
from samples import FROZEN

import convexmatch as cm

RANGES = "name,low,high\na,0,1\nb,1,3\nc,3,4\n"


@pytest.fixture
def certificate(run):
    run("solve r --certificate c", r=RANGES)
    return json.loads(Path("c").read_text())


@pytest.mark.parametrize("case", json.loads((FROZEN / "cases.json").read_text()), ids=str)
@pytest.mark.slow
def test_every_released_format_still_opens(run, monkeypatch, case):
    monkeypatch.chdir(FROZEN)
    assert run(f"verify {case['arguments']} --format json").json == case["verdict"]


def test_verify_does_not_solve(run, certificate, monkeypatch):
    monkeypatch.delattr("convexmatch.algorithms.klemz_rote.max_cardinality._sweep")
    assert run("verify r c --format json").json["status"] == "certified"


def test_a_changed_input_is_rejected(run, certificate):
    assert run("verify r c", r=RANGES + "d,9,9\n").refused("('d', 9) is not covered", code=1)
    assert run("verify r c --closed left", r=RANGES).refused("same flags", code=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "code", "word"),
    [
        ({"size": 4}, 1, "claims 4 pairs"),
        ({"weight": 2.5}, 1, "weight 2.5"),
        ({"pieces": None}, 1, "holds no cover"),
        ({"pairs": {"row": [0, 1], "column": [0, 2]}, "size": 2, "weight": 2}, 1, "allows 3"),
        ({"pairs": {"row": [0, 1, 2], "column": [0, 1, 4]}}, 1, "interfere"),
        ({"pairs": {"row": [0, 1, -1], "column": [0, 2, 4]}}, 1, "not an edge"),
        ({"pairs": {"row": [0], "column": []}}, 2, "'pairs.column' is not as long"),
        ({"pairs": {"row": [0.5], "column": [0]}}, 2, "'pairs.row' must hold integers"),
        ({"pairs": {"row": [10**400], "column": [0]}}, 2, "'pairs.row'"),
        ({"pairs": []}, 2, "'pairs' is missing"),
        ({"version": 5}, 2, "'problem' is missing"),
        ({"version": 6}, 2, "upgrade"),
        ({"format": "other"}, 2, "not a certificate"),
    ],
)
def test_tampering(run, certificate, change, code, word):
    assert run("verify r c", c=json.dumps(certificate | change)).refused(word, code=code)


def test_a_certificate_without_a_proof_is_not_called_optimal(run, certificate):
    bare = json.dumps(certificate | {"pieces": None, "status": "optimal"})
    result = run("verify r c --format json", c=bare)
    assert result.json["status"] == "feasible"
    assert "no proof" in result.err


@pytest.mark.parametrize("text", ["", '{"format": "convexmatch-cert', "[" * 10**5, RANGES], ids=len)
def test_unreadable_certificates(run, text):
    assert run("verify r c", r=RANGES, c=text).refused("not a certificate")


@pytest.mark.parametrize("flags", ["", "--points p", "--kind edges"])
@pytest.mark.slow
def test_a_weighted_certificate_fails_once_a_weight_is_raised_enough(run, flags):
    text = "low,high,weight\n0,1,{}\n1,1,5\n3,4,2\n"
    run(f"solve r --certificate c {flags}", r=text.format(1), p="point\n3\n1\n")
    assert run(f"verify r c {flags} --format json").json["status"] == "certified"
    assert run(f"verify r c {flags}", r=text.format(0)).code == 0
    assert run(f"verify r c {flags}", r=text.format(5.5)).refused("whole weight", code=1)


def test_schedule_certificates(run):
    text = "site,low,high\na,0,1\nb,0,1\na,1,2\n"
    answer = run("schedule r --by site --certificate c --format json", r=text).json
    assert (answer["status"], answer["rounds"], len(answer["pairs"])) == ("certified", 3, 6)
    assert {pair["round"] for pair in answer["pairs"] if pair["group"] == "b"} <= {0, 1, 2}
    assert run("verify r c --by site --format json").json["rounds"] == 3
    assert run("verify r c").refused("interfere", code=1)
    assert run("verify r c --by site", r=text + "b,7,7\n").refused("in no round", code=1)
    fewer = json.dumps(json.loads(Path("c").read_text()) | {"rounds": 2})
    assert run("verify r c --by site", r=text, c=fewer).refused("claims 2 rounds", code=1)


@pytest.mark.parametrize(
    ("text", "command", "version"),
    [
        (RANGES, "solve", 1),
        ("row,column,weight\na,x,2\n", "solve", 1),
        ("low,high,weight\n0,9,2\n", "schedule", 1),
        ("low,high,weight\n0,9000000000000,2\n", "solve", 2),
        ("low,high,weight\n0,9000000000000,2\n", "cover", 2),
    ],
)
@pytest.mark.slow
def test_only_steps_need_version_2(run, text, command, version):
    assert run(f"{command} r --certificate c", r=text).code == 0
    assert json.loads(Path("c").read_text())["version"] == version
    assert run("verify r c --format json").json["status"] == "certified"


@pytest.mark.parametrize(
    ("change", "code", "word"),
    [
        ({"top": [2]}, 2, "'steps.top' is not as long"),
        ({"top": [2, 4]}, 1, "whole weight"),
        ({"total": 9}, 1, "allows 9"),
        ({"column": [0, 99]}, 1, "step 1 of the cover is not an edge"),
    ],
)
def test_tampering_with_steps(run, change, code, word):
    run("solve r --certificate c", r="low,high,weight\n0,1,2\n5,9,3\n")
    content = json.loads(Path("c").read_text())
    content["steps"] |= change
    assert run("verify r c", c=json.dumps(content)).refused(word, code=code)


def test_a_certificate_names_the_release_that_wrote_it(certificate):
    assert certificate["release"] == cm.__version__


def test_the_library_warns_of_an_optimum_that_it_cannot_check(run):
    graph = nx.cycle_graph(7)
    solution, rounds = cm.solve(graph, general=True), cm.schedule(graph, general=True)
    assert solution.status == rounds.status == "optimal"
    cm.save_certificate(solution, "c")
    for answer in (solution, rounds, "c"):
        with pytest.warns(UserWarning, match="'optimal' was not checked"):
            assert cm.verify(graph, answer) is None
    with warnings.catch_warnings(action="error"):
        cm.verify(graph, solution.matching)
        cm.verify(graph, cm.solve(graph, general=True, prove=True))


@pytest.mark.parametrize("command", ["solve", "schedule"])
def test_the_certificate_of_a_family_is_said_to_be_for_the_union(run, command):
    written = run(f"{command} f.g6 --general --totals --certificate c", f_g6="DhC\nC~\n")
    assert "warning: c is about the union of the 2 groups" in written.err
    assert "holds for the union of the file's graphs" in run("verify f.g6 c").err
    assert "union" not in run(f"{command} f.g6 --general --totals").err


@pytest.mark.parametrize("plan", ["plan.xlsx", "plan.csv", "plan.parquet"])
def test_the_library_says_that_a_plan_is_no_certificate(run, plan):
    run(f"solve r -o {plan}", r=RANGES)
    with pytest.raises(cm.InputError, match=r"not a certificate.*list of pairs"):
        cm.verify(cm.read("r"), plan)


@pytest.mark.parametrize("target", ["r", "p", "ban", "link"])
@pytest.mark.parametrize("options", [{}, {"period": 9}, {"distance": 3}], ids=str)
def test_a_certificate_never_replaces_a_file_that_was_read(run, monkeypatch, target, options):
    files = {"r": RANGES, "p": "point\n0\n3\n", "ban": "row,column\nb,\n"}
    run("--version", **files)
    Path("link").hardlink_to("r")
    graph = cm.read("r", points="p", ban="ban", **options)
    path = Path(target).absolute()
    monkeypatch.chdir("..")
    for given in (graph, cm.restrict(graph, ban=[("c", None)])):
        results = [cm.solve(given, general=True, prove=True), cm.schedule(given, general=True)]
        for result in results:
            with pytest.raises(cm.InputError, match="is also an input"):
                cm.save_certificate(result, path)
    assert path.read_text() == files.get(target, RANGES)
