"""Draw a graph as nodes and lines."""

import math
from typing import Any

import numpy as np

from convexmatch.algorithms.order.breadth_first import breadth_first_search
from convexmatch.errors import counted
from convexmatch.plotting.layout import layout
from convexmatch.plotting.marks import Marks
from convexmatch.plotting.style import (
    CHOSEN,
    COLOURS,
    INK,
    MOST_NAMES,
    MUTED,
    PINNED,
    PLAIN_TEXT,
    RULED_OUT,
    add_legend,
    texts,
)
from convexmatch.records.listed import ListedRecord
from convexmatch.runtime.arrays import Array, distinct, positions_in
from convexmatch.runtime.sorting import sort_keys

_MOST_NODES = 1_500  # the layout compares all pairs of nodes
_MOST_PLACED_NODES = 20_000  # of a graph that needs no layout
_MOST_NUMBERED_EDGES = 30
_MOST_COPIES = 16
_SPACING = 1.25  # from one copy of the graph to the next, whose longer side is 1
_NO_LABEL = "_"  # Matplotlib leaves this out of the legend


class NetworkView:
    """Chosen edges stand out. Of a large graph, one region is shown.

    Rounds are numbered on the edges where those are few. Otherwise each has a copy of the graph.
    """

    def __init__(self, graph: ListedRecord[Any], result: Marks) -> None:
        self._graph, self._result = graph, result
        self._whole = graph.edges.as_undirected()
        most = _MOST_NODES if graph.positions is None else _MOST_PLACED_NODES
        self._shown = self._whole.subgraph(breadth_first_search(self._whole).order[:most])
        self._edges = np.column_stack(self._shown.graph.ends())
        self._places = self._in_unit_square()

        pieces = result.pieces
        self._marked, is_shown = self._shown_edges(pieces.row, pieces.first)
        self._numbers = pieces.chain[is_shown]
        # With demands, an edge may have several rounds.
        is_simple = len(self._edges) <= _MOST_NUMBERED_EDGES and not graph.weighted
        self._has_copies = result.kind == "round" and not is_simple and len(self._numbers) > 0
        self._has_names = len(self._places) <= MOST_NAMES and not self._has_copies
        self._thick = 5 if self._has_names else 2.5

        self._rounds = distinct(self._numbers)[:_MOST_COPIES]
        self._cell = self._places.max(axis=0, initial=0.1) + _SPACING - 1
        count = len(self._rounds) if self._has_copies else 1
        self._across = min(count, 2 if count == 4 else 3 if count in (5, 6, 9) else 4)
        width, height = self._cell * (self._across, math.ceil(count / self._across))
        self.height = float(np.clip(0.6 + 8 * height / width, 3, 9 if self._has_copies else 6))

    def draw(self, ax: Any) -> None:
        """Fill the axes."""
        kind = self._result.kind
        title = self._result.title(self._rounds if self._has_copies else self._numbers)
        if self._has_copies:
            self._draw_copies(ax)
        elif kind == "round":
            self._draw_rounds(ax)
            title += ", numbered on the edges"
        elif kind == "clique":
            self._draw_cliques(ax)
        else:
            self._draw_matching(ax)

        shown, count = len(self._places), self._whole.vertex_count
        if shown < count:
            title = "; ".join(filter(None, [title, f"{shown:,} of {count:,} nodes"]))
        ax.set_title(title, loc="left", **PLAIN_TEXT)
        add_legend(ax)
        ax.set_aspect("equal", "datalim")
        ax.set_axis_off()

    def _in_unit_square(self) -> Array:
        graph, vertices = self._graph, self._shown.vertices
        if graph.positions is None:
            places = layout(self._shown.graph)
        else:
            start = self._whole.column_start
            rows, columns = np.arange(start), np.arange(self._whole.vertex_count - start)
            places = graph.positions[np.concatenate(graph.vertex_indices(rows, columns))[vertices]]
        if not len(places):
            return places
        places = places - places.min(axis=0)
        scaled: Array = places / (places.max() or 1)
        return scaled

    def _shown_edges(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """The two ends of those edges that are shown, and which they are."""
        shown_as = positions_in(self._shown.vertices, self._whole.vertex_count)
        ends = shown_as[np.c_[rows, columns + self._whole.column_start]]
        is_shown = ends.min(axis=1) >= 0
        return ends[is_shown], is_shown

    def _draw_matching(self, ax: Any) -> None:
        _lines(ax, self._places[self._edges], "edge", color=MUTED, lw=1.2)
        _lines(ax, self._places[self._marked], "chosen", color=CHOSEN, lw=self._thick)
        self._draw_restrictions(ax, self._places)
        if self._result.weights is not None:
            self._write_on_edges(ax, self._result.weights[self._numbers], lowered_by=14)
        self._draw_nodes(ax, chosen=self._marked.ravel())

    def _draw_rounds(self, ax: Any) -> None:
        _lines(ax, self._places[self._edges], color=MUTED, lw=1.2)
        _lines(ax, self._places[self._marked], color=self._colours(), lw=self._thick)
        self._draw_restrictions(ax, self._places)
        self._write_on_edges(ax, self._numbers)
        self._draw_nodes(ax)

    def _draw_copies(self, ax: Any) -> None:
        for at, number in enumerate(self._rounds.tolist()):
            down, across = divmod(at, self._across)
            corner = self._cell * (across, -down)
            places, pairs = self._places + corner, self._marked[self._numbers == number]
            _lines(ax, places[self._edges], color=MUTED, lw=0.8)
            _lines(ax, places[pairs], color=CHOSEN, lw=self._thick, capstyle="round")
            self._draw_restrictions(ax, places, with_legend=not at)
            caption = f"round {number}: {counted(len(pairs), self._graph.noun('pair'))}"
            top_left = corner[0], places[:, 1].max()
            ax.annotate(caption, top_left, (0, 5), textcoords="offset points", size=9)
        ax.autoscale_view()

    def _draw_cliques(self, ax: Any) -> None:
        """Where cliques overlap, a later one is drawn thinner, so that all show."""
        _, edges = np.unique(self._marked, axis=0, return_inverse=True)
        by_edge = sort_keys(edges.ravel())
        depths = np.empty(len(edges))
        depths[by_edge.order] = np.arange(len(edges)) - by_edge.keys.searchsorted(by_edge.keys)
        widths = 1.5 * self._thick / (1 + depths)
        _lines(ax, self._places[self._marked], color=self._colours(), lw=widths)
        self._draw_restrictions(ax, self._places)
        self._draw_nodes(ax)

    def _colours(self) -> Array:
        colours: Array = np.array(COLOURS)[self._numbers % len(COLOURS)]
        return colours

    def _draw_restrictions(self, ax: Any, places: Array, *, with_legend: bool = True) -> None:
        graph = self._graph
        if graph.usable is not None:
            rows, columns = graph.edges.ends()
            unusable, _ = self._shown_edges(rows[~graph.usable], columns[~graph.usable])
            label = "ruled out by a ban or pin" if with_legend else _NO_LABEL
            _lines(ax, places[unusable], label, color=RULED_OUT, linestyle=":")
        if graph.pins is not None:
            pinned, _ = self._shown_edges(*graph.pins)
            label = "pinned" if with_legend else _NO_LABEL
            _lines(ax, places[pinned], label, color=PINNED, lw=2 * self._thick + 1, zorder=1)

    def _draw_nodes(self, ax: Any, chosen: Array | tuple[()] = ()) -> None:
        colours = np.where(np.isin(np.arange(len(self._places)), chosen), CHOSEN, "#999999")
        ax.scatter(*self._places.T, s=70 if self._has_names else 8, c=colours, zorder=3)
        if not self._has_names:
            return
        names = texts(map(self._graph.vertex_label, self._shown.vertices.tolist()))
        style = {"textcoords": "offset points", "color": INK, "size": 9, **PLAIN_TEXT}
        for place, name in zip(self._places, names, strict=True):
            ax.annotate(name, place, (6, 6), **style)

    def _write_on_edges(self, ax: Any, values: Array, lowered_by: int = 0) -> None:
        if len(values) > MOST_NAMES:
            return
        box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": MUTED}
        style = {"textcoords": "offset points", "size": 9, "ha": "center", "va": "center"}
        for middle, value in zip(self._places[self._marked].mean(axis=1), values, strict=True):
            ax.annotate(f"{value:,.6g}", middle, (0, -lowered_by), bbox=box, zorder=4, **style)


def _lines(ax: Any, segments: Array, label: str = _NO_LABEL, **style: Any) -> None:
    from matplotlib.collections import LineCollection

    if len(segments):
        ax.add_collection(LineCollection(list(segments), label=label, **style))
