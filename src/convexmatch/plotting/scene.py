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
from convexmatch.graphs.faces import record_of
from convexmatch.graphs.records.base import GraphRecord
from convexmatch.graphs.records.compact import CircularRecord, CompactRecord
from convexmatch.graphs.records.listed import EdgeRecord
from convexmatch.graphs.sides import Side
from convexmatch.graphs.units import Units
from convexmatch.results.cover import ChainCover, CoverRecord
from convexmatch.results.matching import InducedMatching
from convexmatch.results.schedule import Schedule, ScheduleRecord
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


def scene_of(graph: GraphRecord, result: InducedMatching | ChainCover | Schedule | None) -> Scene:
    """A result is drawn on the graph that it came from."""
    record: Any = None if result is None else record_of(result)
    graph = graph if record is None or record.graph is None else record.graph
    kind, title, marks = marks_of(result)
    if isinstance(graph, CompactRecord):
        return _with_marks(_of_ranges(graph), kind, title, marks, graph)
    assert isinstance(graph, EdgeRecord)
    if isinstance(record, CoverRecord | ScheduleRecord):
        if (arrangement := record.arrangement) is None:
            raise InputError("a cover from pieces can be drawn only on a ConvexGraph")
    else:
        arrangement = _arrange(graph)
        rows, columns = lowered(arrangement, marks.row, marks.first, graph.row_count)
        marks = Pieces(marks.chain, rows, columns, columns)
    return _with_marks(_of_edges(graph, arrangement), kind, title, marks, None)


def marks_of(result: InducedMatching | ChainCover | Schedule | None) -> tuple[str, str, Pieces]:
    """What a result puts on a graph: the kind of its marks, a title, and the marks."""
    none = Pieces(*np.empty((4, 0), np.int64))
    if isinstance(result, InducedMatching):
        rows, columns, weight = record_of(result).chosen
        title = counted(len(rows), "pair")
        title += f" of weight {weight:,.10g}" * record_of(result).graph.weighted
        return "pair", title, Pieces(np.zeros_like(rows), rows, columns, columns)
    if isinstance(result, Schedule):
        rows, columns, numbers = record_of(result).rounds[:3]
        return "round", counted(len(result), "round"), Pieces(numbers, rows, columns, columns)
    if result is None:
        return "", "", none
    chains = record_of(result).chains
    shown = min(len(result), int(chains.offsets.searchsorted(MOST_PIECES)))
    title = counted(len(result), "chain")
    if shown < len(result):
        title += f", of which {shown:,} are drawn"
    return "chain", title, chains.pieces(0, shown) if shown else none


def _with_marks(
    scene: Scene, kind: str, title: str, marks: Pieces, graph: CompactRecord | None
) -> Scene:
    low, high = (
        ends.astype(float) if graph is None else _positions(graph, ends)
        for ends in (marks.first, marks.last)
    )
    bars = _unwrapped(Bars(marks.row, low, high, marks.chain), scene.units)
    return replace(scene, marks=bars, kind=kind, title=title)


def _of_ranges(graph: CompactRecord) -> Scene:
    units, rows = graph.units, graph.rows
    everyone = np.arange(len(rows))
    if units.points is not None and units.bounds is not None:
        bars = Bars(everyone, on_axis(units.bounds[0]), on_axis(units.bounds[1]), everyone)
    else:
        filled = everyone[rows.first <= rows.last]
        last = rows.last[filled]
        if isinstance(graph, CircularRecord):
            last = graph.bare.wrapped(filled, last)
        bars = Bars(filled, _positions(graph, rows.first[filled]), _positions(graph, last), filled)
    names = Side(graph.column_side.labels).name if graph.column_side.named else None
    points = None if units.points is None else on_axis(units.points)
    return Scene(_unwrapped(bars, units), bars, "", "", graph.row_side.name, points, names, units)


def _arrange(graph: EdgeRecord) -> Arrangement:
    """Convex components in order, and the others as they come."""
    components = Components(graph.edges)
    convex = components.take_convex()[1]
    return convex.beside(components.rest().arrangement) if components.left.any() else convex


def _of_edges(graph: EdgeRecord, arrangement: Arrangement) -> Scene:
    """Each run of consecutive columns in a row is a bar."""
    edges, count = graph.edges, graph.row_count
    rows, columns = lowered(arrangement, edges.rows, edges.columns, count)
    keys = np.sort(rows * np.int64(len(arrangement.columns) + 1) + columns)
    rows, columns = np.divmod(keys, len(arrangement.columns) + 1)
    opens, closes = np.diff(keys, prepend=-2) > 1, np.diff(keys, append=2**62) > 1
    bars = Bars(
        rows[opens], columns[opens].astype(float), columns[closes].astype(float), rows[opens]
    )

    def namer(vertices: Array) -> Namer:
        return lambda at: list(map(graph.vertex_label, vertices[at].tolist()))

    points = np.arange(len(arrangement.columns), dtype=float)
    return Scene(
        bars, bars, "", "", namer(arrangement.rows), points, namer(arrangement.columns), Units()
    )


def _positions(graph: CompactRecord, columns: Array) -> Array:
    at, units = graph.column_side.index(columns).astype(np.int64), graph.units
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
