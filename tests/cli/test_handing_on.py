"""A plan can be handed on: it records its rules, and says why each row is left out."""

import pickle
import random
import shlex
from collections import namedtuple
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import convexmatch as cm

FILES = {
    "r": "Radio,low,high,weight\nwide,400,430,1\nblocked,405,415,5\nbanned,440,450,1\n"
    "empty,460,470,1\nuseless,480,490,0\n",
    "p": "Channel,point\nA,410\nB,445\nC,485\n",
    "pin": "row,column\nwide,A\n",
    "ban": "row,column\nbanned,\n",
}
FLAGS = "--points p --name Radio --point-name Channel"


def write_workbook(path, **changes):
    """Write 200 radios with priorities, their channels, a pin and two bans."""
    rng = random.Random(1)
    starts = [round(rng.uniform(450, 469), 3) for _ in range(200)]
    radios = [[f"R{k:03}", low, round(low + 0.3, 3), k % 5 + 1] for k, low in enumerate(starts)]
    channels = [[f"CH{k}", 450 + k / 8] for k in range(160)]
    held = next(name for name, position in channels if position >= starts[7])
    sheets = {
        "Radios": [["Radio name", "Low (MHz)", "High (MHz)", "Priority"], *radios],
        "Channels": [["Channel", "Frequency (MHz)"], *channels],
        "Keep": [["Channel", "Radio name", "Reason"], [held, "R007", "licensed"]],
        "Do not use": [
            ["Radio name", "Channel", "Reason"],
            ["R004", None, "broken"],
            [None, "CH9", "TV"],
        ],
    } | changes
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    book.save(path)


SOLVE = [
    *("solve", "site survey.xlsx", "--sheet", "Radios", "--point-sheet", "Channels"),
    *(
        "--weight",
        "Priority",
        "--guard",
        "0.05",
        "--pin-sheet",
        "Keep",
        "--ban-sheet",
        "Do not use",
    ),
]


def test_the_workbook_says_how_to_check_it(run):
    write_workbook("site survey.xlsx")
    solved = run([*SOLVE, "-o", "plan.xlsx"])
    assert solved.code == 0, solved.err
    assert solved.err.endswith("Rules: guard 0.05 MHz, 1 pin, 2 bans.\n")
    lines = list(openpyxl.load_workbook("plan.xlsx")["Summary"].values)
    said = {line[0]: line[1] for line in reversed(lines)}
    assert said["row"] == "'Radio name' of site survey.xlsx"
    assert said["point"] == "'Frequency (MHz)' of site survey.xlsx, in MHz"
    assert all(any(f"sheet {name!r}" in str(key) for key in said) for name in ("Radios", "Keep"))
    (command,) = (cell for line in lines for cell in line if str(cell).startswith("convexmatch "))
    checked = run([*shlex.split(command)[1:], "--format", "json"]).json
    assert (checked["status"], checked["weight"]) == ("certified", said["weight"])
    top = next(at for at, line in enumerate(lines) if "cause" in line)
    left_out = {line[0]: dict(zip(lines[top], line, strict=True)) for line in lines[top + 1 :]}
    assert len(left_out) == 200 - said["size"]
    assert left_out.pop("R004")["cause"] == "banned"
    assert all(line["cause"] == "blocked" and line["blocked_by"] for line in left_out.values())


def test_the_command_for_a_schedule_has_its_demands_and_cap(run):
    edges = "a,b,slots\nx,y,2\ny,z,1\nu,v,3\n"
    run("schedule e --kind graph --general --demand slots --most 1 -o plan.xlsx", e=edges)
    cells = [
        cell for line in openpyxl.load_workbook("plan.xlsx")["Summary"].values for cell in line
    ]
    command = "convexmatch verify e plan.xlsx --kind graph --demand slots --most 1"
    assert command in cells
    assert run(f"{command[12:]} --format json").json["status"] == "certified"


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Keep": [["Radio name", "Channel"], ["r0077", "CH1"]]}, ["did you mean 'R077'?"]),
        ({"Keep": [["Radio name", "Channel"], ["R007", "ch 12"]]}, ["did you mean 'CH12'?"]),
        ({"Do not use": [["Radio name", "Ch", "By"], ["R004", "CH3", "Jo"]]}, ["'Ch' may hold"]),
    ],
)
def test_mistakes_in_pins_and_bans(run, sheets, words):
    write_workbook("site survey.xlsx", **sheets)
    assert run(SOLVE).refused(*words)


@pytest.mark.parametrize(
    "ban",
    [
        "Radio\nwide\n",
        "Radio,Reason\nwide,broken\n",
        "row,note\nwide,broken\n",
        "Channel,Radio\nA,wide\n",
    ],
)
def test_bans_under_the_inputs_own_names(run, ban):
    files = FILES | {"r": FILES["r"].replace("430,1", "430,9"), "ban": ban}
    assert ("blocked", "A") in run(f"solve r {FLAGS} --ban ban --format json", **files).pairs


def test_a_sheet_needs_a_workbook(run):
    assert run("solve r --pin-sheet Pins", **FILES).refused("--pin-sheet is for a workbook")


def test_the_library_offers_the_nearest_name():
    with pytest.raises(cm.InputError, match="no node 'qubit3'; did you mean 'qubit 3'"):
        cm.restrict(nx.path_graph(["a", "qubit 3", "b"]), ban=[("a", "qubit3")])


def test_every_row_has_a_cause(run):
    line = f"explain r {FLAGS} --pin pin --ban ban --format json"
    assert "cause" not in run(line, **FILES).json["rows"][0]
    rows = run(f"{line} --all-columns").json["rows"]
    expected = [None, "blocked", "banned", "no point", "no gain"]
    assert [row["cause"] for row in rows] == expected
    assert (rows[1]["blocked_by"], rows[1]["blockers"]) == (["wide"], 1)
    plain = cm.read("r", points="p", name="Radio", point_name="Channel")
    pinned, ban = cm.restrict(plain, pin=[("wide", "A")]), [("banned", None)]
    for graph in (cm.restrict(pinned, ban=ban), cm.restrict(pinned, ban=ban, distance=3)):
        reasons = pickle.loads(pickle.dumps(list(cm.explain(graph, general=True))))
        assert [reason.cause for reason in reasons] == expected
        assert (len(reasons[1]), reasons[1].blocked_by) == (5, ["wide"])


def test_causes_in_a_network():
    graph = nx.cycle_graph(5)
    graph.add_edges_from([(7, 8)])
    graph.add_node(9)
    reasons = cm.explain(cm.restrict(graph, pin=[(0, 1)], ban=[(7, None)]), general=True)
    causes = {reason.row: reason.cause for reason in reasons}
    assert causes == {0: None, 1: None, 7: "banned", 8: "banned", 9: "no point"} | dict.fromkeys(
        [2, 3, 4], "blocked"
    )


@pytest.mark.parametrize("command", ["solve", "schedule"])
def test_frames_have_the_columns_of_the_command(run, command):
    run(f"{command} r {FLAGS} --unweighted -o out.parquet", **FILES)
    method, written = getattr(cm, command), pl.read_parquet("out.parquet")
    graph = cm.read("r", points="p", name="Radio", point_name="Channel", unweighted=True)
    assert_frame_equal(method(graph).to_frame(), written)
    apart = method(cm.restrict(graph, distance=3), general=True).to_frame()
    assert (apart.columns, len(apart)) == (written.columns, len(written))
    ranges = pl.read_csv(Path("r"))
    built = cm.ConvexGraph.from_ranges(
        ranges["low"],
        ranges["high"],
        [410, 445, 485],
        row_labels=ranges["Radio"],
        column_labels="ABC",
    )
    assert_frame_equal(method(built).to_frame(), written, check_dtypes=False)


def test_frames_have_the_callers_own_ends():
    circle = cm.solve(cm.CircularGraph([0, 3, 5], [1, 4, 0], 6)).to_frame()
    assert set(circle.select("row", "low", "high").rows()) <= {(0, 0, 1), (1, 3, 4), (2, 5, 0)}
    assert len(circle) == 3
    days = np.array(["2024-01-01", "2024-01-05"], "M8[D]")
    frame = cm.solve(cm.ConvexGraph.from_ranges(days, days + 2)).to_frame()
    assert (frame["low"].to_list(), frame["high"].to_list()) == (days.tolist(), (days + 2).tolist())


LABEL_MAKERS = {
    "days": lambda i: np.datetime64(i, "D"),
    "minutes": lambda i: np.datetime64(i, "m"),
    "hours long": lambda i: np.timedelta64(i, "h"),
    "huge integers": lambda i: 2**200 + i,
    "fractions": lambda i: Fraction(i, 3),
    "named tuples": lambda i: namedtuple("Cell", "x y")(i, 0),
    "mixed": lambda i: (i, 0) if i % 2 else str(i),
}


@pytest.mark.parametrize("kind", LABEL_MAKERS)
def test_frames_keep_labels_of_any_type(kind):
    a, b, c, d = map(LABEL_MAKERS[kind], range(4))
    solution = cm.solve(cm.Graph.from_edges([(a, c), (b, d)]))
    frame = solution.to_frame()
    assert list(zip(frame["row"], frame["column"], strict=True)) == [(a, c), (b, d)]


def test_what_users_try_first():
    grid = nx.grid_2d_graph(2, 4)
    solution = cm.solve(grid, weight={((0, 0), (1, 0)): 7}, general=True, prove=True)
    assert (solution.pairs, solution.weight) == (solution.matching.pairs, 8)
    frame = solution.to_frame()
    assert list(zip(frame["row"], frame["column"], strict=True)) == solution.pairs
    assert sorted(frame["weight"]) == [1, 7]
    assert "<td>7</td>" in solution._repr_html_()
    assert "<th>multiplicity</th>" in solution.cover._repr_html_()
    assert cm.restrict(grid).n_edges == 10
    assert cm.solve(cm.ConvexGraph([], [])).to_frame().is_empty()
    with pytest.raises(cm.InputError, match=r"convexmatch.read\('a.csv'\)"):
        cm.solve("a.csv")


def test_quiet_keeps_warnings(run):
    assert run(f"solve r {FLAGS} --quiet", **FILES).err == ""
    assert run(f"solve r {FLAGS} --quiet --time-limit 1").err.startswith("warning: --time-limit")


def test_the_help_starts_with_the_common_flags(run):
    lines = run("solve --help").out.splitlines()
    assert next(at for at, line in enumerate(lines) if "points" in line and "--" in line) < 20
