"""Nothing that the user gives is dropped or overruled in silence, and no finished work is lost."""

import gzip
import json
import signal
from pathlib import Path

import polars as pl
import pytest

import convexmatch as cm
from convexmatch.io.formats import graph6

RADIOS = {"r": "name,low,high\na,400,412\nb,410,424\n", "p": "name,point\nA,405\nB,411\nC,418\n"}


def pairs(*lines):
    return "\n".join(["row,column", *lines]) + "\n"


def test_every_file_of_bans_counts(run):
    files = RADIOS | {"one": pairs("a,"), "two": pairs("b,B")}
    assert run("solve r --points p --ban one --ban two --format json", **files).pairs == [
        ("b", "C")
    ]
    assert list(cm.solve(cm.read("r", points="p", ban=["one", Path("two")]))) == [("b", "C")]
    assert run("solve r --points p --ban one --ban two -o one").refused("also an input")


def test_pins_from_two_files_that_conflict_are_each_named_with_their_file(run):
    files = RADIOS | {"one": pairs("a,B"), "none": pairs(), "two": pairs("b,C")}
    result = run("solve r --points p --pin one --pin none --pin two", **files)
    assert result.refused("(one, line 2)", "(two, line 2)", "interfere")


def test_every_file_of_near_pairs_counts(run):
    files = {"e": "a b\nc d\ne f\ng h\n", "one": pairs("a,c"), "two": pairs("e,g")}
    line = "solve e --kind graph --general --near one --near two --format json"
    assert run(line, **files).json["size"] == 2


@pytest.mark.parametrize(
    ("flags", "lost"),
    [
        ("--guard 1 --guard=2", ["--guard"]),
        ("-o x --output y --closed left --closed both", ["--output", "--closed"]),
        ("--header --no-header --header", ["--header"]),
        ("--guard 1 --guard 1 --strict --strict --ignore 1 --ignore name", []),
    ],
)
def test_a_repeated_flag_warns_if_it_loses_a_value(run, flags, lost):
    result = run(f"solve r {flags}", **RADIOS)
    assert result.code == 0
    assert [line.split()[1] for line in result.err.splitlines() if "more than once" in line] == lost


@pytest.mark.parametrize(
    ("point", "code"), [("418", 2), ("406", 2), ("405.0", 0), ("405", 0), ("0.405 GHz", 0), ("", 0)]
)
def test_a_plan_must_put_a_point_where_the_input_does(run, point, code):
    files = RADIOS | {"p": RADIOS["p"].replace("point", "point (MHz)")}
    plan = f"row,column,point,row_index,column_index\na,A,{point},0,0\nb,C,418,1,2\n"
    result = run("verify r plan --points p", plan=plan, **files)
    assert result.code == code
    assert (f"line 2) has {point} under point, but p has 405" in result.err) == bool(code)


def test_a_point_that_a_spreadsheet_has_rounded_still_agrees(run):
    files = {"r": "name,low,high\na,0,1\n", "p": "name,point\nA,0.123456789012345\n"}
    assert (
        run("verify r plan --points p", plan="row,column,point\na,A,0.123456789\n", **files).code
        == 0
    )
    assert run("verify r plan --points p", plan="row,column,point\na,A,0.1235\n").code == 2


def test_a_pin_whose_point_has_moved_is_a_doubt(run):
    files = RADIOS | {"pin": "row,column,point\na,A,404\n"}
    assert "has 404 under point" in run("solve r --points p --pin pin", **files).err
    assert run("solve r --points p --pin pin --strict").code == 2


def test_a_plan_with_other_ends_gets_a_warning(run):
    result = run("verify r plan --points p", plan="row,column,low,high\na,A,400,406\n", **RADIOS)
    assert (result.code, "has 406 under high, but r has 412" in result.err) == (0, True)


@pytest.mark.parametrize("command", ["solve", "schedule"])
def test_an_empty_input_gives_empty_bed(run, command):
    result = run(f"{command} empty --points v.bed --format bed", empty="", v_bed="chr1\t2\t3\tv\n")
    assert (result.code, result.out) == (0, "")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g_gml", "graph [ node [ id 0 label [ " + "a [ " * 1000 + "] " * 1003),
        ("g_graphml", "<graphml><graph>" + "<node>" * 200 + "</node>" * 200 + "</graph></graphml>"),
        ("g_gexf", "<gexf><graph>" + "<nodes>" * 200 + "</nodes>" * 200 + "</graph></gexf>"),
    ],
    ids=lambda value: value[:9],
)
def test_markup_has_a_limit_on_nesting(run, name, text):
    assert run(f"solve {name.replace('_', '.')}", **{name: text}).refused("limit of 100 levels")


@pytest.mark.parametrize("output", ["o.csv", "o.json.gz", "o.parquet"])
def test_ctrl_c_on_a_stream_keeps_the_finished_lines(run, monkeypatch, output):
    read_block = graph6._graphs

    def interrupted_at_the_tenth_graph(data, name, options, graphs_before, lines_before):
        if graphs_before >= 9:
            signal.raise_signal(signal.SIGINT)
        return read_block(data, name, options, graphs_before, lines_before)

    monkeypatch.setattr(graph6, "BLOCK", 8)
    monkeypatch.setattr(graph6, "_graphs", interrupted_at_the_tenth_graph)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = run(f"solve f.g6 --general --totals -o {output}", f_g6="DhC\n" * 50)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (result.code, "holds its first 9 graphs" in result.err) == (130, True)
    if output == "o.json.gz":
        lines = pl.DataFrame(json.loads(gzip.decompress(Path(output).read_bytes()))["groups"])
    else:
        lines = (pl.read_csv if output == "o.csv" else pl.read_parquet)(output)
    assert lines.select("group", "size").rows() == [(group, 2) for group in range(9)]
