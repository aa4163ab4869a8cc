"""--ignore, --where, --day and --strict, and flags that do not apply."""

import polars as pl
import pytest

import convexmatch as cm

PRESENCE = "site,species,presence\nA,oak,1\nA,elm,0\nB,oak,0\nB,elm,1.0\n"
PLOTS = "plot,year,oak,elm,ash,yew\nA,2019,1,0,0,0\nB,2019,0,1,0,0\nC,2020,0,0,1,0\n"
KINDS = "name,kind,low,high\na,x,1,2\nb,y,4,5\nc,z,7,8\nd,,10,11\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "flags", "indices"),
    [
        (PRESENCE, "--where presence=1", [0, 3]),
        (PRESENCE, "--where 3=1 --kind graph", [0, 3]),
        ("a,x,1\nb,x,0\nb,y,1\n", "--where 3=1 --kind edges", [0, 2]),
        ("who,what,state\na,x,on\nb,x,off\nb,y,on\n", "--where state=on", [0, 2]),
        (PLOTS, "--ignore year", [0, 1, 2]),
        (PLOTS, "--where year=2020 --kind matrix", [2]),
        (KINDS, "--where kind=y --where kind=z", [1, 2]),
        (KINDS, "--where kind=y --where name=c", []),
        (KINDS, "--where kind=", [3]),
        (KINDS, "--where kind=y --ignore kind", [1]),
        (KINDS, "--ignore 1 --ignore 2 --low 3 --high 4 --where name=a", [0]),
        ("low,high,weight\n1,2,0\n", "--ignore weight", [0]),
    ],
)
def test_rows_and_columns_are_selected(run, text, flags, indices):
    answer = run(f"solve t --format json --strict --certificate c {flags}", t=text).json
    assert sorted(pair["row_index"] for pair in answer["pairs"]) == indices
    assert answer["weight"] == len(indices)
    assert run(f"verify t c {flags}").code == 0


@pytest.mark.parametrize(
    ("text", "flags", "low", "high"),
    [
        ("x,start,end\n2025-06-02,07:00,19:00", "--day x", "02T07:00", "02T19:00"),
        ("date,begin,end\n2025-06-02,8,18.5", "--day date", "02T08:00", "02T18:30"),
        ("date,start,end\n2025-06-02,2200,0030", "--day date", "02T22:00", "03T00:30"),
        (
            "start,start time,end,end time\n2025-06-02,8:00,2025-06-04,9:00",
            *("--day start --day end", "02T08:00", "04T09:00"),
        ),
    ],
)
def test_the_day_is_chosen(run, text, flags, low, high):
    (pair,) = run(f"solve t --format json --strict {flags}", t=text).json["pairs"]
    assert (pair["low"], pair["high"]) == (f"2025-06-{low}:00", f"2025-06-{high}:00")


def test_from_python():
    frame = pl.DataFrame({"u": [*"abb"], "v": [*"xxy"], "on": [True, False, True], "weight": 2})
    matching = cm.solve(cm.read(frame, where={"on": True}, ignore="weight", strict=True)).matching
    assert (matching.rows.tolist(), matching.weight) == ([0, 2], 2)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (KINDS, "--ignore sort", ["no column 'sort' for --ignore"]),
        (KINDS, "--where kind", ["COLUMN=VALUE"]),
        (KINDS, "--ignore 1 --low 1 --high 4", ["no column '1' for --low"]),
        (KINDS, "--day kind", ["line 5", "'kind'"]),
        ("d,low,high\n2025-01-01,99,170\n", "--day d", ["not a time of day"]),
        ("a,1,x\nb,2,y\n", "--ignore 1 --low 2 --high 3", ["column 3", "'x'"]),
        ("chr1\t1\t5\n", "--ignore start", ["BED needs"]),
        (">>graph6<<A_\n", "--where a=1", ["--where is for tables"]),
        ("source,target\na,b\nb,c\n", "--strict", ["--kind graph", "--strict"]),
        ("row,column\na,x\n", "--guard 1", ["--guard is for ranges"]),
        ("from,to\nann,bo\n", "--period 3", ["--period is for ranges"]),
        (",x,y\na,1,0\nb,0,1\n", "--by x", ["--by is for ranges"]),
    ],
)
def test_refusals(run, text, flags, words):
    assert run(f"solve t {flags}", t=text).refused(*words)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (KINDS, "--time-limit 5"),
        (KINDS, "--point-name name"),
        (KINDS, "--sheet first"),
        (KINDS, "--weight low --unweighted"),
        (",x,y\na,1,0\nb,0,1\n", "--weight x"),
    ],
)
def test_idle_flags_are_named(run, text, flags):
    result = run(f"solve t {flags}", t=text)
    assert (result.code, f"warning: {flags.split()[0]} " in result.err) == (0, True)


@pytest.mark.parametrize(
    ("ranges", "points", "flags", "size"),
    [
        ("low (MHz),high (MHz)\n100,101\n101.5,102", "point (kHz)\n100900\n101600", "--guard 1", 1),
        ("start (h),end (h)\n22,6\n8,16", "time (min)\n60\n600", "--period 24", 2),
    ],
)
def test_a_bare_length_is_in_the_ranges_unit(run, ranges, points, flags, size):
    assert run(f"solve r --points p --format json {flags}", r=ranges, p=points).json["size"] == size
