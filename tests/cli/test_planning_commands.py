"""A planner's job from the command: pins, bans, plans, turns, and files in every format."""

import datetime
import gzip
import json
from pathlib import Path

import openpyxl
import polars as pl
import pytest

RADIOS = (
    "Device,From (MHz),To (MHz),Serial,Bought,Watts\n"
    "=alarm,2402,2419,007,2024-01-05,1.5\nbell,2415,2429,12,,2\ncamera,2426,2444,13,2023-07-01,\n"
    "drone,2402,2444,14,2022-02-02,4\nfar,5000,5010,15,2022-02-03,5\n"
)
CHANNELS = "name,point (MHz)\nch1,2412\nch2,2417\nch3,2422\nch5,2432\n"
BEST = [("=alarm", "ch1"), ("bell", "ch3"), ("camera", "ch5")]
BED = "chr1 0 10 a 5 +\nchr1\t5\t20\tmy b\t7\t-\nchr1\t6\t8\t.\t1\t+\nchr2\t0\t10\t.\t0\t.\n"
VCF = "##fileformat=VCFv4.2\nchr1\t1\t.\tA\tC\n"
VCF += "chr1\t7\t.\tA\tC\nchr1\t15\trs2\tA\tC\nchr2\t1\t.\tA\tC\n"
SUFFIXES = ["csv", "tsv", "json", "jsonl", "xlsx", "parquet", "csv.gz", "jsonl.gz", "txt"]


@pytest.fixture
def plan(run):
    return lambda line, **files: run(f"{line} --points p", **{"r": RADIOS, "p": CHANNELS} | files)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_result_in_any_format_is_a_plan_and_a_pin(plan, suffix):
    assert plan(f"solve r -o out.{suffix}").code == 0
    assert plan(f"verify r out.{suffix} --format json").json["status"] == "certified"
    more = RADIOS.replace("\n", "\nnew,2412,2412,1,,1\n", 1)
    assert plan(f"solve r --pin out.{suffix} --format json", r=more).pairs == BEST


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx", "parquet"])
@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("low,high\n1,5\n1,5\n7,9\n", ""),
        ("name,start,end\na,2024-01-01,2024-01-05\na,2024-02-01,2024-02-05\n", ""),
        ("name,start,end\na,2024-01-01 10:00,2024-01-01 11:00\n", ""),
        (
            "name,start,end\nnight,22:00,06:30\nearly,06:00,14:00\nlate,13:00,23:00\n",
            "--period 24:00",
        ),
        ("name,start,end\nweekend,Fri 18:00,Mon 06:00\n", "--period 7d"),
        ("site,name,low,high\nn,a,0,3\ns,a,0,3\n", "--by site --points p"),
        ("source,target\n1,2\n2,3\n3,1\n4,5\n", "--kind graph"),
        (",p,q\na,1,0\nb,0,1\n", ""),
    ],
)
def test_any_inputs_result_is_a_plan(run, text, flags, suffix):
    assert (
        run(f"solve r --general -o out.{suffix} {flags}", r=text, p="point\n2.5\n2.5\n").code == 0
    )
    assert run(f"verify r out.{suffix} {flags} --format json").json["status"] != "feasible"


def test_guards_and_bans(plan):
    assert plan("solve r --guard 2999kHz --format json").json["size"] == 3
    result = plan("solve r --guard 3 --certificate c --format json")
    assert (result.json["size"], result.json["status"]) == (2, "certified")
    assert plan("verify r c --guard 3").code == 0
    assert plan("verify r c").refused("same flags", code=1)
    pairs = plan("solve r --ban b --format json", b="bell,\n,ch1\ncamera,ch1\n").pairs
    assert pairs == [("=alarm", "ch2"), ("camera", "ch5")]


def test_a_guard_of_time_round_the_clock(run):
    text = "start,end\n23:00,23:50\n00:05,00:05\n"
    sizes = [
        run(f"solve r --period 24:00 --guard {gap} --format json", r=text).json["size"]
        for gap in ("0:14", "15min")
    ]
    assert sizes == [2, 1]


def test_a_ban_may_be_for_one_group(run):
    files = {"r": "site,low,high\nn,0,0\ns,0,0\n", "b": "row,column,group\n,0,n\n"}
    assert run("solve r --by site --ban b --format json", **files).pairs == [(1, 0)]
    assert run("solve r --by site --ban b --format json", b="column\n0\n").pairs == []


@pytest.mark.parametrize(
    ("pins", "bans", "words"),
    [
        ("drone,ch1\nbell,ch3\n", "", ["'drone', 'ch1') (k, line 1)", "line 2", "interfere"]),
        (
            "radio,channel\nbell,ch3\n",
            ",ch3\n",
            ["(k, line 2) is banned by (None, 'ch3') (b, line 1)"],
        ),
        ("bel,ch3\n", "", ["'bel'", "no such row"]),
        ("bell,ch9\n", "", ["'ch9'", "no such point"]),
        ("bell,ch1\n", "", ["not an edge"]),
    ],
)
def test_bad_pins(plan, pins, bans, words):
    assert plan("solve r --pin k --ban b", k=pins, b=bans).refused(*words)


def test_ambiguous_names(run):
    assert run("solve r --pin k", r="name,low,high\na,0,5\na,1,6\n", k="a,3\n").refused(
        "several rows"
    )


def test_plans_typed_by_hand(plan):
    result = plan("verify r k --format json", k="radio,channel\ndrone,ch1\n")
    assert result.json == {"status": "feasible", "size": 1, "weight": 1, "bound": 3}
    assert "the best has 3, which is 2 more" in result.err
    result = plan("verify r k --format json", k="drone,ch1\nbell,ch2\ncamera,ch5\nfar,ch3\n")
    faults = [(f["fault"], f["index"], f["other_index"]) for f in json.loads(result.out)["faults"]]
    assert (result.code, faults) == (1, [("no edge", 3, None), ("clash", 0, 1), ("clash", 0, 2)])
    assert result.err.count("interfere") == 2


def test_the_list_of_faults_is_cut(run):
    result = run(
        "verify r k",
        r="low,high\n" + "0,99\n" * 50,
        k="row,column\n" + "".join(f"{k},{k}\n" for k in range(50)),
    )
    assert (result.code, result.err.count("interfere"), "more than 100" in result.err) == (
        1,
        100,
        True,
    )


def test_explain(plan, run):
    rows = plan("explain r --format json").json["rows"]
    facts = [(r["row"], r["chosen"], r["column"], r["loss"], r["blocked_by"]) for r in rows]
    assert facts[2:] == [
        ("camera", True, "ch5", 0, []),
        ("drone", False, "ch1", 2, ["=alarm", "bell", "camera"]),
        ("far", False, None, None, []),
    ]
    text = "low,high\n0,99\n" + "".join(f"{k},{k}\n" for k in range(14))
    assert (
        "; 10 and 4 more,14,"
        in run(
            "explain r --ban b",
            r=text,
            b="row,column\n" + "".join(f"0,{k}\n" for k in range(14, 100)),
        ).out
    )


@pytest.mark.slow
def test_turns(plan):
    result = plan("schedule r --each row --certificate c -o turns.csv")
    assert "2 rounds for 4 rows, certified fewest" in result.err
    assert "no turn, because no pair is allowed: 'far'" in result.err
    verdict = {"status": "certified", "rounds": 2, "bound": 2}
    assert (
        plan("verify r c --format json").json
        == plan("verify r turns.csv --format json").json
        == verdict
    )
    forged = json.dumps(json.loads(Path("c").read_text()) | {"bound": 3})
    assert plan("verify r c", c=forged).refused("its proof shows 2", code=1)
    assert "--each row" in plan("schedule r").err


def test_the_workbook(plan):
    assert plan("solve r -o out.xlsx").code == 0
    pairs, summary = openpyxl.load_workbook("out.xlsx")
    header, first, *_ = pairs.iter_rows()
    line = {title.value: cell for title, cell in zip(header, first, strict=True)}
    assert (line["row"].value, line["row"].data_type, pairs.freeze_panes) == ("=alarm", "s", "A2")
    values = [line[title].value for title in ("low", "Serial", "Bought", "Watts")]
    assert values == [2402, "007", datetime.datetime(2024, 1, 5), 1.5]
    first_cells = [cells[0] for cells in summary.values]
    assert first_cells[0].startswith("3 pairs, certified")
    assert first_cells[-4:] == ["2 rows left out", "row", "drone", "far"]


def test_all_columns(plan):
    assert plan("solve r --all-columns").out.splitlines()[1].endswith(",0,0,007,2024-01-05,1.5")
    assert "Serial" not in plan("solve r").out
    plan("solve r --all-columns -o out.parquet")
    assert pl.read_parquet("out.parquet")["Watts"].to_list() == [1.5, 2, None]


def test_all_columns_of_a_frame():
    import convexmatch as cm

    frame = pl.DataFrame({"low": [0], "high": [1], "tags": [[1, 2]], "column": [7]})
    assert cm.solve_frame(frame, all_columns=True).row(0, named=True) == {
        "row": 0,
        "column": 0,
        "low": 0,
        "high": 1,
        "row_index": 0,
        "tags": [1, 2],
        "column_input": 7,
    }


@pytest.mark.slow
def test_bed(run):
    assert run("solve r.bed --points p -o out.bed.gz", r_bed=BED, p=VCF).code == 0
    assert gzip.decompress(Path("out.bed.gz").read_bytes()).decode().splitlines() == [
        "chr1\t0\t10\ta\t5\t+\t1\t.",
        "chr1\t5\t20\tmy b\t7\t-\t15\trs2",
        "chr2\t0\t10\t.\t0\t.\t1\t.",
    ]
    assert run("verify r.bed out.bed.gz --points p --format json").json["status"] == "certified"
    assert run("schedule r.bed --each row -o turns.bed").code == 0
    assert run("verify r.bed turns.bed --format json").json["status"] == "certified"
    gff = "c\ts\tgene\t11\t20\t.\t+\t.\tID=g\n"
    assert run("solve g -o g.bed", g=gff).code == run("verify g g.bed").code == 0
    assert Path("g.bed").read_text() == "c\t10\t20\tg\t11\n"
    assert run("solve r --format bed", r="low,high\n0,1\n").refused("chromosomes")
