"""A graph from `read` stays what it was, whatever happens to its source afterwards."""

import os
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import convexmatch as cm

EDGES = "source,target,fid\na,b,5\nb,c,1\n"
OTHER = "source,target,fid\nx,y,7\ny,z,20\n"


@pytest.fixture(autouse=True)
def edges(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("e.csv").write_text(EDGES)


def best(graph):
    return cm.solve(graph, weight="fid", general=True).matching.pairs


@pytest.mark.parametrize(
    "change",
    [lambda: Path("e.csv").write_text(OTHER), lambda: os.remove("e.csv"), lambda: os.chdir("..")],
    ids=["overwritten", "removed", "other folder"],
)
def test_a_small_file_is_kept(change):
    graph = cm.read("e.csv", kind="graph")
    change()
    assert best(graph) == best(pickle.loads(pickle.dumps(graph))) == [("a", "b")]


def test_the_files_beside_the_input_are_kept_too():
    Path("ban.csv").write_text("row,column\na,b\n")
    graph = cm.read("e.csv", kind="graph", ban="ban.csv")
    Path("ban.csv").write_text("row,column\nb,c\n")
    assert best(graph) == [("b", "c")]


def test_a_large_file_is_found_again_and_refused_if_it_has_changed(monkeypatch):
    monkeypatch.setattr("convexmatch.io.parsers.source.CHUNK", 24)
    graph, path = cm.read("e.csv", kind="graph"), Path("e.csv").absolute()
    os.chdir("..")
    assert best(graph) == [("a", "b")]
    path.write_text(OTHER)
    with pytest.raises(cm.InputError, match=r"e\.csv must be read a second time.*has changed"):
        best(graph)


def test_a_pandas_table_and_an_array_of_points_are_copied():
    table, points = pd.DataFrame({"low": [0, 0], "high": [2, 2], "fid": [5, 1]}), np.array([1])
    graph = cm.read(table, points=points)
    table.loc[1, "fid"], points[0] = 9, 7
    assert best(graph) == [(0, 1)]
