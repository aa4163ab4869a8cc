"""The names of the user's columns stay text in every output, as cells do."""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import polars as pl
import pytest

import convexmatch as cm


def ranges(title):
    return f"name,low,high,{title}\nalpha,1,1,remark\n"


@pytest.mark.parametrize("title", ["*", "^x$", "^.*$"])
@pytest.mark.parametrize("command", ["solve", "explain", "schedule"])
def test_a_name_is_no_pattern(run, title, command):
    line = f"{command} r --all-columns"
    for form in ("table", "csv", "jsonl"):
        shown = run(f"{line} --format {form}", r=ranges(title)).out
        assert [shown.count(text) for text in (title, "alpha", "remark")] == [1, 1, 1]
    assert json.loads(shown)[title] == "remark"
    assert run(f"{line} -o o.xlsx").code == run(f"{line} -o o.parquet").code == 0
    place = -2 if command == "explain" else -1  # `explain` ends with the cause
    last = list(openpyxl.load_workbook("o.xlsx").active.columns)[place]
    assert [cell.value for cell in last] == [title, "remark"]
    assert list(pl.read_parquet_schema("o.parquet"))[place] == title


@pytest.mark.parametrize("title", ["=1+1", "@SUM(A1)", "+x", "-x"])
@pytest.mark.parametrize(("form", "separator"), [("csv", ","), ("tsv", "\t")])
def test_a_name_is_no_formula(run, title, form, separator):
    header = run(f"solve r --all-columns --format {form}", r=ranges(title)).out.splitlines()[0]
    assert header.endswith(f"row_index{separator}'{title}")


@pytest.mark.parametrize("form", ["", "--format csv", "--format table", "--format json"])
def test_a_name_does_not_control_the_terminal(run, monkeypatch, form):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    shown = run(f"solve r --all-columns {form}", r=ranges("\x1b[31mnote")).out
    assert "\x1b" not in shown
    assert "\\u001b[31mnote" in shown


@pytest.mark.slow
@pytest.mark.parametrize("character", ["\ufffe", "\uffff", "\x01"], ids=ascii)
def test_a_picture_is_valid_xml(run, character):
    text = f"name,site,low (a{character}b),high\na{character}b,c{character}d,1,2\n"
    assert run("solve r --by site --plot p.svg", r=text).code == 0
    assert f"a\\u{ord(character):04x}b" in "".join(ElementTree.parse("p.svg").getroot().itertext())


@pytest.mark.slow
def test_a_label_with_half_a_surrogate_pair_can_be_drawn(run):
    graph = cm.ConvexGraph.from_ranges([1], [2], row_labels=["a\ud800"])
    cm.plot(graph, cm.solve(graph)).figure.savefig("p.svg")
    assert "a\\ud800" in Path("p.svg").read_text()
