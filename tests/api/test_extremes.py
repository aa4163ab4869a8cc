"""Pins that weigh less than nothing, losses past int64, and very many bans."""

import json
from pathlib import Path

import numpy as np
import pytest

import convexmatch as cm
from convexmatch.graphs.wrapper import unwrap


@pytest.mark.slow
@pytest.mark.parametrize(
    ("weights", "total"), [([-5, -1e-3, 0.1], -4.901), ([-(2**62) - 5] * 2 + [3], -(2**63) - 7)]
)
@pytest.mark.parametrize("flags", ["", "--period 20 --prove"])
def test_negative_pins(run, weights, total, flags):
    ends = zip("abc", [(0, 0), (5, 5), (9, 12)], weights, strict=True)
    text = "name,low,high,weight\n" + "".join(f"{n},{a},{b},{w}\n" for n, (a, b), w in ends)
    if flags:
        text += "round,10,9,-1\n"
    files = {"r": text, "k": "row,column\na,0\nb,5\n"}
    answer = run(f"solve r --pin k --certificate c --format json {flags}", **files).json
    assert (answer["status"], answer["weight"]) == ("certified", pytest.approx(total, rel=1e-15))
    reading = flags.removesuffix("--prove")
    assert run(f"verify r c --pin k --format json {reading}").json["weight"] == answer["weight"]
    assert run(f"explain r --pin k {reading}").code == 0


def test_a_loss_past_int64(run):
    weights = [2**62 + 9, -(2**62)]
    graph = cm.ConvexGraph.from_ranges([0, 0], [0, 0], row_weights=weights)
    assert cm.explain(graph)[1].loss == 2**63 + 9
    text = "low,high,weight\n" + "".join(f"0,0,{weight}\n" for weight in weights)
    assert run("explain r --format json", r=text).json["rows"][1]["loss"] == 2**63 + 9


def test_bans_of_columns_take_linear_memory():
    rng, count = np.random.default_rng(0), 3000
    low = rng.integers(0, 10 * count, count)
    graph = cm.ConvexGraph.from_ranges(low, low + rng.integers(0, 2 * count, count))
    banned = set(rng.integers(0, 10 * count, count).tolist())
    restricted = cm.restrict(graph, ban=[(None, column) for column in banned])
    assert len(unwrap(restricted).rows.segments.row) <= count
    assert banned.isdisjoint(column for _, column in cm.solve(restricted))


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags", ["", "--period 12", "--by site", "--by site --period 12 --guard 1"]
)
@pytest.mark.parametrize("points", ["", "--points p", "--points p --unweighted"])
def test_leaving_banned_columns_out_changes_no_answer(run, monkeypatch, flags, points):
    rng = np.random.default_rng(0)
    for _ in range(3):
        low, lengths = rng.integers(0, 12, 7), rng.integers(0, 8, 7)
        high = (low + lengths) % 12 if "period" in flags else np.minimum(low + lengths, 11)
        rows = [f"r{k},s{k % 2},{low[k]},{high[k]},{rng.integers(1, 9)}\n" for k in range(7)]
        files = {
            "r": "name,site,low,high,weight\n" + "".join(rows),
            "p": "point,weight\n" + "".join(f"{k},{rng.integers(0, 5)}\n" for k in range(12)),
            "b": "row,column\nr0,\nr1,3\n" + "".join(f",{k}\n" for k in rng.integers(0, 12, 5)),
        }
        reading = f"r --ban b {flags} {points} --format json"
        with monkeypatch.context() as patch:
            kept = run(f"solve {reading} --certificate c", **files).json
            patch.setattr("convexmatch.graphs.constraints._FEW_CUTS", -(10**9))
            assert run(f"solve {reading} -o plan.json").code == run(f"verify {reading} c").code == 0
            assert json.loads(Path("plan.json").read_text())["weight"] == kept["weight"]
        assert run(f"verify {reading} plan.json").json["weight"] == kept["weight"]


@pytest.mark.parametrize("command", ["solve", "schedule"])
def test_a_small_order_is_rejected_before_the_edges_are_listed(run, monkeypatch, command):
    run(f"{command} r --certificate c", r="low,high\n0,0\n")
    forged = json.loads(Path("c").read_text()) | {"order": {"rows": [0], "columns": [1]}}
    monkeypatch.delattr("convexmatch.graphs.arrays.intervals.Intervals.edges")
    result = run("verify r c", r="low,high\n0,20000000\n", c=json.dumps(forged))
    assert result.refused("20,000,00", code=1)
