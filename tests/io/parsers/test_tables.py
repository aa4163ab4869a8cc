"""Files as people save them: the same answer, or a message that names the cause."""

import datetime
import sys

import polars as pl
import pytest
from samples import ANSWER, SAME, workbook


@pytest.mark.slow
@pytest.mark.parametrize("form", SAME)
def test_ordinary_files_give_the_same_answer(run, form):
    assert run("solve r --format json", r=SAME[form]).pairs == ANSWER


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "flag", "low"),
    [
        ('low,high\n"1,200",5000\n', "--decimal point", 1200),
        ('low,high\n"1,000",5000\n', "--decimal comma", 1),
        ("low;high\n1.200;5000\n", "--decimal comma", 1200),
        ("low,high\n03/04/2024,05/06/2024\n", "--dates dmy", "2024-04-03"),
        ("low,high\n03/04/2024,05/06/2024\n", "--dates mdy", "2024-03-04"),
        ("name,low,high\nжизнь,7,9\n".encode() + b"\xe4,1,1\n", "--encoding cp1251", 1),
    ],
)
def test_ambiguous_files_name_the_flag_that_settles_them(run, text, flag, low):
    assert run("solve r", r=text).refused("line", flag.split()[0])
    assert run(f"solve r --format json {flag}").pairs[0][1] == low


@pytest.mark.slow
@pytest.mark.parametrize(
    ("low", "high", "first"),
    [
        ("9007199254740993", "9007199254740993.0", 2**53 + 1),
        ("9.007199254740993e15", "1e18", 2**53 + 1),
        ("\N{MINUS SIGN}5", "1 000", -5),
        ("2024-02-29", "2024/3/1", "2024-02-29"),
        ("03/04/2024", "13/04/2024", "2024-04-03"),
        ("03/04/24", "04/13/24", "2024-03-04"),
        ("03.04.2024", "05.06.2024", "2024-04-03"),
        ("3-Apr-24", '"June 5, 2024"', "2024-04-03"),
        ("2024-01-01 09:30", "2024-01-02", "2024-01-01T09:30:00"),
        ("2024-01-01T09:30:00+02:00", "2024-01-01T08:00Z", "2024-01-01T07:30:00"),
        ("1/13/2024 12:05 AM", "1/13/2024 1:00 PM", "2024-01-13T00:05:00"),
        ("9:05", "17:00:30", "09:05:00"),
    ],
)
def test_values(run, low, high, first):
    assert run("solve r --format json", r=f"low,high\n{low},{high}\n").pairs == [(0, first)]


@pytest.mark.parametrize(
    "points",
    [
        "2.5\n7\n",
        "Frequency (MHz)\n2,5\n7\n",
        "frequency\n2,5\n7,0\n",
        "mast height\n2.5\n7\n",
        ",point\n0,2.5\n1,7\n",
        "# survey\n\n2.5\n\n7\n",
        "point;note\n2,5;\n7;\n",
    ],
)
def test_forms_of_points(run, points):
    result = run("solve r --points p --format json", r="low,high\n2,3\n7,7\n", p=points)
    assert result.pairs == [(0, 2.5), (1, 7)]


def test_timestamps_as_points(run):
    files = {"r": "low,high\n2024-01-01,2024-01-02\n", "p": "2024-01-01 10:00:00.25\n"}
    assert run("solve r --points p --format json", **files).pairs == [
        (0, "2024-01-01T10:00:00.250")
    ]
    assert run("solve r --points p", p="2024-01-01T10:00Z\n").refused("time zones")


def test_names_stay_as_typed(run):
    names = [
        "007",
        "NA",
        "null",
        "1e3",
        " padded ",
        'say "hi"',
        "a,b",
        "two\nlines",
        "é",
        "é",
        "#1",
    ]
    table = pl.DataFrame({"name": names, "low": range(11), "high": range(11)})
    text = table.write_csv(quote_style="non_numeric") + '5" disk,20,20\n'
    assert [row for row, _ in run("solve r --format json", r=text).pairs] == [*names, '5" disk']


@pytest.mark.parametrize(
    ("text", "names", "warning"),
    [
        ("name,low,high\n#1,1,1\nb,2,2\n", ["#1", "b"], "line 2, start like a comment"),
        ("name,low,high\n# a,1,1\nb,2,2\n", ["b"], "line 2, look like rows"),
        ("Plan\nname,low,high\nb,2,2\n", ["b"], "as a title"),
        ("low,high,name\n1,1,a\n2,2,b, c\n3,3,d\n", ["a", "b, c", "d"], "line 3, have more"),
        ("name,low,high\n", [], "no rows"),
    ],
)
def test_no_row_is_dropped_or_mended_silently(run, text, names, warning):
    result = run("solve r --format json", r=text)
    assert [row for row, _ in result.pairs] == names
    assert warning in result.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('Title\n\nname,low,high\n# c\n"a\nb",1,2\n\nc,x,3\n', ["r, line 8, column 'low': 'x'"]),
        ("low,high\r\n1,2\r\n\r\n3,4 MHz\r\n", ["line 4, column 'high': '4 MHz'"]),
        ("sep=;\nlow;high\n1;2\n3;?\n", ["line 4"]),
        ("a,1,2\nb,3,4\nc,5,x\n", ["line 3, column 3"]),
        ("name,low,high\na,1,2\nb,1,000,2,000\nc,3,4\n", ["line 3", "5 cell(s)"]),
        ("low,high,name\n1,2,a\n1,5,2,5,b\n3,4,c\n", ["line 3", "5 cell(s)"]),
        ("name low high\na 1 2\nb 3\nc 5 6\n", ["line 3", "2 cell(s)"]),
        ("name,low,high\na,1,2\nb,,\n", ["line 3", "empty cell"]),
        ("low,high\n1,2\nlow,high\n3,4\n", ["line 3", "'low' is not a number"]),
        ("low;high\n1,5;2,5\n1.5;3\n", ["line 3", "--decimal"]),
        ("low,high\n0,9223372036854775808\n", ["line 2", "past int64"]),
        ("low,high\n0,0.5\n0,9007199254740993\n", ["line 3", "would be rounded"]),
        ("low,high\n2023-02-29,2024-01-01\n", ["line 2", "is not a date"]),
        ("low,high\n13/01/2024,14/01/2024\n01/13/2024,20/01/2024\n", ["line 3", "another order"]),
        ("low,high\n2024-01-01T00:00Z,2024-01-02T00:00\n", ["line 2", "zone"]),
        ("low,high\n1,2024-01-01\n", ["all numbers, all dates"]),
        ("low,low,high\n1,2,3\n", ["--low"]),
        ("low,high\n1,2\n3\0,4\n", ["line 3", "NUL"]),
        (b"\x1f\x8b\x08\0broken", ["damaged gzip"]),
        (b"PAR1 broken", ["damaged Parquet"]),
        (b"PK\x03\x04 broken", ["not a readable .xlsx workbook"]),
    ],
)
def test_faults_are_located(run, text, words):
    assert run("solve r --kind ranges", r=text).refused(*words)


def test_a_clean_file_takes_the_fast_path(run, monkeypatch):
    monkeypatch.delattr("convexmatch.io.parsers.delimited._read_any")
    for form in ("crlf", "quoted", "padded", "header under a title", "empty rows", "no header"):
        assert run("solve r --format json", r=SAME[form]).pairs == ANSWER


def test_sizes_beyond_the_limits_are_refused(run, monkeypatch):
    assert run("solve r", r="1," * 100_001 + "\n").refused("limit is 100,000")
    monkeypatch.setattr("convexmatch.io.parsers.source.available_memory", lambda: 2500)
    monkeypatch.setattr("convexmatch.io.parsers.source.ALWAYS_FITS", 0)
    monkeypatch.setattr("convexmatch.io.parsers.source.CHUNK", 256)
    assert run("solve r", r="[" + "[1, 2],\n" * 99).refused("read whole", "limit here is 100")


@pytest.mark.parametrize(
    "text",
    ["Très,B,item,C\n1,0,a,0\n0,1,b,1\n", "Très,B,C,item\n1e0,0,0,a\n0,1.0,1,b\n"],
)
def test_a_matrix_with_its_labels_elsewhere(run, text):
    assert run("solve g --format json", g=text).pairs == [("a", "Très"), ("b", "B")]


def test_workbooks(run):
    rows = [[], ["Plan"], ["Name", "Low", "High", "Weight"], ["007", 1, 2.0, 1e-12], []]
    rows.append(["two\nlines", 2**52, 2**52, 1 / 3])
    days = [["start", "end"], [datetime.date(2024, 3, 4), datetime.date(2024, 3, 5)]]
    clock = [["start", "end"], [datetime.time(9, 30), datetime.time(17)]]
    result = run("solve r --format json", r=workbook(rows, days, clock))
    assert result.pairs == [("007", 1), ("two\nlines", 2**52)]
    assert [pair["weight"] for pair in result.json["pairs"]] == [1e-12, 1 / 3]
    assert "--sheet" in result.err
    assert run("solve r --format json --sheet Sheet2").pairs == [(0, "2024-03-04")]
    assert run("solve r --format json --sheet Sheet3").pairs == [(0, "09:30:00")]
    assert run("solve r --sheet Other").refused("'Sheet1'")
    assert run("solve r", r=workbook([*rows, ["c", 1, "?", 1]])).refused("row 7, column 'High'")
    assert run("solve r --format json", r=workbook([])).pairs == []


def test_a_missing_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "fastexcel", None)
    assert run("solve r", r=workbook([])).refused("convexmatch[excel]")
