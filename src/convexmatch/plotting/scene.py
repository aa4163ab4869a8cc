"""What there is to draw for a graph and a result, in the user's own units and names."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from convexmatch.algorithms.order.components import Components
from convexmatch.core.adjacency import Arrangement, lowered
from convexmatch.core.chains import Pieces
from convexmatch.errors import InputError
from convexmatch.graphs.bipartite import BipartiteGraph
from convexmatch.graphs.circular import CircularGraph
from convexmatch.graphs.compact import CompactGraph, Units
from convexmatch.graphs.records import Graph
from convexmatch.graphs.sides import Side
from convexmatch.results.cover import ChainCover
from convexmatch.results.matching import InducedMatching
from convexmatch.results.schedule import Schedule
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.text import counted

MOST_PIECES = 5_000_000
Namer = Callable[[Array], list[Any]]


class Bars(NamedTuple):
    """Stretches of rows along the axis. `number` is a chain or a round, where there is one."""

    row: Array
    low: Array
    high: Array
    number: Array

    def select(self, which: Array | slice) -> Bars:
        """Some of the bars."""
        return Bars(*(values[which] for values in self))


@dataclass(frozen=True)
class Scene:
    """Rows as bars, and the `marks` that a result puts on them."""

    bars: Bars
    marks: Bars
    kind: str  # of the marks: "", "pair", "chain" or "round"
    title: str
    row_names: Namer
    points: Array | None  # None where every integer is a column
    point_names: Namer | None
    units: Units


def scene_of(graph: Graph, result: InducedMatching | ChainCover | Schedule | None) -> Scene:
    """A result is drawn on the graph that it came from."""
    graph = graph if result is None or result._graph is None else result._graph
    kind, title, marks = _marks(result)
    if isinstance(graph, CompactGraph):
        return _with_marks(_of_ranges(graph), kind, title, marks, graph)
    assert isinstance(graph, BipartiteGraph)
    if isinstance(result, ChainCover | Schedule):
        if (arrangement := result._arrangement) is None:
            raise InputError("a cover from pieces can be drawn only on a ConvexGraph")
    else:
        arrangement = _arrange(graph)
        rows, columns = lowered(arrangement, marks.row, marks.first, graph._row_count)
        marks = Pieces(marks.chain, rows, columns, columns)
    return _with_marks(_of_edges(graph, arrangement), kind, title, marks, None)


def _marks(result: InducedMatching | ChainCover | Schedule | None) -> tuple[str, str, Pieces]:
    none = Pieces(*np.empty((4, 0), np.int64))
    if isinstance(result, InducedMatching):
        rows, columns, weight = result._chosen
        title = counted(len(rows), "pair") + f" of weight {weight:,.10g}" * result._graph._weighted
        return "pair", title, Pieces(np.zeros_like(rows), rows, columns, columns)
    if isinstance(result, Schedule):
        rows, columns, numbers = result._rounds[:3]
        return "round", counted(len(result), "round"), Pieces(numbers, rows, columns, columns)
    if result is None:
        return "", "", none
    offsets = result._chains.offsets
    shown = min(len(result), int(offsets.searchsorted(MOST_PIECES)))
    title = counted(len(result), "chain")
    if shown < len(result):
        title += f", of which {shown:,} are drawn"
    return "chain", title, result._chains.pieces(0, shown) if shown else none


def _with_marks(
    scene: Scene, kind: str, title: str, marks: Pieces, graph: CompactGraph | None
) -> Scene:
    low, high = (
        ends.astype(float) if graph is None else _positions(graph, ends)
        for ends in (marks.first, marks.last)
    )
    bars = _unwrapped(Bars(marks.row, low, high, marks.chain), scene.units)
    return replace(scene, marks=bars, kind=kind, title=title)


def _of_ranges(graph: CompactGraph) -> Scene:
    units, rows = graph._units, graph._rows
    everyone = np.arange(len(rows))
    if units.points is not None and units.bounds is not None:
        bars = Bars(everyone, on_axis(units.bounds[0]), on_axis(units.bounds[1]), everyone)
    else:
        filled = everyone[rows.first <= rows.last]
        last = rows.last[filled]
        if isinstance(graph, CircularGraph):
            last = graph._arcs.wrapped(filled, last)
        bars = Bars(filled, _positions(graph, rows.first[filled]), _positions(graph, last), filled)
    labels = graph._column_side.labels
    names = None if labels is None else Side(labels).name
    points = None if units.points is None else on_axis(units.points)
    return Scene(_unwrapped(bars, units), bars, "", "", graph._row_side.name, points, names, units)


def _arrange(graph: BipartiteGraph) -> Arrangement:
    """Convex components in order, and the others as they come."""
    components = Components(graph._edges)
    convex = components.take_convex()[1]
    return convex.beside(components.rest()[0].arrangement) if components.left.any() else convex


def _of_edges(graph: BipartiteGraph, arrangement: Arrangement) -> Scene:
    """Each run of consecutive columns in a row is a bar."""
    edges, count = graph._edges, graph._row_count
    rows, columns = lowered(arrangement, edges.rows, edges.columns, count)
    keys = np.sort(rows * np.int64(len(arrangement.columns) + 1) + columns)
    rows, columns = np.divmod(keys, len(arrangement.columns) + 1)
    opens, closes = np.diff(keys, prepend=-2) > 1, np.diff(keys, append=2**62) > 1
    bars = Bars(
        rows[opens], columns[opens].astype(float), columns[closes].astype(float), rows[opens]
    )

    def namer(vertices: Array) -> Namer:
        return lambda at: list(map(graph._vertex_label, vertices[at].tolist()))

    points = np.arange(len(arrangement.columns), dtype=float)
    return Scene(
        bars, bars, "", "", namer(arrangement.rows), points, namer(arrangement.columns), Units()
    )


def _positions(graph: CompactGraph, columns: Array) -> Array:
    at, units = graph._column_side.index(columns).astype(np.int64), graph._units
    if units.points is not None:
        return on_axis(units.points[at])
    return on_axis(at.view(units.dtype) if units.dtype.kind in "mM" else at)


def _unwrapped(bars: Bars, units: Units) -> Bars:
    """A bar that wraps round becomes two."""
    wraps = bars.low > bars.high
    if units.period is None or not wraps.any():
        return bars
    end = on_axis(np.array([units.period]))[0] - (units.tick if units.points is None else 0)
    heads = bars.select(wraps)._replace(low=np.zeros(wraps.sum()))
    tails = bars._replace(high=np.where(wraps, end, bars.high))
    return Bars(*map(np.concatenate, zip(tails, heads, strict=True)))


def on_axis(values: Array) -> Array:
    """Numbers as they are, and times in days, which is how Matplotlib counts them."""
    if values.dtype.kind == "M":
        values = values - np.datetime64("1970-01-01")
    days: Array = values / np.timedelta64(1, "D") if values.dtype.kind == "m" else values
    return days.astype(float)
