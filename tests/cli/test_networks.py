"""The commands on networks: schedules, their certificates, plans, and many graphs in a file."""

import json
from pathlib import Path

import networkx as nx
import pytest

RING = "source,target,slots\n" + "".join(f"n{k},n{(k + 1) % 5},{1 + k % 2}\n" for k in range(5))
ROTA = (
    "name,start,end\nweekend,Sat 20:00,Mon 06:00\nearly,Mon 05:00,Wed 12:00\n"
    "late,Wed 11:00,Sat 21:00\ncover,Tue 09:00,Tue 17:00\n"
)
LINE = "name,low,high,slots\na,0,1,2\nb,1,2,1\n"
CASES = [
    (RING, "--kind graph", "", 5),
    (RING, "--kind graph --demand slots", "", 7),
    (RING, "--kind graph --distance 3", "", 5),
    (LINE, "--demand slots", "", 5),
    (LINE, "--distance 3", "", 4),
    ("name,low,high\na,0,1\nb,1,2\nc,2,0\n", "--period 3", "", 3),
    (ROTA, "--period 7d", "--each row", 2),
]


@pytest.mark.slow
@pytest.mark.parametrize(("text", "reading", "flags", "count"), CASES)
def test_a_schedule_verifies_as_a_certificate_and_as_a_plan(run, text, reading, flags, count):
    line = f"schedule g {reading} {flags} --general --certificate c --plot p.svg -o plan.csv"
    assert run(line, g=text).code == 0
    stored = json.loads(Path("c").read_text())
    assert (stored["version"], stored["rounds"]) == (3, count)
    for name in ("c", "plan.csv"):
        assert run(f"verify g {name} {reading} --format json").json["rounds"] == count


@pytest.mark.slow
@pytest.mark.parametrize(("text", "reading", "flags", "count"), CASES)
def test_forged_schedules(run, text, reading, flags, count):
    run(f"schedule g {reading} {flags} --general --certificate c", g=text)
    honest = json.loads(Path("c").read_text())
    pairs, neck = honest["pairs"], honest["bottleneck"]
    everything = {key: pairs[key] + neck[key] for key in neck}
    forgeries = [
        {"pairs": {key: values[1:] for key, values in pairs.items()}},
        {"pairs": pairs | {"round": [max(n - 1, 0) for n in pairs["round"]]}, "rounds": count - 1},
        {"pairs": pairs | {"column": [-7, *pairs["column"][1:]]}},
        {"bottleneck": everything, "bound": len(everything["row"])},
        {"rounds": count - 1},
    ]
    for change in forgeries:
        assert run(f"verify g f {reading}", f=json.dumps(honest | change)).code == 1, change


@pytest.mark.parametrize(
    ("text", "flags"),
    [("".join(f"{k} {(k + 1) % 7}\n" for k in range(7)), "--kind graph"), (ROTA, "--period 7d")],
)
@pytest.mark.slow
def test_a_bottleneck_must_clash(run, text, flags):
    each = "row" if text == ROTA else "pair"
    run(f"schedule g {flags} --general --each {each} --certificate c", g=text)
    forged = json.loads(Path("c").read_text())
    forged["bottleneck"] = {key: forged["pairs"][key][:2] for key in ("row", "column")}
    assert run(f"verify g c {flags}", c=json.dumps(forged | {"bound": 2})).refused(
        "bottleneck", code=1
    )


@pytest.mark.parametrize(
    ("plan", "flags", "words"),
    [
        ("n0,n1,a\nn2,n1,b\nn2,n3,c\nn3,n4,d\nn4,n0,a\n", "", ["interfere"]),
        ("n0,n1,a\nn2,n1,b\nn2,n3,c\nn3,n4,d\n", "", ["1 of 5 edges", "('n4', 'n0')"]),
        ("n0,n1,a\nn2,n1,b\nn2,n3,c\nn3,n4,d\nn4,n0,e\n", "--demand slots", ["too few"]),
        ("n0,n2,a\n", "", ["not joined"]),
    ],
)
def test_faults_of_a_plan(run, plan, flags, words):
    result = run(f"verify g p --kind graph {flags}", g=RING, p="row,column,round\n" + plan)
    assert result.refused(*words, code=1)


def test_a_row_that_is_listed_twice_is_named(run):
    files = {"r": f"name,low,high\na,0,{10**12}\nb,5,{10**13}\n"}
    plan = f"row,column,round\na,0,0\na,1,1\nb,{10**13},0\n"
    assert run("verify r p", p=plan, **files).refused("'a' has 2", code=1)


def test_demands_must_be_named_again(run):
    run("schedule g --demand slots --certificate c", g=LINE)
    assert run("verify g c").refused("--demand")
    assert "--demand" in run("schedule g --weight slots").err


@pytest.mark.slow
@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
def test_many_graphs_in_a_file(run, write):
    graphs = [nx.cycle_graph(7), nx.empty_graph(1), nx.petersen_graph(), nx.path_graph(70)]
    graphs += [nx.star_graph(3), nx.path_graph(2), nx.complete_graph(4), nx.empty_graph(0)]
    text = b"".join(write(graph, header=False) for graph in graphs)
    pairs = run("schedule g --general --format json", g=text).json["pairs"]
    edges = {(line["group"], frozenset([line["row"], line["column"]])) for line in pairs}
    assert edges == {(at, frozenset(edge)) for at, one in enumerate(graphs) for edge in one.edges}

    sizes = run("solve g --general --totals").out.splitlines()
    assert sizes[:3] == ["group,size,weight,bound,status", "0,2,2,2,optimal", "1,0,0,0,optimal"]
    assert [line.split(",")[1] for line in sizes[3:]] == ["3", "23", "1", "1", "1", "0"]
    groups = run("schedule g --general --totals --format json").json["groups"]
    assert [group["rounds"] for group in groups] == [4, 0, 5, 3, 3, 1, 6, 0]
    assert groups[0] == {"group": 0, "rounds": 4, "bound": 4, "status": "optimal"}

    assert run("solve g --general -o pairs.csv").code == run("verify g pairs.csv").code == 0
    pinned = run("solve g --general --pin k --format json", k="group,row,column\n3,6,5\n").json
    assert {5, 6} in [{p["row"], p["column"]} for p in pinned["pairs"] if p["group"] == 3]


def test_totals_of_ranges(run):
    text = "site,low,high\nn,0,1\nn,1,2\ns,0,0\n"
    assert run("solve r --by site --totals", r=text).out.split()[1:] == [
        "n,2,2,2,certified",
        "s,1,1,1,certified",
    ]
    assert run("schedule r --by site --totals --guard 0").out.split()[1:] == [
        "n,3,3,certified",
        "s,1,1,certified",
    ]


STAR = "source,target\n" + "".join(f"hub,n{k}\n" for k in range(50))
PATH = "source,target\na,b\nb,c\nc,d\nd,e\n"


def plan_of(*rounds):
    pairs = zip(rounds, ["a,b", "b,c", "c,d", "d,e"], strict=True)
    return "round,row,column\n" + "".join(f"{name},{pair}\n" for name, pair in pairs)


def test_a_plan_for_a_graph_of_nodes_must_serve_every_edge(run):
    result = run("verify g p --kind graph", g=STAR, p="round,row,column\n1,hub,n0\n")
    assert result.refused("49 of 50 edges have no turn", code=1)


def test_verify_says_which_question_a_plan_of_rows_answers(run):
    result = run("verify g p --kind edges", g=STAR, p="round,row,column\n1,hub,n0\n")
    assert "checked for one turn for each row" in result.err
    run("schedule g --kind edges -o all.csv")
    assert "checked that every pair has a turn" in run("verify g all.csv --kind edges").err


@pytest.mark.parametrize(
    "rounds",
    [
        ("1", "1.0", "2", "3"),
        ("1", "01", "2", "3"),
        ("1e0", "1", "2", "spare"),
        ("9:00", "09:00", "10:00", "11:00"),
    ],
)
def test_equal_values_are_one_round(run, rounds):
    assert run("verify g p --kind graph", g=PATH, p=plan_of(*rounds)).refused("interfere", code=1)


@pytest.mark.parametrize("none", ["n/a", "NaN", "-", "?", "None"])
def test_a_missing_value_is_no_round(run, none):
    result = run("verify g p --kind graph", g=PATH, p=plan_of(1, 2, 3, none))
    assert result.refused("line 5", "gives no round")


def test_rounds_may_have_names(run):
    result = run("verify g p --kind graph --format json", g=PATH, p=plan_of("NA", "EU", "AS", "NA"))
    assert result.json == {"status": "certified", "rounds": 3, "bound": 3}


@pytest.mark.parametrize("flags", ["", "--general"])
@pytest.mark.slow
def test_a_proof_for_one_turn_a_row_is_none_for_demands(run, flags):
    ring = "radio,channel,slots\na,x,2\na,y,2\nb,y,2\nb,z,2\nc,z,2\n" + "c,x,2\n" * bool(flags)
    assert run(f"schedule g {flags} --each row --certificate c", g=ring).code == 0
    assert run("verify g c --demand slots").refused("--demand is for schedules of pairs")
