"""Positions in decimals give the answers that exact fractions give."""

import datetime
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest

import convexmatch as cm


def solved(run, ranges, points, flags=""):
    """Return the number of pairs. No warning is allowed."""
    files = {"r": ranges, "p": "point\n" + "\n".join(points.split()) + "\n"}
    result = run(f"solve r {'--points p' * bool(points)} {flags} --format json", **files)
    assert "rounded" not in result.err
    return result.json["size"]


@pytest.mark.parametrize(
    ("ranges", "points", "flags", "size"),
    [
        ("0.2,360.2 80,100", "0.2 90", "--period 360", 1),
        ("10.2,350.2", "90", "--period 360 --guard 10", 1),
        ("2.2,2.4 3.0,3.1", "3.3 3.0", "--period 1.1", 2),
        ("0.1,360.1", "0.1", "--period 360 --closed neither", 0),
        ("0.1,180.1 180.1,360.1", "90", "--period 360 --strict", 1),
        ("300,inf 10,30", "20 310", "--period 360 --strict", 1),
        ("-inf,5.5 10,30", "20 310", "--period 360 --closed neither", 1),
        ("370,5 7,7", "7 100", "--period 360 --guard 10", 1),
        ("0.1,inf", "0.1", "--guard 0.2", 1),
        ("1700000000.000000001,1700000000.000000003", "1700000000.000000004", "", 0),
        ("1700000000.000000001,1700000000.000000003", "1700000000.000000003", "", 1),
        (f"{2**62 + 1},{2**62 + 103} {2**62 + 46},{2**62 + 47}", "6 50", "--period 100", 1),
        (f"{-(2**63) + 1},{2**63 - 1} 1,1", "1 50", "--period 100 --guard 3", 1),
        ("2.411999999999999922e+00,2.412e+00", "2.412", "", 1),
        ("2.4119999999999999,2.4119999999999999", "2.412", "", 1),
    ],
)
def test_ends_in_decimals(run, ranges, points, flags, size):
    assert solved(run, "low,high\n" + "\n".join(ranges.split()) + "\n", points, flags) == size


@pytest.mark.parametrize("places", [6, 7, 9])
@pytest.mark.parametrize(("closed", "size"), [("left", 0), ("both", 200)])
def test_a_start_plus_a_length_with_up_to_19_digits(run, places, closed, size):
    starts = [k * 1000 + 7 * k % 500 for k in range(200)]
    ranges = "".join(f"1700000000.{start:0{places}},0.{50:0{places}}\n" for start in starts)
    points = " ".join(f"1700000000.{start + 50:0{places}}" for start in starts)
    assert solved(run, "start,length\n" + ranges, points, f"--closed {closed}") == size


def test_a_period_that_no_decimal_spells_in_the_ranges_unit(run):
    assert solved(run, "low (min),high (min)\n0,0\n", "1", "--period 20s") == 1


@pytest.mark.parametrize(("guard", "size"), [("0.4", 2), ("0.5", 1)])
@pytest.mark.parametrize("period", ["", "--period 20"])
def test_a_guard_starts_at_the_end_of_an_odd_width(run, guard, size, period):
    assert solved(run, "centre,bandwidth\n5,1\n6,1\n", "", f"--guard {guard} {period}") == size


def test_an_infinite_end_on_the_wrong_side_of_a_circle_is_refused(run):
    result = run("solve r --points p --period 9", r="low,high\ninf,3\n", p="point\n1\n")
    assert result.refused("line 2", "-inf")


def test_a_fraction_that_a_float_would_lose_needs_points(run):
    assert run("solve r", r="low,high\n1,5.000000000000000001\n").refused("line 2", "--points")


@pytest.mark.parametrize(
    ("guard", "size"),
    [
        ("50ns", 1),
        ("49ns", 2),
        ("0.00000005s", 1),
        (np.timedelta64(50, "ns"), 1),
        (pd.Timedelta(50, "ns"), 1),
        (datetime.timedelta(0), 2),
    ],
    ids=str,
)
def test_a_guard_below_a_microsecond(guard, size):
    def times(*nanoseconds):
        return np.datetime64("2024-01-01", "ns") + np.array(nanoseconds)

    ranges = pl.DataFrame({"start": times(100, 300), "end": times(250, 400)})
    graph = cm.read(ranges, points=times(200, 300), guard=guard)
    assert len(cm.solve(graph).matching) == size


def test_a_third_of_an_hour_in_ten_digits_is_twenty_minutes(run):
    result = run("solve r --format json", r="start,duration (h)\n08:00,0.3333333333\n")
    assert result.json["pairs"][0]["high"] == "08:20:00"


def test_a_fraction_of_a_nanosecond_is_rounded_with_a_warning(run):
    result = run("solve r --points p --guard 0.4ns", r="low,high\n8:00,9:00\n", p="point\n8:30\n")
    assert "rounded to whole nanoseconds" in result.err


def test_a_guard_in_nanoseconds_does_not_overflow_a_distant_date(run):
    files = {"r": "low,high\n2024-01-01,9999-12-31\n", "p": "point\n2024-02-02\n"}
    assert run("solve r --points p --guard 5ns", **files).refused("do not fit")


def test_a_pin_may_give_its_position_in_a_finer_unit(run):
    places = [f"2402.{k}" for k in range(1001, 1041)]
    result = run(
        "solve r --points p --pin pin --format json",
        r="name,low (MHz),high (MHz)\n" + "".join(f"r{x},{x},{x}\n" for x in places),
        p="point (MHz)\n" + "\n".join(places),
        pin="row,column\n" + "".join(f"r{x},2402{x[5:8]}.{x[8]} kHz\n" for x in places),
    )
    assert result.json["size"] == 40


def test_a_pin_tells_apart_points_that_are_one_float(run):
    files = {
        "r": "low,high\n1700000000,1700000001\n",
        "pin": "row,column\n0,1700000000.000000002\n",
    }
    points = "point\n1700000000.000000001\n1700000000.000000002\n"
    result = run("solve r --points p --pin pin --format json", p=points, **files)
    assert result.json["pairs"][0]["column_index"] == 1


@pytest.mark.parametrize(
    ("low", "high", "point", "options", "warns"),
    [
        (0.1, 0.2, 0.3, {"guard": 0.1}, False),  # a tie, but in short decimals
        (0.1, 1 / 3, 0.5, {"guard": 0.1}, False),  # rounded, but far from any point
        (0.1, 1 / 3, 1 / 3, {}, False),  # only compared
        (0.1, 1 / 3, 1 / 3 + 0.1, {"guard": 0.1}, True),
        (0.1, 1 / 3, 1 / 3 + 700, {"period": 7}, True),
        (1 / 3, 1 / 3 + 7, 2, {"period": 7}, True),
    ],
)
def test_beyond_int64_only_a_near_tie_gets_a_warning(low, high, point, options, warns):
    ranges = pl.DataFrame({"low": [low, 1e-25], "high": [high, 1e-25]})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cm.read(ranges, points=[point, 1e-24], **options)
    assert any("were rounded" in str(warning.message) for warning in caught) == warns


def test_text_that_is_too_long_for_int64_warns_of_a_tie(run):
    files = {"r": "low,high\n0,1.50000000000000000001\n", "p": "point\n1.50000000000000000002\n"}
    assert "were rounded" in run("solve r --points p", **files).err


def test_a_change_of_unit_does_not_overflow_long_decimals(run):
    files = {
        "r": "low (kHz),high (kHz)\n0,1700000000.000007\n",
        "p": "point (GHz)\n1700.000000000007",
    }
    for closed, size in {"both": 1, "left": 0}.items():
        assert (
            run(f"solve r --points p --closed {closed} --format json", **files).json["size"] == size
        )


def test_a_centre_and_a_width_of_1_are_a_range_and_not_a_matrix(run):
    assert run("solve r --format json", r="name,centre,bandwidth\na,1,1\n").pairs == [("a", 1)]
