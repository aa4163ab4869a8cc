"""Details that the specifications of GraphML, GEXF, GML and METIS, and their programs, allow."""

import json
from pathlib import Path

import pytest

FROZEN = Path(__file__).parents[2] / "frozen"
NODES = "".join(f'<node id="{name}"/>' for name in "abcd")


def graphml(body, keys="", start=""):
    return f'{start}<graphml>{keys}<graph edgedefault="undirected">{body}</graph></graphml>'


def edge(u, v, value=None):
    data = "" if value is None else f'<data key="w">{value}</data>'
    return f'<edge source="{u}" target="{v}">{data}</edge>'


def key(kind, name="weight", of="edge"):
    return f'<key id="w" for="{of}" attr.name="{name}" attr.type="{kind}"/>'


def gexf(values):
    weight = '<attribute id="0" title="weight" type="integer"/>'
    declared = f'<attributes class="edge" mode="dynamic">{weight}</attributes>'
    link = f'<edge source="a" target="b" weight="1"><attvalues>{values}</attvalues></edge>'
    return f"<gexf><graph>{declared}<nodes>{NODES}</nodes><edges>{link}</edges></graph></gexf>"


def test_row_index_is_the_position_of_the_edge_in_the_file(run):
    text = graphml(NODES + edge("c", "d") + edge("b", "c") + edge("a", "b"), key("int"))
    pairs = run("schedule t --format json", t=text).json["pairs"]
    positions = {"".join(sorted(pair["row"] + pair["column"])): pair["row_index"] for pair in pairs}
    assert positions == {"cd": 0, "bc": 1, "ab": 2}


@pytest.mark.parametrize("name", ["nested-v3", "nested-v4"])
def test_certificates_for_nested_gexf_still_verify(run, name):
    result = run(["verify", str(FROZEN / "nested.gexf"), str(FROZEN / f"{name}.json"), "--strict"])
    assert "it is optimal" in result.err


def test_a_weight_may_be_declared_as_text(run):
    text = graphml(NODES + edge("a", "b", 4) + edge("c", "d", 2.5), key("string", "length"))
    assert run("solve t --weight length --format json", t=text).json["weight"] == 6.5


def test_a_long_comment_may_precede_the_root(run):
    start = f'<?xml version="1.0"?>\n<!-- {"history " * 2000} -->\n'
    assert (
        run("solve t --format json", t=graphml(NODES + edge("a", "b"), start=start)).json["size"]
        == 1
    )


def test_the_declared_encoding_is_used_unless_the_text_is_utf8(run):
    start = '<?xml version="1.0" encoding="windows-1251"?>'
    text = graphml('<node id="Омск"/><node id="x"/>' + edge("Омск", "x"), start=start)
    for encoding in ("cp1251", "utf-8"):
        assert run("solve t --strict --format json", t=text.encode(encoding)).pairs == [
            ("Омск", "x")
        ]


def test_a_nested_graph_has_its_own_default_direction(run):
    inner = f'<node id="g"><graph edgedefault="directed">{NODES}{edge("a", "b")}</graph></node>'
    text = graphml(inner + edge("c", "d"))
    assert len(run("schedule t --general --directed --format json", t=text).pairs) == 3


def test_a_type_that_contradicts_the_edges_is_not_about_sides(run):
    nodes = "".join(f'<node id="{name}"><data key="w">1</data></node>' for name in "ab")
    text = graphml(nodes + edge("a", "b"), key("int", "type", "node"))
    assert run("solve t --format json", t=text).json["size"] == 1


def test_a_dynamic_weight_overrules_the_static_one_and_the_latest_counts(run):
    late, early = (
        '<attvalue for="0" value="5" start="10"/>',
        '<attvalue for="0" value="7" start="9"/>',
    )
    assert run("solve t --strict --format json", t=gexf(early)).json["weight"] == 7
    result = run("solve t --format json", t=gexf(late + early))
    assert (result.json["weight"], "over time" in result.err) == (5, True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t_gml", "graph [ node [ id 0 ] node [ id 1 ] node [ ] edge [ source 0 target 1 ] ]"),
        ("t_graph", "3 1\n2\n1\n\n"),
        ("t_mgraph", "3 1 010 2\n4 4 2\n5 5 1\n6 6\n"),
        ("t_col", "p edge 3 1\ne 1 2\n"),
        ("t_stp", "SECTION Graph\nNodes 3\nEdges 1\nE 1 2 1\nEND\n"),
    ],
)
def test_isolated_nodes_are_counted(run, name, text):
    assert "on 3 nodes" in run(f"solve {name.replace('_', '.')}", **{name: text}).err


def test_nodes_beside_an_empty_list_of_edges_are_no_edges(run):
    text = json.dumps(
        {"nodes": [{"id": "a", "label": "A"}, {"id": "b", "label": "B"}], "links": []}
    )
    assert run("solve t --format json", t=text).json["size"] == 0


def test_the_only_two_fields_with_ids_of_nodes_are_the_ends(run):
    vertices = [{"_id": number} for number in (1, 2, 3, 4)]
    edges = [
        {"cost": 9, "_id": 7, "_outV": 1, "_inV": 2},
        {"cost": 8, "_id": 8, "_outV": 3, "_inV": 4},
    ]
    text = json.dumps({"vertices": vertices, "edges": edges})
    assert run("solve t --format json", t=text).pairs == [(1, 2), (3, 4)]


def test_a_small_side_table_does_not_hide_the_network(run):
    links = [{"source": k, "target": k + 1} for k in range(20)]
    text = json.dumps({"scales": [{"name": "age", "min": 1, "max": 9}], "graph": {"edges": links}})
    assert run("solve t", t=text).suggestions[0] == "--key graph.edges"
