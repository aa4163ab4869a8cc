"""Ordinary graphs, the formats that hold them, and matrices as people write them."""

import re
import sys

import networkx as nx
import pytest

PATH = "".join(f"{k} {k + 1}\n" for k in range(7))
MARKET = "%%MatrixMarket matrix "
GRAPHML = """<graphml xmlns{}="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight" attr.type="double"><default>10</default></key>
<graph edgedefault="undirected"><node id="a"/><node id="b"/><node id="c"/>
<edge source="a" target="b"/><edge source="b" target="c"><data key="w">2</data></edge>
</graph></graphml>"""
GEXF = """<g:gexf xmlns:g="http://www.gexf.net/1.2draft" version="1.2"><g:graph>
<g:attributes class="edge"><g:attribute id="0" title="rate" type="double"><g:default>10</g:default>
</g:attribute></g:attributes><g:nodes><g:node id="a"/><g:node id="b"/></g:nodes>
<g:edges><g:edge id="0" source="a" target="b"/></g:edges></g:graph></g:gexf>"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "flags", "weight"),
    [
        (PATH, "--kind graph", 3),
        (PATH + "1 0\n", "--kind graph", 3),
        (
            "Source,Target,Type,Weight\na,b,Undirected,1\nb,c,Undirected,1\nc,d,Undirected,1\n",
            "",
            1,
        ),
        ("0 1 {}\n2 1 {'weight': 3}\n2 3 {}\n", "", 3),
        ("a b {'k': 'x, y', 'cost': np.float64(2.5)}\nc d {}\n", "--weight cost", 3.5),
        ("% sym unweighted\n1 2\n2 3\n3 4\n", "", 1),
        ("% bip positive\n1 1 1\t1246573330\n1 2 1\t1246573331\n2 1 1\t12\n2 2 1\t13\n", "", 1),
        ("# Undirected graph: g\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t4\n", "", 1),
        ("# FromNodeId\tToNodeId\n1\t10\n2\t11\n3\t12\n4\t13\n", "", 4),
        ("c demo\np edge 4 3\ne 1 2\ne 2 3\ne 3 4\n", "", 1),
        ("p sp 2 2\na 1 2 7\na 2 1 7\n", "", 7),
        ("p tw 5 2\n1 2\n4 5\n", "", 2),
        ('*Vertices 4 2\n1 "a"\n2 "a"\n3 "x y"\n4 "z"\n*Edges\n1 3\n2 4\n', "", 2),
        ("*Vertices 4\n*Arcs\n*Edges\n1 2 2.5\n2 3\n3 4\n", "", 2.5),
        (",a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n", "--kind graph", 1),
        (MARKET + "coordinate pattern symmetric\n4 4 3\n2 1\n3 2\n4 3\n", "--kind graph", 1),
        ("row,column\nb,y\n% fat,x\n", "", 2),
        ("p\tedge\t5\t2\ne\t1\t2\ne\t4\t5\n", "", 2),
        ("p ocr 2 2 2\n1 3\n2 4\n", "", 2),
        ("p ocr 2 2 2 1\n1\n3\n2\n4\n1 3\n2 4\n", "", 2),
        (
            "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 4\nE 2 3 6\nEND\n\nSECTION Terminals\nT 1\n",
            "",
            6,
        ),
        ("0 1 {'meta': {'weight': 50}, 'weight': 2}\n1 2 {'weight': 3}\n", "", 3),
        ("""0 1 {"note": "'weight': 9"}\n2 3 {"weight": 2, 'at': date(1, 2)}\n""", "", 3),
        ("0 1 {'on': True}\n1 2 {'on': False}\n2 3 {'on': True}\n", "--where on=1", 2),
        ('*Network "x"\n*Description "y"\n*Vertices 5\n*Edgeslist\n2 1 3\n4 3 5\n', "", 2),
        ("*Vertices 3 1\n*Matrix\n0.000 2.5\n*Partition p\n*Vertices 3\n1\n1\n2\n", "", 2.5),
        ("*Vertices 2\n*Matrix\n0.000 3.000\n3.000 0.000\n", "", 3),
        ('*Vertices 4\n*Arcslist :1 "a"\n1 2\n*Edges :2\n3 4 2 c Red\n', "", 3),
        ("graph [ node [ id 0 ] node [ id 1 ] edge [ source 1 target 0 weight 7e-05 ] ]", "", 7e-5),
        (GRAPHML.format(""), "", 10),
        (re.sub("<(/?)", r"<\1g:", GRAPHML).format(":g").replace('"edge"', '"all"'), "", 10),
        (GEXF, "--weight rate", 10),
        (MARKET + "coordinate unsigned-integer general\n2 2 2\n1 1 4\n2 2 5\n", "", 9),
    ],
)
def test_graphs(run, text, flags, weight):
    assert run(f"solve g --format json --certificate c {flags}", g=text).json["weight"] == weight
    assert run(f"verify g c {flags}").code == 0


@pytest.mark.parametrize("suffix", ["graphml", "gexf", "gml", "net", "g6", "s6"])
def test_what_networkx_writes(run, suffix):
    graph = nx.relabel_nodes(nx.path_graph(8), "abcdefgh".__getitem__)
    graph["b"]["c"]["weight"] = 5
    write = {"net": "pajek", "g6": "graph6", "s6": "sparse6"}.get(suffix, suffix)
    getattr(nx, f"write_{write}")(graph, "g")
    result = run("solve g --format json")
    if suffix in ("g6", "s6"):
        assert result.json["size"] == 3
    else:
        assert (result.json["weight"], {*result.pairs[0]}) == (6, {"b", "c"})


def test_the_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    assert run("solve g.gml", g_gml="graph [ ]").refused("convexmatch[graphs]")


@pytest.mark.parametrize(
    ("text", "flags", "warned"),
    [
        ("a b\nb c\n", "--no-header", True),
        ("source,target\na,b\nb,c\n", "", True),
        ("gene1,gene2\na,b\nb,c\n", "--header", True),
        ("% asym\n1 2\n2 3\n", "", True),
        (MARKET + "coordinate pattern symmetric\n2 2 1\n2 1\n", "", True),
        (",a,b\na,0,1\nb,1,0\n", "", True),
        ("source,target\na,b\nb,c\n", "--kind edges", False),
        ("row,column\n1,1\n", "", False),
        ("% bip\n1 1\n", "", False),
        ("source,target\na,x\n", "", False),
    ],
)
def test_shared_names_are_warned_of(run, text, flags, warned):
    result = run(f"solve g {flags}", g=text)
    assert (result.code, "--kind graph" in result.err) == (0, warned)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "flags", "weight", "said"),
    [
        ("%MatrixMarket matrix coordinate integer general\n3 3 2\n1 1 5\n2 2 7\n", "", 12, ""),
        (
            MARKET.lower() + "coordinate real general\n2 2 2\n% x\n1 1 +5.0e+00\n2 2 7D0\n",
            "",
            12,
            "",
        ),
        (MARKET + "coordinate real symmetric\n2 2 2\n1 2 3\n2 1 3\n", "", 6, ""),
        ('"x" "y"\n"a" 1 1\n"b" 1 0\n"c" 0 1\n', "", 2, ""),
        ("x\ty\tz\na\t1\t1\t0\nb\t1\t0\t0\nc\t0\t1\t1\n", "", 2, ""),
        ('"","x","y","z"\n"a",0,NA,1\n"b",1,0,0\n', "", 2, "'NA', first in line 2"),
        ("site,p,q,r,s\na,5,0,0,1\nb,0,2,0,0\nc,3,0,0,0\n", "", 7, "row names in 'site'"),
        ("site,p,q,r,Total\na,5,0,0,5\nb,0,2,0,2\nTotal,5,2,0,7\n", "", 7, "column of totals"),
        ("name,2022,2023,2024\na,5,0,0\nb,0,2,0\n", "", 7, "columns '2022' to '2024'"),
        ("site,2022,2023,2024\na,5,0,0\nb,0,2,0\n", "--kind matrix", 7, "as a header"),
        ("p,q,r,site\n5,0,0,a\n0,2,0,b\n", "", 7, "row names in 'site'"),
        ("door,Open,Close\na,1,0\nb,0,1\n", "", 2, "matrix"),
        ("p,q,r\n5,0,0\n0,2,0\n0,0,3\n", "--kind matrix", 10, "no row names"),
        ("who,Mon,Tue\na,x,\nb,,x\n", "--kind matrix", 2, ""),
        ("name,Mon,Tue,Wed\na,✓,,\nb,✗,✓,✔\n", "", 2, ""),
    ],
)
def test_matrices(run, text, flags, weight, said):
    result = run(f"solve g --format json {flags}", g=text)
    assert (result.json["weight"], said in result.err) == (weight, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MARKET + "array real symmetric\n3 3\n1\n0\n", ["6 values"]),
        ("p edge 4 3\ne 1 2\n", ["announces 3 edges"]),
        ("p edge 2 1\ne 1 9\n", ["line 2", "not a node"]),
        ("*Vertices 2\n*Events\n1 2\n", ["*events"]),
        ("*Vertices 3\n*Matrix\n0 1\n", ["2 entries"]),
        ("p hs 3 1\n1 2 3\n", ["not a graph"]),
        ("a b {'weight': }\n", ["line 1", "no valid dict"]),
        ("*Vertices 2\n*Edges\n1 3\n", ["'3'"]),
        (">>graph6<<A_\nA__\n", ["line 2", "graph6"]),
        ("<graphml><graph>", ["as GraphML"]),
        ("a b {}\nc d e {}\n", ["line 2"]),
        ("a b {'weight': 1}\nb a {'weight': 2}\n", ["line 2", "repeated"]),
    ],
)
def test_refusals(run, text, words):
    assert run("solve g", g=text).refused(*words)


@pytest.mark.parametrize(
    ("text", "flags", "weight"),
    [
        ("5 4\n2\n1 3\n2 4\n3 5\n4\n", "", 2),
        ("% a comment\n4 2 1\n2 5\n1 5 4 7\n\n2 7\n", "", 7),
        ("2 1 011 2\n8 8 2 3\n9 9 1 3\n", "", 3),
        ("1 2\n2 3\n3 4\n4 5\n", "--kind graph", 2),  # a plain list of edges
    ],
)
def test_metis(run, text, flags, weight):
    assert run(f"solve g.graph --format json {flags}", g_graph=text).json["weight"] == weight


def test_metis_lists_each_edge_twice(run):
    assert run("solve g.metis", g_metis="3 1\n2\n3\n\n").refused("line 2", "in turn")
    assert run("solve g.metis", g_metis="2 2\n2\n1\n").refused("announces 2 edges")


@pytest.mark.parametrize(
    "text",
    [
        "1 1\n2 3\n",
        ",1,2,3\n1,1,0,0\n2,0,0,1\n3,0,1,0\n",
        "*Vertices 3\n*Edges\n1 1 9\n2 3 1\n",
        MARKET + "coordinate pattern general\n3 3 2\n1 1\n2 3\n",
    ],
)
def test_a_loop_is_left_out(run, text):
    result = run("solve g --kind graph --format json", g=text)
    assert [pair["row_index"] for pair in result.json["pairs"]] == [1]
    assert "left out 1 loop" in result.err
