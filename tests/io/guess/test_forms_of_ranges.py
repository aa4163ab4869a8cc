"""Ranges as people write them, what is said about them, and the remedies that are offered."""

import re
import shlex

import pytest

RANGES = "name,low,high\na,1,5\nb,7,9\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("name,range\na,2402-2419", 2402, 2419),
        ("name,pages\na,-5 to -3", -5, -3),
        ("name,band\na,2400\u20132500 MHz", 2400, 2500),
        ('name,bin\na,"(1, 5]"', 1, 5),
        ("name,shift\na,09:00-17:00", "09:00:00", "17:00:00"),
        ("name,shift\na,9-11 AM", "09:00:00", "11:00:00"),
        ("name,shift\na,1-3pm", "13:00:00", "15:00:00"),
        ("name,shift\na,11:00-1:00 PM", "11:00:00", "13:00:00"),
        ("name,shift\na,11-12 p.m.", "11:00:00", "12:00:00"),
        ("name,shift\na,12:30-1 PM", "12:30:00", "13:00:00"),
        ("name,shift\na,13:00-5:00 PM", "13:00:00", "17:00:00"),
        ("date,time\n2024-01-05,10-2 AM", "2024-01-05T22:00:00", "2024-01-06T02:00:00"),
        ("name,wavelength\na,400-700 pm", 400, 700),
        ("guest,check in,nights\na,2024-02-28,2", "2024-02-28", "2024-03-01"),
        ("name,stay\na,2024-01-05/2024-01-09", "2024-01-05", "2024-01-09"),
        ("name,when\na,2024-01-05 22:00 - 06:00", "2024-01-05T22:00:00", "2024-01-06T06:00:00"),
        ("name,start,duration\na,1,5", 1, 6),
        ("name,start,duration\na,09:00,1h 30m", "09:00:00", "10:30:00"),
        ("name,start,Duration (min)\na,9 AM,90", "09:00:00", "10:30:00"),
        ("name,arrival,nights\na,2024-02-28,2", "2024-02-28", "2024-03-01"),
        ("Date,Time,Duration\n2024-01-01,23:00,2:00", "2024-01-01T23:00:00", "2024-01-02T01:00:00"),
        ("name,centre,bandwidth\na,2412,20", 2402, 2422),
        ("name,center,width\na,10,5", 7.5, 12.5),
        ("name,freq_mhz,bw_khz\na,462.5,50", 462475, 462525),
        (
            "Name,Date,Start,End\na,2024-01-01,22:00,06:00",
            "2024-01-01T22:00:00",
            "2024-01-02T06:00:00",
        ),
        (
            "Subject,Start Date,Start Time,End Date,End Time\na,2024-01-01,09:00,2024-01-03,8 AM",
            *("2024-01-01T09:00:00", "2024-01-03T08:00:00"),
        ),
        ("Day,Start,End\nTuesday,09:00,10:00", "Tue 09:00:00", "Tue 10:00:00"),
        ('Name,From,To\na,"Monday, March 4, 2024",8th March 2024', "2024-03-04", "2024-03-08"),
        ("First,Last,Start Date,End Date\naa,bb,2024-01-01,2024-01-05", "2024-01-01", "2024-01-05"),
        ("id,check_in,check_out\n1,2025-01-01,2025-01-03", "2025-01-01", "2025-01-03"),
        ("name,low,high,start_date,end_date\na,1,2,2025-01-01,2025-01-03", 1, 2),
        ("2m,144,148", 144, 148),
        ("Von;Bis\n1;5", 1, 5),
        ("low_mhz,high_ghz\n900,2.41", 900, 2410),
        ("name,low,high\n,kHz,MHz\na,5,1", 5, 1000),
        ("name,start,end\na,100:15:00,103:45:00", "100:15:00", "103:45:00"),
        ("name,start,end\na,7\u202fAM,2:00\u202fp.m.", "07:00:00", "14:00:00"),
        (
            "start,end\n2024-01-01 00:00,2024-01-02 00:00",
            "2024-01-01T00:00:00",
            "2024-01-02T00:00:00",
        ),
        ("start_date,end_date\n20240131,20240201", 20240131, 20240201),
        ('"name" "low" "high"\n"1" "a" 3 5', 3, 5),
    ],
)
def test_the_two_ends(run, text, low, high):
    (pair,) = run("solve r --format json", r=text).json["pairs"]
    assert (pair["low"], pair["high"]) == (low, high)


@pytest.mark.parametrize(
    ("text", "flags", "edges"),
    [
        ("start,duration\n1,5", "", 5),
        ("start,duration\n1,5", "--closed both", 6),
        ('range\n"[1, 5)"', "", 4),
        ("centre,width\n10,5", "", 5),
        ("start (inclusive),end (exclusive)\n1,5", "", 4),
        ("start_date,end_date\n20240131,20240201", "", 2),
        ("start,end\n20240131,20240201", "", 71),
        ("start,end\nFri,Mon", "--period 7d", 4),
        ("start,end\nSun 23:59,Mon 00:01", "--period 7d", 121),
        ("Date,Start,End\n2024-01-01,23:59,00:01", "--period 24h", 121),
        ("low (Hz),high (Hz)\n999,1", "--period 1kHz", 3),
    ],
)
@pytest.mark.slow
def test_the_columns_that_a_range_holds(run, text, flags, edges):
    assert len(run(f"schedule r --format json {flags}", r=text).json["pairs"]) == edges


@pytest.mark.parametrize(
    ("ranges", "points", "pairs"),
    [
        ("name,from,to\na,2.4 GHz,2.41 GHz\nb,900 MHz,1 GHz", "freq_mhz\n2410", [("a", 2410)]),
        ("low (GHz),high (GHz)\n0.0041,0.0041", "point (MHz)\n4.1", [(0, 4.1)]),
        ("low_hz,high_hz\n0,8300\n462000000,463000000", "freq_mhz\n462.5", [(1, 462.5)]),
        ("low_hz,high_hz\n5,9", "Location,Name,Frequency\n1,ch1,7", [(0, "ch1")]),
        ("start,duration\n0.1,0.2", "point\n0.3", []),
        ("centre,width\n0.3,0.2", "point\n0.4", [(0, 0.4)]),
        (RANGES, "name,freq,power\nx,2 MHz,8", [("a", "x")]),
        (RANGES, "[2, 3, 8]", [("a", 2), ("b", 8)]),
        ("low,high\n0,inf\n-inf,-1\n3,Infinity", "point\n-4\n1\n5", [(1, -4), (0, 1)]),
        ("low,high\n-inf,2024-01-01", "date\n20231231", [(0, 20231231)]),
        ("date,start,end\n2024-01-02,9:00,11:00", "date,time\n2024-01-01,10:00", []),
    ],
)
@pytest.mark.slow
def test_points_meet_ranges_on_one_scale(run, ranges, points, pairs):
    assert run("solve r --points p --format json", r=ranges, p=points).pairs == pairs


def test_units_that_cannot_be_converted(run):
    result = run("solve r --points p", r="low (m),high (m)\n1,5\n", p="point (ft)\n2\n")
    assert (result.code, "cannot be converted" in result.err) == (0, True)


def test_what_was_read_is_said(run):
    text = "Device,From (MHz),To (MHz),Priority\na,1,5,3\n# old\nb,1,5,9\n"
    result = run("solve r --format json", r=text)
    assert result.err.splitlines()[0] == (
        "Read 2 ranges from r: name 'Device', 'From (MHz)' to 'To (MHz)' in MHz, ends included; "
        "unused: 'Priority'; 1 comment skipped. The first is a, 1 to 5."
    )
    assert result.json["weight"] == 1


def test_skipped_rows_keep_the_others_places(run):
    files = {"r": "low,high\nNA,NA\n1,5\n,\nnone,-\n7,9\n", "p": "name,point\nx,\ny,2\nz,8\n"}
    result = run("solve r --points p --skip-blank --format json", **files)
    assert [(p["row_index"], p["column_index"]) for p in result.json["pairs"]] == [(1, 1), (3, 2)]
    assert "left out 2 rows" in result.err
    assert run("solve r", r="low,high\n1,\n3,4\n").refused("line 2", "'high'", "--skip-blank")
    assert run("solve r --skip-blank --format json").pairs == [(1, 3)]


@pytest.mark.parametrize(
    ("last", "weight", "said"),
    [("Total,8,14,7", 7, "skipped"), ("Sum:,,,7", 7, "skipped"), ("Total,20,30,1", 8, "as a row")],
)
def test_totals(run, last, weight, said):
    result = run("solve r --format json", r=f"name,low,high,weight\na,1,5,3\nb,7,9,4\n{last}\n")
    assert (result.json["weight"], said in result.err) == (weight, True)


@pytest.mark.parametrize(
    ("ranges", "points", "words"),
    [
        (RANGES, "point,name\n2,x\n#N/A,y\n", ["line 3", "#N/A"]),
        (RANGES + "c,#REF!,2\n", None, ["line 4", "#REF!"]),
        ("Name,From,To\na,1. März 2024,5. März 2024\n", None, ["März"]),
        (
            "start_date,end_date\n20240101,20240105\n20240101,20240231\n",
            None,
            ["line 3", "not a date"],
        ),
        ("low,high\n0,inf\n", None, ["infinite", "--points"]),
        (RANGES, "point\ninf\n", ["not finite"]),
        ("start,duration\n09:00,5\n", None, ["length of time"]),
        ("start,duration\n9,-5\n", None, ["negative"]),
        ("low,high\n1 m,5 m\n1 s,5 s\n", None, ["line 3", "unit"]),
    ],
)
def test_refusals(run, ranges, points, words):
    assert run("solve r" + " --points p" * bool(points), r=ranges, p=points or "").refused(*words)


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        *("1,2\n3,4\n", "1,2\n4,3\n", "1\t5\t9\n2\t5\t9\n", "NC_1\t100\t200\nNC_2\t100\t200\n"),
        *("p;q\n1;5\n7;9\n", "from,to\n1,2\n", "name,p,q\na,1,5\n"),
        "item,t,u,v,w\na,1,0,1,0\n",
        "From,To,Start,End\nRome,Pisa,1,5\n",
        "Name,Start Date,End Date,Min,Max\na,2024-01-01,2024-01-05,1,2\n",
        "shift,signOn,signOff,mealStart,mealFinish\na,05:00,14:00,09:00,09:30\n",
        "name,start,end\na,24-03-15,24-03-20\n",
        "start,end\n03/04/2024,05/06/2024\n",
        'low,high\n"1,000",5000\n',
        "name,start,end\nearly,07:00,14:00\noff,,\n",
        "start,end\n10 PM,6 AM\n",
        "start,end\nFri 18:00,Mon 06:00\n",
        "low,high,weight\n1,2,0\n",
        "source,target\na,b\nb,c\n",
        "who,what\nann,tea\n",
    ],
)
def test_every_remedy_works_when_followed(run, text):
    result = run("solve r", r=text)
    in_prose = r"--(?:dates|decimal|period) [\w:]+|--unweighted"
    offered = result.suggestions or re.findall(in_prose, result.err)
    assert offered
    for flags in offered:
        assert run(["solve", "r", *shlex.split(flags)]).code == 0, flags


def test_the_year_first(run):
    text = "start,end\n24-03-15,24-03-20\n"
    assert run("solve r --dates ymd --format json", r=text).pairs == [(0, "2024-03-15")]
    text = "start,end\n13-04-24,20-04-24\n"
    assert run("solve r --format json", r=text).pairs == [(0, "2024-04-13")]
