"""Reading from Python."""

import datetime
import logging

import numpy as np
import pandas as pd
import polars as pl
import pytest

import convexmatch as cm

RADIOS = {"name": ["a", "b", "c"], "low": [0, 1, 3], "high": [1, 3, 4]}


@pytest.mark.parametrize("kind", ["path", "text", pl.DataFrame, pd.DataFrame])
@pytest.mark.slow
def test_every_function_takes_the_graph(kind, tmp_path, caplog):
    pl.DataFrame(RADIOS).write_csv(path := tmp_path / "r.csv")
    source = {"path": path, "text": str(path)}.get(kind) or kind(RADIOS)
    with caplog.at_level(logging.INFO, "convexmatch"):
        graph = cm.read(source, points=[4, 0, 2])
    assert caplog.messages[0].startswith("Read 3 ranges")
    solution = cm.solve(graph)
    assert (type(graph), solution.matching.pairs) == (
        cm.ConvexGraph,
        [("a", 0), ("b", 2), ("c", 4)],
    )
    assert solution.matching.columns.tolist() == [1, 2, 0]
    cm.verify(graph, solution.matching.pairs, solution.cover)
    assert len(cm.schedule(graph)) == 1
    assert cm.plot(graph, solution).get_title("left") == "3 pairs"


def test_indices_count_the_rows_that_were_skipped():
    frame = pl.DataFrame({"low": [None, 0, 5], "high": [None, 1, 6]})
    with pytest.warns(UserWarning, match="left out 1 row") as caught:
        graph = cm.read(frame, points=pl.DataFrame({"x": [None, 6, 0]}), skip_blank=True)
    matching = cm.solve(graph).matching
    assert (matching.pairs, [*matching.rows], [*matching.columns]) == (
        [(1, 0), (2, 6)],
        [1, 2],
        [2, 1],
    )
    cm.verify(graph, matching.pairs)
    assert caught[0].filename == __file__


def test_groups_keep_their_dates():
    day = datetime.date(2024, 1, 5)
    graph = cm.read(pl.DataFrame({"g": ["x", "y"], "start": [day] * 2, "end": [day] * 2}), by="g")
    assert cm.solve(graph).matching.pairs == [(0, np.datetime64(day)), (1, np.datetime64(day))]
    cm.verify(graph, [(1, day)])


def test_an_ordinary_graph():
    graph = cm.read(pd.DataFrame({"source": [*"abcd"], "target": [*"bcde"]}), kind="graph")
    assert {frozenset(pair) for pair in cm.solve(graph).matching.pairs} == {
        frozenset("ab"),
        frozenset("de"),
    }
    cm.verify(graph, [("b", "a"), ("d", "e")])


@pytest.mark.parametrize(
    "period", ["24:00", "1d", datetime.timedelta(days=1), np.timedelta64(24, "h")]
)
def test_a_period_in_a_frame(period):
    times = [datetime.time(hour) for hour in (22, 6, 7, 14)]
    frame = pl.DataFrame({"start": times[::2], "end": times[1::2]})
    assert cm.solve_frame(frame, period=period).height == 2
    assert cm.solve_frame(pd.DataFrame({"low": [350], "high": [5]}), period=360).low.tolist() == [
        350
    ]


def test_a_frame_without_by_is_one_group():
    frame = pl.DataFrame({"chrom": ["1", "2"], "start": [0, 0], "end": [5, 5]})
    with pytest.warns(UserWarning, match="see by="):
        assert cm.solve_frame(frame).height == 1
    assert len(cm.solve(cm.read(frame)).matching) == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cm.read(pl.DataFrame({"p": [1], "q": [2]})), "kind='ranges'.*\\n  kind='edges'"),
        (lambda: cm.read(pl.DataFrame(RADIOS), low="--x"), "no column '--x' for low="),
        (lambda: cm.read(pl.DataFrame(RADIOS), kind="graf"), "kind is 'graf'"),
        (lambda: cm.read(pl.DataFrame(RADIOS), skip=True), "no option 'skip'"),
        (lambda: cm.read(5), "is a int"),
        (lambda: cm.solve_frame(pl.DataFrame({"low": [5], "high": [1]})), "give period="),
        (lambda: cm.ConvexGraph.from_ranges([0.5], [1]), "with points="),
    ],
)
def test_errors_name_arguments(call, message):
    with pytest.raises(cm.InputError, match=message):
        call()
