"""Suggestions are tried before they are shown, and an implausible reading is refused."""

import itertools
import json
import random
import re
import shlex

import networkx as nx
import polars as pl
import pytest
from brute import conflict

import convexmatch as cm

EDGES = list(nx.petersen_graph().edges)
NEAR = nx.to_dict_of_lists(nx.petersen_graph())


def lines(form):
    return "".join(form.format(u=u, v=v, n=n) + "\n" for n, (u, v) in enumerate(EDGES, 1))


@pytest.mark.parametrize(
    "text",
    [
        lines("{n}. S{u} -> S{v}"),
        lines("n{u} -- n{v} [label=x]"),
        lines("edge({u},{v})."),
        "name: chip\nedges:\n" + lines("  - [{u}, {v}]"),
        "links:\n" + lines("  - source: {u}\n    target: {v}"),
        f"name: chip\nsize: 10\ncouplers: {json.dumps(EDGES)}\n",
        f"near = {dict(zip(range(1, 9), ([k // 2] for k in range(8)), strict=True))}\n",
        "\n".join(",".join(map(str, ends)) for ends in zip(*EDGES, strict=True)),
        "NAME : x\nTYPE : HCP\nEDGE_DATA_SECTION\n" + lines("{u} {v}") + "-1\nEOF\n",
        json.dumps(
            {"banks": [{"label": "a", "size": 9}], "w": [[{"at": f"a[{v}]"}] for _, v in EDGES]}
        ),
    ],
    ids=lambda text: text[:12],
)
def test_an_unknown_form_is_refused_with_its_lines_and_the_plain_form(run, text):
    result = run("solve t --general --kind graph", t=text)
    assert result.refused("Convert it to a CSV file", "It was split as:\n  ")
    assert not result.suggestions


def test_names_that_the_user_chose_are_not_tested(run):
    text = lines("f({u},{v})")
    assert run("solve t --general --kind graph", t=text).refused("'f(0'")
    assert run("solve t --general --kind graph --row 1 --column 2").code == 0


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (
            {"sites": [{"neighbors": [{"local": u, "remote": v} for v in NEAR[u]]} for u in NEAR]},
            "--key 'sites.*.neighbors'",
        ),
        (
            {"chip": {"near": {u: [{"to": v} for v in NEAR[u]] for u in NEAR}}},
            "--key 'chip.near.*'",
        ),
        (
            {"mesh": [{"me": u, "you": v} for u, v in EDGES], "plugins": [{"name": "x"}]},
            "--key mesh",
        ),
        ("10\n" + lines("{u} {v}"), "--kind graph"),
        ("\n".join(nx.generate_adjlist(nx.petersen_graph())), "--kind graph"),
        (
            lines('{{"a": {{"ip": {u}}}, "b": {{"ip": {v}}}}}'),
            "--kind graph --row a.ip --column b.ip",
        ),
    ],
    ids=lambda value: str(value)[:12],
)
def test_the_only_suggestion_is_complete_and_gives_the_network(run, content, flags):
    result = run("solve t", t=content if isinstance(content, str) else json.dumps(content))
    assert result.suggestions == [f"{flags} --general"]
    assert "a network of 10 nodes and 15 edges, such as 0 - 1" in result.err
    assert (
        run(["solve", "t", "--format", "json", *shlex.split(result.suggestions[0])]).json["size"]
        == 3
    )


def test_python_gets_keyword_arguments():
    with pytest.raises(cm.InputError, match=r"\n  kind='ranges' +2 ranges, such as 1 to 2\n"):
        cm.read(pl.DataFrame({"p": [1, 2], "q": [2, 3]}))


def test_a_suggestion_that_fails_or_repeats_a_reading_is_dropped(run):
    assert run("solve t", t="5,2\n7,3\n").suggestions == ["--kind edges"]


def test_a_suggestion_must_fit_the_pins(run):
    assert run("solve t --pin p", t="5,6\n7,8\n", p="row,column\n1,7\n").suggestions == [
        "--kind ranges"
    ]


def test_a_large_file_is_tried_on_its_first_lines(run):
    result = run("solve t", t="".join(f"{k},{k + 1}\n" for k in range(30_000)))
    assert result.refused("in the first lines, ")
    assert "--kind graph --general" in result.suggestions


def test_a_line_break_in_a_column_name_starts_no_suggestion(run):
    text = 'source,target,"x\n  --kind bed  "\na,b,1\nc,d,0\n'
    assert run("solve t", t=text).suggestions == ["--where 3=1"]


def test_rare_marks_are_the_exceptions_and_a_column_of_zeros_says_nothing(run):
    text = "source,target,flag,zero\na,b,,0\nc,d,x,0\ne,f,,0\n"
    assert run("solve t", t=text).suggestions == ["--where flag="]


def test_nearly_empty_ends_do_not_hide_a_full_column_of_ranges(run):
    text = "name,on air,start,stop\na,3-6,,\nb,4-6,1,2\nc,8-9,,\n"
    assert run("solve t", t=text).suggestions == ["--low 'on air'", "--skip-blank"]


def test_a_repeated_key_in_json_is_reported(run):
    text = '{"coupling_map": {"0": [1], "0": [2], "1": [2]}}'
    assert run("solve t --strict", t=text).refused("'0' is repeated")


def test_a_dotted_name_reaches_a_weight(run):
    text = json.dumps(
        {"links": [{"source": {"id": 1}, "target": {"id": 2}, "radio": {"id": 0, "snr": 7}}]}
    )
    assert run("solve t --weight radio.snr --format json", t=text).json["weight"] == 7


NESTED = [[[1, 2], [2, 3]], [{"a": 1}, {"a": 2}], [[[1], [2]], [[2], [3]]], [["a"], []]]


@pytest.mark.slow
@pytest.mark.parametrize("cells", NESTED, ids=str)
@pytest.mark.filterwarnings("ignore")
def test_a_nested_column_gives_a_graph_or_an_input_error(cells):
    headers = [("source", "target", "weight"), ("name", "low", "high"), ("p", "q", "r")]
    outcomes = set()
    for header, at, kind in itertools.product(
        headers, range(3), [None, "graph", "edges", "matrix", "ranges"]
    ):
        frame = pl.DataFrame(
            {name: cells if k == at else [k + 1, k + 2] for k, name in enumerate(header)}
        )
        try:
            outcomes.add(bool(cm.solve(cm.read(frame, kind=kind), general=True).status))
        except cm.InputError:
            outcomes.add(False)
    assert outcomes == {True, False}


@pytest.mark.parametrize("command", ["solve", "schedule"])
def test_the_summary_names_two_pairs_exactly_if_the_answer_is_invalid_as_one_graph(run, command):
    verdicts = set()
    for seed in range(25):
        edges = random.Random(seed).sample(list(itertools.permutations("abcdefgh", 2)), 3)
        text = "source,target\n" + "".join(f"{u},{v}\n" for u, v in edges)
        result, graph = run(f"{command} t --general --format json", t=text), nx.Graph(edges)
        chosen = zip(result.pairs, result.json["pairs"], strict=True)
        conflicts = [
            {first, second}
            for (first, a), (second, b) in itertools.combinations(chosen, 2)
            if a.get("round") == b.get("round") and conflict(graph, first, second)
        ]
        last = result.err.splitlines()[-1]
        named = set(re.findall(r"\('(\w)', '(\w)'\)", last))
        assert (named in conflicts and "--kind graph" in last) if conflicts else not named
        verdicts.add(bool(conflicts))
    assert verdicts == {True, False}
