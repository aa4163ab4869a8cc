"""Type checkers accept a user's script, and find the mistakes in it."""

import dataclasses
import os
import re
import subprocess
import sys

import pytest

from convexmatch.io.options import Options, ReadOptions

SCRIPT = """\
import datetime
from pathlib import Path
from typing import assert_type

import numpy as np
import polars as pl
from scipy.sparse import csr_array

import convexmatch as cm

frame = pl.DataFrame({"low": [0], "high": [1]})
graph = cm.read(Path("a.csv"), points=[1, 2], by=["site", 2], guard=datetime.timedelta(1))
solution = cm.solve(cm.restrict(graph, ban=[("a", None)]), general=True, time_limit=2)
assert_type(solution, cm.Solution)
assert_type(solution.matching.weight, int | float)
assert_type(cm.solve_frame(frame, period="24:00"), pl.DataFrame)
cm.verify(cm.read(frame, kind="ranges"), solution)
cm.schedule(np.eye(3), each="row")
cm.explain(csr_array(np.eye(3)))[0].blocked_by
cm.convex_order([[1, 0], [1, 1]])
edges: cm.GraphLike = [(0, 1), (1, 2)]
assert_type(cm.solve(edges).to_frame(), pl.DataFrame)
cm.plot(graph, solution).figure.savefig("a.png")

cm.read("a.csv", skip_blanks=True)  # wrong
cm.read("a.csv", kind="edge")  # wrong
cm.read(7)  # wrong
cm.solve("a.csv")  # wrong
cm.solve(frame)  # wrong
cm.solve(graph, time_limit="10")  # wrong
cm.schedule(graph, each="rows")  # wrong
cm.solve_frame([1, 2])  # wrong
solution.matching.wieght  # wrong
cm.slove(graph)  # wrong
"""
ARGUMENTS = {"mypy": ["--cache-dir", os.devnull], "pyright": ["--pythonpath", sys.executable]}


@pytest.mark.slow
@pytest.mark.parametrize("checker", ARGUMENTS)
def test_a_users_script(checker, tmp_path):
    pytest.importorskip(checker)
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, "-m", checker, *ARGUMENTS[checker], "script.py"],
        cwd=tmp_path,
        env=os.environ | {"PYRIGHT_PYTHON_IGNORE_WARNINGS": "1"},  # no look for a newer release
        capture_output=True,
        text=True,
    )
    found = {int(line) for line in re.findall(r"script\.py:(\d+).* error", done.stdout)}
    wrong = {number for number, line in enumerate(SCRIPT.split("\n"), 1) if "# wrong" in line}
    assert found == wrong, done.stdout + done.stderr


def test_every_flag_is_typed():
    flags = {field.name for field in dataclasses.fields(Options) if field.metadata}
    assert flags == {"points", *ReadOptions.__annotations__}
