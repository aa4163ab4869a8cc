"""Draw the rows as bars over the points, with a matching on them."""

import itertools
from typing import Any

import numpy as np

from convexmatch.errors import counted
from convexmatch.plotting.layout import pack
from convexmatch.plotting.panel import MAX_SHAPES, Panel
from convexmatch.plotting.scene import Bars, Scene
from convexmatch.plotting.style import (
    BESIDE_BARS,
    CHOSEN,
    FIRST,
    INK,
    MAX_CHOSEN_NAMES,
    MAX_NAMES,
    MUTED,
    PALE,
    PINNED,
    PLAIN_TEXT,
    RULED_OUT,
    texts,
)
from convexmatch.runtime.arrays import Array, concat_ranges

_MAX_LABELS = 150
_GAP = 0.6  # the gap between two lanes, in bar heights
_BINS = 120


class RowLanes:
    """Draws rows as bars.

    Up to 60 rows get a named lane each. With more, the chosen rows are on top, and only they get
    named lanes, if they are at most 100. All others are packed.
    """

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        bars = panel.bars
        self.rows, row_of_bar = np.unique(bars.row, return_inverse=True)
        self.named = len(self.rows) <= MAX_NAMES
        self.height = max(2.4, 1.9 + 0.24 * len(self.rows)) if self.named else 4.5
        low, high = np.full(len(self.rows), np.inf), np.full(len(self.rows), -np.inf)
        np.minimum.at(low, row_of_bar, bars.low - panel.pad)
        np.maximum.at(high, row_of_bar, bars.high + panel.pad)
        self.lanes = np.argsort(np.lexsort((high, low))).astype(float)
        chosen = np.isin(self.rows, panel.scene.marks.row)
        self.names_chosen = not self.named and 0 < chosen.sum() <= MAX_CHOSEN_NAMES
        self.has_name = self.named | (chosen & self.names_chosen)
        spacing = 1.0
        if not self.named:
            self.lanes[~chosen] = pack(low[~chosen], high[~chosen])
            spacing = max(self.lanes[~chosen].max(initial=0) / 20, 1)
            self.lanes[chosen] = -(pack(low[chosen], high[chosen]) + 1.5) * spacing
        if self.names_chosen:
            count = int(chosen.sum())
            self.lanes[chosen] = (np.argsort(np.argsort(low[chosen])) - count - 0.5) * spacing
            self.height = 2.4 + 0.17 * (count + self.lanes.max(initial=0) / spacing)
        self._bar_heights = 0.6 * np.where(self.has_name, spacing, 1)

    def _lanes_of(self, bars: Bars) -> Array:
        lanes: Array = self.lanes[self.rows.searchsorted(bars.row)]
        return lanes

    def _boxes(self, ax: Any, bars: Bars, label: str, **style: Any) -> None:
        bars = self.panel.within(bars).of_rows(self.rows)
        if len(bars.row):
            style.setdefault("height", self._bar_heights[self.rows.searchsorted(bars.row)])
            self.panel.boxes(ax, bars, self._lanes_of(bars), label=label, **style)

    def draw(self, ax: Any) -> None:
        """Fill the axes."""
        panel, scene = self.panel, self.panel.scene
        chosen = panel.within(scene.bars).of_rows(scene.marks.row)
        with_guards = panel.within(scene.reach).of_rows(scene.marks.row)
        self._boxes(ax, panel.bars, "range", color=MUTED)
        self._boxes(ax, chosen, "chosen range", color=PALE)
        alone = _clipped(_alone(with_guards, panel.half_cell), chosen, panel.pad)
        self._boxes(ax, alone, "part that no other\nchosen range covers", color=CHOSEN, pad=0)
        if scene.axis.guard is not None:
            self._boxes(ax, with_guards, "its guard", height=0.14, color=INK, zorder=0.5)
        if self.named:
            self._draw_ruled_out(ax)
        self._draw_points(ax)
        margin = max(np.ptp(self.lanes) / 25, 0.7) if len(self.rows) else 1
        ax.set_ylim(self.lanes.max(initial=0) + margin, self.lanes.min(initial=0) - margin)
        rows = self.rows[self.has_name]
        names = zip(texts(scene.row_names(rows)), rows.tolist(), strict=True)
        labels = [name + _weight_note(scene, row) for name, row in names]
        size = {} if self.named else {"size": 8}
        ticks = ax.set_yticks(self.lanes[self.has_name], labels, **size, **PLAIN_TEXT)
        for tick in itertools.compress(ticks, np.isin(rows, scene.marks.row)):
            tick.label1.set_gid(FIRST)
        if not self.named:
            ax.set_ylabel(counted(len(self.rows), "range"))

    def _draw_ruled_out(self, ax: Any) -> None:
        panel = self.panel
        barred = panel.within(panel.scene.barred)
        barred = _clipped(barred.select(~np.isin(barred.row, panel.scene.pins.row)), panel.bars, 0)
        pad = panel.pad or float(np.ptp(panel.limits)) / 120
        style = {"facecolor": "none", "edgecolor": RULED_OUT, "hatch": "xxxxx", "pad": pad}
        self._boxes(ax, barred, "ruled out by a ban or pin", **style)

    def _draw_points(self, ax: Any) -> None:
        marks, pins = self.panel.marks, self.panel.within(self.panel.scene.pins)
        few, weights = len(marks.row) <= MAX_NAMES, self.panel.scene.result.weights
        if len(marks.row):
            dots = {
                "color": "white",
                "mec": INK,
                "ms": 7 if self.named else 5 if self.names_chosen else 3,
            }
            ax.plot(marks.low, self._lanes_of(marks), "o", label="its point", **dots)
        if few:  # each line crosses exactly one chosen bar, which is the problem's rule
            ax.vlines(marks.low, 0, 1, INK, ":", lw=1, transform=ax.get_xaxis_transform())
        if len(pins.row):
            star = {"color": PINNED, "mec": INK, "ms": 14}
            ax.plot(pins.low, self._lanes_of(pins), "*", label="pinned", **star)
        notes = []
        if self.named and weights is not None:
            notes = [f"{weights[at]:,.6g}" for at in marks.number]
        elif self.names_chosen:  # the names along the axis may be too crowded
            notes = self.panel.names_of_marks()
        box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none"}
        style = {"textcoords": "offset points", "va": "center", "bbox": box, **PLAIN_TEXT}
        for x, y, note in zip(marks.low, self._lanes_of(marks), notes, strict=False):
            ax.annotate(note, (x, y), (9, 0), size=8 if self.named else 7, **style)


def _alone(bars: Bars, pad: float) -> Bars:
    """Return the intervals that exactly one bar covers."""
    count = len(bars.row)
    ends = np.r_[bars.low - pad, bars.high + pad]
    order = np.argsort(ends, kind="stable")
    signs = np.where(order < count, 1, -1)
    starts = np.flatnonzero(np.cumsum(signs) == 1)
    # Where only one bar is open, the sum of the open bars' numbers is its number.
    open_bar = np.cumsum(signs * (order % max(count, 1)))[starts]
    return bars.select(open_bar)._replace(low=ends[order[starts]], high=ends[order[starts + 1]])


def _clipped(bars: Bars, to: Bars, pad: float) -> Bars:
    """Return the parts of bars that lie within another bar of the same row."""
    bar, container = np.nonzero(bars.row[:, None] == to.row)
    low = np.maximum(bars.low[bar], to.low[container] - pad)
    high = np.minimum(bars.high[bar], to.high[container] + pad)
    return bars.select(bar)._replace(low=low, high=high).select(low <= high)


def _weight_note(scene: Scene, row: int) -> str:
    """Return the suffix for a row's name: its weight, or the range of its weights."""
    graph = scene.graph
    if not graph.weighted or graph.ranges is None:
        return ""
    first, last = int(graph.ranges.rows.first[row]), int(graph.ranges.rows.last[row])
    if first > last:
        return ""
    if scene.points is None and graph.ranges.rows.weights is None:  # all its edges weigh the same
        last = first
    columns = np.arange(first, last + 1)
    weights = graph.ranges.rows.weights_of(np.full(len(columns), row), columns)
    lightest, heaviest = f"{weights.min():,.6g}", f"{weights.max():,.6g}"
    return (
        f" (weight {lightest})" if lightest == heaviest else f" (weight {lightest} to {heaviest})"
    )


class NumberedLanes:
    """Draws a lane for each round or chain, with its ranges stacked where they overlap."""

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.rounds = panel.scene.result.kind == "round"
        marks = panel.marks
        # In a chain, the longest comes first.
        within_lane = marks.low if self.rounds else marks.low - marks.high
        self.marks = marks.select(np.lexsort((within_lane, marks.number)))
        self.numbers, sizes = np.unique(self.marks.number, return_counts=True)
        self.levels = np.minimum(sizes, 2) if self.rounds else sizes
        self.tops = np.cumsum(self.levels + _GAP) - self.levels - _GAP
        place_in_lane = concat_ranges(np.zeros_like(sizes), sizes)
        self.lanes = np.repeat(self.tops, sizes) + place_in_lane % np.repeat(self.levels, sizes)
        self.depth = float((self.levels + _GAP).sum()) or 1
        self.height = min(1.9 + 0.2 * self.depth, 14)

    def draw(self, ax: Any) -> None:
        """Fill the axes."""
        panel = self.panel
        if self.rounds:
            bars, lanes = self._ranges()
            pad, label = panel.pad, "range"
        else:
            bars, lanes = self.marks, self.lanes
            pad = panel.pad or float(np.ptp(panel.limits)) / 150
            label = "a range's pairs\nin this chain"
        panel.boxes(ax, bars, lanes, 0.8, color=PALE, ec=CHOSEN, pad=pad, label=label)
        is_spacious = len(lanes) <= _MAX_LABELS and self.depth < 2 * MAX_NAMES
        if self.rounds and len(lanes) <= MAX_SHAPES:
            dots = (
                {"color": "white", "mec": INK, "ms": 5} if is_spacious else {"color": INK, "ms": 1}
            )
            ax.plot(
                self.marks.low,
                self.lanes,
                "o",
                label="its point",
                rasterized=not is_spacious,
                **dots,
            )
        if is_spacious and not self.rounds:
            self._draw_pairs_of_chains(ax)
        if is_spacious:
            style = {"textcoords": "offset points", "size": 7, "ha": "right", "va": "center"}
            style |= {"label": BESIDE_BARS}
            names = texts(panel.scene.row_names(bars.row))
            for name, x, y in zip(names, bars.low - pad, lanes, strict=True):
                ax.annotate(name, (max(x, panel.limits[0]), y), (-6, 0), **style, **PLAIN_TEXT)
        self._number_lanes(ax)
        ax.tick_params(axis="y", pad=49 if is_spacious else 4)  # space for the first bar's name
        if len(self.numbers) <= MAX_NAMES:
            ax.hlines(self.tops[1:] - 0.8, *panel.limits, "0.75", lw=0.6)
        ax.set_ylim(self.depth - 0.8, -0.8)
        if len(lanes) > MAX_SHAPES:
            ax.set_ylabel("an even sample of the ranges")

    def _draw_pairs_of_chains(self, ax: Any) -> None:
        """Draw a dot for each pair, if the points are few, and a ring round each chosen one."""
        panel, marks = self.panel, self.marks
        points = panel.positions
        left, right = panel.window
        if panel.scene.points is None and right - left <= MAX_NAMES * panel.scene.axis.tick:
            points = np.arange(
                marks.low.min(initial=right), right + panel.pad, panel.scene.axis.tick
            )
        if len(points) <= MAX_NAMES:
            piece, point = np.nonzero(self._hold(points))
            ax.plot(points[point], self.lanes[piece], "o", color=CHOSEN, ms=3, label="its point")
        chosen = panel.within(panel.scene.proved).of_rows(marks.row)
        piece, pair = np.nonzero(self._hold(chosen.low) & (marks.row[:, None] == chosen.row))
        if len(pair):
            ring = {"color": "white", "mec": INK, "mew": 1.5, "ms": 9}
            ax.plot(chosen.low[pair], self.lanes[piece], "o", label="a chosen pair", **ring)

    def _hold(self, points: Array) -> Array:
        """Return a matrix that says which marks contain which points."""
        low, high, pad = self.marks.low[:, None], self.marks.high[:, None], self.panel.pad
        holds: Array = (low - pad <= points) & (points <= high + pad)
        return holds

    def _number_lanes(self, ax: Any) -> None:
        result = self.panel.scene.result
        step = len(self.numbers) // (MAX_NAMES + 1) + 1
        labels = []
        for number in self.numbers[::step].tolist():
            label = f"{result.kind} {number}"
            if result.weights is not None:
                label += f"\nmultiplicity {result.weights[number]:,.6g}"
            labels.append(label)
        middles = self.tops + (self.levels - 1) / 2
        ax.set_yticks(middles[::step], labels, size=9)

    def _ranges(self) -> tuple[Bars, Array]:
        """Return each pair's range, as two bars if it wraps around, and their lanes."""
        bars = self.panel.bars.select(np.argsort(self.panel.bars.row))
        first, stop = (bars.row.searchsorted(self.marks.row, side) for side in ("left", "right"))
        two = stop - first > 1
        return bars.select(np.r_[first, first[two] + 1]), np.r_[self.lanes, self.lanes[two]]


class Overview:
    """Draws a large input as two charts along one axis."""

    height = 4.5

    def __init__(self, panel: Panel) -> None:
        self.panel = panel

    def draw(self, ax: Any) -> None:
        """Fill the axes."""
        bars, kind = self.panel.bars, self.panel.scene.result.kind
        bins = np.linspace(*self.panel.limits, _BINS + 1)
        depths = _depths(bars, bins)
        label = f"ranges that overlap\n(of {len(np.unique(bars.row)):,})"
        ax.stairs(depths, bins, fill=True, color=MUTED, label=label)
        top = max(depths.max(), 1)
        ax.set_ylim(0, top * (2.2 if kind else 1.05))
        ax.set_yticks(np.unique(np.linspace(0, top, 3).round()))
        ax.set_ylabel("depth", y=0.25 if kind else 0.5)
        if kind:
            self._draw_result(ax, bins, kind)

    def _draw_result(self, ax: Any, bins: Array, kind: str) -> None:
        marks = self.panel.marks
        _, first_marks = np.unique(marks.number, return_index=True)
        counts, _ = np.histogram(marks.low[first_marks], bins)
        upper = ax.inset_axes((0, 0.55, 1, 0.45), xlim=self.panel.limits, xticks=[])
        upper.stairs(counts, bins, fill=True, color=CHOSEN)
        upper.set_ylabel(f"{kind}s")
        upper.locator_params(axis="y", nbins=3, integer=True)
        upper.spines[["top", "right", "left"]].set_visible(False)
        upper.tick_params(length=0)
        things = "chosen pairs" if kind == "pair" else f"{kind}s"
        ax.fill([], [], color=CHOSEN, label=f"{things}\nin this interval")  # only for the legend


def _depths(bars: Bars, bins: Array) -> Array:
    """Return the greatest overlap in each bin, which occurs where a bar or the bin starts."""
    low, high = np.sort(bars.low), np.sort(bars.high)
    places = np.r_[bins[:-1], low[low >= bins[0]]]
    depths = np.zeros(_BINS)
    depth_at_places = low.searchsorted(places, "right") - high.searchsorted(places)
    np.maximum.at(depths, bins[1:-1].searchsorted(places, "right"), depth_at_places)
    return depths
