"""The short table fits the terminal."""

import polars as pl

from convexmatch.io.output.reports import Report
from convexmatch.io.output.text import as_table


def test_indices_go_first_and_numbers_are_never_cut(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    table = pl.DataFrame({"row": "r" * 50, "column": 10**18, "row_index": 7})
    lines = b"".join(as_table(Report({}, "pairs", [table], 1), short=True)).decode().splitlines()
    assert lines[1:] == ["r" * 16 + f"...  {10**18}", "Too wide to show: row_index"]


def test_an_explanation_is_cut_last(monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    names = [f"microphone {number}" for number in range(5)]
    table = pl.DataFrame({"row": ["r" * 30], "blocked_by": [names], "blockers": 5, "low": 10**9})
    lines = b"".join(as_table(Report({}, "rows", [table], 1), short=True)).decode().splitlines()
    assert lines[1:] == [f"{'r' * 30}  {'; '.join(names)}", "Too wide to show: blockers, low"]
