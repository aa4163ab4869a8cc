"""Choose how to draw a graph and a result, on the caller's axes or into a file."""

from __future__ import annotations

import importlib.util
import io
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from convexmatch.errors import InputError, NotConvexError, Obstruction, missing_extra
from convexmatch.graphs.arrays.covers import Pieces
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.builders.validation import as_finite
from convexmatch.graphs.convert import to_edge_list
from convexmatch.graphs.labels import Axis, VertexMap
from convexmatch.graphs.wrapper import unwrap
from convexmatch.plotting.network import NetworkView, Nodes
from convexmatch.plotting.panel import Panel
from convexmatch.plotting.ranges import NumberedLanes, Overview, RowLanes
from convexmatch.plotting.scene import Marks, marks_of, on_axis, scene_of
from convexmatch.plotting.style import (
    CHOSEN,
    MAX_CHOSEN_NAMES,
    MAX_NAMES,
    PLAIN_TEXT,
    drop_overlapping,
    texts,
)
from convexmatch.runtime.arrays import Array, kind_of_position
from convexmatch.runtime.messages import report, warn
from convexmatch.solver.decomposition import decompose_by_order
from convexmatch.solver.results.covers import ChainCover, CliqueCover
from convexmatch.solver.results.matching import InducedMatching, Solution
from convexmatch.solver.results.schedule import Schedule

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_PANELS = 8
MAX_BARS = 300
_MAX_BARS_BELOW_NAMES = 5000  # the limit if the chosen ranges are few enough to be named
FORMATS = ("png", "svg", "pdf")
_WIDTH = 9  # inches
Result = (
    Solution | InducedMatching | ChainCover | CliqueCover | Schedule | NotConvexError | Obstruction
)


def draw_obstruction(ax: Any, obstruction: Obstruction) -> None:
    """Draw an obstruction as a matrix, in which filled cells are edges."""
    rows, columns = obstruction._edges  # noqa: SLF001
    height, width = len(obstruction.rows), len(obstruction.columns)
    if max(height, width) <= MAX_NAMES:
        ax.barh(rows, 0.9, 0.9, columns - 0.45, color=CHOSEN)
        ax.set_yticks(np.arange(height), texts(obstruction.rows), **PLAIN_TEXT)
        ax.set_xticks(np.arange(width), texts(obstruction.columns), rotation=90, **PLAIN_TEXT)
        ax.set_aspect("equal")
    else:
        ax.plot(columns, rows, "s", color=CHOSEN, ms=1, rasterized=True)
    ax.set(xlim=(-0.5, width - 0.5), ylim=(height - 0.5, -0.5))
    note = "" if obstruction.minimal else " (not minimal)"
    ax.set_title(f"No order of these columns closes the gaps in every row{note}")


def require_matplotlib() -> None:
    """Raise InputError if Matplotlib is not installed."""
    if importlib.util.find_spec("matplotlib") is None:
        raise missing_extra("drawing a picture", "plot")


class _Drawing(NamedTuple):
    """A function that fills one panel, and the panel's height in inches."""

    height: float
    draw: Callable[[Any], None]


def picture(graph: GraphData, result: Result | None, window: Any, form: str) -> bytes:
    """Render a picture in one of FORMATS, with a panel for each of the first eight groups."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    report("Drawing")
    drawings = drawings_for(graph, result, window, MAX_PANELS, Nodes())
    file = io.BytesIO()
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "convexmatch", "text.usetex": False}
    with rc_context(settings), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = Figure(dpi=130, layout="constrained")
        draw_all(drawings, make_panels(figure, drawings))
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
        figure.savefig(file, format=form, metadata=undated)
    if form != "svg" and any("missing from font" in str(item.message) for item in caught):
        warn("the picture's font lacks some characters of the names; an .svg file shows them")
    return file.getvalue()


def make_panels(figure: Any, drawings: list[_Drawing]) -> list[Axes]:
    heights = [drawing.height for drawing in drawings]
    figure.set_size_inches(_WIDTH, sum(heights))
    return list(figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0])


def draw_all(drawings: list[_Drawing], axes: list[Axes]) -> None:
    for drawing, ax in zip(drawings, axes, strict=True):
        drawing.draw(ax)
    drop_overlapping(axes)


def drawings_for(
    graph: GraphData, result: Result | None, window: Any, max_panels: int, nodes: Nodes
) -> list[_Drawing]:
    """Return a drawing for each of the first `max_panels` groups."""
    if result is not None and not isinstance(result, Result):
        raise InputError(f"cannot draw a {type(result).__name__}; pass a result of this package")
    if isinstance(result, NotConvexError):
        result = result.obstruction
    if isinstance(result, Obstruction):
        return [_Drawing(5, partial(draw_obstruction, obstruction=result))]
    if isinstance(result, Solution):
        result = result.matching
    marks = marks_of(result)
    graph = _with_positions(marks.graph or graph, graph)
    if nodes.pos is not None or nodes.labels is not None:
        if graph.ranges is not None:
            raise InputError("pos and labels are for a network, and this is drawn as ranges")
        if isinstance(result, ChainCover):
            piece, rows, columns = unwrap(result).edges(marks.pieces)
            marks = marks._replace(pieces=Pieces(marks.pieces.chain[piece], rows, columns, columns))
        return _networks(graph, marks, nodes, max_panels)
    if graph.ranges is None:
        in_order = _for_bars(graph, marks)
        if in_order is None:
            return _networks(graph, marks, nodes, max_panels)
        marks = in_order

    scene = scene_of(graph, marks)
    limits = None if window is None else _window_on_axis(window, scene.axis)
    groups = scene.axis.groups
    if groups is None or not len(groups.of_row):
        return [_view(Panel(scene, None, limits), "")]
    names = texts(
        VertexMap(groups.names).name(_first_groups(int(groups.of_row.max()) + 1, max_panels))
    )
    return [_view(Panel(scene, group, limits), name) for group, name in enumerate(names)]


def _first_groups(count: int, max_panels: int) -> Array:
    if count > max_panels:
        warn(f"the picture shows the first {max_panels} of {count:,} groups")
    return np.arange(min(count, max_panels))


def _networks(graph: GraphData, marks: Marks, nodes: Nodes, max_panels: int) -> list[_Drawing]:
    """Draw nodes and lines, with a panel for each of several graphs."""
    starts = graph.graph_starts
    parts: Any = [None] if starts is None else _first_groups(len(starts), max_panels).tolist()
    views = [NetworkView(to_edge_list(graph), marks, nodes, part) for part in parts]
    return [_Drawing(view.height, view.draw) for view in views]


def _with_positions(solved: GraphData, given: GraphData) -> GraphData:
    """Copy node positions to the solved graph, as they may have been set after solving."""
    if solved.ranges is not None:
        return solved
    if given.positions is None or not solved.labels.rows.same_labels(given.labels.rows):
        return solved
    if len(given.positions) != to_edge_list(solved).node_count:
        return solved
    return replace(solved, positions=given.positions)


def _window_on_axis(window: Any, axis: Axis) -> tuple[float, float]:
    ends = as_finite(window, "window", "end")
    if (
        len(ends) != 2
        or ends[0] >= ends[1]
        or kind_of_position(ends.dtype) != kind_of_position(axis.dtype)
    ):
        raise InputError("the window must be a low and a high end, in the units of the ranges")
    low, high = on_axis(ends)
    return low, high


def _for_bars(graph: GraphData, marks: Marks) -> Marks | None:
    """Return the marks with an order for drawing bars, or None if a network suits better."""
    if not graph.is_bipartite or graph.has_further_conflicts or marks.kind == "clique":
        return None
    if marks.kind in ("pair", "round") and not graph.labels.sides_given:
        return None
    if marks.kind != "chain" and (graph.positions is not None or graph.graph_starts is not None):
        return None
    if marks.kind in ("chain", "round"):  # these results carry their own order
        return marks if marks.ordering or marks.kind == "chain" else None
    if graph.triad is not None:
        return None
    parts = decompose_by_order(graph)
    if parts.convex_part is None or not parts.is_convex:
        return None
    return marks._replace(ordering=parts.convex_part.ordering)


def _view(panel: Panel, heading: str) -> _Drawing:
    kind = panel.scene.result.kind
    can_name = panel.scene.graph.labels.rows.named and 0 < len(panel.marks.row) <= MAX_CHOSEN_NAMES
    most_bars = _MAX_BARS_BELOW_NAMES if can_name else MAX_BARS
    view: Overview | RowLanes | NumberedLanes
    if kind == "round" or (kind == "chain" and len(np.unique(panel.marks.number)) <= MAX_NAMES):
        view = NumberedLanes(panel)
    elif kind == "chain" or len(np.unique(panel.bars.row)) > most_bars:
        view = Overview(panel)
    else:
        view = RowLanes(panel)

    def draw(ax: Any) -> None:
        view.draw(ax)
        panel.frame(ax, heading)

    return _Drawing(view.height, draw)
