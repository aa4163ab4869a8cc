"""Draw a graph as nodes and lines."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from convexmatch.errors import InputError, counted
from convexmatch.graphs.arrays.bfs import breadth_first_search
from convexmatch.graphs.describe import noun_for, vertex_label
from convexmatch.graphs.edge_list import EdgeListData
from convexmatch.plotting.layout import layout
from convexmatch.plotting.scene import Marks
from convexmatch.plotting.style import (
    CHOSEN,
    COLOURS,
    INK,
    MAX_NAMES,
    MUTED,
    NEAR,
    PALE,
    PINNED,
    PLAIN_TEXT,
    RULED_OUT,
    add_legend,
    texts,
)
from convexmatch.runtime.arrays import Array, distinct, inverse_permutation
from convexmatch.runtime.sorting import sort_keys

_MAX_NODES = 1_500  # the layout compares all pairs of nodes
_MAX_PLACED_NODES = 20_000  # the limit for a graph that needs no layout
_MAX_NUMBERED_EDGES = 30
_MAX_COPIES = 16
_MAX_NAMED_NODES = 220
_MAX_NAMED_BESIDE = 20  # the most nodes with long names that are labelled in each of several copies
_SHORT_NAME = 3  # this many characters fit inside a node
_SMALLEST_TEXT, _LARGEST_TEXT = 4, 9  # in points
_GAP = 0.2  # between two copies of the graph, whose longer side is 1
_USABLE_WIDTH = 8  # in inches
_TALLEST_WITH_NAMES = 28
_NO_LABEL = "_"  # Matplotlib leaves this out of the legend


class Nodes(NamedTuple):
    """The caller's positions and display names for nodes, both keyed by label."""

    pos: Any = None
    labels: Mapping[Any, Any] | None = None


class NetworkView:
    """Draws a network with its chosen edges highlighted, or one region of a large network.

    Rounds are numbered on the edges if there are at most 30. Otherwise each round gets its own copy
    of the network.
    """

    def __init__(
        self, graph: EdgeListData[Any], result: Marks, nodes: Nodes, part: int | None = None
    ) -> None:
        """Show the whole graph or, in a disjoint union, the graph with the number `part`."""
        self._graph, self._result, self._part = graph, result, part
        self._whole = graph.edges.as_undirected()
        vertices = self._vertices_of(part)
        self._vertex_count = len(vertices)
        is_placed = graph.positions is not None or nodes.pos is not None
        self._shown = self._whole.subgraph(
            vertices[: _MAX_PLACED_NODES if is_placed else _MAX_NODES]
        )
        self._edges = np.column_stack(self._shown.graph.ends())
        self._places = self._in_unit_square(nodes.pos)
        self._names = self._names_of(nodes.labels)

        pieces = result.pieces
        self._marked, is_shown = self._shown_edges(pieces.row, pieces.first)
        self._numbers = pieces.chain[is_shown]
        # With demands or arcs, an edge may be in several rounds.
        is_simple = len(self._edges) <= _MAX_NUMBERED_EDGES
        is_simple &= not graph.weighted and not graph.is_directed
        self._has_copies = result.kind == "round" and not is_simple and len(self._numbers) > 0
        self._rounds = distinct(self._numbers)[:_MAX_COPIES]
        is_crowded = self._has_copies and len(self._places) > _MAX_NAMED_BESIDE
        if is_crowded and nodes.labels is None and not self._has_short_names:
            self._names = []  # they would hide the rounds
        count = len(self._rounds) if self._has_copies else 1
        across = min(count, 2 if count == 4 else 3 if count <= 9 else 4)
        tallest = 3 if part is not None else 12 if count > 1 else 7
        shapes = [(across, tallest)]
        if self._has_short_names and part is None:  # a taller picture may have room for the names
            shapes += [(fewer, _TALLEST_WITH_NAMES) for fewer in range(across, 0, -1)]
        for shape in shapes:
            self._arrange_copies(count, *shape)
            if self._text_size >= _SMALLEST_TEXT:
                return
        self._arrange_copies(count, across, tallest)
        self._names = []

    @property
    def _has_short_names(self) -> bool:
        return any(self._names) and max(map(len, self._names)) <= _SHORT_NAME

    def _arrange_copies(self, count: int, across: int, tallest: float) -> None:
        """Set the height of the picture, in inches, and the size of its text and lines."""
        self._cell = self._places.max(axis=0, initial=0.1) + _GAP
        self._across = across
        width, height = self._cell * (self._across, math.ceil(count / self._across))
        self.height = float(np.clip(0.6 + _USABLE_WIDTH * height / width, 3, tallest))
        points = 72 * min(_USABLE_WIDTH / width, (self.height - 0.6) / height)
        lengths = np.hypot(*(self._places[self._edges[:, 0]] - self._places[self._edges[:, 1]]).T)
        spacing = points * (np.median(lengths) if len(lengths) else 1)
        self._text_size = float(min(0.31 * spacing, _LARGEST_TEXT))
        self._thick = float(np.clip(spacing / 9, 2, 5))

    def _vertices_of(self, part: int | None) -> Array:
        """Return the vertices to show, in an order that keeps neighbours together."""
        if part is None:
            return breadth_first_search(self._whole).order
        return np.flatnonzero(self._graph.graph_of_vertex == part)

    def _labels(self) -> list[Any]:
        return [*map(partial(vertex_label, self._graph), self._shown.vertices.tolist())]

    def _names_of(self, labels: Mapping[Any, Any] | None) -> list[str]:
        if labels is not None:
            return texts(map(labels.get, self._labels()))
        return texts(self._labels()) if len(self._places) <= _MAX_NAMED_NODES else []

    def draw(self, ax: Any) -> None:
        """Fill the axes."""
        kind = self._result.kind
        title = self._result.title(self._rounds if self._has_copies else self._numbers)
        if self._has_copies:
            self._draw_copies(ax)
        elif kind == "round":
            self._draw_rounds(ax)
            title += ", numbered on the edges"
        elif kind in ("clique", "chain"):
            self._draw_cliques(ax)
        else:
            self._draw_matching(ax)

        if self._part is not None:
            in_part = counted(len(distinct(self._numbers)), kind) if kind else ""
            title = ": ".join(filter(None, [f"graph {self._part}", in_part]))
        shown, count = len(self._places), self._vertex_count
        if shown < count:
            title = "; ".join(filter(None, [title, f"{shown:,} of {count:,} nodes"]))
        ax.set_title(title, loc="left", **PLAIN_TEXT)
        add_legend(ax)
        ax.set_aspect("equal", "datalim")
        ax.set_axis_off()

    def _in_unit_square(self, pos: Any) -> Array:
        graph = self._graph
        if pos is not None:
            places = np.array([_place_of(label, pos) for label in self._labels()]).reshape(-1, 2)
        elif graph.positions is not None:
            places = graph.positions[graph.node_of_vertex[self._shown.vertices]]
        else:
            places = layout(self._shown.graph)
        if not len(places):
            return places
        places = places - places.min(axis=0)
        scaled: Array = places / (places.max() or 1)
        return scaled

    def _shown_edges(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Return the ends of those given edges that are shown, and a mask of them."""
        shown_as = inverse_permutation(self._shown.vertices, self._whole.vertex_count)
        ends = shown_as[np.c_[rows, columns + self._whole.column_start]]
        is_shown = ends.min(axis=1) >= 0
        return ends[is_shown], is_shown

    def _draw_matching(self, ax: Any) -> None:
        self._draw_edges(ax, self._places[self._edges], "edge", MUTED, 1.2)
        self._draw_edges(ax, self._places[self._marked], "chosen", CHOSEN, self._thick)
        self._draw_restrictions(ax, self._places)
        if self._result.weights is not None:
            self._write_on_edges(ax, self._result.weights[self._numbers], lowered_by=14)
        self._draw_nodes(ax, self._places, self._marked)

    def _draw_rounds(self, ax: Any) -> None:
        _lines(ax, self._places[self._edges], color=MUTED, lw=1.2)
        _lines(ax, self._places[self._marked], color=self._colours(), lw=self._thick)
        self._draw_restrictions(ax, self._places)
        self._write_on_edges(ax, self._numbers)
        self._draw_nodes(ax, self._places)

    def _draw_copies(self, ax: Any) -> None:
        for at, number in enumerate(self._rounds.tolist()):
            down, across = divmod(at, self._across)
            corner = self._cell * (across, -down)
            places, pairs = self._places + corner, self._marked[self._numbers == number]
            caption = f"round {number}: {counted(len(pairs), noun_for(self._graph, 'pair'))}"
            ax.text(corner[0], places[:, 1].max() + _GAP / 3, caption, size=9)
            _lines(ax, places[self._edges], color=MUTED, lw=0.8)
            self._draw_edges(ax, places[pairs], _NO_LABEL, CHOSEN, self._thick)
            if self._names:
                self._draw_nodes(ax, places, pairs)
            self._draw_restrictions(ax, places, with_legend=not at)
        ax.update_datalim([(0, self._cell[1] - _GAP / 4)])  # keep the captions below the title
        ax.margins(0.02)
        ax.autoscale_view()

    def _draw_edges(self, ax: Any, ends: Array, label: str, colour: str, width: float) -> None:
        """Draw lines, and on arcs a head just past the middle, where no node hides it."""
        _lines(ax, ends, label, color=colour, lw=width)
        if not self._graph.is_directed or not len(ends):
            return
        from matplotlib.collections import PolyCollection

        along = ends[:, 1] - ends[:, 0]
        lengths = np.hypot(*along.T)[:, None]
        size = min(np.median(lengths) / 5, 0.02) * (1.3 if colour == CHOSEN else 1)
        step = along * size / np.maximum(lengths, 1e-9)
        base, aside = ends[:, 0] + 0.52 * along - step / 2, step[:, ::-1] * (-0.55, 0.55)
        heads = np.stack([base + aside, base - aside, base + 1.3 * step], axis=1)
        ax.add_collection(PolyCollection(list(heads), color=colour, lw=0, zorder=2, gid="arrows"))

    def _draw_cliques(self, ax: Any) -> None:
        """Draw the cliques. Where they overlap, later ones are thinner, so that all are visible."""
        _, edges = np.unique(self._marked, axis=0, return_inverse=True)
        by_edge = sort_keys(edges.ravel())
        depths = np.empty(len(edges))
        depths[by_edge.order] = np.arange(len(edges)) - by_edge.keys.searchsorted(by_edge.keys)
        widths = 1.5 * self._thick / (1 + depths)
        _lines(ax, self._places[self._marked], color=self._colours(), lw=widths)
        self._draw_restrictions(ax, self._places)
        self._draw_nodes(ax, self._places)

    def _colours(self) -> Array:
        colours: Array = np.array(COLOURS)[self._numbers % len(COLOURS)]
        return colours

    def _draw_restrictions(self, ax: Any, places: Array, *, with_legend: bool = True) -> None:
        """Draw bans, near pairs and pins.

        The first two lie above the nodes, which could hide them.
        """
        graph = self._graph
        if graph.usable is not None:
            rows, columns = graph.edges.ends()
            unusable, _ = self._shown_edges(rows[~graph.usable], columns[~graph.usable])
            label = "ruled out by a ban or pin" if with_legend else _NO_LABEL
            _lines(ax, places[unusable], label, color=RULED_OUT, linestyle=":", zorder=4)
        if graph.near is not None:
            near, _ = self._shown_edges(*graph.near)
            label = "near" if with_legend else _NO_LABEL
            _lines(ax, places[near], label, color=NEAR, lw=1, linestyle="--", zorder=4)
        if graph.pins is not None:
            pinned, _ = self._shown_edges(*graph.pins)
            label = "pinned" if with_legend else _NO_LABEL
            _lines(ax, places[pinned], label, color=PINNED, lw=2 * self._thick + 1, zorder=1)

    def _draw_nodes(self, ax: Any, places: Array, chosen: Array | tuple[()] = ()) -> None:
        """Write short names inside their nodes, and longer ones beside them."""
        is_chosen = np.isin(np.arange(len(places)), chosen)
        size = self._text_size
        style = {"textcoords": "offset points", "color": INK, "zorder": 5, **PLAIN_TEXT}
        if self._has_short_names:
            fill, rim = np.where(is_chosen, PALE, "white"), np.where(is_chosen, CHOSEN, "#999999")
            ax.scatter(
                *places.T,
                s=(2.1 * size) ** 2,
                c=fill,
                edgecolors=rim,
                lw=0.6,
                zorder=3,
                clip_on=False,
            )
            offset, style = (0.0, 0.0), style | {"ha": "center", "va": "center_baseline"}
        else:
            fill = np.where(is_chosen, CHOSEN, "#999999")
            ax.scatter(*places.T, s=size**2 if self._names else 8, c=fill, zorder=3)
            offset = (0.6 * size, 0.6 * size)
        for place, name in zip(places, self._names, strict=False):
            ax.annotate(name, place, offset, size=size, **style)

    def _write_on_edges(self, ax: Any, values: Array, lowered_by: int = 0) -> None:
        if len(values) > MAX_NAMES:
            return
        box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": MUTED}
        style = {"textcoords": "offset points", "size": 9, "ha": "center", "va": "center"}
        for middle, value in zip(self._places[self._marked].mean(axis=1), values, strict=True):
            ax.annotate(f"{value:,.6g}", middle, (0, -lowered_by), bbox=box, zorder=4, **style)


def _lines(ax: Any, segments: Array, label: str = _NO_LABEL, **style: Any) -> None:
    from matplotlib.collections import LineCollection

    if len(segments):
        ax.add_collection(LineCollection(list(segments), label=label, **style))


def _place_of(label: Any, pos: Any) -> Array:
    try:
        place = np.asarray(pos[label], float)
    except (LookupError, TypeError, ValueError):
        place = np.empty(0)
    if place.shape != (2,) or not np.isfinite(place).all():
        raise InputError(f"pos has no place for the node {label!r}; give every node an x and a y")
    return place
