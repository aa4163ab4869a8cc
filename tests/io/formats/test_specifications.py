"""What the specifications of graph files and archives allow, and what earlier releases read."""

import bz2
import gzip
import json
import lzma
import re
import struct
import warnings
import zlib
from pathlib import Path

import igraph
import networkx as nx
import pytest

import convexmatch as cm

NODES = '<node id="a"/><node id="b"/><node id="c"/>'
PATH = '<edge source="a" target="b"/><edge source="b" target="c"/>'


def graphml(keys="", edges=PATH, nodes=NODES):
    return f'<graphml>{keys}<graph edgedefault="undirected">{nodes}{edges}</graph></graphml>'


YED = (
    '<node id="g" yfiles.foldertype="group"><graph><node id="a"/><node id="b"/></graph></node>'
    '<node id="c"><data key="d" xmlns:y="y">'
    "<y:Node><y:NodeLabel>C</y:NodeLabel></y:Node></data></node>"
)
WEIGHT = '<key id="w" attr.name="weight" attr.type="int"><default> 7 </default></key>'
FLAG = '<key id="k" for="node" attr.name="seen" attr.type="boolean"/>'
GEXF = (
    '<gexf><graph><attributes class="node"><attribute id="0" title="tags" type="liststring"/>'
    '</attributes><nodes><node id="a"><attvalues><attvalue for="0" value="[x]"/></attvalues></node>'
    '<node id="b"/></nodes><edges>'
    '<edge source="a" target="b" type="directed" weight="2.5"/></edges>'
    "</graph></gexf>"
)
GML = 'graph [ node [ id 1 label "Zoë" a_b NaN ] node [ id 2 label "Zoë" ] # two\n'
GML += "edge [ source 1 target 2 weight 3 graphics [ Line [ ] ] ] ]"
FLOW = "p min 3 2\nn 1 4\na 1 2 0 4 7\na 2 3 1 9 2\n"
STEINER = 'SECTION Comment\nRemark "x\nA 1 b"\nEND\n'
STEINER += "SECTION Graph\nNodes 2\n# one\nEdges 1\n E 1 2 5 # it\nEND\n"
WEIGHTS = {
    "a key without for": ("g.graphml", graphml(WEIGHT), "", 7),
    "padding": (
        "g.graphml",
        graphml(FLAG, nodes='<node id="a"><data key="k"> true </data></node>'),
        "",
        1,
    ),
    "mixed directions": (
        "g.graphml",
        graphml(edges=PATH.replace('"c"', '"c" directed="true"')),
        "",
        1,
    ),
    "a group in yEd": (
        "g.graphml",
        graphml('<key id="d" yfiles.type="nodegraphics"/>', nodes=YED),
        "",
        1,
    ),
    "lists in GEXF": ("g.gexf", GEXF, "", 2.5),
    "accents in GML": ("g.gml", GML, "", 3),
    "digraph6": ("g", "&DI?AO?\n", "", 2),
    "node weights in METIS": ("g.graph", "2 1 0011 2\n4 4 2 6\n4 4 1 6\n", "", 6),
    "several lines in Chaco": ("g.graph", "3 2 111\n1 9 2 5\n2 9 1 5\n2 3 8\n3 9 2 8\n", "", 8),
    "a flow": ("g.dimacs", FLOW, "", 1),
    "its costs": ("g.dimacs", FLOW, "--weight cost", 7),
    "comments in SteinLib": ("g.stp", STEINER, "", 5),
    "an error as a name": ("t", "name,low,high\n#N/A,1,2\nb,4,5\n", "", 2),
    "an open end": ("t", "start date,end date\n20240101,20240105\n20240110,99999999\n", "", 2),
    "two sides": ("t", "# Bipartite, undirected\n1 1\n1 2\n2 2\n3 3\n", "", 2),
    "a day off": ("t", "name,shift\na,09:00-17:00\nb,10:00-16:00\nc,OFF\n", "--skip-blank", 1),
    "ends in brackets": ("t", "name,Size (min),Size (max)\na,1,2\nb,4,5\n", "", 2),
    "scaffolds as names": ("t", "scaffold,start,end\nA,1,3\nB,1,3\n", "--name scaffold", 1),
    "overlaps": ("t", "chr1\t1\t5\tchr1\t2\t3\t1\nchr1\t4\t9\tchr1\t5\t6\t1\n", "", 2),
}


@pytest.mark.parametrize("case", WEIGHTS)
@pytest.mark.slow
def test_best_weight(run, case):
    name, text, flags, weight = WEIGHTS[case]
    Path(name).write_text(text, "utf-8")
    assert run(f"solve {name} {flags} --general --format json").json["weight"] == weight


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("scaffold,start,end\nA,1,3\nB,1,3\n", "", "--name scaffold"),
        (",a,b,c\nAbundance,40,25,12\nx,3,0,0\ny,0,4,0\nz,0,0,2\n", "", "'Abundance'"),
        ("from (NM),to (NM)\n0,2\n", "--points p", "nautical"),
        (
            "row,column,"
            + ",".join(f"f{k}" for k in range(150))
            + "\na,b"
            + ",0" * 150
            + "\nc,d"
            + ",1" * 150,
            "",
            "Others",
        ),
    ],
    ids=len,
)
def test_one_line_of_doubt(run, text, flags, words):
    result = run(f"solve t {flags}", t=text, p="point (km)\n0\n")
    (warning,) = re.findall(r"(?m)^warning.*(?:\n  .*)*", result.err)
    assert words in warning


def test_refusals(run):
    assert run("solve g.graph", g_graph="3 2 1\n2 5\n1 9 3 1\n2 1\n").refused("line 2", "other end")
    assert run("solve g", g=":An\n;o\n").refused("line 2", "incremental")
    assert run("solve g.gml", g_gml="graph [ node [ id 1 ]").refused("brackets")


@pytest.mark.parametrize("form", ["graphml", "gml", "pajek"])
def test_arcs_as_igraph_writes_them(run, form):
    arcs = [(0, 1), (1, 0), (2, 1), (2, 3)]
    igraph.Graph(arcs, directed=True).write(f"g.{form}", form)
    assert run(f"schedule g.{form} --general --format json").json["rounds"] == 3
    assert run(f"schedule g.{form} --general --directed --format json").json["rounds"] == 4


def test_digraph6_keeps_its_arcs(run, stages):
    pairs = run("schedule g --directed --general --format json", g="&DI?AO?\n").pairs
    assert sorted(pairs) == [(0, 2), (0, 4), (3, 1), (3, 4)]
    for budget in (0, 10**6):
        stages(batch_work=budget)
        totals = run("schedule g --directed --general --totals --format json", g="&AW\n&AO\n").json
        assert [line["rounds"] for line in totals["groups"]] == [2, 1]


def test_a_line_of_graph6_may_be_longer_than_a_chunk(run, monkeypatch):
    monkeypatch.setattr("convexmatch.io.parsers.source.CHUNK", 100)
    line = nx.to_graph6_bytes(nx.path_graph(80), header=False)
    assert run("solve g --format json", g=line).json["size"] == 27


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("chunk", [32, 1 << 20])
@pytest.mark.slow
def test_a_later_stream_is_read_or_reported(run, monkeypatch, pack, chunk):
    monkeypatch.setattr("convexmatch.io.parsers.source.CHUNK", chunk)
    first, second = pack(b"low,high\n" + b"1,2\n" * 50), pack(b"5,6\n8,9\n")
    assert "Read 52 ranges" in run("solve t", t=first + bytes(4) + second + b"\n").err
    for damaged in (second[:-5], b"x" + second[1:]):
        assert run("solve t", t=first + damaged).refused("damaged")


def test_bgzip_needs_its_end_marker(run):
    def block(data):
        packer = zlib.compressobj(wbits=-15)
        body = packer.compress(data) + packer.flush()
        head = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(body) + 25)
        return head + body + struct.pack("<II", zlib.crc32(data), len(data))

    assert "end marker" in run("solve t", t=block(b"low,high\n1,2\n")).err
    assert "warning" not in run("solve t", t=block(b"low,high\n1,2\n") + block(b"")).err


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("name,review date,start,end\na,2024-01-08,09:00,10:00\n", ["--day", "review date"]),
        ("# undirected\na x\na y\nb y\nc z\n", ["--kind", "edges"]),
        ("# Bipartite, undirected\n1 2\n2 3\n3 4\n", ["--kind", "graph"]),
        ("scaffold,start,end\nA,1,3\nB,1,3\n", ["--ignore", "scaffold"]),
    ],
)
@pytest.mark.slow
def test_a_certificate_for_an_earlier_reading_names_its_flags(run, text, flags):
    assert run(["solve", "t", *flags, "--certificate", "c"], t=text).code == 0
    assert run("verify t c").code == 1  # this release read the file as `verify` does
    content = json.loads(Path("c").read_text())
    del content["release"]
    result = run("verify t c", c=json.dumps(content))
    assert (result.code, f"for the reading that {flags[0]}" in result.err) == (0, True)
    assert run("verify t c --strict").code == 2
    with pytest.warns(UserWarning) as caught:  # noqa: PT030
        cm.verify(cm.read("t"), "c")
    assert "for the reading that" in str(caught[-1].message)
    assert run("verify t c", c=json.dumps(content | {"weight": 9})).code == 1
    with pytest.raises(cm.CertificateError), warnings.catch_warnings(action="ignore"):
        cm.verify(cm.read("t"), "c")


def test_a_wide_matrix_in_blocks(run, monkeypatch):
    names = [f"n{k}" for k in range(40)]
    rows = [
        ",".join([name, *("01"[abs(k - j) == 1] for j in range(40))])
        for k, name in enumerate(names)
    ]
    monkeypatch.setattr("convexmatch.io.parsers.source.CHUNK", 1000)
    monkeypatch.setattr("convexmatch.io.streaming._SAMPLE", 5)
    Path("m.csv").write_text("\n".join([",".join(["", *names]), *rows]))
    assert len(cm.solve(cm.read("m.csv", kind="graph")).matching) == 13
