"""A result has the same values from Dask, from an empty table, and with zones."""

import decimal

import dask.dataframe as dd
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import convexmatch as cm

CENTS = pd.ArrowDtype(pa.decimal128(5, 2))
MINUTES = pd.to_timedelta([1320, 60, 0, 30, 120, 50], "min")
NOON = pd.to_datetime(["2024-10-27 12:00"] * 3)
CASES = {
    "halves": ({"centre": [2412, 2437, 2462], "bandwidth": 5}, {"points": [2412, 2437, 2462]}),
    "decimals": (
        {"low": [0, 5, 1], "high": [2, 8, 3]}
        | {"weight": pd.array([*map(decimal.Decimal, ["1.5", "2", "3"])], CENTS)},
        {},
    ),
    "period": ({"low": MINUTES[:3], "high": MINUTES[3:]}, {"period": "24:00"}),
    "durations": ({"start": NOON, "duration": MINUTES[3:]}, {}),
    "zones": ({"start": NOON.tz_localize("Europe/Paris"), "duration": MINUTES[3:]}, {}),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_dask_and_an_empty_table(case):
    columns, options = CASES[case]
    frame = pd.DataFrame({"site": [*"aab"]} | columns)
    local = cm.solve_frame(frame, by="site", **options)
    lazy = cm.solve_frame(dd.from_pandas(frame, npartitions=2), by="site", **options).compute()
    assert lazy.sort_values("row_index").to_dict("list") == local.sort_values("row_index").to_dict(
        "list"
    )
    assert list(cm.solve_frame(frame[:0], by="site", **options)) == list(local)


@pytest.mark.parametrize("library", [pd.DataFrame, pl.from_pandas])
def test_the_chosen_time_has_the_zone_of_the_ends(library):
    start = NOON[:1].tz_localize("Europe/Paris")
    pairs = cm.solve_frame(library(pd.DataFrame({"start": start, "end": start})))
    assert (pairs["column"][0], pairs["column"][0].hour) == (start[0], 12)
