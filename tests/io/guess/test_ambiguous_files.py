"""A file that may mean something else says so, and a clean one says nothing."""

import random
import re
import shlex
import warnings

import polars as pl
import pytest

import convexmatch as cm

TIMES = "\na,{},08:00,16:00\nb,{},09:00,10:00\n"
TWO_DAYS = TIMES.format("2024-03-14", "2024-03-15")
CLASSES = "class,day,from,to\nYoga,Monday,08:00,09:00\nJudo,Wednesday,17:00,18:00\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ranges", "points", "size", "named", "other_size"),
    [
        ("name,date of birth,start,end" + TWO_DAYS, "", 1, "'date of birth'", 2),
        ("name,fecha,start,end" + TWO_DAYS, "", 1, "'fecha'", 2),
        ("name,visit date,start,end" + TWO_DAYS, "", 2, "'visit date'", 1),
        ("name,due date,start,end" + TIMES.format("2024-03-14", ""), "", 1, "'due date'", None),
        ("name,day,start,end" + TIMES.format("weekday", "weekend"), "", 1, "'day'", 2),
        ("name,Date,start,end" + TIMES.format(45300, 45301), "", 1, "'Date'", 2),
        ("date,begin,end\n2025-05-05,8,18\n2025-05-06,10,14\n", "", 1, "'date'", 2),
        ("n,date,start,end\na,2024-03-14,0800,1600\nb,2024-03-15,0900,1000", "", 1, "'date'", 2),
        (
            "date,start,end date,end\n2024-03-14,8:00,2024-03-16,9:00\n"
            "2024-03-15,10:00,2024-03-15,11:00",
            *("", 2, "'end date'", 1),
        ),
        ("start,start time,end\n2024-03-14,08:00,2024-03-14\n", "", 1, "'start time'", None),
        (CLASSES, "slot,time\nearly,08:30\nlate,17:30", 2, "'day'", 2),
        ("low,high,unit\n100,900,kHz\n200,300,MHz", "", 1, "'unit'", None),
        ("low,high\n1,5", "point,x\n2,GHz", 1, "'x'", None),
        ("start hour,duration (min)\n9,45\n14,30", "", 1, "'start hour'", None),
        ("start,duration (mm:ss)\n08:00:00,03:00", "", 1, "mm:ss", None),
        ("start_utc,end_utc\n09:00,11:00", "time (CET)\n10:30", 1, "'time (CET)'", None),
        ("min,max\n0,9000\n4620000,4630000\n4670000,4680000", "f\n4625\n4675", 1, "unit", None),
        ("date,start,end\n2024-03-14,08:00,08:00", "", 1, "'08:00'", None),
        ("day,start,end\nSun,22:00,06:00\nMon,01:00,02:00", "", 2, "--period 7d", 1),
        ("course,room\nArt,2-101\nBio,2-100\nChem,3-99", "", 1, "'room'", 3),
        ("source,target,arrival,departure\na,x,1,9\nb,y,2,3", "", 1, "'source'", 2),
        ("worker,machine\nann,12-3\nbob,12-4", "", 2, "'machine'", 2),
        ("who,when\nann,09:00-17:00\nann,18:00-19:00", "", 1, "'when'", 1),
        ("name,score\na,2.5\nb,3.5", "", 2, "'score'", 2),
        ("name,shift\na,Early (6AM-2PM)\nb,Short (8AM-11AM)", "", 2, "'Early", None),
        ("project,from,to\na,Jan 2024,Jun 2024", "", 1, "'Jan 2024'", 1),
        ("site,species,seen\nA,oak,1\nA,elm,0\nB,oak,0\nB,elm,1", "", 1, "'seen'", 2),
        ("row,column,weight\na,x,1\na,y,0", "", 1, "'weight'", None),
        ("source,target\nAnnika,desk\nannika,door", "", 2, "'annika'", None),
        ("source,target\nx,Caf\u00e9\ny,Cafe\u0301", "", 2, "'target'", None),
        ("id,grave,p,q,r\n1,n,1,0,0\n2,e,0,1,0\n3,w,0,0,1", "", 1, "'id'", 3),
        ("plot,year,p,q,r\nA,2019,1,0,0\nB,2020,0,1,0", "", 1, "'year'", 2),
        ("plot,lat,p,q,r\nA,5.1,7,0,0\nB,5.2,0,3,0\nC,5.3,0,0,2", "", 3, "'lat'", 3),
        (",x,y,z,All\na,3,0,0,3\nb,0,4,0,4\nc,0,0,2,2", "", 3, "'All'", 3),
        (",x,y,z\na,3,0,0\nb,0,4,1\nAll,3,4,1", "", 2, "line 4", None),
        ("name,low,high\na,1,3\nSubtotal,6,10\nc,20,30", "", 3, "'Subtotal'", None),
    ],
)
def test_doubts(run, ranges, points, size, named, other_size):
    """`other_size` is the answer under one of the flags that the warning offers."""
    line = "solve r --format json" + (" --points p" if points else "")
    result = run(line, r=ranges, p=points)
    assert result.json["size"] == size
    assert any(named in warning for warning in re.findall(r"(?m)^warning.*(?:\n  .*)*", result.err))
    assert "for this reading" in result.err.splitlines()[-1]
    assert run(f"{line} --strict").refused("--strict")
    if other_size:
        offered = [*result.suggestions, *re.findall(r"is right, give (--kind \w+)", result.err)]
        answers = [run([*line.split(), *shlex.split(flags)]) for flags in offered]
        assert other_size in [answer.json["size"] for answer in answers]


@pytest.mark.parametrize(
    ("text", "weight"),
    [
        ("customer,supplier,weight\nShell,Rotterdam,10\nBP,Hull,20\nTotal,Antwerp,30", 60),
        ("name,date,start,end" + TWO_DAYS, 2),
        ("Start Date,Start Time,End Date,End Time\n2024-01-01,09:00,2024-01-03,8 AM", 1),
        ("name,created,low,high\na,2024-03-14,2402,2480", 1),
        ("name,range\na,2402-2419", 1),
        ("name,start (UTC),end (UTC)\na,2024-03-14 09:00,2024-03-14 10:00", 1),
        ("person,present on\nann,2024-03-14\nann,2024-03-15\nbo,2024-03-16", 2),
        ("site,p,q,r,s\na,5,0,0,1\nb,0,2,0,0\nc,3,0,0,0", 7),
        (",x,y,z\na,1,1,0\nb,1,0,1\nc,1,0,0", 2),
    ],
)
@pytest.mark.slow
def test_clean_files_raise_none(run, text, weight):
    assert run("solve r --strict --format json", r=text).json["weight"] == weight


WORDS = """
    account active address age amount approved area arrival author badge batch birthday budget
    building capacity category centre city class code colour comment company cost count country
    created currency deadline department description device discount distance dob due duration
    einheit email enabled expires fecha floor frequency gender grade height hours in index invoice
    jour language latitude length level location longitude manager max min model month nights note
    notes number offset order out owner period phone position presence price priority project
    quantity range rank rate rating region role room salary score serial shift size source span
    status stop tag team temperature time timestamp timezone title total type unit updated url
    value version week weekday width year zip datum
"""
HEADERS = [
    *WORDS.split(),
    "date of birth",
    "end date",
    "hire date",
    "last seen",
    "review date",
    "start date",
]
HEADERS += ["start time", "day type", "due date", "check in", "time zone", "order id"]
CELLS = {
    "text": ["red", "green", "blue", "grey"],
    "codes": ["2-101", "2-105", "3-110", "4-120"],
    "integers": [17, 3, 250, 41],
    "years": [2019, 2019, 2020, 2021],
    "floats": [51.5, -0.12, 48.85, 2.35],
    "ticks": [1, 0, 0, 1],
    "words": ["yes", "no", "yes", "no"],
    "dates": ["2024-03-14", "2024-03-15", "1990-07-01", "2024-03-17"],
    "gaps": ["2024-03-14", None, "2024-03-15", None],
    "weekdays": ["Mon", "Tue", "Fri", "Sun"],
    "times": ["08:00", "09:30", "13:00", "22:15"],
    "stamps": ["2024-03-14 08:00", "2024-03-15 09:00", "2024-03-16 10:00", "2024-03-17 11:00"],
    "units": ["kHz", "MHz", "MHz", "GHz"],
}
NAMES = [*"abcd"]
STARTS, ENDS = ["08:00", "09:00", "09:30", "17:00"], ["16:00", "10:00", "09:45", "18:00"]
DAYS = [f"2025-01-0{day}" for day in (1, 2, 2, 7, 6, 3, 2, 9)]
CLEAN = {
    "numbers": {"name": NAMES, "low": [1, 2, 3, 70], "high": [60, 4, 3, 90]},
    "times": {"name": NAMES, "start": STARTS, "end": ENDS},
    "dated times": {"name": NAMES, "date": DAYS[:4], "start": STARTS, "end": ENDS},
    "dates": {"name": NAMES, "start": DAYS[:4], "end": DAYS[4:]},
    "cells": {"name": NAMES, "band": ["1-60", "2-4", "3-3", "70-90"]},
    "durations": {"name": NAMES, "begin": [1, 2, 3, 70], "duration": [60, 4, 1, 9]},
    "edges": {"source": [*"aabc"], "target": [*"xyyz"], "weight": [1, 2, 3, 4]},
    "matrix": {"site": NAMES, "p": [1, 0, 0, 0], "q": [0, 1, 0, 0], "r": [0, 0, 1, 1]},
}


def outcome(path, columns):
    """Return the weight and the size of the graph, or None, and all messages."""
    pl.DataFrame(columns).write_csv(path)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            graph = cm.read(path)
        except cm.InputError as error:
            return None, str(error)
    said = " ".join(str(warning.message) for warning in caught)
    return (cm.max_induced_matching(graph).weight, repr(graph)), said


@pytest.mark.slow
@pytest.mark.parametrize("kind", CLEAN)
def test_a_spare_column_changes_nothing_or_is_named(kind, tmp_path):
    clean, choose = CLEAN[kind], random.Random(kind)
    answer, said = outcome(tmp_path / "t.csv", clean)
    assert (answer is not None, said) == (True, "")
    # In a matrix of booleans, a further column of booleans is part of the matrix.
    sorts = [sort for sort in CELLS if kind != "matrix" or sort not in ("ticks", "words")]
    for header in sorted(set(HEADERS) - set(clean)):
        columns = list(clean.items())
        columns.insert(choose.randint(0, len(columns)), (header, CELLS[choose.choice(sorts)]))
        changed, said = outcome(tmp_path / "t.csv", dict(columns))
        assert changed == answer or repr(header) in said, (columns, said)
