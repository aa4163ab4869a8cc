"""Pictures: what is drawn, and where."""

import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import convexmatch as cm
from convexmatch.plotting.style import COLOURS

GRAPH = cm.ConvexGraph.from_ranges(
    [0.0, 1.5, 2.5], [2, 3, 9], [4, 1, 2], row_labels=["a", "$b", "c"], column_labels="zxy"
)


def draw(graph, result=None, **options):
    ax = cm.plot(graph, result, ax=Figure().subplots(), **options)
    ax.figure.draw_without_rendering()
    return ax


def boxes(ax, layer):
    return [
        (path.vertices[0, 0], path.vertices[1, 0]) for path in ax.collections[layer].get_paths()
    ]


def colours(ax):
    return [COLOURS.index(to_hex(face).upper()) for face in ax.collections[1].get_facecolors()]


def test_a_matching_in_the_callers_units_and_names():
    ax = draw(GRAPH, cm.solve(GRAPH))
    assert boxes(ax, 0) == [(0, 2), (1.5, 3), (2.5, 9)]
    assert boxes(ax, 1) == [(0, 2), (2.5, 9)]
    assert ax.lines[0].get_xdata().tolist() == [1, 4]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["a", "$b", "c"]


def test_covers_by_chain_and_schedules_by_round():
    assert colours(draw(GRAPH, cm.min_chain_cover(GRAPH))) == [0, 0, 1]
    assert sorted(colours(draw(GRAPH, cm.schedule(GRAPH)))) == [0, 1, 2, 2]
    weighted = cm.ConvexGraph([0, 1], [1, 2], weights=[3, 1, 1, 2])
    assert set(colours(draw(weighted, cm.min_chain_cover(weighted)))) == {0, 1}


def test_an_arc_that_wraps_is_two_bars():
    assert boxes(draw(cm.CircularGraph([8], [1], 10)), 0) == [(7.55, 9.45), (-0.45, 1.45)]


def test_months_are_drawn_in_days():
    months = np.array(["1970-02", "1970-03"], "M8[M]")
    assert np.mean(boxes(draw(cm.ConvexGraph.from_ranges(months[:1], months[1:])), 0)) == 45


def test_other_graphs():
    path, cycle = nx.path_graph(7), nx.cycle_graph(6)
    for result in (None, cm.solve(path), cm.min_chain_cover(path), cm.schedule(path)):
        assert len(boxes(draw(path, result), 0)) == 4
    assert len(draw(cycle, cm.solve(cycle)).lines[0].get_xdata()) == 2
    assert boxes(draw(cm.ConvexGraph([], [])), 0) == []
    with pytest.raises(cm.NotConvexError) as caught:
        cm.convex_order(cycle)
    assert len(draw(cycle, caught.value).patches) == 6


def test_many_rows_share_lanes_and_a_window_zooms():
    graph = cm.ConvexGraph(np.arange(2000), np.arange(2000) + 4)
    assert np.ptp(draw(graph).get_ylim()) < 8
    ax = draw(graph, window=(100, 110))
    assert (ax.get_xlim(), len(boxes(ax, 0))) == ((100, 110), 15)
    with pytest.raises(cm.InputError, match="window"):
        draw(graph, window=(5, 1))


@pytest.mark.parametrize(
    ("form", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_files(run, form, start):
    text = "name,start,end\n$\\frac{$,2024-01-01,2024-01-09\n"
    assert run(f"solve r --plot p.{form} --window 2024-01-01 2024-02-01", r=text).code == 0
    assert Path(f"p.{form}").read_bytes().startswith(start)
    assert form != "svg" or "$\\frac{$" in Path("p.svg").read_text()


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
