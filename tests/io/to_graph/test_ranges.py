"""The commands on ranges, points, groups and BED."""

import gzip
import io
import sys

import numpy as np
import polars as pl
import pytest
from brute import is_induced, optimum

RANGES = "name,low,high\na,0,1\nb,1,3\nc,3,4\n"
PAIRS = [("a", 0), ("b", 2), ("c", 4)]


def test_demo(run):
    result = run("demo --format json")
    assert (result.json["status"], result.json["size"]) == ("certified", 5)
    assert "convexmatch solve radios.csv --points channels.csv" in result.err


def test_results_and_summary_go_to_different_streams(run):
    result = run("solve r.csv", r_csv=RANGES)
    assert result.out == "row,column,low,high,row_index\na,0,0,1,0\nb,2,1,3,1\nc,4,3,4,2\n"
    read, summary = result.err.splitlines()
    assert read == (
        "Read 3 ranges from r.csv: name 'name', 'low' to 'high', ends included. "
        "The first is a, 0 to 1."
    )
    assert summary.startswith("3 pairs, certified optimal")


@pytest.mark.slow
def test_containers(run, monkeypatch):
    parquet = io.BytesIO()
    pl.read_csv(RANGES.encode()).write_parquet(parquet)
    for data in (RANGES.encode(), RANGES.replace(",", "\t").encode(), parquet.getvalue()):
        for stored in (data, gzip.compress(data)):
            assert run("solve r --format json", r=stored).pairs == PAIRS
            monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stored)))
            assert run("solve - --format json").pairs == PAIRS


@pytest.mark.parametrize(
    ("bounds", "flags"),
    [
        ("start,end", ""),
        ("first,last", ""),
        ("min,max", ""),
        ("p,q", "--low p --high q"),
        ("p,q", "--low 2 --high 3"),
        ("p,high", "--low p"),
    ],
)
def test_names_of_the_bounds(run, bounds, flags):
    text = RANGES.replace("low,high", bounds)
    assert run(f"solve r --format json {flags}", r=text).pairs == PAIRS


@pytest.mark.parametrize("unused", [[["a"]], [{"a": 1}], [b"a"]])
def test_an_unused_column_may_hold_anything(run, unused):
    parquet = io.BytesIO()
    pl.DataFrame({"low": [1], "high": [2], "tags": unused}).write_parquet(parquet)
    assert run("solve r --format json", r=parquet.getvalue()).pairs == [(0, 1)]
    assert run("solve r --name tags").refused("names must be text")


def test_half_open_ranges(run):
    text = "low,high\n0,1\n1,2\n2,2\n"
    assert run("solve r --format json --closed left", r=text).pairs == [(0, 0), (1, 1)]


def test_points_with_names_and_weights(run):
    files = {"r": "name,low,high,weight\na,0,2.5,1\nb,2,4,10\n"}
    files["p"] = "name,point,weight\nz,3.5,0\nx,0.5,0.25\ny,2.25,5\n"
    result = run("solve r --points p --format json", **files)
    assert (result.pairs, result.json["weight"]) == ([("b", "y")], 15)
    assert run("solve r --points p --format json --unweighted").pairs == [("a", "x"), ("b", "z")]


def test_bed(run):
    bed = (
        'browser position chr1\ntrack name="x y"\n# note\n'
        "chr1\t0\t1\ta\t5\nchr2\t0\t2\tb\t7\nchr1\t1\t2\tc\t0\n# more\nchr1\t9\t9\tempty\t99\n"
    )
    result = run("solve r.bed --format json", r_bed=bed)
    assert result.pairs == [("a", 0), ("c", 1), ("b", 0)]
    assert [pair["group"] for pair in result.json["pairs"]] == ["chr1", "chr1", "chr2"]
    assert run("solve r.bed --format json --weight score").json["weight"] == 12
    points = "chr2\t1\t5\tlong\nchr1\t2\t9\tpast\nchr3\t0\t1\tother\n"
    result = run("solve r.bed --points p.bed --format json", p_bed=points)
    assert result.pairs == [("b", "long")]
    assert result.err.count("longer than one base") == 1


@pytest.mark.slow
@pytest.mark.parametrize("points", ["none", "shared", "grouped"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.usefixtures("large_paths")
def test_groups_match_brute_force(run, points, weighted):
    rng = np.random.default_rng(0)
    for _ in range(8):
        rows = [(*rng.integers(0, [3, 8, 4]), rng.integers(-2, 20) / 4) for _ in range(9)]
        spots = [tuple(rng.integers(0, [4, 11])) for _ in range(12)]
        if points == "none":
            spots = [(0, x) for x in range(11)]
        edges = {
            (row, (group, k)): weight if weighted else 1
            for row, (group, low, length, weight) in enumerate(rows)
            for k, (site, x) in enumerate(spots)
            if low <= x <= low + length and (points != "grouped" or site == group)
        }
        r = "site,low,high,weight\n" + "".join(f"{g},{a},{a + n},{w}\n" for g, a, n, w in rows)
        p = ("site" if points == "grouped" else "other") + ",point\n"
        p += "".join(f"{site},{x}\n" for site, x in spots)
        flags = "--by site" + " --points p" * (points != "none") + " --unweighted" * (not weighted)
        answer = run(f"solve r {flags} --format json --certificate c", r=r, p=p).json
        pairs = [
            (pair["row_index"], (int(pair["group"]), pair.get("column_index", pair["column"])))
            for pair in answer["pairs"]
        ]
        assert is_induced(edges, pairs)
        assert answer["weight"] == sum(map(edges.get, pairs)) == optimum(edges)
        assert run(f"verify r c {flags}").code == 0


@pytest.mark.slow
def test_groups_too_wide_to_lie_side_by_side(run):
    top = 4 * 10**18
    text = "g,low,high\n" + "".join(f"{g},{-top},5\n{g},0,{top}\n" for g in "abc")
    result = run("solve r --by g --format json --certificate c", r=text)
    assert [column for _, column in result.pairs] == [-top, 6] * 3
    assert run("verify r c --by g").code == 0


def test_a_heavy_group_does_not_swamp_a_light_one(run):
    text = "g,low,high,weight\na,0,0,1e30\nb,0,0,0.5\nb,0,0,0.75\n"
    assert run("solve r --by g --format json", r=text).pairs == [(0, 0), (2, 0)]


def test_cover_as_pieces_and_as_edges(run):
    pieces = run("cover r --format json", r=RANGES).json["pieces"]
    edges = run("cover r --format json --edges").json["edges"]
    spelled = {(p["chain"], p["row"], c) for p in pieces for c in range(p["first"], p["last"] + 1)}
    assert spelled == {(edge["chain"], edge["row"], edge["column"]) for edge in edges}
    assert len({edge[1:] for edge in spelled}) == 7
    assert {edge[0] for edge in spelled} == {0, 1, 2}


@pytest.mark.slow
@pytest.mark.parametrize("text", ["", "\n", "name,low,high\n", "# nothing\n"])
@pytest.mark.parametrize("name", ["r", "r.bed"])
def test_empty_graphs_are_valid(run, text, name):
    assert run(f"solve {name} --format json --certificate c", **{name: text}).pairs == []
    assert run(f"verify {name} c").code == 0
    assert run(f"cover {name}").out.startswith("chain,multiplicity,row,")


def test_ranges_that_miss_every_point_say_why(run):
    result = run("solve r --points p", r="low,high\n88,108\n", p="point\n91500000\n")
    assert result.code == 0
    assert "ranges span 88 to 108, and the points span 91500000 to 91500000" in result.err
    result = run("solve r.bed --points p.bed", r_bed="chr1\t0\t5\n", p_bed="1\t2\t3\n")
    assert "share no group, such as 'chr1' or '1'" in result.err


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("low,high\n0,1\n5,3\n", "", ["r, line 3", "swap"]),
        ("low,high\n0,1.5\n", "", ["line 2", "--points"]),
        ("low,high\n0,NaN\n", "", ["line 2", "'high'", "'NaN'"]),
        ("low,high\n0,\n", "", ["line 2", "'high'", "empty"]),
        ("low,high,weight\n0,0,9000000000000000000\n2,2,9000000000000000000\n", "", ["int64"]),
        ("low,top\n0,1\n", "", ["'low', 'top'", "--kind ranges"]),
        ("low,high\n0,1\n", "--by site", ["no column 'site' for --by"]),
        ("g,low,high\na,0,1\n,0,1\n", "--by g", ["line 3", "no group"]),
        ("low,high\n0,1\n", "--points absent", ["cannot read absent"]),
    ],
)
def test_bad_input(run, text, flags, words):
    assert run(f"solve r {flags}", r=text).refused(*words)
