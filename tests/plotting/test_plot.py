"""Pictures: what is drawn, and where."""

import sys
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure

import convexmatch as cm
from convexmatch.graphs.wrapper import unwrap

GRAPH = cm.ConvexGraph.from_ranges(
    [0.0, 1.5, 2.5], [2, 3, 9], [4, 1, 2], row_labels=["a", "$b", "c"], column_labels="zxy"
)
ARCS = pl.DataFrame({"low": [350, 8], "high": [10, 40]})


def draw(graph, result=None, **options):
    ax = cm.plot(graph, result, ax=Figure().subplots(), **options)
    ax.figure.draw_without_rendering()
    return ax


def boxes(ax, layer):
    return [
        (path.vertices[0, 0], path.vertices[1, 0]) for path in ax.collections[layer].get_paths()
    ]


def layer(ax, label):
    return [shapes.get_label() for shapes in ax.collections].index(label)


def lanes(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def test_a_matching_in_the_callers_units_and_names():
    ax = draw(GRAPH, cm.solve(GRAPH))
    assert boxes(ax, 0) == [(0, 2), (1.5, 3), (2.5, 9)]
    assert boxes(ax, 1) == [(0, 2), (2.5, 9)]
    assert ax.lines[0].get_xdata().tolist() == [1, 4]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["a", "$b", "c"]


def test_chains_and_rounds_have_numbered_lanes():
    assert lanes(draw(GRAPH, cm.min_chain_cover(GRAPH))) == ["chain 0", "chain 1"]
    ax = draw(GRAPH, cm.schedule(GRAPH))
    assert (lanes(ax), len(boxes(ax, 0))) == (["round 0", "round 1", "round 2"], 4)
    weighted = cm.ConvexGraph([0, 1], [1, 2], weights=[3, 1, 1, 2])
    shown = lanes(draw(weighted, cm.min_chain_cover(weighted)))
    assert [label.split()[-1] for label in shown] == ["3", "2"]


def test_own_stretches_guards_weights_pins_and_bans():
    graph = cm.ConvexGraph.from_ranges([0, 4], [6, 12], range(13), row_weights=[3, 5], guard=1)
    graph = cm.restrict(graph, pin=[(0, 1)], ban=[(1, 9)])
    ax = draw(graph, cm.solve(graph))
    assert boxes(ax, layer(ax, "part that no other\nchosen range covers")) == [(0, 3), (7, 12)]
    assert boxes(ax, layer(ax, "its guard")) == [(-1, 7), (3, 13)]
    assert np.mean(boxes(ax, layer(ax, "ruled out by a ban or pin")), 1) == pytest.approx([5.5, 9])
    assert ax.lines[1].get_xdata().tolist() == [1]
    assert lanes(ax) == ["0 (weight 3)", "1 (weight 5)"]
    assert ax.get_title("left") == "2 pairs, weighing 8"


def test_titles_count_what_is_shown(run):
    graph = cm.ConvexGraph(np.arange(1000) * 2, np.arange(1000) * 2)
    assert draw(graph, cm.solve(graph), window=(0, 9)).get_title("left") == "5 of 1,000 pairs"
    assert run("solve r --by g --plot p.svg", r="g,low,high\na,1,1\na,2,2\nb,1,1\n").code == 0
    assert "a: 2 of 3 pairs" in Path("p.svg").read_text()


@pytest.mark.slow
def test_a_large_input_is_an_overview(run):
    graph = cm.ConvexGraph(np.arange(2000), np.arange(2000) + 4)
    ax = draw(graph, solution := cm.solve(graph))
    assert ax.patches[0].get_data().values.max() == 5
    assert ax.child_axes[0].patches[0].get_data().values.sum() == len(solution.matching)
    genes = "".join(f"chr1\t{k * 10**5}\t{k * 10**5 + 500}\n" for k in range(400))
    assert run("solve g.bed --plot p.svg", g_bed=genes).code == 0
    assert "30 Mb" in Path("p.svg").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("call", [cm.solve, cm.min_chain_cover, cm.schedule, lambda _: None])
@pytest.mark.filterwarnings("ignore:a pin holds")
@pytest.mark.parametrize(
    "graph",
    [
        cm.ConvexGraph([], []),
        cm.ConvexGraph(np.arange(400), np.arange(400) + 2),
        cm.restrict(cm.CircularGraph([8, 2], [1, 4], 10), pin=[(0, 9)]),
        cm.CircularGraph([8, 2], [1, 4], 10),
        cm.restrict(cm.BipartiteGraph.from_edges([*"aab"], [*"xyy"]), ban=[("a", "x")]),
        cm.read(ARCS, points=[0, 30], period=360, guard=5),
        nx.empty_graph(1),
    ],
)
def test_every_result_can_be_drawn_on_every_graph(graph, call):
    has_pins = not isinstance(graph, nx.Graph) and unwrap(graph).pins
    result = call(graph, each="row") if has_pins and call is cm.schedule else call(graph)
    assert (draw(graph, result).get_title("left") == "") == (result is None)


def test_an_arc_that_wraps_is_two_bars():
    ax = draw(cm.CircularGraph([8], [1], 10))
    assert boxes(ax, 0) == [(7.55, 9.45), (-0.45, 1.45)]
    seams = layer(ax, "wraps around: both\nlines are one place")
    assert boxes(ax, seams) == [(-0.5, -0.5), (9.5, 9.5)]


def test_months_are_drawn_in_days():
    months = np.array(["1970-02", "1970-03"], "M8[M]")
    assert np.mean(boxes(draw(cm.ConvexGraph.from_ranges(months[:1], months[1:])), 0)) == 45


@pytest.mark.slow
def test_other_graphs():
    path, cycle = nx.path_graph(7), nx.cycle_graph(6)
    for result in (None, cm.min_chain_cover(path)):
        assert len(boxes(draw(path, result), 0)) == 4
    for graph in (path, cycle):  # as nodes and lines
        ax = draw(graph, cm.solve(graph))
        assert [len(boxes(ax, layer(ax, label))) for label in ("edge", "chosen")] == [6, 2]
    assert {text.get_text() for text in draw(path, cm.schedule(path)).texts[:6]} == {*"012"}
    with pytest.raises(cm.NotConvexError) as caught:
        cm.convex_order(cycle)
    assert len(draw(cycle, caught.value).patches) == 6


def test_many_rows_share_lanes_and_a_window_zooms():
    graph = cm.ConvexGraph(np.arange(200), np.arange(200) + 4)
    assert np.ptp(draw(graph).get_ylim()) < 8
    ax = draw(graph, window=(100, 110))
    assert (ax.get_xlim(), len(boxes(ax, 0))) == ((100, 110), 15)
    with pytest.raises(cm.InputError, match="window"):
        draw(graph, window=(5, 1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("form", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_files(run, form, start):
    text = "name,start,end\n$\\frac{$,2024-01-01,2024-01-09\n"
    assert run(f"solve r --plot p.{form} --window 2024-01-01 2024-02-01", r=text).code == 0
    assert Path(f"p.{form}").read_bytes().startswith(start)
    assert form != "svg" or "$\\frac{$" in Path("p.svg").read_text()


@pytest.mark.slow
def test_groups_get_panels_up_to_a_limit(run):
    text = "g,low,high\n" + "".join(f"site{k},1,2\n" for k in range(9))
    assert "first 8 of 9 groups" in run("cover r --by g --plot p.svg", r=text).err
    assert Path("p.svg").read_text().count(">site") == 8


def test_the_obstruction_is_drawn_when_there_is_no_order(run):
    assert run("order g --plot p.svg", g="a,x\na,y\nb,y\nb,z\nc,z\nc,x\n").code == 1
    assert "No order" in Path("p.svg").read_text()


def test_refusals(run, monkeypatch):
    assert run("solve r --plot p.jpg", r="low,high\n1,2\n").refused(".png, .svg or .pdf")
    assert run("solve r --window 1 2").refused("--plot")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert run("solve r --plot p.png").refused("convexmatch[plot]")
