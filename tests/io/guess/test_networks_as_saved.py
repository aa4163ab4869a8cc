"""Networks as people save them: where the endpoints are, and what gets an error or a warning."""

import json
import re
import shlex
from pathlib import Path

import networkx as nx
import polars as pl
import pytest

import convexmatch as cm

TRIANGLE = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]
CHIP = {"coupling_map": [[0, 1], [1, 2], [2, 3]], "gates": [{"coupling_map": [[0, 1]]}]}


def edges(result):
    return sorted("-".join(sorted(map(str, pair))) for pair in result.pairs)


@pytest.fixture
def read(run):
    """Schedule a file, which lists all its edges."""

    def read(text, flags="--kind graph", name="g"):
        Path(name).write_text(text if isinstance(text, str) else json.dumps(text))
        return run(["schedule", name, "--general", "--format", "json", *shlex.split(flags)])

    return read


def flags_offered(message):
    """Return the flags that confirm a reading, and then those that are suggested."""
    confirming = re.findall(r"If this reading is right, give (.*?)(?:\. These|$)", message, re.M)
    return confirming + re.findall(r"(?m)^  (--\S.*?)  ", message)


@pytest.mark.parametrize(
    "text",
    [
        "Qubit,T1 (us),error\nQ0,50.5,0.02\nQ1,51.5,0.03\nQ2,53.25,0.01\n",
        "qubit,lifetime\n0,50.5\n1,51.5\n2,53.25\n",
        "x,y,z\n0.5,1.5,2.5\n3.5,4.5,5.5\n6.5,7.5,8.25\n9.5,0.25,1.25\n",
    ],
)
def test_measurements_and_dates_are_no_ends_unless_the_user_says_so(read, text):
    assert read(text).refused("cannot tell where", "--row and --column")
    assert read(text, "--kind graph --row 1 --column 2").code == 0


@pytest.mark.parametrize(
    "text",
    [
        "a\t--\tb\nb\t--\tc\nc\t--\ta\nc\t--\td\n",
        "a -> b;\nb -> c;\nc -> a;\nc -> d;\n",
        "{('a', 'b'), ('b', 'c'),\n ('c', 'a'), ('c', 'd')}\n",
        "EdgeView([('a', 'b'), ('b', 'c'), ('c', 'a'), ('c', 'd')])\n",
        "link\na--b\nb--c\nc--a\nc--d\n",
        "id,one,two\nL1,a,b\nL2,b,c\nL3,c,a\nL4,c,d\n",
        "a: [b, c]\nb: [c]\nc: [d]\nd:\n",
        'node,errors\na,"b:0.1;c:0.2"\nb,c:0.3\nc,d:0.1\nd,\n',
    ],
)
def test_forms_of_one_network(read, text):
    result = read(text)
    assert edges(result) == ["a-b", "a-c", "b-c", "c-d"]
    assert "on 4 nodes" in result.err
    assert "warning" not in result.err


@pytest.mark.parametrize(
    "text",
    [
        "1,5,6\n2,6,7\n3,7,1\n4,1,2\n5,2,5\n",
        "one,two,three\na,b,c\nb,c,d\nc,d,a\nd,a,b\n",
        "a pp b\nb pp c\nc pp a\n",
    ],
)
def test_two_readings_are_a_doubt_whose_flags_settle_it(read, text):
    header = "--header" if text.startswith("one") else "--no-header"
    offered = flags_offered(read(text, f"--kind graph {header}").err)
    results = [read(text, f"--kind graph --strict {header} {flags}") for flags in offered]
    assert len({tuple(edges(result)) for result in results}) == 2


def test_several_columns_of_pairs_are_a_question_whose_flags_work(read):
    text = "t1,cx,cz\n0.5,0_1,0_2\n0.25,1_2,2_4\n0.75,2_3,4_0\n"
    offered = flags_offered(read(text).err)
    assert [edges(read(text, f"--kind graph {flags}"))[0] for flags in offered] == ["0-1", "0-2"]


def test_values_beside_pairs_weigh_if_asked(run):
    text = 'Qubit,T1,gain\n0,5.5,"cx0_1:2; cx0_2:7"\n1,6.5,cx1_2:3\n2,7.5,\n'
    assert run("solve g --kind graph --general --format json", g=text).json["weight"] == 1
    result = run("solve g --kind graph --general --weight gain --format json")
    assert (result.json["weight"], result.pairs) == (7, [("0", "2")])
    assert "1 line with nothing in 'gain'" in result.err


@pytest.mark.parametrize(
    "text",
    [
        "a -- b 2\nb -- c 7\n",
        "[('a', 'b', 2), ('b', 'c', 7)]",
        "[('a', 'b', {}), ('b', 'c', {'weight': 7})]",
    ],
)
def test_a_third_item_is_the_weight(run, text):
    assert run("solve g --kind graph --format json", g=text).json["weight"] == 7


def test_names_with_spaces_digits_or_brackets_stay_whole(read):
    assert edges(read("Room 1 -- Room 2\nRoom 2 -- Room 3\n")) == ["Room 1-Room 2", "Room 2-Room 3"]
    assert edges(read("1-1,1-2\n1-2,2-2\n")) == ["1-1-1-2", "1-2-2-2"]
    assert edges(read(str([*nx.grid_2d_graph(1, 3).edges]))) == ["(0, 0)-(0, 1)", "(0, 1)-(0, 2)"]


def test_pairs_in_brackets_are_not_cut_at_their_commas(read):
    assert read("(0, 1)\n(1, 2)\n", "").refused("--kind graph")


def test_a_line_that_breaks_the_form_is_named(read):
    assert read("a -- b\n" * 70 + "a -- b -- c\n").refused("line 71")


def test_sizes_must_agree_with_the_rest(read):
    assert edges(read("3 2\n0 7\n7 8\n")) == ["0-7", "2-3", "7-8"]
    assert "get the whole file" in read("4 9\n0 1\n1 2\n").err
    assert edges(read("3 2\n0 1\n1 2\n", "--kind graph --no-header")) == ["0-1", "1-2", "2-3"]
    assert edges(read("3 3 3\n1 2\n2 3\n3 1\n")) == ["1-2", "1-3", "2-3"]


def test_three_weighted_edges_are_no_matrix(read):
    assert edges(read("0 1 5\n1 2 3\n2 0 4\n")) == ["0-1", "0-2", "1-2"]


def test_a_whole_number_is_one_node_however_it_is_written(read, run):
    assert edges(read("u,v\n1,2.0\n2,3.0\n")) == ["1-2", "2-3"]
    assert edges(read("u,v\n1.1,1.10\n1.10,2.0\n")) == ["1.1-1.10", "1.10-2.0"]
    frame = pl.DataFrame({"u": [1, 2], "v": [2.0, 3.0]})
    assert repr(cm.read(frame, kind="graph")).endswith("3 nodes, 2 edges>")
    result = run(
        "solve g --kind graph --ban b --format json", g="1,2.0\n2,3\n", b="row,column\n1,2.0\n"
    )
    assert edges(result) == ["2-3"]


@pytest.mark.parametrize(
    "header", ["transmitter,receiver", "radio,peer", "row,column", "left,right"]
)
def test_shared_names_are_doubted_under_any_header(read, header):
    assert "--kind graph" in read(f"{header}\nn0,n1\nn1,n2\n", "").err


@pytest.mark.parametrize("filler", ["9999", "-1", "1e6", "inf"])
def test_a_filler_for_no_link_is_doubted(read, filler):
    text = ",a,b,c,d\na,0,4,X,X\nb,4,0,7,X\nc,X,7,0,3\nd,X,X,3,0\n".replace("X", filler)
    assert read(text, "--kind graph --strict").refused("6 cells")


def test_repeats_with_other_numbers_name_the_flag(read):
    assert read("0 1 1246\n1 2 1247\n0 1 1248\n1 3 1249\n").refused("line 3", "--unweighted")


@pytest.mark.parametrize(
    "address",
    [
        "http://www.gephi.org/gexf",
        "http://www.gexf.net/1.1draft",
        "http://gexf.net/1.2",
        "http://www.gexf.net/1.3",
        "http://gexf.net/1.3",
    ],
)
def test_gexf_under_each_namespace(read, address):
    body = '<nodes><node id="a"/><node id="b"/></nodes><edges><edge source="a" target="b"/></edges>'
    assert edges(read(f'<gexf xmlns="{address}"><graph>{body}</graph></gexf>', "")) == ["a-b"]


@pytest.mark.parametrize("name", ["g.net", "g.col", "g.gml", "g.vcf", "g.dot"])
def test_kind_reads_a_table_under_another_formats_extension(read, name):
    assert read("1 2\n2 3\n", "", name).code == 2
    assert edges(read("1 2\n2 3\n", "--kind graph", name)) == ["1-2", "2-3"]


def test_flags_for_the_layout_switch_off_guesses(run):
    signs = "a\t1\t5\t+\tx\nb\t4\t9\t-\ty\nc\t5\t6\t+\tz\n"
    assert run("solve g --low 2 --high 3 --no-header --format json", g=signs).json["size"] == 2
    assert "rows in column 1" in run("solve g --row 1 --column 2", g="chr1\t5\t6\n").err


def test_json_says_where_it_found_the_network(read):
    assert "at 'coupling_map'" in read(CHIP, "").err
    assert edges(read(CHIP, "--key gates.0.coupling_map")) == ["0-1"]
    assert edges(read(CHIP, "--key gates")) == ["0-1"]
    assert read(CHIP, "--key nothing").refused("no key 'nothing'", "--key coupling_map")


def test_several_networks_in_json_are_a_question_whose_flags_work(read):
    content = {"old": {"edges": [[0, 1]]}, "new": {"edges": [[0, 2]]}}
    offered = flags_offered(read(content, "").err)
    assert [edges(read(content, flags)) for flags in offered] == [["0-1"], ["0-2"]]
    assert edges(read({"old": {"edges": [[0, 1]]}, "new": {"links": [[1, 0]]}}, "")) == ["0-1"]


@pytest.mark.parametrize("write", [nx.node_link_data, nx.adjacency_data, nx.cytoscape_data])
@pytest.mark.parametrize(
    "graph", [nx.petersen_graph(), nx.grid_2d_graph(3, 3), nx.MultiGraph(TRIANGLE)], ids=str
)
@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_what_networkx_writes(read, write, graph):
    graph = nx.disjoint_union(graph, nx.empty_graph(1)) if len(graph) == 10 else graph
    result = read(write(graph), "")
    assert edges(result) == sorted("-".join(sorted(map(str, pair))) for pair in graph.edges())
    assert f"on {len(graph)} nodes" in result.err or write is nx.cytoscape_data


def test_flags_act_on_a_network_in_json(run):
    links = [{"from": u, "to": v, "band": 5 if u == "c" else 2, "snr": ord(v)} for u, v in TRIANGLE]
    text = json.dumps({"nodes": [*"abcd"], "links": links})
    result = run("solve g --general --where band=2 --weight snr --format json", g=text)
    assert (edges(result), result.json["weight"]) == (["b-c"], ord("c"))
    assert edges(run("solve g --general --pin p --format json", p="row,column\nd,c\n")) == ["c-d"]


def test_nodes_with_one_name_are_not_merged(read):
    nodes = [{"name": "x"}, {"name": "y"}, {"name": "x"}]
    content = {"nodes": nodes, "links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}
    assert edges(read(content, "")) == ["0-1", "1-2"]


def test_json_that_is_a_table_stays_one(read):
    radios = [{"name": "a", "low": 1, "high": 2}]
    assert "Read 1 range" in read({"radios": radios, "links": [[0, 1], [1, 2]]}, "").err
    assert "rows in 'source'" in read({"edges": [{"source": "a", "target": "x"}]}, "").err
    assert read([[0, 1], [1, 2]], "").refused("--kind graph")


@pytest.mark.parametrize("flags", ["", "--kind ranges"])
def test_deep_json_is_refused_at_once(read, flags):
    assert read("[" * 10**5 + "]" * 10**5, flags, "g.json").refused("limit is 100")
    assert edges(read({"note": "[{" * 500 + '\\"', "edges": [[0, 1]]}, "")) == ["0-1"]
