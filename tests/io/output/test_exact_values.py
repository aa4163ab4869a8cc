"""What is written is the value itself: in workbooks, with zones, and as lone signs."""

import datetime as dt
import io
import re
from pathlib import Path

import openpyxl
import polars as pl
import pytest
import xlsxwriter


def cells(sheet="Pairs"):
    column_names, *rows = openpyxl.load_workbook("out.xlsx")[sheet].values
    return {title: [row[at] for row in rows] for at, title in enumerate(column_names)}


def test_numbers_keep_their_digits(run):
    text = f"low,high,weight\n0.30000000000000004,1,{2**53 + 1}\n2,3,2\n"
    assert run("solve r --points p -o out.xlsx", r=text, p="point\n1\n2\n").code == 0
    assert (cells()["low"], cells()["weight"]) == ([0.1 + 0.2, 2], [str(2**53 + 1), 2])
    assert ("weight", str(2**53 + 3)) in [
        row[:2] for row in openpyxl.load_workbook("out.xlsx")["Summary"].values
    ]


def test_dates_are_dates_where_excel_has_them(run):
    days = ["1850-01-01", "1900-02-28", "1900-03-01", "2024-03-14"]
    text = "day,start,end\n" + "".join(f"2024-01-05,{day},{day}\n" for day in days)
    assert run("solve r --by day -o out.xlsx", r=text).code == 0
    assert cells()["low"] == [days[0], *map(dt.datetime.fromisoformat, days[1:])]
    assert cells()["group"] == [dt.datetime(2024, 1, 5)] * 4


def test_too_many_columns_are_refused(run, monkeypatch):
    monkeypatch.setattr("convexmatch.io.output.excel._MAX_COLUMNS", 5)
    assert run("solve r -o out.xlsx", r="name,low,high,x\na,1,2,y\n").refused("5 columns")


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_two_instants_stay_two(run, suffix):
    instants = pl.Series([dt.datetime(2024, 10, 27, hour, 30) for hour in (0, 1)])
    seen = instants.dt.replace_time_zone("UTC").dt.convert_time_zone("Europe/Paris")
    pl.DataFrame({"low": [1, 5], "high": [2, 6], "seen": seen}).write_parquet("r")
    assert run(f"solve r --all-columns -o out.{suffix}").code == 0
    written = str(cells()) if suffix == "xlsx" else Path(f"out.{suffix}").read_text()
    assert re.findall(r"T02:30:00(\S{6})", written) == ["+02:00", "+01:00"]


def test_a_lone_sign_is_no_formula(run):
    lines = run("solve r --all-columns", r="name,low,high,strand\n-a,1,2,+\nb,4,5,-\n").out.split()
    assert lines[1:] == ["'-a,1,1,2,0,+", "b,4,4,5,1,-"]


def test_the_first_sheet_with_data_is_read(run):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        chart_sheet, old, sheet = book.add_chartsheet(), book.add_worksheet(), book.add_worksheet()
        hours = book.add_format({"num_format": "[h]:mm"})
        for each, name in ((old, "old"), (sheet, "new")):
            each.write_row(0, 0, ["name", "low", "high"])
            each.write_row(1, 0, [name, 20, 142.5], hours)
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": f"={sheet.name}!$B$2:$B$2"})
        chart_sheet.set_chart(chart)
        sheet.activate()
        old.hide()
    (pair,) = run("solve r --format json", r=file.getvalue()).json["pairs"]
    assert (pair["row"], pair["low"], pair["high"]) == ("new", "480:00:00", "3420:00:00")
