"""Types of other libraries that lose their meaning on the way through NumPy."""

import datetime as dt
import json
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import convexmatch as cm

INDIA = dt.timezone(dt.timedelta(hours=5, minutes=30))
ZONED = {
    "polars": lambda times: pl.Series([own.astimezone(dt.UTC) for own in times]),
    "pandas": pd.Series,
    "index": pd.DatetimeIndex,
    "list": list,
}
LOW, HIGH, POINT = ([dt.datetime(2024, 1, 1, hour, tzinfo=INDIA)] for hour in (9, 11, 10))


@pytest.mark.parametrize("bounds", ZONED.values(), ids=ZONED)
@pytest.mark.parametrize("points", ZONED.values(), ids=ZONED)
def test_zoned_times_meet_zoned_times_only(bounds, points):
    naive = [dt.datetime(2024, 1, 1, 4, 30)]
    low, high = bounds(LOW), bounds(HIGH)
    frame = (pl if isinstance(low, pl.Series) else pd).DataFrame({"low": low, "high": high})
    assert len(cm.solve(cm.ConvexGraph.from_ranges(low, high, points=points(POINT))).matching) == 1
    assert len(cm.solve_frame(frame, points=points(POINT))) == 1
    with pytest.raises(cm.InputError, match="time zone"):
        cm.ConvexGraph.from_ranges(low, high, points=naive)
    with pytest.raises(cm.InputError, match="time zone"):
        cm.ConvexGraph.from_ranges(naive, naive, points=points(POINT))
    with pytest.raises(cm.InputError, match="time zone"):
        cm.solve_frame(frame, points=naive)


DAYS = pl.Series([dt.datetime(2024, 1, 1), dt.datetime(2024, 1, 2)])
SPANS = pl.Series([dt.timedelta(hours=1), dt.timedelta(hours=2)])


@pytest.mark.parametrize("by", [["key"], ["key", "site"]])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (DAYS, DAYS.dt.cast_time_unit("ns")),
        (DAYS, DAYS.dt.date()),
        (SPANS, SPANS),
        (SPANS, SPANS.dt.cast_time_unit("ns")),
        (
            DAYS.dt.replace_time_zone("UTC"),
            DAYS.dt.replace_time_zone("UTC").dt.convert_time_zone("Asia/Tokyo"),
        ),
    ],
)
def test_keys_that_are_times_match_in_any_unit(ours, theirs, by):
    ranges = pl.DataFrame({"key": ours, "site": "a", "low": 0, "high": 9})
    points = pl.DataFrame({"key": theirs, "site": "a", "point": [3, 4]}).select(*by, "point")
    assert cm.solve_frame(ranges, by=by, points=points)["column"].to_list() == [3, 4]


def test_durations_as_groups_are_written(run):
    pl.DataFrame({"key": SPANS, "name": SPANS, "low": 0, "high": 9}).write_parquet("a.parquet")
    assert run("solve a.parquet --by key").out.count("\n") == 3


def test_dask_keeps_categories_that_it_does_not_know(tmp_path):
    table = pd.DataFrame({"site": [*"abab"], "name": [*"wxyz"], "low": [0, 0, 5, 5]})
    table = table.astype({"site": "category", "name": "category"}).assign(high=table.low + 1)
    dd.from_pandas(table, 2).to_parquet(tmp_path)
    result = cm.solve_frame(dd.read_parquet(tmp_path), by="site").compute()
    assert sorted(result.site.astype(str) + result.row.astype(str)) == ["aw", "ay", "bx", "bz"]


@pytest.mark.parametrize(
    "matrix",
    [
        sparse.bsr_array(np.eye(4), blocksize=(2, 2)),
        sparse.kron(np.eye(2), np.eye(2), format="bsr"),
        sparse.dia_array(([[1, 1, 1, 1], [0, 0, 0, 0]], [0, 1]), shape=(4, 4)),
    ],
)
def test_padding_is_no_edge(matrix):
    assert len(cm.max_induced_matching(matrix)) == 4


def test_very_wide_integers():
    table = pd.DataFrame({"low": [0, 5], "high": [1, 6], "id2": [2**100, 2**200]})
    assert len(cm.solve_frame(table)) == 2
    with pytest.raises(cm.InputError, match="row 0"):
        cm.solve_frame(table, high="id2")
    wide = pl.Series([0, 5], dtype=pl.Int128)
    graph = cm.ConvexGraph.from_ranges(wide, wide, points=wide, row_labels=wide)
    assert cm.solve(graph).matching.pairs == [(0, 0), (5, 1)]
    assert cm.solve(cm.BipartiteGraph.from_edges(wide, wide)).matching.pairs == [(0, 0), (5, 5)]
    assert len(cm.solve_frame(table, points=wide)) == 2
    with pytest.raises(cm.InputError, match="past int64"):
        cm.ConvexGraph([0], pl.Series([2**100], dtype=pl.Int128))


def test_a_claimed_weight_is_compared_exactly_with_integers(run):
    ranges = "low,high,weight\n" + "".join(f"{k},{k},{2 * 10**15 + k % 2}\n" for k in range(4))
    assert run("solve a.csv --certificate c.json", a_csv=ranges).code == 0
    saved = json.loads(Path("c.json").read_text())
    forged = json.dumps(saved | {"weight": 8000000000000008.0})
    run("verify a.csv c.json", c_json=forged).refused("weight 8000000000000002.", code=1)
    result = run("verify a.csv c.json", c_json=json.dumps(saved | {"weight": 8000000000000002.0}))
    assert "weight 8000000000000002)" in result.err
