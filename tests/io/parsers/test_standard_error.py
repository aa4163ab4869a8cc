"""The library leaves its caller's standard error alone. The command hides libraries' backtraces."""

import os
import subprocess
import sys

import polars as pl
import pytest
from samples import workbook

import convexmatch as cm

RANGES = [["name", "low", "high"], ["a", 1, 5]]


@pytest.mark.parametrize("name", ["r.json", "r.parquet", "r.xlsx", "g.gml"])
def test_reading_redirects_no_descriptor(run, monkeypatch, name):
    pl.DataFrame({"low": [1], "high": [5]}).write_parquet("r.parquet")
    graph = "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]"
    run("--version", r_json='[{"low": 1, "high": 5}]', r_xlsx=workbook(RANGES), g_gml=graph)
    with monkeypatch.context() as patched:
        patched.delattr(os, "dup")
        patched.delattr(os, "dup2")
        assert len(cm.solve(cm.read(name)).matching) == 1


@pytest.mark.slow
def test_the_command_shows_its_warning_about_several_sheets(run):
    run("--version", r_xlsx=workbook(RANGES, RANGES))
    command = [sys.executable, "-m", "convexmatch", "solve", "r.xlsx"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "warning: r.xlsx has several sheets; read 'Sheet1'" in done.stderr


@pytest.mark.slow
def test_the_command_hides_what_a_failing_reader_prints(run):
    run("--version", r_json='[{"low": 1, "high": 5}]')
    script = """
import os, polars
from convexmatch.cli.main import run
def panic(*_, **__):
    os.write(2, b"thread 'main' panicked")
    raise BaseException("out of range")
polars.read_json = panic
run()
"""
    done = subprocess.run([sys.executable, "-c", script, "solve", "r.json"], capture_output=True)
    assert done.returncode == 2
    assert done.stderr.startswith(b"error: r.json is not valid JSON (out of range)")
