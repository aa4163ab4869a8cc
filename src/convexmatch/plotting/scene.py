"""Convert a graph and a result to shapes, in the user's own units and names."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from convexmatch.errors import InputError, counted
from convexmatch.graphs.arrays.adjacency import ConvexOrdering
from convexmatch.graphs.arrays.answers import NO_EDGES, Matching
from convexmatch.graphs.arrays.covers import Pieces
from convexmatch.graphs.arrays.intervals import Segments
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.compact import CompactData
from convexmatch.graphs.convert import as_bipartite
from convexmatch.graphs.describe import vertex_label
from convexmatch.graphs.edge_list import BipartiteData
from convexmatch.graphs.labels import Axis, VertexMap
from convexmatch.graphs.wrapper import unwrap
from convexmatch.runtime.arrays import Array, indptr_from_counts
from convexmatch.runtime.sorting import order_by
from convexmatch.solver.results.covers import ChainCover, CliqueCover
from convexmatch.solver.results.matching import InducedMatching
from convexmatch.solver.results.schedule import Schedule

MAX_PIECES = 5_000_000
Namer = Callable[[Array], list[Any]]


class Marks(NamedTuple):
    """A result as pieces. `pieces.chain` numbers its items, and also indexes `weights`."""

    kind: Literal["", "pair", "chain", "round", "clique"]
    total: int
    pieces: Pieces
    weights: Array | None = None
    graph: GraphData | None = None
    ordering: ConvexOrdering | None = None
    proved: Matching | None = None  # the matching that a cover proves optimal

    def title(self, numbers: Array) -> str:
        """Return a title that counts the items with these numbers."""
        if not self.kind:
            return ""
        shown = np.unique(numbers)
        title = counted(self.total, self.kind)
        if len(shown) < self.total:
            title = f"{len(shown):,} of {title}"
        if self.weights is not None:
            title += f", weighing {self.weights[shown].sum():,.10g}"
        return title


def marks_of(result: InducedMatching | ChainCover | CliqueCover | Schedule | None) -> Marks:
    """Convert a result to marks."""
    if result is None:
        return Marks("", 0, Pieces.none())
    if isinstance(result, InducedMatching):
        solved = unwrap(result).graph
        rows, columns, _ = unwrap(result).chosen
        weights = solved.weights_of(rows, columns) if solved.weighted else None
        pairs = Pieces(np.arange(len(rows)), rows, columns, columns)
        return Marks("pair", len(rows), pairs, weights, solved)
    if isinstance(result, Schedule):
        plan = unwrap(result)
        rounds = plan.colouring
        turns = Pieces(rounds.colours, rounds.rows, rounds.columns, rounds.columns)
        return Marks("round", len(result), turns, None, plan.graph, plan.problem.order)
    if isinstance(result, CliqueCover):
        proof = unwrap(result)
        shown = min(len(result), int(indptr_from_counts(proof.sizes).searchsorted(MAX_PIECES)))
        cliques, rows, columns = proof.members(0, shown)
        return Marks(
            "clique", len(result), Pieces(cliques, rows, columns, columns), None, proof.graph
        )
    cover = unwrap(result)
    chains, graph = cover.chains, cover.graph and cover.graph.undirected
    shown = min(len(result), int(chains.indptr.searchsorted(MAX_PIECES)))
    pieces = chains.pieces(0, shown) if shown else Pieces.none()
    weights = chains.multiplicities if (chains.multiplicities != 1).any() else None
    return Marks("chain", len(result), pieces, weights, graph, cover.ordering, cover.pairs)


class Bars(NamedTuple):
    """Intervals along the axis. `number` identifies the chain, round or pair of each."""

    row: Array
    low: Array
    high: Array
    number: Array

    def select(self, which: Array | slice) -> Bars:
        return Bars(*(values[which] for values in self))

    def of_rows(self, rows: Array) -> Bars:
        """Return the bars that belong to `rows`."""
        return self.select(np.isin(self.row, rows))


@dataclass(frozen=True)
class Scene:
    """The rows as bars, with the marks of a result and of any restrictions."""

    graph: GraphData
    result: Marks
    bars: Bars
    reach: Bars  # the bars with their guards
    marks: Bars
    proved: Bars  # the matching that a cover proves optimal
    pins: Bars
    barred: Bars  # edges that are not usable
    row_names: Namer
    points: Array | None  # None where every integer is a column
    point_names: Namer | None
    axis: Axis


def scene_of(graph: GraphData, result: Marks) -> Scene:
    """Build the scene. An edge list is laid out in the order that comes with the result."""
    if isinstance(graph, CompactData):
        return _of_ranges(graph, result)
    if result.ordering is None:
        raise InputError("a cover from pieces can be drawn only on a ConvexGraph")
    return _of_edges(as_bipartite(graph), result.ordering, result)


def _of_ranges(graph: CompactData, result: Marks) -> Scene:
    axis, rows = graph.axis, graph.rows
    everyone = np.arange(len(rows))

    def placed(pieces: Pieces) -> Bars:
        low, high = (_positions(graph, pieces.row, ends) for ends in (pieces.first, pieces.last))
        return _unwrapped(Bars(pieces.row, low, high, pieces.chain), axis)

    if axis.bounds is not None:
        given = Bars(everyone, on_axis(axis.bounds[0]), on_axis(axis.bounds[1]), everyone)
        bars, reach = _unwrapped(given, axis), _unwrapped(_guarded(given, axis), axis)
    else:
        filled = everyone[rows.first <= rows.last]
        bars = reach = placed(Pieces(filled, filled, rows.first[filled], rows.last[filled]))
    row, column = graph.pins or NO_EDGES
    return Scene(
        graph,
        result,
        bars,
        reach,
        marks=placed(result.pieces),
        proved=placed(_proved(result)),
        pins=placed(Pieces(row, row, column, column)),
        barred=placed(_unusable(graph)),
        row_names=graph.labels.rows.name,
        points=None if axis.points is None else on_axis(axis.points),
        point_names=VertexMap(graph.labels.columns.labels).name
        if graph.labels.columns.named
        else None,
        axis=axis,
    )


def _proved(result: Marks) -> Pieces:
    if result.proved is None:
        return Pieces.none()
    rows, columns, _ = result.proved
    return Pieces(rows, rows, columns, columns)


def _at_columns(pieces: Pieces) -> Bars:
    return Bars(pieces.row, pieces.first.astype(float), pieces.last.astype(float), pieces.chain)


def _guarded(bars: Bars, axis: Axis) -> Bars:
    if axis.guard is None:
        return bars
    guard = on_axis(np.array([axis.guard]))[0]
    low, high = bars.low - guard, bars.high + guard
    if axis.period is not None:
        period = on_axis(np.array([axis.period]))[0]
        widths = np.where(bars.low > bars.high, high - low + period, high - low)
        full_circle = widths >= period
        low = np.where(full_circle, 0, low % period)
        high = np.where(full_circle, period, high % period)
    return bars._replace(low=low, high=high)


def _unusable(graph: CompactData) -> Pieces:
    """Return the gaps between each row's usable segments."""
    rows, segments = graph.rows, graph.rows.usable
    if segments is None:
        return Pieces.none()
    row = np.r_[np.arange(len(rows)), segments.row]
    first, last = np.r_[rows.first, segments.last + 1], np.r_[rows.last, segments.first - 1]
    first, last = first[order_by(row, first)], last[order_by(row, last)]
    row = np.sort(row)
    return Pieces(row, row, first, last).select(first <= last)


def _of_edges(graph: BipartiteData, ordering: ConvexOrdering, result: Marks) -> Scene:
    def as_bars(rows: Array, columns: Array) -> Bars:
        """Make a bar for each run of consecutive columns in a row."""
        rows, columns = ordering.from_original(rows, columns, graph.row_count)
        order = order_by(rows, columns)
        found = Segments.of_edges(rows[order], columns[order])
        return Bars(found.row, found.first.astype(float), found.last.astype(float), found.row)

    def namer(vertices: Array) -> Namer:
        return lambda places: list(map(partial(vertex_label, graph), vertices[places].tolist()))

    pieces = result.pieces
    if result.kind != "chain":  # only chains already use the ordered graph's numbers
        rows, columns = ordering.from_original(pieces.row, pieces.first, graph.row_count)
        pieces = Pieces(pieces.chain, rows, columns, columns)
    rows, columns = graph.edges.ends()
    unusable = np.empty(0, int) if graph.usable is None else np.flatnonzero(~graph.usable)
    bars = as_bars(rows, columns)
    return Scene(
        graph,
        result,
        bars,
        reach=bars,
        marks=_at_columns(pieces),
        proved=_at_columns(_proved(result)),
        pins=as_bars(*(graph.pins or NO_EDGES)),
        barred=as_bars(rows[unusable], columns[unusable]),
        row_names=namer(ordering.rows),
        points=np.arange(len(ordering.columns), dtype=float),
        point_names=namer(ordering.columns),
        axis=Axis(),
    )


def _positions(graph: CompactData, rows: Array, columns: Array) -> Array:
    columns = graph.arrays.wrapped(rows, columns)
    at, axis = graph.labels.columns.index(columns).astype(np.int64), graph.axis
    if axis.points is not None:
        return on_axis(axis.points[at])
    return on_axis(at.view(axis.dtype) if axis.dtype.kind in "mM" else at)


def _unwrapped(bars: Bars, axis: Axis) -> Bars:
    """Split each bar that wraps around into two."""
    wraps = bars.low > bars.high
    if axis.period is None or not wraps.any():
        return bars
    end = on_axis(np.array([axis.period]))[0] - (axis.tick if axis.points is None else 0)
    heads = bars.select(wraps)._replace(low=np.zeros(wraps.sum()))
    tails = bars._replace(high=np.where(wraps, end, bars.high))
    return Bars(*map(np.concatenate, zip(tails, heads, strict=True)))


def on_axis(values: Array) -> Array:
    """Convert positions to floats. Times count in days, as they do in Matplotlib."""
    if values.dtype.kind == "M":
        values = values - np.datetime64("1970-01-01")
    days: Array = values / np.timedelta64(1, "D") if values.dtype.kind == "m" else values
    return days.astype(float)
